"""The lowest samples of a sweep, and how far they can be trusted."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from causalfit.core.arrays import Complex, Indices, Mask, Real, largest_singular_values
from causalfit.core.samples import Samples
from causalfit.fitting.dc import policy
from causalfit.fitting.policy import NOISE_BLOCK, RAIL_IMPEDANCE
from causalfit.fitting.weights.immittance import is_rail, resolvent, self_values
from causalfit.quality.noise import column_noise


@dataclass(frozen=True, eq=False)
class LowEnd:
    """A `sweep` above DC, with the RMS `noise` of S at its low end and the smooth error of its `calibration`.

    `partners` (P,) is the port that each exchanges most with, or itself.
    """

    sweep: Samples
    noise: float
    calibration: float
    reciprocal: bool
    partners: Indices

    @classmethod
    def of(cls, sweep: Samples) -> LowEnd:
        """A passive, reciprocal part shows some of its calibration's error as gain and asymmetry.

        Most of it looks like a part, though. So data with an instrument's noise is given an instrument's drift.
        """
        ports, head = np.arange(sweep.ports), sweep.s[:NOISE_BLOCK]
        lowest = head[: policy.FEWEST_SAMPLES]
        sizes, mean = abs(lowest).mean(axis=0), lowest.mean(axis=0)
        partners = (sizes + sizes.T).argmax(axis=1)
        scatter = column_noise(sweep.f[: len(head)], np.c_[head[:, ports, partners], head[:, ports, ports]])
        digits = 0.0 if sweep.rounding is None else np.sqrt(np.mean(sweep.rounding[0] ** 2, dtype=float))
        noise, asymmetry = float(max(np.sqrt(np.mean(scatter**2)), digits)), float(abs(mean - mean.T).max() / 2)
        reciprocal = asymmetry < policy.MOST_DRIFT
        shown = max(float(largest_singular_values(lowest[:2]).max()) - 1, asymmetry * reciprocal)
        hidden = min(policy.CALIBRATION_OVER_NOISE * noise, policy.USUAL_CALIBRATION)
        return cls(sweep, noise, max(shown, hidden, policy.NOISE_PEAK * noise), reciprocal, partners)

    @property
    def x(self) -> Real:
        """The frequencies over the lowest."""
        return np.asarray(self.sweep.f / self.sweep.f[0])

    @property
    def wide(self) -> bool:
        """Whether the samples span enough to tell one law from another."""
        return bool(self.x[-1] >= policy.SHORTEST_SPAN and len(self.x) >= policy.FEWEST_SAMPLES)

    @property
    def lone_first_sample(self) -> bool:
        """Whether it was measured, and has no neighbour to show if its phase is the part's or the instrument's."""
        return bool(self.wide and self.x[1] > policy.SHORTEST_SPAN and self.calibration >= policy.USUAL_CALIBRATION)

    @cached_property
    def is_rail(self) -> bool:
        return is_rail(self.sweep)

    @cached_property
    def on_rail(self) -> Mask:
        """(P,) the ports of a power rail. It has capacitors, so unlike a coil or a short it loses its inductance."""
        if not self.is_rail:
            return np.zeros(self.sweep.ports, bool)
        rows = np.union1d(np.linspace(0, len(self.x) - 1, policy.MOST_SAMPLES, dtype=int), self.windows()[-1])
        _, least, most = self._impedances(rows)
        return np.asarray((most < policy.BYPASSED * np.maximum.accumulate(least.clip(0))).any(axis=0))

    @property
    def same_rail(self) -> Mask:
        """(P, P) which of those share their voltage at the lowest sample."""
        volts = abs(np.eye(self.sweep.ports) + self.sweep.s[0])
        return np.asarray((volts > policy.SAME_CIRCUIT * volts.diagonal()) & np.outer(self.on_rail, self.on_rail))

    @cached_property
    def hides_bulk_capacitor(self) -> Mask:
        """(P,) those at which the lowest sample's inductance, or its error, could hide one."""
        if not self.on_rail.any():
            return self.on_rail
        omega, (ohms, _, most) = 2 * np.pi * self.sweep.f[0], self._impedances(np.arange(1))[:, 0]
        return np.asarray(self.on_rail & (ohms < RAIL_IMPEDANCE) & (most * policy.BULK_CAPACITANCE * omega**2 > 1))

    def _impedances(self, rows: Indices) -> Real:
        """(3, n, P): |Zii|, and the least and the most that its inductance can be."""
        sweep, omega = self.sweep, 2 * np.pi * self.sweep.f[rows, None]
        z, error = self_values(resolvent(sweep.s[rows])) * sweep.z0, self.calibration * sweep.z0
        return np.array([abs(z), (z.imag - error) / omega, (z.imag + error) / omega])

    def windows(self) -> list[Indices]:
        """Samples from the lowest up to each reach. A short sweep is divided in the same proportions."""
        x = self.x
        shrink = min(np.log(x[-1]) / np.log(policy.REACHES[-1]), 1)
        ends = np.searchsorted(x, np.power(policy.REACHES, shrink))
        ends = np.maximum(ends, policy.FEWEST_SAMPLES - 1 + policy.FEWEST_SAMPLES // 2 * np.arange(len(ends))).clip(
            0, len(x) - 1
        )
        spreads = (
            np.searchsorted(x, np.geomspace(x[min(1, end)], x[end], policy.MOST_SAMPLES)).clip(0, end)
            for end in np.unique(ends)
        )
        return [np.union1d(rows, np.arange(min(policy.FEWEST_SAMPLES, len(x)))) for rows in spreads]

    def at(self, rows: Indices) -> Complex:
        s = self.sweep.s[rows]
        return np.asarray((s + s.swapaxes(1, 2)) / 2 if self.reciprocal else s)

    def lags(self, last: int) -> Real:
        """(P,) radians at the lowest frequency, were each port the end of a line: half its partner's phase slope."""
        ports, s, x = np.arange(self.sweep.ports), self.sweep.s[: last + 1], self.x[: last + 1]
        phases = np.unwrap(np.angle(s[:, ports, self.partners] + s[:, self.partners, ports]), axis=0)
        return np.asarray(np.maximum(-np.polyfit(x, phases, 1)[0] / 2, 0))

    def is_long(self, last: int) -> bool:
        """Whether those lines would turn the phase by half a turn up to that sample, and so are worth taking off."""
        return bool(last and 2 * self.lags(last).max() * self.x[last] > np.pi)

    def line_impedance(self, rows: Indices) -> float:
        """Were those lines uniform: the median of z0 √(((1 + Sii)² - Sij²) / ((1 - Sii)² - Sij²))."""
        ports, s = np.arange(self.sweep.ports), self.sweep.s[rows]
        own, through = s[:, ports, ports], s[:, ports, self.partners] * (self.partners != ports)
        above, below = (abs((1 + sign * own) ** 2 - through**2) + policy.LEAST_ERROR for sign in (1, -1))
        return float(np.median(self.sweep.z0 * np.sqrt(above / below)))
