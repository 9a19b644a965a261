"""Naming the blocks of a swept file, and choosing among them."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass

from causalfit.errors import InputError
from causalfit.io.exports.traces import TraceSet

_ORDINAL = "block"
_VALUES_SHOWN = 12
_LONGEST_NAME = 120  # Leaves room for a stem and an ending in a file's name.
_QUANTITY = re.compile(r"([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)\s*([^\W\d]*)")


@dataclass(frozen=True)
class DataBlock:
    """One network of a file. `name` suits a file's name and `title` a sentence; both are empty for an only block.

    As `ReadOptions.select`, `select` reads this block and no other.
    """

    name: str = ""
    title: str = ""
    select: tuple[str, ...] = ()
    variables: tuple[tuple[str, str], ...] = ()


def choose_blocks(blocks: Sequence[TraceSet], select: Sequence[str]) -> dict[int, DataBlock]:
    """The blocks, by index, in which each variable that `select` names has one of the values given for it."""
    labels = _labels(blocks)
    chosen, known = list(range(len(blocks))), list(dict.fromkeys(name for label in labels for name in label))
    wanted: dict[str, list[str]] = {}
    for given, _, value in (choice.partition("=") for choice in select):
        names = [name for name in known if name == given.strip()]
        names += [name for name in known if name.casefold() == given.strip().casefold()]
        if names:
            wanted.setdefault(names[0], []).append(value.strip().strip("\"'"))
        elif len(blocks) > 1 or blocks[0].variables:
            raise InputError(f"there is no variable {given.strip()!r} to select by; {_choices(labels)}")
    for name, values in wanted.items():
        left = [labels[index] for index in chosen]
        for value in values:
            if not any(_matches(label.get(name, ""), value) for label in left):
                raise InputError(f"no block has {name}={value}; {_choices(left)}")
        chosen = [index for index in chosen if any(_matches(labels[index].get(name, ""), value) for value in values)]
    if len(blocks) == 1:
        return {0: DataBlock(select=tuple(select), variables=tuple(blocks[0].variables.items()))}
    telling = _telling(labels)
    return {
        index: DataBlock(
            _name(labels[index], telling),
            ", ".join(f"{name}={value}" for name, value in labels[index].items() if name in telling),
            (f"{_ordinal(blocks)}={index + 1}",),
            tuple(blocks[index].variables.items()),
        )
        for index in chosen
    }


def only_block(blocks: Sequence[TraceSet], select: Sequence[str]) -> TraceSet:
    chosen = list(choose_blocks(blocks, select))
    if len(chosen) > 1:
        labels = _labels(blocks)
        count = f"the selection leaves {len(chosen)}" if select else f"the file holds {len(chosen)}"
        raise InputError(f"{count} blocks; pick one with --select NAME=VALUE: {_choices([labels[i] for i in chosen])}")
    return blocks[chosen[0]]


def _ordinal(blocks: Sequence[TraceSet]) -> str:
    """The name of the variable that counts the blocks."""
    name = _ORDINAL
    while any(name in block.variables for block in blocks):
        name += "_"
    return name


def _labels(blocks: Sequence[TraceSet]) -> list[dict[str, str]]:
    ordinal = _ordinal(blocks)
    return [block.variables | {ordinal: str(index + 1)} for index, block in enumerate(blocks)]


def _telling(labels: list[dict[str, str]]) -> list[str]:
    """The variables that differ between blocks, with the count of blocks only where they give no distinct names."""
    *_, ordinal = labels[0]
    names = dict.fromkeys(name for label in labels for name in label if name != ordinal)
    varying = [name for name in names if len({label.get(name) for label in labels}) > 1]
    distinct = len({_name(label, varying).casefold() for label in labels} - {""}) == len(labels)
    return varying if distinct else [ordinal, *varying]


def _name(label: dict[str, str], variables: list[str]) -> str:
    text = "_".join(f"{name}_{label[name]}" for name in variables if name in label)
    return re.sub(r"[^A-Za-z0-9.-]+", "_", text)[:_LONGEST_NAME].strip("_.")


def _choices(labels: list[dict[str, str]]) -> str:
    names = _telling(labels) if len(labels) > 1 else list(labels[0])[:-1] or list(labels[0])
    listed = []
    for name in names:
        values = list(dict.fromkeys(label[name] for label in labels if name in label))
        listed.append(f"{name} is {', '.join(values[:_VALUES_SHOWN])}{', ...' * (len(values) > _VALUES_SHOWN)}")
    return "; ".join(listed)


def _matches(value: str, wanted: str) -> bool:
    """The same text, or the same number with the same unit or none: 1e-12 is 1.0E-012, and 0.4 is 0.40mm."""
    ours, theirs = _QUANTITY.fullmatch(value), _QUANTITY.fullmatch(wanted)
    if ours and theirs:
        return theirs[2] in ("", ours[2]) and math.isclose(float(ours[1]), float(theirs[1]), rel_tol=1e-12)
    return value.casefold() == wanted.casefold()


def variable_value(text: str) -> str:
    """A variable's value without quotes or control characters, and a plain number in its shortest spelling."""
    text = "".join(filter(str.isprintable, text)).strip().strip("\"'").strip()
    number = _QUANTITY.fullmatch(text)
    return f"{float(text):.15g}" if number and not number[2] else text
