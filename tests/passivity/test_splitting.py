import numpy as np
import pytest
from fitting_support import dense_sigma, fitted, random_model, rms

F = np.linspace(0, 10e9, 121)


@pytest.mark.parametrize("reciprocal", [True, False])
def test_splitting_makes_many_ports_passive_for_little_more_than_cuts_cost(monkeypatch, reciprocal):
    data = random_model(3, 18, 3, 1.05, reciprocal).evaluate(F)
    split = fitted(F, data, order=7, device="passive")
    monkeypatch.setattr("causalfit.passivity.policy.MANY_PORTS", 100)
    cut = fitted(F, data, order=7, device="passive")
    assert split.fit.passivity.passive and dense_sigma(split.model, F[-1]) <= 1 + 1e-9
    assert rms(split.model.evaluate(F) - cut.model.evaluate(F)) > 0 and split.error < 1.5 * cut.error
