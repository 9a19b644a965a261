"""A prerequisite per input, so that make rebuilds what changed whatever the files are called."""

import os
import re
from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path

from causalfit.errors import InputError
from causalfit.flow.inputs import Input, gather_inputs
from causalfit.flow.loading import BLOCK_MARK, split_address
from causalfit.flow.outputs import made_from_other_data, set_aside
from causalfit.flow.settings import Configuration
from causalfit.io.files import write_files
from causalfit.version import __version__


def update_plan(arguments: Sequence[str], output: Path, configuration: Configuration) -> list[str]:
    """Bring `output`/.plan up to date, set aside the models of data that is gone, and return the inputs' names."""
    inputs = gather_inputs(arguments, configuration, output, _plain)
    folder = output / ".plan"
    states = {folder / one.stem: _state(one) for one in inputs if not one.settings.family}
    families: dict[Path, bytes] = defaultdict(bytes)
    for one in inputs:
        if one.settings.family:
            families[folder / ".family" / _plain(one.settings.family)] += _state(one)
    planned = {_input_of(state) for state in states.values()}
    for path in set(folder.glob("[!.]*")) - set(states):
        former = _input_of(path.read_bytes())
        if former in planned or not former.exists():
            set_aside(output, path.name)
            path.unlink()
    changed = {
        path: state for path, state in (states | families).items() if not path.exists() or path.read_bytes() != state
    }
    # Make may stop at another file's gate before it gets to these.
    for path, state in changed.items():
        if made_from_other_data(output, path.name, _input_of(state)):
            set_aside(output, path.name)
    write_files(changed)
    return [path.relative_to(folder).as_posix() for path in (*states, *families)]


def _plain(stem: str) -> str:
    """A name that make and the shell take as one ordinary word."""
    return re.sub(r"[^\w.+-]+", "_", stem).strip("_").lstrip(".-") or "_"


def _input_of(state: bytes) -> Path:
    return Path(split_address(os.fsdecode(state.partition(b"\n")[0]))[0])


def _state(one: Input) -> bytes:
    """The input as a command's argument, then all that its outputs depend on.

    Any change of time counts, where make would miss a file replaced by an older one, as from an archive.
    """
    file, settings = one.file, one.settings
    if "\n" in file:
        raise InputError("make cannot take a name with a line break; rename the file", repr(file))
    paths = [Path(file), *settings.files]
    paths += sorted(settings.templates.rglob("*.j2")) if settings.templates else []
    stamps = [(path.stat().st_size, path.stat().st_mtime_ns) if path.exists() else None for path in paths]
    argument = f"./{file}" if file.startswith("-") else file
    argument += one.block.name and BLOCK_MARK + one.block.name
    return os.fsencode(f"{argument}\n{stamps}\n{settings}\n{__version__}\n")
