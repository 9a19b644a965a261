"""How the device lives in a simulator: what is loaded, from where, and with how many threads."""

import resource
import shutil
import subprocess

import pytest
from circuit_support import constant_model, ideal_line, shunt_capacitor
from netlist_decks import STOCK, emitted, ngspice_with_osdi, simulate
from support import ROOT, program

from causalfit.testbench.simulation.netlists import read_netlists

DIVIDER = ["V1 s 0 dc 1", "R1 s a 50"]


def ngspice(folder, *lines, title="test"):
    (folder / "deck").write_text("\n".join([title, *lines, ".end", ""]))
    command = [ngspice_with_osdi(), "-nb", "deck"]
    return subprocess.run(command, cwd=folder, env=STOCK, capture_output=True, text=True, timeout=120, check=True)


def test_two_models_of_one_name_stay_apart(tmp_path):
    lines = []
    for scope, reflection in (("one", 0.5), ("two", -0.5)):
        wrapper = f"{emitted(tmp_path / scope, constant_model([[reflection]]), 'osdi')}.sp"
        lines += [f".subckt {scope} p", f".include {wrapper}", "X1 p dut", ".ends"]
    (tmp_path / "both.sp").write_text("\n".join(lines) + "\n")
    circuit = [*DIVIDER, "R2 s b 50", "X1 a one", "X2 b two"]
    (point,) = simulate("ngspice-osdi", tmp_path / "both.sp", circuit, ["op"], ["a", "b"])
    assert point[0] == pytest.approx([0.75, 0.25])


def test_a_model_that_is_written_again_is_loaded_again(tmp_path):
    for name, reflection in (("second", -0.5), ("first", 0.5)):
        emitted(tmp_path / "parts", constant_model([[reflection]]), "osdi")
        (tmp_path / "parts").rename(tmp_path / name)
    (tmp_path / "first").rename(tmp_path / "parts")
    (tmp_path / "circuit").write_text("\n".join(["circuit", ".include parts/dut.osdi.sp", *DIVIDER, "X1 a dut", ""]))
    analysis = ["source circuit", "op", "print a", "remcirc"]
    commands = [*analysis, "shell mv parts first", "shell mv second parts", *analysis, "quit"]
    run = ngspice(tmp_path, ".control", *commands, ".endc", title="*ng_script")
    assert [float(line.split()[-1]) for line in run.stdout.splitlines() if "a = " in line] == [0.75, 0.25]


def test_a_wrapper_refuses_a_device_that_is_not_its_own(tmp_path):
    device, other = (emitted(tmp_path / f"{s}", constant_model([[s]]), "osdi") for s in (0.5, 0.25))
    shutil.copy(other, device)
    for simulator in ("ngspice", "vacask"):
        with pytest.raises(RuntimeError, match=r"cf_dut_|cf_device"):
            simulate(simulator, device, [*DIVIDER, "X1 a dut"], ["op"], ["a"])


@pytest.mark.parametrize("folder", ["Two  Spaces", "a gnd b", "x (gnd), y", "w = 5   um", "gnd"])
def test_paths_that_ngspice_would_rewrite(tmp_path, folder):
    device = emitted(tmp_path / folder, constant_model([[0.5]]), "osdi")
    assert simulate("ngspice", device, [*DIVIDER, "X1 a dut"], ["op"], ["a"])[0][0] == pytest.approx([0.75])
    wrapper = shutil.copy(f"{device}.sp", tmp_path)
    assert read_netlists(tmp_path / wrapper, 1)[0].device == device.read_bytes()


def test_a_delayed_device_leaves_nothing_behind_at_a_reset(tmp_path):
    """Each run fills 200 kilobytes of record."""
    device = emitted(tmp_path, ideal_line(1e-9), "osdi")
    lines = [f".include {device}.sp", "V1 s 0 sin(0 1 1e9)", "R1 s a 50", "X1 a b dut", "R2 b 0 50", ".save b"]
    lines += [".control", "repeat 3", "repeat 20", "tran 2e-13 1.2e-9", "destroy all", "reset", "end"]
    log = ngspice(tmp_path, *lines, "rusage space", "end", "quit", ".endc").stdout
    sizes = [line.split()[-2:] for line in log.splitlines() if line.startswith("Current ngspice program size")]
    assert [unit for _, unit in sizes] == ["MB."] * 3
    assert float(sizes[2][0]) - float(sizes[1][0]) < 1


def test_ngspice_wakes_no_team_of_threads_at_each_step(tmp_path):
    device = emitted(tmp_path, shunt_capacitor(1e-12), "osdi")
    before = resource.getrusage(resource.RUSAGE_CHILDREN).ru_nvcsw
    runs = simulate("ngspice", device, ["V1 s 0 sin 1 1e9", "R1 s a 50", "X1 a dut"], ["tran 1e-12 1e-8"] * 2, ["a"])
    assert resource.getrusage(resource.RUSAGE_CHILDREN).ru_nvcsw - before < len(runs[0]) / 5


RACE = """
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include "_threads.c.j2"
static int count = 8;
static double now;
static int threads(void) { return count; }
static void set_threads(int wanted) { count = wanted; }
static double seconds(void) { return now; }
int main(int argc, char **argv)
{
    race first = { 0 }, second = { 0 };
    openmp.threads = threads, openmp.set_threads = set_threads, openmp.seconds = seconds;
    take_charge(&first), take_charge(&second);
    for (int load = 0; load < 20000; load++)
        now += atof(argv[1 + (count > 1)]), count_load(&first), count_load(&second);
    printf("%g", now / 20000);
}
"""


@pytest.mark.parametrize(("alone", "in_team"), [(5e-6, 1e-4), (5e-4, 1e-3), (1e-3, 3e-4)])
def test_the_race_leaves_threads_to_a_circuit_that_gains_by_them(tmp_path, alone, in_team):
    """On a clock of the test's own, where an iteration takes the stated seconds."""
    (tmp_path / "race.c").write_text(RACE)
    subprocess.run([program("gcc"), "-I", ROOT / "templates/netlist", "race.c", "-ldl"], cwd=tmp_path, check=True)
    mean = subprocess.run(["./a.out", str(alone), str(in_team)], cwd=tmp_path, capture_output=True, check=True).stdout
    assert float(mean) == pytest.approx(min(alone, in_team), rel=0.02)
