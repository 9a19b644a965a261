"""The Hamiltonian eigenvalues of a high-order model with few ports, without forming the matrix.

They are the zeros of det(I - S(-s)^T S(s)). That is even in s, and with its poles cleared it is a polynomial
p(x) in x = s^2 of degree order x ports. The Ehrlich-Aberth iteration moves all its roots at once,

    x_i  <-  x_i - 1 / (p'(x_i) / p(x_i) - sum over j != i of 1 / (x_i - x_j)),

in quadratic time for each sweep (Ehrlich, "A modified Newton method for polynomials", 1967; Aberth, "Iteration
methods for finding all zeros of a polynomial simultaneously", 1973). p'/p comes straight from the poles and residues,
so nothing is inverted at infinity, and slow roots are as accurate as fast ones.
"""

import numpy as np
from scipy.constants import golden_ratio

from causalfit.core.arrays import Complex, Indices, Real
from causalfit.core.model import Model
from causalfit.passivity import policy


def structured_eigenvalues(
    model: Model,
    level: float,
    start: Complex | None = None,
    tolerance: float = policy.ROOT_PRECISION,
    most_sweeps: int = policy.MOST_ITERATIONS,
) -> Complex:
    """One of each pair +-s in rad/s, from the same in `start` if given. A root may be unsettled: verify them.

    A root stops when its step is below `tolerance` times its distance from the frequency axis.
    """
    unit, pairs = abs(model.poles).max(), model.poles.imag > 0
    poles = np.concatenate([model.poles, model.poles[pairs].conj()]) / unit
    residues = np.concatenate([model.residues, model.residues[pairs].conj()]) / (unit * level)
    constant, sizes = model.constant / level, abs(residues).max(axis=(1, 2))
    with np.errstate(all="ignore"):
        first = (
            _first_guess(poles, residues, constant) if start is None else _apart(start / unit, abs(start.real) / unit)
        )
        roots = first**2
        moving = np.arange(len(roots))
        for _ in range(most_sweeps):
            unsettled = []
            for block in np.array_split(moving, 1 + len(moving) // policy.AT_ONCE):
                s = np.sqrt(roots[block])
                step = 1 / (_log_derivative(s, poles, residues, constant, sizes) - _repulsion(roots, block))
                step[~np.isfinite(step)] = 0  # on a root, or on a pole that cancels one
                roots[block] -= step
                distance = abs(s.real) + policy.ROOT_ROUNDING * abs(s)
                unsettled.append(block[abs(step) > 2 * abs(s) * tolerance * distance])
            moving = np.concatenate(unsettled)
            if not len(moving):
                break
    return np.asarray(unit * np.sqrt(roots))


def _repulsion(roots: Complex, block: Indices) -> Complex:
    """The sum of 1 / (x_i - x_j) over j != i, for each i in `block`. Real arithmetic is several times as fast."""
    real, imaginary = (part[block, None] - part for part in (roots.real.copy(), roots.imag.copy()))
    squares = real * real
    squares += imaginary * imaginary
    squares[np.arange(len(block)), block] = np.inf
    np.reciprocal(squares, out=squares)
    return np.asarray(np.einsum("ij,ij->i", real, squares) - 1j * np.einsum("ij,ij->i", imaginary, squares))


def _summed(factors: Complex, residues: Complex) -> Complex:
    return np.asarray((factors @ residues.reshape(len(residues), -1)).reshape(-1, *residues.shape[1:]))


def _apart(roots: Complex, reach: Complex) -> Complex:
    """Distinct starts without conjugate symmetry, which the iteration could never break."""
    spiral = np.exp(2j * np.pi * golden_ratio * np.arange(len(roots)))  # whose points never line up
    return np.asarray(roots + spiral * (policy.START_SCATTER * reach + policy.ROOT_ROUNDING**2 * abs(roots)))


def _first_guess(poles: Complex, residues: Complex, constant: Complex) -> Complex:
    """Each pole sheds a root for every port; weak coupling would leave them at these small offsets."""
    mirrored = (constant + _summed(1 / (-poles[:, None] - poles), residues)).swapaxes(1, 2)
    offsets = np.linalg.eigvals(mirrored @ residues)
    widths = -poles.real[:, None]
    offsets /= np.maximum(abs(offsets) / (policy.LARGEST_OFFSET * widths), 1)
    return _apart((poles[:, None] + offsets).ravel(), (abs(offsets) + policy.START_SCATTER**2 * widths).ravel())


def _log_derivative(s: Complex, poles: Complex, residues: Complex, constant: Complex, sizes: Real) -> Complex:
    """p'(x) / p(x) at x = s^2, by Jacobi's formula for the derivative of a determinant; NaN where rounding hides p.

    `sizes` are the largest entries of the residues.
    """
    ports, near = len(constant), np.reciprocal(np.concatenate([s, -s])[:, None] - poles)
    forward, backward = (constant + _summed(near, residues)).reshape(2, -1, ports, ports)
    forward_slope, backward_slope = _summed(near * near, residues).reshape(2, -1, ports, ports)
    backward, backward_slope = backward.swapaxes(1, 2), backward_slope.swapaxes(1, 2)
    rounding = np.finfo(float).eps * (1 + (abs(constant).max() + abs(near) @ sizes).reshape(2, -1).prod(axis=0))
    inverse = np.linalg.inv((1 + 1j * rounding)[:, None, None] * np.eye(ports) - backward @ forward)
    trace = np.einsum("kij,kji->k", inverse, backward @ forward_slope - backward_slope @ forward)
    trace[rounding * abs(inverse).max(axis=(1, 2)) > policy.LOST_IN_ROUNDING] = np.nan
    ahead, behind = near.sum(axis=1).reshape(2, -1)
    return np.asarray((trace + ports * (ahead - behind)) / (2 * s))
