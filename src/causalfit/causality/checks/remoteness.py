"""How far each entry is from causal data, by itself and in the modes that it is a part of."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from causalfit.causality.checks.examination import Examination
from causalfit.core.arrays import Complex, Real
from causalfit.quality.differences import column_chunks

_LONE_PORT = 1.1  # A mode whose entries weigh less than this in all is one entry.


class Remoteness(NamedTuple):
    """(E,) distances: `proven` beyond the sampling's allowance, and `apparent` where that allowance is no excuse.

    `modes` (P, N) are the waves of those modes that are apparently beyond the tolerance.
    """

    proven: Real
    apparent: Real
    modes: Real

    @classmethod
    def of(cls, examination: Examination) -> Remoteness:
        """A passive network bounds v^T S v as it does an entry, and a lossless mode leaves a fault no room to hide.

        An error e in each entry makes at most e (Σ|v|)² of it. The mode's distance counts for its strongest port.
        """
        parts = [_both(examination, examination.values.take(chunk, axis=1)) for chunk in examination.chunks]
        found = np.array([examination.for_every_column(np.concatenate(part)) for part in zip(*parts, strict=True)])
        ports, modes = examination.samples.ports, _modes(examination)
        if not modes.size:
            return cls(found[0], found[1], modes)
        values, gains = mode_columns(examination.values.reshape(-1, ports, ports), modes, examination.bound)
        own = _both(examination, values) * gains / abs(modes).sum(axis=0) ** 2
        for distances, more in zip(found, own, strict=True):
            np.maximum.at(distances, abs(modes).argmax(axis=0) * (ports + 1), more)
        return cls(found[0], found[1], modes[:, own[1] > examination.tolerance])


def mode_columns(s: Complex, modes: Real, bound: float) -> tuple[Complex, Real]:
    """v^T S v as (K, N) columns, each over any gain beyond the bound, which is a fault of passivity; and the gains."""
    values = np.concatenate([((s[rows] @ modes) * modes).sum(axis=1) for rows in column_chunks(s[0].size, len(s))])
    gains = np.maximum(abs(values).max(axis=0) / bound, 1)
    return values / gains, gains


def _modes(examination: Examination) -> Real:
    """Those of the lowest sample, where wires and opens are lossless. Only passive S has a bound on them."""
    ports = examination.samples.ports
    if examination.parameter != "S" or examination.given_bound or examination.columns.scales.max() > 1:
        return np.zeros((ports, 0))
    first = examination.values[0].real.reshape(ports, ports)
    modes = np.linalg.eigh(first + first.T)[1]
    return np.asarray(modes[:, abs(modes).sum(axis=0) ** 2 > _LONE_PORT])


def _both(examination: Examination, values: Complex) -> Real:
    """(2, E) proven and apparent distances. The second is worked out only where it could pass the tolerance.

    Within the certified band it takes the samples as they stand. Below that, where the steps may be too long, it takes
    only what the conjugate does not share: interpolation errs alike on both.
    """
    aliasing, tolerance = examination.setup.aliasing, examination.tolerance
    below = aliasing * (examination.sweep.f < examination.band[0])
    proven = examination.distances(values)
    apparent, open_ = proven.copy(), (proven <= tolerance) & (proven + aliasing.max() > tolerance)
    if open_.any():
        apparent[open_] = examination.distances(values[:, open_], 0 * aliasing)
    if (open_ := open_ & (apparent > tolerance)).any() and below.any():
        unshared = apparent[open_] - examination.distances(values[:, open_].conj(), 0 * aliasing)
        apparent[open_] = np.maximum(examination.distances(values[:, open_], below), unshared)
    return np.array([proven, apparent])
