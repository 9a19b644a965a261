"""What the data says about the device: gain, reciprocity, and how far it is from passive."""

from dataclasses import dataclass

import numpy as np

from causalfit.core.arrays import Complex, Real, chunks, entry_rms, largest_singular_values, part_above
from causalfit.core.samples import Samples
from causalfit.fitting import policy
from causalfit.fitting.weights.uncertainty import window_of
from causalfit.passivity.policy import LEAST_MARGIN, OPEN_LOSS
from causalfit.quality.noise import PEAK_TO_RMS


@dataclass(frozen=True, eq=False)
class DeviceTraits:
    """`excess` (K,) is how far the largest singular value is above 1. `gain` is a clear case of an active device.

    `surplus` (K, P, P) is the part of the data that is above 1 by more than noise explains, or None. `nonpassivity` is
    its largest per-entry RMS, and `asymmetry` the same for the distance to reciprocal data.
    """

    excess: Real
    surplus: Complex | None
    nonpassivity: float
    asymmetry: float
    gain: bool


def device_traits(samples: Samples, noise: float) -> DeviceTraits:
    """`noise` is the RMS noise of an entry, which lifts the singular values of a P-port by about sqrt(P) times that."""
    s = samples.s
    parts = chunks(s, s[0].size)
    excess = np.maximum(largest_singular_values(s) - 1, 0)
    squares = sum(len(chunk) * entry_rms(chunk - chunk.swapaxes(1, 2)) ** 2 for chunk in parts)
    over, surplus = excess > max(PEAK_TO_RMS * noise * np.sqrt(samples.ports), policy.FINEST_CHANGE), None
    if over.any():
        surplus = np.zeros_like(s)
        surplus[over] = part_above(s[over], 1)
    nonpassivity = 0.0 if surplus is None else float(entry_rms(surplus).max())
    return DeviceTraits(excess, surplus, nonpassivity, float(np.sqrt(np.max(squares) / len(s)) / 2), _gain(s, excess))


def realisable_dc(sample: Complex, active: bool) -> Real:
    """The nearest real matrix, and a passive one unless the part is active.

    The hair of loss left in it gives a floating port a DC path.
    """
    return _without_false_gain(sample.real) if active else sample.real - part_above(sample.real, 1 - LEAST_MARGIN)


def _without_false_gain(s: Real) -> Real:
    """With each port made open that is nearly so, but has a negative resistance when the others are shorted or open.

    That is noise on the gate of a transistor, and behind a large bias resistor it would run away.
    """
    result, unit = s.copy(), np.eye(len(s))
    for port in np.flatnonzero(abs(s - unit).max(axis=1) < OPEN_LOSS):
        rest = np.arange(len(s)) != port
        returned = (np.linalg.pinv((end * unit - s)[rest][:, rest]) @ s[rest, port] for end in (-1, 1))
        if max(s[port, port] + s[port, rest] @ waves for waves in returned) > 1:
            result[port] = unit[port] * (1 - LEAST_MARGIN)
    return result


def _gain(s: Complex, excess: Real) -> bool:
    """Gain in one direction, or a large one in any, at more samples than an instrument's or a solver's fault spoils.

    Reflection gain is rarer than such faults, so it has to last longer.
    """
    strong, lasting = abs(s[1 + excess > policy.ONE_WAY_GAIN]), window_of(len(s))
    amplifies = np.count_nonzero((strong - strong.swapaxes(1, 2) > policy.ONE_WAY).any(axis=(1, 2)))
    return bool(2 * amplifies > lasting or np.count_nonzero(1 + excess > policy.UNMISTAKABLE_GAIN) > lasting)
