"""Removing the last of a violation, by mixing a trace of a lossy model in.

Around a lossless model the passive set is thin, and steps that near it from outside take very long to enter it. But it
is convex. If L is passive with loss to spare, then (1 - t) S + t L is passive at each frequency once

    t >= (|S| - 1) / (|S| - |L|),

and holds whatever S and L both hold, such as the DC value.
"""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from causalfit.core.arrays import TINY, Real, largest_singular_values
from causalfit.passivity import policy
from causalfit.passivity.parameterisation import Parameterisation


class Blend:
    """For the parameterisation as it was before any step."""

    def __init__(self, first: Parameterisation) -> None:
        self._first = first

    @cached_property
    def _distance(self) -> float:
        """The RMS coordinate of the step from the fit to the lossy model, in the entry that it moves most."""
        steps = (
            np.linalg.lstsq(block.directions, lossy - block.coefficients, rcond=None)[0] / block.inverse_weights
            for block, lossy in zip(self._first.blocks, self._first.lossy or (), strict=True)
        )
        return max(float(np.sqrt(np.mean(step**2, axis=0).max())) for step in steps)

    def __call__(self, coefficients: Sequence[Real], omega: Real, step: float) -> Sequence[Real] | None:
        """Coefficients that are passive at the violations `omega`, if half of a `step` towards L makes them so."""
        lossy = self._first.lossy
        if not len(omega) or lossy is None:
            return None if len(omega) else coefficients
        share, rows = min(step / (self._distance + TINY), policy.MOST_MARGIN), self._first.rows(omega)
        mixed = [(1 - share / 2) * own + share / 2 * other for own, other in zip(coefficients, lossy, strict=True)]
        if largest_singular_values(self._first.response(mixed, rows)).max() > 1:
            return None
        return [(1 - share) * own + share * other for own, other in zip(coefficients, lossy, strict=True)]
