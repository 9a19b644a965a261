"""The proof of the stability limits, on models whose peak is known in closed form."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from causalfit.core.model import Model, Term
from causalfit.passivity.active.intervals import prove_limits
from causalfit.passivity.active.limits import Envelope, StabilityLimits

EDGES = np.array([0, 1e9])


def level_limits(gain):
    magnitudes = np.tile([[1, gain], [gain, 1]], (2, 1, 1))
    return StabilityLimits(Envelope(EDGES, np.ones(2)), Envelope(EDGES, magnitudes), (), 1.0, np.zeros(2, bool), False)


def with_feedback(loop_gain, q, centre):
    """S21 is 10 and S12 a resonance, so the scaled gain sqrt|S12 S21| peaks at sqrt(`loop_gain`)."""
    pole = centre * (-1 / (2 * q) + 1j * np.sqrt(1 - 1 / (4 * q**2)))
    residue = loop_gain / 10 * centre / q * pole / (2j * pole.imag)
    return Model([pole], [[[0, residue], [0, 0]]], [[0, 0], [10.0, 0]], 50.0)


@given(st.sampled_from([0.6, 30, 1e5]), st.floats(3, 13), st.sampled_from([-1e-2, -1e-6, 1e-6, 1e-2]))
def test_a_loop_gain_is_proven_exactly_up_to_one(q, decade, excess):
    proof, largest = prove_limits(with_feedback(1 + excess, q, 10**decade), level_limits(11))
    assert proof.holds == (excess < 0)
    assert bool(len(proof.violations)) == (excess > 0) == (largest > 1)


def test_too_much_gain_is_found_though_the_model_is_stable():
    assert not prove_limits(with_feedback(0.5, 3, 1e10), level_limits(9.99))[0].holds


@pytest.mark.parametrize(("echo", "holds"), [(0.39, True), (0.41, False)])
def test_delayed_feedback_adds_to_the_direct_somewhere(echo, holds):
    late = with_feedback(echo, 1, 1e10)
    model = replace(with_feedback(0.6, 1, 1e10), delayed=(Term(late.poles, late.residues, np.zeros((2, 2)), 3.3e-8),))
    assert prove_limits(model, level_limits(11))[0].holds == holds


def test_a_proof_that_runs_out_claims_nothing():
    assert not prove_limits(with_feedback(1 - 1e-9, 30, 1e10), level_limits(11), most_columns=1)[0].holds
