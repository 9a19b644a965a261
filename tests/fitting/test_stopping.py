"""Why a fit stopped, on data whose floor is known by construction."""

import re

import fitting_support as make
import numpy as np
import pytest
from fitting_support import fitted, noisy

from causalfit.fitting import policy

F = np.linspace(1e9, 6e9, 601)


def rippled(f, echoes=(7e-9, 11e-9, 19e-9, 24e-9)):
    """A three-element part behind faint echoes from metres of test cable."""
    s = make.laplace(f)
    part = make.scattering(make.shunt(s * 4e-13) @ make.series(1.5 + s * 3e-9) @ make.shunt(s * 2e-13))
    return part + 8e-4 * np.exp(-s[:, None] * echoes).sum(axis=1)[:, None, None] * np.eye(2)


def test_the_search_stops_at_the_knee_and_a_tolerance_pursues_the_rest():
    default, pursued = fitted(F, rippled(F)), fitted(F, rippled(F), tolerance=1e-3)
    assert default.fit.stop == "knee" and default.model.order <= 20 and default.error < 2.5e-3
    assert re.search(r"\d+ poles", default.fit.stop_clause)
    assert pursued.fit.stop == "tolerance" and pursued.model.order > 3 * default.model.order


@pytest.mark.parametrize("work", [policy.REFINING_WORK, 0], ids=["refined", "unrefined, as many ports are"])
@pytest.mark.parametrize("tolerance", [7e-4, 8e-4])
def test_a_given_tolerance_is_met_where_passivity_takes_much_of_it(tolerance, work, monkeypatch):
    monkeypatch.setattr(policy, "REFINING_WORK", work)
    result = fitted(F[::3], rippled(F[::3], (2e-9, 3e-9)), tolerance=tolerance)
    assert result.passed and result.error <= tolerance


@pytest.mark.parametrize("noise", [2e-3, 2e-2])
@pytest.mark.parametrize("device", [make.trace, lambda f: np.zeros((len(f), 1, 1)), lambda f: 0.02 * make.trace(f)])
def test_noise_is_named_with_its_size_and_never_as_a_coarse_sweep(device, noise):
    fit = fitted(F, noisy(device(F), noise)).fit
    assert fit.stop == "noise"
    assert float(re.search(r"\((\S+) RMS", fit.stop_clause)[1]) == pytest.approx(noise, rel=0.25)


@pytest.mark.parametrize("options", [{"engine": "skrf", "max_order": 8}, {"max_order": 8}, {"order": 6}], ids=str)
def test_a_limit_on_the_order_is_not_blamed_on_the_data(options):
    fit = fitted(F, make.trace(F, 1e-9), force=True, **options).fit
    assert fit.stop == "order"


def test_relative_weighting_does_not_spoil_the_strong_entries():
    f = np.linspace(1e7, 8e9, 400)
    data = noisy(make.butterworth(f, 7, 1e9) * make.trace(f, 1e-10, 50)[:, 1:, :1], 1e-4)
    assert fitted(f, data, weighting="relative").error <= 1e-3


@pytest.mark.parametrize(
    ("data", "cause"),
    [(noisy(0.5 * make.trace(F), 0.1), "scatter"), (1.25 * make.trace(F), "passive data"), (None, "causal data")],
    ids=["noise", "gain", "advance"],
)
def test_data_that_its_floor_condemns_is_refused_without_a_fit(data, cause):
    f = F if data is not None else np.linspace(0, 6e9, 601)
    result = fitted(f, make.trace(f, 1e-9).conj() if data is None else data)
    assert result.fit is None and cause in result.failures[0]


@pytest.mark.parametrize("mount", [make.series, lambda z: make.shunt(1 / z)], ids=["series", "shunt"])
@pytest.mark.parametrize("element", ["1 mohm", "1 ohm", "1 Mohm", "L", "C"])
@pytest.mark.parametrize("f", [np.linspace(0, 5e9, 51), np.geomspace(1e3, 5e9, 51)], ids=["dc", "log"])
def test_every_ideal_element_gives_a_tiny_model(mount, element, f):
    s = make.laplace(f)
    z = {"1 mohm": 1e-3 + 0 * s, "1 ohm": 1 + 0 * s, "1 Mohm": 1e6 + 0 * s, "L": s * 2e-9, "C": 1 / (s * 1e-12)}
    result = fitted(f, make.scattering(mount(z[element])))
    assert result.passed and result.fit.stop == "tolerance" and result.model.order <= 3


@pytest.mark.parametrize("mount", [make.series, lambda z: make.shunt(1 / z)], ids=["series", "shunt"])
@pytest.mark.parametrize("lowest", [1e2, 1e3, 1e4])
@pytest.mark.parametrize("kind", "LC")
@pytest.mark.parametrize("size", [0.3, 1, 3])
def test_the_q_of_a_lossless_element_costs_no_poles(mount, lowest, kind, size):
    s = make.laplace(f := np.geomspace(lowest, 5e9, 51))
    result = fitted(f, make.scattering(mount(size * (s * 2e-9 if kind == "L" else 1 / (s * 1e-12)))))
    assert result.passed and result.model.order == 1
