"""Reading the table of frequency and phase that `causalfit z0` takes."""

import math
import re
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from causalfit.core.arrays import Real
from causalfit.errors import InputError
from causalfit.io.exports.headings import frequency_unit, parse_heading
from causalfit.io.read_options import ReadOptions
from causalfit.io.text import read_text


class PhaseTable(NamedTuple):
    """Hertz, radians, and ohms if there is a third column. `notes` says what was assumed."""

    f: Real
    phase: Real
    magnitude: Real | None
    notes: tuple[str, ...] = ()


def read_phase_table(path: Path, options: ReadOptions) -> PhaseTable:
    """Columns of frequency, phase and optionally magnitude; a header may name their units, and another order."""
    header, header_line = list[str](), 1
    rows: list[list[float]] = []
    for number, line in enumerate(read_text(path).splitlines(), 1):
        cells = _cells(line)
        if not cells or cells[0].startswith(("#", "!", "sep=")):
            continue
        if not rows and not re.match(r"[-+.\d]", cells[0]):
            header, header_line = cells, number
            continue
        row = _numbers(cells[:3], path, number)
        if len(row) < 2 or (rows and len(row) != len(rows[0])):
            raise InputError(f"expected {len(rows[0]) if rows else '2 or 3'} columns, found {len(row)}", path, number)
        if row[0] < 0 or (rows and row[0] <= rows[-1][0]):
            raise InputError("frequencies must be non-negative and increasing", path, number)
        rows.append(row)
    if not rows:
        raise InputError("there are no rows of frequency and phase", path)
    table, units = np.array(rows)[int(rows[0][0] == 0) :], {"frequency": "hz"} | options.given_units()
    columns = [parse_heading(name) for name in [*header, "", "", ""][: table.shape[1]]]
    # Ohms are understood only of a quantity that has them.
    columns[1:] = [parse_heading(f"Z0 {one.text}") if one.unknown and not one.quantity else one for one in columns[1:]]
    if word := next((column.unknown for column in columns if column.unknown), None):
        raise InputError(f"{word!r} in a heading is not understood, and may change its numbers", path, header_line)
    _, hertz = frequency_unit([replace(columns[0], part="frequency")], units, header_line)
    at_phase = 2 if [column.part == "angle" for column in columns[1:]] == [False, True] else 1
    if any(column.part not in ("", "angle", "magnitude", "linear") for column in columns[1:]) or (
        columns[at_phase].part in ("magnitude", "linear")
    ):
        raise InputError(f"expected frequency, phase and optionally |Z0| in ohms, found {', '.join(header[:3])}", path)
    phase, notes = table[:, at_phase] * columns[at_phase].scale, tuple[str, ...]()
    unit = columns[at_phase].unit or units.get("angle")
    if unit == "deg" or (not unit and np.any(np.abs(phase) > np.pi / 2)):
        phase = np.radians(phase)
    elif not unit:
        notes = ("the header gives no unit for the phase: taken as radians; name the column phase_deg for degrees",)
    magnitude = table[:, 3 - at_phase] * columns[3 - at_phase].scale if table.shape[1] > 2 else None
    return PhaseTable(table[:, 0] * hertz, phase, magnitude, notes)


def _cells(line: str) -> list[str]:
    """Where semicolons or tabs part the cells, a comma is the decimal mark."""
    separator = next((mark for mark in ";\t," if mark in line.strip()), None)
    cells = [cell.strip().strip('"').replace(",", ".") for cell in line.split(separator)]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _numbers(cells: list[str], path: Path, line: int) -> list[float]:
    try:
        numbers = [float(cell) for cell in cells]
    except ValueError:
        numbers = [math.nan]
    if not all(map(math.isfinite, numbers)):
        raise InputError(f"expected finite numbers, found {', '.join(cells)[:60]!r}", path, line)
    return numbers
