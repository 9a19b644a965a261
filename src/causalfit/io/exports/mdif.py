"""MDIF: blocks of named columns, each after the variables that it belongs to.

Both dialects are read: ACDATA and NDATA blocks under a Touchstone option line, and generic blocks whose columns are
named like `S[1,1](complex)`.
"""

import re
from dataclasses import dataclass, field, replace

import numpy as np

from causalfit.core.arrays import Indices, Real
from causalfit.core.samples import NoiseParameters
from causalfit.errors import InputError
from causalfit.io.exports.blocks import variable_value
from causalfit.io.exports.columns import paired_traces
from causalfit.io.exports.headings import Heading, frequency_unit, parse_heading, quantity_named
from causalfit.io.exports.traces import TraceSet
from causalfit.io.parsing.limits import MAX_BLOCKS
from causalfit.io.parsing.numbers import NumberRun
from causalfit.io.read_options import HERTZ, ReadOptions
from causalfit.io.touchstone.header import Options

_VARIABLE = re.compile(r"(?i)VAR\s+([^=]+?)\s*(?:\(\w+\))?\s*=(.*)")
_NAME = re.compile(r"(?:[^\s\\\[(]|\[[^\]]*\]|\([^)]*\))+")
_TYPED = re.compile(r"(?i)(.*?)(?:\((complex|real|int|integer|[013])\))?")
_NUMBERED = re.compile(r"(?i)n(\d\d|\d+_\d+)([xy])")
_PARTS = {"RI": ("real", "imaginary"), "MA": ("linear", "angle"), "DB": ("db", "angle")}
_NOISE_NAMES = ["nfmin", "n11x", "n11y", "rn"]


@dataclass
class _MdifTable:
    """What stands between a BEGIN on `line` and its END. `rows` has an entry for every line after the BEGIN."""

    name: str
    line: int
    variables: dict[str, str]
    options: Options | None = None
    headings: list[str] = field(default_factory=list)
    rows: list[str] = field(default_factory=list)
    in_data: bool = False

    def take(self, text: str, line: int) -> None:
        if text.startswith("#"):
            # Some dialects wrap the option line as `# AC( GHz S MA R 50 FC 1 0 )`, with a frequency conversion.
            fields = re.sub(r"(?i)^\s*AC\s*\(|\bFC\s+1(?:\.0*)?\s+0(?:\.0*)?\s*(?=\))|\)\s*$", " ", text[1:])
            self.options = Options.parse(fields.encode(), line)
        elif text.startswith("%") or (self.headings and text[:1].isalpha() and not self.in_data):
            self.headings += _NAME.findall(text.lstrip("%"))
        elif text:
            self.in_data = True
            self.rows += [""] * (line - self.line - 1 - len(self.rows)) + [text]

    def numbers(self, width: int) -> tuple[Real, Indices]:
        """Rows may wrap, but each starts a line."""
        run = NumberRun()
        run.append("\n".join(self.rows).encode(), self.line + 1)
        if not len(run):
            raise InputError("this block has no data", line=self.line)
        ends = np.arange(width, len(run) + width, width)
        if not (whole := np.isin(ends, run.ends)).all():
            cause = f"the block's % line names {width} numbers for each frequency, and this one has another count"
            raise InputError(cause, line=run.line_of(int(ends[whole.argmin()]) - width))
        return run.values.reshape(-1, width), run.lines[np.searchsorted(run.ends, ends - width, side="right")]


def mdif_blocks(lines: list[str], options: ReadOptions) -> list[TraceSet]:
    """A block for each table of network data. Noise data goes with the network data of the same variables."""
    tables, blocks = _tables(lines), list[TraceSet]()
    for table in tables:
        if table.name.upper() == "NDATA":
            owner = next((block for block in reversed(blocks) if block.variables == table.variables), None)
            if owner:
                _attach_noise(table, owner)
        elif block := _network(table, options):
            blocks.append(block)
    if not blocks:
        cause = "the MDIF file has no block of S, Y or Z against frequency, with columns such as S[1,1] or n11x n11y"
        raise InputError(cause, line=tables[0].line if tables else None)
    return blocks


def _tables(lines: list[str]) -> list[_MdifTable]:
    """A variable keeps its value until it is set again."""
    tables: list[_MdifTable] = []
    variables: dict[str, str] = {}
    table = None
    for number, line in enumerate(lines, 1):
        text = line.strip()
        if found := _VARIABLE.fullmatch(text):
            value = found[2] if re.fullmatch(r'\s*".*"', found[2]) else found[2].partition("!")[0]
            variables[variable_value(found[1])] = variable_value(value)
            if table:
                table.variables = dict(variables)
            continue
        text = text.partition("!")[0].strip()
        keyword, *words = (text.split() if text[:1].isalpha() else None) or [""]
        if keyword.upper() == "BEGIN":
            if table:
                break
            table = _MdifTable(" ".join(words), number, dict(variables))
            tables.append(table)
            if len(tables) > MAX_BLOCKS:
                raise InputError(f"the file passes the limit of {MAX_BLOCKS:,} blocks", line=number)
        elif keyword.upper() == "END":
            table = None
        elif table and keyword.upper() != "REM":
            table.take(text, number)
        elif re.match(r"[-+.]?\d\S*\s+[-+.]?\d", text):
            raise InputError("these numbers stand outside any BEGIN and END", line=number)
    if table:
        raise InputError("this BEGIN has no END; is the file cut off?", line=table.line)
    return tables


def _network(table: _MdifTable, options: ReadOptions) -> TraceSet | None:
    stated = table.options
    if not table.headings and table.name.upper() == "ACDATA":
        raise InputError("this block has no % line to name its columns", line=table.line)
    columns = [column for heading in table.headings for column in _columns(heading, table)]
    if not any(column.quantity for column in columns) or not any(column.part == "frequency" for column in columns):
        return None
    numbers, lines = table.numbers(len(columns))
    # A generic block is in hertz.
    units = options.given_units() | {"frequency": stated.unit.lower() if stated else "hz"}
    index, hertz = frequency_unit(columns, units, table.line)
    f = numbers[:, index] * hertz
    traces, notes = paired_traces(columns, numbers, f, units, table.line)
    block = TraceSet(f, lines, traces, table.variables, notes=notes)
    if stated:
        block.resistance = stated.resistance()
        block.normalised = stated.parameter != "S" and any(map(_NUMBERED.fullmatch, table.headings))
        if block.normalised and block.resistance != 1:
            block.notes += (f"the {stated.parameter}-parameters are taken as normalised to R, as in Touchstone 1",)
    return block if block.parameter else None


def _columns(heading: str, table: _MdifTable) -> list[Heading]:
    """The one or two columns that a name stands for."""
    typed = _TYPED.fullmatch(heading)
    assert typed is not None
    name, kind = typed[1], (typed[2] or "").lower()
    parts = _PARTS[table.options.form if table.options else "RI"]
    if numbered := _NUMBERED.fullmatch(name):
        if not table.options:
            raise InputError(f"{name} needs an option line in its block, such as `# GHz S MA R 50`", line=table.line)
        quantity = quantity_named(f"S{numbered[1]}")
        quantity = quantity and quantity._replace(parameter=table.options.parameter)
        return [Heading(heading, quantity, parts["xy".index(numbered[2].lower())], "deg")]
    quantity = quantity_named(name)
    if kind in ("complex", "3") or (quantity and not kind):
        return [Heading(heading, quantity, part, "deg") for part in parts]
    return [replace(parse_heading(name), text=heading)]


def _attach_noise(table: _MdifTable, block: TraceSet) -> None:
    """Fmin is in dB, and Rn is normalised to the option line's resistance."""
    stated = table.options
    if not stated or [name.lower() for name in table.headings[1:]] != _NOISE_NAMES or stated.parameter != "S":
        block.notes += (f"the noise data on line {table.line} is not `F nfmin n11x n11y rn` in S, and is left out",)
        return
    rows, lines = table.numbers(1 + len(_NOISE_NAMES))
    if not (finite := np.isfinite(rows).all(axis=1)).all():
        raise InputError("a noise parameter is infinite", line=int(lines[finite.argmin()]))
    f, figure, size, angle, resistance = rows[np.unique(rows[:, 0], return_index=True)[1]].T
    if stated.form == "RI":
        size, angle = np.hypot(size, angle), np.degrees(np.arctan2(angle, size))
    elif stated.form == "DB":
        size = 10 ** (size / 20)
    reference = stated.resistance()
    block.noise = NoiseParameters(f * HERTZ[stated.unit], figure, size, angle, resistance * reference, reference)
