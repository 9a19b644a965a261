"""The ways in which enforcement may change a model, and what each change costs."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from causalfit.core.arrays import Complex, Indices, Real
from causalfit.core.entries import Entries
from causalfit.core.model import Model
from causalfit.passivity.policy import LEAST_MARGIN, MOST_MARGIN


class Multipliers(NamedTuple):
    """Lagrange multipliers L (G, P, P) at the frequencies `omega` where a bound is active.

    The enforced model is stationary for |step|^2 / 2 + sum Re trace(L^H S(omega)).
    """

    omega: Real
    matrices: Sequence[Complex]

    @property
    def sizes(self) -> Real:
        return np.array([np.linalg.norm(matrix) for matrix in self.matrices])


@dataclass(frozen=True, eq=False)
class EntryBlock:
    """Entries that share a basis: their responses are `coefficients` (n, M) over `rows(omega)` (n, G).

    A step y (n', M) changes the coefficients by `directions` (n, n') @ y, and adds |y|^2 to the
    fit's squared error. Whatever must not move, such as the DC value, is absent from the directions.
    Each entry's change is also multiplied by `inverse_weights` (M,), so a heavily weighted entry moves less.
    """

    entries: Entries
    rows: Callable[[Real], Complex]
    coefficients: Real
    directions: Real
    inverse_weights: Real | float = 1.0

    def holding(self, rows: Indices) -> EntryBlock:
        """The block with those rows' coefficients fixed."""
        held = np.linalg.qr(self.directions[rows].T)[0]
        directions = self.directions - (self.directions @ held) @ held.T
        directions[rows] = 0
        return replace(self, directions=directions)

    def pinned(self, dc: Real) -> EntryBlock:
        """The nearest block whose entries equal `dc` (M,) at 0 Hz and stay there."""
        at_dc = self.rows(np.zeros(1))[:, 0].real
        normal = at_dc @ self.directions
        shift = self.directions @ normal
        shift /= at_dc @ shift
        coefficients = self.coefficients + np.outer(shift, dc - at_dc @ self.coefficients)
        return replace(self, coefficients=coefficients, directions=self.directions - np.outer(shift, normal))


@dataclass(frozen=True, eq=False)
class Parameterisation:
    """A model as blocks over fixed `poles`, with frequencies in units of `unit` rad/s.

    `build` makes the model from each block's coefficients. `allowance` is the length of step that
    may be spent on a margin below 1. A model with delays is watched up to `top`, and `delay` is its longest.
    `lossy` are the coefficients of a passive model with the same held values, and loss at every other frequency.
    """

    blocks: Sequence[EntryBlock]
    build: Callable[[Sequence[Real]], Model]
    allowance: float
    poles: Complex
    unit: float
    delay: float = 0.0
    top: float = np.inf
    lossy: Sequence[Real] | None = None

    def response(self, coefficients: Sequence[Real], rows: Sequence[Complex]) -> Complex:
        """(G, P, P) matrices, given each block's coefficients and its rows at G frequencies."""
        parts = [
            values.T @ np.ascontiguousarray(basis).view(float) for values, basis in zip(coefficients, rows, strict=True)
        ]
        return self._entries.unpack(np.vstack(parts).view(complex))

    @cached_property
    def _entries(self) -> Entries:
        """Those of all the blocks, in their order."""
        each = [block.entries for block in self.blocks]
        return replace(
            each[0], rows=np.hstack([one.rows for one in each]), columns=np.hstack([one.columns for one in each])
        )

    def rows(self, omega: Real) -> list[Complex]:
        shared = {rows: rows(omega) for rows in {block.rows for block in self.blocks}}
        return [shared[block.rows] for block in self.blocks]

    def margin(self, rows: Sequence[Complex], least: float = LEAST_MARGIN, most: float = MOST_MARGIN) -> Real:
        """How far below 1 to aim at G frequencies: the most that a step of length `allowance` changes S there.

        That is much where change is cheap, as beyond the band, and next to nothing at a held DC value.
        """
        sensitivity = [
            np.linalg.norm(block.directions.T @ basis.real, axis=0)
            for block, basis in zip(self.blocks, rows, strict=True)
        ]
        return np.asarray(np.clip(self.allowance * np.max(sensitivity, axis=0), least, most))
