"""Passivity for many ports, by operator splitting.

A cut removes one singular value at one frequency, and a plane of P ports has about P of them to remove at each.
Clipping a matrix removes them all at once. The alternating direction method of multipliers joins that with the fit:

    Z_g = clip(S_g(y) + U_g),    U_g = S_g(y) + U_g - Z_g,
    y = argmin |y|^2 + sum_g rho_g |S_g(y) - Z_g + U_g|_F^2,

where clip lowers the singular values to 1 - margin. The last line is a small problem for each entry, and all those of
a block share one eigendecomposition. S. Boyd, N. Parikh, E. Chu, B. Peleato and J. Eckstein, "Distributed optimization
and statistical learning via the alternating direction method of multipliers", 2011.
"""

from collections.abc import Iterator, Sequence

import numpy as np
from scipy import linalg

from causalfit.core.arrays import TINY, Complex, Real
from causalfit.passivity import policy
from causalfit.passivity.parameterisation import EntryBlock, Multipliers, Parameterisation
from causalfit.passivity.sampling import is_below


class Splitting:
    """The iteration over some of the parameterisation's frequencies. `coefficients` are each block's latest."""

    def __init__(self, parameterisation: Parameterisation) -> None:
        self.coefficients: Sequence[Real] = [block.coefficients for block in parameterisation.blocks]
        self.omega = np.empty(0)
        self._parameterisation, self._penalty = parameterisation, 1.0  # a step then goes about half way
        self._symmetric = parameterisation.blocks[0].entries.symmetric
        self._clipped: list[Complex] = []
        self._multipliers: list[Complex] = []
        self._penalties = np.empty(0)

    @property
    def multipliers(self) -> Multipliers:
        active = [index for index in range(len(self._penalties)) if self._multipliers[index].any()]
        return Multipliers(self.omega[active], [self._penalties[at] * self._multipliers[at] for at in active])

    def violations(self, omega: Real, share: float = policy.ACCEPTED_MARGIN) -> Iterator[float]:
        """The frequencies where a singular value is within `share` of the margin from 1, each tested when asked for."""
        margins = self._parameterisation.margin(self._parameterisation.rows(omega))
        for point, s, margin in zip(omega, self._responses(omega), margins, strict=True):
            if not is_below(s, 1 - share * margin, self._symmetric):
                yield float(point)

    def watch(self, omega: Real) -> None:
        """Hold these frequencies too from now on."""
        omega = np.setdiff1d(omega, self.omega)
        self.omega = np.r_[self.omega, omega]
        self._clipped += self._responses(omega)
        self._multipliers += [np.zeros((1, 1), complex)] * len(omega)

    def step(self, relaxation: float = policy.OVER_RELAXATION, growth: float = policy.PENALTY_GROWTH) -> None:
        blocks, rows = self._parameterisation.blocks, self._parameterisation.rows(self.omega)
        levels = 1 - self._parameterisation.margin(rows)
        for index, s in enumerate(self._responses(self.omega)):
            moved = relaxation * s + (1 - relaxation) * self._clipped[index] + self._multipliers[index]
            below = is_below(moved, levels[index], self._symmetric)
            surplus = np.zeros((1, 1), complex) if below else _surplus(moved, levels[index])
            self._clipped[index], self._multipliers[index] = moved - surplus, surplus / growth
        self._penalty *= growth
        slopes = [block.directions.T @ basis for block, basis in zip(blocks, rows, strict=True)]
        # Each frequency's penalty is relative to what a change costs there, which spans many decades.
        pairs = zip(blocks, slopes, strict=True)
        reach = np.sum([_spread(block).sum() * (abs(slope) ** 2).sum(axis=0) for block, slope in pairs], axis=0)
        penalties = self._penalty * sum(len(block.entries.rows) for block in blocks) / np.maximum(reach, TINY)
        self._penalties = penalties
        targets = np.array([z - u for z, u in zip(self._clipped, self._multipliers, strict=True)])
        self.coefficients = [
            _nearest(block, basis, slope, penalties, block.entries.pack(targets))
            for block, basis, slope in zip(blocks, rows, slopes, strict=True)
        ]

    def _responses(self, omega: Real) -> Iterator[Complex]:
        for part in np.array_split(omega, 1 + len(omega) // policy.AT_ONCE) if len(omega) else ():
            yield from self._parameterisation.response(self.coefficients, self._parameterisation.rows(part))


def _surplus(s: Complex, level: float) -> Complex:
    """S V diag(1 - level / sigma) V^H over the singular values above `level`, from the eigenvectors V of S^H S."""
    # Single precision takes half the time, and will do while the margin lies in the first half of its digits.
    s = s.astype(np.complex64 if (1 - level) ** 2 > np.finfo(np.float32).eps else complex)
    squares, vectors = linalg.eigh(s.conj().T @ s, driver="evd", check_finite=False)
    over = squares > level**2
    vectors = vectors[:, over]
    return np.asarray((s @ vectors * (1 - level / np.sqrt(squares[over]))) @ vectors.conj().T)


def _spread(block: EntryBlock) -> Real:
    """What a unit step of each entry weighs in the Frobenius norm, where one with a mirror image counts twice."""
    return np.asarray(block.entries.places * block.inverse_weights**2)


def _nearest(block: EntryBlock, rows: Complex, slopes: Complex, penalties: Real, targets: Complex) -> Real:
    """The block's coefficients for (M, G) `targets`, where its basis is `rows` (n, G) and a step moves by `slopes`."""
    weighted = slopes.conj() * penalties
    values, vectors = np.linalg.eigh((weighted @ slopes.T).real)
    pull = (weighted @ targets.T).real - (weighted @ rows.T).real @ block.coefficients
    spread = _spread(block)
    change = vectors @ (vectors.T @ pull * spread / (1 + np.outer(values, spread)))
    return np.asarray(block.coefficients + block.directions @ change)
