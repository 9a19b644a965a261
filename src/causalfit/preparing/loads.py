"""What a port may be ended in, as the user writes it."""

import os
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from causalfit.core.lumped import Lump, written_lump
from causalfit.errors import InputError

_PORTS = re.compile(r"(?:^|,)\s*(\d[-\d\s,]*)=")
_PLUS = re.compile(r"(?<![\d.][eE])\+")
_FORMS = "open, short, a value such as 50, 10mohm, 2nH or 1pF, a one-port file, or several joined by +"


@dataclass(frozen=True)
class PortLoad:
    """Each of `ports`, a list such as "5-400", ends in these `parts` in series.

    A part is a pair: the user's word, and a `Lump`, the path of a one-port, or from Python a network.
    An open is a capacitor of 0 F.
    """

    ports: str
    parts: tuple[tuple[str, Any], ...]

    @property
    def files(self) -> list[Path]:
        return [part for _, part in self.parts if isinstance(part, Path)]

    def written(self, folder: Path | None = None) -> str:
        """As --terminate takes it, with files named from `folder`, or else by their names alone."""
        words = (
            (os.path.relpath(part, folder) if folder else part.name) if isinstance(part, Path) else word
            for word, part in self.parts
        )
        return f"{self.ports}={'+'.join(words)}"


def parse_loads(given: str | Iterable[str] | Mapping[Any, Any], folder: Path) -> tuple[PortLoad, ...]:
    """From "3=short,4=1pF", several such texts, or a mapping from ports to loads. Files are named from `folder`."""
    if isinstance(given, Mapping):
        return tuple(_load(str(ports), load, folder) for ports, load in given.items())
    loads = []
    for text in given if isinstance(given, list | tuple) else [given]:
        before, *pairs = _PORTS.split(text) if isinstance(text, str) else [repr(text)]
        if before or not pairs:
            raise InputError(f"terminate takes PORTS=LOAD, as in 3=short,4=1pF,5-8=open; not {text!r}")
        loads += [_load(ports, load, folder) for ports, load in zip(pairs[::2], pairs[1::2], strict=True)]
    return tuple(loads)


def _load(ports: str, given: Any, folder: Path) -> PortLoad:
    ports = ports.replace(" ", "")
    if not isinstance(given, str | int | float | os.PathLike):
        return PortLoad(ports, ((getattr(given, "name", None) or "a network", given),))
    text = str(given).strip()
    words = [text] if os.path.isfile(folder / text) else [word.strip() for word in _PLUS.split(text)]  # noqa: PTH113
    return PortLoad(ports, tuple((word, _part(word, folder)) for word in words))


def _part(word: str, folder: Path) -> Lump | Path:
    if word.lower() in ("open", "short"):
        return Lump("C" if word.lower() == "open" else "R", 0.0)
    if lump := written_lump(word, f"the M of the load {word!r}"):
        if word[-1] in "fpnuµμ" and lump.kind == "R":  # 1p is far likelier a capacitance that lost its F.
            raise InputError(f"the load {word!r} needs a finite value and a unit: ohm, H or F")
        return lump
    path = folder / os.path.expanduser(word)  # noqa: PTH111 (it never raises)
    if not os.path.isfile(path):  # noqa: PTH113
        raise InputError(f"{word!r} is no load, and no file; a load is {_FORMS}")
    return path
