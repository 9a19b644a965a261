"""Sums with the Cauchy kernel on any grid, by a fast multipole method."""

import math

import numpy as np
from numpy.polynomial.polynomial import polyvander

from causalfit.core.arrays import Indices, Real

_LEAF = 64  # Points in a box of the last level: balances the direct sums against the work on the tree.
_PROXIES = 11  # Between boxes a width apart the error falls by 3 + √8 for each.
_NODES = np.cos(np.pi * (np.arange(_PROXIES) + 0.5) / _PROXIES)
_TO_POLYNOMIAL = np.linalg.inv(np.vander(_NODES, increasing=True))


class CauchySums:
    """u[k] = Σ q[j] / (t[k] - p[j]) over p[j] ≠ t[k], to about 1e-8, for ascending points p and t = p[first::2].

    The points are halved by count into a tree of boxes, numbered as a heap. From afar a box acts like charges at its
    Chebyshev points, and is acted on at them. All that depends on the points alone is done once, here.
    W. Fong and E. Darve, "The black-box fast multipole method", 2009.
    """

    def __init__(self, points: Real, first: int = 0) -> None:
        self._depth = max(math.ceil(math.log2(len(points) / _LEAF)), 0)
        leaves = 1 << self._depth
        size = 2 * math.ceil(len(points) / leaves / 2)
        padding = points[-1] + (points[-1] - points[-2]) * np.arange(1, leaves * size - len(points) + 1)
        members = np.r_[points, padding].reshape(leaves, size)
        low, high = (
            np.concatenate([[0], *(edges.reshape(1 << level, -1)[:, end] for level in range(self._depth + 1))])
            for edges, end in ((members[:, 0], 0), (members[:, -1], -1))
        )
        centres, radii = (low + high)[:, None] / 2, (high - low)[:, None] / 2
        proxies = centres + radii * _NODES
        self._of_members = _lagrange((members - centres[leaves:]) / radii[leaves:])
        self._of_children = _lagrange((proxies[2:].reshape(-1, 2 * _PROXIES) - centres[1:leaves]) / radii[1:leaves])
        self._wanted = slice(first // 2, (len(points) + 1) // 2)
        far, near = _interactions(low, high, self._depth, points[first])
        self._far = _kernels(proxies, proxies, *far)
        self._near = _kernels(members[:, ::2], members, *(near - leaves))
        self.rows = members.size

    def __call__(self, charges: Real) -> Real:
        """(targets, C) sums of (`rows`, C) charges, which are zero beyond the last point."""
        leaves, columns = 1 << self._depth, charges.shape[1]
        charges = charges.reshape(leaves, -1, columns)
        gathered, field = np.empty((2 * leaves, _PROXIES, columns)), np.zeros((2 * leaves, _PROXIES, columns))
        parents = [1 << level for level in range(2, self._depth)]  # The two top levels have no boxes far apart.
        np.matmul(self._of_members.swapaxes(1, 2), charges, out=gathered[leaves:])
        for box in reversed(parents):
            children = gathered[2 * box : 4 * box].reshape(box, -1, columns)
            np.matmul(self._of_children[box - 1 : 2 * box - 1].swapaxes(1, 2), children, out=gathered[box : 2 * box])
        for targets, sources, kernels in self._far:
            field[targets] += kernels @ gathered[sources]
        for box in parents:
            inherited = self._of_children[box - 1 : 2 * box - 1] @ field[box : 2 * box]
            field[2 * box : 4 * box] += inherited.reshape(-1, _PROXIES, columns)
        sums = self._of_members[:, ::2] @ field[leaves:]
        for targets, sources, kernels in self._near:
            sums[targets] += kernels @ charges[sources]
        return np.asarray(sums.reshape(-1, columns)[self._wanted])


def _lagrange(local: Real) -> Real:
    """(B, n, proxies): the Lagrange basis of the Chebyshev points at (B, n) positions within ±1."""
    powers = polyvander(local.ravel(), _PROXIES - 1)
    return np.asarray((powers @ _TO_POLYNOMIAL).reshape(*local.shape, _PROXIES))


def _interactions(low: Real, high: Real, depth: int, start: float) -> tuple[Indices, Indices]:
    """(2, n) target and source boxes: those first found a width apart, and the leaves that never are."""
    near, far = np.ones((2, 1), int), [np.empty((2, 0), int)]
    for level in range(1, depth + 1):
        near = (2 * near[:, :, None] + np.array([[[0, 0, 1, 1]], [[0, 1, 0, 1]]])).reshape(2, -1)
        near = near[:, high[near[0]] >= start]
        gap = low[near.max(axis=0)] - high[near.min(axis=0)]
        apart = (gap >= (high[near] - low[near]).max(axis=0)) & (level > 1)
        far.append(near[:, apart])
        near = near[:, ~apart]
    return np.hstack(far), near


def _kernels(at: Real, of: Real, targets: Indices, sources: Indices) -> list[tuple[Indices, Indices, Real]]:
    """1 / (at - of) for pairs of boxes, grouped by how many boxes apart they are: no group has a target twice."""
    groups = []
    for offset in sorted(set((sources - targets).tolist())):
        boxes = np.sort(targets[sources - targets == offset])
        distances = at[boxes, :, None] - of[boxes + offset, None, :]
        if offset == 0:
            own = np.arange(at.shape[1])
            distances[:, own, 2 * own] = np.inf
        groups.append((boxes, boxes + offset, np.reciprocal(distances, out=distances)))
    return groups
