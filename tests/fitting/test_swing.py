"""Between two samples a model does nothing that its neighbours do not support."""

import fitting_support as make
import numpy as np
import pytest
from fitting_support import fitted, noisy

from causalfit import Model
from causalfit.fitting.finishing.candidate import Candidate
from causalfit.fitting.swing import measure_swing

F = np.linspace(1e8, 1e10, 100)


def resonance(centre, width, height):
    """A matched load, but for one resonance."""
    pole = 2 * np.pi * (-width + 1j * centre)
    return Model(np.array([pole]), np.full((1, 1, 1), -pole.real * height, complex), np.zeros((1, 1)), 50.0)


@pytest.mark.parametrize("share", [0.1, 0.5, 0.83])
def test_a_spike_that_no_sample_shows_is_measured(share):
    centre = F[40] + share * (F[41] - F[40])
    model, data = resonance(centre, 1e3, 0.7), noisy(np.zeros((len(F), 1, 1)), 1e-3)
    swing = measure_swing(model, F, data, abs(model.evaluate(F) - data)[:, 0, 0])
    assert swing.size == pytest.approx(0.7, abs=0.01) and swing.size > swing.limit
    assert swing.frequency == pytest.approx(centre) and not swing.grazed


def test_a_real_resonance_that_the_sweep_only_grazes_is_kept_and_named():
    truth = resonance(F[40] + 4e7, 5e6, 0.9)
    result = fitted(F, noisy(truth.evaluate(F), 1e-4))
    assert result.passed and abs(result.model.evaluate(F[40] + 4e7)[0, 0, 0]) == pytest.approx(0.9, abs=0.05)
    assert any("grazes a resonance at 4.14 GHz" in warning for warning in result.warnings)


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("fault", ["outliers", "drift", "step"])
def test_faults_of_a_measurement_become_no_resonances(fault, seed):
    f, rng = np.linspace(5e7, 6e9, 201), np.random.default_rng(seed)
    data = noisy(0.3 * make.trace(f, 2e-10), 3e-4, seed)
    if fault == "outliers":
        data[rng.integers(len(f), size=5)] += 0.01 * np.exp(2j * np.pi * rng.random((5, 1, 1)))
    elif fault == "drift":
        data += np.cumsum(noisy(0 * data, 3e-4, seed + 10), axis=0)
    else:
        data[rng.integers(50, 150) :, 0, 0] += 0.01
    result = fitted(f, data)
    dense = np.r_[np.linspace(f[0], f[-1], 4001), np.clip(result.model.poles.imag / (2 * np.pi), f[0], f[-1])]
    assert result.passed and abs(result.model.evaluate(dense) - 0.3 * make.trace(dense, 2e-10)).max() < 0.03


def test_a_swing_past_its_limit_fails_the_gate(monkeypatch):
    monkeypatch.setattr("causalfit.fitting.policy.SWING_OF_SIZE", -1.0)
    assert any("between two samples" in failure for failure in fitted(F, make.trace(F)).failures)


def test_a_fit_that_fails_a_gate_gives_way_to_another_order_and_is_kept_if_none_passes(monkeypatch):
    """A gate on the order stands in for a swing, which no data brings about reliably."""
    data = make.trace(F, 0.3e-9, 60)
    first = fitted(F, data).model.order
    monkeypatch.setattr(Candidate, "passes", property(lambda candidate: candidate.model.order != first))
    assert fitted(F, data).model.order != first
    monkeypatch.setattr(Candidate, "passes", False)
    assert fitted(F, data).model.order == first


@pytest.mark.parametrize("seed", range(3))
def test_a_lane_whose_echoes_the_sweep_aliases_still_gets_a_model(seed):
    """Steps of 100 MHz resolve its delay of 3 ns, but not the echoes that return after 6 ns and more."""
    f, pads = np.linspace(0, 3e10, 301), np.random.default_rng(seed).uniform(1e-13, 2e-13, 2)
    near, far = (make.shunt(make.laplace(f) * farads) for farads in pads)
    result = fitted(f, make.scattering(near @ make.trace_chain(f, 3e-9, 46.0) @ far))
    assert result.passed and result.accuracy.swing.size <= result.accuracy.swing.limit
