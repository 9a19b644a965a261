"""The parameters of each point of a sweep, and the grid that they make."""

import csv
import re
from collections.abc import Mapping, Sequence
from itertools import product
from pathlib import Path

from causalfit.core.family import place
from causalfit.errors import InputError
from causalfit.io.names import data_stem
from causalfit.io.text import read_text
from causalfit.netlist.names import parameter_name

_MOST_PARAMETERS = 3  # Each doubles the netlist.
_NUMBER = r"[-+]?(?:\d+(?:[.p]\d+)?|\.\d+)(?:[eE][-+]?\d+)?"  # File names often spell a point as p.
_QUANTITY = re.compile(rf"({_NUMBER})\s*([^\W\d_]*)")
_IN_NAME = re.compile(rf"([A-Za-z][A-Za-z0-9]*)=({_NUMBER}[^\W\d_]*|[^_,\s]*)")
_SOURCES = "name them in the files' names, as in coil_diameter=120.s2p, or give --pattern or --table"

Written = dict[str, str]


def written_in_name(file: str, pattern: str | None) -> Written:
    """Each name=value in a file's name, or what stands for each {name} of a pattern."""
    if pattern is None:
        return dict(_IN_NAME.findall(data_stem(file)))
    parts = re.split(r"\{(\w+)\}", pattern)
    texts = (re.escape(text).replace(r"\*", ".*?") for text in parts[::2])
    if not (found := re.search(rf"(?:^|/){f'({_NUMBER})'.join(texts)}$", Path(file).absolute().as_posix())):
        raise InputError(f"the name does not match --pattern {pattern}, with a number for each {{name}}", file)
    return dict(zip(parts[1::2], found.groups(), strict=True))


def written_in_table(path: Path) -> dict[str, Written]:
    """By file, from a column named file and one for each parameter. Files are named from the table's folder."""
    lines = read_text(path).split("\n")
    separator = max(",;\t", key=next(filter(str.strip, lines), "").count)
    cells = ([cell.strip() for cell in row] for row in csv.reader(lines, delimiter=separator, skipinitialspace=True))
    rows = [(line, row) for line, row in enumerate(cells, 1) if any(row)]
    names = ["file" if name.lower() == "file" else name for _, row in rows[:1] for name in row]
    if "file" not in names or len(rows) < 2:
        raise InputError("expected headings such as file,diameter, and a row for each file", path, 1)
    found: dict[str, Written] = {}
    for line, row in rows[1:]:
        written = {name: cell for name, cell in zip(names, row, strict=False) if name and cell}
        if any(row[len(names) :]) or len(written) < sum(map(bool, names)):
            raise InputError("this row does not have one cell under each heading", path, line)
        if (file := str(path.parent / written.pop("file"))) in found:
            raise InputError("this file is listed twice", path, line)
        found[file] = {name: cell.replace(",", ".") for name, cell in written.items()}
    return found


def on_grid(points: Sequence[tuple[str, Mapping[str, object]]]) -> tuple[dict[str, list[float]], list[int]]:
    """From titles with their written values: the values of those that vary, and the points in the grid's order."""
    names = dict.fromkeys(name for _, written in points for name in written)
    varying = [name for name in names if len({written.get(name) for _, written in points}) > 1]
    if not 1 <= len(varying) <= _MOST_PARAMETERS:
        why = f"{', '.join(varying)} all vary, and --select can fix some" if varying else f"none varies; {_SOURCES}"
        raise InputError(f"a family has one to {_MOST_PARAMETERS} parameters, and {why}")
    columns = {parameter_name(name): _numbers(name, points) for name in varying}
    if len({name.lower() for name in columns}) < len(varying):
        raise InputError(f"SPICE cannot tell the parameters {', '.join(varying)} apart")
    index: dict[tuple[float, ...], int] = {}
    for number, point in enumerate(zip(*columns.values(), strict=True)):
        if (first := index.setdefault(point, number)) != number:
            at = place(dict(zip(columns, point, strict=True)))
            raise InputError(f"{points[first][0]} is at {at} too; leave one out", points[number][0])
    grid = {name: sorted(set(values)) for name, values in columns.items()}
    if hole := next((point for point in product(*grid.values()) if point not in index), None):
        at = place(dict(zip(grid, hole, strict=True)))
        raise InputError(f"the grid has a hole at {at}; add that point, or leave out the others with one of its values")
    return grid, [index[point] for point in product(*grid.values())]


def _numbers(name: str, points: Sequence[tuple[str, Mapping[str, object]]]) -> list[float]:
    """As they are written, so all need the same unit."""
    numbers, units = [], set()
    for title, written in points:
        if not (found := _QUANTITY.fullmatch(str(written.get(name)))):
            raise InputError(f"it has no number for {name}, which varies; {_SOURCES}", title)
        numbers.append(float(found[1].replace("p", ".")))
        units.add(found[2])
        if len(units) > 1:
            raise InputError(
                f"{name}={found[0]} has another unit than the points before it; --table restates them", title
            )
    return numbers
