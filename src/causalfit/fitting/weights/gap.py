"""Points below the sweep that hold the DC value, and keep the way from there to the first sample smooth."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from causalfit.core.arrays import Complex, Real
from causalfit.fitting import policy
from causalfit.fitting.dc.policy import SHORTEST_SPAN


@dataclass(frozen=True, eq=False)
class Gap:
    """Frequencies `f` (G,) in hertz, the (M, G) `values` expected there, and the `slack` allowed on each."""

    f: Real
    values: Complex
    slack: Real

    @classmethod
    def of(
        cls,
        f: Real,
        first: Complex,
        dc: Real | None,
        bridge: Callable[[Real], Complex] | None,
        resonances: Complex,
        corner: float,
    ) -> Gap:
        """For a sweep `f` above DC, whose `first` sample and `dc` value are (M,).

        `bridge` gives the (M, G) response of the circuit that joins the two. Its `resonances`, poles in units of the
        lowest frequency, get points of their own, lest they pass for unsupported. Without one, a sweep from near DC is
        continued as a real response is: its real part levels off, and its imaginary part vanishes. For a sweep far
        from DC, the DC value fades out at a `corner` so low that one slow pole holds it and the band is left alone.
        """
        below = f[0] * _shares_of_first(corner)
        within_a_step = dc is not None and bridge is None and f[0] < policy.GAP_STEPS * (f[1] - f[0])
        far = bridge is None and f[0] > policy.NEAR_DC * f[-1]
        if within_a_step or (far and dc is None):
            below = below[:0]
        start = first.real if dc is None else dc
        if bridge:
            flanks = (resonances.imag + np.outer([-1, 0, 1], resonances.real))[:, resonances.imag > -resonances.real]
            below = np.union1d(below, f[0] * flanks[flanks < below[-1] / f[0]])
            values = bridge(below)
        elif far:
            values = np.outer(start, 1 / (1 + 1j * below / (corner * f[0])))
        else:
            share = below / f[0]
            values = start[:, None] + np.outer(first.real - start, share) + 1j * np.outer(first.imag, share)
        distance, whole = abs(values - start[:, None]), abs(first - start)[:, None]
        moving = distance.max(axis=0, initial=0) > policy.GAP_SETTLED * whole.max()
        kept = below >= min(below[moving].min(initial=np.inf), f[0]) * policy.GAP_SETTLED
        # The bridge is as unsure of a weak entry as of a strong one, and must not contradict the band there.
        slack = policy.GAP_SHARE * np.maximum(distance, policy.GAP_SETTLED * whole)
        slack = np.broadcast_to(slack.max(axis=0, initial=0), slack.shape)
        if f[-1] >= SHORTEST_SPAN * f[0]:  # A narrower band's bridge is itself a guess.
            slack = np.minimum(slack, policy.MOST_GAP_SLACK)
        # A guess may be off by all of S.
        gap = cls(below[kept], values[:, kept], (slack if bridge else slack + 1)[:, kept])
        if dc is None:
            return gap
        return cls(np.r_[0, gap.f], np.c_[dc, gap.values], np.c_[np.zeros(len(dc)), gap.slack])

    def allowance(self, of_samples: Real) -> Real:
        """The (M, G + K) allowance of these points and the samples."""
        return np.hstack([of_samples[:, :1] + self.slack.astype(np.float32), of_samples])


def _shares_of_first(corner: float) -> Real:
    """Points an octave apart from below the `corner`, and evenly spaced where that is closer."""
    octaves = np.arange(np.floor(np.log2(corner * policy.GAP_SETTLED**2)), -1)
    return np.asarray(np.r_[2**octaves, np.arange(3, 8) / 8])
