"""The outcome of a causality check."""

from __future__ import annotations

from dataclasses import asdict, dataclass, replace
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from causalfit.causality.checks.evidence import Evidence
from causalfit.causality.checks.examination import Examination
from causalfit.causality.checks.judgement import CAUSAL, INCONCLUSIVE, NONCAUSAL
from causalfit.causality.checks.remoteness import Remoteness
from causalfit.causality.checks.zoom import cover
from causalfit.core.arrays import Indices, Mask, Real
from causalfit.core.units import beside_limit, engineering, entry_name, frequency_band, frequency_within

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Verdict = Literal["causal", "inconclusive", "noncausal"]
Cause = Literal[
    "conjugated",
    "advance",
    "discontinuity",
    "noise",
    "undersampled",
    "localized",
    "precursor",
    "magnitude-only",
    "negative-capacitance",
    "negative-inductance",
]
VERDICTS: tuple[Verdict, ...] = ("causal", "inconclusive", "noncausal")


@dataclass(frozen=True)
class Finding:
    """A likely cause, the entries that show it, and what to do.

    `port` counts from 1, `delay` is in seconds and `frequency` in hertz. `capacitance` and `inductance` are what the
    port lacks, in farads and henries. Each is None where it does not apply.
    """

    cause: Cause
    advice: str
    entries: tuple[str, ...] = ()
    port: int | None = None
    delay: float | None = None
    frequency: float | None = None
    capacitance: float | None = None
    inductance: float | None = None


@dataclass(frozen=True, eq=False, repr=False)
class CheckResult:
    """A verdict for each entry and for the file. Every array is (P, P).

    `grades` indexes `VERDICTS`. `violations` is the worst error of each entry, and `locations` its
    frequency (its time, for the Fourier method). `resolutions` is the largest error bound within
    `band`, the frequencies that a certificate covers. `floors` estimates from below the RMS error
    of any causal model. `delays` and `early_energy` come from the delay method alone. `zooms` are the
    dense stretches of the sweep that had a check of their own.
    """

    examination: Examination
    grades: Indices
    violations: Real
    locations: Real
    resolutions: Real
    floors: Real
    band: tuple[float, float]
    remoteness: Remoteness
    findings: tuple[Finding, ...] = ()
    delays: Real | None = None
    early_energy: Real | None = None
    zooms: tuple[Examination, ...] = ()

    @classmethod
    def of(cls, examination: Examination) -> CheckResult:
        """The verdicts on every sample, without a diagnosis."""
        coverage = cover(examination)
        grades, violations, locations, resolutions, floors, _ = examination.judgement
        departure, in_hertz = coverage.departure, examination.method != "fourier"
        for zoom in coverage.zooms:
            own = zoom.judgement
            if not in_hertz:  # A violation at a frequency has no time to be reported at.
                departure = np.maximum(departure, own.violations * (own.grades == NONCAUSAL))
                continue
            worse = (own.grades > grades) | ((own.grades == grades) & (own.violations > violations))
            worse &= own.grades != INCONCLUSIVE
            grades, violations, locations = np.where(worse, own[:3], (grades, violations, locations))
            resolutions = np.maximum(resolutions, own.resolutions * (own.grades == CAUSAL))
            floors = np.maximum(floors, own.floors * np.sqrt(len(zoom.sweep.f) / len(examination.columns.f)))
        unchecked = (departure > np.maximum(examination.tolerance, resolutions)) & (grades != NONCAUSAL)
        if in_hertz:
            locations = np.where(unchecked, coverage.frequency, locations)
        grades, resolutions = np.where(unchecked, INCONCLUSIVE, grades).astype(int), np.maximum(resolutions, departure)
        distances, apparent, _ = remoteness = Remoteness.of(examination)
        grades = np.maximum(grades, INCONCLUSIVE * (apparent > examination.tolerance))
        grades = np.maximum(grades, NONCAUSAL * ((distances > examination.tolerance) & examination.can_refute))
        shape = examination.samples.s.shape[1:]
        grades, violations, locations, resolutions, floors = (
            array.reshape(shape) for array in (grades, violations, locations, resolutions, floors)
        )
        figures = violations, locations, resolutions, floors
        return cls(examination, grades, *figures, examination.band, remoteness, zooms=coverage.zooms)

    def doubted(self, why: str) -> CheckResult:
        """Without its certificate, for evidence from elsewhere; the entry with the largest distance bears the doubt."""
        grades, entry = self.grades.copy(), divmod(int(self.distances.argmax()), len(self.grades))
        grades[entry] = INCONCLUSIVE
        return replace(self, grades=grades, findings=(Finding("precursor", why, (entry_name(*entry),)),))

    def __repr__(self) -> str:
        return f"<CheckResult: {self.summary}>"

    @property
    def method(self) -> str:
        return self.examination.method

    @property
    def parameter(self) -> str:
        return self.examination.parameter

    @property
    def tolerance(self) -> float:
        return self.examination.tolerance

    @property
    def verdict(self) -> Verdict:
        return VERDICTS[int(self.grades.max())]

    @property
    def verdicts(self) -> list[list[Verdict]]:
        return [[VERDICTS[grade] for grade in row] for row in self.grades.tolist()]

    @property
    def violation(self) -> float:
        """The worst error among the entries that decide the verdict."""
        return float(self.violations[self.worst_entry])

    @property
    def distances(self) -> Real:
        """(P, P) lower bounds on the largest error of any causal response that keeps to the bound outside the band."""
        return self.remoteness.proven.reshape(self.grades.shape)

    @property
    def distance(self) -> float:
        """No causal, bounded response comes nearer than this to every value of the data."""
        return float(self.distances.max())

    def finer_distance(self, least: float) -> float:
        """The same for a distance too small to count in the verdict, down to `least`."""
        examination = self.examination
        columns = (examination.values.take(chunk, axis=1) for chunk in examination.chunks)
        return max(self.distance, *(float(examination.distances(some, least=least).max()) for some in columns))

    @property
    def apparent_distances(self) -> Real:
        """(P, P) the distances where the sampling's allowance is no excuse."""
        return self.remoteness.apparent.reshape(self.grades.shape)

    @property
    def distant(self) -> Mask:
        """(P, P) the entries whose distance stands in the way of a certificate, proven or not."""
        return np.asarray(self.apparent_distances > self.tolerance)

    @property
    def faults(self) -> Real:
        """(P, P) the larger of the two measures."""
        return np.maximum(self.violations, self.distances)

    @property
    def resolution(self) -> float:
        return float(self.resolutions.max())

    @property
    def causes(self) -> list[str]:
        return list(dict.fromkeys(finding.cause for finding in self.findings))

    @property
    def worst_entry(self) -> tuple[int, int]:
        return self.worst_entries(1)[0]

    @property
    def summary(self) -> str:
        """The verdict and its grounds in one line."""
        causes = f" ({', '.join(self.causes)})" if self.causes else ""
        if self.verdict == "noncausal":
            entry = self.worst_entry
            size = beside_limit(float(self.faults[entry]), self.tolerance)
            scale = self.examination.columns.scales.reshape(self.grades.shape)[entry]
            size += "" if scale == 1 and self.parameter == "S" else " of its peak"
            name = entry_name(*entry, self.parameter)
            if self.distances[entry] > self.violations[entry]:
                return f"noncausal{causes}: distance {size} to causal data, in {name}, above {self.tolerance:g}"
            place = f"at {self.place(entry)}, above {self.tolerance:g}; distance {self.distance:.2g}"
            return f"noncausal{causes}: {name} is off by {size} {place}"
        figures = f"violation {self.violation:.2g}, resolution {self.resolution:.2g}, distance {self.distance:.2g}"
        return f"{self.verdict}{causes}: {figures}, from {frequency_band(*self.band)}"

    def place(self, entry: tuple[int, int]) -> str:
        """An entry's location in words, with the digits that the narrowest sweep through it calls for."""
        if self.method == "fourier":
            return engineering(self.locations[entry], "s")
        return frequency_within(self.locations[entry], *self.deciding(entry).sweep.f[[0, -1]])

    def deciding(self, entry: tuple[int, int]) -> Examination:
        """The examination that found an entry's violation: the whole sweep's, or a zoom's."""
        column = np.ravel_multi_index(entry, self.grades.shape)
        found = (zoom for zoom in self.zooms if zoom.judgement.violations[column] == self.violations[entry] > 0)
        return next(found, self.examination)

    def worst_entries(self, count: int) -> list[tuple[int, int]]:
        """Zero-based (row, column) pairs, by verdict and then by violation or distance."""
        order = np.lexsort((-self.faults.ravel(), -self.grades.ravel()))[:count]
        return [divmod(int(index), len(self.grades)) for index in order]

    def curves(self, entry: tuple[int, int] | None = None) -> Evidence:
        """The (N,) error, bound and aliasing of a zero-based (row, column), by default the worst; made on request."""
        entry = entry or self.worst_entry
        item = self.deciding(entry).evidence(entry)
        return replace(item, error=item.error[:, 0], bound=item.bound[:, 0], aliasing=item.aliasing[:, 0])

    def to_dict(self) -> dict[str, Any]:
        """The result as JSON data."""
        columns = {
            "violation": self.violations,
            "time" if self.method == "fourier" else "frequency": self.locations,
            "resolution": self.resolutions,
            "distance": self.distances,
            "delay": self.delays,
            "early_energy": self.early_energy,
        }
        return {
            "verdict": self.verdict,
            "violation": self.violation,
            "resolution": self.resolution,
            "distance": self.distance,
            "causes": self.causes,
            "findings": [asdict(finding) | {"entries": list(finding.entries)} for finding in self.findings],
            "method": self.method,
            "parameter": self.parameter,
            "tolerance": self.tolerance,
            "bound": self.examination.bound,
            "band": list(self.band),
            "entries": entry_records(self.parameter, verdict=np.array(self.verdicts), **columns),
        }

    def plot(self, ax: Axes | None = None, entry: tuple[int, int] | None = None) -> Axes:
        """Draw an entry's error against its bound and the tolerance; by default the worst entry."""
        if ax is None:
            import matplotlib.pyplot as plt

            ax = plt.gca()
        entry = entry or self.worst_entry
        curves = self.curves(entry)
        ax.semilogy(curves.axis, curves.error, label="error")
        ax.semilogy(curves.axis, curves.bound, "--", label="bound")
        if curves.aliasing.max() > self.tolerance:
            ax.semilogy(curves.axis, curves.bound + curves.aliasing, "-.", label="bound with aliasing")
        ax.axhline(self.tolerance, color="black", linestyle=":", label="tolerance")
        ax.set(
            xlabel="Time (s)" if curves.domain == "time" else "Frequency (Hz)",
            ylabel=f"Causality error of {entry_name(*entry, self.parameter)}",
            ylim=(self.tolerance * 1e-4, None),
        )
        ax.legend()
        return ax


def entry_records(parameter: str, **columns: Real | None) -> list[dict[str, Any]]:
    """JSON data for each entry: its name and place, and its value in each (P, P) column that is not None."""
    given = {name: values.tolist() for name, values in columns.items() if values is not None}
    ports = range(max(map(len, given.values())))
    return [
        {"entry": entry_name(row, column, parameter), "row": row + 1, "column": column + 1}
        | {name: values[row][column] for name, values in given.items()}
        for row in ports
        for column in ports
    ]
