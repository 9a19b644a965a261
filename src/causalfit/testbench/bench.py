"""A bench as its TOML file states it, before it meets any data. docs/benches.md describes the file."""

import math
import re
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any, Literal, NamedTuple, get_args

from causalfit.errors import InputError
from causalfit.io.toml_file import read_toml
from causalfit.resources import shipped
from causalfit.transient.terminations import DIODE_DIRECTIONS, Diode

Shape = Literal["step", "pulse", "prbs", "burst", "auto", "resonance", "sweep", "bias"]
Need = Literal["passive", "gain", "stable"]
PortName = int | str
"""A port's number from 1, or a role that the data decides."""

ROLES = ("input", "output", "near", "far", "rail")

_FEWEST_BITS, _MOST_BITS = 16, 10_000
Reader = Callable[[Any], Any]
"""From a key's value to a field's. It raises ValueError with what the value must be."""


class Quantity(NamedTuple):
    """A value in SI units, or with `scale` a multiple of something that the data decides."""

    value: float = 0.0
    scale: str = ""

    def resolve(self, scales: Mapping[str, float]) -> float:
        return self.value * scales[self.scale] if self.scale else self.value


class Load(NamedTuple):
    port: tuple[PortName, ...] = ("output",)
    resistance: Quantity = Quantity(1, "z0")
    inductance: Quantity = Quantity()
    capacitance: Quantity = Quantity()
    diode: Diode = "none"
    capacitor_resistance: Quantity = Quantity()


class Limits(NamedTuple):
    """Differences that a perfect model is allowed: `arrival` in rise times, the others as parts of the swing."""

    peak: float = 0.005
    rms: float = 0.0025
    arrival: float = 0.05
    netlist: float = 0.001


class Bench(NamedTuple):
    """The keys of the file's top and of its stimulus. Without an `amplitude`, each `port` has one of 1."""

    name: str
    loads: tuple[Load, ...]
    limits: Limits
    description: str = ""
    needs: tuple[Need, ...] = ()
    probes: tuple[PortName, ...] = ("input", "output")
    tail: Quantity = Quantity(1, "settle")
    shape: Shape = "step"
    source: Literal["voltage", "current"] = "voltage"
    port: tuple[PortName, ...] = ("input",)
    amplitude: tuple[float, ...] = ()
    rise: Quantity = Quantity(1, "edge")
    width: Quantity = Quantity(2, "rise")
    bits: int = 127
    carrier: Quantity = Quantity()
    resistance: float = 1e6


def load_benches(choices: Sequence[str | Path] = ()) -> tuple[Bench, ...]:
    """Benches by shipped name, file or folder; all the shipped ones by default. A later one replaces its namesake."""
    known = dict(sorted((path.stem, path) for path in shipped("testbenches").glob("*.toml")))
    paths: list[Path] = []
    for choice in choices or ["all"]:
        if choice == "all":
            paths += known.values()
        elif choice in known:
            paths.append(known[str(choice)])
        elif Path(choice).is_file():
            paths.append(Path(choice))
        elif found := sorted(Path(choice).glob("*.toml")):
            paths += found
        else:
            raise InputError(f"this is no bench file or folder of them, nor one of all, {', '.join(known)}", choice)
    return tuple({bench.name: bench for bench in map(_read, paths)}.values())


def is_number(value: object) -> bool:
    """Zero, or of a size that a circuit can have."""
    return isinstance(value, int | float) and not isinstance(value, bool) and (not value or 1e-20 <= abs(value) <= 1e20)


def _read(path: Path) -> Bench:
    def values(table: Any, readers: Mapping[str, Reader], name: str = "", number: int = 0) -> dict[str, Any]:
        if not isinstance(table, dict):
            raise file.error(f"{name} must be a table", name)
        found = {}
        for key, value in table.items():
            if key not in readers:
                raise file.error(f"{key} is not known here; the keys are {', '.join(readers)}", key, name, number)
            try:
                found[key] = readers[key](value)
            except ValueError as error:
                raise file.error(f"{key} must be {error}, not {value!r}", key, name, number) from None
        return found

    file = read_toml(path)
    top = values(file.table, _TOP)
    numbered = enumerate(top.pop("load", ()), isinstance(file.table.get("load"), list))
    loads = tuple(Load(**values(table, _LOAD, "load", number)) for number, table in numbered)
    limits = Limits(**values(top.pop("limits", {}), dict.fromkeys(Limits._fields, _POSITIVE), "limits"))
    stimulus = values(top.pop("stimulus", {}), _STIMULUS, "stimulus")
    bench = Bench(re.sub(r"[^\w.-]", "_", path.stem), loads, limits, **top, **stimulus)
    if len(bench.amplitude) not in (0, len(bench.port)):
        raise file.error("amplitude must give a number for each port", "amplitude")
    return bench


def _that(holds: Callable[[Any], object], description: str, kind: Reader = lambda value: value) -> Reader:
    def read(value: Any) -> Any:
        if not holds(value):
            raise ValueError(description)
        return kind(value)

    return read


def _one_of(*choices: str) -> Reader:
    return _that(lambda value: value in choices, f"one of {', '.join(choices)}")


def _several(read: Reader) -> Reader:
    """A single value is a list of one."""
    return lambda value: tuple(map(read, value if isinstance(value, list) else [value]))


def _quantity(*scales: str, **words: float) -> Reader:
    """A positive number, a string such as "3 settle" with one of the `scales`, or one of the `words`."""

    def read(value: Any) -> Quantity:
        value = words.get(str(value), value)
        if (is_number(value) and value > 0) or (type(value) is not bool and value in words.values()):
            return Quantity(float(value))
        match = re.fullmatch(r"(\d+\.?\d*(?:e[-+]?\d\d?)?) +(\w+)", str(value))
        if not (match and match[2] in scales and float(match[1]) > 0 and is_number(float(match[1]))):
            forms = ", ".join([*(f'"2 {scale}"' for scale in scales), *(f'"{word}"' for word in words)])
            raise ValueError(f"a positive number in SI units or a string like {forms}")
        return Quantity(float(match[1]), match[2])

    return read


_POSITIVE = _that(lambda value: is_number(value) and value > 0, "a positive number", float)
_PORT = _that(lambda port: port in ROLES or (type(port) is int and port > 0), f"a number from 1, or {', '.join(ROLES)}")
_PORTS, _REACTIVE = _that(lambda ports: ports != [], "a port", _several(_PORT)), _quantity("rise", "low", none=0.0)
_TOP: dict[str, Reader] = {
    "description": lambda text: " ".join(str(text).split()),
    "needs": _several(_one_of(*get_args(Need))),
    "probes": _PORTS,
    "tail": _quantity("rise", "settle"),
    "load": _several(lambda table: table),
    **dict.fromkeys(("stimulus", "limits"), lambda table: table),
}
_STIMULUS = {
    "shape": _one_of(*get_args(Shape)),
    "source": _one_of("voltage", "current"),
    "port": _PORTS,
    "amplitude": _several(_that(lambda value: is_number(value) and value, "a number other than 0", float)),
    "rise": _quantity("edge"),
    "width": _quantity("rise", "settle"),
    "bits": _that(lambda bits: bits in range(_FEWEST_BITS, _MOST_BITS + 1), f"{_FEWEST_BITS} to {_MOST_BITS}", int),
    "carrier": _quantity("band"),
    "resistance": _POSITIVE,
}
_LOAD = {
    "port": _PORTS,
    "resistance": _quantity("z0", open=math.inf, short=0.0),
    "inductance": _REACTIVE,
    "capacitance": _REACTIVE,
    "diode": _one_of(*DIODE_DIRECTIONS),
    "capacitor_resistance": _quantity("z0", none=0.0),
}
