"""Devices with closed forms, swept as people sweep them."""

import fitting_support as make
import numpy as np
import pytest
import skrf
from fitting_support import dense_sigma, fitted, noisy, rms

CLEAN = {
    "lossless low-pass with DC": (np.linspace(0, 10e9, 301), make.butterworth),
    "twelve points": (np.linspace(1e8, 6e9, 12), make.butterworth),
    "narrow lossless band-pass": (np.linspace(9.5e9, 10.5e9, 201), lambda f: make.butterworth(f, 5, 1e10, 0.02)),
    "band-pass swept from DC": (np.linspace(0, 20e9, 2001), lambda f: make.butterworth(f, 3, 1e10, 0.02)),
    "lossless line": (np.linspace(0, 10e9, 501), make.lossless_line),
    "narrow band far from DC": (np.linspace(76e9, 81e9, 101), lambda f: make.trace(f, 1e-10)),
    "a metre of cable": (np.linspace(1e7, 6e9, 600), lambda f: make.trace(f, 5e-9, 51.0)),
    "logarithmic": (np.geomspace(1e4, 1e10, 301), make.trace),
    "ideal through": (np.linspace(0, 1e9, 21), lambda f: make.scattering(make.series(0j * f))),
    "short": (np.linspace(1e6, 1e9, 21), lambda f: np.full((len(f), 1, 1), -1.0)),
    "matched load": (np.linspace(0, 1e9, 21), lambda f: np.zeros((len(f), 1, 1))),
}


@pytest.mark.parametrize("name", CLEAN)
def test_clean_data_is_met_on_and_between_its_samples(name):
    f, device = CLEAN[name]
    result = fitted(f, device(f))
    between = (f[1:] + f[:-1]) / 2
    assert result.passed and result.fit.stop == "tolerance"
    assert rms(result.model.evaluate(f) - device(f)) <= 1e-3
    assert rms(result.model.evaluate(between) - device(between)) <= 1.5e-3
    assert result.fit.passivity.test.endswith("hamiltonian")
    assert dense_sigma(result.model, f[-1]) <= 1 + 1e-9
    assert result.model.reciprocal


@pytest.mark.parametrize(("points", "noise"), [(10_000, 3e-3), (1000, 1e-2), (100, 1e-2)])
def test_noise_is_not_chased(points, noise):
    f = np.linspace(1e7, 10e9, points)
    result = fitted(f, noisy(make.trace(f), noise))
    between = (f[1:] + f[:-1]) / 2
    assert result.fit.stop == "noise"
    assert result.model.order <= fitted(f, make.trace(f)).model.order + 4
    assert rms(result.model.evaluate(between) - make.trace(between)) < 0.6 * noise
    assert "noise" in result.fit.stop_clause and not any("misses" in warning for warning in result.warnings)


def test_an_undersampled_sweep_is_named():
    f = np.linspace(0, 10e9, 31)
    result = fitted(f, make.trace(f, 2e-9, 65.0))
    assert result.fit.stop == "undersampled"
    assert "too coarse" in result.failures[0]


@pytest.mark.parametrize("f", [np.linspace(0, 10e9, 61), np.geomspace(1e4, 1e10, 401)], ids=["even", "log"])
def test_a_coarse_sweep_that_can_be_fitted_is_and_says_that_it_is_coarse(f):
    result = fitted(f, make.trace(f, 1.3e-9, 35.0))
    assert result.error < 5e-3
    assert any("coarse" in warning for warning in result.warnings)


@pytest.mark.parametrize("f", [np.linspace(0, 20e9, 101), np.geomspace(1e7, 2e10, 60), np.linspace(1e9, 12e9, 12)])
def test_an_inductor_keeps_its_q(f):
    def q(s):
        y = skrf.network.s2y(s[f > 0])[:, 0, 0]
        return abs(y.imag / y.real)

    data = make.spiral(f)
    result = fitted(f, data)
    error = abs(q(result.model.evaluate(f)) / q(data) - 1)[q(data) > 1].max()
    assert error < 0.01
    assert result.accuracy.q >= 0.99 * error


@pytest.mark.parametrize("z0", [0.1, 50.0])
def test_a_power_rail_keeps_its_milliohms(z0):
    f = np.geomspace(10, 1e9, 321)
    z = make.rail_impedance(f)
    data = ((z - z0) / (z + z0))[:, None, None]

    def worst(**options):
        s = fitted(f, data, z0, **options).model.evaluate(f)[:, 0, 0]
        return abs(z0 * (1 + s) / (1 - s) / z - 1).max()

    assert worst() < 0.02
    assert z0 < 1 or worst(weighting="uniform") > 0.1


def test_a_passive_part_measured_above_one_is_made_passive():
    f = np.linspace(1e7, 10e9, 500)
    data = make.trace(f) * (1 + 0.14 * make.butterworth(f, 1, 3e9, 0.2)[:, 1:, :1])
    assert 1.05 < np.linalg.svd(data, compute_uv=False).max() < 1.15
    result = fitted(f, data, tolerance=1e-3)
    assert not result.fit.active and result.fit.stop == "nonpassive"
    assert dense_sigma(result.model, f[-1]) <= 1 + 1e-9
    assert fitted(f, data, device="active").error < 1e-3


@pytest.mark.parametrize("gain", [[[0.5, 0.01], [10, 0.5]], [[3, 0.1], [0.1, 0.2]]], ids=["amplifier", "reflection"])
def test_gain_is_recognised_kept_and_announced(gain):
    f = np.linspace(1e8, 10e9, 201)
    data = make.butterworth(f, 3) * np.array(gain)
    result = fitted(f, data)
    assert result.passed and result.fit.active and result.error < 1e-3
    assert not result.fit.passivity.passive and result.model.provenance["passive"] is False
    assert any("has gain" in warning for warning in result.warnings) == bool(result.fit.stability.conditional_bands)
    assert dense_sigma(fitted(f, data, device="passive", force=True).model, f[-1]) <= 1 + 1e-9


def test_one_wild_sample_is_not_gain():
    f = np.linspace(1e8, 10e9, 401)
    data = make.trace(f)
    data[200, 1, 0] *= 1.8
    assert not fitted(f, data, force=True).fit.active


def test_an_isolator_stays_one_way_and_noise_does_not_break_reciprocity():
    f = np.linspace(1e9, 3e9, 201)
    isolator = fitted(f, make.trace(f) * np.array([[1, 0.03], [0.95, 1]]))
    assert isolator.error < 1e-3 and not isolator.model.reciprocal
    assert fitted(f, noisy(make.trace(f), 3e-3)).model.reciprocal


def test_noncausal_data_is_repaired_or_refused_before_the_fit():
    f = np.linspace(0, 10e9, 1001)
    bumped = make.trace(f)
    bumped[:, 0, 0] += 0.1 * np.exp(-(((f - 4e9) / 2e8) ** 2))
    repaired = fitted(f, bumped)
    assert repaired.repair and repaired.passed and repaired.fit.stop == "noncausal"
    assert fitted(f, bumped, repair=False).repair is None
    refused = fitted(f, make.trace(f).conj())
    assert refused.fit is None and "--max-error" in refused.failures[0]
