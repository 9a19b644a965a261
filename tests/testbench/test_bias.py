"""A bias through a high resistance: leakage, and operating points."""

import math
from dataclasses import replace

import numpy as np
import pytest
from circuit_support import constant_model, ideal_line, random_model, series_capacitor
from support import program

from causalfit.core.references import renormalise
from causalfit.netlist import render
from causalfit.testbench.bench import load_benches
from causalfit.testbench.bias import held_voltages
from causalfit.testbench.runner import run_benches
from causalfit.testbench.simulation.netlists import Netlist
from causalfit.testbench.simulation.selection import device_simulations, simulations

F = np.linspace(0, 10e9, 101)
PAIR = constant_model(np.kron(np.eye(2), [[0.004, 0.996], [0.996, 0.004]]))


def bias(samples, model, runs=(), **options):
    return run_benches(samples, model, load_benches(["bias"]), runs, **options)[0]


def leaking(model, siemens):
    """With this conductance from each open port to ground, as passivity enforcement leaves a trace of."""
    kept = 1 - 100 * siemens
    return replace(model, residues=model.residues * kept, constant=model.constant * kept)


def test_held_voltages_are_those_of_the_resistor_network():
    conductances, z0 = np.array([[3e-6, -1e-6], [-1e-6, 1e-6]]), np.array([50, 0.1])
    s = renormalise(np.linalg.solve(np.eye(2) + 50 * conductances, np.eye(2) - 50 * conductances), 50, z0)
    for ohms in (np.array([1e6, 2e5]), np.array([1e6, math.inf])):
        expected = np.linalg.solve(conductances + np.diag(1 / ohms), np.diag(1 / ohms))
        assert held_voltages(s, z0, ohms) == pytest.approx(expected, abs=1e-6)


@pytest.mark.parametrize("true", [series_capacitor(1e-12), PAIR], ids=["capacitor", "pair"])
def test_a_leak_that_no_edge_shows_fails(true):
    samples = true.sample(F)
    assert bias(samples, leaking(true, 1e-9)).status == "passed"
    step, held = run_benches(samples, leaking(true, 1e-7), load_benches(["step", "bias"]))
    assert (step.status, held.status) == ("passed", "failed")
    assert "1 V on port" in held.reason


def test_without_a_dc_sample_the_low_end_of_the_sweep_is_the_reference():
    true = series_capacitor(1e-9)
    samples = true.sample(np.geomspace(1e5, 1e9, 201))
    assert bias(samples, true).status == "passed"
    # A slow pole, two decades below the data, lets the bias through.
    leak = np.array([[[-1, 1], [1, -1]]]) * 1e-3 * 6e3
    leaky = replace(true, poles=np.r_[true.poles, -6e3], residues=np.concatenate([true.residues, leak]))
    assert abs(leaky.evaluate(samples.f) - samples.s).max() < 1e-4
    assert "inferred" in bias(samples, leaky).reason
    assert bias(samples, leaky).status == "failed"


def test_a_pass_says_that_the_inferred_circuit_itself_was_not_checked():
    true = series_capacitor(1e-9)
    assert "not itself checked" in bias(true.sample(np.geomspace(1e5, 1e9, 201)), true).comparisons[0].note


def test_samples_that_have_levelled_off_judge_the_model_without_any_inference():
    samples = PAIR.sample(np.geomspace(1e5, 1e9, 201))
    step = (np.eye(4) - PAIR.constant)[None]
    blocked = replace(PAIR, poles=np.array([-1.0 + 0j]), residues=step.astype(complex))
    assert bias(samples, PAIR).comparisons[-1].against == "first samples" and bias(samples, PAIR).status == "passed"
    wrong = bias(samples, blocked).comparisons[-1]
    assert wrong.status == "failed" and "has levelled off at" in wrong.note
    stated = bias(samples, replace(blocked, provenance={"options": {"dc_paths": "none"}}))
    assert stated.status == "passed" and "as stated" in stated.comparisons[-1].note


@pytest.mark.parametrize("farads", [1e-9, 1e-5, 1e-3])
def test_a_capacitors_tail_is_not_level_however_faint(farads):
    true = series_capacitor(farads)
    assert [one.against for one in bias(true.sample(np.geomspace(1e5, 1e9, 201)), true).comparisons] == ["data"]


def test_stated_paths_are_the_reference_where_the_data_cannot_tell():
    model = random_model(0)
    samples = model.sample(np.linspace(4e9, 6e9, 101))
    assert bias(samples, model).word == "undecided"
    assert bias(samples, replace(model, provenance={"options": {"dc_paths": "none"}})).status == "failed"


def test_a_dc_solution_that_the_fit_was_given_is_asked_for():
    model = replace(series_capacitor(1e-9), provenance={"dc_sample": True})
    samples = model.sample(F[1:])
    assert bias(samples, model).word == "undecided"
    assert "--dc" in bias(samples, model).reason
    assert bias(samples, model, dc=model.sample([0.0])).status == "passed"
    assert bias(samples, model, dc=constant_model([[0, 1], [1, 0]]).sample([0.0])).status == "failed"


@pytest.mark.parametrize("simulator", ["ngspice", "gnucap", "vacask"])
@pytest.mark.parametrize(
    "true", [series_capacitor(220e-6), constant_model(np.eye(2)), PAIR], ids=["blocked", "unconnected", "floating-net"]
)
def test_operating_points_converge_with_blocked_and_floating_ports(true, simulator):
    program(simulator)
    model = leaking(true, 1e-11)
    runs = simulations(model, names=[simulator]) + device_simulations(model, names=[simulator])[0]
    result = bias(true.sample(F), model, runs)
    assert [comparison.status for comparison in result.comparisons] == ["passed"] * (1 + len(runs)), result


@pytest.mark.parametrize("simulator", ["ngspice", "gnucap", "vacask"])
def test_a_simulators_gmin_is_not_taken_for_a_leak_of_a_power_rail(simulator):
    program(simulator)
    rail = replace(leaking(constant_model([[0.01, 0.99], [0.99, 0.01]]), 1e-11), z0=np.full(2, 0.1))
    assert bias(rail.sample(F), rail, simulations(rail, names=[simulator])).comparisons[1].status == "passed"


def test_a_netlist_that_leaks_where_its_model_does_not_fails():
    program("ngspice")
    model = leaking(series_capacitor(1e-9), 1e-11)
    runs = simulations(model, [Netlist.parse(render(leaking(model, 1e-8)), "spice", 2)], ["ngspice"])
    assert [comparison.status for comparison in bias(model.sample(F), model, runs).comparisons] == ["passed", "failed"]


def test_gnucap_is_spared_the_operating_point_of_a_delay_line():
    program("gnucap")
    line = ideal_line(1e-9)
    result = bias(line.sample(F), line, simulations(line, names=["gnucap"]))
    assert "pass nothing at DC" in result.comparisons[1].note
