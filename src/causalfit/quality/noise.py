"""The level of white noise in sampled data."""

import numpy as np

from causalfit.core.arrays import Complex, Real
from causalfit.core.samples import Samples
from causalfit.quality.differences import column_chunks, difference_sizes, difference_weights

DIFFERENCE_ORDER = 8  # suppresses a ripple of six samples a turn a hundredfold
PEAK_TO_RMS = 3.0  # the most that noise reaches over a sweep, or any error that scatters as it does
_BLOCK = 64
_MOST_BLOCKS = 24
FEWEST_POINTS = 12


def noise_level(samples: Samples) -> Real:
    """(P, P) RMS of the complex noise in each entry; zero where the sweep is too short to tell."""
    return column_noise(samples.f, samples.s.reshape(len(samples.f), -1)).reshape(samples.ports, samples.ports)


def column_noise(f: Real, values: Complex) -> Real:
    """RMS noise of each column, from blocks spread over the sweep.

    Signal can only inflate an estimate, so each block takes the lower of two: differences are
    blind to uneven steps, and the spectrum's floor is blind to long delays.
    """
    noise = np.zeros(values.shape[1])
    if len(f) < FEWEST_POINTS:
        return noise
    size = min(_BLOCK, len(f))
    starts = np.linspace(0, len(f) - size, min(-(-len(f) // size), _MOST_BLOCKS)).astype(int)
    rows = starts[:, None] + np.arange(size)
    within_block = (size * np.arange(len(starts))[:, None] + np.arange(size - DIFFERENCE_ORDER)).ravel()
    # Blocks may overlap, so each is moved clear of the one before it.
    spans = (f[rows] - f[rows[:, :1]]) / (f[rows[:, -1:]] - f[rows[:, :1]])
    weights = difference_weights((spans + 2 * np.arange(len(starts))[:, None]).ravel(), DIFFERENCE_ORDER, norm=2)
    window = np.kaiser(size + 2, min(12, size / 4))[1:-1, None]
    for chunk in column_chunks(rows.size, len(noise)):
        blocks = values[rows, chunk]
        differences = difference_sizes(weights, blocks.reshape(rows.size, -1))[within_block]
        spectrum = np.abs(np.fft.fft(blocks * (window / np.linalg.norm(window)), axis=1))
        by_difference = _rayleigh_rms(differences.reshape(len(starts), size - DIFFERENCE_ORDER, -1), 0.5)
        by_spectrum = _rayleigh_rms(spectrum, 0.3)
        # The lower of two fair estimates is biased low, so the spectrum wins only by a clear margin.
        level = np.where(by_spectrum < by_difference / 2, by_spectrum, by_difference)
        noise[chunk] = np.sqrt(np.mean(level**2, axis=0))
    return noise


def _rayleigh_rms(sizes: Real, quantile: float) -> Real:
    """The RMS of complex Gaussian values from a quantile of their magnitudes along axis 1."""
    rank = int(quantile * (sizes.shape[1] - 1))
    return np.asarray(np.sort(sizes, axis=1)[:, rank] / np.sqrt(-np.log1p(-quantile)))
