"""Data that runs backwards in time, as the exp(-jwt) convention makes it."""

from dataclasses import replace

import numpy as np

from causalfit.causality.checks.examination import Examination
from causalfit.causality.checks.judgement import NONCAUSAL
from causalfit.causality.diagnosis import faults
from causalfit.causality.result import CheckResult, Finding
from causalfit.core.arrays import Real
from causalfit.core.units import engineering

_REVERSED_SHARE = 0.4  # Of the energy, before t = 0. A reversed response has at least half there, less the window's.


def reversal(result: CheckResult) -> tuple[Finding, ...]:
    """If conjugation cures the worst entry and spoils no other.

    Where a sweep is too coarse for a verdict, only the distance is heeded, which must be far less that way.
    """
    examination = result.examination if result.method == "ght" else replace(result.examination, method="ght")
    own = result if result.method == "ght" else CheckResult.of(examination)
    if (sizes := _sizes(own)).max() <= result.tolerance or not (own.distant.any() or own.verdict == "noncausal"):
        return ()
    worst = examination.entry(divmod(int(sizes.argmax()), len(sizes)))
    cured = max(result.tolerance, faults.CURED * sizes.max())
    response = faults.ImpulseEnvelope.of(examination.sweep, worst)
    if not own.distant.any() and response.share_before(0) < _REVERSED_SHARE:
        return ()
    if examination.samples.ports == 1 and response.decays_forward():  # No other entry can tell it from an early one.
        return ()
    if 2 * examination.distances(worst[:, None].conj())[0] > cured:
        return ()
    left = _sizes(CheckResult.of(examination.with_s(examination.samples.s.conj())))
    if left.max() > cured or np.any(left > 2 * np.maximum(np.maximum(sizes, own.violations), result.tolerance / 2)):
        return ()
    advice = (
        "Conjugation removes most of the fault, so the data likely uses the exp(-jwt) time convention: "
        "export it with exp(+jwt), or run `causalfit enforce --undo`."
    )
    return (Finding("conjugated", advice + ambiguity(examination)),)


def _sizes(result: CheckResult) -> Real:
    """(P, P) of the faults that count. A violation is twice the part that comes early."""
    distances = np.where(result.distant, result.apparent_distances, result.distances)
    return np.asarray(np.maximum(result.violations * (result.grades == NONCAUSAL), 2 * distances))


def ambiguity(examination: Examination, seconds: float | None = None) -> str:
    """On an even grid time is periodic, and a long delay passes for an advance."""
    steps = np.diff(examination.sweep.f)
    if np.ptp(steps) > 1e-3 * steps[0]:
        return ""
    delay = f"above {engineering(0.5 / steps[0], 's')}"
    if seconds:
        delay = f"of {engineering(1 / steps[0] - seconds, 's')}"
    return f" At this frequency step a true delay {delay} would look the same."
