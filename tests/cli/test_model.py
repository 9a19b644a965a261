"""`causalfit model`."""

import dataclasses
import re
import shutil
from pathlib import Path

import numpy as np
import pytest
from cli_support import causalfit, contents, strict_loads, variant

from causalfit import load_model
from causalfit.io.reading import read_samples
from causalfit.options import ModelOptions

pytestmark = pytest.mark.usefixtures("in_examples")


def report(stem):
    return strict_loads(Path(f"build/{stem}.report.json").read_text())


def test_a_clean_file_gives_the_four_files_and_a_summary():
    run = causalfit("model", "filter.s2p", "-o", "build")
    assert (run.status, run.err) == (0, "")
    assert set(contents("build")) == {"filter.sp", "filter.model.json", "filter.report.json", "filter.html"}
    for words in ("filter.s2p: passed", "causal:", "order 5", "RMS against the raw data", "passive", "build/filter.sp"):
        assert words in run.out
    data, model, record = read_samples("filter.s2p"), load_model("build/filter.model.json"), report("filter")
    error = np.sqrt(np.mean(abs(model.evaluate(data.f) - data.s) ** 2, axis=0)).max()
    assert record["accuracy"]["error"] == pytest.approx(error, rel=1e-3)
    assert set(record["outputs"]) == set(contents("build"))
    assert "passed" in [bench["status"] for bench in record["benches"]]


def test_a_noncausal_file_is_repaired_unless_that_is_turned_off_or_gated():
    run = causalfit("model", "stitched.s2p", "--no-html")
    assert run.status == 0
    assert re.search(r"repair +changed .*S11.* by 0\.0\d+ RMS.*now causal", run.out)
    assert (report("stitched")["verdict"], "stitched.html" in contents("build")) == ("noncausal", False)
    assert causalfit("model", "stitched.s2p", "--no-html", "--strict").status == 0
    assert causalfit("model", "stitched.s2p", "--no-html", "--no-repair", "--json").json[0]["repair"] is None
    assert causalfit("model", "stitched.s2p", "--no-html", "--require-causal").status == 1


def test_a_refused_model_writes_only_its_reports_and_says_why():
    run = causalfit("model", "faulty/conjugated.s2p")
    assert run.status == 1
    assert set(contents("build")) == {"conjugated.report.json", "conjugated.html"}
    (reason,) = report("conjugated")["failures"]
    assert "--max-error" in reason
    assert reason in run.err
    assert reason in Path("build/conjugated.html").read_text()


@pytest.mark.parametrize(
    "gate",
    [("--max-error", "1e-12"), ("--order-limit", "4"), ("--max-singular-value", "0.5")],
    ids=lambda gate: gate[0],
)
def test_a_failed_gate_sets_the_earlier_netlists_aside_and_force_overrides_it(gate):
    causalfit("model", "filter.s2p", "--format", "spectre")
    earlier = contents("build")
    assert causalfit("model", "filter.s2p", "--no-html", *gate).status == 1
    stale = {f"{name}.stale": content for name, content in earlier.items() if name != "filter.report.json"}
    assert contents("build") == stale | {"filter.report.json": Path("build/filter.report.json").read_bytes()}

    run = causalfit("model", "filter.s2p", "--force", *gate)
    assert (run.status, report("filter")["status"]) == (0, "forced")
    assert "forced past a failed gate" in run.err
    assert {"filter.sp", "filter.sp.stale"} & set(contents("build")) == {"filter.sp"}


def test_unreadable_data_keeps_the_earlier_outputs_and_warns_of_them():
    causalfit("model", "filter.s2p")
    earlier = contents("build")
    Path("filter.s2p").write_text("<html>Not found</html>")
    run = causalfit("model", "filter.s2p")
    assert (run.status, contents("build")) == (2, earlier)
    assert "filter.sp is from an earlier run" in run.err


def test_an_earlier_report_cannot_move_other_files():
    Path("build").mkdir()
    Path("build/notes.txt").write_text("mine")
    Path("build/line.report.json").write_text('{"outputs": ["../filter.s2p", "notes.txt", "line./../notes.txt"]}')
    assert causalfit("model", "line.s2p", "--no-html").status == 0
    assert not list(Path().rglob("*.stale"))


def test_every_model_option_has_a_flag():
    flags = {
        "tolerance": ("--tolerance", "0.002"),
        "causality_tolerance": ("--causality-tolerance", "0.03"),
        "max_error": ("--max-error", "0.5"),
        "order": ("--order", "8"),
        "max_order": ("--max-order", "9"),
        "fmin": ("--fmin", "100MHz"),
        "fmax": ("--fmax", "8e9"),
        "weighting": ("--weighting", "uniform"),
        "engine": ("--engine", "skrf"),
        "device": ("--passive",),
        "repair": ("--no-repair",),
        "force": ("--force",),
        "dc_paths": ("--dc-paths", "fit"),
        "require_dc": ("--require-dc",),
        "complete": ("--complete", "zero"),
    }
    (record,) = causalfit("model", "line.s2p", "--no-html", "--json", *sum(flags.values(), ())).json
    (delayed,) = causalfit("model", "line.s2p", "--no-html", "--json", "--delay").json
    (part,) = causalfit("model", "line.s2p", "--no-html", "--json", "--component", "series", "--force").json
    defaults = dataclasses.asdict(ModelOptions())
    changed = {
        key for one in (record, delayed, part) for key, value in one["options"].items() if value != defaults[key]
    }
    assert changed == set(defaults)
    assert load_model("build/line.model.json").ports == 2
    assert (record["options"]["fmin"], record["points"]) == (1e8, 317)


def test_ports_formats_and_netlist_options():
    Path("mine").mkdir()
    Path("mine/note.txt.j2").write_text("{{ name }} has {{ model.ports }} ports\n")
    flags = "--ports", "3,1", "--format", "spectre,note", "--format", "foster", "--templates", "mine", "--name", "near"
    assert causalfit("model", "coupled_lines.s4p", "--reference", "shared", "--stem", "x", *flags).status == 0
    assert {"x.sp", "x.scs", "x.foster.sp"} < set(contents("build"))
    assert Path("build/x.txt").read_text() == "near has 2 ports\n"
    assert re.search(r"^\.SUBCKT near \S+ \S+ \S+$", Path("build/x.sp").read_text(), re.MULTILINE | re.IGNORECASE)
    assert load_model("build/x.model.json").provenance["ports"] == "3,1"


def test_thermal_noise_changes_the_netlist_and_not_the_model():
    causalfit("model", "filter.s2p", "--no-html")
    causalfit("model", "filter.s2p", "--no-html", "--thermal-noise", "-o", "noisy")
    quiet, noisy = contents("build"), contents("noisy")
    assert quiet["filter.model.json"] == noisy["filter.model.json"]
    assert quiet["filter.sp"] != noisy["filter.sp"]


def test_a_separate_dc_solution_is_met():
    variant("line.s2p", "ac.s2p", lambda f, s: (f[4:], s[4:]))
    variant("line.s2p", "dc.s2p", lambda f, s: (f[:1], s[:1]))
    assert causalfit("model", "ac.s2p", "--dc", "dc.s2p", "--no-html").status == 0
    assert load_model("build/ac.model.json").evaluate(0) == pytest.approx(read_samples("dc.s2p").s, abs=1e-9)
    assert "absent.s2p" in causalfit("model", "ac.s2p", "--dc", "absent.s2p").err


@pytest.mark.parametrize(
    "flags",
    [
        ("--active", "--passive"),
        ("--format", "spyce"),
        ("--name", "two words"),
        ("--reference", "earth"),
        ("--fmax", "fast"),
        ("--order", "0"),
        ("--order-limit", "0"),
        ("--templates", "absent"),
        ("--stem", "../x"),
        ("--stem", "x", "filter.s2p"),
        ("-o", "filter.s2p/out"),
    ],
    ids=" ".join,
)
def test_a_bad_option_exits_with_2_before_any_work(flags):
    run = causalfit("model", "line.s2p", *flags)
    assert (run.status, run.out, run.err[:7]) == (2, "", "error: ")
    assert not Path("build").exists()


def test_inputs_with_one_stem_keep_their_own_outputs():
    for source, target in (("filter.s2p", "a/x.s2p"), ("line.s2p", "b/x.s2p"), ("line.s2p", "b/index.s2p")):
        Path(target).parent.mkdir(exist_ok=True)
        shutil.copy(source, target)
    records = causalfit("model", "a", "b", "--json").json
    assert [record["outputs"][0] for record in records] == ["a_x.sp", "index_s2p.sp", "b_x.sp"]
    assert [report(stem)["file"] for stem in ("a_x", "b_x")] == ["a/x.s2p", "b/x.s2p"]
    assert 'href="index_s2p.html"' in Path("build/index.html").read_text()


def test_outputs_do_not_depend_on_jobs_nor_netlists_on_the_folder(in_examples):
    one, two = (causalfit("model", ".", "-o", f"../{jobs}", "--jobs", jobs, "--json") for jobs in (1, 2))
    assert one == two
    assert one.status == 1
    assert contents("../1") == contents("../2")
    causalfit("model", in_examples / "line.s2p", "-o", in_examples / "alone")
    for name in ("line.sp", "line.model.json"):
        assert contents("alone")[name] == contents("../1")[name]
