"""How a setting is declared: once, as a field of the dataclass that holds it.

Its flag and help, its key in causalfit.toml, its line in the file that `init` writes, and its validation follow.
"""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, fields, replace
from functools import cache
from numbers import Real
from types import NoneType
from typing import Any, Literal, get_args, get_origin, get_type_hints

from causalfit.errors import InputError

Section = Literal["data", "check", "gates", "fit", "outputs", "running"]


@dataclass(frozen=True)
class Range:
    """The numbers that a setting may take, and their description in an error."""

    holds: Callable[[Any], bool]
    description: str


POSITIVE = Range(lambda value: value > 0, "a positive number")
NOT_NEGATIVE = Range(lambda value: value >= 0, "a number of at least 0")
COUNT = Range(lambda value: value > 0 and value == int(value), "a positive whole number")
PERCENT = Range(lambda value: 0 <= value <= 100, "a percentage")


@dataclass(frozen=True)
class Setting:
    """`example` is a value for init's file where there is no default, and `only` the one command that reads it.

    The flag is the key with dashes, unless `flag` names another, or `switches` gives a flag and its help to each
    choice. `aliases` holds a second flag by command. `key` and `kind` come from the field.
    """

    default: Any
    section: Section
    help: str
    metavar: str = "X"
    example: Any = None
    range: Range | None = None
    only: Literal["check", "model", "family"] | None = None
    flag: str | None = None
    switches: Mapping[str, str] = field(default_factory=dict)
    aliases: Mapping[str, str] = field(default_factory=dict)
    key: str = ""
    kind: Any = None

    @property
    def choices(self) -> tuple[str, ...]:
        return get_args(self.kind) if get_origin(self.kind) is Literal else ()

    @property
    def explanation(self) -> str:
        return self.help + (f" One of {', '.join(self.choices)}." if self.choices else "")

    def validate(self, value: Any) -> None:
        if value is None and self.default is None:
            return
        if self.choices and value not in self.choices:
            raise InputError(f"{self.key} must be one of {', '.join(self.choices)}, not {value!r}")
        if self.range and not (isinstance(value, Real) and math.isfinite(value) and self.range.holds(value)):
            shown = value if isinstance(value, Real) else repr(value)
            raise InputError(f"{self.key} must be {self.range.description}, not {shown}")


def setting(default: Any, section: Section, help: str, **details: Any) -> Any:
    """A dataclass field that is a setting; `details` are the other fields of `Setting`."""
    return field(default=default, metadata={"setting": Setting(default, section, help, **details)})


@cache
def declared(holder: type) -> tuple[Setting, ...]:
    """The settings among a dataclass's fields."""
    hints = get_type_hints(holder)
    found = []
    for item in fields(holder):
        if one := item.metadata.get("setting"):
            hint = hints[item.name]
            kind = get_args(hint)[0] if NoneType in get_args(hint) else hint
            found.append(replace(one, key=item.name, kind=one.kind or kind))
    return tuple(found)


def validate(holder: Any) -> None:
    """Hold each setting of a dataclass instance to its choices and its range."""
    for one in declared(holder.__class__):
        one.validate(getattr(holder, one.key))


class Hertz(float):
    """The kind of a frequency, which may be written with a unit."""
