"""causalfit.toml, its overrides, and the flags above both."""

import re
from pathlib import Path

import pytest
from cli_support import causalfit

from causalfit.cli.init import settings_file
from causalfit.errors import InputError
from causalfit.flow.settings import Configuration, Settings, all_settings

pytestmark = pytest.mark.usefixtures("in_examples")

TEMPLATE = settings_file()


def load(text, **flags):
    Path("causalfit.toml").write_text(text)
    return Configuration.load(None, flags)


def test_the_written_file_changes_nothing_and_shows_every_key_with_a_valid_value():
    assert load(TEMPLATE).settings_for("line.s2p") == Settings()
    uncommented = load(re.sub(r"^#(?=\S)", "", TEMPLATE, flags=re.MULTILINE))
    assert set(uncommented.rules[0][1]) == set(all_settings())
    # A component takes neither an order nor gain.
    uncommented = load(re.sub(r"^#(?!component)(?=\S)", "", TEMPLATE, flags=re.MULTILINE))
    assert uncommented.settings_for("amp_1.s2p").model.device == "active"


def test_every_key_is_a_flag():
    helps = "".join(causalfit(command, "--help").out for command in ("check", "model", "family"))
    flags = set(re.findall(r"--([a-z0-9-]+)", helps))
    assert {key for key in all_settings() if key.replace("_", "-") not in flags} == {"device", "family", "formats"}


def test_a_later_override_wins_and_flags_win_over_all(in_examples):
    text = """
        order = 1
        strict = true
        [[override]]
        files = ["amp_*", "odd [1].s2p"]
        order = 2
        [[override]]
        files = "vendor/*.s2p"
        order = 3
    """
    files = "a.s2p", "sub/AMP_1.S2P", "odd [1].s2p", "vendor/x/amp_1.s2p", str(in_examples / "vendor/b.s2p")
    assert [load(text).settings_for(file).model.order for file in files] == [1, 2, 2, 3, 3]
    flagged = load(text, order=4, strict=False, tolerance=None).settings_for("vendor/b.s2p")
    assert (flagged.model.order, flagged.gates.strict, flagged.model.tolerance) == (4, False, 1e-3)


def test_the_commands_read_the_file_and_flags_turn_it_off():
    load("max_singular_value = 0.5\nhtml = false\nforce = true\n")
    assert causalfit("check", "line.s2p").status == 1
    assert causalfit("check", "line.s2p", "--max-singular-value", 1).status == 0
    assert causalfit("model", "line.s2p", "--json").json[0]["status"] == "forced"
    assert not Path("build/line.html").exists()
    assert causalfit("model", "line.s2p", "--no-force").status == 1


def test_paths_start_from_the_settings_file(in_examples):
    Path("faulty/own.toml").write_text('dc = "dc.s2p"')
    assert Configuration.load(Path("faulty/own.toml"), {}).settings_for("x").dc == in_examples / "faulty/dc.s2p"


def test_settings_beside_the_data_are_not_obeyed_but_pointed_out():
    Path("faulty/causalfit.toml").write_text("require_causal = false")
    run = causalfit("check", "faulty")
    assert run.status == 1
    assert "faulty/causalfit.toml is not used" in run.err
    assert causalfit("check", "faulty", "--config", "faulty/causalfit.toml").status == 0


@pytest.mark.parametrize("text", ["2.5e9", "2500000000", '"2.5GHz"', '"2500 MHz"', '"2.5g"', '"2.5e6k"', '"2.5e9 Hz"'])
def test_frequencies_take_units(text):
    assert load(f"fmax = {text}").settings_for("x").model.fmax == 2.5e9


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_files_saved_on_windows(encoding):
    Path("causalfit.toml").write_bytes("# 50 Ω\r\norder = 7\r\n".encode(encoding))
    assert Configuration.load(None, {}).settings_for("x").model.order == 7


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("\ntolerence = 1", "line 2: unknown key 'tolerence'; did you mean tolerance?"),
        ("max-error = 1", "did you mean max_error?"),
        ("active = true", 'did you mean device = "active"?'),
        ("zzz = 1", "the keys are bound, "),
        ("[model]\norder = 2", "line 1: unknown section [model]"),
        ("[[overrides]]\nfiles = '*'", "did you mean override?"),
        ("[override]\nfiles = '*'", "line 1: write each override under [[override]]"),
        ("order = 2\n[[override]]\norder = 3", "line 2: an override needs a pattern"),
        ("order = 2\n[[override]]\nfiles = 'unmatched'\norder = 2.5", "line 4: order must be a whole number"),
        ("order = true", "order must be a whole number"),
        ("strict = 'no'", "strict must be true or false"),
        ("formats = [1]", "formats must be text"),
        ("engine = 'fast'", "engine must be one of native, skrf"),
        ("\n\ntolerance = -1", "line 3: tolerance must be a positive number"),
        ("\ndc_paths = '1+2'", "line 2: --dc-paths: '1+2' is not a path"),
        ("\norder = =", "line 2: this is not valid TOML"),
    ],
)
def test_a_mistake_names_the_file_the_line_and_the_cause(text, message):
    with pytest.raises(InputError) as caught:
        load(text)
    assert str(caught.value).startswith("causalfit.toml")
    assert message in str(caught.value)


def test_a_named_file_must_exist():
    assert causalfit("check", "line.s2p", "--config", "absent.toml").status == 2
