"""Recursive convolution and the solver, against closed forms and SciPy."""

from dataclasses import replace

import numpy as np
import pytest
from circuit_support import bounces, constant_model, ideal_line, random_model, rc_ramp, shunt_capacitor
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, optimize, signal

from causalfit.errors import InputError
from causalfit.transient.recursive import RecursiveConvolution
from causalfit.transient.solver import simulate
from causalfit.transient.terminations import Termination

STEP = 1e-12
T = np.arange(1500) * STEP


def ramp(t):
    return np.clip(t / 100e-12, 0, 1)


def run(model, loads, voltages, currents=None, step=STEP, **options):
    return simulate(RecursiveConvolution(model, step, **options), model.z0, loads, voltages, currents)


@pytest.mark.parametrize("tau", [1e-18, 1e-12, 1e-10, 1e-3])
def test_exact_for_a_ramp_whatever_the_step(tau):
    t = np.arange(40) * 50e-12
    volts = run(shunt_capacitor(tau / 50), [Termination(50)], ramp(t)[:, None], step=t[1]).voltages
    assert abs(volts[:, 0] - rc_ramp(t, tau, 100e-12)).max() < 1e-13


def test_step_invariant_form_is_exact_for_a_step():
    volts = run(shunt_capacitor(2e-12), [Termination(50)], np.ones((len(T), 1)), step_invariant=True).voltages
    assert abs(volts[:, 0] + np.expm1(-T / 100e-12)).max() < 1e-12


def test_rc_step_behind_a_mismatched_source():
    response = run(shunt_capacitor(10e-12), [Termination(20)], ramp(T)[:, None])
    assert abs(response.voltages[:, 0] - rc_ramp(T, 200e-12, 100e-12)).max() < 1e-5
    assert abs(response.currents - (ramp(T)[:, None] - response.voltages) / 20).max() < 1e-12


@pytest.mark.parametrize(("delay", "limit"), [(30e-12, 1e-12), (237e-12, 1e-12), (237.1e-12, 1e-3)])
@pytest.mark.parametrize(("near", "far"), [(20, 200), (30, np.inf), (0, 80), (75, 0)])
def test_bounce_diagram(delay, limit, near, far):
    t = np.arange(6000) * 0.25e-12
    volts = run(ideal_line(delay), [Termination(near), Termination(far)], np.outer(ramp(t), [1, 0]), step=t[1]).voltages
    assert abs(volts - bounces(t, ramp, delay, near, min(far, 1e20))).max() < limit


@given(st.integers(0, 999), st.integers(0, 90), st.sampled_from([1, 2, 7, None]), st.booleans())
def test_any_input_and_delay_against_scipy(seed, quarters, block, held):
    step, model = 20e-12, random_model(seed, pairs=2)
    late = replace(constant_model(np.zeros((2, 2))), delayed=(replace(model.terms[0], delay=quarters * step / 4),))
    a = np.vstack([[0, 0], np.random.default_rng(seed).normal(size=(120, 2))])
    fine = np.arange(4 * len(a) - 3) / 4
    waves = a[fine.astype(int)] if held else np.column_stack([np.interp(fine, range(len(a)), x) for x in a.T])
    state, drive, read, direct = model.state_space()
    b = signal.lsim((state * step, drive, read * step, direct), waves, fine, interp=not held)[1]
    expected = a + np.vstack([np.zeros((quarters, 2)), b])[: len(b) : 4]
    volts = run(late, [Termination(50)] * 2, 2 * a, step=step, block=block, step_invariant=held).voltages
    assert abs(volts - expected).max() < 1e-9


def test_reactive_termination_and_current_source_against_scipy():
    ohms, henries, farads = 10, 2e-9, 1e-12
    load = Termination(ohms, henries, farads)
    denominator = np.polyadd(np.polymul([farads * 1e12, 1 / 50], [henries * 1e12, ohms]), [1])
    for numerator, sources in (([1], (1, 0)), ([henries * 1e12, ohms], (0, 1))):
        expected = signal.lsim((numerator, denominator), ramp(T), T * 1e12)[1]
        volts = run(constant_model([[0]]), [load], *(size * ramp(T)[:, None] for size in sources)).voltages[:, 0]
        assert abs(volts - expected).max() < 2e-4 * abs(expected).max()


def junction(v):
    return 1e-14 * np.expm1(v / 0.025864926)


@pytest.mark.parametrize(("diode", "signs"), [("forward", [1]), ("reverse", [-1]), ("pair", [1, -1])])
def test_diode_clamp_against_an_ode_solver(diode, signs):
    def source(t):
        return 3 * np.sin(t / 150e-12)

    def slope(t, v):
        return ((source(t) - v) / 50 - sum(sign * junction(sign * v) for sign in signs)) / 1e-12

    expected = integrate.solve_ivp(slope, T[[0, -1]], [0], "Radau", T, rtol=1e-7, atol=1e-9, max_step=5e-12).y[0]
    volts = run(shunt_capacitor(1e-12), [Termination(50, diode=diode)], source(T)[:, None]).voltages[:, 0]
    assert abs(volts - expected).max() < 3e-3


@pytest.mark.parametrize("volts", [2, 1000])
def test_two_diodes_tied_by_a_through(volts):
    loads = [Termination(50, diode="pair"), Termination(np.inf, diode="forward")]
    found = run(constant_model([[0, 1], [1, 0]]), loads, np.tile([volts, 0.0], (5, 1))).voltages
    assert found == pytest.approx(optimize.brentq(lambda v: (volts - v) / 50 - 2 * junction(v), 0, 2), abs=1e-6)


def test_impossible_circuits_are_named():
    short = constant_model([[-1]])
    with pytest.raises(InputError, match="no unique solution"):
        run(short, [Termination(0)], np.ones((3, 1)))
    with pytest.raises(InputError, match="time step"):
        RecursiveConvolution(short, 0)
    with pytest.raises(InputError, match="negative"):
        Termination(-1)
