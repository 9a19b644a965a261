"""A two-terminal network of resistors, inductors and capacitors, in series and in parallel."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from causalfit.core.arrays import Complex
from causalfit.core.units import PREFIXES
from causalfit.errors import InputError

POWERS = {"R": 0, "L": 1, "C": -1}
"""An element's impedance goes as this power of s."""
UNITS = {"R": "ohm", "L": "H", "C": "F"}
_VALUE = re.compile(r"(\d+\.?\d*(?:[eE][-+]?\d+)?|\.\d+(?:[eE][-+]?\d+)?)\s*([Mm](?i:eg)|[fpnuµμmkKMG]?)(\w*)")
_KINDS = {"": "R", "ohm": "R", "ohms": "R", "ω": "R", "r": "R", "h": "L", "f": "C"}
_DEEPEST = 50  # of a stored network; a fit's is under ten deep


class Lump(NamedTuple):
    """An "R", "L" or "C", in SI units."""

    kind: str
    value: float


class Joint(NamedTuple):
    """Parts in series, or else in parallel."""

    series: bool
    parts: tuple[Lumped, ...]


Lumped: TypeAlias = Lump | Joint


def written_lump(word: str, its_m: str) -> Lump | None:
    """Of 25m, 4.7kohm, 2nH or 1pF; None for any other word. `its_m` starts the error for an M that is ambiguous."""
    if not ((found := _VALUE.fullmatch(word)) and (kind := _KINDS.get(found[3].lower()))):
        return None
    if found[2] == "M" and found[3].lower() not in ("ohm", "ohms", "ω"):
        raise InputError(f"{its_m} is milli in SPICE and mega elsewhere; write m or meg")
    value = float(found[1]) * PREFIXES[found[2].lower() if len(found[2]) > 1 else found[2]]
    return Lump(kind, value) if value < math.inf else None


def joined(series: bool, *parts: Lumped) -> Lumped:
    """With joints of the same kind merged. In series, a part that blocks DC comes first, next to pin 1."""
    flat = [
        one for part in parts for one in (part.parts if isinstance(part, Joint) and part.series == series else [part])
    ]
    flat.sort(key=lambda part: series and dc_resistance(part) < math.inf)
    return Joint(series, tuple(flat)) if len(flat) > 1 else flat[0]


def nodes_of(network: Lumped) -> Iterator[Lumped]:
    """The network, and then each of its parts likewise."""
    yield network
    for part in network.parts if isinstance(network, Joint) else ():
        yield from nodes_of(part)


def elements(network: Lumped) -> list[Lump]:
    return [node for node in nodes_of(network) if isinstance(node, Lump)]


def impedance(network: Lumped, s: Complex) -> Complex:
    """At complex frequencies other than 0."""
    if isinstance(network, Lump):
        return np.asarray(1 / (s * network.value) if network.kind == "C" else network.value * s ** POWERS[network.kind])
    parts = np.array([impedance(part, s) for part in network.parts])
    return np.asarray(parts.sum(axis=0) if network.series else 1 / (1 / parts).sum(axis=0))


def dc_resistance(network: Lumped) -> float:
    """Infinite if it blocks."""
    if isinstance(network, Lump):
        return {"R": network.value, "L": 0.0, "C": math.inf}[network.kind]
    parts = [dc_resistance(part) for part in network.parts]
    if network.series or 0 in parts:
        return sum(parts) if network.series else 0.0
    return 1 / siemens if (siemens := sum(1 / ohms for ohms in parts)) else math.inf


def to_json(network: Lumped) -> dict[str, Any]:
    if isinstance(network, Lump):
        return {network.kind: network.value}
    return {"series" if network.series else "parallel": [to_json(part) for part in network.parts]}


def from_json(stored: Any, depth: int = 0) -> Lumped:
    match list(stored.items()) if isinstance(stored, dict) and depth < _DEEPEST else None:
        case [("R" | "L" | "C" as kind, float(value))] if 0 < value < math.inf:
            return Lump(kind, value)
        case [("series" | "parallel" as how, [_, _, *_] as parts)]:
            return Joint(how == "series", tuple(from_json(part, depth + 1) for part in parts))
    raise InputError('"network" must hold positive R, L and C, in series and in parallel')
