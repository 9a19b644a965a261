"""One pass of each repair method over the entries that a check has flagged."""

from typing import Literal

import numpy as np

from causalfit.causality.checks.examination import RESOLVED_SHARE, Examination
from causalfit.causality.checks.judgement import NONCAUSAL
from causalfit.causality.checks.minimum_phase import split
from causalfit.causality.checks.remoteness import Remoteness, mode_columns
from causalfit.causality.projection import Projection, ridge_for
from causalfit.causality.repair.bounding import Bounding
from causalfit.causality.result import CheckResult
from causalfit.core.arrays import Complex, Indices, Mask, entry_rms, largest_singular_values, part_above
from causalfit.quality.differences import column_chunks

RepairMethod = Literal["minimal", "keep-real", "keep-imaginary", "minimum-phase", "fold"]

_FREE = {"keep-real": 1j, "keep-imaginary": 1 + 0j}
_PASSIVITY_ROUNDS = 12
_OVERSHOOT = 1.8  # About half of a local correction is anticausal and lost, so each is taken further.
_NEGLIGIBLE_EXCESS = 0.01  # Of the tolerance: the last cap, which is not causal, takes no more than this.
_RECIPROCAL_WITHIN = 0.1  # Of the entry's RMS: calibration leaves far less, and a one-way part far more.


def mend(result: CheckResult, method: RepairMethod, ridge_factor: float) -> Complex:
    """The mended S-parameters.

    Zooms go first, since a fault in one may be all that the whole sweep shows. The distance goes last, since mending
    what the dispersion relation shows often brings that within the tolerance too.
    """
    failing = [zoom for zoom in result.zooms if zoom.judgement.grades.max() == NONCAUSAL]
    if not failing:
        return _mended(result.examination, method, ridge_factor)
    s, mended = result.examination.samples.s.copy(), np.zeros(len(result.examination.samples.f), bool)
    for zoom in failing:
        if not mended[zoom.rows].any():
            s[zoom.rows], mended[zoom.rows] = _mended(zoom, method, ridge_factor), True
    return s


def _mended(examination: Examination, method: RepairMethod, ridge_factor: float) -> Complex:
    ridge = ridge_factor * ridge_for(examination.tolerance, examination.bound)
    projection = examination.projection if ridge_factor == 1 else Projection(examination.sweep, ridge)
    s = examination.samples.s.copy()
    flagged = np.flatnonzero(_with_transposes(examination, examination.judgement.grades == NONCAUSAL))
    for chunk in column_chunks(len(s), len(flagged)):
        columns = flagged[chunk]
        change = _change(examination, columns, method, projection) * examination.columns.scales[columns]
        s.reshape(len(s), -1)[:, columns] += _everywhere(examination, change)
    if not examination.whole:
        _bound(examination, s, _FREE.get(method, 1 + 1j))
    if method == "minimal":
        _cap_gain(examination, s, projection)
    return s


def _bound(examination: Examination, s: Complex, free: complex) -> None:
    """Bring the modes, and then the entries, that are far from causal data within reach of it, in place."""
    remoteness = Remoteness.of(examination.with_s(s.copy()))
    if remoteness.apparent.max() <= examination.tolerance:
        return
    bounding = Bounding(examination.nehari, RESOLVED_SHARE * examination.tolerance, free)

    def change(values: Complex) -> Complex:
        return _everywhere(examination, bounding(values[examination.sweep.kept])[:, None])[:, 0]

    for mode in remoteness.modes.T:
        values, gain = mode_columns(s, mode[:, None], examination.bound)
        s += np.multiply.outer(gain * change(values[:, 0]), np.outer(mode, mode))
    for column in np.flatnonzero(_with_transposes(examination, remoteness.apparent > examination.tolerance)):
        values, scale = s.reshape(len(s), -1)[:, column], examination.columns.scales[column]
        values += scale * change(values / scale)


def _change(examination: Examination, columns: Indices, method: RepairMethod, projection: Projection) -> Complex:
    """What a method adds to these columns. Under the delay methods, one without a delay gets the minimal change."""
    sweep, delays = examination.sweep, examination.delays[columns]
    error, delayed = projection.error(examination.aligned(columns)), delays > 0
    change = error / 2
    if method == "keep-real":
        change = 1j * error.imag
    elif method == "keep-imaginary":
        change = error.real + 0j
    elif method == "fold":
        # Mirroring the early part about the delay keeps the even part, whose transform is the real part.
        change[:, delayed] = 1j * error.imag[:, delayed] * np.exp(-2j * np.pi * sweep.f[:, None] * delays[delayed])
    elif method == "minimum-phase" and delayed.any():
        values = examination.values[:, columns[delayed]]
        change[:, delayed] = split(sweep, values).rebuilt - values
    return change


def _with_transposes(examination: Examination, failing: Mask) -> Mask:
    """The failing entries, and the transpose of each that is reciprocal, since both must move alike."""
    s = examination.samples.s
    flagged = failing.reshape(s.shape[1:])
    reciprocal = entry_rms(s - s.swapaxes(1, 2)) <= _RECIPROCAL_WITHIN * entry_rms(s)
    return np.asarray(flagged | (flagged.T & reciprocal))


def _everywhere(examination: Examination, change: Complex) -> Complex:
    """A change at the sweep's samples, extended to the few that it passed over. A lone DC point stays."""
    f, own = examination.samples.f, examination.sweep.f
    if len(own) < len(f):
        change = np.stack([np.interp(f, own, column) for column in change.T], axis=1)
    if f[0] == 0:
        change[0] = change[0].real if own[0] == 0 else 0
    return change


def _cap_gain(examination: Examination, s: Complex, projection: Projection) -> None:
    """Make `s` no less passive than the data, in place, by alternating projections that end on a cap.

    One caps the singular values, and the other makes the cap's effect causal.
    """
    cap = max(1.0, float(largest_singular_values(examination.samples.s).max()))
    excess, columns = _excess(s, cap), s.reshape(len(s), -1)
    for _ in range(_PASSIVITY_ROUNDS):
        if np.abs(excess).max() <= _NEGLIGIBLE_EXCESS * examination.tolerance:
            break
        for chunk in column_chunks(*columns.shape):
            error = projection.error(excess[examination.sweep.kept, chunk])
            columns[:, chunk] -= _OVERSHOOT * (excess[:, chunk] + _everywhere(examination, error / 2))
        excess = _excess(s, cap)
    columns -= excess


def _excess(s: Complex, cap: float) -> Complex:
    """`part_above` as (K, P²) columns, decomposing only the few matrices that have one."""
    excess = np.zeros(s.shape, complex)
    over = np.flatnonzero(largest_singular_values(s) > cap)
    for chunk in column_chunks(s[0].size, len(over)):
        excess[over[chunk]] = part_above(s[over[chunk]], cap)
    return excess.reshape(len(s), -1)
