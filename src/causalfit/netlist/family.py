"""A family as one circuit, whose element values are expressions of its parameters.

Only the corners of one cell count at a time, and no two of them have the same parities of their indices. So the circuit
has a slot for each parity, however many points there are. A slot has the values of its model that is a corner.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from functools import cached_property
from typing import Any

import numpy as np

from causalfit.core.family import Family
from causalfit.netlist.circuit import Circuit
from causalfit.netlist.elements import GROUND, NODE_CONDUCTANCE, Section, Shunt
from causalfit.netlist.names import PREFIX
from causalfit.netlist.options import NetlistOptions

_MOST_TERMS = 90  # ngspice 39 crashes on a .param that names 100 others.


class FamilyCircuit(Circuit):
    """A template defines each of `thresholds` as 1 if its parameter has reached its value and otherwise 0, and then
    each of `definitions`. A value that is text is an expression."""

    def __init__(self, family: Family, options: NetlistOptions) -> None:
        super().__init__(family.models[0], options)
        self._family, self._options, self.parameters = family, options, family.defaults
        self.ranges = family.parameters
        self._indices = list(np.ndindex(*map(len, self.ranges.values())))
        self._slots: dict[str, list[int]] = defaultdict(list)
        for point, index in enumerate(self._indices):
            self._slots["".join(str(place % 2) for place in index)].append(point)
        self.thresholds = [
            (f"{PREFIX}from{axis}_{step}", name, value)
            for axis, (name, values) in enumerate(family.parameters.items())
            for step, value in enumerate(values[1:-1], 1)
        ]

    @property
    def definitions(self) -> Iterator[tuple[str, str]]:
        """Which step holds each parameter, which points are corners, and each slot's weight and frequency scale."""
        laws = []
        for axis, one in enumerate(self._family.dimensions):
            values, law, share = one.values.tolist(), [], []
            reached = ["1", *(f"{PREFIX}from{axis}_{step}" for step in range(1, len(values) - 1)), "0"]
            for step, (a, b, c, d) in enumerate(one.law.c.T.tolist()):
                inside, x = f"{PREFIX}in{axis}_{step}", f"({one.name} - ({values[step]!r}))"
                yield inside, f"{reached[step]} - {reached[step + 1]}"
                law.append(f"{inside} * ((({a!r} * {x} + ({b!r})) * {x} + ({c!r})) * {x} + ({d!r}))")
                share.append(f"{inside} * ({step % 2} {'+-'[step % 2]} {x} / {values[step + 1] - values[step]!r})")
            yield from _summed(f"{PREFIX}share{axis}_1", share)
            yield f"{PREFIX}share{axis}_0", f"1 - {PREFIX}share{axis}_1"
            yield from _summed(f"{PREFIX}law{axis}", law)
            laws.append(f"({PREFIX}law{axis} ** ({1 / one.power!r}))")
        for point, index in enumerate(self._indices):
            steps = ({max(i - 1, 0), min(i, last - 1)} for i, last in zip(index, self._indices[-1], strict=True))
            near = (" + ".join(f"{PREFIX}in{axis}_{step}" for step in sorted(own)) for axis, own in enumerate(steps))
            yield f"{PREFIX}at{point}", " * ".join(f"({each})" for each in near)
        for slot, points in self._slots.items():
            yield f"{PREFIX}weight{slot}", " * ".join(f"{PREFIX}share{axis}_{odd}" for axis, odd in enumerate(slot))
            for name, each in ("departure", self._family.departures), ("tilt", self._family.scales**self._family.tilt):
                yield from _summed(f"{PREFIX}{name}{slot}", _terms({k: each[k] for k in points}))
            laws.append(f"({PREFIX}departure{slot} ** {PREFIX}weight{slot})")
            yield f"{PREFIX}tilted{slot}", f"{PREFIX}weight{slot} * {PREFIX}tilt{slot}"
        yield from _summed(f"{PREFIX}total", [f"{PREFIX}tilted{slot}" for slot in self._slots])
        for slot in self._slots:
            yield f"{PREFIX}mix{slot}", f"{PREFIX}tilted{slot} / {PREFIX}total"
        yield f"{PREFIX}scale", " * ".join(laws)

    @cached_property
    def blocks(self) -> list[Section]:  # type: ignore[override]
        blocks, first = list(self.port_blocks), 1
        for slot, points in self._slots.items():
            blocks.append(self._slot(slot, points, first))
            first += len(blocks[-1].nodes)
        return blocks

    def _slot(self, slot: str, points: list[int], first: int) -> Section:
        """Its models' circuits laid over one another. A node that a model leaves unused gets a load."""
        gains: dict[tuple[Any, ...], dict[int, float]] = defaultdict(lambda: defaultdict(float))
        farads: dict[str, dict[int, float]] = defaultdict(dict)
        for point in points:
            for block in Circuit(self._family.models[point], self._options).scattering_blocks(first):
                for _, *ends, gain in block.sources:
                    gains[tuple(ends)][point] += float(gain)
                for node, value in block.capacitors:
                    farads[node][point] = value / self._family.scales[point]
        for node, values in farads.items():
            for point in set(points) - set(values):
                gains[node, GROUND, node, GROUND][point], values[point] = NODE_CONDUCTANCE, max(values.values())
        sources = [
            self._wiring.source(*ends, f"{PREFIX}mix{slot} * " * (ends[1] in self._sums) + _chosen(values))  # type: ignore[call-arg]
            for ends, values in gains.items()
        ]
        capacitors = [Shunt(node, f"{PREFIX}scale * {_chosen(values)}") for node, values in farads.items()]
        return Section(f"Slot {slot}: the points {', '.join(map(str, points))}", list(farads), sources, capacitors)


def _terms(values: Mapping[int, float]) -> list[str]:
    return [f"{PREFIX}at{point} * ({float(value)!r})" for point, value in sorted(values.items())]


def _chosen(values: Mapping[int, float]) -> str:
    """The value of the point that is a corner."""
    return f"({' + '.join(_terms(values))})"


def _summed(name: str, terms: list[str]) -> Iterator[tuple[str, str]]:
    """Definitions that end in the sum's, by way of partial sums."""
    while len(terms) > _MOST_TERMS:
        yield (part := f"{name}_less{len(terms) - _MOST_TERMS}"), " + ".join(terms[:_MOST_TERMS])
        terms = [part, *terms[_MOST_TERMS:]]
    yield name, " + ".join(terms)
