"""Removing poles that add nothing, and widening those that only a sample or two speak for.

Holding coefficient j at zero and refitting the rest raises the squared error by c_j^2 / (G^-1)_jj, for the Gram matrix
G. B. Hassibi and D. G. Stork, "Second order derivatives for network pruning: optimal brain surgeon", 1993.
"""

from collections.abc import Sequence

import numpy as np
from scipy.linalg import blas

from causalfit.core.arrays import TINY, Indices, Real
from causalfit.fitting import policy
from causalfit.fitting.poles.basis import row_pairs
from causalfit.fitting.poles.least_squares import Trial, solve, solve_weighted

System = tuple[Real, Real]
"""The inverse (n, n) of a Gram matrix, and the (n, R) coefficients that were fitted with it."""


def removal_order(trial: Trial, budget: float, at_least: int = 0) -> list[int]:
    """Poles to drop, cheapest first, while the cost rises by less than `budget` in all."""
    return eliminate(_systems(trial), row_pairs(trial.poles), budget, at_least)


def eliminate(systems: Sequence[System], groups: Indices, budget: float, at_least: int = 0) -> list[int]:
    """Backward elimination of `groups` (N, 2) of rows from all the systems at once. One group always stays."""
    systems = [(np.array(inverse, order="F"), coefficients.copy()) for inverse, coefficients in systems]
    left, removed = np.arange(len(groups)), list[int]()
    while len(left) > 1:
        costs = _removal_costs(systems, groups[left])
        budget -= costs.min()
        if not np.isfinite(budget) or (budget < 0 and len(removed) >= at_least):
            break
        removed.append(int(left[costs.argmin()]))
        left = left[left != removed[-1]]
        for inverse, coefficients in systems:
            for row in np.unique(groups[removed[-1]]):
                column = inverse[:, row].copy()
                if column[row] <= 0:  # rounding has used up the inverse
                    return removed
                coefficients -= np.outer(column / column[row], coefficients[row])
                blas.dger(-1 / column[row], column, column, a=inverse, overwrite_a=True)
    return removed


def widened(trial: Trial, support: float = policy.SUPPORT, reach: int = policy.NOISE_BLOCK // 2) -> Trial:
    """Widen each resonance to a sweep step, unless samples beyond its nearest two show that it is narrower.

    A real resonance has tails. With those two samples left out, losing it still costs `support` times the squared
    error that is typical of the `reach` samples on each side.
    """
    problem, poles = trial.problem, trial.poles
    # The points that lead from DC to the sweep are no samples, so the step before the second sample spans them.
    lowest = problem.omega[problem.first : problem.first + 2]
    spans_gap = (poles.imag < lowest[-1]) & (lowest[0] < policy.NEAR_DC) & (problem.first > 0)
    least = np.maximum(problem.spacing_at(poles.imag), poles.imag * spans_gap) / 2
    doubted = np.flatnonzero((-poles.real < least) & (poles.imag > problem.omega[0]) & (poles.imag < 1))
    if not len(doubted):
        return trial
    above = np.searchsorted(problem.omega, poles.imag[doubted])
    weights = trial.weights.copy()
    weights[:, np.maximum(np.r_[above - 1, above], int(problem.has_dc))] = 0
    blind = solve_weighted(problem, poles, trial.omega, trial.rows, trial.wanted, weights)
    near = np.clip(above[:, None] + np.arange(-reach, reach), problem.first, len(problem.omega) - 1)
    typical = np.mean((abs(trial.residual[:, near]) ** 2).sum(axis=0), axis=1)
    costs = _removal_costs(_systems(blind), row_pairs(poles)[doubted])
    unsupported = doubted[costs < support * typical]
    if not len(unsupported):
        return trial
    poles = poles.copy()
    poles.real[unsupported] = -least[unsupported]
    return solve(problem, poles)


def _systems(trial: Trial) -> list[System]:
    pairs = zip(trial.inverse_factors, trial.problem.sketch.groups, strict=True)
    return [(inverse @ inverse.T, trial.coefficients[:, own]) for inverse, own in pairs]


def _removal_costs(systems: Sequence[System], groups: Indices) -> Real:
    u, v = groups.T
    costs = np.zeros(len(groups))
    for inverse, coefficients in systems:
        diagonal = np.maximum(inverse.diagonal(), TINY)
        coupling = inverse[u, v] / diagonal[u]
        rest = (u != v)[:, None] * (coefficients[v] - coupling[:, None] * coefficients[u])
        remaining = np.maximum(diagonal[v] - coupling * inverse[u, v], np.finfo(float).eps * diagonal[v])
        costs += (coefficients[u] ** 2).sum(axis=1) / diagonal[u] + (rest**2).sum(axis=1) / remaining
    return costs
