"""The circuit elements that every template writes. Values are in SI units, and node "0" is ground."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

GROUND = "0"

# Every internal node has this conductance to ground. It is an ordinary value, far above any simulator's
# gmin, and it gives picofarads for gigahertz poles.
NODE_CONDUCTANCE = 0.01

Value = float | str  # A family's are expressions of its parameters.
ControlledSource = tuple[int, str, str, str, str, Value]
"""(number, plus, minus, control plus, control minus, gain): gain times the control voltage flows from plus to minus."""


class Shunt(NamedTuple):
    """A capacitor or a resistor from a node to ground."""

    node: str
    value: Value


class Branch(NamedTuple):
    """An "R", "L" or "C" between any two nodes."""

    kind: str
    number: int
    plus: str
    minus: str
    value: float


class Line(NamedTuple):
    """An ideal line over ground. Its far end is matched, so signals travel one way."""

    near: str
    far: str
    impedance: float
    delay: float


class Transfer(NamedTuple):
    """A current into `target` of V(`control`) times the sum of r / (s - p) + conj(r) / (s - conj(p)).

    `terms` holds the pairs (r, p). Every term brings its conjugate, so a real pole's r is half its residue.
    """

    target: str
    control: str
    terms: Sequence[tuple[complex, complex]]


@dataclass(frozen=True)
class Section:
    """A titled part of the circuit, with the internal nodes that it introduces."""

    title: str
    nodes: Sequence[str] = ()
    sources: Iterable[ControlledSource] = ()
    capacitors: Sequence[Shunt] = ()
    resistors: Sequence[Shunt] = ()
    lines: Sequence[Line] = ()
    branches: Sequence[Branch] = ()
