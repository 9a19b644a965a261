from dataclasses import replace
from functools import partial

import numpy as np
import pytest
from fitting_support import random_model
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import brentq

from causalfit.core.certificate import PassivityCertificate
from causalfit.core.model import Model, Term
from causalfit.passivity import assessment, policy
from causalfit.passivity.aberth import structured_eigenvalues
from causalfit.passivity.assessment import assess, confirmed
from causalfit.passivity.hamiltonian import dense_eigenvalues
from causalfit.passivity.sampling import SigmaSweep, is_below, scan

models = st.tuples(st.integers(0, 10_000), st.integers(1, 4), st.integers(1, 5))
polished = partial(structured_eigenvalues, tolerance=1e-7)


def resonance(peak, q, centre=1e10):
    """peak (s w/q) / (s^2 + s w/q + w^2), whose magnitude is largest, and equal to `peak`, at w."""
    pole = centre * (-1 / (2 * q) + 1j * np.sqrt(1 - 1 / (4 * q**2)))
    residue = peak * centre / q * pole / (2j * pole.imag)
    return Model([pole], [[[residue]]], [[0.0]], 50.0)


@pytest.mark.parametrize("q", [0.6, 10, 1e5])
@pytest.mark.parametrize("excess", [-1e-2, -1e-7, 1e-7, 1e-2])
def test_a_resonance_is_passive_exactly_up_to_one(q, excess):
    assert assess(resonance(1 + excess, q))[0].passive == (excess < 0)


@given(models, st.booleans(), st.booleans())
def test_the_hamiltonian_alone_finds_what_sampling_misses(shape, reciprocal, structured):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(assessment, "scan", lambda *_: SigmaSweep(np.zeros(1), np.zeros(1), False))
        patch.setattr(policy, "STRUCTURED_FROM", 0 if structured else 10_000)
        over, under = (assess(random_model(*shape, peak, reciprocal))[0] for peak in (1.0001, 0.995))
    assert not over.passive and under.passive
    symmetric = reciprocal or shape[1] == 1
    assert under.test == ("structured " if structured else "half-size " * symmetric) + "hamiltonian"


@given(models, st.booleans())
def test_sampling_alone_bounds_the_peak(shape, reciprocal):
    assert scan(random_model(*shape, 0.995, reciprocal), 1.0, 100_000).bounded
    over = scan(random_model(*shape, 1.00001, reciprocal), 1.0, 100_000)
    assert not over.bounded and over.sigma.max() > 1


@given(models, st.booleans())
def test_factorisations_in_place_of_singular_values_give_the_same_verdicts(shape, reciprocal):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(policy, "MANY_PORTS", 0)
        for peak in (0.995, 1.00001):
            model = random_model(*shape, peak, reciprocal)
            sweep = scan(model, 1.0, 100_000)
            assert (sweep.bounded, sweep.sigma.max() > 1) == (peak < 1, peak > 1)
            finite = np.isfinite(sweep.omega)
            true = np.linalg.norm(model.evaluate(sweep.omega[finite] / (2 * np.pi)), 2, axis=(1, 2))
            np.testing.assert_allclose(sweep.sigma[finite], true, atol=1e-7)


@given(st.integers(0, 10_000), st.integers(1, 30), st.booleans())
def test_a_factorisation_exists_just_above_the_norm_and_not_below(seed, ports, symmetric):
    s = np.random.default_rng(seed).normal(size=(ports, ports, 2)) @ [1, 1j]
    s = s + s.T if symmetric else s
    norm = np.linalg.norm(s, 2)
    assert is_below(s, norm * (1 + 1e-11), symmetric) and not is_below(s, norm * (1 - 1e-11), symmetric)


def test_a_search_stops_at_the_first_proof_and_the_eigenvalues_confirm_or_overturn_it():
    quick, _ = assess(resonance(0.9, 10), confirm=False)
    assert (quick.passive, quick.test) == (True, "adaptive sampling")
    assert confirmed(resonance(0.9, 10), quick) == replace(quick, test="half-size hamiltonian")
    overturned = confirmed(resonance(1.01, 10), PassivityCertificate(True, "adaptive sampling", 0.9, 0.0))
    assert not overturned.passive and overturned.sigma == pytest.approx(1.01)


def test_the_worst_violation_is_reported_and_not_the_first():
    """Twenty peaks just above 1, and a higher one that falls between the first samples."""
    centres = 1e3 * 3.0 ** np.arange(21)
    parts = [resonance(1.001, 1e4, centre) for centre in centres[1:]]
    diagonal = np.array([np.diag([part.residues[0, 0, 0], 0]) for part in parts])
    pair = [resonance(0.6, 1e3, centres[0] * shift) for shift in (1, 1 + 3e-4)]
    f = centres[0] / (2 * np.pi) * np.linspace(0.999, 1.001, 20_001)
    height = abs(sum(part.evaluate(f) for part in pair)).max()
    others = np.array([np.diag([0, part.residues[0, 0, 0] * 1.002 / height]) for part in pair])
    model = Model([part.poles[0] for part in parts + pair], np.r_[diagonal, others], np.zeros((2, 2)), 50.0)
    certificate = model.passivity()
    assert certificate.sigma == pytest.approx(1.002, abs=3e-6)
    assert certificate.frequency == pytest.approx(f.mean(), rel=1e-3)


def test_sampling_that_runs_out_proves_nothing():
    all_pass = Model([-1e9], [[[2e9]]], [[-1.0]], 50.0)
    assert not scan(all_pass, 1 + 1e-10, 1000).bounded
    assert assess(all_pass)[0].passive


@pytest.mark.parametrize("solver", [dense_eigenvalues, polished])
def test_imaginary_eigenvalues_are_the_crossings(solver):
    model = resonance(1.5, 5)

    def over(omega):
        return abs(model.evaluate(omega / (2 * np.pi))[0, 0, 0]) - 1

    eigenvalues = solver(model, 1.0)
    assert abs(eigenvalues.real).max() < 1e-6 * 1e10
    expected = [brentq(over, 1e9, 1e10), brentq(over, 1e10, 1e11)]
    np.testing.assert_allclose(np.sort(abs(eigenvalues.imag)), expected, rtol=1e-8)


@given(models, st.booleans())
def test_the_structured_solver_agrees_with_the_dense_one(shape, reciprocal):
    model = random_model(*shape, 1.2, reciprocal)
    dense, structured = dense_eigenvalues(model, 1.0) ** 2, polished(model, 1.0) ** 2
    distances = abs(dense[:, None] - structured) / abs(dense[:, None])
    assert max(distances.min(axis=0).max(), distances.min(axis=1).max()) < 1e-6


def test_a_violation_ten_decades_below_the_highest_pole_is_found():
    slow, fast = resonance(1.001, 3, 1.0), resonance(0.5, 3, 1e10)
    both = Model(np.r_[slow.poles, fast.poles], np.r_[slow.residues, fast.residues], [[0.0]], 50.0)
    eigenvalues = dense_eigenvalues(both, 1.0)
    assert np.count_nonzero(abs(eigenvalues.real) < 1e-3 * abs(eigenvalues)) == 2
    assert assess(both)[0].frequency == pytest.approx(1 / (2 * np.pi), rel=0.05)


def test_gain_at_infinity_is_found():
    certificate, _ = assess(Model([-1e9], [[[-1e9]]], [[1.01]], 50.0))
    assert not certificate.passive and certificate.frequency is None


@pytest.mark.parametrize(("echo", "passive"), [(0.39, True), (0.41, False)])
def test_an_echo_adds_to_the_direct_wave_somewhere(echo, passive):
    late = resonance(echo, 1)
    model = replace(resonance(0.6, 1), delayed=(Term(late.poles, late.residues, late.constant, 3.3e-8),))
    certificate, _ = assess(model)
    assert (certificate.passive, certificate.test) == (passive, "adaptive sampling")


def test_delayed_constants_that_may_add_up_at_infinity_are_not_called_passive():
    nothing = np.empty((0, 1, 1))
    model = replace(resonance(0.01, 1), constant=[[0.6]], delayed=(Term([], nothing, [[0.6]], 1e-15),))
    assert not assess(model)[0].passive
