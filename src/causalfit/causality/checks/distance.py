"""The distance from the data to the nearest causal response that is bounded outside the band.

For causal H and any u in the Hardy space H², ∫ W H u² dω = 0 over the whole axis. Let W be the outer function of size
1 in the band and ε/M outside it. If H is within e + allowance(ω) of the data d in the band, and under M elsewhere,

    |∫_band W d u² dω| <= ∫_band (e + allowance) |u|² dω + ε ∫_outside |u|² dω.

So every u gives a lower bound on e. On a basis the left side is a Hankel form, whose largest eigenvector is the best u,
and the bound is exact where e = ε (Z. Nehari, "On bounded bilinear forms", 1957). Frequencies are in units of the top.
"""

from __future__ import annotations

from itertools import pairwise

import numpy as np
from numpy.polynomial import legendre

from causalfit.causality.interpolation import cubic_values, spline_slopes
from causalfit.core.arrays import TINY, Complex, Real

_LEVEL_RATIO = 3.0  # Between the values of ε that are tried: the bound from the nearest is within a few percent.
_EVEN_SECTIONS = 6  # Pole pairs spread over the band. Finer faults are the dispersion relation's to find.
_SECTION_RATIO = 3.0  # Between the pairs below those, and between the quadrature's panels towards an edge.
_DAMPING = 0.7  # Of a lower pair's frequency, so that it overlaps its neighbours.
_EDGE_SECTIONS = 2  # At each edge, where the phase of W turns ever faster.
_EDGE_PANELS = 9  # The last is 1e-5 of the band wide.
_PANELS_PER_SECTION = 4  # A product of two functions of the basis turns about once in each section.
_PANEL_NODES = 8
_QUADRATURE_ERROR = 1e-4  # Of the bound M: what those panels leave on a response that turns many times in each.
_VALUES_AT_ONCE = 400_000

_GAUSS_POINTS, _GAUSS_WEIGHTS = legendre.leggauss(_PANEL_NODES)
_TO_LAGRANGE = np.linalg.inv(legendre.legvander(_GAUSS_POINTS, _PANEL_NODES - 1))


class Nehari:
    """The test for one sweep, ready for any number of (K, E) columns. Everything below the sweep is outside it."""

    def __init__(self, f: Real, bound: float) -> None:
        self.x, self.bound = f / f[-1], bound
        low, spacing = float(self.x[0]), float(1 - self.x[0]) / _EVEN_SECTIONS
        finest = max(low, 2 * float(self.x[1] - low))
        octaves = finest * _SECTION_RATIO ** np.arange(np.log(spacing / finest) / np.log(_SECTION_RATIO))
        inward = _SECTION_RATIO ** -np.arange(1.0, _EDGE_PANELS + 1)
        cuts = np.r_[
            np.linspace(low, 1, _PANELS_PER_SECTION * _EVEN_SECTIONS + 1),
            np.outer(octaves, _SECTION_RATIO ** np.array([-1 / 2, 0])).ravel(),
            1 - spacing * inward,
            low + min(low, spacing) * inward,
        ]
        self._panels = _Panels(self.x, np.unique(cuts.clip(low, 1)))
        self._poles = _poles(low, spacing, octaves)
        self._basis = _orthonormal_basis(self._poles, 1j * self._panels.nodes)
        self.inside = self._gram(self._panels.weights)

    def __call__(self, values: Complex, allowance: Real, least: float) -> Real:
        """(E,) lower bounds on the largest error, beyond the (K,) `allowance`. One under `least` is given as 0."""
        least = max(least, _QUADRATURE_ERROR * self.bound)
        found, rungs = np.zeros(values.shape[1]), np.where(abs(values).max(axis=0) > least, 0, -1)
        data, allowance = self.at_nodes(values), allowance + _QUADRATURE_ERROR * self.bound
        slack = self._gram(self._panels.moments(np.interp(self._panels.fine, self.x, allowance)))
        while (rungs >= 0).any():
            rung = rungs[rungs >= 0].min()
            level, columns = least * _LEVEL_RATIO**rung, np.flatnonzero(rungs == rung)
            found[columns] = np.maximum(found[columns], self._bounds(data[columns], slack, level))
            nearest = np.round(np.log(np.maximum(found[columns] / least, 1)) / np.log(_LEVEL_RATIO))
            rungs[columns] = np.where(nearest > rung, nearest, -1)
        return found * (found > least)

    def at_nodes(self, values: Complex) -> Complex:
        """(E, N) weights that integrate a smooth function times the spline through each column."""
        values = np.ascontiguousarray(values)
        curve = cubic_values(self.x, values, spline_slopes(self.x, values), self._panels.fine)
        return np.ascontiguousarray(self._panels.moments(curve.view(float)).view(complex).T)

    def forms(self, data: Complex, level: float, basis: Complex | None = None) -> Real:
        """(E, n, n) ∫_band W d u v at ε = `level`, for each two functions of the basis. W has only a phase there."""
        w, low, basis = self._panels.nodes, self.x[0], self._basis if basis is None else basis
        above, below = np.maximum([1 - w, w - low], TINY)  # rounding may put a node on the band's edge
        phase = np.log(self.bound / level) * np.log(above * (w + low) / ((1 + w) * below)) / np.pi
        return np.asarray((basis * (data * np.exp(1j * phase))[:, None]).view(float) @ basis.conj().view(float).T)

    def smooth_shapes(self, steps: float) -> Complex:
        """The (m, K) basis at the samples, without the sections that are narrower than so many of their steps."""
        followed = -self._poles.real > steps * np.interp(self._poles.imag, self.x, np.gradient(self.x))
        return _orthonormal_basis(self._poles[followed | (self._poles.real == self._poles.real.min())], 1j * self.x)

    def _bounds(self, data: Complex, slack: Real, level: float) -> Real:
        """From the u of each column that is best at ε = `level`, scaled so that the right side would be 1 at e = ε."""
        whitening, bounds = np.linalg.inv(np.linalg.cholesky(level * np.eye(len(slack)) + slack)), []
        basis, inside = whitening @ self._basis, whitening @ self.inside @ whitening.T
        for some in np.array_split(data, 1 + len(data) * basis.size // _VALUES_AT_ONCE):
            sizes, vectors = np.linalg.eigh(self.forms(some, level, basis))
            best = vectors[np.arange(len(some)), :, abs(sizes).argmax(axis=1)]
            in_band = np.maximum(((best @ inside) * best).sum(axis=1), np.finfo(float).eps)
            bounds.append(level + (abs(sizes).max(axis=1) - 1) / in_band)
        return np.concatenate(bounds)

    def _gram(self, weights: Real) -> Real:
        return np.asarray((self._basis * weights).view(float) @ self._basis.view(float).T)


class _Panels:
    """Gauss `nodes` between some cuts, at which smooth functions are known, however many samples the data has.

    The `weights` include the mirror image of the band and 1/2π.
    """

    def __init__(self, x: Real, cuts: Real) -> None:
        halves = np.diff(cuts)[:, None] / 2
        self.nodes = (cuts[:-1, None] + halves * (1 + _GAUSS_POINTS)).ravel()
        self.weights = (halves * _GAUSS_WEIGHTS).ravel() / np.pi
        ends = np.unique(np.r_[x, cuts, self.nodes])
        steps = np.diff(ends)[:, None] / 2
        self.fine = (ends[:-1, None] + steps * (1 + np.array([-1, 1]) / np.sqrt(3))).ravel()
        self._starts = 2 * np.searchsorted(ends, cuts)
        panel = np.repeat(np.arange(len(halves)), np.diff(self._starts))
        within = (self.fine - cuts[panel]) / halves[panel, 0] - 1
        self._lagrange = (legendre.legvander(within, _PANEL_NODES - 1) @ _TO_LAGRANGE).T * np.repeat(steps, 2) / np.pi

    def moments(self, fine: Real) -> Real:
        """Weights at the nodes that integrate a smooth function times these values at the `fine` points."""
        return np.concatenate([self._lagrange[:, a:b] @ fine[a:b] for a, b in pairwise(self._starts)])


def _poles(low: float, spacing: float, octaves: Real) -> Complex:
    """Pairs for every scale of the band: its lower octaves, its width, its edges and the whole."""
    near = spacing / (1 + _SECTION_RATIO) ** np.arange(1, _EDGE_SECTIONS + 1)
    poles: Complex = np.r_[
        octaves * (1j * np.sqrt(1 - _DAMPING**2) - _DAMPING),
        1j * (low + spacing * (np.arange(_EVEN_SECTIONS) + 1 / 2)) - spacing,
        1j - near,
        1j * low - near[near < low],
        1j * low - 2 * (1 - low),
    ]
    return poles


def _orthonormal_basis(poles: Complex, s: Complex) -> Complex:
    """Two real functions for each pair, behind the all-passes of the pairs before it (W. H. Kautz, 1954)."""
    poles = poles[:, None]
    quadratic = (s - poles) * (s - poles.conj())
    before = np.cumprod(np.vstack([np.ones(len(s)), quadratic.conj() / quadratic])[:-1], axis=0)
    sections = 2 * np.sqrt(-poles.real) * before / quadratic
    return np.vstack([sections * s, sections * abs(poles)])
