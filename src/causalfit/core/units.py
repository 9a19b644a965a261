"""Quantities as engineers write them."""

import math

_WRITTEN_PREFIXES = "afpnum kMGT"
PREFIXES = {"f": 1e-15, "p": 1e-12, "n": 1e-9, "u": 1e-6, "m": 1e-3, "": 1.0, "k": 1e3, "M": 1e6, "G": 1e9, "T": 1e12}
PREFIXES |= {"femto": 1e-15, "pico": 1e-12, "nano": 1e-9, "micro": 1e-6, "milli": 1e-3, "kilo": 1e3, "mega": 1e6}
PREFIXES |= {"giga": 1e9, "K": 1e3, "U": 1e-6, "N": 1e-9, "P": 1e-12, "meg": 1e6, "µ": 1e-6, "μ": 1e-6}
_MOST_DIGITS = 14
_FINEST_PERCENT = 0.01
MOST_LISTED = 4  # things that a sentence names, before it counts them instead


def engineering(value: float, unit: str, digits: int = 3) -> str:
    """`engineering(2.5e9, "Hz")` is "2.5 GHz"."""
    if value == 0 or not math.isfinite(value):
        return f"{value:g} {unit}"
    value = float(f"{value:.{digits}g}")
    step = min(max(math.floor(math.log10(abs(value)) / 3), -6), 4)
    return f"{value / 1e3**step:.{max(digits, 3)}g} {_WRITTEN_PREFIXES[step + 6].strip()}{unit}"


def entry_name(row: int, column: int, parameter: str = "S") -> str:
    """The name of the entry at zero-based indices: "S21", or "S12,3" past nine ports."""
    return f"{parameter}{row + 1}{',' if max(row, column) > 8 else ''}{column + 1}"


def frequency_band(low: float, high: float) -> str:
    """ "1 MHz to 2 GHz", with the digits that it takes to show a narrow band's width to within a tenth."""
    if low == high:
        return engineering(low, "Hz")
    for digits in range(3, _MOST_DIGITS + 1):
        width = float(f"{high:.{digits}g}") - float(f"{low:.{digits}g}")
        if not abs(width - (high - low)) > 0.1 * abs(high - low):
            break
    return f"{engineering(low, 'Hz', digits)} to {engineering(high, 'Hz', digits)}"


def frequency_within(frequency: float, low: float, high: float) -> str:
    """A frequency with the digits that it takes to place it within a hundredth of the band from `low` to `high`."""
    extra = math.floor(math.log10(high / (high - low))) if 0 <= low < high < math.inf else 0
    return engineering(frequency, "Hz", min(3 + extra, _MOST_DIGITS))


def beside_limit(value: float, limit: float, digits: int = 2) -> str:
    """A number with at least these digits, and as many more as show on which side of `limit` it lies."""
    for count in range(digits, _MOST_DIGITS + 4):
        shown = float(f"{value:.{count}g}")
        if (shown < limit, shown > limit) == (value < limit, value > limit):
            break
    return f"{value:.{count}g}"


def percent(fraction: float) -> str:
    """To two digits, and rounded up, since it stands after "within"."""
    if not math.isfinite(fraction):
        return "no bound"
    size = max(100 * fraction, _FINEST_PERCENT)
    step = 10 ** (math.floor(math.log10(size)) - 1)
    return f"{math.ceil(round(size / step, 6)) * step:g}%"
