"""Adaptive sampling that bounds the largest singular value between its samples.

The Bernstein-Szego inequality for rational functions says that a real one, g, with its poles at the +-p, obeys

    (dg / dt)^2 + g^2 <= max g^2,

where t is the phase of the all-pass with the poles p (Borwein and Erdelyi, "Sharp extensions of Bernstein's
inequality to rational spaces", 1996). So g stays above M cos(t) within t radians of a peak M. A stable response has
poles on one side only: turned back by half the all-pass's phase it is such a function of t / 2, and so its largest
singular value stays above M cos(t / 2). A sample sigma therefore keeps a highest peak above 1 further away than
2 arccos(sigma), its clearance. Intervals are divided until their ends' clearances cover them, or a sample exceeds 1.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.linalg import blas, lapack

from causalfit.core.arrays import EPSILON, Complex, Indices, Mask, Real, chunks, largest_singular_values
from causalfit.core.model import Model, distinct_poles
from causalfit.core.probing import gain_at
from causalfit.passivity import policy
from causalfit.passivity.grid import allpass_phase, midpoints, phase_grid, points_between


@dataclass(frozen=True, eq=False)
class SigmaSweep:
    """The largest singular value `sigma` at angular frequencies `omega`.

    `bounded` says that no frequency, sampled or not, exceeds the level.
    """

    omega: Real
    sigma: Real
    bounded: bool

    def joined(self, other: SigmaSweep) -> SigmaSweep:
        """With the other's samples too, in order of frequency."""
        omega, kept = np.unique(np.concatenate([self.omega, other.omega]), return_index=True)
        return SigmaSweep(omega, np.concatenate([self.sigma, other.sigma])[kept], self.bounded)


def sigma_at(model: Model, omega: Real) -> Real:
    """The largest singular value at angular frequencies, which may include infinity."""
    return gain_at(model, np.minimum(omega, policy.INFINITE_FREQUENCY) / (2 * np.pi))


def scan(model: Model, level: float, most_samples: int, step: float = policy.GRID_STEP) -> SigmaSweep:
    """Sample until the model is shown to stay within `level`, is seen not to, or the samples run out."""
    poles = distinct_poles(model)
    delay = max(term.delay for term in model.terms)
    top, tail_bounded = _start_of_bounded_tail(model, level) if delay else (np.inf, True)
    omega, phase = phase_grid(poles, step, delay, top)
    sigma = sigma_at(model, omega)
    measured, bounded = np.ones(len(omega), bool), False  # elsewhere sigma is an upper bound
    while sigma.max() <= level:
        clearance, widths = 2 * np.arccos(sigma / level), np.diff(phase)
        unclear = np.flatnonzero(widths > clearance[:-1] + clearance[1:])
        if not len(unclear):
            bounded = tail_bounded
            break
        which, shares, hoped = _divided(widths[unclear], clearance[unclear], clearance[unclear + 1])
        after = unclear[which] + 1
        added = points_between(omega[after - 1], omega[after], shares)
        if len(omega) + len(added) > most_samples or np.any((added <= omega[after - 1]) | (added >= omega[after])):
            break
        values, exact = _sigma_or_bound(model, added, level * np.cos(hoped / 2))
        order = np.argsort(np.concatenate([omega, added]), kind="stable")
        pairs = (omega, added), (phase, allpass_phase(poles, added, delay)), (sigma, values), (measured, exact)
        omega, phase, sigma, measured = (np.concatenate(pair)[order] for pair in pairs)
    return SigmaSweep(omega[measured], sigma[measured], bounded)


def _divided(widths: Real, left: Real, right: Real) -> tuple[Indices, Real, Real]:
    """New samples for intervals of these phase widths, if the clearance runs straight from `left` to `right`.

    Returns each sample's interval, its share of the way along it, and the clearance that it is hoped to have.
    """
    covered = np.maximum(policy.HOPED_CLEARANCE * (left + right), widths / policy.MOST_PIECES)
    counts = np.ceil(widths / covered).astype(int) - 1
    which = np.repeat(np.arange(len(widths)), counts)
    shares = (1 + np.arange(len(which)) - (np.cumsum(counts) - counts)[which]) / (counts[which] + 1)
    return which, shares, policy.HOPED_CLEARANCE * (left[which] + shares * (right - left)[which])


def _sigma_or_bound(model: Model, omega: Real, bounds: Real) -> tuple[Real, Mask]:
    """The largest singular values, and which are exact. With many ports, `bounds` stand for those that are lower."""
    if model.ports <= policy.MANY_PORTS:
        return sigma_at(model, omega), np.ones(len(omega), bool)
    sigma, exact, symmetric = bounds.copy(), np.zeros(len(omega), bool), model.reciprocal
    for part in chunks(np.arange(len(omega)), model.ports**2):
        s = model.evaluate(omega[part] / (2 * np.pi))
        exact[part] = [not is_below(matrix, bound, symmetric) for matrix, bound in zip(s, bounds[part], strict=True)]
        sigma[part[exact[part]]] = largest_singular_values(s[exact[part]])
    return sigma, exact


def is_below(s: Complex, bound: float, symmetric: bool) -> bool:
    """Whether bound^2 I - S^H S has a Cholesky factor, which costs a fraction of its least eigenvalue.

    The singular values of a symmetric S are, with both signs, the eigenvalues of [[Re S, Im S], [Im S, -Re S]].
    That real matrix needs no product.
    """
    ports = len(s)
    if symmetric:
        gap, factorise = np.zeros((2 * ports, 2 * ports)), lapack.dpotrf
        gap[:ports, :ports], gap[:ports, ports:], gap[ports:, ports:] = s.real, s.imag, -s.real
        gap = gap.T
    else:
        gap, factorise, bound = blas.zherk(-1.0, s.T, lower=True), lapack.zpotrf, bound**2
    gap[np.diag_indices(len(gap))] += bound
    return bool(factorise(gap, lower=True, clean=False, overwrite_a=True)[1] == 0)


def with_peaks(
    model: Model, sweep: SigmaSweep, count: int = policy.CLIMBED_PEAKS, steps: int = policy.MOST_ITERATIONS
) -> SigmaSweep:
    """The sweep with samples at the top of its `count` highest peaks.

    Each step samples the vertex of the parabola through a peak and its neighbours, and halves the wider side, which
    keeps a lopsided peak from stalling. A peak is left once its neighbours are as good as level with it.
    """
    for _ in range(steps):
        omega, sigma = sweep.omega, sweep.sigma
        at = 1 + np.flatnonzero((sigma[1:-1] > sigma[:-2]) & (sigma[1:-1] >= sigma[2:]))
        at = at[np.argsort(-sigma[at], kind="stable")[:count]]
        rise, fall = sigma[at] - sigma[at - 1], sigma[at] - sigma[at + 1]
        drop = np.maximum(rise, fall)
        level = policy.PEAK_PRECISION * abs(sigma[at] - 1) + 4 * EPSILON
        promising = drop > level
        if not promising.any():
            break
        at, rise, fall = at[promising], rise[promising], fall[promising]
        low, top, high = omega[at - 1], omega[at], omega[at + 1]
        left, right = top - low, np.where(np.isinf(high), midpoints(top, high), high) - top
        vertex = top + (right**2 * rise - left**2 * fall) / (2 * (right * rise + left * fall))
        added = np.concatenate([vertex, np.where(left > right, midpoints(low, top), midpoints(top, high))])
        sweep = sweep.joined(SigmaSweep(added, sigma_at(model, added), False))
    return sweep


def _start_of_bounded_tail(model: Model, level: float) -> tuple[float, bool]:
    """With delays the phase never ends, so find where the terms' summed magnitudes stay within `level`."""
    highest = max(float(abs(term.poles).max(initial=0)) for term in model.terms)
    highest = highest or 2 * np.pi / max(term.delay for term in model.terms)
    tops = highest * np.geomspace(*policy.TAIL_STARTS)
    sizes, _ = term_bounds(model, np.c_[tops, np.full(len(tops), np.inf)])
    within = largest_singular_values(abs(model.constant) + sizes) <= level
    return (float(tops[within.argmax()]), True) if within.any() else (policy.GRID_RATIO * highest, False)


def term_bounds(model: Model, ends: Real) -> tuple[Real, Real]:
    """(I, P, P) bounds on |S - constant| and on |d^2 S / d omega^2| over (I, 2) intervals in rad/s."""
    size, curvature = np.zeros((2, len(ends), model.ports, model.ports))
    for index, term in enumerate(model.terms):
        pairs, delay = term.poles.imag > 0, term.delay
        poles, residues = np.r_[term.poles, term.poles[pairs].conj()], abs(np.r_[term.residues, term.residues[pairs]])
        nearness = 1 / abs(1j * np.clip(poles.imag, ends[:, :1], ends[:, 1:]) - poles)
        size += np.tensordot(nearness, residues, 1) + bool(index) * abs(term.constant)
        curvature += np.tensordot(nearness * (2 * nearness * (nearness + delay) + delay**2), residues, 1)
        curvature += delay**2 * abs(term.constant)
    return size, curvature
