"""The generalised Hilbert transform with subtractions.

P. Triverio and S. Grivet-Talocia, "On checking causality of bandlimited sampled frequency
responses", PRIME 2006. By partial fractions their reconstruction error is the error of the plain
band-limited transform less its Lagrange interpolant at the subtraction points, so one transform
serves any number of them. With l_q the Lagrange basis of the points x_q, and the band from -1 to 1:

    e(x) = (1/jπ) PV ∫ H(t) / (x - t) dt - H(x),    error(x) = |e(x) - Σ l_q(x) e(x_q)|.

For causal H with |H| <= M outside the band, the error is at most the truncation bound

    M (|Σ l_q(x) ln((1 - x_q)/(1 - x))| + |Σ l_q(x) ln((1 + x_q)/(1 + x))|) / π,

plus what the quadrature adds. Values are (kept samples, E) columns, and errors are on their scale.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from causalfit.causality.checks.evidence import EDGE_MARGIN, TRUNCATION_SHARE, CheckSetup, Evidence
from causalfit.causality.hilbert import edge_distances
from causalfit.causality.sweep import Sweep
from causalfit.core.arrays import Complex, Indices, Real

_MOST_POINTS = 48  # Enough for the finest tolerance that the summation can serve.
_COARSER_COUNTS = (8, 4)
_FEWEST_BELOW = 8  # Fewer samples below the lowest point are an edge margin like any other.
_ROUGH_SAMPLE_COST = 16.0  # A sample whose aliasing is 1/16 of the tolerance is worth moving a whole leeway from.
_GAP_EDGE = 1e3  # Distances from the gap's edge are kept above this fraction of it, so that their logarithms exist.
_LEEWAY = 0.1  # How far a subtraction point may move, as a share of the distance to the next one.


@dataclass(frozen=True, eq=False)
class Subtraction:
    """Subtraction points as indices into the sweep's axis, and their Lagrange basis at its own samples."""

    sweep: Sweep
    points: Indices
    basis: Real

    @classmethod
    def chebyshev(cls, sweep: Sweep, count: int, margin: float = EDGE_MARGIN, avoid: Real | None = None) -> Subtraction:
        """The samples nearest to an even `count` of Chebyshev points, shunning those where `avoid` is high."""
        ideal = -(1 - margin) * np.cos(np.pi * np.arange(count) / (count - 1))
        x, chosen = sweep.own, set()
        lowest = int(x[0] == 0 or not sweep.mirrored)
        for position, leeway in zip(ideal, _LEEWAY * np.gradient(ideal), strict=True):
            if position < 0 and sweep.mirrored:
                continue
            start, stop = x.searchsorted((position - leeway, position + leeway)).tolist()
            near = np.arange(min(max(start - 1, lowest), len(x) - 2), max(min(stop + 1, len(x) - 1), lowest + 1))
            cost = np.abs(x[near] - position) / leeway
            chosen.add(sweep.first + int(near[np.argmin(cost if avoid is None else cost + avoid[near])]))
        if sweep.mirrored:
            chosen |= {len(sweep.x) - 1 - point for point in chosen}
        points = np.array(sorted(chosen))
        return cls(sweep, points, _lagrange_basis(sweep.x[points], x))

    @property
    def rows(self) -> slice:
        """The own samples between the outermost points."""
        return slice(max(self.points[0] - self.sweep.first, 0), self.points[-1] - self.sweep.first + 1)

    def at_points(self, values: Complex) -> Complex:
        """Values at the own samples, picked or mirrored to the subtraction points."""
        mirror = self.points < self.sweep.first
        picked = values[np.where(mirror, len(self.sweep.x) - 1 - self.points, self.points) - self.sweep.first]
        picked[mirror] = picked[mirror].conj()
        return np.asarray(picked)

    def remainder(self, values: Complex) -> Complex:
        """(own samples, E) values less their Lagrange interpolant."""
        return np.asarray(values - (self.basis @ self.at_points(values).view(float)).view(complex))

    def truncation(self, grows: bool = False) -> Real:
        """The most that a response within 1 (or |x|) beyond both ends of the axis adds to the error."""
        weight = self.sweep.x if grows else 1.0
        below, above = edge_distances(self.sweep.x)
        return self._kernel_integral(weight * np.log(below)) + self._kernel_integral(weight * np.log(above))

    def gap_truncation(self) -> Real:
        """The same for the gap around DC, where the response and the curve drawn across it each stay within 1."""
        x, gap = self.sweep.x, self.sweep.gap
        if not gap:
            return np.zeros(len(self.basis))
        return 2 * self._kernel_integral(
            np.log(np.maximum(abs(x + gap), gap / _GAP_EDGE) / np.maximum(abs(x - gap), gap / _GAP_EDGE))
        )

    def _kernel_integral(self, plain: Real) -> Real:
        """The subtracted kernel keeps one sign on an unknown stretch, so ∫|kernel| follows from the plain integral."""
        return np.asarray(np.abs(plain[self.sweep.first :] - self.basis @ plain[self.points]) / np.pi)


class GeneralisedHilbert:
    """The check for one sweep, ready for any number of columns.

    Many subtractions resolve small violations, but absorb smooth ones such as a short advance.
    So two smaller sets are tried too, and what exceeds their own truncation bound counts as well.
    """

    def __init__(self, setup: CheckSetup) -> None:
        self.sweep = setup.sweep
        finest = _finest(setup)
        coarser = [_subtraction(setup, count) for count in _COARSER_COUNTS if count < len(finest.points)]
        self.levels = [finest, *coarser]
        self.rows = rows = finest.rows
        self.truncations = [
            setup.bound * (level.truncation(setup.grows) + level.gap_truncation())[rows, None] for level in self.levels
        ]
        self.aliasing = [
            (setup.aliasing + np.abs(level.basis) @ level.at_points(setup.aliasing))[rows, None]
            for level in self.levels
        ]
        self.covered = setup.covered(rows, setup.bound * finest.gap_truncation()[rows])
        self.below = _lower_check(setup, rows.start)

    def __call__(self, values: Complex) -> list[Evidence]:
        sweep, rows = self.sweep, self.rows
        best, rival = sweep.hilbert.twice(sweep.unfold(values), sweep.logarithmic)
        plain, difference = -1j * best - values, best - rival
        f = sweep.f[rows]
        band = float(f[self.covered][0]), float(f[-1])
        evidence = []
        for level, truncation, aliasing in zip(self.levels, self.truncations, self.aliasing, strict=True):
            # Each set of points carries the error at those points across the band, so each has its own estimate.
            error, discretisation = (np.abs(level.remainder(part)[rows]) for part in (plain, difference))
            evidence.append(Evidence(f, error, truncation + discretisation, aliasing, self.covered, band))
        if self.below:
            lower, *others = self.below(values[self.below.sweep.kept])
            evidence = [_joined(lower, evidence[0]), *evidence[1:], *others]
        return evidence


def _subtraction(setup: CheckSetup, count: int) -> Subtraction:
    return Subtraction.chebyshev(setup.sweep, count, avoid=_ROUGH_SAMPLE_COST * setup.aliasing / setup.tolerance)


def _finest(setup: CheckSetup) -> Subtraction:
    """The fewest points whose truncation bound meets its share of the tolerance, or else the best there are."""
    budget = TRUNCATION_SHARE * setup.tolerance / setup.bound
    most = max(min(_MOST_POINTS, len(setup.sweep.x) // 2), 4)
    # The bound falls by a known factor per point, which saves trying the smallest sets.
    guess = np.log(0.25 / budget) / np.arccosh(1 / (1 - EDGE_MARGIN))
    tried = []
    for count in range(max(min(2 * int(guess / 2), 2 * (most // 4)), 4), most + 1, 2):
        level = _subtraction(setup, count)
        tried.append((level.truncation(setup.grows)[level.rows].max(), level))
        if tried[-1][0] <= budget:
            break
    return min(tried, key=lambda pair: pair[0])[1]


def _lower_check(setup: CheckSetup, uncovered: int) -> GeneralisedHilbert | None:
    """A sweep that starts near DC, but not at it, has octaves below its lowest point: they get a check of their own."""
    f = setup.sweep.f
    if uncovered < _FEWEST_BELOW or f[uncovered] < 2 * f[0]:
        return None
    count = int(np.searchsorted(f, 4 * f[uncovered]))
    if not 4 * _FEWEST_BELOW <= count < len(f):
        return None
    sweep = Sweep.of(f[:count])
    lower = GeneralisedHilbert(replace(setup, sweep=sweep, aliasing=setup.aliasing[sweep.kept]))
    return lower if lower.truncations[0][lower.covered].max() <= setup.tolerance / 2 else None


def _joined(lower: Evidence, upper: Evidence) -> Evidence:
    below = lower.axis < upper.axis[0]
    axis, error, bound, aliasing, covered = (
        np.concatenate([getattr(lower, name)[below], getattr(upper, name)])
        for name in ("axis", "error", "bound", "aliasing", "covered")
    )
    return Evidence(axis, error, bound, aliasing, covered, (float(axis[covered][0]), upper.band[1]))


def _lagrange_basis(nodes: Real, x: Real) -> Real:
    """(len(x), len(nodes)), in the first barycentric form, which is stable outside the nodes too.

    J.-P. Berrut and L. N. Trefethen, "Barycentric Lagrange interpolation", 2004.
    """
    weights = 1 / np.prod(nodes[:, None] - nodes + np.eye(len(nodes)), axis=1)
    distances = x - nodes[:, None]
    distances[distances == 0] = 1e-100
    return np.asarray((np.prod(distances, axis=0) / distances * weights[:, None]).T)
