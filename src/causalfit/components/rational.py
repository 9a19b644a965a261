"""A network's impedance as a ratio of polynomials, its resonances, and the pole-residue model of it in series."""

import numpy as np
from numpy.polynomial import polynomial

from causalfit.core.arrays import EPSILON, Complex, Real
from causalfit.core.lumped import Lump, Lumped
from causalfit.core.model import Model

_POLISHING = 3  # Newton's steps: the eigenvalues of a companion matrix are only as exact as the largest.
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
    slope, poles = polynomial.polyder(whole), np.roots(whole[::-1]).astype(complex)
    for _ in range(_POLISHING):
        poles = poles - polynomial.polyval(poles, whole) / polynomial.polyval(poles, slope)
    # As a product over the poles that were found, the residues of a close pair make up for each other's rounding.
    others = np.prod(poles[:, None] - poles + np.eye(len(poles)), axis=1)
    residues, kept = polynomial.polyval(poles, above) / (whole[-1] * others), poles.imag >= 0
    residues = np.where(poles.imag, residues, residues.real)[kept]
    poles = np.minimum(poles.real, -EPSILON * abs(poles))[kept] + 1j * poles.imag[kept]
    pattern, constant = np.array([[1.0, -1], [-1, 1]]), above[-1] / whole[-1] * (len(above) == len(whole))
    residues, constant = omega * residues[:, None, None] * pattern, 1 - np.eye(2) + constant * pattern
    return Model(omega * poles, _KEPT * residues, _KEPT * constant, np.full(2, z0), network=network)
