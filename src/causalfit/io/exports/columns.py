"""Which columns belong together, and the complex traces that they make."""

from dataclasses import replace

import numpy as np

from causalfit.core.arrays import Real
from causalfit.errors import InputError
from causalfit.io.exports.headings import METER_PARTS, Heading, ask
from causalfit.io.exports.traces import ALL_PORTS, REFERENCE, Trace, TraceName

_COLUMNS_NAMED = 5

Parts = dict[str, tuple[Heading, Real]]


def with_owners(columns: list[Heading]) -> list[Heading]:
    """A part that names no quantity, such as `Phase`, belongs to the nearest one before it, or else after it.

    So does a reference that names no port, where the table has one after each entry.
    """
    direct = [(index, column) for index, column in enumerate(columns) if column.part not in METER_PARTS]
    named = [index for index, column in direct if column.quantity and column.quantity.parameter != REFERENCE]
    portless = [(column.part, column.variables) for column in columns if column.quantity == ALL_PORTS]
    owned = list(columns)
    for index, column in direct if named else ():
        owner = columns[max((other for other in named if other < index), default=named[0])]
        assert owner.quantity is not None
        if column.quantity == ALL_PORTS and len(set(portless)) < len(portless):
            _, row, port = owner.quantity
            quantity = TraceName(REFERENCE, port, port) if row == port else None
            owned[index] = replace(column, quantity=quantity, variables=owner.variables)
        elif not column.quantity and column.part not in ("", "frequency"):
            adopted = replace(column, quantity=owner.quantity, variables=owner.variables)
            if not any(_role(other) == _role(adopted) and (column.unknown or not other.unknown) for other in owned):
                owned[index] = adopted
    return owned


def needed_columns(columns: list[Heading]) -> list[int]:
    """What a table derives from its network, such as the impedance at a port or Q, need not be understood."""
    usable = [(index, column) for index, column in enumerate(columns) if column.quantity or column.part in METER_PARTS]
    direct = [(index, column) for index, column in usable if column.quantity and column.part not in METER_PARTS]
    kinds = {index: column.quantity.parameter for index, column in direct if column.quantity}
    if "S" in kinds.values():
        return [index for index, kind in kinds.items() if kind in ("S", REFERENCE)]
    roles = {_role(column) for _, column in direct}
    paired = len(roles) > len({quantity for quantity, *_ in roles})
    return [index for index, _ in (direct if paired else usable)]


def paired_traces(
    columns: list[Heading], numbers: Real, f: Real, units: dict[str, str], line: int
) -> tuple[dict[TraceName, Trace], tuple[str, ...]]:
    """The complex traces that the (K, columns) numbers hold at `f` hertz, and a note of any that lacks a part.

    `units` supplies those that the headings on `line` do not give; a unit that neither gives raises `InputError`.
    """
    places: dict[TraceName | None, Parts] = {}
    for index in sorted(needed_columns(columns), key=lambda index: bool(columns[index].unknown)):
        column, values = columns[index], numbers[:, index] * columns[index].scale
        first, its_values = places.setdefault(column.quantity, {}).setdefault(column.part, (column, values))
        if not (column.unknown or np.array_equal(its_values, values)):
            names = f"{first.text!r} and {column.text!r}"
            raise InputError(f"{names} cannot be told apart; name all the columns with --columns", line=line)
    losses, traces, halves = places.pop(None, {}), {}, []
    for quantity, parts in places.items():
        assert quantity is not None
        if quantity.parameter == REFERENCE and len(parts) == 1 and "real" in parts:
            parts["imaginary"] = parts["real"][0], np.zeros(len(f))
        if trace := _trace(_from_meter(parts | losses, quantity.parameter, f), units, line):
            traces[quantity] = trace
        elif quantity.parameter == REFERENCE:
            raise InputError("a reference needs its real part, or its magnitude and phase", line=line)
        else:
            halves.append(quantity)
    if not any(quantity.parameter != REFERENCE for quantity in traces):
        raise InputError(_unpaired([places[quantity] for quantity in halves], halves, line), line=line)
    halves = [quantity for quantity in halves if quantity.parameter in {each.parameter for each in traces}]
    return traces, (f"only one part of {_listed(halves)} is given, which is left out",) * bool(halves)


def _role(column: Heading) -> tuple[TraceName | None, str, object]:
    return column.quantity, column.part, column.variables


def _listed(quantities: list[TraceName]) -> str:
    return f"{', '.join(map(str, quantities[:_COLUMNS_NAMED]))}{' and more' * (len(quantities) > _COLUMNS_NAMED)}"


def _unpaired(places: list[Parts], halves: list[TraceName], line: int) -> str:
    columns = [column for parts in places for column, _ in parts.values()]
    for column in columns:
        column.require_understood(line)
    if {half.parameter for half in halves} == {"Y", "Z"}:
        names = " and ".join(repr(column.text) for column in columns[:_COLUMNS_NAMED])
        return f"{names} mix series and parallel parts, which two impedances fit; export R and X, or add D or Q"
    cause = f"there is only one part of {_listed(halves)}, as in magnitude-only data"
    return f"{cause}; export magnitude and phase, or real and imaginary parts"


def _from_meter(parts: Parts, matrix: str, f: Real) -> Parts:
    """The real and imaginary parts from an LCR meter's elements, in series for Z and in parallel for Y."""
    omega, rising = 2 * np.pi * f, "inductance" if matrix == "Z" else "capacitance"
    for name in (name for name in METER_PARTS if name in parts):
        column, values = parts[name]
        with np.errstate(divide="ignore", invalid="ignore"):
            if name == "resistance":
                parts.setdefault("real", (column, 1 / values))
            elif name not in ("dissipation", "quality"):
                element = values if name == "reactance" else omega * values
                parts.setdefault("imaginary", (column, element if name == rising else -1 / element))
            elif "imaginary" in parts and "real" not in parts:
                # Most meters give |X| / R. Some sign it as they do the element, which is negative past its resonance.
                reactive, ratio = parts["imaginary"][1], values if name == "dissipation" else 1 / values
                flipped = [np.median(ratio[side]) < 0 if side.any() else False for side in (reactive < 0, reactive > 0)]
                parts["real"] = column, abs(reactive) * np.where(np.where(reactive < 0, *flipped), -ratio, ratio)
    return parts


def _trace(parts: Parts, units: dict[str, str], line: int) -> Trace | None:
    sizes = [(part, "angle") for part in ("linear", "db", "magnitude", "")]
    pairs = [pair for pair in (("real", "imaginary"), *sizes) if parts.keys() >= set(pair)]
    if not pairs:
        return None
    part, second = min(pairs, key=lambda pair: any(parts[each][0].unknown for each in pair))
    (column, size), (angle_column, angle) = parts[part], parts[second]
    column.require_understood(line)
    angle_column.require_understood(line)
    if part == "real":
        return Trace(np.column_stack([size, angle]), "RI")
    if part in ("magnitude", ""):
        plain = "linear" if part and size.min() >= 0 else ""
        part = units.get("magnitude") or plain or ask(column, "scale", "dB or linear", line)
    if part == "linear" and size.min() < 0:
        raise InputError(f"{column.text!r} has negative values, so it is no linear magnitude", line=line)
    unit = angle_column.unit or units.get("angle") or ask(angle_column, "unit", "deg or rad", line)
    return Trace(np.column_stack([size, np.degrees(angle) if unit == "rad" else angle]), "DB" if part == "db" else "MA")
