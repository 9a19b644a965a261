"""IC-CAP's MDM: a header that declares the inputs and outputs, then a table for each value of the outer sweeps."""

import re
from collections.abc import Iterator

import numpy as np

from causalfit.core.arrays import Indices, Real
from causalfit.errors import InputError
from causalfit.io.exports.blocks import variable_value
from causalfit.io.exports.traces import Trace, TraceName, TraceSet
from causalfit.io.parsing.limits import MAX_BLOCKS
from causalfit.io.parsing.numbers import number_rows

_REAL_PART = re.compile(r"R:(\w+)\(([1-9]\d{0,2}),([1-9]\d{0,2})\)")
_MATRICES = ("S", "Y", "Z", "H")


def mdm_blocks(lines: list[str]) -> list[TraceSet]:
    """A block for each bias point, and for each matrix where the file has several, such as raw and de-embedded."""
    header = _header(lines)
    frequency = next((name for name, mode in header["ICCAP_INPUTS"].items() if mode == "F"), None)
    outputs = {name: mode for name, mode in header["ICCAP_OUTPUTS"].items() if mode in _MATRICES}
    if not (frequency and outputs):
        raise InputError("the MDM file declares no S, Y, Z or H against a frequency", line=1)
    stated = header["ICCAP_VALUES"].get("TWOPORT_Z0", "")
    resistance = float(stated) if re.fullmatch(r"\d+\.?\d*", stated) else None
    points: dict[tuple[tuple[str, str], ...], list[tuple[int, Real]]] = {}
    names: list[str] = []
    for variables, names, rows, row_lines in _tables(lines):
        for line, row in zip(row_lines.tolist(), rows, strict=True):
            at = variables | {names[0]: f"{row[0]:.15g}"}
            if not re.fullmatch(r"[-+.\de]+", hertz := at.pop(frequency, "")):
                raise InputError(f"this row has no value of {frequency}", line=line)
            points.setdefault(tuple(at.items()), []).append((line, np.array([float(hertz), *row[1:]])))
        if len(points) > MAX_BLOCKS:
            raise InputError(f"the file passes the limit of {MAX_BLOCKS:,} blocks")
    blocks = []
    for bias, found in points.items():
        numbers, row_lines = np.array([row for _, row in found]), np.array([line for line, _ in found])
        for output, matrix in outputs.items():
            traces = {
                TraceName(matrix, int(entry[2]) - 1, int(entry[3]) - 1): Trace(numbers[:, index : index + 2], "RI")
                for index, entry in enumerate(map(_REAL_PART.fullmatch, names[:-1]))
                if entry and entry[1] == output and names[index + 1] == "I" + entry[0][1:]
            }
            labels = dict(bias) | ({"output": output} if len(outputs) > 1 else {})
            blocks += [TraceSet(numbers[:, 0], row_lines, traces, labels, resistance)] * bool(traces)
    if not blocks:
        raise InputError("the MDM file has no BEGIN_DB with columns such as R:S(1,1) I:S(1,1)", line=1)
    return blocks


def _header(lines: list[str]) -> dict[str, dict[str, str]]:
    """The second word of each declaration, by its section and its first word."""
    sections: dict[str, dict[str, str]] = {name: {} for name in ("ICCAP_INPUTS", "ICCAP_OUTPUTS", "ICCAP_VALUES")}
    section: dict[str, str] = {}
    for words in map(str.split, lines):
        if words == ["END_HEADER"]:
            break
        if len(words) == 1:
            section = sections.get(words[0], {})
        elif words:
            section[words[0]] = words[1].strip('"')
    return sections


def _tables(lines: list[str]) -> Iterator[tuple[dict[str, str], list[str], Real, Indices]]:
    """Each table's variables, its columns' names, and its rows with their lines."""
    variables: dict[str, str] = {}
    columns: list[str] = []
    begin = first_row = 0
    for number, line in enumerate(lines, 1):
        keyword, *words = line.split() or [""]
        if keyword == "BEGIN_DB" and begin:
            break
        if keyword == "BEGIN_DB":
            variables, begin, first_row = {}, number, 0
        elif begin and keyword in ("ICCAP_VAR", "USER_VAR") and words:
            variables[words[0]] = variable_value(" ".join(words[1:]))
        elif begin and keyword.startswith("#"):
            names, first_row = line.strip().lstrip("#").split(), number + 1
            if not names or names != (columns := columns or names):
                raise InputError("every table needs the same named columns", line=number)
        elif begin and keyword == "END_DB":
            if not first_row:
                raise InputError("this table has no # line to name its columns", line=begin)
            text = "\n".join(row.partition("!")[0] for row in lines[first_row - 1 : number - 1])
            yield variables, columns, *number_rows(text, first_row, len(columns))
            begin = 0
    if begin:
        raise InputError("this BEGIN_DB has no END_DB; is the file cut off?", line=begin)
