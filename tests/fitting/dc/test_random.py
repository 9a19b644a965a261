"""Circuits of no fixed kind, against nodal analysis."""

import numpy as np
import pytest
from dc_parts import circuit, leakage
from fitting_support import fitted
from hypothesis import given, settings
from hypothesis import strategies as st
from random_circuits import F, RandomCircuit, as_paths, voltage_ratios

seeds = st.integers(0, 100_000)


def sampled(part, seed):
    return part.measured(F, seed) if seed % 2 else part.scattering(F)


def floats(matrix, nets):
    return all(leakage(matrix, ports) < 1e-10 for ports, grounded in nets.items() if not grounded)


@st.composite
def wirings(draw, ports):
    labels = np.array(draw(st.lists(st.integers(0, ports - 1), min_size=ports, max_size=ports)))
    return {tuple(np.flatnonzero(labels == label).tolist()): draw(st.booleans()) for label in dict.fromkeys(labels)}


def test_nearly_all_are_right_and_sure_and_hardly_any_wrong_in_silence():
    right, sure = np.zeros((2, 150), bool)
    for seed in range(len(right)):
        part = RandomCircuit.of(seed)
        found = circuit(F, sampled(part, seed))
        right[seed] = floats(found.matrix, part.nets) and abs(found.matrix - part.dc).max() < 0.1
        sure[seed] = found.origin == "inferred"
    assert right.mean() >= 0.95 and sure.mean() >= 0.85 and (right | ~sure).mean() >= 0.98


@given(seeds, st.sampled_from([1e3, 1e5, 3e5]))
def test_no_voltage_is_raised_or_inverted_however_little_the_sweep_shows(seed, lowest_corner):
    ratios = voltage_ratios(circuit(F, sampled(RandomCircuit.of(seed, lowest_corner), seed)).matrix)
    assert ratios.min() > -1e-5 and ratios.max() < 1 + 1e-5


@given(seeds, st.data())
def test_any_stated_paths_give_a_network_of_resistors_with_just_those(seed, data):
    part = RandomCircuit.of(seed, 1e4)
    nets = data.draw(wirings(part.ports))
    found = circuit(F, sampled(part, seed), paths=as_paths(nets))
    ratios = voltage_ratios(found.matrix)
    assert ratios.min() > -1e-5 and ratios.max() < 1 + 1e-5 and floats(found.matrix, nets)
    assert {net.ports: net.ground is not None for net in found.nets} == nets
    for ports, grounded in nets.items():
        assert leakage(found.matrix, ports) > 1e-8 if grounded else found.matrix[np.ix_(ports, ports)][0, 1:].all()
        assert not np.delete(found.matrix[list(ports)], ports, axis=1).any()


@settings(max_examples=20)
@given(seeds, st.data())
def test_the_model_meets_any_stated_paths_and_still_fits_the_band(seed, data):
    part = RandomCircuit.of(seed, 1e4)
    nets = data.draw(wirings(part.ports))
    result = fitted(F, part.scattering(F), dc_paths=as_paths(nets))
    assert result.passed and result.error < 1e-3
    assert abs(result.model.evaluate(0.0)[0] - result.dc.matrix).max() < 1e-8


@pytest.mark.parametrize("seed", range(12))
def test_a_true_dc_sample_far_below_the_sweep_is_met_and_passes(seed):
    part = RandomCircuit.of(seed, 1e3)
    result = fitted(np.r_[0, F], np.r_[part.dc[None], part.scattering(F)])
    assert result.passed and result.error < 1e-3
    assert abs(result.model.evaluate(0.0)[0] - part.dc).max() < 1e-6
