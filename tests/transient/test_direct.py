"""Direct convolution of sampled data, against closed forms."""

import numpy as np
import pytest
from circuit_support import bounces, constant_model, ideal_line, random_model, series_capacitor, shunt_capacitor
from hypothesis import given
from hypothesis import strategies as st
from scipy.special import erfc

from causalfit.core.samples import Samples
from causalfit.transient.direct import DirectConvolution, simulate_data
from causalfit.transient.recursive import RecursiveConvolution
from causalfit.transient.solver import simulate
from causalfit.transient.terminations import Termination

STEP, EDGE, START = 2e-12, 40e-12, 300e-12
T = np.arange(3000) * STEP
GRIDS = {
    "from-dc": np.linspace(0, 20e9, 1001),
    "no-dc": np.linspace(20e6, 20e9, 1000),
    "segments": np.concatenate([np.geomspace(1e3, 1e9, 150), np.linspace(1.00001e9, 20e9, 500)]),
}


def edge(t):
    return erfc((START - t) / (EDGE * 2**0.5)) / 2


@pytest.mark.parametrize("grid", GRIDS)
def test_bounce_diagram(grid):
    samples = ideal_line(777e-12).sample(GRIDS[grid])
    found = simulate_data(samples, STEP, [Termination(20), Termination(200)], np.outer(edge(T), [1, 0]))
    assert abs(found.voltages - bounces(T, edge, 777e-12, 20, 200)).max() < 1e-4


@pytest.mark.parametrize(
    ("grid", "tau", "limit"),
    [("from-dc", 200e-12, 1e-4), ("no-dc", 200e-12, 1e-3), ("segments", 200e-12, 1e-4), ("segments", 20e-9, 5e-3)],
)
def test_rc_step(grid, tau, limit):
    found = simulate_data(shunt_capacitor(tau / 50).sample(GRIDS[grid]), STEP, [Termination(50)], edge(T)[:, None])
    expected = edge(T) - np.exp((START - T) / tau + (EDGE / tau) ** 2 / 2) * edge(T - EDGE**2 / tau)
    assert abs(found.voltages[:, 0] - expected).max() < limit


def test_band_pass_data_delays_a_burst():
    def burst(t):
        return np.exp(-(((t - 2e-9) / 0.4e-9) ** 2)) * np.cos(2 * np.pi * 30e9 * t)

    samples = ideal_line(1.234e-9).sample(np.linspace(26e9, 34e9, 41))
    found = simulate_data(samples, STEP, [Termination(50)] * 2, np.outer(burst(T), [2, 0]))
    assert abs(found.voltages[:, 1] - burst(T - 1.234e-9)).max() < 1e-6


@pytest.mark.parametrize("diode", ["none", "pair"])
def test_agrees_with_recursive_convolution(diode):
    model = random_model(0, z0=np.array([50, 30]))
    loads = [Termination(20, inductance=1e-9, diode=diode), Termination(np.inf, capacitance=1e-12)]
    sources = np.outer(edge(T), [3, 0]), np.outer(edge(T - 2e-9), [0, 0.01])
    found = simulate_data(model.sample(np.linspace(0, 60e9, 3001)), STEP, loads, *sources)
    expected = simulate(RecursiveConvolution(model, STEP), model.z0, loads, *sources).voltages
    assert abs(found.voltages - expected).max() < (1e-3 if diode == "none" else 1e-2) * np.ptp(expected)


@pytest.mark.parametrize("ohms", [5, 50, 400])
def test_the_effect_of_an_error_in_s_is_what_that_error_does(ohms):
    exact, off = (constant_model([[value]]).sample(GRIDS["from-dc"]) for value in (0.6, 0.6001))
    circuit = STEP, [Termination(ohms)], edge(T)[:, None]
    found = simulate_data(exact, *circuit, errors=[abs(off.s - exact.s)])
    change = (simulate_data(off, *circuit).voltages - found.voltages)[-1, 0]
    assert found.effects[0, 0] * 50 / (50 + ohms) == pytest.approx(change, rel=2e-3)


@pytest.mark.parametrize("farads", [1e-11, 1e-9, 1e-7])
def test_a_diode_behind_a_capacitor_that_charges_more_slowly_than_the_record(farads):
    model, loads = series_capacitor(farads), [Termination(50), Termination(200, capacitance=1e-12, diode="pair")]
    sources = np.outer(edge(T) - edge(T - 3e-9), [2, 0])
    found = simulate_data(model.sample(np.geomspace(1e2, 100e9, 900)), STEP, loads, sources)
    expected = simulate(RecursiveConvolution(model, STEP), model.z0, loads, sources).voltages
    assert abs(found.voltages - expected).max() < 0.02 * np.ptp(expected)


def test_noise_is_not_magnified_between_uneven_samples():
    f = np.sort(np.concatenate([GRIDS["from-dc"], GRIDS["from-dc"][1:] + 1]))
    noise = 1e-3 * np.random.default_rng(0).normal(size=(len(f), 1, 1))
    found = simulate_data(Samples(f, noise, 50), STEP, [Termination(50)], edge(T)[:, None])
    assert abs(found.voltages[:, 0] - edge(T) / 2).max() < 2e-3


@given(st.integers(1, 40), st.integers(1, 9), st.integers(1, 3))
def test_history_term_is_the_convolution_sum(length, block, ports):
    rng = np.random.default_rng(length)
    response, a = rng.normal(size=(length, ports, ports)), rng.normal(size=(60, ports))
    b = [sum(response[k] @ a[n - k] for k in range(min(n + 1, length))) for n in range(60)]
    found = simulate(DirectConvolution(response, 1, block=block), np.ones(ports), [Termination(1)] * ports, 2 * a)
    assert abs(found.voltages - a - b).max() < 1e-11
