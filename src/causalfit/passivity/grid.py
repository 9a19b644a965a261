"""Frequency grids that are as fine as a model's poles and delays demand.

A sum of partial fractions and delays cannot vary faster than the all-pass that has the same poles
and the longest delay, so even steps in that all-pass's phase sample it evenly.
"""

import numpy as np

from causalfit.core.arrays import CACHED_VALUES, EPSILON, Complex, Real, chunks
from causalfit.passivity import policy


def allpass_phase(poles: Complex, omega: Real, delay: float = 0.0) -> Real:
    """The phase 2 sum arctan((omega - Im p) / -Re p) + delay omega, which rises from 0 at DC by pi for each pole.

    Pairs are given by their upper member, in the unit of `omega`.
    """
    reals, pairs = poles[poles.imag == 0].real, poles[poles.imag > 0]
    phases = []
    column = np.minimum(np.maximum(omega[:, None], 1 / policy.INFINITE_FREQUENCY), policy.INFINITE_FREQUENCY)
    for finite in chunks(column, len(poles), CACHED_VALUES):
        real, imaginary = pair_factors(pairs, finite)
        turns = np.arctan(finite / -reals).sum(axis=1) - np.arctan(real / imaginary).sum(axis=1)
        phases.append(2 * turns + np.pi * len(pairs))
    return np.asarray(np.concatenate(phases) + (delay * omega if delay else 0))


def pair_factors(pairs: Complex, omega: Real) -> tuple[Real, Real]:
    """The real and imaginary parts of (j omega - p) (j omega - conj(p)), as (G, N) for a (G, 1) `omega`."""
    return (pairs.imag - omega) * (pairs.imag + omega) + pairs.real**2, omega * (-2 * pairs.real)


def points_between(low: Real, high: Real, shares: Real | float) -> Real:
    """These shares of the way along intervals: in ratio unless one starts at DC, and finite where it never ends."""
    high = np.where(np.isinf(high), policy.GRID_RATIO**2 * low, high)
    starts = np.where(low > 0, low, 1)
    return np.asarray(np.where(low > 0, low + low * np.expm1(shares * np.log1p((high - low) / starts)), shares * high))


def midpoints(low: Real, high: Real) -> Real:
    return points_between(low, high, 0.5)


def phase_grid(poles: Complex, step: float, delay: float = 0.0, top: float = np.inf) -> tuple[Real, Real]:
    """Angular frequencies from 0 to `top`, at most `step` radians of phase apart, and their phases."""
    seeds = np.concatenate([poles.imag, abs(poles[poles.imag < -poles.real]), [0, top]])
    omega = np.unique(seeds[seeds <= top])
    phase = allpass_phase(poles, omega, delay)
    while len(wide := np.flatnonzero((np.diff(phase) > step) & (np.diff(omega) > 4 * EPSILON * omega[:-1]))):
        added = midpoints(omega[wide], omega[wide + 1])
        order = np.argsort(omega := np.concatenate([omega, added]), kind="stable")
        omega, phase = omega[order], np.concatenate([phase, allpass_phase(poles, added, delay)])[order]
    return omega, phase
