"""Files of several blocks, tables and incomplete data, from the command line, make and Python."""

import re
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest
from cli_support import causalfit, contents, lowpass, plain_environment, swept_citi, table, variant
from support import ROOT, program

import causalfit as package

pytestmark = pytest.mark.usefixtures("in_examples")

F = np.linspace(0, 5e9, 101)
PICOFARADS = (1, 2, 3)


@pytest.fixture(autouse=True)
def sweep(in_examples):
    Path("swept").mkdir()
    Path("swept/sweep.cti").write_text(swept_citi(F, PICOFARADS))


def test_each_block_gets_its_own_model_named_after_its_variables():
    run = causalfit("model", "swept", "--junit", "results.xml")
    assert run.status == 0 and "3 networks: 3 passed" in run.out
    assert run.err.count("50 ohm is assumed") == 1
    for value in PICOFARADS:
        model = package.load_model(f"build/sweep_C_{value}.model.json")
        assert model.evaluate(F) == pytest.approx(lowpass(F, value), abs=5e-3)
        assert f".SUBCKT sweep_C_{value} " in Path(f"build/sweep_C_{value}.sp").read_text()
        for name in ("results.xml", "build/index.html", f"build/sweep_C_{value}.html"):
            assert f"sweep.cti (C={value})" in Path(name).read_text()


@pytest.mark.parametrize("choice", [("swept/sweep.cti", "--select", "C=2.0"), ("swept/sweep.cti#C_2",)])
def test_one_block_is_picked_and_its_model_remembers_which(choice):
    (report,) = causalfit("model", *choice, "--json", "--no-html").json
    assert (report["file"], report["block"], report["outputs"][0]) == ("swept/sweep.cti", "C=2", "sweep_C_2.sp")
    bench = "--model", "build/sweep_C_2.model.json", "--bench", "step", "--simulator", "none"
    assert causalfit("testbench", "swept/sweep.cti", *bench).status == 0
    assert causalfit("testbench", "swept/sweep.cti", *bench, "--select", "C=3").status == 1


@pytest.mark.parametrize("choice", [("swept/sweep.cti", "--select", "C=9"), ("swept/sweep.cti#C_9",)])
def test_an_absent_block_lists_those_that_exist(choice):
    run = causalfit("check", *choice)
    assert run.status == 2 and re.search("1.*2.*3", run.err)


def test_a_name_that_exists_is_no_address_and_a_block_takes_no_files_name():
    shutil.copy("filter.s2p", "swept/sweep.cti#C_1")
    shutil.copy("filter.s2p", "swept/sweep_C_2.s2p")
    assert causalfit("check", "swept/sweep.cti#C_1", "--json").json[0]["block"] is None
    assert causalfit("plan", "swept").out.split() == ["sweep_C_1", "sweep_C_2_2", "sweep_C_3", "sweep_C_2"]


def test_an_export_beside_a_touchstone_file_does_not_rename_it_and_other_tables_are_passed_over():
    shutil.copy("filter.s2p", "swept/x.s2p")
    Path("swept/x.csv").write_text(table(F, lowpass(F, 1)))
    Path("swept/bom.csv").write_text("part,count\nR1,2\n")
    assert causalfit("plan", "swept").out.split()[3:] == ["x_csv", "x"]
    assert causalfit("check", "filter.s2p", "--junit", "swept/x.csv").status == 2


@pytest.mark.filterwarnings("ignore:.*50 ohm is assumed")
def test_python_takes_the_same_choice():
    assert package.read("swept/sweep.cti", select={"C": 3}).s == pytest.approx(lowpass(F, 3))
    assert package.build_model("swept/sweep.cti", select="C=1").model.evaluate(F) == pytest.approx(
        lowpass(F, 1), abs=5e-3
    )
    with pytest.raises(package.InputError, match="select"):
        package.read("swept/sweep.cti")


def test_the_released_makefile_builds_each_block_and_sets_a_vanished_one_aside():
    shutil.copy(ROOT / "tests/release/0.1.0/Makefile", "swept")

    def make(*targets):
        command = [program("make"), *targets, "BENCH=--bench step --simulator none"]
        run = subprocess.run(command, cwd="swept", env=plain_environment(), capture_output=True, text=True)
        assert run.returncode == 0, run.stdout + run.stderr

    make("check", "build/sweep_C_3.benched")
    assert {"sweep_C_1.checked", "sweep_C_2.checked", "sweep_C_3.sp"} <= {p.name for p in Path("swept/build").iterdir()}
    make("--question", "check", "build/sweep_C_3.benched")
    Path("swept/sweep.cti").write_text(swept_citi(F, PICOFARADS[:2]))
    make("--dry-run")
    assert [path.name for path in Path("swept/build").glob("*.sp*")] == ["sweep_C_3.sp.stale"]


@pytest.fixture
def one_path():
    return variant("filter.s2p", "one_path.s2p", lambda f, s: (f, s * [1, 0]))


@pytest.mark.parametrize("command", ["check", "model"])
def test_unmeasured_entries_fail_the_gate_unless_they_are_completed(one_path, command):
    run = causalfit(command, one_path, "--json")
    assert (run.status, run.json[0]["completeness"]["unmeasured"]) == (1, ["S12", "S22"])
    assert "S12 and S22" in run.err and not Path("build/one_path.sp").exists()
    assert causalfit(command, one_path, "--complete", "zero").status == 0
    Path("causalfit.toml").write_text('complete = "symmetric"')
    assert causalfit(command, one_path, "--json").json[0]["completeness"]["filling"] == "symmetric"


def test_unmeasured_entries_in_python(one_path):
    with pytest.raises(package.GateError, match="S12 and S22"):
        package.build_model(one_path)
    with pytest.warns(UserWarning, match="S12 and S22"):
        package.check(one_path)
    whole = package.read("filter.s2p")
    assert package.build_model(one_path, complete="symmetric").model.evaluate(whole.f) == pytest.approx(
        whole.s, abs=5e-3
    )


@pytest.mark.parametrize("frequencies", [[1e9], [0], [1e6, 1e9]])
def test_a_pad_at_one_or_two_frequencies_gives_a_model(frequencies):
    Path("pad.s2p").write_text("# Hz S RI R 50\n" + "".join(f"{f} 0 0 .5 0 .5 0 0 0\n" for f in frequencies))
    run = causalfit("model", "pad.s2p")
    assert run.status == 0 and f"the file has {len(frequencies)} point" in run.out
    assert package.load_model("build/pad.model.json").evaluate([0, 5e8])[:, 1, 0] == pytest.approx(0.5, abs=1e-6)
    assert "pad.html" in contents("build")


def test_a_mirrored_negative_half_gives_the_model_of_the_positive_one():
    both = np.r_[-F[:0:-1], F]
    rows = (f"{f} {s.real} {s.imag}\n" for f, s in zip(both, lowpass(both, 1)[:, 0, 0], strict=True))
    Path("both.s1p").write_text("# Hz S RI R 50\n" + "".join(rows))
    assert causalfit("model", "both.s1p", "--no-html").status == 0
    assert package.load_model("build/both.model.json").evaluate(F) == pytest.approx(lowpass(F, 1)[:, :1, :1], abs=5e-3)
