"""Moving the poles: relaxed vector fitting, and Gauss-Newton steps where it fails to descend.

Vector fitting finds a weighting function sigma(s) = x^T rows(s) for which sigma H is again a sum of the rows. The zeros
of sigma are then better poles for H. Eliminating each response's residues leaves a quadratic form in x,

    Q = sum over responses of (F - C^T G^-1 C),

with G the Gram matrix of the rows, F that of H x rows, and C the products between the two.

B. Gustavsen, "Improving the pole relocating properties of vector fitting", 2006; and D. Deschrijver, M. Mrozowski,
T. Dhaene and D. De Zutter, "Macromodeling of multiport systems using a fast implementation of the vector fitting
method", 2008.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence

import numpy as np
from scipy import linalg
from scipy.linalg import blas, lapack

from causalfit.core.arrays import TINY, Complex, Indices, Real
from causalfit.fitting import policy
from causalfit.fitting.poles.basis import flat, inner_products, zeros
from causalfit.fitting.poles.least_squares import Trial, solve, weighted_mean
from causalfit.fitting.poles.problem import FitProblem
from causalfit.fitting.poles.sub_bands import SubBand, sub_bands
from causalfit.passivity.policy import AT_ONCE

_Solver = Callable[[Real, float], Real]
"""(right side, damping) to the solution x of (Q + damping F) x = right side."""


def improve(
    trial: Trial, steps: int = policy.SETTLING_STEPS, enough: float = 0.0, gain: float = policy.SETTLED_GAIN
) -> Trial:
    """Move the poles until the weighted error is `enough` or a step saves less than `gain` of the cost.

    Vector fitting takes long strides but does not minimise, least of all on data that no model fits. The cost never
    rises.
    """
    striding = True
    for _ in range(steps):
        moved = relocate(trial) if striding else trial
        if moved.cost >= trial.cost:
            striding, moved = False, descend(trial)
        trial, previous = moved, trial
        if trial.error <= enough or trial.cost >= (1 - gain) * previous.cost:
            break
    return trial


def relocate(trial: Trial) -> Trial:
    """One step of vector fitting: minimise x^T Q x with the mean of Re sigma over the band held at 1."""
    moved = []
    for band in sub_bands(trial):
        local = band.trial
        mean = (local.rows.real @ local.sampled)[band.rows] / max(np.count_nonzero(local.sampled), 1)
        sigma = _solver(band, local.wanted)(mean, 0.0)
        moved.append(_zeros_of(band, sigma / (sigma @ mean or 1)))
    return solve(trial.problem, admissible(np.concatenate(moved), trial.problem))


def descend(trial: Trial, dampings: Sequence[float] = policy.DAMPINGS) -> Trial:
    """One Levenberg-Marquardt step on the poles, with the residues projected out.

    Dividing the model by 1 + delta changes it by -model x delta, so the step solves vector fitting's system with the
    model in place of the data. L. Kaufman, "A variable projection method for solving separable nonlinear least
    squares problems", 1975.
    """
    steps = [_descent(band) for band in sub_bands(trial)]
    for damping in dampings:
        moved = solve(trial.problem, admissible(np.concatenate([step(damping) for step in steps]), trial.problem))
        if moved.cost < trial.cost:
            return moved
    return trial


def _descent(band: SubBand) -> Callable[[float], Complex]:
    """From a damping to the band's moved poles."""
    local = band.trial
    model = _centred(local, local.response) * local.response_weights
    gradient = (flat(local.rows) @ flat(np.einsum("rk,rk->k", local.misfit, model.conj())))[band.rows]
    solver, level = _solver(band, local.response), local.cost / (np.vdot(model, model).real + TINY)
    constant = band.rows == local.order
    return lambda damping: _zeros_of(band, constant - solver(gradient, damping * level))


def admissible(poles: Complex, problem: FitProblem, outside_damping: float = policy.NARROWEST_POLE) -> Complex:
    """Stable poles, neither further nor sharper than the problem allows."""
    poles = poles / np.maximum(abs(poles) / problem.farthest, 1)
    beyond = np.maximum(poles.imag - 1, problem.omega[0] - poles.imag)
    narrowest = np.where(poles.imag > 0, problem.narrowest, policy.NARROWEST_POLE)
    least = np.maximum(narrowest * problem.spacing_at(poles.imag), outside_damping * beyond * (poles.imag > 0))
    return np.asarray(-np.maximum(abs(poles.real), least) + 1j * poles.imag)


def _zeros_of(band: SubBand, sigma: Real, least_constant: float = policy.FINEST_CHANGE) -> Complex:
    poles = band.trial.poles[band.moved]
    if not np.isfinite(sigma).all():
        return np.asarray(poles)
    sigma[-1] = np.copysign(max(abs(sigma[-1]), least_constant), sigma[-1])
    return zeros(poles, sigma)


def _centred(trial: Trial, responses: Complex) -> Complex:
    return np.asarray(responses - weighted_mean(responses, trial.response_weights)[:, None])


def _solver(band: SubBand, responses: Complex) -> _Solver:
    trial = band.trial
    return (_solver_by_qr if trial.fine else _solver_by_gram)(trial, _centred(trial, responses), band.rows)


def _solver_by_gram(trial: Trial, responses: Complex, rows: Indices, ridge: float = policy.RIDGE) -> _Solver:
    weighted = responses * trial.response_weights**2
    power = np.einsum("rk,rk->k", weighted, responses.conj())
    products = inner_products(trial.poles, trial.rows, np.vstack([power, weighted.conj()]))
    products = products if len(rows) == len(trial.rows) else products[:, rows]
    whole, crosses = products[0][:, rows], products[1:]
    unexplained = whole + np.diag(ridge * whole.diagonal() + TINY)
    for factor, own in zip(trial.factors, trial.problem.sketch.groups, strict=True):
        explained = blas.dtrsm(1.0, factor, crosses[own].reshape(-1, len(factor)).T, trans_a=True, overwrite_b=True)
        for part in explained.T.reshape(-1, len(rows), len(factor)):
            unexplained -= part @ part.T
    scale = 1 / np.sqrt(abs(whole.diagonal()) + TINY)

    def solver(right: Real, damping: float) -> Real:
        system = (unexplained + damping * whole) * scale * scale[:, None]
        return np.asarray(scale * lapack.dgesv(system, right * scale)[2])

    return solver


def _solver_by_qr(trial: Trial, responses: Complex, rows: Indices, ridge: float = policy.FINE_RIDGE) -> _Solver:
    block = min(AT_ONCE, len(rows))
    whole = flat(trial.rows[rows] * np.linalg.norm(responses * trial.response_weights, axis=0))
    factor = np.diag(np.sqrt(ridge * np.einsum("nk,nk->n", whole, whole)) + TINY)
    for weights, own in zip(trial.weights, trial.problem.sketch.groups, strict=True):
        weighted = trial.rows * weights
        orthonormal = linalg.qr(flat(weighted).T, mode="economic", check_finite=False)[0]
        for response in responses[own]:
            product = flat(weighted[rows] * response)
            product -= (product @ orthonormal) @ orthonormal.T
            factor, *_ = lapack.dtpqrt(0, block, factor, product.T, overwrite_b=True)

    def solver(right: Real, damping: float) -> Real:
        damped = lapack.dtpqrt(0, block, factor, np.sqrt(damping) * whole.T)[0] if damping else factor
        return np.asarray(lapack.dpotrs(damped, right)[0])

    return solver
