"""Piecewise interpolants of (N, E) complex columns. SciPy's take longer to import than a check takes to run."""

import numpy as np

from causalfit.core.arrays import Complex, Real

_DECOUPLED = 1e-16
_MANY_COLUMNS = 64


def spline_slopes(x: Real, y: Complex) -> Complex:
    """Slopes of the cubic spline whose end pieces are parabolas."""
    h = np.diff(x)
    secants, before = _secants(h, y), h[1:] / (h[1:] + h[:-1])
    slopes = np.empty_like(secants, shape=(len(secants), len(x)))
    np.multiply(secants[:, :-1], 1.5 * before, out=slopes[:, 1:-1])
    slopes[:, 1:-1] += secants[:, 1:] * (1.5 * (1 - before))
    slopes[:, 0], slopes[:, -1] = 2 * secants[:, 0], 2 * secants[:, -1]
    _solve_tridiagonal(np.concatenate([[0], before / 2, [1]]), np.concatenate([[1], (1 - before) / 2, [0]]), slopes)
    return _as_columns(slopes)


def pchip_slopes(x: Real, y: Complex) -> Complex:
    """Slopes of the monotone cubic, for real and imaginary parts apart: a weighted harmonic mean of the chords'.

    F. N. Fritsch and J. Butland, "A method for constructing local monotone piecewise cubic interpolants", 1984.
    """
    h = np.diff(x)
    secants, share = _secants(h, y), (2 * h[1:] + h[:-1]) / (3 * (h[1:] + h[:-1]))
    left, right = secants[:, :-1], secants[:, 1:]
    mean, product = share * right, left * right
    mean += (1 - share) * left
    mean += mean == 0
    slopes = np.empty_like(secants, shape=(len(secants), len(x)))
    np.divide(np.maximum(product, 0, out=product), mean, out=slopes[:, 1:-1])
    slopes[:, 0], slopes[:, -1] = 2 * secants[:, 0] - slopes[:, 1], 2 * secants[:, -1] - slopes[:, -2]
    return _as_columns(slopes)


def cubic_midpoints(x: Real, y: Complex, slopes: Complex) -> Complex:
    parts, slopes = y.view(float), slopes.view(float)
    twice = slopes[:-1] - slopes[1:]
    twice *= np.diff(x)[:, None] / 4
    twice += parts[:-1]
    twice += parts[1:]
    return np.asarray(np.multiply(twice, 0.5, out=twice).view(complex))


def cubic_values(x: Real, y: Complex, slopes: Complex, at: Real) -> Complex:
    """The piecewise cubic with these values and slopes, at any points."""
    piece = np.clip(np.searchsorted(x, at) - 1, 0, len(x) - 2)
    h = (x[piece + 1] - x[piece])[:, None]
    t = (at - x[piece])[:, None] / h
    rise = y[piece + 1] - y[piece]
    bend = (1 - t) * (h * slopes[piece] - rise) - t * (h * slopes[piece + 1] - rise)
    return np.asarray(y[piece] + t * rise + t * (1 - t) * bend)


def rational_midpoints(x: Real, y: Complex) -> Complex:
    """Midpoints of a line plus one pole through the four nearest samples.

    That is exact for the corners which a logarithmic sweep crosses in a few steps. Where noise puts
    the pole inside the step, the cubic through the same samples stands in.
    """
    start = np.clip(np.arange(len(x) - 1) - 1, 0, len(x) - 4)
    offsets = [((x[:-1] + x[1:]) / 2 - x[start + node])[:, None] for node in range(4)]
    newton, table = [y[start]], y
    for order in (1, 2, 3):
        table = np.diff(table, axis=0) / (x[order:] - x[:-order])[:, None]
        newton.append(table[start])
    denominator = newton[2] - offsets[3] * newton[3]
    clear = np.abs(denominator) > np.diff(x)[:, None] * np.abs(newton[3])
    last = newton[3] * np.divide(newton[2], denominator, out=np.ones_like(denominator), where=clear)
    return np.asarray(newton[0] + offsets[0] * (newton[1] + offsets[1] * (newton[2] + offsets[2] * last)))


def _solve_tridiagonal(lower: Real, upper: Real, right: Real) -> None:
    """Overwrite (E, N) `right` with the solution, for a unit diagonal and (N,) off-diagonals, by cyclic reduction.

    Each level eliminates every other unknown and squares the off-diagonals, which are soon below rounding.
    """
    if len(lower) == 1 or max(abs(lower).max(), abs(upper).max()) < _DECOUPLED:
        return
    odd, even = right[:, 1::2], right[:, ::2]
    count, inner = odd.shape[1], even.shape[1] - 1  # The last odd row may have no row after it.
    a, c = lower[1::2], upper[1::2][:inner]
    pivot, above = 1 - a * upper[::2][:count], np.zeros(count)
    pivot[:inner] -= c * lower[2::2]
    above[:inner] = -c * upper[2::2]
    reduced = odd - a * even[:, :count]
    reduced[:, :inner] -= c * even[:, 1:]
    reduced /= pivot
    _solve_tridiagonal(-a * lower[::2][:count] / pivot, above / pivot, reduced)
    odd[:] = reduced
    even[:, 1:] -= lower[2::2] * reduced[:, :inner]
    even[:, :count] -= upper[::2][:count] * reduced


def _secants(h: Real, y: Complex) -> Real:
    """(2E, N - 1) slopes of the chords, laid out with the longer axis innermost, where NumPy is fastest."""
    parts = y.view(float).T
    parts = parts.copy() if len(parts) < _MANY_COLUMNS else parts
    secants = parts[:, 1:] - parts[:, :-1]
    secants /= h
    return np.asarray(secants)


def _as_columns(parts: Real) -> Complex:
    return np.ascontiguousarray(parts.T).view(complex)
