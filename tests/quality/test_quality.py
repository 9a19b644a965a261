import json

import causal_cases as cases
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from causalfit.causality import check
from causalfit.errors import InputError
from causalfit.options import Gates
from causalfit.quality.gate import failures
from causalfit.quality.noise import noise_level
from causalfit.quality.summary import measure

F = cases.EVEN


@given(st.sampled_from(list(cases.GRIDS)), st.floats(-5, -1), st.integers(0, 1000))
def test_noise_is_measured_on_any_grid(grid, exponent, seed):
    noisy = cases.with_noise(cases.trace(cases.GRIDS[grid]), 10**exponent, seed)
    assert np.allclose(noise_level(noisy), 10**exponent, rtol=0.25, atol=0)


@pytest.mark.parametrize("points", [61, 201, 1001])
def test_a_long_delay_is_not_taken_for_noise(points):
    assert noise_level(cases.trace(np.linspace(0, 10e9, points), 0.3))[1, 0] < 1e-3


def test_passivity_and_reciprocity():
    clean = measure(cases.tee(F))
    assert clean.passive
    assert clean.reciprocal
    faulty = measure(cases.with_bump(cases.two_port(F, 0 * F, 0 * F + 0.9), 0.3, entry=(1, 0)))
    assert (faulty.passive, faulty.reciprocal) == (False, False)
    assert (faulty.singular_value, faulty.singular_value_frequency, faulty.asymmetry) == pytest.approx((1.2, 5e9, 0.3))


@pytest.mark.parametrize(("delay", "adequate"), [(2e-9, True), (20e-9, False)])
def test_points_per_turn_of_a_delay(delay, adequate):
    sampling = measure(cases.one_port(F, np.exp(-cases.laplace(F) * delay))).sampling
    assert sampling.points_per_turn == pytest.approx(1 / (delay * F[1]))
    assert (sampling.adequate, sampling.longest_delay) == (adequate, pytest.approx(50e-9))


def test_ieee_370_scores_come_only_on_request():
    quality = measure(cases.trace(F))
    assert quality.to_dict()["ieee370"] is None
    assert quality.to_dict(ieee370=True)["ieee370"]["passivity"] == 100
    assert measure(cases.conjugated(cases.trace(F))).ieee370["causality"] < 20 < quality.ieee370["causality"]


@pytest.mark.parametrize("points", [1, 2, 3, 12])
def test_tiny_one_ports_give_strict_json(points):
    report = measure(cases.one_port(F[:points], np.zeros(points))).to_dict(ieee370=True)
    assert json.loads(json.dumps(report, allow_nan=False))["ieee370"]["reciprocity"] is None


def failed(samples, **limits):
    result = check(samples)
    return failures(Gates(**limits), result.verdict, result.summary, measure(samples))


@pytest.mark.parametrize(
    ("limit", "word"),
    [
        ({"causality": True}, "noncausal"),
        ({"max_singular_value": 1.01}, "passivity"),
        ({"max_asymmetry": 0.01}, "reciprocity"),
        ({"min_ieee370_passivity": 99}, "IEEE 370 passivity"),
        ({"min_ieee370_reciprocity": 99}, "IEEE 370 reciprocity"),
        ({"min_ieee370_causality": 99}, "IEEE 370 causality"),
    ],
)
def test_each_gate_fails_alone_and_passes_clean_data(limit, word):
    clean = cases.two_port(F, 0 * F, np.exp(-cases.laplace(F) * 0.2e-9))
    (sentence,) = failed(cases.with_bump(clean, 0.5, entry=(1, 0)), **({"causality": False} | limit))
    assert sentence.startswith(word)
    assert failed(clean, **limit) == ()


def test_only_strict_fails_an_inconclusive_verdict():
    assert failed(cases.trace(F[::50])) == ()
    assert failed(cases.trace(F[::50]), strict=True)[0].startswith("inconclusive")


@pytest.mark.parametrize(
    "limit", [{"max_asymmetry": -1}, {"max_singular_value": np.nan}, {"min_ieee370_causality": 101}]
)
def test_impossible_limits_are_refused(limit):
    with pytest.raises(InputError):
        Gates(**limit)
