"""The C stepper, compiled by gcc and used as a simulator would."""

import subprocess

import numpy as np
import pytest
from circuit_support import bounces, constant_model, ideal_line, random_model
from support import program

from causalfit.netlist import NetlistOptions, render
from causalfit.transient.recursive import RecursiveConvolution
from causalfit.transient.solver import simulate
from causalfit.transient.terminations import Termination

STEP = 2e-12
RAMP = np.clip(np.arange(600) / 50, 0, 1)

# Reads the step, the form and an operating point; then trades the stamp for voltages at each step.
HOST = r"""
#include <stdio.h>
#define DUT_DECLARATIONS_ONLY
#include "dut.c"
static int take(double *values, int count) {
    while (count--) if (scanf("%lf", values++) != 1) return 0;
    return 1;
}
static void give(const double *values, int count) {
    while (count--) printf("%.17g ", *values++);
    puts("");
    fflush(stdout);
}
int main(void) {
    double setup[2], v[DUT_PORTS], i[DUT_PORTS];
    if (!take(setup, 2) || !take(v, DUT_PORTS) || !take(i, DUT_PORTS)) return 2;
    dut_stepper *stepper = dut_create(setup[0], (int)setup[1]);
    if (!stepper) return 1;
    dut_settle(stepper, v, i);
    give(dut_admittance(stepper), DUT_PORTS * DUT_PORTS);
    for (;;) {
        give(dut_current(stepper), DUT_PORTS);
        if (!take(v, DUT_PORTS)) break;
        dut_accept(stepper, v);
    }
    dut_destroy(stepper);
    return 0;
}
"""


def build(folder, model):
    (folder / "dut.c").write_text(render(model, "c", NetlistOptions(name="dut")))
    (folder / "host.c").write_text(HOST)
    flags = ["-std=c99", "-pedantic", "-Wall", "-Wextra", "-Werror"]
    subprocess.run([program("gcc"), *flags, "host.c", "dut.c", "-lm", "-o", "host"], cwd=folder, check=True)
    return folder / "host"


def step_through(host, ohms, sources, step_invariant=False, start=None):
    ports = len(ohms)
    with subprocess.Popen([host], stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as process:

        def trade(values):
            print(*values, file=process.stdin, flush=True)
            return np.array(process.stdout.readline().split(), float)

        admittance = trade([STEP, int(step_invariant), *(np.zeros(2 * ports) if start is None else start)])
        current, matrix, voltages = trade([]), admittance.reshape(ports, ports) + np.diag(1 / ohms), []
        for source in sources:
            voltages.append(np.linalg.solve(matrix, source / ohms + current))
            current = trade(voltages[-1])
    assert process.returncode == 0
    return np.array(voltages)


@pytest.mark.parametrize("delays", [(), (0.7e-12, 50e-12, 133.3e-12)])
def test_agrees_with_the_built_in_engine_and_holds_an_operating_point(tmp_path, delays):
    model, ohms = random_model(0, ports=3, z0=np.array([50, 10, 75]), delays=delays), np.array([20.0, 300, 5])
    host, sources = build(tmp_path, model), np.outer(RAMP, [1, 0, -0.5])
    for step_invariant in (False, True):
        engine = RecursiveConvolution(model, STEP, step_invariant=step_invariant)
        expected = simulate(engine, model.z0, list(map(Termination, ohms)), sources).voltages
        assert abs(step_through(host, ohms, sources, step_invariant) - expected).max() < 1e-11

    s, root = model.evaluate(0)[0].real, np.sqrt(model.z0)
    y = np.linalg.solve(np.eye(3) + s, np.eye(3) - s) / np.outer(root, root)
    dc = np.linalg.solve(y + np.diag(1 / ohms), sources[-1] / ohms)
    assert abs(step_through(host, ohms, sources[-200:], start=[*dc, *y @ dc]) - dc).max() < 1e-11


def test_bounce_diagram(tmp_path):
    volts = step_through(build(tmp_path, ideal_line(100e-12)), np.array([20.0, 200]), np.outer(RAMP, [1, 0]))
    expected = bounces(np.arange(600) * STEP, lambda t: np.clip(t / 100e-12, 0, 1), 100e-12, 20, 200)
    assert abs(volts - expected).max() < 1e-12


@pytest.mark.parametrize(("s", "step", "status"), [([[-1]], STEP, 1), ([[0]], -1, 1), ([[0]], STEP, 0)])
def test_refuses_a_short_and_a_bad_step(tmp_path, s, step, status):
    run = subprocess.run([build(tmp_path, constant_model(s))], input=f"{step} 0 0 0", text=True, capture_output=True)
    assert run.returncode == status


def test_admittance_that_needs_row_exchanges(tmp_path):
    model = constant_model([[-1, 0.5, 0.1], [0.2, -1, 0.9], [0.7, 0.3, -0.9]])
    ohms, sources = np.array([20.0, 300, 5]), np.array([[1.0, 2, 3]])
    expected = simulate(RecursiveConvolution(model, STEP), model.z0, list(map(Termination, ohms)), sources).voltages
    assert step_through(build(tmp_path, model), ohms, sources) == pytest.approx(expected)
