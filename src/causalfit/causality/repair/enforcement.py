"""Making data causal, and certifying the result."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, get_args

import numpy as np

from causalfit.causality import certify
from causalfit.causality.checks.examination import DEFAULT_TOLERANCE, Examination, Method
from causalfit.causality.checks.judgement import CAUSAL
from causalfit.causality.repair.mending import RepairMethod, mend
from causalfit.causality.repair.undo import undo_faults
from causalfit.causality.result import CheckResult, entry_records
from causalfit.core.arrays import Complex, Real, entry_rms, largest_singular_values
from causalfit.core.samples import Samples
from causalfit.errors import InputError

if TYPE_CHECKING:
    import skrf

_RIDGE_STEPS = (1.0, 2.0, 5.0, 10.0, 30.0, 100.0)  # Multiples of the ridge weight, tried until the result is causal.


@dataclass(frozen=True, eq=False, repr=False)
class Repair:
    """The repaired samples, with the checks before and after.

    `change` (P, P) is the RMS and `peak_change` the largest difference from the input. `undone`
    names each fault that was reversed exactly, and `notes` what the user should know of the result.
    """

    samples: Samples
    method: RepairMethod
    change: Real
    peak_change: Real
    before: CheckResult
    after: CheckResult
    undone: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()

    def __repr__(self) -> str:
        return (
            f"<Repair: {self.before.verdict} to {self.after.verdict}, {self.method}, change {self.largest_change:.2g}>"
        )

    @property
    def largest_change(self) -> float:
        return float(self.change.max())

    def to_network(self) -> skrf.Network:
        """The repaired data for scikit-rf."""
        return self.samples.to_network()

    def to_dict(self) -> dict[str, Any]:
        """The repair as JSON data."""
        return {
            "method": self.method,
            "change": self.largest_change,
            "peak_change": float(self.peak_change.max()),
            "undone": list(self.undone),
            "notes": list(self.notes),
            "entries": entry_records("S", change=self.change, peak_change=self.peak_change),
            "before": self.before.to_dict(),
            "after": self.after.to_dict(),
        }


def enforce(
    samples: Samples,
    *,
    method: RepairMethod = "minimal",
    undo: bool = False,
    tolerance: float = DEFAULT_TOLERANCE,
    check: CheckResult | None = None,
) -> Repair:
    """Repair the entries that the check calls noncausal, and leave the others; docs/repair.md has the methods.

    `undo` first reverses a diagnosed conjugation or advance. `check` saves checking the input again.
    """
    if method not in get_args(RepairMethod):
        raise InputError(f"method must be one of {', '.join(get_args(RepairMethod))}, not {method!r}")
    test: Method = "delay" if method in ("minimum-phase", "fold") else "ght"
    if check is None or not _is_of(check.examination, samples, test, tolerance):
        check = certify.check(samples, tolerance=tolerance, method=test)

    def examined(s: Complex) -> CheckResult:
        return certify.conclude(check.examination.with_s(s))

    current, undone = check, tuple[str, ...]()
    if undo:
        s, undone = undo_faults(check)
        current = examined(s) if undone else check
    start = current
    for step in _RIDGE_STEPS:
        if current.verdict != "noncausal" and (current is start or not current.distant.any()):
            break
        # A heavier ridge leans less on the response outside the band, at the price of a larger change.
        current = examined(mend(current, method, step))
    repaired = current.examination.samples
    difference = repaired.s - samples.s
    change, peak = entry_rms(difference), np.abs(difference).max(axis=0)
    return Repair(repaired, method, change, peak, check, current, undone, _notes(check, current, method, undo))


def _is_of(examination: Examination, samples: Samples, method: Method, tolerance: float) -> bool:
    options = examination.method, examination.parameter, examination.tolerance, examination.given_bound
    return examination.samples is samples and options == (method, "S", tolerance, None)


def _notes(before: CheckResult, after: CheckResult, method: RepairMethod, undo: bool) -> tuple[str, ...]:
    notes = []
    exact = [
        cause
        for cause in before.causes
        if cause in ("conjugated", "advance", "negative-capacitance", "negative-inductance")
    ]
    if exact and not undo:
        notes.append(f"the cause seems to be '{exact[0]}', which `causalfit enforce --undo` reverses with less loss")
    if after is before and before.verdict == "inconclusive":
        notes.append("the check is inconclusive, so nothing was changed")
    elif after.grades.max() != CAUSAL:
        notes.append(f"the repaired data is {after.summary}")
    if undo and exact and before.examination.samples.noise:
        notes.append("the noise data is as it was: if it shares the fault, that has not been undone")
    if after is not before and method != "minimal":
        was, now = (largest_singular_values(result.examination.samples.s).max() for result in (before, after))
        if now > max(was, 1) + 1e-6:
            notes.append(f"the largest singular value rose from {was:.5g} to {now:.5g}; the minimal method avoids that")
    return tuple(notes)
