"""Long channels and many ports."""

import fitting_support as make
import numpy as np
import pytest
from fitting_support import dense_sigma, fitted, rms

from causalfit import emit

F = np.linspace(0, 10e9, 1001)


def channel(f):
    pad = make.shunt(make.laplace(f) * 1e-13)
    return make.scattering(pad @ make.trace_chain(f, 4e-9, 53.0) @ pad)


@pytest.fixture(scope="module")
def delayed():
    return fitted(F, channel(F), delay=True)


def test_delays_need_a_quarter_of_the_poles(delayed):
    between = F[1:] - F[1] / 2
    assert rms(delayed.model.evaluate(between) - channel(between)) < 5e-3
    assert delayed.model.order <= fitted(F, channel(F)).model.order / 4
    assert delayed.accuracy.dc < 1e-8 and delayed.model.reciprocal


def test_nothing_crosses_before_the_delay(delayed):
    first = min(term.delay for term in delayed.model.terms if term.residues[:, 1, 0].any() or term.constant[1, 0])
    assert 3.7e-9 < first < 4.2e-9


def test_a_delayed_model_is_passive_by_sampling(delayed):
    assert delayed.fit.passivity.passive and delayed.fit.passivity.test == "adaptive sampling"
    assert dense_sigma(delayed.model, F[-1]) <= 1 + 1e-9


@pytest.mark.parametrize("f", [F[::2], F[1::2], F[400:], np.r_[np.geomspace(1e4, 9e7, 40), F[10::2]]], ids=len)
def test_a_lossless_line_with_delays_on_any_grid(f):
    result = fitted(f, make.lossless_line(f, 2e-9, 55.0), delay=True)
    assert result.model.delayed and result.error < 5e-3
    assert dense_sigma(result.model, f[-1]) <= 1 + 1e-9


def test_a_ringing_lossless_line_takes_few_poles_with_delays():
    f = F[::2]
    data = make.lossless_line(f, 2e-9, 150.0)
    result = fitted(f, data, delay=True)
    assert result.model.delayed and result.error < 5e-3
    assert result.model.order < fitted(f, data).model.order / 4


def plane(f, ports):
    """Thirty cavity modes between scattered ports, each behind its own via."""
    s, rng = make.laplace(f)[:, None], np.random.default_rng(ports)
    m, n = np.indices((6, 5)).reshape(2, -1)
    shapes = np.cos(np.pi * m * rng.random((ports, 1))) * np.cos(np.pi * n * rng.random((ports, 1)))
    centres = 6e9 * np.hypot(m, 1.3 * n)
    modes = s / (2e-9 * (s**2 + s * (0.03 * centres + 2e5) + centres**2))
    return (shapes * modes[:, None]) @ shapes.T + (1.5e-3 + s * 4e-11)[:, :, None] * np.eye(ports)


@pytest.mark.parametrize("ports", [14, 40])
def test_a_plane_with_many_ports_keeps_its_self_impedances(ports):
    f = np.linspace(1e7, 2e9, 200)
    result = fitted(f, make.from_impedance(plane(f, ports), 1.0), 1.0)
    between = f[1:] - f[0] / 2
    s, identity = result.model.evaluate(between), np.eye(ports)
    own = np.einsum("kii->ki", np.linalg.solve(identity - s, identity + s) / plane(between, ports))
    assert result.passed and abs(own - 1).max() < 0.02
    wide = np.r_[0, np.geomspace(1e4, 1e13, 700)]
    assert np.linalg.norm(result.model.evaluate(wide), 2, axis=(1, 2)).max() <= 1 + 1e-9


def test_a_lumped_part_gets_no_delays_and_says_so():
    result = fitted(F, make.spiral(F), delay=True)
    assert not result.model.delayed and any("no delays" in warning for warning in result.warnings)


def test_shared_resonances_give_low_rank_residues_and_a_small_netlist():
    f, ports = F[5::5], 24
    data = make.noisy(make.resonator_array(f, ports), 1e-5)
    result = fitted(f, data)
    ranks = [np.linalg.matrix_rank(residue, 1e-11 * abs(residue).max()) for residue in result.model.residues]
    assert result.error < 1e-3 and max(ranks) <= 2
    assert dense_sigma(result.model, f[-1]) <= 1 + 1e-9
    assert len(emit(result.model).splitlines()) < result.model.order * ports**2 / 3


def test_negligible_couplings_are_dropped():
    f = F[::5]
    apart = np.array([np.kron(np.eye(6), s) for s in make.trace(f, 1e-10)])
    result = fitted(f, make.noisy(apart, 1e-5))
    assert result.error < 1e-3
    assert np.count_nonzero(result.model.residues.any(axis=0)) == 6 * 4
    assert dense_sigma(result.model, f[-1]) <= 1 + 1e-9


@pytest.mark.parametrize("ohms", [0.0, 0.5, np.inf])
def test_a_long_line_with_a_lossless_dc_point_gets_an_algebraic_proof(ohms):
    data = make.trace(F, 9e-9, 53.0)
    if np.isinf(ohms):
        data = make.scattering(make.series(1 / (make.laplace(F) * 1e-10)) @ make.trace_chain(F, 9e-9, 53.0))
    data[0] = np.eye(2) if np.isinf(ohms) else make.scattering(make.series(np.array([ohms + 0j])))[0]
    assert fitted(F, data).fit.passivity.test.endswith("hamiltonian")
