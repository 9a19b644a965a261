"""CITIfile: packages of variables, and arrays of data over all their values.

The keywords are those of "Understanding the CITIfile Data Format" in the manuals of the HP 8719 and 8720 analysers.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import product
from math import prod

import numpy as np

from causalfit.core.arrays import Indices, Real
from causalfit.errors import InputError
from causalfit.io.exports.blocks import variable_value
from causalfit.io.exports.headings import quantity_named
from causalfit.io.exports.traces import Trace, TraceName, TraceSet
from causalfit.io.parsing.limits import MAX_BLOCKS, MAX_POINTS
from causalfit.io.parsing.numbers import number_rows

_FORMS = {"RI": "RI", "MAGANGLE": "MA", "MA": "MA", "DBANGLE": "DB", "DB": "DB"}
_CLOSERS = {"VAR_LIST_BEGIN": "VAR_LIST_END", "SEG_LIST_BEGIN": "SEG_LIST_END", "BEGIN": "END"}
_KEYWORDS = {"CITIFILE", "NAME", "VAR", "DATA", *_CLOSERS}


@dataclass
class _CitiSection:
    """The text between a keyword on `line` and its closer."""

    keyword: str
    line: int
    rows: list[str]


@dataclass
class _Package:
    """`variables` are (name, count, line) and `arrays` (name, form, line); their sections come in the same order."""

    line: int
    constants: dict[str, str] = field(default_factory=dict)
    variables: list[tuple[str, int, int]] = field(default_factory=list)
    arrays: list[tuple[str, str, int]] = field(default_factory=list)
    lists: list[_CitiSection] = field(default_factory=list)
    data: list[_CitiSection] = field(default_factory=list)

    def declare(self, keyword: str, words: list[str], line: int) -> None:
        if keyword == "NAME":
            self.constants["NAME"] = " ".join(words)
        elif keyword == "CONSTANT" and len(words) > 1 and words[0].upper() != "TIME":
            self.constants[words[0]] = variable_value(" ".join(words[1:]))
        elif keyword == "VAR":
            if len(words) < 3 or not (words[-1].isdecimal() and 0 < float(words[-1]) <= MAX_POINTS):
                raise InputError(f"expected VAR, a name, a form and a count from 1 to {MAX_POINTS:,}", line=line)
            self.variables.append((" ".join(words[:-2]), int(words[-1]), line))
        elif keyword == "DATA":
            if len(words) < 2:
                raise InputError("expected DATA, a name and a form, such as `DATA S[1,1] RI`", line=line)
            self.arrays.append(("".join(words[:-1]), words[-1].upper(), line))
        elif keyword[0] in "0123456789+-.":
            raise InputError("these numbers stand outside any BEGIN and END", line=line)


def citi_blocks(lines: list[str]) -> list[TraceSet]:
    """A block for each package that holds network data, and for each combination of its variables but frequency."""
    packages = _packages(lines)
    useful = [package for package in packages if any(_quantity(name) for name, _, _ in package.arrays)]
    blocks = [block for package in useful for block in _blocks(package, len(useful) > 1) if block.parameter]
    if not blocks:
        found = ", ".join([name for package in packages for name, _, _ in package.arrays][:6]) or "no DATA"
        cause = f"the CITIfile has no entry of S, Y or Z, such as `DATA S[1,1] RI`; it has {found}"
        raise InputError(cause, line=packages[0].line)
    return blocks


def _quantity(name: str) -> TraceName | None:
    """An analyser that saves one trace gives it no indices."""
    return quantity_named(f"{name}11" if name.upper() in ("S", "Y", "Z") else name)


def _packages(lines: list[str]) -> list[_Package]:
    packages: list[_Package] = []
    section = None
    for number, line in enumerate(lines, 1):
        text = line.partition("!")[0].strip(' \t"')
        if text.startswith("#"):
            text = ""
        keyword, *words = (text.rstrip(",;").split() if text[:1].isalpha() or not section else None) or [""]
        keyword = keyword.upper()
        if section:
            if keyword != _CLOSERS[section.keyword] and keyword not in _KEYWORDS:
                section.rows.append(text)
                continue
            section = None  # Where the closer is missing, the count of values still shows that none is.
        if keyword == "CITIFILE":
            packages.append(_Package(number))
        elif packages and keyword in _CLOSERS:
            section = _CitiSection(keyword, number, [])
            (packages[-1].data if keyword == "BEGIN" else packages[-1].lists).append(section)
        elif packages and keyword:
            packages[-1].declare(keyword, words, number)
    if section:
        cause = f"this {section.keyword} has no {_CLOSERS[section.keyword]}; is the file cut off?"
        raise InputError(cause, line=section.line)
    return packages


def _blocks(package: _Package, named: bool) -> Iterator[TraceSet]:
    parts = (package.variables, package.lists, "VAR"), (package.arrays, package.data, "DATA")
    for declared, sections, needed in parts:
        if len(sections) < len(declared):
            raise InputError(f"this {needed} has no values; is the file cut off?", line=declared[len(sections)][2])
        if len(sections) > len(declared):
            raise InputError(f"no {needed} declares these values", line=sections[len(declared)].line)
    names, shape = [name for name, _, _ in package.variables], [count for _, count, _ in package.variables]
    axis = next((index for index, name in enumerate(names) if name.lower() in ("f", "freq", "frequency")), None)
    if axis is None:
        raise InputError("the package has no frequencies, as in `VAR FREQ MAG 201`", line=package.line)
    if prod(shape) > MAX_BLOCKS * shape[axis]:
        raise InputError(f"the variables make more than the limit of {MAX_BLOCKS:,} blocks", line=package.line)

    def by_block(values: Real) -> Real:
        """The last variable runs fastest."""
        return np.moveaxis(values.reshape(*shape, -1), axis, -2).reshape(-1, shape[axis], values.shape[-1])

    traces: dict[TraceName, tuple[Real, str]] = {}
    for (name, form, line), section in zip(package.arrays, package.data, strict=True):
        if quantity := _quantity(name):
            if form not in _FORMS:
                raise InputError(f"{name} is {form}; a model needs its phase too: RI, MAGANGLE or DBANGLE", line=line)
            if quantity in traces:
                raise InputError(f"the package gives {quantity} twice", line=line)
            pairs, lines = _numbers(section, 2, prod(shape))
            traces[quantity] = by_block(pairs), _FORMS[form]
            if len(traces) == 1:
                first_lines = by_block(lines[:, None])[..., 0]
    unnumbered = [name for name, _, _ in package.arrays if name.upper() == "S"]
    notes = ("the array S does not say which entry it is, and is taken for a reflection",) * bool(unnumbered)
    f = _swept(package.lists[axis], shape[axis])
    others = {name: _labels(package.lists[index], shape[index]) for index, name in enumerate(names) if index != axis}
    for index, values in enumerate(product(*others.values())):
        variables = (package.constants if named else {}) | dict(zip(others, values, strict=True))
        own = {quantity: Trace(pairs[index], form) for quantity, (pairs, form) in traces.items()}
        yield TraceSet(f, first_lines[index], own, variables, notes=notes)


def _numbers(section: _CitiSection, width: int, count: int) -> tuple[Real, Indices]:
    # A comma parts the two numbers of a pair, unless a semicolon or a space does and no point is to be seen.
    text = "\n".join(section.rows)
    parted = width == 2 and ";" not in text and all(row.count(",") == 1 for row in section.rows if row)
    rows, lines = number_rows(text.replace(",", " ") if parted else text, section.line + 1, width)
    _require_count(section, len(rows), count)
    return rows, lines


def _swept(section: _CitiSection, count: int) -> Real:
    """A variable's values, from a list or from evenly spaced segments `SEG start stop points`."""
    if section.keyword == "VAR_LIST_BEGIN":
        return _numbers(section, 1, count)[0][:, 0]
    segments, _ = number_rows("\n".join(section.rows).upper().replace("SEG", " "), section.line + 1, 3)
    if np.any(segments[:, 2] < 1) or np.any(segments[:, 2] % 1):
        raise InputError("a segment's number of points must be a positive whole number", line=section.line)
    _require_count(section, int(segments[:, 2].sum()), count)
    return np.concatenate([np.linspace(start, stop, int(points)) for start, stop, points in segments])


def _labels(section: _CitiSection, count: int) -> list[str]:
    if section.keyword == "SEG_LIST_BEGIN":
        return [f"{value:.12g}" for value in _swept(section, count)]
    values = [variable_value(row.rstrip(",;")) for row in section.rows if row]
    _require_count(section, len(values), count)
    return values


def _require_count(section: _CitiSection, found: int, count: int) -> None:
    if found != count:
        raise InputError(f"the VAR lines call for {count:,} values here, and there are {found:,}", line=section.line)
