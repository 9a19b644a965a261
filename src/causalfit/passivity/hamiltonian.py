"""The spectral zeros of a model, as eigenvalues of its Hamiltonian pencil.

A singular value of S(s) = C (sI - A)^-1 B + D equals 1 at s = j omega exactly where j omega is a zero of
det(I - S(-s)^T S(s)). Those zeros are the eigenvalues of a Hamiltonian matrix (Boyd, Balakrishnan and Kabamba,
"A bisection method for computing the H-infinity norm of a transfer matrix and related problems", 1989). For a
reciprocal model their squares are the eigenvalues of a matrix of half the size (Gustavsen and Semlyen, "Fast
passivity assessment for S-parameter rational models via a half-size test matrix", 2008).

Both matrices hold an inverse, of I - D^T D or of D +- I, that ruins them where the model is lossless at infinity.
So each is kept as the extended pencil M - x N that it is the Schur complement of, and solved in the variable
1 / (x - x0), with x0 on the positive real axis amid the poles. That also halves the decades that it must resolve.

`verify` checks, on the frequency axis itself, that computed eigenvalues leave no crossing out.
With the model's poles p and N = order x ports eigenvalues z, none of them imaginary, the ratio

    r(omega) = det(level^2 I - S^H S) prod |j omega - p|^(2 ports) / prod |j omega - z|^2

is constant if the z are exact. Whatever they are, it is a rational function whose only poles are the +-z, so the
Bernstein-Szego inequality (see `sampling.py`) bounds it between samples that are even in the all-pass phase of
the z. If the samples of r are nearly constant, r has no zero, and no singular value reaches the level anywhere.
The check needs only values of S, so an ill-conditioned eigenproblem can fail it, but cannot pass it falsely.
"""

import numpy as np
from scipy.constants import golden_ratio

from causalfit.core.arrays import CACHED_VALUES, Complex, Real, chunks
from causalfit.core.model import Model
from causalfit.passivity import policy
from causalfit.passivity.grid import midpoints, pair_factors, phase_grid
from causalfit.passivity.sampling import SigmaSweep


def suits_half_size(model: Model, widest: float = policy.HALF_SIZE_RANGE) -> bool:
    sizes = abs(model.poles)
    return model.reciprocal and bool(sizes.max() < widest * sizes.min())


def dense_eigenvalues(model: Model, level: float) -> Complex:
    """One of each pair +-s in rad/s, order x ports in all. A singular value equals `level` at each imaginary one."""
    sizes = abs(model.poles)
    # No round number, lest a textbook circuit have a zero there.
    unit = golden_ratio * np.sqrt(sizes.min() * sizes.max())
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


def verify(model: Model, eigenvalues: Complex, level: float, step: float = policy.VERIFYING_STEP) -> SigmaSweep:
    """Samples wherever `eigenvalues` (one of each pair +-s, in rad/s) let the model approach or exceed `level`.

    They are `step` radians of phase apart, which must be less than pi.
    """
    zeros = _as_poles(eigenvalues)
    near_axis = abs(eigenvalues.real) < policy.ON_AXIS * abs(eigenvalues)
    crossings = np.unique(np.r_[0, abs(eigenvalues.imag[near_axis])])
    omega = np.union1d(phase_grid(zeros, step)[0], midpoints(crossings, np.r_[crossings[1:], np.inf]))
    stretches = chunks(omega, model.ports**2 + len(zeros), CACHED_VALUES)
    sigma, log_ratio = np.hstack([_sampled(model, zeros, level, part) for part in stretches])
    if not sigma.max() < level:
        return SigmaSweep(omega, sigma, False)
    # r strays from the middle of its samples' range by at most tanh(spread / 2) of it, over cos(step / 2).
    return SigmaSweep(omega, sigma, bool(np.tanh(np.ptp(log_ratio) / 2) < np.cos(step / 2)))


def _as_poles(eigenvalues: Complex) -> Complex:
    """As many values in the left half-plane, closed under conjugation: the real ones, and one of each pair."""
    left = np.where(eigenvalues.real > 0, -eigenvalues, eigenvalues)
    damping = np.maximum(-left.real, policy.ROOT_ROUNDING**2 * abs(left)) + 1 / policy.INFINITE_FREQUENCY
    slope = left.imag / damping
    pairs = min(np.count_nonzero(sign * slope > policy.ON_AXIS) for sign in (1, -1))
    zeros = (1j * left.imag - damping)[np.argsort(slope)]
    return np.asarray(np.r_[-abs(zeros[pairs : len(zeros) - pairs]), zeros[len(zeros) - pairs :]])


def _sampled(model: Model, zeros: Complex, level: float, omega: Real) -> Real:
    """The largest singular value and log r, as (2, G)."""
    omega = np.minimum(omega, policy.INFINITE_FREQUENCY)
    s = model.evaluate(omega / (2 * np.pi))
    squares = np.linalg.eigvalsh(s.conj().swapaxes(1, 2) @ s)
    loss = np.log(np.maximum(level**2 - squares, np.finfo(float).tiny)).sum(axis=1)
    log_ratio = loss + model.ports * _log_product(model.poles, omega) - _log_product(zeros, omega)
    return np.array([np.sqrt(np.maximum(squares[:, -1], 0)), log_ratio])


def _log_product(roots: Complex, omega: Real) -> Real:
    """The sum of log |j omega - root|^2 over the roots and the conjugates of the complex ones."""
    real, imaginary = pair_factors(roots[roots.imag > 0], omega[:, None])
    singles = omega[:, None] ** 2 + roots[roots.imag == 0].real ** 2
    return np.asarray(np.log(real**2 + imaginary**2).sum(axis=1) + np.log(singles).sum(axis=1))
