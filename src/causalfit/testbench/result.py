"""What a bench found."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field, replace
from typing import Any, Literal

import numpy as np

from causalfit.core.arrays import Real
from causalfit.core.json_data import plain_data
from causalfit.core.units import engineering
from causalfit.testbench.measures import Eye

BenchStatus = Literal["failed", "error", "passed", "skipped"]
NOT_RUN = "not run, to save time"

_MOST_MORE_DIGITS = 10


@dataclass(frozen=True)
class Figure:
    """A measured value and its limit, in seconds for "arrival", per second for "growth", in S for a sweep,
    or else as a ratio."""

    name: str
    value: float
    limit: float

    @property
    def within(self) -> bool:
        return self.value <= self.limit

    def __str__(self) -> str:
        # A value just over its limit must not print as equal to it.
        for more in range(_MOST_MORE_DIGITS):
            value, limit = (self._format(number, more) for number in (self.value, self.limit))
            if self.within or value != limit:
                break
        return f"{self.name} {value} ({'limit' if self.within else 'OVER'} {limit})"

    def _format(self, number: float, more: int) -> str:
        if not math.isfinite(number):
            return "unbounded"
        if self.name == "arrival":
            return f"{number:.{3 + more}g} s" if more else engineering(number, "s")
        if self.name in ("peak", "rms", "envelope"):
            return f"{100 * number:.{(2 if number < 0.995 else 3) + more}g}%"
        digits = (7 if self.name in ("gain", "energy") else 2) + more
        return f"{number:.{digits}g}{'/s' if self.name == 'growth' else ''}"


@dataclass(frozen=True)
class Comparison:
    """The model against "data", "passivity", "stability" or a simulator. `note` explains the outcome.

    An `undecided` one was made, but had to allow too much to show anything. Its status is "skipped".
    """

    against: str
    status: BenchStatus
    figures: tuple[Figure, ...] = ()
    note: str = ""
    undecided: bool = False

    @classmethod
    def of(cls, against: str, *figures: Figure) -> Comparison:
        return cls(against, "passed" if all(figure.within for figure in figures) else "failed", figures)

    def as_undecided(self, why: str) -> Comparison:
        return replace(self, status="skipped", note=f"undecided: {why}", undecided=True)

    def __str__(self) -> str:
        return f"{self.against}: " + "; ".join(filter(None, [", ".join(map(str, self.figures)), self.note]))

    def to_dict(self) -> dict[str, Any]:
        figures = {item.name: {"value": item.value, "limit": item.limit} for item in self.figures}
        return {
            "against": self.against,
            "status": self.status,
            "undecided": self.undecided,
            "note": self.note,
            "figures": plain_data(figures),
        }


@dataclass(frozen=True, eq=False)
class BenchResult:
    """`waveforms` maps "data", "model" and each simulator to volts (len(time), len(probes)).

    `probes` are port numbers from 1. `eyes` has an entry per waveform of a PRBS bench.
    A frequency sweep and a bench that was `unsuitable`, for the reason given there, have no waveforms.
    """

    name: str
    description: str
    comparisons: tuple[Comparison, ...] = ()
    time: Real = field(default_factory=lambda: np.zeros(0))
    probes: tuple[int, ...] = ()
    waveforms: Mapping[str, Real] = field(default_factory=dict)
    eyes: Mapping[str, Eye] = field(default_factory=dict)
    unsuitable: str = ""
    note: str = ""

    @property
    def status(self) -> BenchStatus:
        """The worst of the comparisons'; "error" is a simulator's failure. An undecided bench has not passed."""
        if any(item.status in ("failed", "error") for item in self.comparisons):
            return "failed" if any(item.status == "failed" for item in self.comparisons) else "error"
        shown = any(item.status == "passed" for item in self.comparisons)
        return "passed" if shown and not any(item.undecided for item in self.comparisons) else "skipped"

    @property
    def undecided(self) -> bool:
        return self.status == "skipped" and any(item.undecided for item in self.comparisons)

    @property
    def word(self) -> str:
        """The status as a summary shows it."""
        return "undecided" if self.undecided else self.status

    @property
    def reason(self) -> str:
        """Why it did not pass; empty if it did."""
        undecided = [item for item in self.comparisons if item.undecided and self.undecided]
        causes = map(str, undecided or [item for item in self.comparisons if item.status == self.status != "passed"])
        return self.unsuitable or "; ".join(causes)

    @property
    def eye(self) -> Eye | None:
        """The model's."""
        return self.eyes.get("model")

    def to_dict(self) -> dict[str, Any]:
        return {
            "name": self.name,
            "description": self.description,
            "status": self.status,
            "undecided": self.undecided,
            "reason": self.reason,
            "note": self.note,
            "probes": list(self.probes),
            "comparisons": [item.to_dict() for item in self.comparisons],
            "eyes": {source: asdict(eye) for source, eye in self.eyes.items()},
        }

    def to_csv(self) -> str:
        """Time in seconds, then a column of volts for each waveform and probe."""
        names = ["time", *(f"{source} v{port}" for source in self.waveforms for port in self.probes)]
        rows = np.column_stack([self.time, *self.waveforms.values()]).tolist()
        form = ",".join(["%.9g"] * len(names))
        return "\n".join([",".join(names), *(form % tuple(row) for row in rows), ""])
