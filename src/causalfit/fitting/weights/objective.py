"""What a fit aims at: an allowance for each value of the data, and how far a fit is beyond it."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import maximum_filter1d

from causalfit.core.arrays import Complex, Real, entry_rms
from causalfit.core.entries import Entries
from causalfit.fitting import policy
from causalfit.fitting.poles.basis import combine
from causalfit.fitting.weights.immittance import Immittances
from causalfit.fitting.weights.uncertainty import window_of


@dataclass(frozen=True, eq=False)
class Excess:
    """How far a fit is beyond its goals, as ratios that are at most 1 where a goal is met.

    `errors` (M,) are the entries' RMS errors, and `absolutes` the same over their targets. `relatives` are the RMS of
    error over allowance. `immittances` holds the worst ratio of each immittance, and `local` (K,) the worst at each
    sample.
    """

    errors: Real
    absolutes: Real
    relatives: Real
    immittances: Real
    local: Real

    @property
    def error(self) -> float:
        return float(self.errors.max())

    @property
    def absolute(self) -> float:
        return float(self.absolutes.max())

    @property
    def overall(self) -> float:
        """The worst of the RMS ratios."""
        return max(self.absolute, float(self.relatives.max()))

    @property
    def worst(self) -> float:
        return max(self.overall, float(self.immittances.max(initial=0)))


@dataclass(frozen=True, eq=False)
class Objective:
    """The goals for the data's M `entries`, and for Q `modes` (Q, M) that are weak sums of them.

    `values` (M + Q, K) have had any gain that the model must not have taken out. `floors` (M,) is their RMS distance
    from the raw data, and `targets` (M,) the RMS error to reach. `allowance` (M + Q, K) is the error that each value
    may have, and `ceiling` the most that its weight is lowered for.
    """

    entries: Entries
    modes: Real
    values: Complex
    floors: Real
    targets: Real
    allowance: Real
    ceiling: Real
    immittances: Immittances | None

    def residual(self, fitted: Complex) -> Complex:
        """For (M, K) fitted entries, with the modes'."""
        return self.values - with_modes(fitted, self.modes)

    def excess(self, residual: Complex, errors: Real | None = None) -> Excess:
        """The RMS `errors` (M,) against the raw data are estimated from the residual if they are not given."""
        own, count = residual[: len(self.floors)], residual.shape[1]
        errors = np.hypot(entry_rms(own.T), self.floors) if errors is None else errors
        worst, local = np.empty(0), np.zeros(count)
        if self.immittances:
            points = self.immittances.points
            ratios = self.immittances.excess(self.entries.unpack(-own[:, points]))
            worst, local = ratios.max(axis=1), np.interp(np.arange(count), points, ratios.max(axis=0))
        shares = abs(residual) / self.allowance
        return Excess(errors, errors / self.targets, entry_rms(shares.T), worst, local)


def rebalanced(allowance: Real, excess: Excess) -> Real:
    """The (M + Q, K) allowance after a step of Lawson's iteration, which shifts weight to the worst of the goals.

    While the tolerance is missed the RMS errors alone count, and so each entry's weight is made more even over the
    sweep. No entry's is more than halved against another's. C. L. Lawson, "Contributions to the theory of linear least
    maximum approximation", 1961.
    """
    ratios = np.pad(excess.absolutes, (0, len(allowance) - len(excess.absolutes)))[:, None]
    if excess.absolute > 1:
        allowance = np.sqrt(allowance * allowance.max(axis=1, keepdims=True))
    else:
        peaks = maximum_filter1d(excess.local, window_of(len(excess.local)))
        ratios = np.maximum(np.maximum(ratios, excess.relatives[:, None]), peaks)
    ratios = np.maximum(ratios / ratios.max(), 1 / 4)
    return np.asarray(allowance / np.sqrt(ratios / ratios.mean()), np.float32)


def with_modes(values: Complex, modes: Real) -> Complex:
    return np.vstack([values, combine(modes.T, values)]) if len(modes) else values


def relative_allowance(
    size: Real,
    tolerance: float,
    start: float = policy.RELATIVE_FROM,
    exponent: float = policy.RELATIVE_EXPONENT,
) -> Real:
    """tolerance x (size / start)^exponent, for (M, K) sizes.

    Those under the weakest level count as that, or as their entry's largest if it is resolved and never gets so far.
    """
    weakest = size.max(axis=1, keepdims=True).clip(policy.RESOLVED * policy.FINEST_CHANGE, policy.WEAKEST_LEVEL)
    return np.asarray(tolerance * (np.maximum(size, weakest) / start) ** exponent)
