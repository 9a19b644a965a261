"""Reversing a diagnosed conjugation, advance or negative element exactly."""

from typing import cast

import numpy as np

from causalfit.causality.diagnosis.deembedding import Kind, Remedy
from causalfit.causality.result import CheckResult
from causalfit.core.arrays import Complex, Real, largest_singular_values
from causalfit.core.samples import Samples
from causalfit.core.units import engineering, entry_name

_LEAST_EXCESS = 1e-4  # A smaller mean gain is rounding or noise, and says nothing of which entries moved.
_PROBED_FREQUENCIES = 200


def undo_faults(result: CheckResult) -> tuple[Complex, tuple[str, ...]]:
    """The S-parameters without the diagnosed fault, and a phrase for each thing done."""
    samples = result.examination.samples
    if "conjugated" in result.causes:
        return samples.s.conj(), ("conjugated every entry",)
    s, added = samples.s, list[str]()
    for finding in result.findings:
        if finding.port and (size := finding.capacitance or finding.inductance):
            kind, unit = ("capacitance", "F") if finding.capacitance else ("inductance", "H")
            s = Remedy(cast(Kind, kind), (finding.port - 1,), size).applied(samples.f, s, samples.z0)
            added.append(f"added {engineering(size, unit)} at port {finding.port}")
    if "advance" not in result.causes:
        return s, tuple(added)
    samples = samples.with_s(s)
    early = {finding.entries[0]: finding.delay for finding in result.findings if finding.cause == "advance"}
    ports = range(samples.ports)
    leads = np.array([[early.get(entry_name(row, column), 0.0) for column in ports] for row in ports])

    if (own := _entry_delays(samples, leads)) is not None:
        names = zip(*np.nonzero(own), strict=True)
        done = tuple(f"delayed {entry_name(*entry)} by {engineering(own[entry], 's')}" for entry in names)
        return _delayed(samples.f, samples.s, own), (*added, *done)
    shifts = _port_shifts(leads)
    moved = np.flatnonzero(shifts)
    done = tuple(f"moved port {port + 1} back by {engineering(shifts[port], 's')}" for port in moved)
    return _delayed(samples.f, samples.s, shifts[:, None] + shifts), (*added, *done)


def _delayed(f: Real, s: Complex, seconds: Real) -> Complex:
    return np.asarray(s * np.exp(-2j * np.pi * f[:, None, None] * seconds))


def _entry_delays(samples: Samples, leads: Real) -> Real | None:
    """Delays for the early entries alone, if those restore passivity.

    Moving a reference plane never changes a singular value, so then it was the entries that had been
    shifted. Passivity also pins the delay more closely than the impulse response can.
    """
    every = max(len(samples.f) // _PROBED_FREQUENCIES, 1)
    f, s = samples.f[::every], samples.s[::every]

    def excess(seconds: Real) -> float:
        return float(np.maximum(largest_singular_values(_delayed(f, s, seconds)) - 1, 0).mean())

    before, best = excess(np.zeros_like(leads)), leads
    if before < _LEAST_EXCESS:
        return None
    for reach in (0.8, 0.08, 0.008, 0.0008):  # In periods of the highest frequency; ties go to the smallest move.
        offsets = sorted(np.linspace(-reach, reach, 21) / f[-1], key=abs)
        best = min((best + offset * (leads > 0) for offset in offsets), key=excess)
    return best if excess(best) < before / 4 else None


def _port_shifts(leads: Real) -> Real:
    """One-way delays such that no entry is early. A reflection passes its port twice."""
    shifts = np.diag(leads) / 2
    for row, column in zip(*np.nonzero(leads), strict=True):
        shortfall = leads[row, column] - shifts[row] - shifts[column]
        if shortfall > 0:
            ends = [port for port in (row, column) if leads[port, port]] or [row, column]
            shifts[ends] += shortfall / len(ends)
    return np.asarray(shifts)
