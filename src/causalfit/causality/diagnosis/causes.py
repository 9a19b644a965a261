"""The likely causes of a verdict other than causal, each with what to do about it."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from causalfit.causality.checks.examination import Examination
from causalfit.causality.checks.judgement import INCONCLUSIVE, NONCAUSAL, judge
from causalfit.causality.diagnosis import faults
from causalfit.causality.diagnosis.deembedding import find_remedy, overreach, reversed_element
from causalfit.causality.diagnosis.reversal import ambiguity, reversal
from causalfit.causality.result import CheckResult, Finding
from causalfit.core.arrays import Complex
from causalfit.core.units import engineering, entry_name, frequency_band, frequency_within
from causalfit.quality.noise import column_noise
from causalfit.quality.padding import phaseless_entries
from causalfit.quality.sampling import assess_sampling

_MOST_ENTRIES = 8
_ENOUGH_POINTS = 101
_ADVISED_POINTS = 401
_NOISE_PEAK = 10.0  # The largest reconstruction error that noise causes, over its RMS.
_OVERWHELMING_NOISE = 0.15  # An unresolved response looks like noise of its own size.
_FINEST_TOLERANCE = 1e-6
_POINTS_PER_TURN = 24  # Enough for the two interpolants to agree within the default tolerance.
_WHOLLY_EARLY = 1.7  # A response that is all before t = 0 has an error of twice its size.
_SMOOTH_AND_SEEN = 0.1  # The dispersion relation misses a smooth fault of less distance, so what it saw is no such.
_SHIFT_SLACK = 1.25  # The size of an advance is known to about a quarter.

Entry = tuple[int, int]


def diagnose(result: CheckResult) -> tuple[Finding, ...]:
    """Findings for the worst entries and for every failing reflection: early ports first, then the worst."""
    if result.verdict == "causal":
        return ()
    if (phaseless := phaseless_entries(result.examination.samples.s))[result.worst_entry]:
        names = tuple(entry_name(row, column) for row, column in np.argwhere(phaseless))
        advice = (
            f"{entry_name(*result.worst_entry)} has a magnitude and no phase, as in a scalar measurement or a data "
            "sheet's curve: export magnitude and phase. No repair can tell what the phase was."
        )
        return (Finding("magnitude-only", advice, names),)
    if result.verdict == "inconclusive":
        return (*reversal(result), _unsettled(result))
    if found := reversal(result):
        # A small part that lost too much looks reversed too, so that reading is given as well.
        small = result.violations.max() <= result.tolerance
        return found + (overreach(result, reversed_element) or (overreach(result, find_remedy) if small else ()))
    findings = _by_entry(result)
    sharp = result.violation > result.tolerance and result.distance < _SMOOTH_AND_SEEN
    if sharp or not {finding.cause for finding in findings} <= {"advance", "precursor"}:
        return findings
    found, advanced = overreach(result, find_remedy), all(finding.cause == "advance" for finding in findings)
    return findings if not found or (advanced and all(finding.cause == "advance" for finding in found)) else found


def _by_entry(result: CheckResult) -> tuple[Finding, ...]:
    overall = result.examination.judgement.grades.reshape(result.grades.shape)
    ranked = result.worst_entries(int(np.sum(result.grades == NONCAUSAL)))
    # What only the distance shows is smooth, and is named only if nothing else is.
    seen = [entry for entry in ranked if overall[entry] == NONCAUSAL or result.distances[entry] <= result.tolerance]
    if not seen:
        return _merged({entry: _early(entry_name(*entry, result.parameter)) for entry in ranked[:_MOST_ENTRIES]})
    entries = [entry for rank, entry in enumerate(seen) if rank < _MOST_ENTRIES or entry[0] == entry[1]]
    # What only a zoom shows is narrow by its nature.
    narrow = {entry: _in_zoom(result, entry) for entry in entries if overall[entry] != NONCAUSAL}
    entries = [entry for entry in entries if entry not in narrow]
    if not entries:
        return _merged(narrow)
    examination = result.examination if result.method == "ght" else replace(result.examination, method="ght")
    values = np.stack([examination.entry(entry) for entry in entries], axis=1)
    violations = np.array([result.violations[entry] for entry in entries])
    if result.method != "ght":
        violations = judge(examination.examiner(values), result.tolerance).violations
    errors = examination.projection.error(values)
    findings = {
        entry: _precursor(result, entry)
        if result.delays is not None and result.delays[entry] > 0 and violations[index] <= result.tolerance
        else _fault(examination, entry, errors[:, index], float(violations[index]))
        for index, entry in enumerate(entries)
    }
    return _merged(findings | narrow)


def _fault(examination: Examination, entry: Entry, error: Complex, violation: float) -> Finding:
    sweep, values, name = examination.sweep, examination.entry(entry), entry_name(*entry, examination.parameter)
    band = sweep.f[[0, -1]]
    if spot := faults.jump(sweep, values, error):
        advice = (
            f"{name} jumps by {spot.size:.2g} at {frequency_within(spot.frequency, *band)}, as stitched bands do: "
            "calibrate or solve both bands alike, or let `causalfit enforce` smooth the joint."
        )
        return Finding("discontinuity", advice, (name,), frequency=spot.frequency)
    spot, early = faults.concentration(sweep, error), faults.ImpulseEnvelope.of(sweep, error)
    # A narrow response that comes early is wrong wherever it is large, and only there.
    wholly_wrong = np.linalg.norm(error) > _WHOLLY_EARLY * np.linalg.norm(values)
    if (wholly_wrong or not spot) and examination.parameter == "S":
        seconds = faults.lead(examination, values, early, violation)
        if seconds:
            return _advance(examination, entry, seconds)
    if spot:
        return _localized(name, spot.frequency, frequency_within(spot.frequency, *band))
    if faults.is_scattered(sweep, early):
        return _noise(name, float(np.sqrt(np.mean(np.abs(error) ** 2) / 2)))
    return _early(name)


def _early(name: str) -> Finding:
    advice = (
        f"{name} starts to respond before t = 0: check the de-embedding, the material models and any "
        "extrapolation or smoothing, or let `causalfit enforce` remove the early part."
    )
    return Finding("precursor", advice, (name,))


def _localized(name: str, frequency: float, place: str) -> Finding:
    advice = (
        f"{name} is wrong mainly around {place}: look there for a fixture resonance, a bad calibration standard or "
        "unconverged solver points, or let `causalfit enforce` mend it."
    )
    return Finding("localized", advice, (name,), frequency=frequency)


def _in_zoom(result: CheckResult, entry: Entry) -> Finding:
    return _localized(entry_name(*entry, result.parameter), float(result.locations[entry]), result.place(entry))


def _advance(examination: Examination, entry: Entry, seconds: float) -> Finding:
    row, column = entry
    place = f"{engineering(seconds / 2, 's')} each way at port {row + 1}"
    if row != column:
        place = f"that much between ports {column + 1} and {row + 1}"
    advice = (
        f"{entry_name(*entry)} arrives about {engineering(seconds, 's')} early, as if too much was de-embedded "
        f"({place}): shorten the port extension, or run `causalfit enforce --undo`."
    )
    return Finding("advance", advice + ambiguity(examination, seconds), (entry_name(*entry),), row + 1, seconds)


def _noise(name: str, level: float) -> Finding:
    advice = (
        f"{name} carries noise or ripple of about {level:.2g} RMS: average more, narrow the IF bandwidth or "
        "recalibrate, or raise the tolerance."
    )
    return Finding("noise", advice, (name,))


def _precursor(result: CheckResult, entry: Entry) -> Finding:
    assert result.delays is not None
    name, delay = entry_name(*entry), float(result.delays[entry])
    advice = (
        f"{name} starts to respond before its delay of {engineering(delay, 's')}, as a constant loss tangent makes "
        "it: use a causal dielectric model, or run `causalfit enforce --method minimum-phase`."
    )
    return Finding("precursor", advice, (name,), delay=delay)


def _unsettled(result: CheckResult) -> Finding:
    """Why an inconclusive check could not decide, and the sweep that would."""
    examination, f = result.examination, result.examination.samples.f
    apparent = result.apparent_distances
    doubt = np.where(
        result.grades == INCONCLUSIVE, np.max([result.violations, result.resolutions, apparent], axis=0), 0
    )
    doubt = np.maximum(doubt, result.tolerance / 4)
    row, column = divmod(int(doubt.argmax()), len(doubt))
    name, distant = entry_name(row, column, result.parameter), result.distant[row, column]
    if examination.judgement.grades[doubt.argmax()] != INCONCLUSIVE and not distant:
        return _unchecked(result, (row, column))
    sweep, values = examination.sweep, examination.entry((row, column))[:, None]
    noise = float(column_noise(sweep.f, values)[0])
    if doubt.max() / _NOISE_PEAK < noise < _OVERWHELMING_NOISE and len(f) >= _ENOUGH_POINTS:
        return _noise(name, noise)
    if noise >= _OVERWHELMING_NOISE and len(f) >= _ENOUGH_POINTS:
        advice = (
            f"Neighbouring samples of {name} are unrelated, as noise of {noise:.2g} RMS or far too long a delay would "
            "leave them: sweep a tenth of the band with as many points to see which."
        )
        return Finding("undersampled", advice, (name,))
    if result.tolerance < _FINEST_TOLERANCE:
        advice = f"A tolerance below {_FINEST_TOLERANCE:g} is finer than the check's arithmetic: raise it."
        return Finding("noise", advice, (name,))
    curves, sampling = result.curves((row, column)), assess_sampling(sweep.f, examination.values)
    low, high, worst = f[0], f[-1], sampling.frequency
    if curves.domain == "frequency" and len(f) >= _ENOUGH_POINTS:
        size = np.where(curves.axis >= result.band[0], np.maximum(curves.error, curves.bound), 0)
        worst = float(curves.axis[size.argmax()])
        rough = sweep.f[examination.setup.aliasing > result.tolerance]
        if len(rough):
            low, high = min(rough[0], worst), max(rough[-1], worst)
    # The error estimate falls with the square of the step, but only once the turning is followed.
    factor = min(np.sqrt(result.tolerance / 4 / doubt.max()), sampling.points_per_turn / _POINTS_PER_TURN, 0.5)
    step = min(factor * np.interp(worst, sweep.f, np.gradient(sweep.f)), np.ptp(f) / (_ADVISED_POINTS - 1))
    advice = (
        f"The sweep is likely too coarse to judge {name}: use steps of {engineering(step, 'Hz', 2)} or less "
        f"from {frequency_band(low, high)}."
    )
    return Finding("undersampled", advice, (name,), frequency=worst)


def _unchecked(result: CheckResult, entry: Entry) -> Finding:
    """Closely spaced samples that depart from their surroundings, and that no zoom could settle."""
    name = entry_name(*entry, result.parameter)
    if result.method == "fourier":
        advice = f"{name} has detail that is too narrow in frequency for the Fourier method: use --method ght."
        return Finding("undersampled", advice, (name,))
    f, frequency = result.examination.columns.f, float(result.locations[entry])
    place = frequency_within(frequency, frequency - np.partition(abs(f - frequency), 1)[1], frequency)
    advice = (
        f"{name} departs by {result.resolutions[entry]:.2g} from its surroundings at {place}, where the samples are "
        f"too few to judge: sweep that feature and its skirts in {_ENOUGH_POINTS} even steps, or remove stray points."
    )
    return Finding("undersampled", advice, (name,), frequency=frequency)


def _merged(findings: dict[Entry, Finding]) -> tuple[Finding, ...]:
    """One finding per cause and place. An early port takes in the transmissions that its own shift explains."""
    shifts = {
        row: (finding.delay or 0.0) / 2
        for (row, column), finding in findings.items()
        if row == column and finding.cause == "advance"
    }
    merged: dict[object, Finding] = {(port, port): findings[port, port] for port in shifts}
    for (row, column), finding in findings.items():
        if row == column and row in shifts:
            continue
        shift = shifts.get(row, 0) + shifts.get(column, 0)
        key: object = finding.cause, finding.frequency and float(f"{finding.frequency:.2g}")
        if shift and finding.cause in ("advance", "precursor") and (finding.delay or 0) <= _SHIFT_SLACK * shift:
            key = (row, row) if row in shifts else (column, column)
        elif finding.cause == "advance":
            key = min(row, column), max(row, column)
        first = merged.get(key)
        merged[key] = replace(first, entries=first.entries + finding.entries) if first else finding
    return tuple(merged.values())
