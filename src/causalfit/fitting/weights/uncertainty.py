"""How far each value of the data may be from the true device, by entry and frequency."""

from collections.abc import Iterable

import numpy as np
from scipy.ndimage import uniform_filter1d

from causalfit.core.arrays import Complex, Real
from causalfit.fitting import policy
from causalfit.quality.differences import column_chunks, difference_sizes, difference_weights
from causalfit.quality.noise import DIFFERENCE_ORDER


def total_uncertainty(noise: Real, departures: Iterable[Complex]) -> Real:
    """From the (M, K) RMS `noise`, and the distances from reciprocal, causal and passive data.

    Noise shows in each of those too, so the largest counts and not their sum.
    """
    for departure in departures:
        noise = np.maximum(noise, envelope(departure) * 2 / np.pi**0.5)  # a Rayleigh size's RMS from its mean
    return noise


def window_of(count: int) -> int:
    """The samples that a local figure is taken over: their number grows with the sweep's, and their share falls."""
    return int(np.sqrt(count)) | 1


def envelope(values: Complex) -> Real:
    """The local mean magnitude of (M, K) values, in single precision: it bridges a ripple's nulls."""
    sizes = abs(values).astype(np.float32)
    return np.asarray(np.maximum(uniform_filter1d(sizes, window_of(values.shape[1]), mode="mirror"), 0))


def local_noise(f: Real, values: Complex, block: int = policy.NOISE_BLOCK, order: int = DIFFERENCE_ORDER) -> Real:
    """The RMS white noise (M, K) in (M, K) values; zero where the sweep is too short to tell.

    A divided difference of unit 2-norm removes what is smooth and keeps noise at its size. Its magnitude is then
    Rayleigh distributed, so RMS = m / sqrt(ln 2) from the median m of each block of samples.
    """
    noise, count = np.zeros(values.shape, np.float32), len(f) - order
    if count < block // 2:
        return noise
    size = min(block, count)
    starts = np.linspace(0, count - size, -(-count // size)).astype(int)
    position = np.interp(np.arange(len(f)), starts + (size + order - 1) / 2, np.arange(len(starts)))
    before, share = position.astype(int), (position % 1)[:, None]
    weights, rank = difference_weights(f, order, norm=2), (size - 1) // 2
    for chunk in column_chunks(len(f), len(values)):
        blocks = difference_sizes(weights, values[chunk].T)[starts[:, None] + np.arange(size)]
        level = np.partition(blocks, rank, axis=1)[:, rank] / np.sqrt(np.log(2))
        # Interpolated in ratio, so that a noisy block does not spill into a clean one.
        logs = np.log(level + np.finfo(np.float32).tiny)
        noise[chunk] = np.exp(logs[before] * (1 - share) + logs[np.minimum(before + 1, len(starts) - 1)] * share).T
    return noise
