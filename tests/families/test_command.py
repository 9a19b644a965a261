"""`causalfit family`, and its family in the other commands."""

import json
import shutil
import subprocess
from pathlib import Path

import family_support as parts
import numpy as np
import pytest
from cli_support import causalfit, contents, plain_environment, swept_citi
from family_support import F
from support import program

import causalfit as package
from causalfit.core.samples import Samples
from causalfit.io.touchstone.writer import write_touchstone


@pytest.fixture(autouse=True)
def data(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    parts.written(tmp_path / "data", parts.pad, r=[10, 20, 30])


def family(*arguments):
    return causalfit("family", "--name", "pad", "--no-html", *arguments)


def parameters(*arguments):
    run = family("--json", *arguments)
    assert run.status == 0, run.err
    return run.json[0]["parameters"]


def renamed(*names):
    for file, name in zip(sorted(Path("data").iterdir()), names, strict=True):
        file.rename(file.with_name(name))


def test_the_outputs_and_their_summary():
    run = causalfit("family", "data", "--name", "pad", "--format", "spectre,kicad")
    assert run.status == 0 and all(
        words in run.out for words in ("fixed during a run", "RMS at worst", "dB at worst", "help most at r=")
    )
    report, page = json.loads(Path("build/pad.report.json").read_text()), Path("build/pad.html").read_text()
    assert set(report["outputs"]) == {
        f"pad.{end}" for end in ("sp", "scs", "kicad_sym", "family.json", "report.json", "html")
    }
    assert [one["point"] for one in report["left_out"]] == [{"r": 20}] and len(report["points"]) == 3
    assert "S21 against r" in page or "S11 against r" in page
    assert "Points left out along r" in page


def test_jobs_give_the_same_bytes():
    family("data", "-o", "one"), family("data", "-o", "two", "--jobs", "2")
    assert all(
        Path("one", name).read_bytes() == Path("two", name).read_bytes() for name in ("pad.sp", "pad.family.json")
    )


def test_parameters_from_a_pattern():
    renamed("a_-1p5_v2.s2p", "a_0_v2.s2p", "a_1.5e0_v2.s2p")
    assert parameters("data", "--pattern", "a_{bias}_v*.s2p") == {"bias": [-1.5, 0, 1.5]}
    assert "a_-1p5_v2.s2p: the name does not match" in family("data", "--pattern", "b_{bias}.s2p").err


@pytest.mark.parametrize(
    "table", ["File,r,lot\nb.s2p,2,A\na.s2p,0.5,A\n\nc.s2p,3.5,A\n", 'r;file\r\n0,5;a.s2p\r\n2;b.s2p\r\n3,5;"c.s2p"']
)
def test_parameters_from_a_table(table):
    renamed("a.s2p", "b.s2p", "c.s2p")
    Path("data/points.csv").write_text(table, encoding="utf-8-sig")
    assert parameters("--table", "data/points.csv") == {"r": [0.5, 2, 3.5]}


def test_parameters_from_blocks():
    Path("swept.cti").write_text(swept_citi(F, [1.0, 1.1, 1.3]))
    assert list(parameters("swept.cti").values()) == [[1, 1.1, 1.3]]


def test_a_name_that_a_simulator_owns_is_changed():
    renamed("temp=-40C.s2p", "temp=25C.s2p", "temp=85C.s2p")
    assert parameters("data") == {"par_temp": [-40, 25, 85]}


@pytest.mark.parametrize(
    ("names", "cause"),
    [
        (("a.s2p", "b.s2p", "c.s2p"), "none varies; name them"),
        (("r=1.s2p", "r=1.0.s2p", "r=2.s2p"), "is at r=1 too"),
        (("r=1.s2p", "r=2.s2p", "c.s2p"), "c.s2p: it has no number for r"),
        (("r=1.s2p", "r=2.s2p", "r=max.s2p"), "r=max.s2p: it has no number for r"),
        (("r=1k.s2p", "r=2k.s2p", "r=500.s2p"), "another unit"),
        (("r=1_c=1.s2p", "r=1_c=2.s2p", "r=2_c=1.s2p"), "hole at r=2, c=2"),
        (("r=1_R=1.s2p", "r=2_R=2.s2p", "r=3_R=3.s2p"), "cannot tell"),
        ([f"a={k}_b={k}_c={k}_d={k}.s2p" for k in range(3)], "one to 3 parameters"),
    ],
)
def test_points_that_make_no_grid(names, cause):
    renamed(*names)
    run = family("data")
    assert run.status == 2 and cause in run.err and not Path("build").exists()


@pytest.mark.parametrize(
    ("table", "cause"),
    [
        ("", "line 1: expected headings"),
        ("file,r\na.s2p,1\nb.s2p\n", "line 3: this row"),
        ("file,r\na.s2p,1\na.s2p,2\n", "line 3: this file is listed twice"),
        ("file,r\na.s2p,1\nb.s2p,2\n", "a.s2p: cannot read"),
    ],
)
def test_a_bad_table(table, cause):
    Path("points.csv").write_text(table)
    run = family("--table", "points.csv")
    assert run.status == 2 and cause in run.err


@pytest.mark.parametrize(
    ("name", "samples", "cause"),
    [
        ("r=40.s1p", Samples(F, parts.pad(F)[:, :1, :1], 50), "it has 1 port"),
        ("r=40.s2p", Samples(F, parts.pad(F), 75), "on 75 ohm"),
        ("r=40.s2p", Samples(F + 9e9, parts.pad(F + 9e9), 50), "no band in common"),
    ],
)
def test_points_of_another_part(name, samples, cause):
    write_touchstone(samples, Path("data", name))
    run = family("data")
    assert run.status == 2 and cause in run.err


def test_a_refused_point_refuses_the_family_and_sets_its_netlist_aside():
    assert family("data").status == 0
    write_touchstone(Samples(F, parts.trace(F, 30).conj(), 50), Path("data/part_r=20.s2p"))
    run = causalfit("family", "data", "--name", "pad")
    assert run.status == 1 and "pad: REFUSED" in run.out and "part_r=20.s2p" in run.err
    assert not Path("build/pad.sp").exists() and Path("build/pad.sp.stale").exists()
    assert "Failed gate" in Path("build/pad.html").read_text()


def test_a_stored_family_reads_back_exactly():
    family("data")
    stored = package.load_family("build/pad.family.json")
    package.save_model(stored, "again.json")
    assert Path("again.json").read_bytes() == Path("build/pad.family.json").read_bytes()
    assert package.emit(stored) == Path("build/pad.sp").read_text()
    assert np.array_equal(stored.at(r=13).evaluate(F), package.build_family("data").at(r=13).evaluate(F))


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ('"format_version": 1', '"format_version": 2', "newer causalfit"),
        ('"name": "r"', '"name": "r}\\n.end"', "plain name"),
        ("[10.0, 20.0, 30.0]", "[10.0, 30.0, 20.0]", "rising values"),
        ('"departures": [', '"departures": [1.0, ', "departures"),
        ('"dimensions"', '"axes"', '"dimensions" is missing'),
    ],
)
def test_a_damaged_family(old, new, cause):
    family("data")
    Path("bad.json").write_text(Path("build/pad.family.json").read_text().replace(old, new, 1))
    with pytest.raises(package.InputError, match=f"bad.json.*{cause}"):
        package.load_family("bad.json")


def test_emit_at_a_value_writes_any_format_beside_the_family_s_own():
    family("data")
    before = Path("build/pad.sp").read_bytes()
    for format in ("spice", "osdi", "verilog-a", "touchstone"):
        assert causalfit("emit", "build/pad.family.json", "--at", "r=12.5", "--format", format).status == 0
    assert Path("build/pad.sp").read_bytes() == before and Path("build/pad_r_12p5.osdi").exists()
    written = package.read("build/pad_r_12p5.model.s2p")
    assert abs(written.s - parts.pad(written.f, 12.5)).max() < 5e-3
    for at, cause in (("r=31", "nothing is extrapolated"), ("r=1k", "NAME=NUMBER"), ("c=1", "parameters are r")):
        run = causalfit("emit", "build/pad.family.json", "--at", at)
        assert run.status == 2 and cause in run.err


def test_the_benches_run_the_parametric_netlist_at_a_value():
    program("ngspice")
    family("data")
    write_touchstone(Samples(F, parts.pad(F, 12), 50), Path("true.s2p"))
    bench = ("testbench", "true.s2p", "--model", "build/pad.family.json", "--bench", "step", "--simulator", "ngspice")
    run = causalfit(*bench, "--at", "r=12")
    assert run.status == 0 and "ngspice runs build/pad.sp" in run.out
    assert causalfit(*bench, "--at", "r=28").status == 1
    assert "choose a model from it, as with --at r=20" in causalfit(*bench).err


@pytest.mark.parametrize("simulator", ["gnucap", "vacask"])
def test_a_simulator_that_cannot_read_the_netlist_gets_the_model_at_that_value(simulator):
    program(simulator)
    family("data")
    bench = ("testbench", "data/part_r=20.s2p", "--model", "build/pad.family.json", "--bench", "sweep")
    run = causalfit(*bench, "--at", "r=20", "--simulator", simulator)
    assert run.status == 0 and f"{simulator} runs a netlist rendered from the model" in run.out


def test_make_builds_a_family_beside_single_models_and_only_when_a_point_changes():
    def built():
        run = subprocess.run([program("make"), "model"], capture_output=True, text=True, env=plain_environment())
        assert run.returncode == 0, run.stderr
        return {line.removesuffix(": passed") for line in run.stdout.splitlines() if line.endswith(": passed")}

    shutil.copy("data/part_r=10.s2p", "single.s2p")
    causalfit("init")
    Path("causalfit.toml").write_text('html = false\n[[override]]\nfiles = "data/*"\nfamily = "pad"\n')
    assert built() == {"pad", "single.s2p"}
    before = contents(Path("build/pad.points"))
    assert built() == set() and len(before) == 9
    Path("data/part_r=30.s2p").rename("data/part_r=31.s2p")
    assert built() == {"pad"}
