"""The gate on entries that were never measured, and the ways to fill them."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np

from causalfit.core.arrays import Indices, Mask, entry_rms, largest_singular_values
from causalfit.core.samples import Samples
from causalfit.core.units import engineering, entry_name, frequency_band
from causalfit.errors import InputError
from causalfit.quality.padding import phaseless_entries, unmeasured_entries

Filling = Literal["symmetric", "zero"]

_GAIN = 1.15  # Poor calibration takes a passive part's transmission this far.
_SYMMETRY_SLACK = 0.05  # What calibration leaves between the two ends of a symmetric part.
_CONSTANT = 1e-3  # Values this close are the same at every frequency, as far as a fit is asked to tell.
_FEWEST_IN_SWEEP = 6
_SPREAD_POINTS = 101
_ENTRIES_NAMED = 12


@dataclass(frozen=True, eq=False)
class Completion:
    """The samples to go on with, and a sentence for each failure and warning.

    `unmeasured` and `magnitude_only` name entries. `filling` is how the former were filled, if they were.
    `spread` says how a constant part was given a sweep, if it was.
    """

    samples: Samples
    unmeasured: tuple[str, ...] = ()
    magnitude_only: tuple[str, ...] = ()
    filling: Filling | None = None
    failures: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    spread: tuple[str, ...] = ()

    @property
    def assumptions(self) -> str | None:
        """What a model takes for granted beyond the file, for its netlist's header."""
        return "; ".join((*self.warnings, *self.spread)) or None

    def to_dict(self) -> dict[str, Any]:
        """The result as JSON data."""
        return {
            "passed": not self.failures,
            "unmeasured": list(self.unmeasured),
            "magnitude_only": list(self.magnitude_only),
            "filling": self.filling,
        }


def complete(samples: Samples, how: str | None = None) -> Completion:
    """Fail data with unmeasured entries, unless `how` fills them or the part is an amplifier measured one way.

    Padding never stays in the samples: what is not filled is zero. A constant part gets a sweep, by `spread_constant`.
    """
    if how not in (None, "symmetric", "zero"):
        raise InputError(f"complete must be symmetric or zero, not {how!r}")
    missing, doubtful = unmeasured_entries(samples)
    result = Completion(samples)
    if missing.any():
        result = _filled(replace(samples, s=np.where(missing, 0, samples.s), absent=None), missing, how)
    if doubtful.any() and how is None:
        warning = f"{_listed(doubtful)} zero at every frequency, and taken as isolation or a perfect match"
        result = replace(result, warnings=(*result.warnings, warning))
    if (phaseless := phaseless_entries(result.samples.s) & ~missing).any():
        failure = f"magnitude-only data: {_listed(phaseless)} given without phase; export magnitude and phase"
        result = replace(result, magnitude_only=_names(phaseless), failures=(*result.failures, failure))
    elif (flat := phaseless_entries(result.samples.s, _CONSTANT) & ~missing).any():
        warning = f"likely magnitude-only data: {_listed(flat)} nearly flat and without phase, so any delay is lost"
        result = replace(result, warnings=(*result.warnings, warning))
    swept = spread_constant(result.samples)
    return replace(result, samples=swept, spread=swept.notes[len(samples.notes) :])


def spread_constant(samples: Samples) -> Samples:
    """A resistive part, given as one real matrix at too few frequencies for a sweep, from DC to the highest."""
    f, matrix = samples.f, samples.s.real.mean(axis=0) if len(samples.f) < _FEWEST_IN_SWEEP else None
    if matrix is None or abs(samples.s - matrix).max() > _CONSTANT:
        return samples
    top = f[-1] or 1e9
    given = f"given at {len(f)} frequenc{'ies' if len(f) > 1 else 'y'} ({frequency_band(f[0], f[-1])})"
    note = f"the part is real and constant, and {given}: it is taken to be the same from DC to {engineering(top, 'Hz')}"
    s = np.broadcast_to(matrix, (_SPREAD_POINTS, *matrix.shape))
    return replace(samples, f=np.linspace(0, top, _SPREAD_POINTS), s=s, rounding=None, notes=(*samples.notes, note))


def _filled(samples: Samples, missing: Mask, how: str | None) -> Completion:
    result, unmeasured = Completion(samples, _names(missing)), f"{_listed(missing)} not measured"
    if how == "symmetric":
        mirrored, objection = _mirrored(samples, missing)
        if objection:
            return replace(result, failures=(f"{unmeasured}, and symmetry cannot fill the gap: {objection}",))
        warning = f"{unmeasured}, and filled in as for a reciprocal part that is the same from both ends"
        return replace(result, samples=mirrored, filling="symmetric", warnings=(warning,))
    if how == "zero":
        return replace(result, filling="zero", warnings=(f"{unmeasured}, and taken as zero",))
    if _amplifies(samples):
        warning = f"{unmeasured}, and taken as zero, as for an amplifier that is matched and passes nothing backwards"
        return replace(result, filling="zero", warnings=(warning,))
    known = [str(port + 1) for port in np.flatnonzero(~missing.all(axis=0) & ~missing.diagonal())]
    remedies = ["drive every port"]
    if 0 < len(known) < samples.ports:
        remedies.append(f"keep the measured ports with --ports {','.join(known)}")
    if not _mirrored(samples, missing)[1]:
        remedies.append("pass --complete symmetric if the part is the same from both ends")
    if samples.ports == 2 and not missing[1, 0]:
        remedies.append("pass --component series or shunt to `model` if it is a two-terminal part")
    advice = f"{', '.join(remedies)}, or pass --complete zero to take the zeros as real"
    return replace(result, failures=(f"incomplete data: {unmeasured}; {advice}",))


def _amplifies(samples: Samples) -> bool:
    """Whether a transmission has gain at more than a few wild samples."""
    gains = np.count_nonzero((abs(samples.s[:, ~np.eye(samples.ports, dtype=bool)]) > _GAIN).any(axis=1))
    return bool(gains >= min(max(3, len(samples.f) // 100), len(samples.f)))


def _mirrored(samples: Samples, missing: Mask) -> tuple[Samples, str]:
    """The samples filled by Sij = Sji and by exchanging the part's two ends, and any objection to the result."""
    known, source = ~missing, np.arange(missing.size).reshape(missing.shape)
    ends = _other_ends(samples, missing)
    for image in (np.transpose, lambda matrix: matrix[np.ix_(ends, ends)]):
        source, known = np.where(known, source, image(source)), known | image(known)
    if not known.all():
        return samples, f"it does not give {', '.join(_names(~known)[:_ENTRIES_NAMED])}; drive more ports"
    if np.any(samples.z0 != samples.z0[ends]):
        return samples, "the two ends have different reference resistances"
    s = samples.s.reshape(len(samples.f), -1)[:, source]
    if (asymmetry := entry_rms(s - s[:, ends[:, None], ends]).max()) > _SYMMETRY_SLACK:
        return samples, f"the measured entries differ between the ends by {asymmetry:.2g} RMS"
    # Either end alone may absorb power while the two together would create it.
    before, after = np.linalg.norm(samples.s, axis=1).max(axis=1), largest_singular_values(s)
    excess = np.maximum(after - np.maximum(before, 1), 0)
    if np.sqrt(np.mean(excess**2)) > _SYMMETRY_SLACK:
        return samples, f"the part would have a gain of {after.max():.3g}, so its ends are not alike"
    rounding = None if samples.rounding is None else samples.rounding.reshape(-1, missing.size)[:, source]
    return replace(samples, s=s, rounding=rounding), ""


def _other_ends(samples: Samples, missing: Mask) -> Indices:
    """Each port's mirror image: one whose reflection is missing pairs with the measured one that feeds it most."""
    ends, unknown = np.arange(samples.ports), missing.diagonal()
    through = entry_rms(samples.s)
    through = np.maximum(through, through.T) * np.outer(unknown, ~unknown)
    while through.any():
        far, near = np.unravel_index(through.argmax(), through.shape)
        ends[far], ends[near] = near, far
        through[far], through[:, near] = 0, 0
    return ends


def _names(entries: Mask) -> tuple[str, ...]:
    """Column by column, as they are measured."""
    return tuple(entry_name(row, column) for column, row in np.argwhere(entries.T))


def _listed(entries: Mask) -> str:
    """A sentence's subject and verb, such as "S12 and S22 are"."""
    names = _names(entries)
    if len(names) == 1:
        return f"{names[0]} is"
    if len(names) > _ENTRIES_NAMED:
        return f"{', '.join(names[:_ENTRIES_NAMED])} and {len(names) - _ENTRIES_NAMED} more entries are"
    return f"{', '.join(names[:-1])} and {names[-1]} are"
