"""Write the example Touchstone files from closed forms: `python examples/generate.py [FOLDER]`."""

import sys
from functools import partial
from pathlib import Path

import numpy as np

REFERENCE = 50.0
SWEEP = np.linspace(0, 10e9, 401)


def series(impedance):
    return np.array([[[1, z], [0, 1]] for z in impedance])


def shunt(admittance):
    return np.array([[[1, 0], [y, 1]] for y in admittance])


def line(f, metres, ohms, velocity=1.7e8):
    """The chain matrix of an RLGC line with the skin effect, which is causal as a square root of s."""
    s = 2j * np.pi * f
    z = metres * (np.sqrt(8.0**2 + 4e-6 * s) + s * ohms / velocity)
    y = metres * (1e-4 + s / (ohms * velocity))
    gamma = np.sqrt(z) * np.sqrt(y)
    cosh, sinhc = np.cosh(gamma), np.sinh(gamma) / gamma
    return np.array([[cosh, z * sinhc], [y * sinhc, cosh]]).transpose(2, 0, 1)


def scattering(chain):
    """The S-parameters of a reciprocal two-port."""
    (a, b), (c, d) = chain.transpose(1, 2, 0)
    b, c, two = b / REFERENCE, c * REFERENCE, np.full_like(a, 2)
    return (np.array([[a + b - c - d, two], [two, d + b - c - a]]) / (a + b + c + d)).transpose(2, 0, 1)


def lowpass(f):
    s = 2j * np.pi * f
    outer, inner = (shunt(s * farads / (1 + s * farads * 0.3)) for farads in (0.91e-12, 1.57e-12))
    coil = series(0.6 + s * 2.73e-9)
    return scattering(outer @ coil @ inner @ coil @ outer)


def trace_with_via(f):
    return scattering(line(f, 0.03, 46) @ shunt(2j * np.pi * f * 0.25e-12) @ line(f, 0.02, 55))


def coil(f, diameter):
    """A spiral on silicon, whose diameter is in micrometres."""
    s, size = 2j * np.pi * f, diameter / 150
    oxide = s * 1.1e-13 * size**1.4
    substrate = shunt(oxide / (1 + oxide * 250 / size))
    return scattering(substrate @ series(2 * size * np.sqrt(1 + s / 2e10) + s * 1.4e-9 * size**1.6) @ substrate)


def capacitor(f):
    s = 2j * np.pi * f
    return scattering(shunt(1 / (0.02 + s * 0.5e-9 + 1 / (s * 100e-9))))


def stitched(f):
    """As if port 1 had another calibration in the upper of two sweeps."""
    s = trace_with_via(f)
    s[f > 8e9, 0, 0] -= 0.1
    return s


def coupled_lines(f):
    even, odd = scattering(line(f, 0.03, 58, 1.65e8)), scattering(line(f, 0.03, 44, 1.78e8))
    return np.block([[even + odd, even - odd], [even - odd, even + odd]]) / 2


def touchstone(title, response, f=SWEEP):
    """Version 1 text: a two-port takes a line per frequency, column by column; larger networks a line per row."""
    lines = [f"! {title}", "! Written by examples/generate.py", f"# GHz S RI R {REFERENCE:g}"]
    for hertz, matrix in zip(f, response(f), strict=True):
        rows = [matrix.T.ravel()] if len(matrix) == 2 else matrix
        for index, row in enumerate(rows):
            start = "" if index else f"{hertz / 1e9:g}"
            lines.append(f"{start:6}" + "".join(f" {value.real:11.8f} {value.imag:11.8f}" for value in row))
    return "\n".join(lines) + "\n"


EXAMPLES = {
    "filter.s2p": ("A fifth-order LC low-pass filter, 4 GHz", lowpass),
    "line.s2p": ("A 2 cm, 60 ohm line with the skin effect", lambda f: scattering(line(f, 0.02, 60))),
    "coupled_lines.s4p": ("Two coupled 3 cm lines: ports 1 to 2, and 3 to 4", coupled_lines),
    "stitched.s2p": ("A trace with a via. Not causal: S11 steps at 8 GHz, where two sweeps meet", stitched),
    "faulty/conjugated.s2p": ("A trace with a via, in the other time convention", lambda f: trace_with_via(f).conj()),
    "parts/c100n.s2p": ("A capacitor of 100 nF, measured in shunt", capacitor, np.geomspace(1e4, 1e9, 201)),
}
EXAMPLES |= {
    f"coil/coil_diameter={size}.s2p": (f"A spiral of {size} um on silicon", partial(coil, diameter=size))
    for size in (100, 130, 160, 200, 240)
}


def main(folder):
    for name, example in EXAMPLES.items():
        path = folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(touchstone(*example), newline="\n")


if __name__ == "__main__":
    main(Path(sys.argv[1]) if len(sys.argv) > 1 else Path(__file__).parent)
