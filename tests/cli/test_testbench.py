"""`causalfit testbench`, as a script would use it."""

import sys
from dataclasses import replace

import numpy as np
import pytest
from circuit_support import random_model, series_capacitor
from cli_support import causalfit
from netlist_decks import ngspice_with_osdi
from support import program

from causalfit.io.files import write_files
from causalfit.io.model_file import save_model
from causalfit.io.touchstone.writer import format_touchstone
from causalfit.netlist import files, render
from causalfit.report import bench_figures
from causalfit.testbench.simulation import schedule

MODEL = random_model(0, pairs=1)


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "my dut.s2p").write_text(format_touchstone(MODEL.sample(np.linspace(0, 10e9, 201))))
    save_model(MODEL, tmp_path / "my dut.model.json")
    return tmp_path


def bench(folder, *arguments):
    return causalfit("testbench", folder / "my dut.s2p", "--model", folder / "my dut.model.json", *arguments)


def test_waveforms_are_saved_and_plotted(folder):
    program("ngspice")
    run = bench(folder, "--bench", "prbs", "--bench", "crosstalk", "--simulator", "ngspice")
    assert run.status == 0, run.err
    for words in ("prbs        passed", "ngspice: peak", "eye:", "skipped  crosstalk needs"):
        assert words in run.out
    table = np.genfromtxt(folder / "my dut.benches/my dut.prbs.csv", delimiter=",", names=True)
    assert abs(table["ngspice_v2"] - table["data_v2"]).max() < 0.01 * np.ptp(table["model_v2"])
    assert (folder / "my dut.benches/my dut.prbs.png").read_bytes().startswith(b"\x89PNG")


def test_another_devices_model_fails(folder):
    save_model(replace(random_model(1), provenance={"sha256": "0" * 64}), folder / "my dut.model.json")
    run = bench(folder, "--bench", "step", "--simulator", "none", "--json", "-o", folder / "out")
    assert (run.status, run.json["passed"], run.json["benches"][0]["status"]) == (1, False, "failed")
    assert "was not made from" in run.err
    assert (folder / "out/my dut.step.csv").exists()


@pytest.mark.parametrize("name", ["my dut.sp", "elsewhere.cir"])
def test_the_emitted_netlist_is_the_one_tested(folder, name):
    program("ngspice")
    (folder / name).write_text(render(MODEL).replace("G2 0 cf_p1", "G2 cf_p1 0"))
    given = ["--netlist", folder / name] * name.endswith(".cir")
    run = bench(folder, "--bench", "sweep", "--simulator", "ngspice", *given)
    assert run.status == 1
    assert name in run.out


def test_ports_default_to_the_models(folder):
    swapped = replace(MODEL, residues=MODEL.residues[:, ::-1, ::-1], constant=MODEL.constant[::-1, ::-1])
    save_model(replace(swapped, provenance={"ports": "2,1"}), folder / "my dut.model.json")
    assert bench(folder, "--bench", "sweep", "--simulator", "none").status == 0
    assert bench(folder, "--bench", "sweep", "--simulator", "none", "--ports", "1,2").status == 1


@pytest.fixture
def only_programs(tmp_path, monkeypatch):
    """A folder that stands for every place where simulators are looked for."""
    (tmp_path / "bin").mkdir()
    monkeypatch.setenv("PATH", str(tmp_path / "bin"))
    monkeypatch.setattr(sys, "executable", str(tmp_path / "bin/python"))
    return tmp_path / "bin"


def test_without_simulators(folder, only_programs):
    run = bench(folder, "--bench", "sweep")
    assert (run.status, "no netlist is tested" in run.err) == (0, True)
    run = bench(folder, "--simulator", "gnucap")
    assert (run.status, "gnucap is not on the PATH: install" in run.err) == (3, True)
    (folder / "given.sp").write_text(render(MODEL))
    assert bench(folder, "--netlist", folder / "given.sp").status == 3


@pytest.mark.parametrize(
    ("script", "message"),
    [
        ("exec /bin/sleep 60", "stopped after 0.5 s"),
        ("echo 'Error: no licence'; exit 7", "status 7: Error: no licence"),
        ("while :; do echo 'no convergence, and more of the same to come'; done", "it failed: no convergence"),
        ("echo rubbish > out.raw", "it failed: no output"),
    ],
)
def test_a_simulator_that_hangs_or_fails(folder, only_programs, monkeypatch, script, message):
    monkeypatch.chdir(only_programs)
    (only_programs / "ngspice").write_text(f"#!/bin/sh\n{script}\n")
    (only_programs / "ngspice").chmod(0o755)
    run = bench(folder, "--bench", "sweep", "--timeout", 0.5 if "sleep" in script else 60)
    assert run.status == 3
    assert "ngspice" in run.err
    assert message in run.err
    assert not (only_programs / "out.raw").exists()


@pytest.mark.parametrize(
    ("text", "message"),
    [("R1 a b 1", "no spice subcircuit"), (".subckt a b\n.ends", "has 1 pins"), (render(MODEL, "foster"), "foster")],
    ids=["no-subcircuit", "pins", "foster"],
)
def test_unusable_netlist(folder, text, message):
    (folder / "given.sp").write_text(text)
    run = bench(folder, "--netlist", folder / "given.sp")
    assert (run.status, "given.sp" in run.err, message in run.err) == (2, True, True)


@pytest.mark.parametrize(
    "arguments", [("--simulator", "hspice"), ("--timeout", "0"), ("--tolerance", "nan"), ("--ports", "1")]
)
def test_unusable_arguments(folder, arguments):
    assert bench(folder, *arguments).status == 2


def labels(run):
    return {item["against"]: item["status"] for item in run.json["benches"][0]["comparisons"]}


def test_vacask_runs_a_device_that_is_compiled_for_it(folder):
    program("vacask")
    run = bench(folder, "--bench", "diode", "--simulator", "vacask", "--json")
    assert labels(run) == {"data": "passed", "vacask": "passed", "vacask-osdi": "passed"}


def test_the_emitted_device_is_the_one_tested_even_after_its_folder_has_moved(folder):
    program("vacask")
    (folder / "old").mkdir()
    wrong = replace(MODEL, constant=1.01 * MODEL.constant)
    write_files({folder / name: content for name, content in files(wrong, "osdi", folder / "old/my dut.osdi").items()})
    for named in ([], ["--netlist", folder / "my dut.osdi"]):
        run = bench(folder, "--bench", "sweep", "--simulator", "vacask", "--json", *named)
        assert (run.status, labels(run)["vacask-osdi"], "vacask" in labels(run)) == (1, "failed", not named)
    (folder / "my dut.osdi").unlink()
    run = bench(folder, "--netlist", folder / "my dut.osdi.inc")
    assert (run.status, "cannot read the device" in run.err) == (2, True)


def test_an_ngspice_with_osdi_runs_the_device(folder):
    ngspice_with_osdi()
    assert labels(bench(folder, "--bench", "diode", "--simulator", "ngspice", "--json"))["ngspice-osdi"] == "passed"


def test_it_says_why_the_device_is_not_run(folder, only_programs, monkeypatch):
    (only_programs / "ngspice").write_text("#!/bin/sh\n")
    (only_programs / "ngspice").chmod(0o755)
    assert "not run in ngspice: none that was found has OSDI" in bench(folder, "--bench", "crosstalk").out
    (only_programs / "ngspice").write_text("#!/bin/sh\necho ngspice-46; echo 'osdi: no such command' >&2\n")
    assert "not run in ngspice: none that was found has OSDI" in bench(folder, "--bench", "crosstalk").out
    (only_programs / "ngspice").write_text("#!/bin/sh\necho ngspice-46\n")
    monkeypatch.setenv("CC", "no-such-compiler")
    assert "the OSDI device is not run: CC names" in bench(folder, "--bench", "crosstalk").out


def test_what_is_left_out_to_save_time_is_named_and_runs_when_asked_for(folder, monkeypatch):
    program("ngspice")
    monkeypatch.setattr(schedule, "DEFAULT_BUDGET", 0.12)
    monkeypatch.setattr(bench_figures, "waveform_files", lambda result: [])
    run = bench(folder, "--simulator", "ngspice", "--json")
    ran = {one["name"]: {item["against"]: item["status"] for item in one["comparisons"]} for one in run.json["benches"]}
    omitted = [name for name, statuses in ran.items() if statuses.get("ngspice") == "skipped"]
    assert "long-run" in omitted
    assert f"to save time, ngspice did not run {', '.join(omitted)}" in run.json["notes"]
    assert sum(statuses.get("ngspice") == "passed" for statuses in ran.values()) > 2
    assert ran["sweep"]["ngspice"] == ran["bias"]["ngspice"] == "passed"
    assert labels(bench(folder, "--simulator", "ngspice", "--json", "--bench", "long-run"))["ngspice"] == "passed"


def test_undecided_benches_are_counted_as_such(folder):
    run = bench(folder, "--bench", "step", "--bench", "sweep", "--simulator", "none", "--tolerance", "0.05")
    assert run.status == 0
    assert "step        undecided" in run.out
    assert "Benches: 2 undecided" in run.out
    assert "agreement with the data was not shown" in run.err


def test_the_data_is_completed_as_it_was_for_the_model(tmp_path):
    data = series_capacitor(1e-12).sample(np.linspace(0, 10e9, 101))
    (tmp_path / "half.s2p").write_text(format_touchstone(data.with_s(data.s * [1, 0])))
    assert causalfit("model", tmp_path / "half.s2p", "-o", tmp_path, "--no-html", "--complete", "symmetric").status == 0
    command = "testbench", tmp_path / "half.s2p", "--model", tmp_path / "half.model.json", "--simulator", "none"
    assert causalfit(*command, "--bench", "sweep").status == 0
    assert causalfit(*command, "--bench", "sweep", "--complete", "zero").status == 1
