"""The least smooth change that brings a column near to causal data which is bounded outside the band.

With the Hankel form H of `checks.distance` at ε, and the Gram matrix B of its basis within the band, a column is
within ε + t of such data if εI + tB ± H is positive definite. H is linear in the change, so that

    minimise |change|² + price t,   t >= 0,

is a small semidefinite program. It is solved by Newton's method on a logarithmic barrier (S. Boyd and L. Vandenberghe,
"Convex Optimization", 2004, chapter 11).
"""

import numpy as np

from causalfit.causality.checks.distance import Nehari
from causalfit.core.arrays import Complex, Real

_SMOOTH_STEPS = 5.0  # A narrower change would leave the sweep too coarse to certify the result.
_DISTINCT = 1e-2  # Of the strongest shape of change: weaker ones differ from the rest only by their ripple.
_PRICE = 20.0  # Per unit of distance that is left: far more than any change of S can cost.
_GAPS = np.geomspace(1e-1, 1e-7, 7)  # Weights of the barrier in turn. The last leaves the change within about 1e-3.
_MOST_STEPS = 25
_CENTRED = 0.3  # Newton decrement at which a step is taken whole, and the barrier lightened.


class Bounding:
    """For one sweep and `level` ε. `free` says which of the real and imaginary parts may move."""

    def __init__(self, nehari: Nehari, level: float, free: complex) -> None:
        self.nehari, self.level = nehari, level
        shapes = nehari.smooth_shapes(_SMOOTH_STEPS)
        shapes = np.vstack([free.real * shapes.real + 0j, 1j * free.imag * shapes.imag])
        # The RMS change weighs every sample alike, and the time domain every hertz: take the mean of both.
        weights = np.sqrt((1 / len(nehari.x) + np.gradient(nehari.x) / np.ptp(nehari.x)) / 2)
        weighted = shapes * weights
        weighted /= np.linalg.norm(weighted, axis=1, keepdims=True) + np.finfo(float).tiny
        _, sizes, directions = np.linalg.svd(weighted.view(float), full_matrices=False)
        self._shapes = (directions[sizes > _DISTINCT * sizes[0]].view(complex) / weights).T
        effects, inside = nehari.forms(nehari.at_nodes(self._shapes), level), nehari.inside[None]
        self._slopes = np.array([np.concatenate([sign * effects, inside]) for sign in (1, -1)])

    def __call__(self, values: Complex) -> Complex:
        """What to add to (K,) values."""
        form = self.nehari.forms(self.nehari.at_nodes(values[:, None]), self.level)[0]
        fixed = self.level * np.eye(len(form)) + np.array([form, -form])
        if abs(np.linalg.eigvalsh(form)).max() <= self.level:
            return np.zeros_like(values)
        unknowns = np.r_[np.zeros(self._shapes.shape[1]), 2 * abs(values).max() + self.level]
        for gap in _GAPS:
            for _ in range(_MOST_STEPS):
                step, decrement = self._newton(fixed, unknowns, gap)
                unknowns = unknowns - step / (1 + decrement * (decrement > _CENTRED))
                if decrement <= _CENTRED:
                    break
        return np.asarray(self._shapes @ unknowns[:-1])

    def _newton(self, fixed: Real, unknowns: Real, gap: float) -> tuple[Real, float]:
        """The step for the change's coefficients and, last, t; and its length in the barrier's own norm."""
        whitening = np.linalg.inv(np.linalg.cholesky(fixed + np.tensordot(self._slopes, unknowns, (1, 0))))[:, None]
        slopes, left = whitening @ self._slopes @ whitening.swapaxes(2, 3), unknowns[-1]
        gradient = np.r_[2 * unknowns[:-1] / gap, _PRICE / gap - 1 / left] - np.einsum("smii->m", slopes)
        rows = slopes.swapaxes(0, 1).reshape(len(unknowns), -1)
        hessian = rows @ rows.T + np.diag(np.r_[np.full(len(unknowns) - 1, 2 / gap), left**-2])
        step = np.linalg.solve(hessian, gradient)
        return step, float(np.sqrt(max(step @ gradient, 0)))
