"""A check, on the frequency axis itself, that computed Hamiltonian eigenvalues leave no crossing out.

With the model's poles p and N = order x ports eigenvalues z, none of them imaginary, the ratio

    r(omega) = det(level^2 I - S^H S) prod |j omega - p|^(2 ports) / prod |j omega - z|^2

is constant if the z are exact. Whatever they are, it is a rational function whose only poles are the +-z, so the
Bernstein-Szego inequality (see `../sampling.py`) bounds it between samples that are even in the all-pass phase of
the z. If the samples of r are nearly constant, r has no zero, and no singular value reaches the level anywhere.
The check needs only values of S, so an ill-conditioned eigenproblem can fail it, but cannot pass it falsely.
"""

import numpy as np

from causalfit.core.arrays import CACHED_VALUES, Complex, Real, chunks
from causalfit.core.model import Model
from causalfit.passivity import policy
from causalfit.passivity.grid import midpoints, pair_factors, phase_grid
from causalfit.passivity.sampling import SigmaSweep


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
