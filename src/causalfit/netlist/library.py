"""Many models as one parts library."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import count
from pathlib import Path

from causalfit.core.model import Model, stated
from causalfit.netlist.formats import DEVICE, SYMBOLS, NamedModel, files, render, require, suffix, symbol_file
from causalfit.netlist.names import comment, subcircuit_name
from causalfit.netlist.options import NetlistOptions
from causalfit.netlist.templating import within_columns

# The formats whose files can follow each other in one file, and how each starts a comment.
_COMMENTS = dict.fromkeys(("spice", "ngspice", "pspice", "foster"), "*") | dict.fromkeys(
    ("spectre", "vacask", "verilog-a"), "//"
)


def library(
    models: Mapping[str, Model],
    formats: Iterable[str],
    path: Path,
    options: NetlistOptions,
    refused: Sequence[str] = (),
) -> dict[str, str | bytes]:
    """The files of the library at `path`, which has no ending, by their paths from its folder. Writes nothing.

    `models` are keyed by the stems of their own files. The SPICE include file is always there, and comes last.
    """
    path, chosen = path.absolute(), [format for format in dict.fromkeys(formats) if format != "spice"]
    require(chosen, options)
    named = zip(_distinct(_names(models)), models.values(), strict=True)
    parts = [NamedModel(model, replace(options, name=name)) for name, model in named]
    notes = [f"Library {path.name}", *(f"Part {part.name}: {stem}" for part, stem in zip(parts, models, strict=True))]
    notes += [f"Refused, and left out: {stem}" for stem in refused]

    def include_file(format: str) -> tuple[str, str]:
        head = "".join(f"{_COMMENTS[format]} {comment(note)}\n" for note in notes)
        texts = [render(part.model, format, part.options) for part in parts]
        name = path.name + suffix(format).removesuffix(".sp") + ".lib" * (_COMMENTS[format] == "*")
        return name, "\n".join([within_columns(head) if _COMMENTS[format] == "*" else head, *texts])

    spice, spice_text = include_file("spice")
    contents: dict[str, str | bytes] = {}
    for format in chosen:
        if format in _COMMENTS:
            contents |= [include_file(format)]
        elif format in ("kicad", "qucs-s"):
            # Qucs-S wants the include file's ending, and cuts a library's name at its first dot.
            name = path.name + "_qucs" * (format == "qucs-s") + suffix(format)
            contents[name] = symbol_file(parts, format, path.with_name(name), path.with_name(spice), options)
        elif format == "ltspice":
            # It takes a folder of symbols for a library, and finds a netlist by its name alone.
            beside, text = include_file(SYMBOLS[format])
            contents[f"{path.name}/{beside}"] = text
            for part in parts:
                name = part.name + suffix(format)
                contents[f"{path.name}/{name}"] = symbol_file([part], format, path / name, path / beside, options)
        elif format == "xschem":
            # Every instance includes its symbol's netlist, so that holds one part alone.
            contents |= _each_apart(parts, format, path)
        elif format == DEVICE:
            contents |= _each_apart(parts, format, path) | _wrapper_lists(parts, path)
    return contents | {spice: spice_text}


def _each_apart(parts: Sequence[NamedModel], format: str, path: Path) -> dict[str, str | bytes]:
    """Each part's own files, in the library's folder."""
    contents: dict[str, str | bytes] = {}
    for part in parts:
        made = files(part.model, format, path / (part.name + suffix(format)), part.options)
        contents |= {f"{path.name}/{name}": content for name, content in made.items()}
    return contents


def _wrapper_lists(parts: Sequence[NamedModel], path: Path) -> dict[str, str | bytes]:
    """A file for each simulator that includes all the devices."""
    contents: dict[str, str | bytes] = {}
    for ending, wrapper, keyword in ((".lib", ".sp", ".include"), (".inc", ".inc", "include")):
        lines = [f'{keyword} "{path.name}/{part.name}.osdi{wrapper}"\n' for part in parts]
        contents[f"{path.name}.osdi{ending}"] = "".join(lines)
    return contents


def _names(models: Mapping[str, Model]) -> list[str]:
    """Each part's name in its own netlist; or its stem, which tells apart files of one name in several folders."""
    own = [(facts := stated(model)).source and subcircuit_name(facts.source, facts.block) for model in models.values()]
    return [
        name if name and own.count(name) == 1 else subcircuit_name(stem) for name, stem in zip(own, models, strict=True)
    ]


def _distinct(names: Iterable[str]) -> list[str]:
    """SPICE does not tell upper case from lower. A repeat takes the first number that no other name has."""
    wanted = list(names)
    reserved, given = {name.lower() for name in wanted}, {}
    for name in wanted:
        if name.lower() in given:
            numbered = (f"{name}_{number}" for number in count(2))
            name = next(other for other in numbered if other.lower() not in reserved)
            reserved.add(name.lower())
        given[name.lower()] = name
    return list(given.values())
