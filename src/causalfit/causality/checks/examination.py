"""One method applied to one set of samples."""

from __future__ import annotations

import math
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Literal, get_args

import numpy as np

from causalfit.causality.checks.aliasing import aliasing_allowance, may_hide_turns
from causalfit.causality.checks.distance import Nehari
from causalfit.causality.checks.evidence import CheckSetup, Evidence, Examiner
from causalfit.causality.checks.filtered_hilbert import FilteredHilbert, linear, three_point
from causalfit.causality.checks.fourier import FilteredFourier
from causalfit.causality.checks.ght import GeneralisedHilbert
from causalfit.causality.checks.judgement import INCONCLUSIVE, Judgement, judge
from causalfit.causality.checks.minimum_phase import split
from causalfit.causality.checks.parameters import Columns, Parameter, scaled_columns
from causalfit.causality.impulse import even_axis
from causalfit.causality.projection import Projection, ridge_for
from causalfit.causality.sweep import FEWEST_POINTS, Sweep, graded
from causalfit.core.arrays import Complex, Indices, Progress, Real, no_progress
from causalfit.core.samples import Samples
from causalfit.errors import InputError
from causalfit.options import ModelOptions
from causalfit.quality.differences import column_chunks

Method = Literal["ght", "fourier", "hilbert-linear", "hilbert-three-point", "delay"]
DEFAULT_TOLERANCE = ModelOptions.causality_tolerance
_ALIKE = 1e-3  # Entries that differ by this share of the tolerance get one verdict.
FEWEST_TO_CERTIFY = 10  # With fewer samples, too few are left besides the subtraction points.
RESOLVED_SHARE = 1 / 3  # Of the tolerance: a smaller distance to causal data is given as 0.
_CLEAR_IN_ZOOM = 4.0  # On a zoom's very uneven steps the discretisation error may be this many times its estimate.
_RESAMPLED_ROWS = 2000  # The filtered methods work on a finer grid than the data's.


@dataclass(frozen=True, eq=False)
class Examination:
    """The samples and the options of a check. What follows from them is worked out when first needed.

    A zoom has the `whole` examination that it is a part of, and covers its `rows`.
    """

    samples: Samples
    tolerance: float = DEFAULT_TOLERANCE
    method: Method = "ght"
    parameter: Parameter = "S"
    given_bound: float | None = None
    whole: Examination | None = None
    rows: slice = field(default_factory=lambda: slice(None))
    progress: Progress = no_progress

    def __post_init__(self) -> None:
        for name, value in (("tolerance", self.tolerance), ("bound", self.given_bound)):
            if value is not None and not (math.isfinite(value) and value > 0):
                raise InputError(f"the causality {name} must be a positive number, not {value}")
        for name, kind in (("method", Method), ("parameter", Parameter)):
            if getattr(self, name) not in get_args(kind):
                raise InputError(f"{name} must be one of {', '.join(get_args(kind))}, not {getattr(self, name)!r}")
        if self.parameter != "S" and self.method != "ght":
            raise InputError(f"only the ght method can check {self.parameter} parameters")
        skips_dc = self.parameter != "S" and self.samples.f[0] == 0
        self.samples.require_points(FEWEST_POINTS + int(skips_dc), "a causality check")

    @cached_property
    def columns(self) -> Columns:
        if self.whole:
            columns = self.whole.columns
            return replace(columns, f=columns.f[self.rows], values=columns.values[self.rows])
        return scaled_columns(self.samples, self.parameter, self.given_bound)

    @property
    def bound(self) -> float:
        return self.columns.bound

    @cached_property
    def sweep(self) -> Sweep:
        return Sweep.of(self.columns.f)

    @cached_property
    def values(self) -> Complex:
        """The columns at the sweep's samples."""
        kept, values = self.sweep.kept, self.columns.values
        return values[kept[0] : kept[-1] + 1] if kept[-1] - kept[0] < len(kept) else values[kept]

    @cached_property
    def followed(self) -> Indices:
        """The samples that the method's curve passes through. The Fourier method's is no finer than its even axis."""
        sweep = self.sweep
        if self.method != "fourier":
            return sweep.kept
        nearest = np.unique(sweep.own.searchsorted(even_axis(sweep)).clip(max=len(sweep.f) - 1))
        return np.asarray(sweep.kept[nearest[graded(sweep.f[nearest], 0.0)]])

    def with_s(self, s: Complex) -> Examination:
        """The same check of other values, which shares the work that depends on the frequencies alone."""
        other = replace(self, samples=self.samples.with_s(s), progress=no_progress)
        vars(other)["sweep"] = self.sweep
        return other

    def zoomed(self, rows: slice) -> Examination:
        """The generalised Hilbert transform on some rows of the columns, with the same scales, bound and delays."""
        samples = self.samples.at(np.isin(self.samples.f, self.columns.f[rows]))
        return replace(self, samples=samples, method="ght", whole=self, rows=rows, progress=no_progress)

    @cached_property
    def _twins(self) -> Indices:
        """For each column, the one that is examined in its place: reciprocal data needs one triangle only."""
        columns = np.arange(self.values.shape[1]).reshape(self.samples.s.shape[1:])
        matrices, alike = self.values.reshape(-1, *columns.shape), _ALIKE * self.tolerance
        for rows in column_chunks(columns.size, len(matrices)):
            if np.abs((matrices[rows] - matrices[rows].swapaxes(1, 2)).view(float)).max() > alike:
                return columns.ravel()
        return np.asarray(np.minimum(columns, columns.T).ravel())

    @cached_property
    def setup(self) -> CheckSetup:
        chunks = (self.values.take(chunk, axis=1) for chunk in self.chunks)
        aliasing = aliasing_allowance(self.sweep, chunks, negligible=self.tolerance / 4)
        return CheckSetup(self.sweep, self.tolerance, self.bound, self.parameter != "S", aliasing)

    @cached_property
    def examiner(self) -> Examiner:
        if self.method == "fourier":
            return FilteredFourier(self.setup)
        if self.method.startswith("hilbert"):
            return FilteredHilbert(self.setup, linear if self.method == "hilbert-linear" else three_point)
        return GeneralisedHilbert(self.setup)

    @cached_property
    def nehari(self) -> Nehari:
        """Y and Z may grow as |x| outside the band. Over 1 + jf/f_top, which is causal, they stay bounded."""
        f, grows = self.sweep.f, self.parameter != "S"
        return Nehari(f, self.bound * (f[-1] / self.sweep.unit if grows else 1))

    def distances(self, values: Complex, allowance: Real | None = None, least: float | None = None) -> Real:
        """How far each column is at least from causal, bounded data, beyond the sampling's allowance or another."""
        f, allowance = self.sweep.f, self.setup.aliasing if allowance is None else allowance
        values = values if self.parameter == "S" else values / (1 + 1j * f / f[-1])[:, None]
        return self.nehari(values, allowance, least or RESOLVED_SHARE * self.tolerance)

    @cached_property
    def _may_hide_turns(self) -> bool:
        return may_hide_turns(self.sweep.f, self.values)

    @property
    def can_refute(self) -> bool:
        """Whether the sweep is long enough for anything to count as proof of a fault."""
        return len(self.sweep.f) >= FEWEST_TO_CERTIFY and not self._may_hide_turns

    @cached_property
    def projection(self) -> Projection:
        return Projection(self.sweep, ridge_for(self.tolerance, self.bound))

    @cached_property
    def delays(self) -> Real:
        """The delay in seconds that each column must respect: zero but for plain transmissions under `delay`."""
        if self.whole:
            return self.whole.delays
        if self.method != "delay":
            return np.zeros(self.values.shape[1])
        delays = np.concatenate([split(self.sweep, self.values[:, chunk]).delays for chunk in self.chunks])
        delays = self.for_every_column(delays)
        delays[:: self.samples.ports + 1] = 0
        return delays

    @cached_property
    def _distinct(self) -> Indices:
        return np.flatnonzero(self._twins == np.arange(len(self._twins)))

    def for_every_column(self, distinct: Real) -> Real:
        return np.asarray(distinct[self._distinct.searchsorted(self._twins)])

    @property
    def chunks(self) -> list[Indices]:
        rows = max(len(self.sweep.x), 0 if self.method in ("ght", "delay") else _RESAMPLED_ROWS)
        return [self._distinct[chunk] for chunk in column_chunks(rows, len(self._distinct))]

    def aligned(self, columns: Indices) -> Complex:
        """Columns with their delays taken out."""
        values, delays = self.values.take(columns, axis=1), self.delays[columns]
        return values * np.exp(2j * np.pi * self.sweep.f[:, None] * delays) if delays.any() else values

    def entry(self, entry: tuple[int, int]) -> Complex:
        """The aligned column of a zero-based (row, column)."""
        return self.aligned(np.array([np.ravel_multi_index(entry, self.samples.s.shape[1:])]))[:, 0]

    @property
    def judgement(self) -> Judgement:
        """The verdicts on the samples that are followed."""
        return self._judged[0]

    @property
    def band(self) -> tuple[float, float]:
        """The frequencies that a certificate covers."""
        return self._judged[1]

    @cached_property
    def _judged(self) -> tuple[Judgement, tuple[float, float]]:
        parts = []
        for chunk in self.chunks:
            self.progress("checking causality", chunk[0] / self.values.shape[1])
            evidence = self.examiner(self.aligned(chunk))
            parts.append(judge(evidence, self.tolerance))
        found = Judgement(*(self.for_every_column(np.concatenate(part)) for part in zip(*parts, strict=True)))
        if self.whole:
            unclear = found.resolutions > np.maximum(self.tolerance, found.violations / _CLEAR_IN_ZOOM)
            found = found._replace(grades=np.where(unclear, INCONCLUSIVE, found.grades), floors=~unclear * found.floors)
        if self._may_hide_turns:
            found = found._replace(grades=np.minimum(found.grades, INCONCLUSIVE), floors=0 * found.floors)
        if len(self.sweep.f) < FEWEST_TO_CERTIFY:
            found = found._replace(grades=np.full_like(found.grades, INCONCLUSIVE))
        return found._replace(floors=found.floors * self.columns.scales), evidence[0].band

    def evidence(self, entry: tuple[int, int]) -> Evidence:
        """The evidence that shows the violation of a zero-based (row, column)."""
        found = self.examiner(self.entry(entry)[:, None])
        return found[int(judge(found, self.tolerance).sources[0])]
