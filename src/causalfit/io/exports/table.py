"""Tables with named columns, as solvers, analysers and spreadsheets write them."""

import csv
import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import islice

import numpy as np

from causalfit.core.arrays import Indices, Real
from causalfit.core.units import PREFIXES
from causalfit.errors import InputError
from causalfit.io.exports.blocks import variable_value
from causalfit.io.exports.columns import needed_columns, paired_traces, with_owners
from causalfit.io.exports.headings import Heading, frequency_unit, parse_heading
from causalfit.io.exports.ltspice import with_plain_cells
from causalfit.io.exports.traces import REFERENCE, Trace, TraceSet
from causalfit.io.parsing.limits import MAX_BLOCKS
from causalfit.io.parsing.numbers import number_rows, numbers_in
from causalfit.io.read_options import ReadOptions
from causalfit.io.touchstone.header import option_line

_SEPARATORS = ("\t", ";", ",", "|", "  ", " ")
_MARKS = "#%!/ \t"
_MOST_LINES_BETWEEN = 4  # Under the headings: a row of units, a rule, an option line.
_MOST_HEAD_LINES = 1000
_MAY_NAME_FREQUENCY = re.compile(r"(?i)fr[eé]q|hz|stimulus|(?<![a-z])f(?![a-z])")
_STARTS_NUMBER = re.compile(r"[-+\N{MINUS SIGN}]?[.,]?\d")
_UNIT_IN_CELL = re.compile(
    r"(?<=[\d.])[ \xa0]*((?:meg|[fpnuµμmkKMGT])?(?:(?i:hz|ohms?|db|deg|rad)|[SHFΩ\u2126°º])?)(?<![\s\d.])(?![^\s,;|\"])"
)
_STATED_REFERENCE = re.compile(
    r"(?i)\W*(?:z[0o]|(?:system|ref(?:erence|\.)?)\s*(?:z0|impedance|resistance))(?:\W*ohms?)?[^\w.+-]+"
    r"(\d+(?:\.\d*)?(?:e[-+]?\d+)?)\W*(?:ohms?|Ω)?\W*"
)
_EXAMPLE = '--columns "f (Hz),S11 (dB),S11 (deg)"'


@dataclass(frozen=True)
class TableHead:
    """The `columns` that `line` names, how cells are parted, and the index of the first row among the lines."""

    columns: list[Heading]
    separator: str
    line: int
    start: int

    @property
    def entries(self) -> set[tuple[int, int]]:
        quantities = (column.quantity for column in self.columns)
        return {quantity[1:] for quantity in quantities if quantity and quantity.parameter != REFERENCE}

    @property
    def ports(self) -> int:
        return 1 + max(map(max, self.entries), default=-1)

    @property
    def contradicts_touchstone(self) -> bool:
        """Whether all pairs of columns are named entries, but they are not the whole matrix in Touchstone's order."""
        ports, entries = self.ports, len(self.entries)
        if len(self.columns) != 1 + 2 * entries:
            return False
        usual = [divmod(index // 2, ports)[:: -1 if ports == 2 else 1] for index in range(2 * entries)]
        return entries < ports**2 or [column.quantity and column.quantity[1:] for column in self.columns[1:]] != usual


def find_table(lines: list[str], commented: bool = True) -> TableHead | None:
    """The headings of the first table with a column of frequencies. They may stand in a comment if `commented`."""
    fallback, lines = None, with_plain_cells(lines)
    for index, line in enumerate(lines[:_MOST_HEAD_LINES]):
        text = line.lstrip(_MARKS) if commented and line.lstrip().startswith(tuple(_MARKS.strip())) else line
        if text.lstrip().startswith(("!", "#")) or not _MAY_NAME_FREQUENCY.search(text):
            continue
        for separator in _SEPARATORS:
            names = _rejoined(_cells(text, separator), separator)
            head = _head_above(lines, index, names, separator) if len(names) > 1 else None
            if head and head.ports:
                return head
            fallback = fallback or head
    return fallback


def unusable_table(lines: list[str]) -> InputError | None:
    """What is wrong, where headings name entries of a matrix and yet `find_table` finds nothing."""
    for number, line in enumerate(lines[:_MOST_HEAD_LINES], 1):
        for separator in "\t;," if not line.lstrip().startswith("!") else "":
            columns = with_owners([parse_heading(name) for name in _rejoined(_cells(line, separator), separator)[:9]])
            if sum(bool(column.quantity and column.part) for column in columns) < 2:
                continue
            if not any(column.part == "frequency" for column in columns):
                return InputError(f"no heading names the frequency; name the columns, as in {_EXAMPLE}", line=number)
            return InputError("no row follows these headings with a plain number under each of them", line=number)
    return None


def table_blocks(lines: list[str], options: ReadOptions) -> list[TraceSet]:
    """A block for each value of the headings' variables, and of the columns before a frequency that repeats."""
    lines = with_plain_cells(lines)
    head = _named_by_user(lines, options.columns) if options.columns else find_table(lines)
    if head is None or not head.ports:
        named = f"among {', '.join(repr(column.text) for column in head.columns[:6])} " if head else ""
        cause = f"no heading {named}names an entry of S, Y or Z; name the columns, as in {_EXAMPLE}"
        raise InputError(cause, line=head.line if head else 1)
    stated = next(filter(None, (option_line(line) for line in lines[: head.start] if line.strip("# \t"))), None)
    frequency = next((index for index, column in enumerate(head.columns) if column.part == "frequency"), 0)
    cells, footer = _rows(lines, head, frequency)
    notes = ("the headings name the columns, so the option line gives only the reference resistance",) * bool(stated)
    notes += (f"the text after the table, from line {footer}, is ignored",) * bool(footer)
    resistance = stated.resistance() if stated else _stated_reference(lines[: head.start])
    named_entries = (column for column in head.columns if column.quantity and column.quantity.parameter != REFERENCE)
    blocks = []
    for variation in dict.fromkeys(column.variables for column in named_entries):
        for block in _variation(head, cells, variation, options.given_units()):
            blocks.append(replace(block, resistance=resistance, notes=block.notes + notes))
    if len(blocks) > MAX_BLOCKS:
        raise InputError(f"the table passes the limit of {MAX_BLOCKS:,} blocks")
    return blocks


def _variation(
    head: TableHead, cells: dict[int, list[str]], variables: tuple[tuple[str, str], ...], units: dict[str, str]
) -> Iterator[TraceSet]:
    """The blocks of the columns with these variables, from the rows that they fill."""
    columns = [column if column.variables in ((), variables) else Heading(column.text) for column in head.columns]
    own = [index for index in needed_columns(columns) if columns[index].variables]
    for index in needed_columns(columns):
        if not any(row[index] for row in cells.values()):
            raise InputError(f"the column {columns[index].text!r} is empty; fill it, or remove it", line=head.line)
    cells = {line: row for line, row in cells.items() if not own or any(row[index] for index in own)}
    frequency = next((index for index, column in enumerate(columns) if column.part == "frequency"), 0)
    numbers, row_lines = _numbers(cells, columns, sorted({frequency, *needed_columns(columns)}))
    f = numbers[:, frequency] * frequency_unit(columns, units, head.line)[1]
    traces, notes = paired_traces(columns, numbers, f, units, head.line)
    leading = {index: columns[index] for index in range(frequency) if columns[index].quantity not in traces}
    for swept, rows in _sweeps(list(cells.values()), leading, f):
        parts = {quantity: Trace(trace.pairs[rows], trace.form) for quantity, trace in traces.items()}
        yield TraceSet(f[rows], row_lines[rows], parts, dict(variables) | swept, notes=notes)


def _cells(line: str, separator: str) -> list[str]:
    """A line's cells, without padding and without the empty ones at its end."""
    if separator.strip(" ") and '"' not in line:
        cells = line.split(separator)
    elif separator == "  ":
        cells = re.split(r"\s{2,}", line.strip())
    else:
        text = line if separator.strip(" ") else line.replace("\t", " ").strip()
        try:
            cells = next(csv.reader([text], delimiter=separator, skipinitialspace=True), [])
        except csv.Error:
            cells = [text]
    cells = [cell.strip().strip('"') for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _rejoined(cells: list[str], separator: str) -> list[str]:
    """Headings whole again, where the separator fell within brackets as in S(1,1), or before a unit as in f (Hz)."""
    names: list[str] = []
    for cell in cells:
        unclosed = names and sum(map(names[-1].count, "([{")) > sum(map(names[-1].count, ")]}"))
        if unclosed or (names and separator == " " and cell.startswith(("(", "["))):
            names[-1] += separator + cell
        else:
            names.append(cell)
    return names


def _is_number(cell: str) -> bool:
    return bool(_STARTS_NUMBER.match(cell) and numbers_in(_UNIT_IN_CELL.sub("", cell).encode()))


def _filled(lines: list[str], start: int) -> Iterator[tuple[int, str]]:
    return ((index, lines[index]) for index in range(start, len(lines)) if lines[index].strip(' \t,;"\xa0'))


def _head_above(lines: list[str], index: int, names: list[str], separator: str) -> TableHead | None:
    """The head that these names make, if rows of as many cells follow with numbers under the frequency."""
    if any(map(_is_number, names)):
        return None
    separator = separator.strip(" ") or " "
    for start, line in islice(_filled(lines, index + 1), _MOST_LINES_BETWEEN + 1):
        cells = _cells(line, separator)
        if separator != " " and line.count(separator) >= len(names) - 1:
            cells += [""] * (len(names) - len(cells))
        if len(cells) != len(names):
            continue
        if not any(map(_is_number, cells)):
            names = [f"{name} {cell}".strip() for name, cell in zip(names, cells, strict=True)]
            continue
        columns = with_owners([parse_heading(name) for name in names])
        if any(column.part == "frequency" and _is_number(cell) for column, cell in zip(columns, cells, strict=True)):
            # A damaged first row must be refused, and not passed over.
            rows = (row for row, text in _filled(lines, index + 1) if row == start or _holds_numbers(text))
            return TableHead(columns, separator, index + 1, next(rows))
    return None


def _holds_numbers(line: str) -> bool:
    """Whether a line is a row, however damaged, and not a remark."""
    words = re.findall(r'[^\s,;|"]+', _UNIT_IN_CELL.sub("", line))
    return not line.lstrip().startswith("!") and 2 * sum(map(_is_number, words)) > len(words)


def _named_by_user(lines: list[str], headings: str) -> TableHead:
    names = _rejoined([name.strip() for name in headings.split(",")], ",")
    for start, line in _filled(lines, 0):
        for separator in _SEPARATORS if _holds_numbers(line) else ():
            cells = _cells(line, separator)
            named = [cell for cell, name in zip(cells, names, strict=False) if name]
            if len(cells) == len(names) and all(map(_is_number, named)):
                own, columns = find_table(lines), with_owners([parse_heading(name) for name in names])
                start = min(start, own.start) if own else start
                return TableHead(columns, separator.strip(" ") or " ", start + 1, start)
    raise InputError(f"--columns names {len(names)} columns, and no row has that many numbers")


def _rows(lines: list[str], head: TableHead, frequency: int) -> tuple[dict[int, list[str]], int | None]:
    """The cells of each row by its line, and the line of any closing text other than END."""
    rows, closing, footer, last_needed = {}, None, None, max(needed_columns(head.columns))
    for index, line in _filled(lines, head.start):
        cells = _cells(line, head.separator)
        if (len(cells) > frequency and _STARTS_NUMBER.match(cells[frequency]) and not closing) or _holds_numbers(line):
            if closing:
                cause = f"more rows follow the text on line {closing}; a file holds one table"
                raise InputError(f"{cause}, and a remark among its rows starts with '!'", line=index + 1)
            width, needed = len(head.columns), len(head.columns) if head.separator == " " else frequency + 1
            if not needed <= len(cells) <= width or max(line.count(head.separator), len(cells) - 1) < last_needed:
                raise InputError(f"this row has {len(cells)} cells, and the table {width} columns", line=index + 1)
            rows[index + 1] = cells + [""] * (width - len(cells))
        elif not (line.lstrip(' \t"').startswith(tuple("!#%")) or line == lines[head.line - 1]):
            closing = closing or index + 1
            footer = footer or (None if line.strip(' \t,;"').upper() == "END" else index + 1)
    return rows, footer


def _numbers(rows: dict[int, list[str]], columns: list[Heading], used: list[int]) -> tuple[Real, Indices]:
    """The (K, columns) numbers, and their lines. Units in the cells go into the numbers, and into `columns`."""
    first = next(iter(rows))
    text = [""] * (next(reversed(rows)) - first + 1)
    for line, cells in rows.items():
        picked = [cells[index] for index in used]
        if not all(picked):
            raise InputError(f"the cell under {columns[used[picked.index('')]].text!r} is empty", line=line)
        text[line - first] = " ".join(picked)
    joined, numbers = "\n".join(text), np.zeros((len(rows), len(columns)))
    # Most tables have no letter but an exponent's, and need no search.
    plain = _UNIT_IN_CELL.sub("", joined) if re.search(r"[^-+\d\s.,eE]", joined) else joined
    numbers[:, used], lines = number_rows(plain, first, len(used))
    for index in used if plain != joined else ():
        found = {line: _UNIT_IN_CELL.search(cells[index]) for line, cells in rows.items()}
        columns[index], scales = _with_units(
            columns[index], {line: unit[1] if unit else "" for line, unit in found.items()}
        )
        numbers[:, index] *= scales
    return numbers, lines


def _with_units(column: Heading, units: dict[int, str]) -> tuple[Heading, list[float]]:
    """The heading with its cells' unit, and each cell's scale: the prefix may change from line to line."""
    scales, headings, first_lines = {}, set(), {unit: line for line, unit in reversed(units.items())}
    for unit, line in sorted(first_lines.items(), key=lambda pair: pair[1]):
        whole = column if unit in PREFIXES else parse_heading(f"{column.text} ({unit})")
        scales[unit] = whole.scale * PREFIXES.get(unit, 1.0)
        headings.add(replace(column, part=whole.part, unit=whole.unit, scale=1.0))
        if whole.unknown != column.unknown or len(headings) > 1:
            raise InputError(f"the unit {unit!r} does not go with the rest of the column {column.text!r}", line=line)
    return headings.pop(), [scales[unit] for unit in units.values()]


def _stated_reference(preamble: list[str]) -> float | None:
    found = next(filter(None, map(_STATED_REFERENCE.fullmatch, preamble)), None)
    return float(found[1]) if found else None


def _sweeps(rows: list[list[str]], leading: dict[int, Heading], f: Real) -> list[tuple[dict[str, str], Indices]]:
    """The rows of each block. A column that differs in nearly every row only counts or times them."""
    varied = [index for index in leading if 1 < len({row[index] for row in rows}) <= len(rows) / 2]
    if not varied or len(np.unique(f)) > len(f) / 2:
        return [({}, np.arange(len(f)))]
    groups: dict[tuple[str, ...], list[int]] = {}
    for number, row in enumerate(rows):
        groups.setdefault(tuple(row[index] for index in varied), []).append(number)
    names = [variable_value(re.sub(r"[(\[].*", "", leading[index].text)) or "column" for index in varied]
    return [(dict(zip(names, map(variable_value, key), strict=True)), np.array(group)) for key, group in groups.items()]
