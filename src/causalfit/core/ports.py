"""Choosing, reordering and pairing ports."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from causalfit.core.arrays import Real
from causalfit.core.references import propagated
from causalfit.core.samples import Samples
from causalfit.errors import InputError

_NUMBERS = re.compile(r"([0-9]{1,9})(?:\s*-\s*([0-9]{1,9}))?")
_MODE = re.compile(r"([DC])([0-9]{1,9}),([0-9]{1,9})|(S)([0-9]{1,9})")


@dataclass(frozen=True)
class PortMode:
    """The differential ("D") or common ("C") mode of two ports, plus side first, or one single-ended ("S") port."""

    kind: str
    ports: tuple[int, ...]

    def __str__(self) -> str:
        return self.kind + ",".join(str(port + 1) for port in self.ports)


def parse_modes(order: str, ports: int, where: str, source: str = "", line: int | None = None) -> tuple[PortMode, ...]:
    """Touchstone 2's mixed-mode order. Each port is single-ended, or in one pair that has both its modes."""
    modes = []
    for word in re.sub(r"\s*,\s*", ",", order.upper()).split():
        if not (match := _MODE.fullmatch(word.strip(",;"))):
            raise InputError(f"{where} has {word[:40]!r}; entries read D1,2 or C1,2 or S3", source or None, line)
        kind, *numbers = filter(None, match.groups())
        modes.append(PortMode(kind, tuple(int(number) - 1 for number in numbers)))
    differential, common = (sorted(sorted(mode.ports) for mode in modes if mode.kind == kind) for kind in "DC")
    covered = sorted(port for mode in modes if mode.kind != "C" for port in mode.ports)
    if differential != common or covered != list(range(ports)):
        cause = f"{where} must name each of the {ports} ports once: alone (S), or in a pair with D and C"
        raise InputError(cause, source or None, line)
    return tuple(modes)


def listed_ports(samples: Samples, selection: str) -> list[int]:
    """The zero-based ports of a list such as "3,1" or "1-4,9", in that order."""
    chosen: list[int] = []
    for item in selection.split(","):
        first, *last = _ports_in(item, samples, "a port or a range of ports, as in 3,1 or 1-4")
        end = last[0] if last else first
        chosen += range(first, end + 1) if first <= end else range(first, end - 1, -1)
    _require_distinct(chosen, samples)
    return chosen


def select_ports(samples: Samples, selection: str) -> Samples:
    """The listed ports. The others end in their references."""
    chosen = listed_ports(samples, selection)
    if chosen == list(range(samples.ports)):
        return samples
    note = f"using ports {','.join(str(port + 1) for port in chosen)} of {samples.ports}, renumbered from 1"
    if len(chosen) < samples.ports:
        note += "; the others end in their reference resistances, and --terminate gives them other loads"
    if samples.noise:
        note += "; the noise data holds only for ports 1,2, and is left out"
    index = np.array(chosen)
    return replace(
        samples,
        s=samples.s[:, index[:, None], index],
        z0=samples.z0[index],
        port_names=tuple(samples.port_names[port] for port in chosen) if samples.port_names else (),
        notes=(*samples.notes, note),
        noise=None,
        rounding=None if samples.rounding is None else samples.rounding[:, index[:, None], index],
        absent=None if samples.absent is None else samples.absent[index[:, None], index],
    )


def mixed_mode(samples: Samples, pairs: str) -> Samples:
    """Mixed-mode samples for pairs such as "1-3,2-4": the differential modes, the common modes, then unpaired ports."""
    form = "a pair of ports, plus side first, as in 1-3,2-4"
    paired = []
    for item in pairs.split(","):
        paired.append(_ports_in(item, samples, form))
        if len(paired[-1]) != 2:
            raise InputError(f"{item.strip()!r} is not {form}", samples.source)
    used = [port for pair in paired for port in pair]
    _require_distinct(used, samples)
    modes = [PortMode(kind, pair) for kind in "DC" for pair in paired]
    modes += [PortMode("S", (port,)) for port in range(samples.ports) if port not in used]
    basis, names = mode_basis(modes), tuple(str(mode) for mode in modes)
    return replace(
        samples,
        s=basis @ samples.s @ basis.T,
        z0=mode_references(modes, samples.z0, samples.source),
        port_names=names,
        notes=(*samples.notes, f"mixed mode: the ports are now {' '.join(names)}"),
        noise=None,
        rounding=None if samples.rounding is None else propagated(basis, samples.rounding, basis.T),
        absent=None,
    )


def mode_basis(modes: Sequence[PortMode]) -> Real:
    """The orthogonal matrix that takes the ports' waves to the modes' waves."""
    basis = np.zeros((len(modes), len(modes)))
    half = np.sqrt(0.5)
    for row, mode in zip(basis, modes, strict=True):
        row[list(mode.ports)] = {"D": (half, -half), "C": (half, half), "S": (1,)}[mode.kind]
    return basis


def mode_references(modes: Sequence[PortMode], z0: Real, source: str = "") -> Real:
    """Each mode's reference, from the ports' along the last axis: twice for differential, half for common."""
    for mode in modes:
        if np.any(z0[..., mode.ports[0]] != z0[..., mode.ports[-1]]):
            raise InputError(f"the two ports of {mode} have different references; a pair needs equal ones", source)
    scale = [{"D": 2, "C": 0.5, "S": 1}[mode.kind] for mode in modes]
    return np.asarray(z0[..., [mode.ports[0] for mode in modes]] * scale)


def _ports_in(item: str, samples: Samples, form: str) -> tuple[int, ...]:
    """The zero-based ports of "3" or "1-4"."""
    match = _NUMBERS.fullmatch(item.strip())
    if not match:
        raise InputError(f"{item.strip()!r} is not {form}", samples.source)
    numbers = [int(number) for number in match.groups() if number]
    for number in numbers:
        if not 1 <= number <= samples.ports:
            raise InputError(f"there is no port {number}; the ports are 1 to {samples.ports}", samples.source)
    return tuple(number - 1 for number in numbers)


def _require_distinct(ports: list[int], samples: Samples) -> None:
    repeated = np.flatnonzero(np.bincount(ports) > 1)
    if len(repeated):
        raise InputError(f"port {repeated[0] + 1} is named twice", samples.source)
