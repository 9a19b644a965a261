"""The least change that satisfies a set of singular-value cuts.

For unit vectors u, v, Re(u^H S v) is at most the largest singular value of S, and is linear in the
residues. So passivity is approached from outside by the quadratic programme in the step y

    minimise |y|^2 + (y - y')^T W (y - y')   subject to   Re(u_c^H S(j w_c; y) v_c) <= 1 - margin_c,

whose cuts c stay valid from round to round (Kelley, "The cutting-plane method for solving convex
programs", 1960). Flat cuts alone let the solution slide along them, far off the round unit ball. As in
sequential quadratic programming, W therefore holds the constraints' curvature: the change of S since the
last step y' at each cut's frequency, weighted by that cut's multiplier.

A cut's gradient is the outer product of its frequency's basis values and its singular vectors, so the
dual problem is formed from small factors whatever the number of ports.
"""

from collections.abc import Sequence

import numpy as np
from scipy.linalg import lapack

from causalfit.core.arrays import TINY, Complex, Mask, Real
from causalfit.passivity import policy
from causalfit.passivity.dual import nonnegative_minimum
from causalfit.passivity.parameterisation import EntryBlock, Multipliers


class _BlockCuts:
    """One block's factors of C cuts, and its present `step` (n', M).

    Cut c has the gradient Re(outer(along[c], across[c])), with `along` (C, n') over the block's directions
    and `across` (C, M) over its entries. `plain` and `conjugate` (C, C) are across across^T and
    conj(across) across^T, and `curvature` (n', n') is W.
    """

    def __init__(self, block: EntryBlock) -> None:
        self.block = block
        size, entries = block.directions.shape[1], len(block.entries.rows)
        self.along, self.across = np.empty((0, size), complex), np.empty((0, entries), complex)
        self.plain, self.conjugate = np.empty((0, 0), complex), np.empty((0, 0), complex)
        self.step = np.zeros((size, entries))
        self.curvature = np.zeros((size, size))

    def add(self, rows: Complex, left: Complex, right: Complex) -> Real:
        """Returns this block's part of each new cut's value before any step."""
        old, across = len(self.along), self.block.entries.gradient(left, right)
        self.along = np.vstack([self.along, rows.T @ self.block.directions])
        values = np.einsum("cm,cm->c", rows.T @ self.block.coefficients, across).real
        across *= self.block.inverse_weights
        self.across = np.vstack([self.across, across])
        plain, conjugate = across @ self.across.T, across.conj() @ self.across.T
        self.plain = np.vstack([np.hstack([self.plain, plain[:, :old].T]), plain])
        self.conjugate = np.vstack([np.hstack([self.conjugate, conjugate[:, :old].conj().T]), conjugate])
        return np.asarray(values)

    def dual(self, regularisation: float = policy.CUT_RIDGE) -> tuple[Real, Real]:
        """This block's part of the cuts' Gram matrix, and of their values at the unconstrained minimum."""
        factor, _ = lapack.dpotrf(self.curvature + np.diag(1 + regularisation * self.curvature.diagonal()))
        self._whitener, _ = lapack.dtrtri(factor)
        self._whitened = whitened = self.along @ self._whitener
        self._centre = self.step - self._whitener @ (self._whitener.T @ self.step)
        gram = ((whitened @ whitened.T) * self.plain + (whitened.conj() @ whitened.T) * self.conjugate).real / 2
        return gram, np.einsum("cm,cm->c", self.along @ self._centre, self.across).real

    def move(self, multipliers: Real, damping: float, decay: float = 1 - 1 / policy.MEMORY) -> Real:
        """Take the step of these multipliers, and return the coefficients."""
        self.step = self._centre - self._whitener @ ((self._whitened.T * multipliers) @ self.across).real
        self.curvature = decay * self.curvature + ((self.along.T * (damping * multipliers)) @ self.along.conj()).real
        return np.asarray(self.block.coefficients + self.block.directions @ self.step * self.block.inverse_weights)

    def keep(self, kept: Mask) -> None:
        self.along, self.across = self.along[kept], self.across[kept]
        self.plain, self.conjugate = self.plain[kept][:, kept], self.conjugate[kept][:, kept]


class Cuts:
    """Cuts on the step away from the blocks' own coefficients.

    `margin_scale` is the share of each cut's margin that is asked for. It is halved while margins, and
    not violations, make most of the step: near a lossless DC point they may be out of reach.
    """

    def __init__(self, blocks: Sequence[EntryBlock]) -> None:
        self.margin_scale = 1.0
        self._parts = [_BlockCuts(block) for block in blocks]
        self._excess, self._margins, self._multipliers, self._idle, self._omega = np.empty((5, 0))
        self._vectors = np.empty((0, 2, blocks[0].entries.ports), complex)

    def __len__(self) -> int:
        return len(self._excess)

    @property
    def typical_step(self) -> float:
        """The RMS coordinate of the step, in the entry that has moved most."""
        return max(float(np.sqrt(np.mean(part.step**2, axis=0).max())) for part in self._parts)

    @property
    def multipliers(self) -> Multipliers:
        active = (self._multipliers > 0) & (self._omega > 0)
        omega, place = np.unique(self._omega[active], return_inverse=True)
        left, right = self._vectors[active].swapaxes(0, 1)
        left = left * self._multipliers[active, None]
        matrices = [left[place == index].T @ right[place == index].conj() for index in range(len(omega))]
        return Multipliers(omega, matrices)

    def add(
        self, omega: Real, rows: Sequence[Complex], left: Complex, right: Complex, margins: Real, lasting: bool = False
    ) -> None:
        """Ask for Re(left^H S right) <= 1 - margin at the frequencies `omega`, where the blocks' bases are `rows`.

        Cuts that stay slack are dropped, unless they are `lasting`.
        """
        self._omega, self._vectors = np.r_[self._omega, omega], np.r_[self._vectors, np.stack([left, right], axis=1)]
        values = sum(part.add(basis, left, right) for part, basis in zip(self._parts, rows, strict=True))
        self._excess, self._margins = np.r_[self._excess, values - 1], np.r_[self._margins, margins]
        self._multipliers = np.r_[self._multipliers, np.zeros(len(margins))]
        self._idle = np.r_[self._idle, np.full(len(margins), -np.inf if lasting else 0)]

    def solve(self, damping: float, fit_step: float, regularisation: float = policy.CUT_RIDGE) -> list[Real]:
        """Each block's coefficients after the least step that meets every cut.

        `damping` multiplies the curvature, and above 1 shortens later steps.
        `fit_step` is the fit's own error, as a typical step.
        """
        gram, excess = np.zeros((len(self), len(self))), self._excess.copy()
        for part in self._parts:
            products, values = part.dual()
            gram += products
            excess += values
        scale = np.sqrt(np.maximum(gram.diagonal(), TINY))
        gram = gram / scale / scale[:, None] + regularisation * np.eye(len(scale))
        spent = sum(np.sum(part.step**2) + part.step.size * fit_step**2 for part in self._parts)
        for _ in range(policy.MOST_ITERATIONS):
            margins = self.margin_scale * self._margins
            multipliers = nonnegative_minimum(gram, (excess + margins) / scale, self._multipliers) / scale
            if multipliers @ margins <= max(spent, multipliers @ (excess + margins)) / 2:
                break
            self.margin_scale /= 2
        coefficients = [part.move(multipliers, damping) for part in self._parts]
        idle = np.where(multipliers > 0, np.minimum(self._idle, 0), self._idle + 1)
        kept = idle < policy.MEMORY
        self._excess, self._margins = self._excess[kept], self._margins[kept]
        self._multipliers, self._idle = multipliers[kept], idle[kept]
        self._omega, self._vectors = self._omega[kept], self._vectors[kept]
        for part in self._parts:
            part.keep(kept)
        return coefficients
