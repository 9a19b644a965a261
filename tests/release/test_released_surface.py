"""Programs, Makefiles and stored models written against a release keep working. Each folder here is one release."""

import json
import re
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest
import release_surface as surface
from cli_support import causalfit, plain_environment
from support import program

import causalfit as package

RELEASES = sorted(path.parent for path in Path(__file__).parent.glob("*/surface.json"))
FORMATS = ("spice", "ngspice", "spectre", "vacask", "verilog-a", "foster", "c", "touchstone")


@pytest.fixture(params=RELEASES, ids=lambda folder: folder.name)
def release(request):
    return request.param


def promises(release):
    return json.loads((release / "surface.json").read_text())


@pytest.fixture
def promised(release):
    return promises(release)


def each(argument, part):
    """Every release, with each name that it recorded in this part of its surface."""
    cases = [pytest.param(one, name, id=f"{one.name}-{name}") for one in RELEASES for name in promises(one)[part]]
    return pytest.mark.parametrize(("release", argument), cases)


@each("command", "flags")
def test_flags_remain(promised, command):
    assert promised["flags"][command].items() <= surface.flags(command).items()


def test_public_names_and_members_remain(promised):
    assert set(promised["names"]) <= set(package.__all__)
    for name, members in promised["members"].items():
        assert set(members) <= set(surface.members(getattr(package, name)))


def test_calls_that_worked_still_bind(promised):
    for name, before in promised["functions"].items():
        now = surface.parameters(getattr(package, name))
        positional = [one for one in before if one[1] == "POSITIONAL_OR_KEYWORD"]
        assert now[: len(positional)] == positional
        assert all(one in now for one in before)
        assert all(default is not None for *_, default in (one for one in now if one not in before))


@each("name", "reports")
def test_reports_keep_their_fields_and_exit_status(promised, name, in_examples):
    before, now = promised["reports"][name], surface.report(name)
    assert now["status"] == before["status"]
    for path, kind in before["fields"].items():
        # An array of sentences may be empty, and a figure may be unknown.
        if path in now["fields"] or not path.endswith("[]"):
            assert "null" in (kind, now["fields"][path]) or now["fields"][path] == kind, path


@each("stem", "responses")
def test_stored_models_open_whole(release, promised, stem, tmp_path):
    path = release / f"{stem}.model.json"
    model = package.load_model(path)
    np.testing.assert_allclose(surface.response(model), promised["responses"][stem], atol=1e-12)
    assert bool(model.delayed) == (stem == "delayed")
    stored = json.loads(path.read_text())
    assert dict(model.provenance) == stored["provenance"]
    assert "Passivity: passive" in package.emit(model)

    package.save_model(model, tmp_path / "again.model.json")
    assert json.loads((tmp_path / "again.model.json").read_text()) == stored


@pytest.mark.parametrize("path", sorted(Path(__file__).parent.glob("*/*.family.json")), ids=lambda one: one.parent.name)
def test_stored_families_open_whole(path, tmp_path):
    family = package.load_family(path)
    response = surface.response(family.at(diameter=137))
    np.testing.assert_allclose(response, promises(path.parent)["family_response"], atol=1e-12)
    package.save_model(family, tmp_path / "again.family.json")
    assert json.loads((tmp_path / "again.family.json").read_text()) == json.loads(path.read_text())


@pytest.mark.parametrize("format", FORMATS)
def test_stored_models_emit_in_every_released_format(release, format, tmp_path):
    stored = shutil.copy(release / "filter.model.json", tmp_path)
    run = causalfit("emit", stored, "--format", format)
    (written,) = set(tmp_path.iterdir()) - {Path(stored)}
    assert run.status == 0 and "filter" in written.read_text()


def test_options_of_build_model_remain(release, in_examples):
    options = json.loads((release / "filter.model.json").read_text())["provenance"]["options"]
    assert package.build_model("filter.s2p", **options).passed


def test_the_makefile_and_settings_that_init_wrote_still_build(release, in_examples, tmp_path):
    folder = tmp_path / "design"
    folder.mkdir()
    for source in (release / "Makefile", release / "causalfit.toml", in_examples / "filter.s2p"):
        shutil.copy(source, folder)
    command = [program("make"), "model", "check", "testbench", "BENCH=--bench step --simulator none"]
    run = subprocess.run(command, cwd=folder, env=plain_environment(), capture_output=True, text=True)
    assert run.returncode == 0, run.stdout + run.stderr
    for suffix in ("sp", "model.json", "report.json", "html", "checked", "benched"):
        assert (folder / "build" / f"filter.{suffix}").exists()


def test_every_key_in_the_settings_that_init_wrote_is_still_taken(release, in_examples):
    top = (release / "causalfit.toml").read_text().partition("[[override]]")[0]
    lines = re.findall(r"(?m)^#(\w+ = .*)$", top)
    assert len(lines) > 20
    for line in lines:
        Path("causalfit.toml").write_text(line + "\n")
        assert causalfit("plan", "filter.s2p", "-o", "build").status == 0, line
