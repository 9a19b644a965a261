"""Array type names, and the few array helpers that every stage shares."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray

# The element type is left open: NumPy's stubs lose it in ordinary arithmetic.
Real = NDArray[Any]
Complex = NDArray[Any]
Indices = NDArray[Any]
Mask = NDArray[Any]

TINY = 1e-100  # stands for a zero that would be divided by; its square is no zero either
EPSILON = float(np.finfo(float).eps)
CHUNK_VALUES = 1 << 19  # held at a time, to bound memory
CACHED_VALUES = 1 << 16  # held at a time where the work is light, to stay in cache
_FEWEST_AT_ONCE = 8  # Fewer items would waste most of each cache line of an array that is transposed.

Progress = Callable[[str, float | None], None]
"""Called with what is being done and, where known, the fraction of it that is finished."""


def no_progress(activity: str, fraction: float | None) -> None:
    """The default progress callback."""


def chunks(items: NDArray[Any], values_each: int, most: int = CHUNK_VALUES) -> list[NDArray[Any]]:
    """`items` in runs, each of which takes about `most` values if one item takes `values_each`."""
    return np.array_split(items, max(min(1 + len(items) * values_each // most, len(items)), 1))


def spans(count: int, values_each: int) -> list[slice]:
    """The same for light work on `count` items, as slices that stay in cache."""
    step = max(CACHED_VALUES // max(values_each, 1), _FEWEST_AT_ONCE)
    return [slice(start, start + step) for start in range(0, count or 1, step)]


def frozen(values: ArrayLike, dtype: DTypeLike) -> NDArray[Any]:
    """A read-only, contiguous view; the caller's own array stays writable."""
    view = np.ascontiguousarray(values, dtype=dtype).view()
    view.flags.writeable = False
    return view


def entry_rms(difference: Complex) -> Real:
    """RMS over frequency (the first axis) of each entry."""
    squares = np.einsum("k...,k...->...", difference.real, difference.real)
    squares += np.einsum("k...,k...->...", difference.imag, difference.imag)
    return np.asarray(np.sqrt(squares / len(difference)))


def largest_singular_values(matrices: Complex) -> Real:
    """The 2-norm of each matrix of a (K, P, P) stack."""
    ports = matrices.shape[-1]
    if ports == 1:
        return np.asarray(np.abs(matrices[:, 0, 0]))
    if ports == 2:
        a, b, c, d = matrices.reshape(-1, 4).T
        first, second = abs(a) ** 2 + abs(c) ** 2, abs(b) ** 2 + abs(d) ** 2
        spread = np.hypot((first - second) / 2, abs(a.conj() * b + c.conj() * d))
        return np.asarray(np.sqrt((first + second) / 2 + spread))
    parts = (matrices[some] for some in spans(len(matrices), ports**2))
    squares = [np.linalg.eigvalsh(part.conj().swapaxes(-1, -2) @ part)[:, -1] for part in parts]
    return np.asarray(np.sqrt(np.maximum(np.concatenate(squares), 0)))


def part_above(matrices: Complex, level: float) -> Complex:
    """The least that must be taken from each matrix to bring its singular values down to `level`."""
    left, values, right = np.linalg.svd(matrices)
    return np.asarray((left * np.maximum(values - level, 0)[..., None, :]) @ right)
