"""Flags that commands share, most of which follow from the declarations of the settings."""

import inspect
import json
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Annotated, Any, TypeVar, get_origin

import typer

from causalfit.core.setting import Hertz, Setting
from causalfit.flow.settings import all_settings

_Command = TypeVar("_Command", bound=Callable[..., None])

Json = Annotated[bool, typer.Option("--json", help="Print the result as JSON.")]
At = Annotated[list[str] | None, typer.Option(metavar="NAME=VALUE,...", help="For a family: each parameter's value.")]
_METAVARS = {int: "N", Hertz: "HZ"}


def with_settings(*keys: str, command: str = "") -> Callable[[_Command], _Command]:
    """Give a command a flag for each of these settings, and for all that `command` reads.

    They arrive in its `**flags`, for `Configuration.load` or `settings_from_flags`.
    """

    def decorate(function: _Command) -> _Command:
        signature = inspect.signature(function)
        *own, _ = signature.parameters.values()
        chosen = [
            one for one in all_settings().values() if one.key in keys or (command and one.only in (None, command))
        ]
        added = [parameter for one in chosen for parameter in _parameters(one, command)]
        function.__signature__ = signature.replace(parameters=[*own, *added])  # type: ignore[attr-defined]
        return function

    return decorate


def _parameters(one: Setting, command: str) -> Iterator[inspect.Parameter]:
    """A flag that is not given is None, so that the settings file has its say."""

    def parameter(name: str, kind: Any, *flags: str, **details: Any) -> inspect.Parameter:
        annotation = Annotated[kind | None, typer.Option(*flags, **details)]
        return inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=annotation)

    dashed = one.key.replace("_", "-")
    if one.switches:
        yield from (parameter(choice, bool, f"--{choice}", help=help) for choice, help in one.switches.items())
    elif one.kind is bool:
        yield parameter(
            one.key, bool, f"--{dashed}/--no-{dashed}", help=one.help + " On by default." * bool(one.default)
        )
    else:
        kind = list[str] if get_origin(one.kind) is tuple else one.kind if one.kind in (int, float, Path) else str
        flags = filter(None, (one.aliases.get(command), one.flag or f"--{dashed}"))
        metavar = "NAME" if one.choices else _METAVARS.get(one.kind, one.metavar)
        label, value = ("Default", one.default) if one.default else ("Example", one.example)
        shown = ",".join(value) if isinstance(value, list) else value if isinstance(value, str) else json.dumps(value)
        yield parameter(one.key, kind, *flags, metavar=metavar, help=f"{one.explanation} {label}: {shown}")
