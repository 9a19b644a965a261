"""No model passes, and no line reads well, while the impedances that matter are wrong or unknown."""

import fitting_support as make
import numpy as np
import pytest
from fitting_support import fitted, noisy

from causalfit.report.measurements import immittance_line

F = np.geomspace(1e3, 1e9, 301)


def rail(f=F):
    return make.from_impedance(make.rail_impedance(f)[:, None, None], 50.0)


def impedance_error(model, f):
    s = model.evaluate(f)[:, 0, 0]
    return abs(50 * (1 + s) / (1 - s) / make.rail_impedance(f) - 1).max()


@pytest.mark.parametrize("order", [1, 2, 3])
def test_a_rail_whose_impedance_is_grossly_wrong_fails_though_s_is_close(order):
    result = fitted(F, rail(), order=order)
    assert result.error < 0.05 and impedance_error(result.model, F) > 0.5
    assert any("off where the data resolves it" in failure for failure in result.failures)


@pytest.mark.parametrize("options", [{"weighting": "uniform"}, {"tolerance": 1e-2}], ids=str)
def test_with_those_goals_set_aside_it_passes_with_a_warning(options):
    result = fitted(F, rail(), order=2, **options)
    assert result.passed and any("off where the data resolves it" in warning for warning in result.warnings)


def test_a_line_is_not_gated_at_resonances_that_any_load_damps():
    f = np.linspace(2e7, 1e10, 500)
    result = fitted(f, make.trace(f, 1e-9), order=28)
    assert result.accuracy.impedance > 0.5 and result.passed


@pytest.mark.parametrize("noise", [1e-6, 1e-5, 1e-3])
def test_values_lost_in_noise_are_counted_beside_the_error(noise):
    result = fitted(F, noisy(rail(), noise))
    # An error dS is one of 25 dS ohms, and a value counts if 1% of it stands clear of the peaks of that.
    hidden = np.mean(0.01 * abs(make.rail_impedance(F)) < 25 * 3 * noise)
    assert result.accuracy.unresolved["impedance"] == pytest.approx(hidden, abs=0.15)
    assert "unresolved" in immittance_line(result.accuracy).partition("Zii")[2]
    assert any("hide" in warning for warning in result.warnings) == (hidden > 0.5)
    assert result.accuracy.to_dict()["unresolved"] == result.accuracy.unresolved


@pytest.mark.parametrize("seed", range(3))
def test_close_resonances_do_not_pass_for_noise(seed):
    f = np.geomspace(1e3, 1e9, 201)
    z = make.rail_network(f, 10 ** np.random.default_rng(seed).uniform(-8, -5, 4))
    result = fitted(f, make.from_impedance(z, 50.0))
    s = result.model.evaluate(f)
    error = abs(np.einsum("kii->ki", 50 * np.linalg.solve(np.eye(4) - s, np.eye(4) + s) / z) - 1).max()
    assert error < 0.03 and result.accuracy.impedance == pytest.approx(error, rel=0.05)
