"""The documented commands run, and the documents keep up with the product.

Each page's `sh` and `python` blocks run in order, in a scratch folder that holds the examples. A shell line that
must fail ends in `# exit N`. A block marked `title=NAME` is written to that file. `bash` blocks are not run.
"""

import json
import re
import shutil
import subprocess
import sys

import pytest
from cli_support import causalfit, plain_environment
from support import ROOT

import causalfit as package
from causalfit.flow.settings import all_settings
from causalfit.options import ModelOptions

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"^```(\w+)(?: title=(\S+))?\n(.*?)^```$", re.MULTILINE | re.DOTALL)
EXPECTED_FAILURE = re.compile(r"^(.+?) +# exit (\d+)$", re.MULTILINE)

each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


def is_runnable(page):
    return any(language in ("sh", "python") for language, _, _ in BLOCK.findall(page.read_text()))


@pytest.mark.filterwarnings("ignore:.*non-interactive")
@pytest.mark.parametrize("page", list(filter(is_runnable, PAGES)), ids=lambda page: page.name)
def test_the_blocks_run(page, tmp_path, monkeypatch):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("MPLBACKEND", "Agg")
    namespace = {}
    for language, title, code in BLOCK.findall(page.read_text()):
        if title:
            (tmp_path / title).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / title).write_text(code)
        elif language == "python":
            exec(compile(code, page.name, "exec"), namespace)
        elif language == "sh":
            script = EXPECTED_FAILURE.sub(r"status=0; \1 || status=$?; test $status -eq \2", code)
            run = subprocess.run(["bash", "-exc", script], env=plain_environment(), capture_output=True, text=True)
            assert run.returncode == 0, run.stdout + run.stderr


@each_page
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!\w+:|#)([^)#]+)", re.sub(r"`[^`\n]*`", "", BLOCK.sub("", page.read_text())))
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_the_readme_lists_every_page():
    assert [page.name for page in PAGES[1:] if f"(docs/{page.name})" not in PAGES[0].read_text()] == []


def unmentioned(names, *pages):
    text = "".join((ROOT / "docs" / page).read_text() for page in pages)
    return sorted(name for name in names if not re.search(rf"`(causalfit\.)?{re.escape(name)}[`(]", text))


def field_names(data):
    if isinstance(data, list):
        return set().union(*map(field_names, data))
    return set(data) | field_names(list(data.values())) if isinstance(data, dict) else set()


def test_every_json_field_is_documented(in_examples):
    records = causalfit("model", "stitched.s2p", "--json", "--no-html", "--ieee370").json
    for method in ("delay", "fourier"):
        records += causalfit("check", "stitched.s2p", "--json", "--method", method).json
    assert unmentioned(field_names(records) - set(all_settings()), "json.md") == []


def settings_table():
    rows = ["| Key | Default | Read by | Meaning |", "| --- | --- | --- | --- |"]
    for key, one in all_settings().items():
        default = "unset" if one.default in (None, ()) else f"`{json.dumps(one.default)}`"
        rows.append(f"| `{key}` | {default} | {f'`{one.only}`' if one.only else 'both'} | {one.explanation} |")
    return "\n".join(rows) + "\n\n"


def test_the_table_of_settings_is_what_they_declare():
    assert settings_table() in (ROOT / "docs" / "flows.md").read_text(), f"docs/flows.md must hold:\n{settings_table()}"


def test_every_public_name_and_option_is_documented():
    assert unmentioned([*package.__all__, *ModelOptions().to_dict()], "api.md") == []


def test_the_examples_are_what_their_generator_writes(tmp_path):
    subprocess.run([sys.executable, ROOT / "examples" / "generate.py", tmp_path], check=True)
    names = {path.relative_to(tmp_path) for path in tmp_path.rglob("*.s?p")}
    assert names == {path.relative_to(ROOT / "examples") for path in (ROOT / "examples").rglob("*.s?p")}
    for name in names:
        assert package.read(tmp_path / name).s == pytest.approx(package.read(ROOT / "examples" / name).s, abs=2e-8)


def test_the_worked_example_shows_and_explains_each_line_of_the_summary(in_examples):
    page = (ROOT / "docs" / "summary.md").read_text()
    label = re.compile(r"^  (\S+(?: \d+)?) ", re.MULTILINE)
    shown = label.findall(page)
    assert shown == label.findall(causalfit("model", "stitched.s2p", "--no-html").out)
    others = label.findall(causalfit("check", "stitched.s2p", "--ieee370").out)
    assert unmentioned({*shown, *others}, "summary.md") == []
