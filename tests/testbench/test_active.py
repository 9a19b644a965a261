"""The stress benches around parts with gain."""

from dataclasses import replace

import numpy as np
import pytest
from circuit_support import GHZ, constant_model, random_model
from hypothesis import given
from hypothesis import strategies as st
from support import program

from causalfit.core.model import Model
from causalfit.testbench.bench import load_benches
from causalfit.testbench.circuit.stability import closed_loop_poles, instability, safe_loads
from causalfit.testbench.runner import run_benches
from causalfit.testbench.simulation.selection import simulations
from causalfit.transient.terminations import Termination, at_frequencies

F = np.linspace(0.2e9, 10e9, 99)
STRESS = ("tdr", "mismatch", "reactive", "long-run", "bias-tee")


def amplifier(s11=0.3, s12=0.01, s22=0.2):
    """A gain of 8 that rolls off at 5 GHz."""
    rolled = np.array([[[0, s12], [-8, 0]]]) * 5 * GHZ
    return Model(np.array([-5 * GHZ]), rolled, np.diag([s11, s22]), 50)


def with_input_pole(model, pole, height):
    residue = np.diag([-pole.real * height, 0])[None]
    return replace(model, poles=np.r_[model.poles, pole], residues=np.concatenate([model.residues, residue]))


def run(true, model, *names, runs=()):
    return {result.name: result for result in run_benches(true.sample(F), model, load_benches(names), runs)}


def test_an_unconditionally_stable_amplifier_takes_every_load_whole():
    for result in run(amplifier(), amplifier(), *STRESS).values():
        assert result.status != "failed" and not result.note, result
        assert (result.comparisons[-1].against, result.comparisons[-1].status) == ("stability", "passed")


def test_loads_come_nearer_a_match_for_a_part_that_is_only_conditionally_stable():
    part = amplifier(0.95, 0.4, 0.9)
    results = run(part, part, "tdr", "mismatch", "reactive", "long-run")
    assert all(result.comparisons[-1].status == "passed" for result in results.values()), results
    assert "of their mismatch" in results["mismatch"].note + results["tdr"].note


def test_a_clamp_is_safe_on_an_output_that_is_nearly_open():
    """A transistor's output reflects almost all, but against a short its loop gain is near -1, not 1."""
    part, f = amplifier(0.95, 0.005, 0.98), np.linspace(0, 10e9, 101)
    assert instability(part.sample(f)) > 1
    (result,) = run_benches(part.sample(f), part, load_benches(["diode"]))
    assert (result.comparisons[-1].against, result.comparisons[-1].status) == ("stability", "passed")
    assert result.status != "failed"


@given(st.integers(0, 999))
def test_loads_called_safe_leave_the_true_part_stable(seed):
    part, loads = random_model(seed, pairs=1, gain=2), [Termination(5, 1e-9), Termination(1e3, diode="pair")]
    found = safe_loads(part.sample(np.r_[0, np.geomspace(1e6, 1e13, 1500)]), loads)
    assert found is None or closed_loop_poles(part, found[0]).real.max() < 0


def test_a_part_that_oscillates_with_any_mismatch_is_spared():
    negative = constant_model([[30]])
    assert "does not show such loads to be safe" in run(negative, negative, "mismatch")["mismatch"].reason


@pytest.mark.parametrize("gigahertz", [1e-2, 1e-7])
def test_a_reflection_above_one_at_dc_fails_the_bias_tees_however_slowly_it_grows(gigahertz):
    model = with_input_pole(amplifier(), -gigahertz * GHZ + 0j, 1.0)
    stability = run(amplifier(), model, "bias-tee")["bias-tee"].comparisons[1]
    assert stability.status == "failed"
    assert "the model runs away" in stability.note


def test_a_reflection_above_one_beyond_the_band_fails_the_long_run():
    model = with_input_pole(amplifier(), GHZ * (50j - 0.1), 1.0)
    assert "oscillates at 50" in run(amplifier(), model, "long-run")["long-run"].reason


@pytest.mark.parametrize("simulator", ["ngspice", "gnucap", "vacask"])
def test_bias_tees_in_a_simulator(simulator):
    program(simulator)
    result = run(amplifier(), amplifier(), "bias-tee", runs=simulations(amplifier(), names=[simulator]))["bias-tee"]
    assert [comparison.status for comparison in result.comparisons] == ["passed"] * 3


def test_the_poles_of_a_negative_resistance_in_a_series_resonator():
    ohms = -20
    device = constant_model([[(ohms - 50) / (ohms + 50)]])
    poles = closed_loop_poles(device, [Termination(5, inductance=1e-9, capacitance=1e-12)])
    expected = np.roots([ohms * 1e-9 * 1e-12, 1e-9 + ohms * 5 * 1e-12, ohms + 5])
    assert np.sort_complex(poles) == pytest.approx(np.sort_complex(expected), rel=1e-6)


@given(st.integers(0, 999))
def test_closed_loop_poles_are_where_the_loop_gain_is_one(seed):
    model = random_model(seed, pairs=1, gain=3)
    loads = [Termination(1e3, 1e-8, 1e-11, capacitor_resistance=50), Termination(np.inf, capacitance=1e-12)]
    a, b, c, d = model.state_space()
    for pole in closed_loop_poles(model, loads):
        s = c @ np.linalg.solve(pole * np.eye(len(a)) - a, b) + d
        reflections = at_frequencies(loads, model.z0, np.array([pole / (2j * np.pi)]))[0]
        assert abs(np.linalg.eigvals(s * reflections) - 1).min() < 1e-4
