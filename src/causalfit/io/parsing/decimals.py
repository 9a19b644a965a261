"""Decimal text to doubles, a whole array at a time, with the same result as `float`."""

import numpy as np
from fastnumbers import try_array

from causalfit.core.arrays import Indices, Real

_IN_NUMBERS = b"0123456789.eE+- \t\n\v\f\r"


def parse_decimals(text: bytes) -> tuple[Real, Indices] | None:
    """The numbers in lines of text, and how many each line holds; None if any word is not a plain decimal number."""
    if text.translate(None, _IN_NUMBERS):
        return None
    try:
        values = try_array(text.split())
    except ValueError:
        return None
    chars = np.frombuffer(text if text.endswith(b"\n") else text + b"\n", np.uint8)
    space = chars <= ord(" ")
    ends = np.flatnonzero(space[1:] > space[:-1])
    return values, np.diff(ends.searchsorted(np.flatnonzero(chars == ord("\n"))), prepend=0)
