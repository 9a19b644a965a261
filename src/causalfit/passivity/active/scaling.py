"""Stability with passive loads, measured as a singular value under the best scaling of the ports.

Loads on separate ports form a diagonal matrix, which commutes with any positive diagonal D. So no
passive loads can make a network oscillate if, at every frequency, some D gives

    largest singular value of D S D^-1 <= 1.

The least such value, the scaled gain, is the upper bound on the structured singular value of Doyle
("Analysis of feedback systems with structured uncertainties", 1982). It is exact up to three ports.
"""

import numpy as np

from causalfit.core.arrays import Complex, Real, largest_singular_values
from causalfit.passivity import policy


def scaled(s: Complex, scales: Real) -> Complex:
    """D S D^-1 for (K, P, P) matrices and the (K, P) diagonals of D."""
    return np.asarray(s * (scales[:, :, None] / scales[:, None, :]))


def scaled_gain(s: Complex) -> Real:
    """The (K,) scaled gain of (K, P, P) matrices: at most 1 where they are unconditionally stable."""
    return largest_singular_values(scaled(s, port_scales(s)))


def stability_factor(s: Complex) -> Real:
    """A (K,) figure that is above 1 where (K, P, P) matrices are unconditionally stable.

    For a two-port it is mu = (1 - |S11|^2) / (|S22 - det(S) conj(S11)| + |S12 S21|), the distance from the
    centre of the Smith chart to the nearest unstable load (Edwards and Sinsky, "A new criterion for linear
    2-port stability using a single geometrically derived parameter", 1992). Otherwise it is 1 / scaled gain.
    """
    if s.shape[1] != 2:
        return np.asarray(1 / np.maximum(scaled_gain(s), policy.WEAKEST_COUPLING))
    s11, s12, s21, s22 = s.reshape(-1, 4).T
    loads = abs(s22 - (s11 * s22 - s12 * s21) * s11.conj()) + abs(s12 * s21)
    return np.asarray((1 - abs(s11) ** 2) / np.maximum(loads, policy.WEAKEST_COUPLING))


def port_scales(
    s: Complex, enough: Real | float = 0.0, floor: float = policy.WEAKEST_COUPLING, sweeps: int = policy.SCALING_SWEEPS
) -> Real:
    """The (K, P) diagonals of D, sought no further where the singular value is already below `enough`.

    Balancing each row's norm against its column's minimises the Frobenius norm (Osborne, "On pre-conditioning
    of matrices", 1960). For a two-port that makes |S12| and |S21| equal, which is the optimum.
    """
    ports = s.shape[1]
    power = (abs(s) ** 2 + floor**2) * (1 - np.eye(ports))
    squares = np.ones(s.shape[:2])
    for port in list(range(1, ports)) if ports <= 2 else list(range(ports)) * sweeps:
        column, row = (power[:, :, port] * squares).sum(axis=1), (power[:, port] / squares).sum(axis=1)
        squares[:, port] = np.sqrt(column / row)
    scales = np.sqrt(squares)
    if ports > 2:
        high = largest_singular_values(scaled(s, scales)) > enough
        scales[high] = _refined(s[high], scales[high], floor, sweeps)
    return np.asarray(scales)


def _refined(s: Complex, scales: Real, floor: float, sweeps: int) -> Real:
    """The same balance for Schatten norms of growing order 2p, which tend to the largest singular value.

    With M = D S D^-1, such a norm is least where (M M^H)^p and (M^H M)^p have equal diagonals.
    """
    best, least = scales.copy(), largest_singular_values(scaled(s, scales))
    for squarings in range(sweeps):
        for _ in range(sweeps):
            m = scaled(s, scales) / (least + floor)[:, None, None]
            sides = np.stack([m @ m.conj().swapaxes(1, 2), m.conj().swapaxes(1, 2) @ m])
            for _ in range(squarings):
                sides = sides @ sides
            rows, columns = (abs(sides) ** 2).sum(axis=3) + floor**2
            scales = scales * (columns / rows) ** (1 / 2 ** (squarings + 4))
        sigma = largest_singular_values(scaled(s, scales))
        best[sigma < least], least = scales[sigma < least], np.minimum(sigma, least)
    return best
