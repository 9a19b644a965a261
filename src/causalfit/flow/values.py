"""A setting's value from what a file or a flag holds."""

import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any, get_args, get_origin

from causalfit.core.setting import Hertz, Setting
from causalfit.errors import InputError
from causalfit.preparing.loads import PortLoad, parse_loads

_FREQUENCY = re.compile(r"([0-9]+\.?[0-9]*|\.[0-9]+)(?:e([+-]?[0-9]{1,3}))?\s*([kmgt]?)(?:hz)?", re.IGNORECASE)
_EXPECTED: dict[Any, str] = {
    bool: "true or false",
    int: "a whole number",
    float: "a number",
    str: "text in quotes",
    Path: "a path in quotes",
    Hertz: "a frequency, such as 2.5e9 or '2.5GHz'",
    tuple[str, ...]: "text, or a list of texts",
    tuple[Path, ...]: "a path in quotes, or a list of them",
}


def parameter_values(texts: Sequence[str]) -> dict[str, float]:
    """From "length=12,width=0.8", or several such texts."""
    pairs = [item.partition("=") for text in texts for item in text.split(",")]
    try:
        return {name.strip(): float(value) for name, _, value in pairs}
    except ValueError:
        raise InputError(f"--at takes NAME=NUMBER, not {','.join(texts)!r}") from None


def convert(setting: Setting, value: Any, folder: Path) -> Any:
    """The value as the setting's kind, validated. A relative path starts at `folder`."""
    if setting.choices:
        value = next((choice for choice in setting.choices if choice.lower() == str(value).lower()), value)
    else:
        value = _as_kind(setting.key, value, setting.kind, folder)
    setting.validate(value)
    return value


def _as_kind(key: str, value: Any, kind: Any, folder: Path) -> Any:
    if type(value) is kind:
        return value
    if kind in (float, Hertz) and type(value) in (int, float):
        return float(value)
    if kind is Hertz and isinstance(value, str) and (match := _FREQUENCY.fullmatch(value.strip())):
        digits, exponent, prefix = match.groups()
        return float(f"{digits}e{int(exponent or 0) + 3 * ' kmgt'.index(prefix.lower() or ' ')}")
    if kind is Path and isinstance(value, str | Path):
        return folder / Path(value).expanduser()
    if kind == tuple[PortLoad, ...]:
        return parse_loads(value, folder)
    if get_origin(kind) is tuple:
        items = value if isinstance(value, list | tuple) else [value]
        if all(isinstance(item, str) for item in items):
            return tuple(_as_kind(key, item, get_args(kind)[0], folder) for item in items)
    raise InputError(f"{key} must be {_EXPECTED[kind]}, not {value!r}")
