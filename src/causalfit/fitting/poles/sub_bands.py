"""A fit of high order as overlapping sub-bands, whose poles can be moved apart at a fraction of the cost."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from causalfit.core.arrays import Indices
from causalfit.fitting import policy
from causalfit.fitting.poles.basis import combine, real_count
from causalfit.fitting.poles.least_squares import Trial, solve_weighted


@dataclass(frozen=True, eq=False)
class SubBand:
    """A `trial` of some poles near one another, and the indices of those that are `moved` in it."""

    trial: Trial
    moved: Indices

    @cached_property
    def rows(self) -> Indices:
        """The basis rows of the moved poles, and the constant."""
        return _rows_of(self.trial, self.moved)


def sub_bands(trial: Trial, size: int = policy.SUB_BAND_POLES) -> Iterator[SubBand]:
    """Sub-bands that move `size` poles each, or else the whole trial.

    Each is fitted to the data less the terms of the distant poles, over the band of its own poles and a third as
    many neighbours on each side. The neighbours' residues are free, and take up what a move changes at a distance.
    """
    everything, margin = np.arange(len(trial.poles)), size // 3
    if len(everything) < 3 * size:  # with fewer, the margins cost what the split saves
        yield SubBand(trial, everything)
        return
    edges = np.r_[0, trial.poles.imag[1:-1], np.inf]
    for moved in np.array_split(everything, round(len(everything) / size)):
        near = everything[max(moved[0] - margin, 0) : moved[-1] + margin + 1]
        points = np.flatnonzero((trial.omega >= edges[near[0]]) & (trial.omega <= edges[near[-1]]))
        own = _rows_of(trial, near)
        rows = trial.rows[np.ix_(own, points)]
        wanted = trial.wanted[:, points] - trial.response[:, points] + combine(trial.coefficients[own], rows)
        local = solve_weighted(
            trial.problem, trial.poles[near], trial.omega[points], rows, wanted, trial.weights[:, points]
        )
        yield SubBand(local, moved - near[0])


def _rows_of(trial: Trial, poles: Indices) -> Indices:
    """For rising indices of poles."""
    reals = real_count(trial.poles)
    return np.concatenate([poles, poles[poles >= reals] + len(trial.poles) - reals, [trial.order]])
