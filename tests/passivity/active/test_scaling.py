"""The scaled gain, against Rollett's test, loads that are tried one by one, and a general optimiser."""

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from scipy.optimize import minimize

from causalfit.passivity.active.scaling import scaled_gain, stability_factor

seeds = st.integers(0, 10_000)


def amplifying(seed, ports):
    """A matrix near the edge of stability, with up to 40 dB of gain between its ports."""
    rng = np.random.default_rng(seed)
    s, levels = rng.normal(size=(ports, ports, 2)) @ [1, 1j], 10 ** rng.uniform(-1, 1, ports)
    return s * rng.uniform(0.7, 1.6) / np.linalg.norm(s, 2) * levels[:, None] / levels


@given(seeds)
def test_a_two_port_is_stable_exactly_where_rollett_says_so(seed):
    s = amplifying(seed, 2)
    delta = abs(np.linalg.det(s))
    k = (1 - abs(s[0, 0]) ** 2 - abs(s[1, 1]) ** 2 + delta**2) / (2 * abs(s[0, 1] * s[1, 0]))
    assume(abs(k - 1) > 1e-6)
    assert (scaled_gain(s[None])[0] < 1) == (stability_factor(s[None])[0] > 1) == (k > 1 and delta < 1)


@given(seeds, st.integers(1, 6))
def test_no_lossless_loads_give_a_loop_gain_above_the_scaled_gain(seed, ports):
    s = amplifying(seed, ports)
    loads = np.exp(2j * np.pi * np.random.default_rng(seed).random((300, 1, ports)))
    assert abs(np.linalg.eigvals(s * loads)).max() <= scaled_gain(s[None])[0] * (1 + 1e-9)


@settings(max_examples=10)
@given(seeds, st.integers(3, 5))
def test_the_scaling_is_nearly_the_best(seed, ports):
    s = amplifying(seed, ports)
    best = minimize(lambda x: np.linalg.norm(s * np.exp(x[:, None] - x), 2), np.zeros(ports), method="BFGS").fun
    assert scaled_gain(s[None])[0] <= 1.015 * best


def test_gain_without_feedback_leaves_only_the_reflections():
    assert scaled_gain(np.array([[[0.3, 0], [1e3, -0.6]]]))[0] == pytest.approx(0.6, abs=1e-4)
