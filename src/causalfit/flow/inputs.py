"""Finding the data that the user means, and giving each network its own output name."""

import os
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from causalfit.errors import InputError
from causalfit.flow.loading import chosen_blocks, split_address
from causalfit.flow.settings import Configuration, Settings
from causalfit.io.names import data_stem, has_touchstone_ending
from causalfit.io.reading import DataBlock, is_data_file

INDEX = "index"

Tidy = Callable[[str], str]


@dataclass(frozen=True)
class Input:
    """One network: a file as the user gave it, or a block of one. Its outputs are named after `stem`."""

    file: str
    settings: Settings
    stem: str
    block: DataBlock


def gather_inputs(
    arguments: Sequence[str], configuration: Configuration, outputs: Path | None = None, tidy: Tidy = str
) -> list[Input]:
    """Every network that the arguments name, with its settings and a stem of its own. `tidy` respells a stem."""
    found: dict[tuple[str, DataBlock], Settings] = {}
    given = {one: configuration.settings_for(split_address(one)[0]) for one in find_inputs(arguments, outputs)}
    # A load or a second sweep that a search finds is part of another input, and no input itself.
    parts = {path.resolve() for settings in given.values() for path in settings.preparing.files}
    for address, settings in given.items():
        file, name = split_address(address)
        if address not in arguments and Path(file).resolve() in parts:
            continue
        for block in chosen_blocks(file, name, settings.reading):
            found[file, block] = replace(settings, reading=replace(settings.reading, select=block.select))
    if not found:
        raise InputError("no file is named but loads and sweeps to merge", next(iter(arguments), None))
    files = list(dict.fromkeys(file for file, _ in found))
    stems = dict(zip(files, output_stems(files, tidy), strict=True))
    taken = {stem.casefold() for stem in stems.values()}
    named = {
        (file, block): _unused(tidy(f"{stems[file]}_{block.name}"), taken) if block.name else stems[file]
        for file, block in sorted(found, key=lambda pair: (pair[0], pair[1].name))
    }
    return [Input(file, settings, named[file, block], block) for (file, block), settings in found.items()]


def find_inputs(arguments: Sequence[str], outputs: Path | None = None) -> list[str]:
    """Files as given, and the data files under folders, sorted; each file once.

    Hidden files and folders, and the `outputs` folder, are not searched. An argument that is no folder
    is kept even if it does not exist, so that its error is one among the batch's results.
    """
    found: dict[str, str] = {}
    for argument in arguments:
        files = list(_search(argument, outputs)) if Path(argument).is_dir() else [argument]
        if not files:
            raise InputError(
                "this folder holds no Touchstone, CITIfile, MDIF or MDM file, and no table of network data", argument
            )
        for file in files:
            # Links to one file under two names are two inputs, as each has its own outputs and settings.
            found.setdefault(str(Path(os.path.realpath(Path(file).parent), Path(file).name)), file)
    return list(found.values())


def _search(folder: str, outputs: Path | None) -> Iterator[str]:
    def refuse(error: OSError) -> None:
        raise InputError(f"cannot read this folder: {error.strerror}", error.filename)

    skipped = outputs and outputs.resolve()
    for parent, folders, files in os.walk(folder, onerror=refuse):
        folders[:] = sorted(name for name in folders if name[0] != "." and Path(parent, name).resolve() != skipped)
        paths = (Path(parent, name) for name in sorted(files) if name[0] != ".")
        yield from (str(path) for path in paths if is_data_file(path))


def output_stems(files: Sequence[str], tidy: Tidy = str) -> list[str]:
    """A different stem for each file, even on a disk that ignores case, whatever the order of `files`.

    Files that share a stem take their folders, then their endings, then a number: `a/x.s2p` and `b/x.s2p`
    give `a_x` and `b_x`; `x.s2p` and `x.s4p` give `x_s2p` and `x_s4p`. Touchstone files choose first, so that an
    export saved beside one does not rename its netlist.
    """
    taken = {INDEX} if len(files) > 1 else set()
    stems = _distinct_stems([file for file in files if has_touchstone_ending(Path(file).name)], taken, tidy)
    stems |= _distinct_stems([file for file in files if file not in stems], taken, tidy)
    return [stems[file] for file in files]


def _distinct_stems(files: Sequence[str], taken: set[str], tidy: Tidy) -> dict[str, str]:
    """Stems that are not in `taken`, which gains them."""
    paths = {file: Path(file).absolute() for file in files}
    stems = {file: tidy(data_stem(file)) for file in files}
    groups: dict[str, list[str]] = {}
    for file in sorted(files, key=paths.__getitem__):
        groups.setdefault(stems[file].casefold(), []).append(file)
    clashes = [group for key, group in groups.items() if len(group) > 1 or key in taken]
    taken.update(groups)
    for group in clashes:
        root = os.path.commonpath([os.path.normpath(paths[file].parent) for file in group])
        folders = {file: Path(os.path.normpath(paths[file].parent)).relative_to(root).parts for file in group}
        neighbours = Counter(folders.values())
        for file in group:
            alone = neighbours[folders[file]] == 1 and folders[file]
            last = stems[file] if alone else paths[file].name.replace(".", "_")
            stems[file] = _unused(tidy("_".join([*folders[file], last])), taken)
    return stems


def _unused(base: str, taken: set[str]) -> str:
    """`base`, numbered if it is in `taken`, which gains the result."""
    candidate, number = base, 1
    while candidate.casefold() in taken:
        number += 1
        candidate = f"{base}_{number}"
    taken.add(candidate.casefold())
    return candidate
