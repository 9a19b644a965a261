"""Residues over fixed poles."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import linalg
from scipy.linalg import lapack

from causalfit.core.arrays import Complex, Mask, Real
from causalfit.fitting import policy
from causalfit.fitting.poles.basis import arranged, basis, combine, flat, inner_products, order_of
from causalfit.fitting.poles.problem import FitProblem
from causalfit.passivity.policy import AT_ONCE


@dataclass(frozen=True, eq=False)
class Trial:
    """The least-squares fit of a problem's sketch over one set of poles.

    `omega`, `rows` (n, K'), `wanted` (R, K') and `weights` (G, K') cover the samples and then the penalty's points.
    factors[g] is upper triangular, and factor^T factor is the Gram matrix of the rows under class g's weights.
    A `fine` trial was solved by QR factorisation.
    """

    problem: FitProblem
    poles: Complex
    omega: Real
    rows: Complex
    wanted: Complex
    weights: Real
    factors: tuple[Real, ...]
    coefficients: Real
    fine: bool

    @property
    def order(self) -> int:
        return order_of(self.poles)

    @property
    def sampled(self) -> Mask:
        return self.problem.in_band(self.omega)

    @cached_property
    def response_weights(self) -> Real:
        """The (R, K') weights of each response."""
        return np.repeat(self.weights, [rows.stop - rows.start for rows in self.problem.sketch.groups], axis=0)

    @cached_property
    def response(self) -> Complex:
        return combine(self.coefficients, self.rows)

    @cached_property
    def misfit(self) -> Complex:
        """Wanted less fitted, weighted, the penalty's points included."""
        return np.asarray((self.wanted - self.response) * self.response_weights)

    @property
    def residual(self) -> Complex:
        """The misfit on the problem's own frequencies."""
        return self.misfit[:, : len(self.problem.omega)]

    @cached_property
    def error(self) -> float:
        """The weighted RMS error of a typical entry at the samples."""
        values = flat(self.residual[:, self.problem.first :])
        return float(np.sqrt(np.vdot(values, values) / (self.problem.count * len(self.problem.values))))

    @cached_property
    def cost(self) -> float:
        """What least squares minimises."""
        return float(np.vdot(self.misfit, self.misfit).real)

    @cached_property
    def inverse_factors(self) -> tuple[Real, ...]:
        return tuple(lapack.dtrtri(factor)[0] for factor in self.factors)


def solve(problem: FitProblem, poles: Complex) -> Trial:
    """Minimise |w (wanted - c^T rows)|^2 over the real coefficients c (n, R)."""
    poles = arranged(poles)
    omega, weights = problem.with_penalty(poles)
    share = policy.RIDGE_SHARE if order_of(poles) < policy.HIGH_ORDER else np.inf
    return solve_weighted(problem, poles, omega, basis(poles, omega), problem.wanted(omega), weights, ridge_share=share)


def solve_weighted(
    problem: FitProblem,
    poles: Complex,
    omega: Real,
    rows: Complex,
    wanted: Complex,
    weights: Real,
    ridge: float = policy.RIDGE,
    ridge_share: float = np.inf,
    ranges: tuple[float, float] = policy.NORMAL_EQUATIONS_RANGES,
) -> Trial:
    """By normal equations, or else by QR.

    QR takes over where the responses over their allowance exceed the range for a low or a high order, and where the
    ridge costs more than `ridge_share` of the squared error, as under weights that span many decades.
    """
    groups, widest = problem.sketch.groups, ranges[ridge_share == np.inf]
    each = np.repeat(weights, [own.stop - own.start for own in groups], axis=0)
    constants = weighted_mean(wanted, each)
    target = (wanted - constants[:, None]) * each
    sampled = target[:, problem.in_band(omega)]
    size = problem.count * len(problem.values)
    fine = bool(np.vdot(sampled, sampled).real > widest**2 * size)
    solved = []
    if not fine:
        grams = inner_products(poles, rows, (weights**2).astype(complex))
        np.einsum("gii->gi", grams)[:] *= 1 + ridge
        right = flat(target * each) @ flat(rows).T
        for gram, own in zip(grams, groups, strict=True):
            ridges = ridge * gram.diagonal()
            factor, failed = lapack.dpotrf(gram.T, overwrite_a=True)
            solved.append((factor, values := lapack.dpotrs(factor, right[own].T)[0]))
            left = np.vdot(target[own], target[own]).real - np.vdot(right[own].T, values)
            fine = fine or bool(failed or ridges @ (values**2).sum(axis=1) > ridge_share * max(size, left))
    if fine:
        solved = [_by_qr(rows * weight, target[own]) for weight, own in zip(weights, groups, strict=True)]
    coefficients = np.hstack([values for _, values in solved])
    coefficients[-1] += constants
    return Trial(
        problem, poles, omega, rows, wanted, weights, tuple(factor for factor, _ in solved), coefficients, fine
    )


def weighted_mean(responses: Complex, weights: Real) -> Real:
    """The best real constant for each response. It has no poles, and taking it out keeps the digits for what does."""
    squares = weights * weights
    return np.asarray((responses.real * squares).sum(axis=-1) / squares.sum(axis=-1))


def entry_coefficients(trial: Trial, values: Complex) -> Real:
    """The (n, M) coefficients of all the entries, fitted to (M, K) `values` under the trial's weights and penalty."""
    problem, count = trial.problem, values.shape[1]
    outside = trial.omega[count:]
    anchored = problem.anchor(outside) if problem.anchor else np.zeros((len(values), len(outside)))
    coefficients = np.empty((len(trial.rows), len(values)))
    for members, weights, inverse in zip(problem.classes.members, trial.weights, trial.inverse_factors, strict=True):
        wanted, squares = np.hstack([values[members], anchored[members]]), weights**2
        constants = wanted.real @ squares / squares.sum()
        wanted -= constants[:, None]
        if trial.fine:
            fitted = _by_qr(trial.rows * weights, wanted * weights)[1]
        else:
            fitted = inverse @ (inverse.T @ (flat(trial.rows) @ flat(wanted * squares).T))
        fitted[-1] += constants
        coefficients[:, members] = fitted
    return coefficients


def _by_qr(rows: Complex, target: Complex, ridge: float = policy.FINE_RIDGE) -> tuple[Real, Real]:
    weighted, size = flat(rows), len(rows)
    damping = np.diag(np.sqrt(ridge * np.einsum("nk,nk->n", weighted, weighted)))
    packed, reflectors, _ = lapack.dgeqrt(min(AT_ONCE, size), np.hstack([weighted, damping]).T, overwrite_a=True)
    padded = np.hstack([flat(target), np.zeros((len(target), size))]).T
    projected, _ = lapack.dgemqrt(packed, reflectors, padded, trans="T", overwrite_c=True)
    factor = np.triu(packed[:size])
    return factor, linalg.solve_triangular(factor, projected[:size], check_finite=False)
