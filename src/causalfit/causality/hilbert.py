"""The Hilbert transform over a finite band, on any grid, at a cost in proportion to the samples."""

import numpy as np

from causalfit.causality.cauchy import CauchySums
from causalfit.causality.interpolation import cubic_midpoints, pchip_slopes, rational_midpoints, spline_slopes
from causalfit.core.arrays import Complex, Real

_SIMPSON, _TRAPEZOID = 2 / 3, 1 / 2  # The midpoint's share of a step.


class Hilbert:
    """(1/π) PV ∫ y(t) / (x - t) dt over the span of the ascending (N,) `x`, at `x[first:]`, for (N, E) columns y.

    The singularity is taken out: the integral is that of (y(t) - y(x)) / (x - t), which is smooth and is summed
    over the samples and their midpoints, plus y(x) times the logarithm that ∫ dt / (x - t) gives.
    """

    def __init__(self, x: Real, first: int = 0) -> None:
        self.x, self.first = x, first
        points = np.empty(2 * len(x) - 1)
        points[::2], points[1::2] = x, (x[:-1] + x[1:]) / 2
        self._sums = CauchySums(points, 2 * first)
        self._steps = np.diff(x)[:, None] / np.pi
        self._cells = (np.vstack([[0], self._steps]) + np.vstack([self._steps, [0]])) / 2
        weights = np.zeros((self._sums.rows, 2))
        weights[: len(points) : 2, :1], weights[1 : len(points) : 2, 1:] = self._cells, self._steps
        below, above = edge_distances(x)
        self._missed = np.log(below / above)[first:, None] / np.pi - self._sums(weights)

    def __call__(self, y: Complex) -> Complex:
        """By Simpson's rule on the spline."""
        y = np.ascontiguousarray(y, dtype=complex)
        slopes = spline_slopes(self.x, y)
        return self._integrate(y, _SIMPSON, cubic_midpoints(self.x, y, slopes), slopes)

    def twice(self, y: Complex, logarithmic: bool = False) -> tuple[Complex, Complex]:
        """By two interpolants and two rules; their difference estimates the discretisation error.

        The pairs are the spline with Simpson's rule and PCHIP with the trapezoid rule. On a logarithmic
        grid a rational interpolant takes the first place and the spline the second.
        """
        x, y = self.x, np.ascontiguousarray(y, dtype=complex)
        slopes = spline_slopes(x, y)
        midpoints = rational_midpoints(x, y) if logarithmic else cubic_midpoints(x, y, slopes)
        best = self._integrate(y, _SIMPSON, midpoints, slopes)
        slopes = slopes if logarithmic else pchip_slopes(x, y)
        return best, self._integrate(y, _TRAPEZOID, cubic_midpoints(x, y, slopes), slopes)

    def _integrate(self, y: Complex, share: float, midpoints: Complex, slopes: Complex) -> Complex:
        first, end, cells = self.first, 2 * len(y) - 1, (1 - share) * self._cells
        charges = np.empty((self._sums.rows, 2 * y.shape[1]))
        np.multiply(y.view(float), cells, out=charges[:end:2])
        np.multiply(midpoints.view(float), share * self._steps, out=charges[1:end:2])
        charges[end:] = 0
        sums = self._sums(charges)
        sums += y[first:].view(float) * (self._missed @ [[1 - share], [share]])
        sums -= slopes[first:].view(float) * cells[first:]
        return sums.view(complex)


def edge_distances(x: Real) -> tuple[Real, Real]:
    """Distances to both ends of the axis, kept off zero so that their logarithms exist."""
    return np.maximum(x - x[0], (x[1] - x[0]) / 8), np.maximum(x[-1] - x, (x[-1] - x[-2]) / 8)
