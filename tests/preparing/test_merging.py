"""Sweeps of one part, joined."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from causalfit import causality
from causalfit.core.samples import Samples
from causalfit.errors import InputError
from causalfit.preparing.merging import merged


def line(f, z0=50.0, gain=1.0, noise=0.0, name="low.s2p"):
    s = 2j * np.pi * f
    series, shunt = np.sqrt(1 + s / 1e9) + s * 3e-8, s * 8e-12 + 1e-9
    angle, ohms = np.sqrt(series * shunt), np.sqrt(series / shunt) / z0
    below = 2 * np.cosh(angle) + (ohms + 1 / ohms) * np.sinh(angle)
    back, through = (ohms - 1 / ohms) * np.sinh(angle) / below, 2 * gain / below
    scatter = noise * np.random.default_rng(len(f)).normal(size=(len(f), 2, 2, 2)) @ [1, 1j]
    return Samples(f, np.array([[back, through], [through, back]]).transpose(2, 0, 1) + scatter, z0, source=name)


HIGH = np.linspace(1e9, 8e9, 351)
LOWS = {
    "overlap": np.geomspace(1e5, 2e9, 1200),
    "one shared point": np.linspace(0, 1e9, 101),
    "side by side": np.linspace(0, 0.98e9, 50),
    "crossing densities": np.geomspace(1e5, 4e9, 900),
    "nested": np.linspace(3.001e9, 4e9, 333),
}


@pytest.mark.parametrize("low", LOWS.values(), ids=LOWS)
def test_exact_sweeps_stay_exact_on_the_first_ones_reference(low):
    joined = merged(line(HIGH, name="high.s2p"), line(low, z0=75))
    assert (joined.f[0], joined.f[-1]) == (min(low[0], HIGH[0]), HIGH[-1])
    assert_allclose(joined.s, line(joined.f).s, atol=1e-7)
    assert np.diff(joined.f[joined.f >= HIGH[0]]).max() < 1.3 * (HIGH[1] - HIGH[0])
    assert joined.prepared[0].startswith("merged with low.s2p") and not joined.notes


@pytest.mark.parametrize("low", LOWS.values(), ids=LOWS)
@pytest.mark.parametrize("noise", [0, 1e-4])
def test_a_calibrations_difference_is_reported_and_leaves_no_step(low, noise):
    sweeps = line(HIGH, noise=noise), line(low, gain=0.97, noise=noise)
    joined = merged(*sweeps)
    assert float(joined.prepared[0].split("differ by ")[1].split()[0]) == pytest.approx(0.027, rel=0.15)
    miss = joined.s - line(joined.f).s
    assert abs(miss).max() < 0.031 and abs(np.diff(miss, axis=0)).max() < 0.005
    if low[0] < HIGH[0]:
        f = np.r_[low[low < HIGH[0]], HIGH]
        butted = Samples(f, np.r_[sweeps[1].s[low < HIGH[0]], sweeps[0].s], 50)
        assert "discontinuity" in causality.check(butted, tolerance=0.01).causes
        assert "discontinuity" not in causality.check(joined, tolerance=0.01).causes


def test_the_noisier_sweep_gives_way():
    joined = merged(line(HIGH, gain=0.98, noise=1e-3), line(low := LOWS["one shared point"], noise=1e-6))
    assert abs(joined.s[: len(low)] - line(low).s).max() < 1e-5


@given(st.floats(0.2, 0.8), st.floats(0, 0.15), st.integers(150, 400), st.integers(150, 400))
def test_the_order_of_the_files_does_not_matter(seam, overlap, first, second):
    sweeps = line(np.linspace(0, (seam + overlap) * 4e9, first)), line(np.linspace(seam * 4e9, 4e9, second), gain=0.99)
    assert_allclose(merged(*sweeps).s, merged(*sweeps[::-1]).s)


def test_sweeps_far_apart_are_joined_with_a_warning():
    joined = merged(line(HIGH), line(np.zeros(1)))
    assert_allclose(joined.s, line(np.r_[0, HIGH]).s)
    assert "nothing shows that they are of one part" in joined.notes[0]


def test_a_weak_entry_that_disagrees_is_named():
    assert "over half the size of S12, S21" in merged(line(HIGH, gain=1e-3), line(LOWS["overlap"], gain=3e-3)).notes[0]


@pytest.mark.parametrize("low", LOWS.values(), ids=LOWS)
def test_sweeps_of_different_parts_are_refused(low):
    with pytest.raises(InputError, match=r"low\.s2p does not match: they differ by 0\.\d+ RMS \(S(12|21)\)"):
        merged(line(HIGH), line(low, gain=0.8))
    with pytest.raises(InputError, match="has 1 ports"):
        merged(line(HIGH), Samples(low, line(low).s[:, :1, :1], 50))
