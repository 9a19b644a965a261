"""Models on the edge of passivity, whose largest singular value is known by construction."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import SHARED, needs_shared

import causalfit
from causalfit.core.model import Model
from causalfit.passivity import assessment, policy
from causalfit.passivity.assessment import assess
from causalfit.passivity.hamiltonian import dense_eigenvalues, verify
from causalfit.passivity.sampling import SigmaSweep


def planted(seed, ports, reciprocal, decades, loss, excess):
    """U diag(g) V, whose singular values are the |g|, and the frequency of the largest, 1 + `excess`.

    Each g but the first is an all-pass less `loss`. The first is (1 - loss) (s^2 + k w s / q + w^2) / (s^2 + w s / q
    + w^2) times an all-pass: its magnitude is 1 - loss at DC and infinity, and k times that at w.
    """
    rng = np.random.default_rng(seed)
    left = np.linalg.qr(rng.normal(size=(ports, ports)))[0]
    right = left.T if reciprocal else np.linalg.qr(rng.normal(size=(ports, ports)))[0]
    sizes = 1e11 * 10 ** (-decades * (rng.permutation(2 * ports) + rng.uniform(0.2, 0.8, 2 * ports)) / (2 * ports))
    pairs = sizes * np.exp(1j * np.arccos(-(10 ** rng.uniform(-3, -0.2, 2 * ports))))
    poles, residues = [], []
    for mode, own in enumerate(pairs.reshape(ports, 2)):
        zeros = -own.conj()
        if not mode:
            zeros[0] = np.roots([1, -2 * own[0].real * (1 + excess) / (1 - loss), abs(own[0]) ** 2])[0]
        every, zeros = np.r_[own, own.conj()], np.r_[zeros, zeros.conj()]
        for index, pole in enumerate(own):
            gain = (1 - loss) * np.prod(pole - zeros) / np.prod(pole - np.delete(every, index))
            poles.append(pole)
            residues.append(gain * np.outer(left[:, mode], right[mode]))
    residues, constant = np.array(residues), (1 - loss) * left @ right
    if reciprocal:
        residues, constant = (residues + residues.swapaxes(1, 2)) / 2, (constant + constant.T) / 2
    return Model(poles, residues, constant, 50.0), abs(pairs[0]) / (2 * np.pi)


shapes = st.tuples(
    st.integers(0, 10_000), st.integers(1, 4), st.booleans(), st.sampled_from([1, 4, 12]), st.sampled_from([1e-9, 1e-6])
)


def unaided(patch, structured):
    """No sampling before or after the eigenvalues."""
    patch.setattr(assessment, "scan", lambda *_: SigmaSweep(np.zeros(1), np.zeros(1), False))
    patch.setattr(policy, "STRUCTURED_FROM", 0 if structured else 10_000)


@settings(max_examples=60)
@given(shapes, st.sampled_from([1e-8, 1e-6, 1e-4]), st.booleans())
def test_a_planted_violation_is_found_by_the_eigenvalues_alone(shape, excess, structured):
    model, hertz = planted(*shape, excess)
    with pytest.MonkeyPatch.context() as patch:
        unaided(patch, structured)
        certificate = model.passivity()
    assert not certificate.passive
    assert certificate.sigma - 1 == pytest.approx(excess, rel=0.01)
    assert certificate.frequency == pytest.approx(hertz, rel=0.1)


@settings(max_examples=60)
@given(shapes, st.booleans())
def test_a_peak_just_below_one_is_proven_passive(shape, structured):
    with pytest.MonkeyPatch.context() as patch:
        unaided(patch, structured)
        certificate = planted(*shape, -1e-10)[0].passivity()
    assert certificate.passive and certificate.test.endswith("hamiltonian")


@given(shapes, st.sampled_from(["of a passive neighbour", "at the poles", "random"]))
def test_wrong_eigenvalues_never_prove_a_model_passive(shape, kind):
    model, _ = planted(*shape, 1e-8)
    every = np.repeat(np.r_[model.poles, model.poles.conj()], model.ports)
    wrong = {
        "of a passive neighbour": dense_eigenvalues(planted(*shape, -1e-10)[0], policy.PASSIVE_LEVEL),
        "at the poles": every,
        "random": every * np.random.default_rng(0).uniform(0.1, 10, len(every)),
    }[kind]
    assert not verify(model, wrong, policy.PASSIVE_LEVEL).bounded


def test_wrong_eigenvalues_do_not_decide_for_a_passive_model_either(monkeypatch):
    model = Model([-1e9], [[[1.9e9]]], [[-0.999]], 50.0)
    monkeypatch.setattr(assessment, "_solutions", lambda *_: [("hamiltonian", np.array([1e3 + 0j]))])
    certificate, _ = assess(model)
    assert (certificate.passive, certificate.test) == (True, "adaptive sampling")


@pytest.mark.parametrize("damping", [1e-3, 1e-12, 1e-30])
def test_repeated_idle_and_undamped_poles_are_assessed(damping):
    pole = 1e10 * (1j - damping)
    model = Model([pole, pole, -1e9], np.array([-pole.real, -pole.real, 0])[:, None, None] * 0.4, [[0.0]], 50.0)
    assert model.passivity().sigma == pytest.approx(0.8, abs=0.01)
    assert not replace(model, residues=1.3 * model.residues).passivity().passive


@needs_shared
def test_the_public_models_just_above_one_are_refused():
    certificates = [causalfit.load_model(path).passivity() for path in (SHARED / "not-passive").glob("*.json")]
    assert certificates and all(not one.passive and one.sigma > 1 + 1e-7 for one in certificates)
