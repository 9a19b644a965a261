"""A part in its data sheet's words."""

import math
from typing import NamedTuple

import numpy as np

from causalfit.core.arrays import TINY, Real
from causalfit.core.lumped import Lumped, dc_resistance, impedance
from causalfit.core.units import engineering

_POINTS = 4000
_RESISTIVE = 0.1  # A part whose Q stays below this is a resistor.
_UNITS = {"capacitance": "F", "inductance": "H", "esl": "H", "self_resonance": "Hz", "peak_q_frequency": "Hz"}
_NAMES = {"capacitance": "C", "inductance": "L", "resistance": "R", "self_resonance": "self-resonance"}
_NAMES |= {"peak_q": "peak Q", "leakage_resistance": "leakage"}


class Datasheet(NamedTuple):
    """`kind` is "capacitor", "inductor" or "resistor", by how the part starts. `figures` are in SI units.

    `guessed` says that the data does not show the resistance at DC.
    """

    kind: str
    figures: dict[str, float]
    guessed: bool = False

    def __str__(self) -> str:
        words: list[str] = []
        for name, value in self.figures.items():
            figure = f"{value:.3g}" if name == "peak_q" else engineering(value, _UNITS.get(name, "ohm"))
            if name == "peak_q_frequency":
                words[-1] += f" at {figure}"
            else:
                words.append(f"{_NAMES.get(name, name.upper())} {figure}")
            words[-1] += " (a guess)" * (self.guessed and name in ("dcr", "leakage_resistance"))
        beyond = self.kind != "resistor" and "self_resonance" not in self.figures
        return f"{self.kind}: {', '.join(words)}" + "; no self-resonance in the band" * beyond


def datasheet(network: Lumped, band: Real) -> Datasheet:
    """Only what lies within the band, but for DCR.

    C and L are those at the first frequency where the reactance reaches the resistance, or comes nearest. ESR and ESL
    are at the first resonance, or the ESR at the band's top if there is none.
    """
    omega = 2 * np.pi * np.geomspace(band[0], band[-1], _POINTS)
    z, ohms = impedance(network, 1j * omega), dc_resistance(network)
    q = abs(z.imag) / (z.real + TINY)
    if q.max() < _RESISTIVE and ohms < math.inf:
        return Datasheet("resistor", {"resistance": ohms})
    end = next(iter(np.flatnonzero(np.diff(np.sign(z.imag))) + 1), len(z))
    first, peak = int(np.minimum(q[:end], 1).argmax()), int(q[:end].argmax())
    around = end - 1 + np.argsort(z.imag[end - 1 : end + 1])
    resonant = float(np.interp(0, z.imag[around], omega[around]))
    resonance = {"self_resonance": resonant / (2 * np.pi)} if end < len(z) else {}
    if z[first].imag > 0 and ohms < math.inf:
        figures = {"inductance": z[first].imag / omega[first], "dcr": ohms, "peak_q": q[peak]}
        return Datasheet("inductor", figures | {"peak_q_frequency": omega[peak] / (2 * np.pi)} | resonance)
    if z[first].imag > 0:  # The sweep starts above the resonance, so it shows little of the capacitance.
        return Datasheet("capacitor", {"esr": z[first].real, "esl": z[first].imag / omega[first]})
    figures = {"capacitance": -1 / (z[first].imag * omega[first]), "esr": z[end - 1].real}
    figures |= {"esl": 1 / (resonant**2 * figures["capacitance"])} if resonance else {}
    return Datasheet("capacitor", figures | resonance | ({"leakage_resistance": ohms} if ohms < math.inf else {}))
