"""The drawing of a network of R, L and C: series runs across, and parallel down."""

from typing import NamedTuple

from causalfit.core.lumped import UNITS, Lump, Lumped
from causalfit.core.units import engineering
from causalfit.netlist.symbols import GLYPHS

_WIDTH, _HEIGHT, _LEAD, _SCALE = 76, 44, 12, 9  # An element's cell, the wire beside a parallel joint, a glyph's unit.


class Schematic(NamedTuple):
    """An SVG path, and (x, y, text) labels, within a width and a height."""

    path: str
    labels: list[tuple[float, float, str]]
    width: float
    height: float


def schematic(network: Lumped, x: float = 0, y: float = 0) -> Schematic:
    """Drawn from the left pin at (x, y)."""
    if isinstance(network, Lump):
        middle, glyph = x + _WIDTH / 2, GLYPHS[network.kind]
        strokes = ["M" + "L".join(f"{middle + _SCALE * a:g} {y + _SCALE * b:g}" for a, b in line) for line in glyph]
        leads = f"M{x} {y}H{middle + _SCALE * glyph[0][0][0]}M{middle + _SCALE * glyph[-1][-1][0]} {y}H{x + _WIDTH}"
        label = engineering(network.value, UNITS[network.kind]).replace("ohm", "Ω").replace("u", "µ")
        return Schematic("".join(strokes) + leads, [(middle, y - 1.6 * _SCALE, label)], _WIDTH, _HEIGHT)
    parts: list[Schematic] = []
    for part in network.parts:
        across, down = sum(one.width for one in parts), sum(one.height for one in parts)
        parts.append(schematic(part, x + across, y) if network.series else schematic(part, x + _LEAD, y + down))
    path, labels = "".join(one.path for one in parts), [label for one in parts for label in one.labels]
    if network.series:
        return Schematic(path, labels, sum(one.width for one in parts), max(one.height for one in parts))
    right, down = x + _LEAD + max(one.width for one in parts), y
    for one in parts:
        path += f"M{x + _LEAD} {y}V{down}M{x + _LEAD + one.width} {down}H{right}V{y}"
        down += one.height
    return Schematic(f"{path}M{x} {y}h{_LEAD}M{right} {y}h{_LEAD}", labels, right + _LEAD - x, down - y)
