"""One entry as a sum of delayed partial fractions: its least squares, and the pruning of its terms."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.linalg import lapack

from causalfit.core.arrays import Complex, Indices, Real
from causalfit.fitting.delays import policy
from causalfit.fitting.poles.basis import basis, flat, order_of, row_pairs
from causalfit.fitting.poles.problem import FitProblem
from causalfit.fitting.poles.pruning import eliminate


@dataclass(frozen=True, eq=False)
class DelayedBasis:
    """The pole basis once for each delay, without constants, so that every term dies away at infinity."""

    problem: FitProblem
    poles: Complex
    delays: Real

    def rows(self, omega: Real, kept: Indices | slice = slice(None)) -> Complex:
        """Rows delay by delay, or only those `kept`."""
        size = order_of(self.poles)
        which, row = np.divmod(np.arange(size * len(self.delays))[kept], size)
        shifts = np.exp(-1j * self.delays[:, None] * np.minimum(omega, 1e60))
        return np.asarray(basis(self.poles, omega)[row] * shifts[which])

    @cached_property
    def _system(self) -> tuple[Complex, Real, Real]:
        omega, (weights,) = self.problem.with_penalty(self.poles)
        count = len(self.problem.omega)
        rows = self.rows(omega[:count]) * weights[:count]
        # Each term is regularised by itself: terms that cancel at one frequency add up at the next.
        outside = flat(basis(self.poles, omega[count:])[:-1] * weights[count:])
        gram = flat(rows) @ flat(rows).T + np.kron(np.eye(len(self.delays)), outside @ outside.T)
        gram[np.diag_indices_from(gram)] *= 1 + policy.DELAYED_RIDGE
        return rows, weights[:count], gram

    def directions(self, kept: Indices | slice = slice(None)) -> Real:
        """The inverse of the Cholesky factor of the kept rows' Gram matrix."""
        return np.asarray(lapack.dtrtri(lapack.dpotrf(self._system[2][kept][:, kept])[0])[0])

    def fit(self, data: Complex, kept: Indices | slice = slice(None)) -> tuple[Real, Complex]:
        """Coefficients (n, M) for (M, K) responses, and the residual."""
        rows, weights, gram = self._system
        target = flat(data * weights)
        coefficients = lapack.dposv(gram[kept][:, kept], flat(rows[kept]) @ target.T)[1]
        return coefficients, (target - coefficients.T @ flat(rows[kept])).view(complex) / weights

    def needed_rows(self, coefficients: Real, budget: float) -> Indices:
        """The rows that remain when one response's weighted squared error may rise by `budget`."""
        size = order_of(self.poles)
        groups = np.concatenate([row_pairs(self.poles) + size * term for term in range(len(self.delays))])
        directions = self.directions()
        dropped = eliminate([(directions @ directions.T, coefficients[:, None])], groups, budget)
        return np.setdiff1d(np.arange(len(coefficients)), groups[dropped])
