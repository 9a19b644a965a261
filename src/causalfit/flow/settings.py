"""The settings for one input: causalfit.toml, then its overrides that match, then the flags."""

# ruff: noqa: RUF009  (`setting` returns a dataclass field)

import difflib
import fnmatch
import os
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import Any, Literal, get_args

from causalfit.causality import Method, Parameter
from causalfit.core.setting import COUNT, POSITIVE, Section, Setting, declared, setting, validate
from causalfit.errors import InputError
from causalfit.flow.values import convert
from causalfit.io.read_options import ReadOptions
from causalfit.io.toml_file import TomlFile, read_toml
from causalfit.options import Gates, ModelOptions
from causalfit.preparing.steps import Preparation

FILE_NAME = "causalfit.toml"

Rule = tuple[tuple[str, ...], Mapping[str, Any]]


def _check(default: Any, help: str, **details: Any) -> Any:
    return setting(default, "check", help, only="check", **details)


def _family(help: str, **details: Any) -> Any:
    return setting(None, "data", help, only="family", **details)


def _output(default: Any, help: str, **details: Any) -> Any:
    return setting(default, "outputs", help, only="model", **details)


@dataclass(frozen=True)
class Settings:
    """All the settings: those that a stage takes in its own group, and the rest."""

    model: ModelOptions = field(default_factory=ModelOptions)
    gates: Gates = field(default_factory=Gates)
    reading: ReadOptions = field(default_factory=ReadOptions)
    preparing: Preparation = field(default_factory=Preparation)
    ports: str | None = setting(
        None,
        "data",
        "Keep these ports, in this order. The others end in their references, or as terminate says.",
        metavar="LIST",
        example="3,1",
    )
    dc: Path | None = setting(
        None, "data", "A file with the DC solution.", only="model", metavar="FILE", example="dc/solution.s2p"
    )
    family: str | None = _family("Under make, these files are the points of the family of this name.", example="coil")
    pattern: str | None = _family("Where the files' names hold the parameters.", example="coil_{diameter}.s2p")
    table: Path | None = _family("A CSV of the files and their parameters.", metavar="FILE", example="points.csv")
    method: Method = _check("ght", "The method of the causality check.")
    parameter: Parameter = _check("S", "The parameters to check.")
    bound: float | None = _check(None, "The limit of the entries outside the band; 1 for passive S data.", example=1.0)
    mixed_mode: str | None = _check(
        None, "Check the differential and common modes of these pairs of ports.", metavar="PAIRS", example="1-3,2-4"
    )
    ieee370: bool = setting(False, "check", "Report the IEEE 370 scores. A gate on a score turns this on.")
    require_causal: bool | None = setting(
        None, "gates", "Fail noncausal data. Unset, check fails it and model repairs it.", example=True
    )
    order_limit: int | None = setting(
        None, "gates", "Fail a model whose order is above this.", only="model", example=200, range=COUNT
    )
    formats: tuple[str, ...] = _output(
        (),
        "Formats to write beside SPICE; the help of emit lists them.",
        flag="--format",
        metavar="NAME,...",
        example=["spectre"],
    )
    templates: Path | None = _output(
        None, "A folder of templates that add or replace formats.", metavar="DIR", example="templates"
    )
    name: str | None = _output(
        None, "The subcircuit's name. Unset, it is the file's.", metavar="TEXT", example="channel"
    )
    reference: Literal["ground", "shared", "per-port"] = _output(
        "ground", "The ports' negative terminals: node 0, one pin, or a pin each."
    )
    thermal_noise: bool = _output(False, "Give the netlist the part's noise.")
    html: bool = _output(True, "Write the HTML report.")
    timeout: float | None = setting(
        None,
        "running",
        "Give up on a file after this long, with exit 3.",
        metavar="SECONDS",
        example=600,
        range=POSITIVE,
    )

    def __post_init__(self) -> None:
        validate(self)
        if self.model.dc_paths is not None:
            from causalfit.fitting.dc.paths import check_paths

            check_paths(self.model.dc_paths)

    @property
    def files(self) -> list[Path]:
        """The data files that these settings name."""
        return [*filter(None, [self.dc, self.table]), *self.preparing.files]

    @property
    def shows_ieee370(self) -> bool:
        """The scores need scikit-rf, which is slow to import, so they are computed on request."""
        gated = (limit is not None for name, limit in vars(self.gates).items() if "ieee370" in name)
        return self.ieee370 or any(gated)


_GROUPS = {"model": ModelOptions, "gates": Gates, "reading": ReadOptions, "preparing": Preparation}


@cache
def all_settings() -> dict[str, Setting]:
    """Every setting by its key, section by section."""
    found = [one for holder in (*_GROUPS.values(), Settings) for one in declared(holder)]
    return {one.key: one for one in sorted(found, key=lambda one: get_args(Section).index(one.section))}


def settings_from_flags(flags: Mapping[str, Any], recorded: Mapping[str, Any] = {}, folder: Path = Path()) -> Settings:
    """For a command that reads no settings file. Flags win over `recorded` values, whose paths start at `folder`."""
    return _assemble(_given(recorded, folder) | _given(flags))


def _given(flags: Mapping[str, Any], folder: Path = Path()) -> dict[str, Any]:
    values = {}
    for key, one in all_settings().items():
        switched = [choice for choice in one.switches if flags.get(choice)]
        if len(switched) > 1:
            raise InputError(f"give --{switched[0]} or --{switched[1]}, not both")
        value = switched[0] if switched else flags.get(key)
        if value not in (None, (), []):
            values[key] = convert(one, value, folder.absolute())
    return values


@dataclass(frozen=True)
class Configuration:
    """The settings file's `rules`, each its patterns and its values, in rising precedence; then the `flags`."""

    path: Path | None
    rules: tuple[Rule, ...]
    flags: Mapping[str, Any]

    @classmethod
    def load(cls, path: Path | None, flags: Mapping[str, Any]) -> "Configuration":
        """Read `path`, or the current folder's file if there is one. Flags that are None were not given."""
        if path is None and not os.path.lexists(FILE_NAME):
            return cls.of_flags(flags)
        path = path or Path(FILE_NAME)
        return cls(path, _rules(read_toml(path)), _given(flags))

    @classmethod
    def of_flags(cls, flags: Mapping[str, Any]) -> "Configuration":
        return cls(None, (), _given(flags))

    def settings_for(self, file: str) -> Settings:
        values: dict[str, Any] = {}
        for patterns, table in self.rules:
            if any(self._matches(file, pattern) for pattern in patterns):
                values |= table
        return _assemble(values | dict(self.flags))

    def _matches(self, file: str, pattern: str) -> bool:
        """A pattern with a slash is for the path from the settings file's folder, any other for the name."""
        name = Path(file).name
        if self.path and "/" in pattern:
            name = Path(os.path.relpath(Path(file).parent.resolve(), self.path.parent.resolve()), name).as_posix()
        pattern = pattern.removeprefix("./")
        return name == pattern or fnmatch.fnmatchcase(name.casefold(), pattern.casefold())


def _assemble(values: Mapping[str, Any]) -> Settings:
    def own(holder: type) -> dict[str, Any]:
        return {one.key: values[one.key] for one in declared(holder) if one.key in values}

    return Settings(**own(Settings), **{name: holder(**own(holder)) for name, holder in _GROUPS.items()})


_FILES = Setting((), "data", "The patterns of an override.", key="files", kind=tuple[str, ...])


def _rules(file: TomlFile) -> tuple[Rule, ...]:
    top = dict(file.table)
    overrides = top.pop("override", [])
    if not (isinstance(overrides, list) and all(isinstance(item, dict) for item in overrides)):
        raise file.error("write each override under [[override]]", "override")
    rules: list[Rule] = [(("*",), _values(file, top, 0))]
    for number, override in enumerate(overrides, 1):
        values = _values(file, override, number)
        if not values.get("files"):
            raise file.error('an override needs a pattern, as in files = "amp_*.s2p"', "override", "override", number)
        rules.append((values.pop("files"), values))
    return tuple(rules)


def _values(file: TomlFile, table: Mapping[str, Any], override: int) -> dict[str, Any]:
    """The values of the numbered override, or with 0 those at the top of the file."""
    known = all_settings() | ({"files": _FILES} if override else {})
    values = {}
    for key, value in table.items():
        try:
            if key not in known:
                raise InputError(_unknown(key, value, [*known, "override"]))
            values[key] = convert(known[key], value, file.path.absolute().parent)
            _assemble({key: values[key]})
        except InputError as error:
            raise file.error(error.cause, key, "override", override) from None
    return values


_OTHER_SPELLINGS = {
    "active": 'device = "active"',
    "passive": 'device = "passive"',
    "files": "files under [[override]]",
}


def _unknown(key: str, value: Any, known: list[str]) -> str:
    close = difflib.get_close_matches(key.lower(), known, n=1)
    if isinstance(value, dict) and close != ["override"]:
        return f"unknown section [{key}]; settings stand at the top of the file, or under [[override]]"
    if suggestion := _OTHER_SPELLINGS.get(key) or (close and close[0]):
        return f"unknown key {key!r}; did you mean {suggestion}?"
    return f"unknown key {key!r}; the keys are {', '.join(sorted(known))}"
