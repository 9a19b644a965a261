"""The same part, swept a little differently, gives the same model."""

from functools import cache

import fitting_support as make
import numpy as np
import pytest
import skrf
from fitting_support import fitted, noisy, rms
from hypothesis import given, settings
from hypothesis import strategies as st

EVEN, LOGARITHMIC = np.linspace(2e7, 8e9, 400), np.geomspace(1e4, 1e9, 301)


def measured_cable(f):
    """Behind faint echoes that no small model follows, so that the error falls only slowly with the order."""
    echoes = np.exp(-make.laplace(f)[:, None] * [13e-9, 17e-9, 22e-9]) @ [1e-3, 7e-4, 5e-4]
    return noisy(0.98 * make.trace(f, 6e-10) + echoes[:, None, None] * np.eye(2), 3e-4, seed=1000)


def amplifier(f):
    return noisy(make.butterworth(f, 3) * np.array([[0.5, 0.01], [10, 0.5]]), 1e-4, seed=1000)


PARTS = {
    "trace": (EVEN, make.trace),
    "spiral": (EVEN, make.spiral),
    "lossless filter": (EVEN, make.butterworth),
    "coupled lines": (EVEN, lambda f: make.coupled_lines(f, 2e-10, 60, 45)),
    "measured cable": (EVEN, measured_cable),
    "amplifier": (EVEN, amplifier),
    "rail": (LOGARITHMIC, lambda f: make.from_impedance(make.rail_network(f, [1e-5, 4e-7]), 1.0)),
}
parts = st.sampled_from(sorted(PARTS))


@cache
def plain(name):
    f, device = PARTS[name]
    return f, device(f), fitted(f, device(f), 1.0 if name == "rail" else 50.0)


def assert_alike(name, f, s, scale=1.0):
    first = plain(name)[2]
    other = fitted(f, s, scale * first.model.z0)
    assert other.passed
    assert abs(other.model.order - first.model.order) <= max(4, first.model.order / 4)
    assert other.error <= max(1e-3, 1.5 * first.error)


@settings(max_examples=14)
@given(parts, st.integers(0, 999))
def test_a_trace_of_noise_changes_little(name, seed):
    f, s, _ = plain(name)
    assert_alike(name, f, noisy(s, 1e-6, seed))


@settings(max_examples=14)
@given(parts, st.integers(0, 3), st.integers(0, 2))
def test_a_few_samples_fewer_at_the_ends_change_little(name, first, last):
    f, s, _ = plain(name)
    assert_alike(name, f[first : len(f) - last], s[first : len(f) - last])


@pytest.mark.parametrize("name", PARTS)
def test_half_the_samples_change_little(name):
    f, s, _ = plain(name)
    assert_alike(name, f[::2], s[::2])


@pytest.mark.parametrize("name", PARTS)
def test_six_digits_change_little(name):
    f, s, _ = plain(name)
    rounded = np.vectorize(lambda value: float(f"{value:.6g}"))
    assert_alike(name, f, rounded(s.real) + 1j * rounded(s.imag))


@pytest.mark.parametrize("name", PARTS)
def test_another_reference_changes_little(name):
    f, s, first = plain(name)
    z0 = np.tile(first.model.z0, (len(f), 1))
    assert_alike(name, f, skrf.network.renormalize_s(s, z0, 1.5 * z0), 1.5)


def test_moving_the_poles_under_the_bound_wins_back_what_enforcement_cost(monkeypatch):
    f = np.linspace(0, 10e9, 301)
    data = make.butterworth(f, 9, 8e9)
    refined = fitted(f, data, order=8)
    monkeypatch.setattr("causalfit.fitting.policy.REFINING_WORK", 0)
    unrefined = fitted(f, data, order=8, force=True)
    assert unrefined.error > 2 * rms(unrefined.fit.unenforced.evaluate(f) - data)
    assert refined.model.order == 8 and refined.error < unrefined.error / 2
