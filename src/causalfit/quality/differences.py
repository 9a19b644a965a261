"""High-order differences on any grid: what is left of the data once its smooth part is gone."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from causalfit.core.arrays import CACHED_VALUES, Complex, Real

_MOST_VALUES = 1_400_000


def difference_weights(x: Real, order: int, norm: int) -> Real:
    """(K - order, order + 1) divided-difference weights, each row scaled to a unit 1-norm or 2-norm."""
    windows = sliding_window_view(x, order + 1)
    local = np.ascontiguousarray(((windows - windows[:, :1]) / (windows[:, -1:] - windows[:, :1])).T)
    weights = np.ones_like(local)
    for node, position in enumerate(local):
        distances = local - position
        distances[node] = 1
        weights /= distances
    return np.asarray((weights / np.linalg.norm(weights, norm, axis=0)).T)


def difference_sizes(weights: Real, values: Complex) -> Real:
    """The magnitude of each weighted difference of the (K, E) values."""
    parts = np.ascontiguousarray(values).view(float)
    windows = sliding_window_view(parts, weights.shape[1], axis=0).swapaxes(1, 2)
    return np.asarray(np.abs((weights[:, None, :] @ windows)[:, 0].view(complex)))


def column_chunks(rows: int, columns: int) -> list[slice]:
    """Column ranges to work on in turn, so that memory does not grow with the port count.

    Short columns go by what fits a cache. Long ones go in larger numbers while memory allows, to
    share the work that depends on the grid alone.
    """
    width = max(CACHED_VALUES // rows, min(_MOST_VALUES // rows, 32), 8)
    return [slice(start, start + width) for start in range(0, columns, width)]
