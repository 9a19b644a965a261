import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.interpolate import CubicSpline, PchipInterpolator
from scipy.signal import cheby1, freqs_zpk

from causalfit.causality import interpolation
from causalfit.causality.cauchy import CauchySums
from causalfit.causality.checks.chebyshev import Chebyshev
from causalfit.causality.checks.filtered_hilbert import linear, three_point
from causalfit.causality.hilbert import Hilbert

seeds = st.integers(0, 10_000)


def uneven(rng, count):
    return np.cumsum(rng.uniform(0.5, 2, count))


@given(seeds, st.integers(2, 900), st.sampled_from(["even", "logarithmic", "segmented"]))
def test_tree_sums_match_direct_sums(seed, count, kind):
    rng = np.random.default_rng(seed)
    sources = uneven(rng, 2 * count)
    if kind == "logarithmic":
        sources = np.exp(20 * sources / sources[-1])
    elif kind == "segmented":
        sources = np.cumsum(np.repeat(10 ** rng.uniform(-3, 3, 7), count // 3 + 1)[: 2 * count])
    first = 2 * rng.integers(count)
    charges = rng.normal(size=(2 * count, 3))
    distances = sources[first::2, None] - sources
    kernel = 1 / np.where(distances == 0, np.inf, distances)
    sums = CauchySums(sources, first)
    error = np.abs(sums(np.pad(charges, ((0, sums.rows - len(charges)), (0, 0)))) - kernel @ charges)
    assert np.all(error <= 1e-7 * np.abs(kernel) @ np.abs(charges))


@given(seeds, st.integers(5, 300))
def test_interpolants_match_scipy(seed, count):
    rng = np.random.default_rng(seed)
    x, y = uneven(rng, count), rng.normal(size=(count, 2, 2)) @ [1, 1j]
    slopes = interpolation.spline_slopes(x, y)
    spline = CubicSpline(x, y, bc_type=((1, slopes[0]), (1, slopes[-1])))
    at = rng.uniform(x[0], x[-1], 50)
    assert np.allclose(interpolation.cubic_values(x, y, slopes, at), spline(at))
    assert np.allclose(interpolation.cubic_midpoints(x, y, slopes), spline((x[1:] + x[:-1]) / 2))
    assert np.allclose(interpolation.pchip_slopes(x, y).imag[1:-1], PchipInterpolator(x, y.imag)(x[1:-1], 1))


def test_rational_interpolant_is_exact_for_a_corner_at_three_points_a_decade():
    x = np.geomspace(1e-3, 1e3, 19)
    middle = (x[1:] + x[:-1]) / 2
    midpoints = interpolation.rational_midpoints(x, (1 / (1 + 1j * x))[:, None])
    assert np.allclose(midpoints[:, 0], 1 / (1 + 1j * middle), atol=1e-9)


@pytest.mark.parametrize("x", [np.linspace(-1, 1, 401), np.sinh(np.linspace(-3, 3, 401)) / np.sinh(3)])
def test_transform_of_a_pole_matches_its_closed_form(x):
    pole, inner = 0.2 + 0.1j, x[1:-1]
    exact = (np.log((1 + inner) / (1 - inner)) + np.log(1 - pole) - np.log(-1 - pole)) / (inner - pole) / np.pi
    y = (1 / (x - pole))[:, None]
    error = np.abs(Hilbert(x)(y)[1:-1, 0] - exact).max()
    best, rival = Hilbert(x).twice(y)
    assert error < 1e-5
    assert error < np.abs(best - rival).max() < 1e-2


@pytest.mark.parametrize("order", [3, 6, 13])
def test_filter_matches_scipy(order):
    x = np.linspace(0, 2, 50)
    expected = freqs_zpk(*cheby1(order, 10 * np.log10(2), 0.8, analog=True, output="zpk"), worN=x)[1]
    assert np.allclose(Chebyshev(order, 0.8)(x), expected)


@pytest.mark.parametrize(
    ("extrapolate", "response"), [(linear, lambda x: 1j + 2 * x), (three_point, lambda x: 0.3 + 1 / (x - 1.2 - 0.2j))]
)
def test_each_extrapolation_continues_its_own_form(extrapolate, response):
    x, at = np.array([0.7, 0.85, 0.9, 1.0]), np.linspace(1, 1.5, 9)
    assert np.allclose(extrapolate(x, response(x)[:, None], at)[:, 0], response(at))
