"""Swept parts whose response is known at every value, and their files."""

from itertools import product

import fitting_support as make
import numpy as np

from causalfit.core.samples import Samples
from causalfit.io.touchstone.writer import write_touchstone

F = np.linspace(0, 8e9, 81)


def trace(f, length, ohms=56.0):
    """Its length is in millimetres. The pads do not grow with it."""
    pad = make.shunt(make.laplace(f) * 4e-14)
    return make.scattering(pad @ make.trace_chain(f, length * 6e-12, ohms) @ pad)


def notch(f, volts):
    """A varactor tunes a shunt resonator."""
    s = make.laplace(f)
    return make.scattering(make.shunt(1 / (1 + s * 8e-9 + np.sqrt(1 + volts / 0.8) / (s * 5e-13 + 1e-30))))


def pad(f, r=20.0, c=0.3, ell=1.0):
    """Ohms, picofarads and nanohenries."""
    s = make.laplace(f)
    return make.scattering(make.series(r + s * ell * 1e-9) @ make.shunt(s * c * 1e-12))


def decoupler(f, bias):
    """100 microfarads in shunt, which fall with the bias."""
    s = make.laplace(f)
    return make.scattering(make.shunt(1 / ((1 + (bias / 5) ** 2) / (s * 1e-4) + 2e-3 + s * 4e-10)))


def amplifier(f, gain):
    s = np.full((len(f), 2, 2), 0.02 + 0j)
    s[:, 1, 0] = gain / (1 + 1j * f / 3e9)
    return s


def written(folder, part, f=F, z0=50.0, **axes):
    """The folder, with a file for each point of the grid. The part takes the values in the order of the axes."""
    folder.mkdir(exist_ok=True)
    for values in product(*axes.values()):
        name = "_".join(f"{key}={value:g}" for key, value in zip(axes, values, strict=True))
        write_touchstone(Samples(f, part(f, *values), z0), folder / f"part_{name}.s2p")
    return folder
