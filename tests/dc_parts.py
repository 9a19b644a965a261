"""Parts whose DC circuit is known by construction."""

import fitting_support as make
import numpy as np

from causalfit.core.samples import Samples
from causalfit.fitting.dc.circuit import dc_circuit

LINEAR = np.linspace(10e6, 4e9, 400)
LOGARITHMIC = np.geomspace(1e5, 1e9, 161)


def from_admittance(y):
    identity = np.eye(y.shape[-1])
    return np.linalg.solve(identity + 50 * y, identity - 50 * y)


def capacitor(f, farads, leak=0.0):
    """Its impedance, with a loss tangent of 1%."""
    s = make.laplace(f)
    return 1 / (s * farads * (1 - 0.006 * np.log((1 + s / 10) / (1 + s / 1e10))) + leak) + 0.01 + s * 4e-10


def choke(f, henries, ohms):
    s = make.laplace(f)
    return 1 / (1 / (ohms * np.sqrt(1 + s / 3e8) + s * henries) + s * 1e-13 + 1e-4)


def bead(f):
    """25 mohm, behind a ferrite whose loss rises as a fractional power."""
    return 0.025 + make.laplace(f) * 1e-6 / (1 + (1j * f / 4e7) ** 0.75)


def rail(f, bulk, regulator=False):
    """Z of 10 mohm of copper between two ports, with a bulk capacitor at the first and a small one at the second."""
    s = make.laplace(f)[:, None, None]
    first = 1 / (1 / (s * bulk) + 6e-3 + s * 1.2e-9) + regulator / (2e-3 + s * 2e-8)
    second = 1 / (1 / (s * 1e-6) + 4e-3 + s * 1e-10)
    copper = np.array([[1, -1], [-1, 1]]) / (0.01 + s * 4e-10)
    return np.linalg.inv(copper + first * np.diag([1, 0]) + second * np.diag([0, 1])) + s * 1e-10 * np.eye(2)


def in_series(z):
    return make.scattering(make.series(z))


def between_traces(f, chain, delay=0.1e-9):
    return make.scattering(make.trace_chain(f, delay, 50) @ chain @ make.trace_chain(f, delay / 2, 52))


def cable(f, delay, ohms):
    s = make.laplace(f)
    return make.scattering(make.line(np.sqrt(0.04 + 2e-8 * s) + s * delay * ohms, s * delay / ohms))


def ac_coupled_pair(f, farads):
    block = make.series(1 / (make.laplace(f) * farads))
    even, odd = (make.scattering(make.trace_chain(f, 0.1e-9, z) @ block) for z in (60, 44))
    return np.block([[even + odd, even - odd], [even - odd, even + odd]]) / 2


def transformer(f, ends, henries, ohms=(0.5, 0.9), turns=1.5):
    """`ends` (2, P) says which ports each winding runs from (1) and to (-1); a missing end is at ground."""
    s, ends = make.laplace(f)[:, None, None], np.array(ends)
    windings = np.diag(ohms) + s * henries * np.array([[1, 0.997 * turns], [0.997 * turns, turns**2]])
    return from_admittance(ends.T @ np.linalg.inv(windings) @ ends + s * 5e-13 * np.eye(ends.shape[1]))


def bias_tee(f, farads, henries):
    """A capacitor from port 1 to port 2, and a choke of 1 ohm from there to port 3."""
    s, block, feed = make.laplace(f)[:, None, None], np.array([1, -1, 0]), np.array([0, 1, -1])
    y = np.outer(block, block) / (0.1 + 1 / (s * farads)) + np.outer(feed, feed) / (1 + s * henries)
    return from_admittance(y + s * np.diag([1e-13, 1e-13, 1e-10]))


def waveguide(f, metres):
    """WR-90, whose cutoff is 6.56 GHz."""
    s = make.laplace(f)
    through = np.exp(-metres * np.sqrt((s / make.LIGHT) ** 2 + (np.pi / 0.02286) ** 2 + 1e-10 * s))
    return through[:, None, None] * (1 - np.eye(2))


def miscalibrated(s, seed):
    """With tracking errors of 0.01 dB, and noise 20 dB below them."""
    receivers, sources = 1 + np.random.default_rng(seed).uniform(-1e-3, 1e-3, (2, s.shape[1]))
    return make.noisy(receivers[:, None] * s * sources, 1e-4, seed)


def circuit(f, s, z0=50.0, **given):
    return dc_circuit(Samples(f, s, z0), **given)


def way(found, f):
    return found.explanation.bridge(found.matrix, 1e-4)(np.asarray(f, float))


def paths(found):
    """As they would be stated: "1-2,3-0", and "none" for a blocked part."""
    nets = [[port + 1 for port in net.ports] + [0] * (net.ground is not None) for net in found.nets]
    return ",".join("-".join(map(str, net)) for net in nets if len(net) > 1) or "none"


def leakage(s, *nets, z0=50.0):
    """The largest current in amperes when one of the nets of zero-based ports is at 1 V and the others at 0 V."""
    volts = np.array([np.isin(range(len(s)), net) for net in nets]).T
    root = np.sqrt(z0 * np.ones((len(s), 1)) if np.isscalar(z0) else z0[:, None])
    return abs((np.eye(len(s)) - s) @ (volts / root) / root).max()
