"""Reading a file's samples as the settings ask."""

from __future__ import annotations

import os
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from causalfit.core.samples import Samples
from causalfit.core.setting import declared
from causalfit.errors import InputError
from causalfit.flow.settings import Settings, settings_from_flags
from causalfit.io.reading import DataBlock, ReadOptions, list_blocks, read_data
from causalfit.preparing.steps import Preparation, prepared

if TYPE_CHECKING:
    from causalfit.core.provenance import Provenance

DATA_KEYS = ("ports", *(one.key for holder in (ReadOptions, Preparation) for one in declared(holder)))
BLOCK_MARK = "#"


def split_address(address: str) -> tuple[str, str | None]:
    """The file and the block's name in FILE#BLOCK. A path that exists is taken whole."""
    file, _, name = address.rpartition(BLOCK_MARK)
    return (file, name) if not os.path.lexists(address) and os.path.lexists(file) else (address, None)


def chosen_blocks(file: str, name: str | None, options: ReadOptions) -> tuple[DataBlock, ...]:
    """The blocks that the options select, or the one with this name."""
    blocks = list_blocks(file, options)
    if name is None:
        return blocks
    if named := tuple(block for block in blocks if block.name == name):
        return named
    known = ", ".join(block.name for block in blocks)
    raise InputError(f"there is no block {name!r}" + (f"; the blocks are {known}" if known else ""), file)


def load_samples(address: str | os.PathLike[str], settings: Settings) -> Samples:
    """A file, or FILE#BLOCK, read and prepared."""
    (file, name), options = split_address(os.fspath(address)), settings.reading
    if name is not None:
        options = replace(options, select=chosen_blocks(file, name, options)[0].select)
    return prepared(read_data(file, options), settings.preparing, options, settings.model, settings.ports)


def load_solution(settings: Settings) -> Samples | None:
    """The DC solution, with the data's ports and loads."""
    alone = replace(settings, reading=replace(settings.reading, select=()), model=replace(settings.model, fmin=None))
    return (
        load_samples(settings.dc, replace(alone, preparing=replace(alone.preparing, merge=()))) if settings.dc else None
    )


def settings_as_modelled(address: Path, made: Provenance, flags: Mapping[str, Any]) -> Settings:
    """How the data was read for a model, but for what the flags change."""
    options = {key: made.option(key) for key in ("complete", "fmin", "fmax")}
    recorded = {**(made.reading or {}), "ports": made.ports, **options}
    return settings_from_flags({key: value for key, value in flags.items() if value}, recorded, address.parent)
