"""Around a lossless multiport the passive set is thin, and enforcement must still end soon, with DC held."""

import fitting_support as make
import numpy as np
import pytest
from fitting_support import dense_sigma, fitted

from causalfit.passivity.policy import MOST_ITERATIONS

F = np.linspace(1e7, 3e9, 150)


def ladder(ports):
    """Ideal coils from each port to the next, and a capacitor from each to ground."""
    rng, s, links = np.random.default_rng(ports), make.laplace(F)[:, None, None], np.diff(np.eye(ports), axis=0)
    y = s * np.diag(rng.uniform(5e-13, 2e-12, ports)) + (links.T / rng.uniform(2e-9, 8e-9, ports - 1)) @ links / s
    return -make.from_impedance(y, 1 / 50)


@pytest.mark.parametrize("ports", [3, 6, 9])
def test_an_ideal_ladder_is_made_passive_before_the_rounds_run_out(ports):
    result = fitted(F, ladder(ports))
    assert result.passed and result.error < 3e-3 and result.fit.enforcement_rounds < MOST_ITERATIONS
    assert dense_sigma(result.model, F[-1]) <= 1 + 1e-9
    assert abs(result.model.evaluate(0.0)[0] - result.dc.matrix).max() < 1e-8


def test_one_of_many_ports_goes_from_splitting_to_cuts_and_ends_passive():
    result = fitted(F, ladder(17))
    assert result.passed and result.error < 3e-3
    assert dense_sigma(result.model, F[-1]) <= 1 + 1e-9
