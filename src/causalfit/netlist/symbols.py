"""A model as a box on a schematic, with the ends of each through path facing each other."""

from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from causalfit.core.arrays import Real
from causalfit.core.lumped import dc_resistance
from causalfit.core.model import Model, stated
from causalfit.core.probing import probe_frequencies
from causalfit.netlist.circuit import Circuit
from causalfit.netlist.names import label

# Lengths are in grid units, each about a character wide. Even ones keep pins on every editor's coarse grid.
_PITCH = 2
_LEAD = 2
_PROBES = 24
_TURN = [(0.5 - 0.5 * np.cos(angle), -0.7 * np.sin(angle)) for angle in np.linspace(0, np.pi, 7)]
GLYPHS: dict[str, list[list[tuple[float, float]]]] = {
    "R": [[(-2, 0), *((k / 2 - 1.75, 0.6 * (-1) ** k) for k in range(8)), (2, 0)]],
    "L": [[(round(left + x, 2), round(y, 2)) for left in range(-2, 2) for x, y in _TURN]],
    "C": [[(-2, 0), (-0.4, 0)], [(-0.4, -1.2), (-0.4, 1.2)], [(0.4, -1.2), (0.4, 1.2)], [(0.4, 0), (2, 0)]],
}
"""The lines that draw each element, from its left end to its right, with y downwards."""


class Pin(NamedTuple):
    """A wire meets it at (x, y), and it enters the box at (edge, y). `number` is its place among the pins, from 1."""

    number: int
    node: str
    label: str
    left: bool
    x: float
    y: float
    edge: float
    label_x: float


class Drawing(NamedTuple):
    """A box about the origin, its pins in the subcircuit's order, and the heights of a line of text on either side.

    A two-terminal part has `strokes` (x1, y1, x2, y2) in place of the box.
    """

    left: float
    top: float
    right: float
    bottom: float
    above: float
    below: float
    pins: list[Pin]
    strokes: list[tuple[float, ...]]


@dataclass(frozen=True, eq=False)
class Symbol:
    """What a symbol's template sees. `seats` maps each of the circuit's pins to (label, on the left, row).

    `element` is "R", "L" or "C" for a two-terminal part.
    """

    name: str
    description: str
    pins: list[str]
    seats: dict[str, tuple[str, bool, int]]
    parameters: dict[str, float]
    element: str = ""

    @classmethod
    def of(cls, name: str, model: Model, circuit: Circuit) -> "Symbol":
        own_references = len(circuit.pins) == 2 * model.ports
        seats = {}
        for port, (left, row) in _facing(_transmission(model)).items():
            pin, reference, _ = circuit.ports[port]
            text = label(model.port_names[port] if model.port_names else "") or f"P{port + 1}"
            seats[pin] = (text, left, row * (1 + own_references))
            if own_references:
                seats[reference] = (f"ref{port + 1}", left, 2 * row + 1)
        seats.setdefault(circuit.pins[-1], ("ref", True, 1 + max(row for *_, row in seats.values())))
        kind, element = "Two-terminal" if model.network else f"{model.ports}-port", ""
        if model.network:
            part = stated(model).part or ("capacitor" if dc_resistance(model.network) == np.inf else "inductor")
            seats = {pin: (str(number), number == 1, 0) for number, pin in enumerate(circuit.pins, 1)}
            element = {"c": "C", "r": "R"}.get(part[0], "L")
        return cls(
            name,
            f"{kind} model of {label(stated(model).source or name)}",
            circuit.pins,
            seats,
            circuit.parameters,
            element,
        )

    def drawn(self, unit: float, up: bool = False) -> Drawing:
        """In an editor's coordinates, where a grid unit is `unit` and y grows downwards, or `up`."""
        seats = list(self.seats.values())
        widths = [max((len(text) for text, left, _ in seats if left == side), default=0) for side in (True, False)]
        half = _PITCH * (1 if self.element else sum(widths) // (2 * _PITCH) + 2)
        rows = 1 + max(row for *_, row in seats)
        top, bottom = -_PITCH * (rows // 2 + 1), _PITCH * (rows - rows // 2)

        def across(x: float) -> float:
            return round(x * unit, 4)

        def down(y: float) -> float:
            return across(-y if up else y)

        pins = []
        for number, node in enumerate(self.pins, 1):
            text, left, row = self.seats[node]
            side, y = -1 if left else 1, down(top + _PITCH * (row + 1))
            x, edge, label_x = (across(side * distance) for distance in (half + _LEAD, half, half - 0.5))
            pins.append(Pin(number, node, text, left, x, y, edge, label_x))
        ends = (pair for line in GLYPHS.get(self.element, ()) for pair in pairwise(line) if pair[0] != pair[1])
        strokes = [tuple(float(each) for x, y in pair for each in (across(x), down(y))) for pair in ends]
        frame = across(-half), down(top), across(half), down(bottom), down(top - 1), down(bottom + 1)
        return Drawing(*frame, pins, strokes)


def _transmission(model: Model) -> Real:
    """(P, P), symmetric: the peak of |S| in the band, either way, plus its mean to break ties."""
    low, high = stated(model).band or (0, probe_frequencies(model)[-1] / 100)
    size = abs(model.evaluate(np.linspace(low, high, _PROBES)))
    strength = size.max(axis=0) + size.mean(axis=0)
    return np.asarray(np.maximum(strength, strength.T))


def _facing(strength: Real) -> dict[int, tuple[bool, int]]:
    """(on the left, row) for each port. The strongest paths pair off first, with the lower number on the left."""
    lower, higher = np.triu_indices(len(strength), 1)
    free, pairs = set(range(len(strength))), []
    for entry in np.argsort(-strength[lower, higher], kind="stable"):
        if (pair := {int(lower[entry]), int(higher[entry])}) <= free:
            free -= pair
            pairs.append(sorted(pair))
    seats = {port: (port == pair[0], row) for row, pair in enumerate(sorted(pairs)) for port in pair}
    for port in free:  # An odd one faces the side that feeds it, as a splitter's second output does.
        partner = max(seats, key=lambda other: strength[port, other], default=None)
        seats[port] = (partner is None or not seats[partner][0], len(pairs))
    return seats
