"""The one door for network data, which tells the formats apart by their content."""

import os
import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from functools import lru_cache
from itertools import chain
from pathlib import Path
from typing import Literal

from causalfit.core.samples import Samples
from causalfit.errors import InputError
from causalfit.io.exports.blocks import DataBlock, choose_blocks, only_block
from causalfit.io.exports.citi import citi_blocks
from causalfit.io.exports.mdif import mdif_blocks
from causalfit.io.exports.mdm import mdm_blocks
from causalfit.io.exports.table import find_table, table_blocks, unusable_table
from causalfit.io.exports.traces import TraceSet
from causalfit.io.names import TABLE_ENDINGS, has_data_ending, has_touchstone_ending, ports_in_name
from causalfit.io.parsing.data import NetworkData
from causalfit.io.parsing.limits import MAX_EXPORT_BYTES
from causalfit.io.parsing.source import opened
from causalfit.io.read_options import ReadOptions
from causalfit.io.text import decode_narrow
from causalfit.io.touchstone.header import option_line
from causalfit.io.touchstone.reader import parse_touchstone

__all__ = ["DataBlock", "NetworkData", "ReadOptions", "is_data_file", "list_blocks", "read_data", "read_samples"]

FileFormat = Literal["touchstone", "citi", "mdif", "mdm", "table"]
Pieces = Iterator[tuple[bytes, int]]

_NO_OPTIONS = ReadOptions()
_HEAD_BYTES = 2**16  # Holds any instrument's preamble, the headings and some rows.
_KEYWORD = re.compile(r"(?im)^[ \t]*\[ *(?:version|number.of.ports)\s*\]")
_CITI = re.compile(r'(?im)^[ \t"]*CITIFILE[ \t]+\w\.\d')
_MDIF = re.compile(r"(?im)^[ \t]*(?:BEGIN[ \t]+ACDATA\b|BEGIN\b.*\n(?:[ \t]*(?:[!#].*)?\n)*[ \t]*%)")
_MDM = re.compile(r"(?m)^[ \t]*BEGIN_HEADER\s+(?:USER|ICCAP)_")


def read_samples(path: str | os.PathLike[str], options: ReadOptions = _NO_OPTIONS) -> Samples:
    """A file's network on single-ended ports with real, constant references."""
    return read_data(path, options).to_samples()


def read_data(path: str | os.PathLike[str], options: ReadOptions = _NO_OPTIONS) -> NetworkData:
    """All that a file, or its one chosen block, holds. One that is unusable or ambiguous raises `InputError`."""
    name = Path(path).name
    with opened(path) as source:
        head, pieces = _peek(source.pieces())
        kind = _format_of(head, name, options)
        if kind == "touchstone":
            data, variables = parse_touchstone(pieces, ports_in_name(name)), set[str]()
        else:
            block = only_block(_blocks(kind, pieces, options), options.select)
            data, variables = block.to_data(options.z0), set(block.variables)
        unused = ("--select does not apply: the file holds one network",) * bool(options.select and not variables)
        return replace(data, source=os.fspath(path), sha256=source.sha256, notes=data.notes + unused)


def list_blocks(path: str | os.PathLike[str], options: ReadOptions = _NO_OPTIONS) -> tuple[DataBlock, ...]:
    """The chosen blocks of a file. A pipe, which can be read only once, and an unusable file count as one block."""
    if os.path.isfile(path):  # noqa: PTH113 (it never raises)
        with suppress(InputError), opened(path) as source:
            head, pieces = _peek(source.pieces())
            kind = _format_of(head, Path(path).name, options)
            if kind != "touchstone":
                return tuple(choose_blocks(_blocks(kind, pieces, options), options.select).values())
    return (DataBlock(select=options.select),)


def is_data_file(path: str | os.PathLike[str], fewest_ports: int = 1) -> bool:
    """Whether the name is one that only network data has, or it is a table's and the content is network data."""
    name = Path(path).name
    if has_data_ending(name):
        return True
    if name.lower().removesuffix(".gz").endswith(TABLE_ENDINGS) and os.path.isfile(path):  # noqa: PTH113
        with suppress(InputError), opened(path) as source:
            head, _ = _peek(source.pieces())
            if _CITI.search(head) or _MDIF.search(head) or _MDM.search(head):
                return True
            table = find_table(head.split("\n"))
            return table is not None and table.ports >= fewest_ports
    return False


def _peek(pieces: Pieces) -> tuple[str, Pieces]:
    """The text that a file starts with, and all its pieces."""
    taken, size = [], 0
    for piece in pieces:
        taken.append(piece)
        size += len(piece[0])
        if size >= _HEAD_BYTES:
            break
    head = b"".join(text for text, _ in taken)
    return decode_narrow(head[: head.find(b"\n", _HEAD_BYTES) + 1 or None])[0], chain(taken, pieces)


def _format_of(head: str, name: str, options: ReadOptions) -> FileFormat:
    """Whatever is nothing else is taken for Touchstone, whose reader says what is wrong with it."""
    if _KEYWORD.search(head):
        return "touchstone"
    if _CITI.search(head):
        return "citi"
    if _MDIF.search(head):
        return "mdif"
    if _MDM.search(head):
        return "mdm"
    lines, named = head.split("\n"), has_touchstone_ending(name)
    # Some analysers start a table with a lone '#', which is also the shortest option line.
    stated = any(option_line(line) and (named or line.strip('# \t,;"')) for line in lines if "#" in line)
    table = find_table(lines, commented=not (named or stated))
    if stated:
        # An option line added to a table must not move its columns to other entries.
        return "table" if table and table.contradicts_touchstone else "touchstone"
    if options.columns or (table and (table.ports or not named)):
        return "table"
    if not named and (error := unusable_table(lines)):
        raise error
    return "touchstone"


def _blocks(kind: FileFormat, pieces: Iterable[tuple[bytes, int]], options: ReadOptions) -> tuple[TraceSet, ...]:
    content = bytearray()
    for text, _ in pieces:
        content += text
        if len(content) > MAX_EXPORT_BYTES:
            raise InputError(f"a file other than Touchstone may hold at most {MAX_EXPORT_BYTES:,} bytes")
    blocks = _parsed(kind, bytes(content), replace(options, select=()))
    if len(blocks) == 1:
        _parsed.cache_clear()
    return blocks


@lru_cache(maxsize=1)
def _parsed(kind: FileFormat, content: bytes, options: ReadOptions) -> tuple[TraceSet, ...]:
    """Kept, because a batch asks for the same file once for each of its blocks."""
    lines = decode_narrow(content)[0].split("\n")
    if kind in ("citi", "mdm"):
        return tuple(citi_blocks(lines) if kind == "citi" else mdm_blocks(lines))
    return tuple(mdif_blocks(lines, options) if kind == "mdif" else table_blocks(lines, options))
