"""The spectral zeros of a model, as eigenvalues of its Hamiltonian pencil.

A singular value of S(s) = C (sI - A)^-1 B + D equals 1 at s = j omega exactly where j omega is a zero of
det(I - S(-s)^T S(s)). Those zeros are the eigenvalues of a Hamiltonian matrix (Boyd, Balakrishnan and Kabamba,
"A bisection method for computing the H-infinity norm of a transfer matrix and related problems", 1989). For a
reciprocal model their squares are the eigenvalues of a matrix of half the size (Gustavsen and Semlyen, "Fast
passivity assessment for S-parameter rational models via a half-size test matrix", 2008).

Both matrices hold an inverse, of I - D^T D or of D +- I, that ruins them where the model is lossless at infinity.
So each is kept as the extended pencil M - x N that it is the Schur complement of, and solved in the variable
1 / (x - x0), with x0 on the positive real axis amid the poles. That also halves the decades that it must resolve.
"""

import numpy as np
from scipy.constants import golden_ratio

from causalfit.core.arrays import Complex, Real
from causalfit.core.model import Model
from causalfit.passivity import policy


def suits_half_size(model: Model, widest: float = policy.HALF_SIZE_RANGE) -> bool:
    sizes = abs(model.poles)
    return model.reciprocal and bool(sizes.max() < widest * sizes.min())


def dense_eigenvalues(model: Model, level: float) -> Complex:
    """One of each pair +-s in rad/s, order x ports in all. A singular value equals `level` at each imaginary one."""
    sizes = abs(model.poles)
    unit = golden_ratio * np.sqrt(
        sizes.min() * sizes.max()
    )  # no round number, lest a textbook circuit have a zero there
    a, b, c, d = model.state_space()
    a, c, d = a / unit, c / (unit * level), d / level
    # Inputs and outputs of like size keep the eigenvalues of slow poles accurate.
    balance = np.sqrt(-a.diagonal())
    b, c = b * balance[:, None], c / balance
    states, one, none, side = len(a), np.eye(model.ports), np.zeros_like(a), np.zeros_like(b)
    if suits_half_size(model):
        # x z = (A - B (D - I)^-1 C) w and w = (A - B (D + I)^-1 C) z, with x = s^2.
        pencil = [
            [none, a, b, side],
            [a, -np.eye(states), side, b],
            [side.T, c, d - one, 0 * d],
            [c, side.T, 0 * d, d + one],
        ]
        return np.asarray(unit * np.sqrt(_finite_eigenvalues(np.block(pencil), states)))
    pencil = [[a, none, b, side], [none, -a.T, side, -c.T], [c, side.T, d, -one], [side.T, b.T, -one, d.T]]
    both = unit * _finite_eigenvalues(np.block(pencil), 2 * states)
    # Rounding may put both of an imaginary pair on one side, so a slight turn decides between those.
    return np.asarray(both[np.argsort((both * np.exp(-1j * policy.ROOT_ROUNDING)).real / abs(both))[states:]])


def _finite_eigenvalues(pencil: Real, count: int) -> Complex:
    """The x for which `pencil` less x on its first `count` diagonal entries is singular, with x0 = 1."""
    leading = np.eye(len(pencil), count)
    pencil[:, :count] -= leading
    inverted = np.linalg.eigvals(np.linalg.solve(pencil, leading)[:count]).astype(complex)
    return np.asarray(1 + 1 / np.where(inverted == 0, np.finfo(float).eps, inverted))
