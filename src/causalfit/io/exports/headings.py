"""What a column's heading says: which quantity, which part of it, and in what unit.

Every word is accounted for. One that is not understood is kept in `Heading.unknown`, and refuses the file if the
column is used: it may be a unit, a sign or a scale.
"""

import re
import unicodedata
from dataclasses import dataclass, replace

from causalfit.core.units import PREFIXES
from causalfit.errors import InputError
from causalfit.io.exports.blocks import variable_value
from causalfit.io.exports.traces import ALL_PORTS, REFERENCE, TraceName
from causalfit.io.read_options import HERTZ

_PORT = r"\s*(?:port|p)?_?(\d{1,6})\s*"
_INDICES = rf"(?:(\d)(\d)(?!\d)|(\d{{1,6}})[,_](\d{{1,6}})|[(\[{{]{_PORT}(?:[,;]|\]\[){_PORT}[)\]}}]|\{{(\d)(\d)\}})"
_ENTRY = re.compile(rf"(?i)([syz])t?_?{_INDICES}")
_REFERENCE = re.compile(
    rf"(?i)(?:portz|z[0o]t?|zref|ref(?:erence|\.)?[ _]?imp(?:edance)?)(?![a-z])(?:[(\[_]{_PORT}(?:,{_PORT})?[)\]]?)?"
)
_VARIABLE = re.compile(r"(\$?[^\W\d]\w*)\s*=\s*('[^']*'|[^\s,;()\[\]]+)")
_LABEL = re.compile(r"(?i)(?<![a-z])(?:trace|trc|tr|channel|ch|port|setup|sweep|run)[ _]?\d+")
_RUN_NUMBER = re.compile(r"^\s*\(\d+\)")
# A minus is a sign where it stands before a word and after none. Brackets and stops mean nothing.
_WORD = re.compile(r"(?<![\w)\]}|])-(?=[^\s-])|/?\s*(?:[^\W\d_]+|\d+)|[^\w\s()\[\]{}.,:;#\"-]")
_SPACED_PREFIX = re.compile(r"(?<![^\W\d_])(milli|micro|kilo|mega?|[pPnNuUkKmM])[ _-](?=(?i:ohm|hz|sie)|[HF]\b)")
_SPELLINGS = {"º": "°", "Ω": "ohm", "μ": "u", "\N{MINUS SIGN}": "-", "°C": " celsius ", "°": " deg "}
_SPELLINGS |= {"''": " im ", "′′": " im ", "'": " re ", "′": " re "}  # noqa: RUF001
_PARTS = {
    "angle": {"phase", "pha", "ph", "phi", "ang", "angle", "arg", "cang", "theta", "th", "θ", "φ", "deg", "rad"},
    "db": {"db", "logmag", "logm", "mlog", "dbohm"},
    "real": {"re", "real", "r"},
    "imaginary": {"im", "imag", "imaginary", "i", "x"},
    "linear": {"lin", "linear", "linmag", "linm", "mlin"},
    "magnitude": {"mag", "magnitude", "abs", "mod", "modulus", "amp", "amplitude", "m", "|"},
}
_PART_WORDS = set().union(*_PARTS.values())
# The names of a one-port's quantities: (the matrix, the part, the unit). Parallel elements are parts of Y.
_ONE_PORTS = {
    **dict.fromkeys(("z", "zs", "zin", "impedance"), ("Z", "", "ohm")),
    **dict.fromkeys(("y", "yin", "admittance"), ("Y", "", "siemens")),
    **dict.fromkeys(("r", "rs", "esr", "resistance"), ("Z", "real", "ohm")),
    **dict.fromkeys(("x", "xs", "reactance"), ("Z", "imaginary", "ohm")),
    **dict.fromkeys(("g", "conductance"), ("Y", "real", "siemens")),
    **dict.fromkeys(("b", "susceptance"), ("Y", "imaginary", "siemens")),
    "ls": ("Z", "inductance", "henry"),
    "cs": ("Z", "capacitance", "farad"),
    "lp": ("Y", "inductance", "henry"),
    "cp": ("Y", "capacitance", "farad"),
    "rp": ("Y", "resistance", "ohm"),
    "xp": ("Y", "reactance", "ohm"),
    **dict.fromkeys(("d", "df", "tand", "tanδ", "dissipation"), ("", "dissipation", "")),
    **dict.fromkeys(("q", "quality"), ("", "quality", "")),
}
_ELEMENT_LETTERS = {"inductance": "L", "capacitance": "C", "resistance": "R", "reactance": "X"}
METER_PARTS = ("inductance", "capacitance", "resistance", "reactance", "dissipation", "quality")
_UNITS = {
    "hertz": "(?i:hz|hertz)",
    "ohm": "(?i:ohms?)",
    "siemens": "S|(?i:sie|siemens|mhos?)",
    "henry": "H|(?<=[pnu])h|(?i:henry|henries)",
    "farad": "F|(?<=[fpnu])f|(?i:farads?)",
}
_FREQUENCY_WORDS = {"f", "freq", "frequency", "frequencies", "frequenz", "fréquence", "frequence", "stimulus"}
_NEGATIONS = {"-", "neg", "negative", "minus"}
# Words that say where a trace came from, and nothing of its numbers.
_IDLE_WORDS = {"trace", "data", "formatted", "value", "part", "of", "in", "measured", "meas", "simulated", "sim", "dut"}
_IDLE_WORDS |= {"test", "sweep", "input", "parameter", "param", "complex", "wrapped", "unwrapped", "factor", "u"}
# A heading with one of these is about something else than the entry that it names.
_OTHER_WORDS = {"delay", "swr", "vswr", "loss", "rl", "uncertainty", "error", "limit", "ref", "reference", "celsius"}
_OTHER_WORDS |= {"bandwidth", "bw", "angular"}
_SYNONYMS = {"degree": "deg", "degrees": "deg", "degs": "deg", "grad": "deg", "radian": "rad", "radians": "rad"}


@dataclass(frozen=True)
class Heading:
    """`part` is "frequency", a key of `_PARTS`, one of `METER_PARTS`, or empty if the heading does not say.

    `unit` is "hz", "deg" or "rad", and empty for other quantities or if the heading gives none. `scale` takes the
    numbers to SI units, and is negative for a heading such as -Im(Z). `variables` are a solver's, as in len='5mm'.
    """

    text: str
    quantity: TraceName | None = None
    part: str = ""
    unit: str = ""
    scale: float = 1.0
    unknown: str = ""
    variables: tuple[tuple[str, str], ...] = ()

    def require_understood(self, line: int) -> None:
        if self.unknown:
            cause = f"{self.unknown!r} in the heading {self.text!r} is not understood, and may change its numbers"
            raise InputError(f"{cause}; say what the columns hold with --columns", line=line)


def quantity_named(name: str) -> TraceName | None:
    """The quantity whose whole name this is: S21, S[2,1], Z(1,1), PortZ[2] and the like."""
    return _quantity(_REFERENCE.fullmatch(name) or _ENTRY.fullmatch(name))


def parse_heading(heading: str) -> Heading:
    """Such as `f (GHz)`, `arg(S[2][1]) (deg.)`, `re:Trc1_S21`, `S11(DB)`, `magS11`, `|Z| (kOhm)` or `Cp (pF)`."""
    variables = tuple((name, variable_value(value)) for name, value in _VARIABLE.findall(heading))
    text = unicodedata.normalize("NFKC", _VARIABLE.sub(" ", heading).replace("º", "°"))
    for symbol, spelling in _SPELLINGS.items():
        text = text.replace(symbol, spelling)
    found = next(filter(_stands_alone, (*_REFERENCE.finditer(text), *_ENTRY.finditer(text))), None)
    quantity = _quantity(found)
    if found and quantity:
        text = f"{text[: found.start()]}() {_RUN_NUMBER.sub('', text[found.end() :])}"
    elif re.search(r"(?i)\w\[\d|[a-z]{3}\d\d(?!\d)|\b[zyrx]_?\d", _LABEL.sub(" ", text)):
        return Heading(heading)  # An entry of some other matrix, such as Sdd21.
    words = _Words(text)
    if words.take(_OTHER_WORDS):
        return Heading(heading)
    sign = -1.0 if len(words.take(_NEGATIONS)) % 2 else 1.0
    column = _frequency(words) if not quantity and words.name_frequency else _value(words, quantity)
    words.take(_IDLE_WORDS)
    unknown = column.unknown or ("".join(words.left[:1]) if column.quantity or column.part else "")
    return replace(column, text=heading, scale=sign * column.scale, unknown=unknown, variables=variables)


def frequency_unit(columns: list[Heading], units: dict[str, str], line: int) -> tuple[int, float]:
    """The first column of frequencies, and the hertz in one of its units."""
    index = next((index for index, column in enumerate(columns) if column.part == "frequency"), None)
    if index is None:
        raise InputError("no column is named as the frequency, as `f (GHz)` would be", line=line)
    column = columns[index]
    column.require_understood(line)
    unit = column.unit or units.get("frequency") or ask(column, "unit", "Hz, kHz, MHz or GHz", line)
    return index, HERTZ[unit.upper()] * column.scale


def ask(column: Heading, what: str, choices: str, line: int) -> str:
    raise InputError(f"the heading {column.text!r} gives no {what}; state it with --units: {choices}", line=line)


class _Words:
    """A heading's words that are not yet accounted for. One after a slash keeps it: only a unit may stand there."""

    def __init__(self, text: str) -> None:
        text = _SPACED_PREFIX.sub(r"\1", re.sub(r"(?i)log[ _]?mag\w*", "logmag", _LABEL.sub(" ", text)))
        for name, letter in _ELEMENT_LETTERS.items():
            text = re.sub(rf"(?i)(?:(s)eries|(p)arallel)[ _]{name}", rf"{letter}\1\2", text)
        self.left = [piece for word in _WORD.findall(text) for piece in _pieces(re.sub(r"\s", "", word))]

    @property
    def name_frequency(self) -> bool:
        words = {word.lower() for word in self.left}
        named = bool(words & _FREQUENCY_WORDS) or any(_scale(word, "hertz") for word in self.left)
        return named and not words & (_PART_WORDS | set(_ONE_PORTS)) - {"x"}

    def take(self, known: set[str]) -> list[str]:
        """Remove these words, and return them as they stood, in lower case."""
        plain = [_SYNONYMS.get(word.lower().lstrip("/"), word.lower()) for word in self.left]
        plain = [word[1:] if word in ("/deg", "/rad", "/db", "/dbohm") else word for word in plain]
        self.left = [word for word, meant in zip(self.left, plain, strict=True) if meant not in known]
        return [word for word in plain if word in known]

    def take_unit(self, unit: str) -> float | None:
        """Remove the first spelling of a unit and any that agree with it, and return its size."""
        scales = [_scale(word, unit) for word in self.left]
        scale = next(filter(None, scales), None)
        self.left = [word for word, own in zip(self.left, scales, strict=True) if not scale or own != scale]
        return scale


def _frequency(words: _Words) -> Heading:
    scale = words.take_unit("hertz")
    words.take(_FREQUENCY_WORDS | {"x"})
    return Heading("", None, "frequency", "hz" if scale else "", scale or 1.0)


def _value(words: _Words, quantity: TraceName | None) -> Heading:
    """A heading with two parts or two units is not understood either."""
    matrix, parts, unit = quantity.parameter if quantity else "", list[str](), ""
    for name in [] if quantity else words.take(set(_ONE_PORTS)):
        own, part, own_unit = _ONE_PORTS[name]
        if matrix not in ("", own):
            return Heading("", TraceName(matrix, 0, 0), "".join(parts[:1]), unknown=name)
        matrix, unit, quantity = own, unit or own_unit, TraceName(own, 0, 0) if own else None
        parts += [part] * bool(part)
    unit = unit or {"Z": "ohm", REFERENCE: "ohm", "Y": "siemens"}.get(matrix, "")
    scale = (unit and words.take_unit(unit)) or 1.0
    said = {part: taken for part, names in _PARTS.items() if (taken := words.take(names))}
    if said.keys() & {"angle", "db", "linear"} and (
        said.keys() & {"db", "linear"} or said.get("magnitude") == ["|"] * 2
    ):
        said.pop("magnitude", None)
    parts = list(dict.fromkeys([*parts, *said]))
    part = parts[0] if parts else "magnitude" * (matrix in ("Y", "Z")) or "real" * (matrix == REFERENCE)
    angles = list(dict.fromkeys(word for word in said.get("angle", ()) if word in ("deg", "rad")))
    clashes = [*(said.get(other, [other])[0] for other in parts[1:]), *angles[1:]]
    clashes += [unit] * (part in ("db", "angle") and scale != 1)
    return Heading("", quantity, part, "".join(angles[:1]), scale, "".join(clashes[:1]))


def _scale(word: str, unit: str) -> float | None:
    """The size of a unit with a prefix. Among capitals M may be milli too, except in hertz."""
    found = re.fullmatch(rf"/?(\w*?)(?:{_UNITS[unit]})", word)
    if not found or (unit != "hertz" and found[1] == "M" and word.isupper()):
        return None
    prefix = found[1].lower() if len(found[1]) > 1 else found[1]
    return PREFIXES.get(prefix.upper() if unit == "hertz" and len(prefix) == 1 and "mHz" not in word else prefix)


def _pieces(word: str) -> list[str]:
    """`Zmag`, `ImZ` and `FreqHz` taken apart."""
    joined = re.fullmatch(r"(?i)([zy])(\w\w+)|(\w\w+)([zy])", word)
    if joined and {str(piece).lower() for piece in joined.groups()} & _PART_WORDS:
        return list(filter(None, joined.groups()))
    joined = re.fullmatch(r"(?i)(f|freq|frequency)([kmgt]?hz)", word)
    return list(joined.groups()) if joined else [word]


def _quantity(found: re.Match[str] | None) -> TraceName | None:
    if not found:
        return None
    indices = [int(group) - 1 for group in found.groups() if group and group.isdigit()]
    if found.re is _REFERENCE and not indices:
        return ALL_PORTS
    parameter = REFERENCE if found.re is _REFERENCE else found[1].upper()
    return TraceName(parameter, indices[0], indices[-1]) if min(indices) >= 0 else None


def _stands_alone(found: re.Match[str]) -> bool:
    """Whether the letters just before an entry's name are none, or a part's as in `magS11`."""
    before = re.search(r"[a-z]*$", found.string[: found.start()].lower())
    return before is not None and (not before[0] or before[0] in _PART_WORDS)
