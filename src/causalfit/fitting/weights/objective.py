"""What a fit aims at: an allowance for each value of the data, and how far a fit is beyond it."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from scipy.ndimage import maximum_filter1d

from causalfit.core.arrays import Complex, Real, entry_rms
from causalfit.core.entries import Entries
from causalfit.fitting import policy
from causalfit.fitting.poles.basis import combine
from causalfit.fitting.weights.immittance import Immittances
from causalfit.fitting.weights.uncertainty import envelope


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
    weak_peak: float = 0.0
    """The largest error over allowance of any one value that is weak enough for an allowance of its own."""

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

    @property
    def met(self) -> bool:
        return self.worst <= 1

    def logs(self, floor: float, worth: float = policy.SECONDARY_WORTH, near: float = policy.NEAR_FLOOR) -> Real:
        """What is left to gain on each goal, in log error, the worst entry's RMS error first.

        Data that cannot be fitted to better than `floor` times the tolerance is that much less sure of the rest too.
        """
        secondary = np.concatenate([np.sort(self.relatives), self.immittances]) / max(floor, 1)
        absolutes = np.sort(self.absolutes)[::-1] / max(near * floor, 1)
        return np.concatenate([np.log(np.maximum(absolutes, 1)), worth * np.log(np.maximum(secondary, 1))])

    def gains_over(self, other: Excess) -> Real:
        floor = min(self.absolute, other.absolute)
        return other.logs(floor) - self.logs(floor)

    def gain_over(self, other: Excess) -> float:
        """The largest gain on any goal, less the largest loss. A goal that neither fit can move hides no other."""
        gains = self.gains_over(other)
        return float(max(gains.max(), 0) + min(gains.min(), 0))

    def peak_over(self, other: Excess, allowed: float = policy.WEAK_PEAK) -> float:
        """The rise of a weak value's error in one place, which an RMS hides, over an `other` that met its goals."""
        return self.weak_peak / max(other.weak_peak, allowed) if other.met else 0.0

    def of_ports(self) -> Excess:
        """Without the goals for single couplings, of which many ports have so many that one is always far off."""
        return replace(self, relatives=self.relatives[:0], immittances=self.immittances[:2], weak_peak=0.0)

    def scaled(self, factor: float) -> Excess:
        return replace(self, absolutes=self.absolutes * factor, relatives=self.relatives * factor)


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
        relatives = np.sqrt(np.einsum("mk,mk->m", shares, shares) / count)
        peak = float(shares.max(where=self.allowance < self.ceiling, initial=0))
        return Excess(errors, errors / self.targets, relatives, worst, local, peak)

    def reweighted(self, residual: Complex, excess: Excess, emphasis: Real) -> Real:
        """The allowance to weight the next fit by: iteratively reweighted least squares.

        It widens where the residual stays far behind the rest, so that a weak entry which holds nothing but leakage or
        ripple cannot draw the poles, or its own residues, away from what can be fitted.
        """
        behind = envelope(residual) / self.allowance / np.float32(max(excess.absolute, policy.MOST_EXCESS))
        widened = self.allowance * np.maximum(behind, 1) ** np.float32(policy.RELAXATION)
        return np.asarray(np.minimum(widened, self.ceiling) / emphasis.astype(np.float32))

    def spared(self, allowance: Real, enforced: Excess, fitted: Excess) -> Real:
        """The allowance with weight shifted to what passivity enforcement has hurt.

        The RMS error comes first. Where that has suffered, the weak values give way and the worst entries are spared.
        """
        if enforced.absolute <= max(fitted.absolute * np.exp(policy.RETRY_LOSS), 1):
            return np.asarray(allowance / emphasised(np.ones(allowance.shape[1]), enforced), np.float32)
        shares = allowance / self.ceiling
        spared = self.ceiling * shares.max(axis=1, keepdims=True)
        behind = enforced.absolute / np.maximum(enforced.absolutes, enforced.absolute / policy.MOST_SPARING)
        spared[: len(self.floors)] *= np.sqrt(behind)[:, None]
        return np.asarray(np.sqrt(spared * allowance), np.float32)


def emphasised(emphasis: Real, excess: Excess, most: float = policy.MOST_EMPHASIS) -> Real:
    """One step of Lawson's iteration: the (K,) emphasis shifted to where an immittance is worst.

    C. L. Lawson, "Contributions to the theory of linear least maximum approximation", 1961.
    """
    ratios = maximum_filter1d(excess.local, policy.ENVELOPE_POINTS) / max(excess.overall, policy.HEADROOM)
    return np.asarray(np.clip(emphasis * np.sqrt(np.clip(ratios, 1 / 2, most)), 1, most))


def with_modes(values: Complex, modes: Real) -> Complex:
    return np.vstack([values, combine(modes.T, values)]) if len(modes) else values


def relative_allowance(
    size: Real,
    tolerance: float,
    start: float = policy.RELATIVE_FROM,
    exponent: float = policy.RELATIVE_EXPONENT,
    weakest: float = policy.WEAKEST_LEVEL,
) -> Real:
    """tolerance x (size / start)^exponent, with sizes under `weakest` counted as that."""
    return np.asarray(tolerance * (np.maximum(size, weakest) / start) ** exponent)
