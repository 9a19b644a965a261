"""The option line and the keywords of version 2."""

from __future__ import annotations

import cmath
import re
from dataclasses import dataclass, field

import numpy as np

from causalfit.core.arrays import Complex
from causalfit.core.ports import PortMode, parse_modes
from causalfit.errors import InputError
from causalfit.io.parsing.limits import MAX_NUMBERS, MAX_POINTS, MAX_PORTS
from causalfit.io.parsing.numbers import has_decimal_commas, numbers_in, quoted
from causalfit.io.read_options import HERTZ

DEFAULT_RESISTANCE = b"50"
_OPTION_WORDS = {
    **dict.fromkeys(HERTZ, "unit"),
    **dict.fromkeys("SYZGH", "parameter"),
    **dict.fromkeys(("RI", "MA", "DB"), "form"),
}
_RESISTANCES = re.compile(rb"\bR[\s=:,;]*([-+(.0-9][-+().,;0-9EDJ\s]*(?<![ED]))(?:OHMS?\b|\xce\xa9)?")

# Each keyword that describes the data, with the values it may take; a number is the largest count allowed.
KEYWORDS: dict[str, tuple[str, ...] | int | None] = {
    "version": ("1.0", "1.1", "2.0", "2.1"),
    "number of ports": MAX_PORTS,
    "number of frequencies": MAX_POINTS,
    "number of noise frequencies": MAX_POINTS,
    "two port data order": ("12_21", "21_12"),
    "matrix format": ("full", "lower", "upper"),
    "reference": None,
    "mixed mode order": None,
    "interconnect port groups": None,
}


@dataclass(frozen=True)
class Options:
    """The option line. `resistances` stays text until the data shows what a comma means.

    `bare` is an R with nothing after it, which scikit-rf writes when Port Impedance comments give the references.
    """

    unit: str = "GHZ"
    parameter: str = "S"
    form: str = "MA"
    resistances: bytes = b""
    bare: bool = False
    line: int = field(default=0, compare=False)

    @classmethod
    def parse(cls, text: bytes, line: int) -> Options:
        """From what follows the `#`: fields in any order and case, each of them optional."""
        text = text.upper().replace(b"\xc2\xa0", b" ").replace(b"\xa0", b" ").replace(b'"', b" ")
        found = _RESISTANCES.search(text)
        chosen: dict[str, str] = {}
        bare = False
        for word in re.findall(rb"[^\s,;]+", _RESISTANCES.sub(b" ", text, count=1)):
            name = word.decode("latin-1")
            if name == "R" and not found:
                bare = True
                continue
            if name not in _OPTION_WORDS:
                cause = f"the option line has an unknown field {quoted(word)}; a full one reads `# GHz S MA R 50`"
                raise InputError(cause, line=line)
            if chosen.setdefault(_OPTION_WORDS[name], name) != name:
                raise InputError(f"the option line gives both {chosen[_OPTION_WORDS[name]]} and {name}", line=line)
        resistances = b" ".join(found[1].split()).rstrip(b",; ") if found else b""
        return cls(resistances=resistances, bare=bare, line=line, **chosen)

    def resistance(self) -> float:
        """The one reference resistance of a format that borrows this line."""
        return float(references_in(self.resistances or DEFAULT_RESISTANCE, self.line, 1, False)[0].real)


def option_line(text: str) -> Options | None:
    """The options, if a line of text is an option line."""
    text = text.partition("!")[0].strip(' \t\v\f,;"\ufeff')
    try:
        return Options.parse(text[1:].encode(), 0) if text.startswith("#") else None
    except InputError:
        return None


@dataclass
class Header:
    """What stands before the data. `keywords` maps each keyword's name to its text and its line."""

    options: Options | None = None
    keywords: dict[str, tuple[bytes, int]] = field(default_factory=dict)

    def add(self, name: str, text: bytes, line: int) -> None:
        allowed = KEYWORDS[name]
        if allowed:
            text = text.strip(b' \t,;"').lower()
        if name == "version":
            text = text.replace(b",", b".") + b".0" * text.isdigit()
        shown = f"[{name.title()}]"
        if isinstance(allowed, tuple) and text.decode("latin-1") not in allowed:
            raise InputError(f"{shown} must be one of {', '.join(allowed)}, not {quoted(text)}", line=line)
        if isinstance(allowed, int):
            if not text.isdigit() or not (text.strip(b"0") or "noise" in name):
                raise InputError(f"{shown} must be a positive whole number, not {quoted(text)}", line=line)
            if len(text) > 18 or int(text) > allowed:
                raise InputError(f"{shown} is {quoted(text)}, above the limit of {allowed:,}", line=line)
        if self.keywords.setdefault(name, (text, line))[0] != text:
            raise InputError(f"{shown} contradicts line {self.line(name)}", line=line)
        size = (self.count("number of frequencies") or 0) * self.width(self.count("number of ports") or 0, "lower")
        if size > MAX_NUMBERS:
            raise InputError(f"so many ports and frequencies pass the limit of {MAX_NUMBERS:,} numbers", line=line)

    def continues(self, name: str, text: bytes) -> bool:
        """Whether the line goes on with the list that keyword `name` began; if so it is added."""
        if name == "reference":
            given = self.word(name).split()
            more = len(given) < (self.count("number of ports") or MAX_PORTS) and numbers_in(text) is not None
        else:
            more = name == "mixed mode order" and text[:1].upper() in b"DCS" and len(self.word(name)) < 32 * MAX_PORTS
        if more:
            self.keywords[name] = self.keywords[name][0] + b" " + text, self.keywords[name][1]
        return more

    def word(self, name: str, default: str = "") -> str:
        return self.keywords[name][0].decode("latin-1") if name in self.keywords else default

    def count(self, name: str) -> int | None:
        return int(self.word(name)) if name in self.keywords else None

    def line(self, name: str) -> int | None:
        return self.keywords[name][1] if name in self.keywords else None

    def width(self, ports: int, matrix: str = "") -> int:
        """How many numbers one frequency takes, itself included."""
        full = (matrix or self.word("matrix format", "full")) == "full"
        return 1 + (2 * ports * ports if full else ports * (ports + 1))

    def modes(self, ports: int) -> tuple[PortMode, ...]:
        """The mixed-mode order, if there is one."""
        if "mixed mode order" not in self.keywords:
            return ()
        return parse_modes(
            self.word("mixed mode order"), ports, "[Mixed-Mode Order]", line=self.line("mixed mode order")
        )


def references_in(text: bytes, line: int | None, ports: int, decimal_commas: bool) -> Complex:
    """A reference for each port, from text that gives one for all or one for each."""
    if re.fullmatch(rb"[^J]*J[^J]*", text):
        values = _complex_reference(text)
    else:
        # "50,75" is two references unless the data has decimal commas too; "50,0" can only be one.
        decimal = has_decimal_commas(text) and (decimal_commas or re.search(rb",0|\b0,", text) is not None)
        values = [complex(value) for value in numbers_in(text, decimal) or ()]
    if not values or not all(cmath.isfinite(value) and value.real > 0 for value in values):
        raise InputError(f"reference resistances must be positive numbers, not {quoted(text)}", line=line)
    if len(values) not in (1, ports):
        raise InputError(f"there are {len(values)} reference resistances for {ports} ports", line=line)
    return np.resize(values, ports)


def _complex_reference(text: bytes) -> list[complex]:
    """scikit-rf has written references such as (50+10j), which the specification does not allow."""
    try:
        return [complex(text.decode("latin-1"))]
    except ValueError:
        return []
