"""A network's impedance as a ratio of polynomials, its resonances, and the pole-residue model of it in series."""

import numpy as np
from numpy.polynomial import polynomial

from causalfit.core.arrays import EPSILON, Complex, Real
from causalfit.core.lumped import Lump, Lumped
from causalfit.core.model import Model

_POLISHING = 5  # steps of Weierstrass's iteration: the coefficients lose the digits that part close resonances
# A network is lossless wherever its pins move together, and rounding must not make that a gain. This leaks a gmin.
_KEPT = 1 - 1e-10


def ratio(network: Lumped, omega: float) -> tuple[Real, Real]:
    """The numerator and the denominator in s / omega, lowest power first. No coefficient comes from a subtraction."""
    if isinstance(network, Lump):
        size = network.value * omega
        above, below = {"R": ([network.value], [1.0]), "L": ([0, size], [1.0]), "C": ([1.0], [0, size])}[network.kind]
        return np.array(above), np.array(below)
    order, common = 1 if network.series else -1, np.ones(1)
    total: Real = np.zeros(1)
    for own, its_common in (ratio(part, omega)[::order] for part in network.parts):
        shorter, total = sorted((np.convolve(total, its_common), np.convolve(own, common)), key=len)
        total[: len(shorter)] += shorter
        total, common = total / its_common.max(), np.convolve(common, its_common / its_common.max())
    return (total, common) if network.series else (common, total)


def resonances(network: Lumped, omega: float) -> Complex:
    """The poles and zeros of the impedance that ring, in rad/s. `omega` lies among them."""
    roots = np.concatenate([np.roots(part[::-1]) for part in ratio(network, omega)]).astype(complex)
    return np.asarray(omega * roots[roots.imag > abs(roots.real)])


def series_model(network: Lumped, z0: float, omega: float) -> Model:
    """The part between two ports: S11 = Z / (Z + 2 z0), and S21 = 1 - S11."""
    above, below = map(polynomial.polytrim, ratio(network, omega))
    whole = polynomial.polyadd(above, 2 * z0 * below)
    poles = np.roots(whole[::-1]).astype(complex)
    real, kept = poles.imag == 0, poles.imag >= 0
    for _ in range(_POLISHING):
        # At the poles, and at s = omega, which gives the leading coefficient.
        volts, amperes = _ratio_at(network, omega * np.append(poles, 1), omega)
        total = volts + 2 * z0 * amperes
        slopes = np.prod(poles[:, None] - poles + np.eye(len(poles)), axis=1) * total[-1] / np.prod(1 - poles)
        residues, poles = volts[:-1] / slopes, poles - total[:-1] / slopes
    poles, residues = np.where(real, poles.real, poles), np.where(real, residues.real, residues)[kept]
    poles = np.minimum(poles.real, -EPSILON * abs(poles))[kept] + 1j * poles.imag[kept]
    pattern, constant = np.array([[1.0, -1], [-1, 1]]), above[-1] / whole[-1] * (len(above) == len(whole))
    residues, constant = omega * residues[:, None, None] * pattern, 1 - np.eye(2) + constant * pattern
    return Model(omega * poles, _KEPT * residues, _KEPT * constant, np.full(2, z0), network=network)


def _ratio_at(network: Lumped, s: Complex, omega: float) -> tuple[Complex, Complex]:
    """The values of `ratio`'s polynomials, up to one factor, without expanding them."""
    if isinstance(network, Lump):
        above, below = ratio(network, omega)
        scale = max(above.max(), below.max())
        return polynomial.polyval(s / omega, above / scale), polynomial.polyval(s / omega, below / scale)
    order, total, common = 1 if network.series else -1, np.zeros_like(s), np.ones_like(s)
    for own, its_common in (_ratio_at(part, s, omega)[::order] for part in network.parts):
        total, common = total * its_common + own * common, common * its_common
    return (total, common) if network.series else (common, total)
