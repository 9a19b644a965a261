"""The frequency scale of each model on a grid, and its law between them."""

from collections.abc import Container
from functools import cache, reduce

import numpy as np
from scipy.interpolate import CubicSpline
from scipy.optimize import minimize_scalar

from causalfit.core.arrays import Indices, Mask, Real
from causalfit.core.family import Dimension, Family
from causalfit.core.model import Model

_MOST_FREQUENCIES = 200  # Models are smooth and free of noise, so more would only cost time.
_SHIFTS = np.geomspace(1e-4, np.log(10), 100)  # of the log scale: from a tenth of a sharp resonance to a decade
_SHIFTS = np.r_[-_SHIFTS[::-1], 0, _SHIFTS]
_ALIKE = 1e-9  # Models this close differ by rounding, which must not choose a shift.
# Two values show no law, and take the first, as for a length. The last is a logarithm.
_POWERS = [sign * 2 ** (step / 2) for step in (*range(7), *range(-4, 0), -20) for sign in (1, -1)]


class Aligner:
    """Makes families of any of these models. It compares them at the frequencies `f`, and each pair only once."""

    def __init__(self, models: list[Model], f: Real) -> None:
        self._models, self._f = models, f[:: 1 + len(f) // _MOST_FREQUENCIES]
        self._shift = cache(self._best_shift)

    def family(self, grid: dict[str, list[float]], chosen: Indices, unscaled: Container[int] = ()) -> Family:
        """`chosen` has the shape of the grid. The log scales are the least-squares fit of the neighbours' shifts.

        Along the `unscaled` axes those are zero.
        """
        edges = {
            edge: 0.0 if axis in unscaled else self._shift(*edge)
            for axis in range(chosen.ndim)
            for edge in zip(np.delete(chosen, -1, axis).flat, np.delete(chosen, 0, axis).flat, strict=True)
        }
        steps = np.array([1.0 * (chosen.ravel() == upper) - (chosen.ravel() == lower) for lower, upper in edges])
        logs = np.linalg.lstsq(steps, list(edges.values()), rcond=None)[0].reshape(chosen.shape)
        dimensions = tuple(
            _with_law(name, np.array(values), np.moveaxis(logs, axis, 0).reshape(len(values), -1).mean(axis=1))
            for axis, (name, values) in enumerate(grid.items())
        )
        departures = np.exp(logs).ravel() / reduce(np.kron, [one.scales for one in dimensions])
        return Family(dimensions, tuple(self._models[k] for k in chosen.flat), departures)

    def _best_shift(self, first: int, second: int) -> float:
        """The u for which the first model at exp(u) f is most like the second at f.

        Each is moved in turn, so that no feature can hide outside the band. A larger shift has to gain more. Then u is
        refined where both are within the band, since a model beyond it is only a guess.
        """
        f, a, b = self._f, self._models[first].evaluate, self._models[second].evaluate
        a_fixed, b_fixed, every = a(f), b(f), np.full(len(f), True)

        def misfit(u: float, up: Mask, down: Mask) -> float:
            return float(np.linalg.norm(np.r_[(a(f * np.exp(u)) - b_fixed)[up], (b(f / np.exp(u)) - a_fixed)[down]]))

        best = 1 + int(np.argmin([(misfit(u, every, every) + _ALIKE) * (1 + abs(u)) for u in _SHIFTS[1:-1]]))
        inside = tuple(
            (f[0] <= moved) & (moved <= f[-1]) for moved in np.outer(np.exp([_SHIFTS[best], -_SHIFTS[best]]), f)
        )
        bounds = _SHIFTS[[best - 1, best + 1]]
        return float(minimize_scalar(misfit, args=inside, bounds=bounds, options={"xatol": 1e-7}).x)


def _with_law(name: str, values: Real, logs: Real) -> Dimension:
    """With the power whose spline best predicts each inner scale from the others, of those that stay positive.

    A line's scale is then linear in its length, and a tank's squared in its capacitance. G. E. P. Box and D. R. Cox,
    "An analysis of transformations", 1964.
    """
    raised, missed = np.exp(np.outer(logs, _POWERS)), np.zeros(len(_POWERS))
    for k in range(1, len(values) - 1):
        guesses = CubicSpline(np.delete(values, k), np.delete(raised, k, axis=0))(values[k])
        missed += ((guesses / raised[k] - 1) / _POWERS) ** 2
    choices = (Dimension(name, values, np.exp(logs), _POWERS[best]) for best in np.argsort(missed, kind="stable"))
    return next(one for one in choices if not len(one.law.roots(extrapolate=False)))
