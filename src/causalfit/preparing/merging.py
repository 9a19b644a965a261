"""Joining sweeps of one part."""

from dataclasses import replace
from pathlib import PurePath

import numpy as np

from causalfit.core.arrays import TINY, Complex, Real, entry_rms
from causalfit.core.samples import Samples
from causalfit.core.units import engineering, entry_name, frequency_band
from causalfit.errors import InputError
from causalfit.quality.noise import column_noise

# Two instruments' calibrations differ by less; it is also the most that a model may miss its data by.
MOST_DISAGREEMENT = 0.05
_NEIGHBOURS = 8  # Samples through which a sweep is read at another's frequency.
_MOST_COMPARED = 64
_REACH_IN_STEPS = 3  # A sweep is read no further past its end than this, nor further than an octave.
_DENSER = 0.99  # A step must be shorter by more than the rounding of its frequencies.
_TAPER = 3.0  # A seam's step is spread over this ratio of frequencies on each side.
_NOISE_POINTS = 64
_CLEAR = 3.0  # A difference of this many times its doubt is not by chance.
_FAR_APART = 0.5  # Of an entry's own size: too much for calibration, however weak the entry.


def merged(main: Samples, other: Samples) -> Samples:
    """One sweep on `main`'s references. Where both have samples, those of the denser are kept.

    What is left of their difference at a seam would be a step, so it is spread over the neighbouring octaves.
    """
    name = PurePath(other.source).name or "a network"
    if other.ports != main.ports:
        raise InputError(f"{name} has {other.ports} ports, and the sweep that it should join has {main.ports}")
    if main.port_names != other.port_names and sorted(main.port_names) == sorted(other.port_names):
        raise InputError(f"{name} has the same ports in another order: {', '.join(other.port_names)}")
    other = other.renormalised(main.z0)
    verdict, warnings = _compared(main, other, name)
    outer, inner = sorted((main, other), key=lambda sweep: (sweep.f[0], -sweep.f[-1]))
    wins = np.flatnonzero(_steps(inner, inner.f) < _DENSER * _steps(outer, inner.f))
    stretches = [(outer, np.full(len(outer.f), True))]
    if len(wins):
        low, high = inner.f[wins[[0, -1]]]
        stretches = [(outer, outer.f < low), (inner, (inner.f >= low) & (inner.f <= high)), (outer, outer.f > high)]
    sweeps, pieces = zip(*((sweep, sweep.at(rows)) for sweep, rows in stretches if rows.any()), strict=True)
    values = [piece.s.copy() for piece in pieces]
    for seam in range(1, len(pieces)):
        below, above = pieces[seam - 1 : seam + 1]
        step, share = _step(sweeps[seam - 1], sweeps[seam], below, above)
        values[seam - 1] += share * _spread(step, below, -1, max(below.f[0], below.f[-1] / _TAPER))
        values[seam] -= (1 - share) * _spread(step, above, 0, min(above.f[-1], above.f[0] * _TAPER))
    digits = [np.broadcast_to(0 if piece.rounding is None else piece.rounding, piece.s.shape) for piece in pieces]
    absent = [sweep.absent for sweep in (main, other) if sweep.absent is not None]
    sentence = f"merged with {name} ({frequency_band(other.f[0], other.f[-1])}): {verdict}"
    return replace(
        main,
        f=np.concatenate([piece.f for piece in pieces]),
        s=np.concatenate(values),
        rounding=np.concatenate(digits) if any(each.any() for each in digits) else None,
        absent=np.any(absent, axis=0) if absent else None,
        notes=(*main.notes, *(f"{name}: {note}" for note in other.notes if note not in main.notes), *warnings),
        prepared=(*main.prepared, sentence),
    )


def _compared(main: Samples, other: Samples, name: str) -> tuple[str, list[str]]:
    """How far the sweeps disagree, and any warning. Raises if they cannot be of one part."""
    readings = []
    for sweep, given, sign in ((main, other, 1), (other, main, -1)):
        rows = np.flatnonzero(_reaches(sweep, given.f))
        for row in rows[:: len(rows) // _MOST_COMPARED + 1]:
            value, doubt = _read_at(sweep, given.f[row])
            readings += [(sign * (given.s[row] - value), doubt, given.s[row])] * bool(doubt.max() < MOST_DISAGREEMENT)
    if not readings:
        cause = "the sweeps are too far apart or too coarse to be compared"
        return cause, [f"{name}: {cause}, so nothing shows that they are of one part"]
    difference, doubt, sizes = (np.array(each) for each in zip(*readings, strict=True))
    shown = entry_rms(_beyond(difference, doubt))
    worst = divmod(int(shown.argmax()), main.ports)
    low, high = max(main.f[0], other.f[0]), min(main.f[-1], other.f[-1])
    place = f"over {frequency_band(low, high)}" if low < high else f"where they meet, at {engineering(low, 'Hz')}"
    verdict = f"they differ by {shown.max():.2g} RMS ({entry_name(*worst)}) {place}"
    if shown.max() > MOST_DISAGREEMENT:
        advice = "check the order of the ports, the references and the de-embedding"
        raise InputError(f"{name} does not match: {verdict}, and the limit is {MOST_DISAGREEMENT}; {advice}")
    apart = entry_rms(_beyond(difference, _CLEAR * doubt)) > _FAR_APART * entry_rms(sizes)
    weak = ", ".join(entry_name(*entry) for entry in np.argwhere(apart)[:_NEIGHBOURS])
    return verdict, [f"{name}: the sweeps differ by over half the size of {weak}"] * bool(weak)


def _step(lower: Samples, upper: Samples, below: Samples, above: Samples) -> tuple[Complex, Real]:
    """By how much the upper sweep exceeds the lower at a seam, and the lower's share in mending it.

    Each sweep is read at the other's last kept sample, and the surer reading counts. The noisier sweep gives way.
    """
    step, doubt = np.zeros_like(lower.s[0]), np.full(lower.s[0].shape, np.inf)
    for sweep, piece, row, sign in ((lower, above, 0, 1), (upper, below, -1, -1)):
        if _reaches(sweep, piece.f[[row]]).all():
            value, its_doubt = _read_at(sweep, piece.f[row])
            step = np.where(its_doubt < doubt, sign * (piece.s[row] - value), step)
            doubt = np.minimum(doubt, its_doubt)
    near = below.at(slice(-_NOISE_POINTS, None)), above.at(slice(_NOISE_POINTS))
    own, others = (column_noise(each.f, each.s.reshape(len(each.f), -1)) ** 2 + TINY for each in near)
    return _beyond(step, doubt), (own / (own + others)).reshape(step.shape)


def _read_at(sweep: Samples, frequency: float) -> tuple[Complex, Real]:
    """The matrix at a frequency, and its doubt: of the polynomials through ever more of the nearest samples, by
    Neville's scheme, each entry takes the one that the next two change least."""
    rows = np.argsort(abs(sweep.f - frequency))[:_NEIGHBOURS]
    x, table = (sweep.f[rows] - frequency)[:, None, None], sweep.s[rows]
    estimates = [table[0]]
    for order in range(1, len(rows)):
        table = (x[order:] * table[:-1] - x[:-order] * table[1:]) / (x[order:] - x[:-order])
        estimates.append(table[0])
    changes = abs(np.diff(estimates, axis=0))
    doubts = changes[:-1] + changes[1:]
    best = doubts.argmin(axis=0)[None]
    return np.take_along_axis(np.array(estimates), best, 0)[0], doubts.min(axis=0)


def _reaches(sweep: Samples, f: Real) -> Real:
    if len(sweep.f) < 3:
        return np.zeros(len(f), bool)
    (first, second), (before, last) = sweep.f[:2], sweep.f[-2:]
    low, high = first - _REACH_IN_STEPS * (second - first), last + _REACH_IN_STEPS * (last - before)
    return np.asarray((f >= max(low, first / 2)) & (f <= min(high, 2 * last)))


def _steps(sweep: Samples, f: Real) -> Real:
    """The sweep's step at each frequency: infinite outside it, and zero for a lone sample."""
    return np.asarray(np.interp(f, sweep.f, np.gradient(sweep.f) if len(sweep.f) > 1 else [0.0], np.inf, np.inf))


def _beyond(difference: Complex, doubt: Real) -> Complex:
    """What is left of a difference once the power of its doubt is taken away."""
    return np.asarray(difference * np.sqrt(np.maximum(1 - (doubt / np.maximum(abs(difference), TINY)) ** 2, 0)))


def _spread(step: Complex, piece: Samples, seam: int, end: float) -> Complex:
    """The step at the row `seam`, falling smoothly to 0 at the frequency `end`.

    It turns with its entry, as an error of calibration does, and shrinks where that is much weaker or stronger.
    """
    f, s, floor = piece.f, piece.s, abs(step) ** 2 + TINY
    along = ((f - f[seam]) / (end - f[seam])).clip(0, 1) if end != f[seam] else np.ones(len(f))
    likeness = 2 * (s * s[seam].conj() + floor) / (abs(s) ** 2 + abs(s[seam]) ** 2 + 2 * floor)
    return np.asarray(step * likeness * np.cos(np.pi / 2 * along)[:, None, None] ** 2)
