"""When waves arrive at each entry, and splitting a response between its arrivals.

Frequencies are in units of the top angular frequency, and times in its inverse.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from causalfit.causality.impulse import periodic_response
from causalfit.causality.sweep import Sweep
from causalfit.core.arrays import CACHED_VALUES, Complex, Real
from causalfit.fitting.delays import policy
from causalfit.fitting.policy import NEAR_DC, NEGLIGIBLE


@dataclass(frozen=True, eq=False)
class TimeDomain:
    """Transforms between a sweep and time, through an even grid from DC."""

    omega: Real
    even: Real
    lowest: float

    @classmethod
    def of(cls, omega: Real, first: int) -> TimeDomain:
        """The sweep proper starts at index `first`."""
        steps = np.diff(omega[first:])
        step = steps @ steps / steps.sum()  # that which a frequency drawn from the band lies in, on average
        return cls(omega, np.linspace(0, 1, min(round(1 / step), CACHED_VALUES) + 1), omega[first])

    @property
    def time(self) -> Real:
        return np.linspace(0, math.tau / float(self.even[1]), policy.OVERSAMPLING * len(self.even), endpoint=False)

    def impulse(self, response: Complex, taper: float = 0.0) -> Real:
        """The impulse response under a Kaiser window of shape `taper`; its energy is half the mean square."""
        low = self.lowest if self.lowest > NEAR_DC else -1.0
        position = 2 * (self.even - low) / (1 - low) - 1
        inside = position >= -1
        window = inside * np.i0(taper * np.sqrt(np.maximum(1 - position**2, 0))) / np.i0(taper)
        both_sides, size = np.r_[window[:0:-1], window], len(self.time)
        values = np.interp(self.even, self.omega, response)[:, None]
        _, impulse = periodic_response(Sweep.of(self.even), values, len(self.even) - 1, size, lambda _: both_sides)
        return np.asarray(impulse[:, 0].real * both_sides.sum() / size)

    def split(self, response: Complex, delays: Real) -> Complex:
        """The part of a response that follows each delay, advanced by that delay."""
        impulse, time = self.impulse(response), self.time
        owner = np.maximum(np.searchsorted(delays, time, side="right") - 1, 0) * (
            time < policy.LATEST_ARRIVAL * time[-1]
        )
        spectra = np.fft.rfft(impulse * (owner == np.arange(len(delays))[:, None]))[:, : len(self.even)]
        spectra *= np.exp(1j * delays[:, None] * self.even)
        return np.array([np.interp(self.omega, self.even, spectrum) for spectrum in spectra])


def find_arrivals(values: Complex, domain: TimeDomain, tolerance: float) -> list[Real]:
    """Each entry's delays, rising. Arrivals that nearly coincide share a delay, and so a line."""
    found = [_onsets(2 * domain.impulse(row, policy.ARRIVAL_TAPER) ** 2, domain.time, tolerance) for row in values]
    shared = [0.0]
    for onset in np.sort(np.concatenate(found)):
        if onset > shared[-1] + math.tau * (policy.ARRIVAL_WINDOW / 2 if shared[-1] else policy.SHORTEST_DELAY):
            shared.append(float(onset))
    return [np.unique(np.array(shared)[np.searchsorted(shared, onsets, side="right") - 1]) for onsets in found]


def _onsets(energy: Real, time: Real, tolerance: float) -> Real:
    """The first arrival, then the strongest echoes that rise clear of what came before them."""
    usable = int(policy.LATEST_ARRIVAL * len(time))
    width = int(np.clip(policy.ARRIVAL_WINDOW * math.tau / time[1], 1, usable // 4))
    total = np.r_[0, np.cumsum(energy[:usable])]
    # Noise and non-causality lie everywhere, and must not pass for an arrival.
    noise = policy.ECHO_JUMP / 2 * np.median(energy)
    negligible = (NEGLIGIBLE * tolerance) ** 2 / policy.ECHO_JUMP + policy.ECHO_JUMP * noise
    risen = total > negligible + noise * np.arange(usable + 1)
    first = max(int(risen.argmax()) - 1, 0)
    starts = np.arange(first + width, usable - width)
    after = total[starts + width] - total[starts]
    before = total[starts] - total[starts - width]
    scores = np.where(after > (NEGLIGIBLE * tolerance) ** 2, after / (before + negligible), 0)
    echoes = []
    while len(scores) and scores.max() > policy.ECHO_JUMP:
        peak = int(scores.argmax())
        # The window may open well before the echo, which starts where more has come than in the window before it.
        onset = np.searchsorted(total, total[starts[peak]] + min(before[peak] + negligible, after[peak] / 2)) - 1
        echoes.append((after[peak], max(onset, starts[peak])))
        scores[max(peak - 2 * width, 0) : peak + 2 * width] = 0
    strongest = [start for _, start in sorted(echoes, reverse=True)[: policy.MOST_ARRIVALS - 1]]
    return np.asarray(np.maximum(time[np.sort([first, *strongest])] - math.tau / policy.OVERSAMPLING, 0))
