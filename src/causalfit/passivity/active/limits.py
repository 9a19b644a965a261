"""The limits that the data of a part with gain sets for its model, from DC to infinity."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import pairwise, product

import numpy as np

from causalfit.core.arrays import EPSILON, Complex, Mask, Real
from causalfit.core.samples import Samples
from causalfit.passivity import policy
from causalfit.passivity.active.scaling import scaled_gain
from causalfit.quality.noise import PEAK_TO_RMS


@dataclass(frozen=True, eq=False)
class Envelope:
    """`values` (N, ...) at increasing frequencies `f` (N,) from 0 Hz: linear between them, and level after the last."""

    f: Real
    values: Real

    def __call__(self, f: Real) -> Real:
        place = np.interp(f, self.f, np.arange(len(self.f)))
        below = np.minimum(place.astype(int), len(self.f) - 2)
        share = (place - below).reshape(-1, *[1] * (self.values.ndim - 1))
        return np.asarray(self.values[below] + share * (self.values[below + 1] - self.values[below]))


@dataclass(frozen=True, eq=False)
class StabilityLimits:
    """Upper limits on the `scaled_gain` and on the (P, P) `magnitudes` of a model.

    The scaled gain may exceed 1 only around the `conditional_bands`, in hertz, where the data's does, and never
    exceeds the data's largest, `worst`. No reflection exceeds 1, or its largest in the data. Gain does not rise above
    the band, and below it only as far as its slope at the first samples suggests.

    `open_ports` (P,) look like capacitors at the low end of the sweep. `resistive` says that the real part of the
    first sample is itself unstable, as that of a negative resistance is and that of a transistor is not.
    """

    scaled_gain: Envelope
    magnitudes: Envelope
    conditional_bands: tuple[tuple[float, float], ...]
    worst: float
    open_ports: Mask
    resistive: bool

    @classmethod
    def of(cls, sweep: Samples, noise: Real, dc: Real | None) -> StabilityLimits:
        """For a `sweep` above DC with (P, P) RMS `noise`, and the matrix that the model must meet at 0 Hz, if any."""
        f, s = sweep.f, sweep.s
        gain = scaled_gain(s)
        # Noise lifts a lossless reflection above 1, and that is no instability of the part.
        doubt = np.full(len(f), np.clip(PEAK_TO_RMS * noise.diagonal().max(), *policy.DOUBTFUL_EXCESS))
        excess = np.where(gain - 1 > doubt, gain - 1, 0)
        at_dc = 0.0 if dc is None else max(float(scaled_gain(dc[None])[0]) - 1, 0)
        bands = _bands(np.r_[0, f], np.r_[at_dc, gain - 1], np.r_[policy.DOUBTFUL_EXCESS[0], doubt])
        open_ports = _capacitive(f, s) & (dc is None)
        worst = max(float(gain.max()), 1 + at_dc if at_dc else 0)
        resistive = bool(scaled_gain(s[:1].real)[0] > 1)
        return cls(_gain_limit(f, excess, at_dc), _magnitude_limits(f, s, dc), bands, worst, open_ports, resistive)

    @property
    def corners(self) -> Real:
        """Between these frequencies every limit is linear."""
        return np.union1d(self.scaled_gain.f, self.magnitudes.f)

    def relaxations(self) -> Iterator[StabilityLimits]:
        """With the scaled gain's limit at the band's edges kept further down, on to infinity, and both.

        Further down is to DC for a `resistive` part. For any other, such as a power transistor whose input corner
        lies below the band, the fall to DC only starts later.
        """
        f, values = self.scaled_gain.f, self.scaled_gain.values
        own = f[1], values[0]
        lower = (f[1], values[1]) if self.resistive else (f[1] / policy.EXCESS_REACH**2, values[0])
        starts = [own, lower] if values[1] > values[0] else [own]
        for last, (corner, first) in list(product(sorted({values[-1], values[-2]}), starts))[1:]:
            yield replace(self, scaled_gain=Envelope(np.r_[0, corner, f[2:]], np.r_[first, values[1:-1], last]))


def _bands(f: Real, excess: Real, noise: Real) -> tuple[tuple[float, float], ...]:
    """Where the `excess` is positive. A band must rise clear of the `noise`, and only a clear fall divides two."""
    runs = np.flatnonzero(np.diff(np.r_[0, excess > -noise, 0])).reshape(-1, 2)
    clear = (slice(first, end) for first, end in runs if np.any(excess[first:end] > noise[first:end]))
    return tuple((float(inside[0]), float(inside[-1])) for inside in (f[run][excess[run] > 0] for run in clear))


def _gain_limit(f: Real, excess: Real, at_dc: float) -> Envelope:
    """Over the data's own excess, falling to none at DC and some way above the band.

    The fall to DC is linear, as it is in a transistor, whose feedback is capacitive. A bias network is lossless only
    in the limit, so it then stays as stable with the model as with the part.
    """
    knots = np.unique(np.linspace(0, len(f) - 1, policy.MOST_CORNERS).round().astype(int))
    between = np.array([excess[first : last + 1].max() for first, last in pairwise(knots)] or excess)
    near = np.maximum(np.r_[between[0], between], np.r_[between, between[-1]])[: len(knots)]
    allowed = np.minimum(policy.EXCESS_SLACK * near, max(excess.max(), at_dc))
    corners = np.r_[0, f[0] / policy.EXCESS_REACH, f[knots], f[-1] * policy.EXCESS_REACH ** np.array([0.5, 1])]
    values = np.r_[at_dc, max(at_dc, allowed[0]), allowed, allowed[-1], 0]
    return Envelope(corners, (1 + values) * (1 + policy.LOSSLESS))


def _magnitude_limits(f: Real, s: Complex, dc: Real | None) -> Envelope:
    sizes = np.maximum(abs(s), 1)
    peak, edge = sizes.max(axis=0), 1 / policy.MOST_CORNERS
    below = np.maximum(peak, sizes[0] * _rise_towards_dc(f, abs(s) + policy.WEAKEST_COUPLING))
    above = sizes[f >= f[-1] * (1 - edge)].max(axis=0)
    at_dc = np.zeros_like(peak) if dc is None else abs(dc)
    below, within = np.maximum(below, at_dc), policy.GAIN_BETWEEN_SAMPLES * peak
    # With room for the largest margin, so that a gain which is level at the edge of the band may stay level.
    values = (1 + policy.MOST_MARGIN) * np.array([below, below, within, within, above])
    ports = np.arange(len(peak))
    values[:, ports, ports] = np.maximum(peak, at_dc).diagonal() * (1 + policy.LOSSLESS)
    return Envelope(np.array([0, f[0] * (1 - 2 * edge), f[0] * (1 - edge), f[-1], f[-1] * (1 + edge)]), values)


def _rise_towards_dc(f: Real, sizes: Real) -> Real:
    """The (P, P) factors by which gains may rise below the band.

    A gain with one pole that falls by r over the first step k of frequency is sqrt((k^2 - 1) / (k^2 - r^2)) higher at
    DC. One that falls as fast as 1 / f shows no sign of its corner.
    """
    further = _an_octave_up(f)
    step, fall = f[further] / f[0], np.maximum(sizes[0] / sizes[further], 1)
    left = np.maximum(step**2 - fall**2, 0) / max(step**2 - 1, EPSILON)
    return np.asarray(1 / np.maximum(left ** (policy.DC_RISE_SLACK / 2), 1 / policy.MOST_DC_GAIN))


def _capacitive(f: Real, s: Complex) -> Mask:
    """The ports that draw less and less current towards DC: their phase, loss and couplings all shrink.

    A capacitor's fall as f or faster, and a resistor's stay level. The square root of f parts the two, over an octave.
    """
    further = _an_octave_up(f)
    step, first, later = f[0] / f[further], s[0], s[further]
    lag, later_lag = (-np.angle(matrix.diagonal()) for matrix in (first, later))
    loss, later_loss = (1 - abs(matrix.diagonal()) ** 2 for matrix in (first, later))
    lossless = loss < np.maximum(later_loss * step**0.5, policy.OPEN_LOSS)
    apart = abs(first) < np.maximum(abs(later) * step**0.5, policy.OPEN_LOSS)
    np.fill_diagonal(apart, True)
    turning = (lag > -policy.OPEN_LOSS) & (lag < np.minimum(later_lag + policy.OPEN_LOSS, policy.OPEN_LAG))
    return np.asarray(turning & lossless & apart.all(axis=1) & (f[-1] >= 2 * f[0]))


def _an_octave_up(f: Real) -> int:
    return min(int(np.searchsorted(f, 2 * f[0])), len(f) - 1)
