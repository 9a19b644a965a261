"""Bringing a model within a bound at all frequencies, with the least change in its band.

Passivity is one such bound, and the stability of a part with gain is another. Each round looks for the
peaks of the bounded quantity on a grid, adds linear cuts there (see `cuts.py`), and solves for new residues.
When the grid shows no more peaks, or only such as a trace of loss removes (see `blending.py`), a proof
either accepts the model or names frequencies that the grid missed.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple, Protocol

import numpy as np

from causalfit.core.arrays import (
    EPSILON,
    Complex,
    Indices,
    Progress,
    Real,
    chunks,
    largest_singular_values,
    no_progress,
)
from causalfit.core.certificate import PassivityCertificate, StabilityCertificate
from causalfit.core.model import Model
from causalfit.passivity import policy
from causalfit.passivity.assessment import assess
from causalfit.passivity.blending import Blend
from causalfit.passivity.cuts import Cuts
from causalfit.passivity.grid import allpass_phase, phase_grid
from causalfit.passivity.parameterisation import Multipliers, Parameterisation
from causalfit.passivity.splitting import Splitting


@dataclass(frozen=True, eq=False)
class Enforced:
    """A model, what is known of its passivity and, if it has gain, its stability, and each block's coefficients."""

    model: Model
    certificate: PassivityCertificate
    coefficients: Sequence[Real]
    rounds: int
    multipliers: Multipliers
    stability: StabilityCertificate | None = None

    @property
    def sound(self) -> bool:
        """Whether the bound that was enforced is shown to hold."""
        return self.stability.shown if self.stability else self.certificate.passive


class Proof(NamedTuple):
    """Whether a model keeps a bound, its largest `ratio` to it, and where it was seen not to, in rad/s."""

    holds: bool
    ratio: float
    violations: Real


class Tangents(NamedTuple):
    """C cuts Re(left^H S right) <= 1 - margins, with (C, P) vectors, at the frequencies of index `points`."""

    points: Indices
    left: Complex
    right: Complex
    margins: Real
    excess: Real


class Bound(Protocol):
    """A limit on (G, P, P) responses `s` at frequencies `omega`, which are in the parameterisation's unit."""

    activity: str
    corners: Real  # frequencies that the grid must hold

    def ratio(self, omega: Real, s: Complex) -> Real:
        """At most 1 where the limit is kept, and proportional to `s`."""

    def margin(self, parameterisation: Parameterisation, omega: Real, coefficients: Sequence[Real]) -> Real:
        """How far below 1 to aim."""

    def tangents(
        self, parameterisation: Parameterisation, omega: Real, rows: Sequence[Complex], s: Complex, scale: float
    ) -> Tangents:
        """The cuts that `s` breaks, when `scale` times their margins are asked for."""

    def prove(self, model: Model) -> Proof:
        """Test the limit from DC to infinity."""


class _Passivity:
    """No singular value above 1. `certificate` is that of the model last tested."""

    activity, corners = "enforcing passivity", np.empty(0)

    def ratio(self, omega: Real, s: Complex) -> Real:
        return largest_singular_values(s)

    def margin(self, parameterisation: Parameterisation, omega: Real, coefficients: Sequence[Real]) -> Real:
        return parameterisation.margin(parameterisation.rows(omega))

    def tangents(
        self, parameterisation: Parameterisation, omega: Real, rows: Sequence[Complex], s: Complex, scale: float
    ) -> Tangents:
        left, values, right = np.linalg.svd(s)
        margins = parameterisation.margin(rows)
        excess = values - 1 + scale * margins[:, None]
        at, which = np.nonzero(excess > 0)
        return Tangents(at, left[at, :, which], right[at, which].conj(), margins[at], excess[at, which])

    def prove(self, model: Model) -> Proof:
        self.certificate, violations = assess(model, confirm=False)
        return Proof(self.certificate.passive, self.certificate.sigma, violations)


def enforce_passivity(
    parameterisation: Parameterisation, progress: Progress = no_progress, most_rounds: int = policy.MOST_ITERATIONS
) -> Enforced:
    """The nearest model that is proven passive. If none is found, the certificate says so."""
    bound, steps, blocks = _Passivity(), 0, parameterisation.blocks
    if blocks[0].entries.ports > policy.MANY_PORTS and not parameterisation.delay:
        splitting = Splitting(parameterisation)
        proven, steps = _by_splitting(splitting, parameterisation, bound, progress)
        coefficients = splitting.coefficients
        if proven:
            return Enforced(proven, bound.certificate, coefficients, steps, splitting.multipliers)
        blocks = [replace(block, coefficients=values) for block, values in zip(blocks, coefficients, strict=True)]
    parameterisation = replace(parameterisation, blocks=blocks)
    model, coefficients, rounds, multipliers = enforce(parameterisation, bound, progress, most_rounds)
    return Enforced(model, bound.certificate, coefficients, steps + rounds, multipliers)


def _by_splitting(
    splitting: Splitting, parameterisation: Parameterisation, bound: Bound, progress: Progress
) -> tuple[Model | None, int]:
    """A model that is proven passive or else None, and the number of steps."""
    grid, most_steps = _first_grid(parameterisation, bound), policy.MOST_SPLIT_STEPS
    for steps in range(most_steps):
        progress(bound.activity, None)
        if next(splitting.violations(splitting.omega), None) is None:
            omega = np.fromiter(splitting.violations(np.setdiff1d(grid, splitting.omega)), float)
            if not len(omega):
                model = parameterisation.build(splitting.coefficients)
                holds, _, missed = bound.prove(model)
                if holds or not len(missed):
                    return model if holds else None, steps
                omega = missed / parameterisation.unit
            # Beyond the band change is cheap, so a violation that is pressed down in one place rises in the next.
            splitting.watch(np.r_[omega if steps else omega[omega <= 1], grid[grid > 1][::-2]])
        splitting.step()
    return None, most_steps


def enforce(
    parameterisation: Parameterisation, bound: Bound, progress: Progress, most_rounds: int
) -> tuple[Model, Sequence[Real], int, Multipliers]:
    """The model that `bound` tested last, its coefficients, the number of rounds of cuts, and their multipliers.

    This always ends: what is left after `most_rounds` is removed by scaling the whole model down.
    """
    grid = _first_grid(parameterisation, bound)
    rows, cuts = parameterisation.rows(grid), Cuts(parameterisation.blocks)
    fit_step = parameterisation.allowance / policy.MARGIN_SHARE
    coefficients: Sequence[Real] = [block.coefficients for block in parameterisation.blocks]
    blend = Blend(parameterisation if isinstance(bound, _Passivity) else replace(parameterisation, lossy=None))
    closest, least, damping = coefficients, np.inf, 1.0
    for rounds in range(most_rounds):
        progress(bound.activity, None)
        ratio = bound.ratio(grid, parameterisation.response(coefficients, rows))
        if not ratio.max() * EPSILON**0.5 < least:  # the dual has lost its precision
            break
        if (ratio.max() - 1) * policy.DAMPING_GROWTH > least - 1 and rounds > policy.MEMORY:
            damping = policy.DAMPING_GROWTH * min(damping, policy.DAMPING_GROWTH**policy.MEMORY)
        if ratio.max() < least:
            closest, least = coefficients, ratio.max()
        omega = _violations(parameterisation, bound, coefficients, grid, ratio, cuts.margin_scale)
        # It may cost what a margin does, and ever more the longer the cuts take.
        step = parameterisation.allowance * max(rounds / policy.MEMORY**2, 1) ** 2
        if finished := blend(coefficients, np.r_[omega, grid[ratio > 1]], step):
            model = parameterisation.build(finished)
            holds, _, missed = bound.prove(model)
            if holds:
                return model, finished, rounds, cuts.multipliers
            if not len(missed):
                break
            omega = missed[:: 1 + len(missed) // policy.MOST_NEW_CUTS] / parameterisation.unit
            grid = np.union1d(grid, omega)
            rows = parameterisation.rows(grid)
        if not rounds and isinstance(bound, _Passivity):
            _hold_lossless_dc(cuts, parameterisation, grid[1])
        _add_cuts(cuts, parameterisation, bound, coefficients, omega)
        coefficients = cuts.solve(damping, fit_step)
        # Once enforcement has cost more than the fit's error, the margin may cost more too.
        parameterisation = replace(parameterisation, allowance=policy.MARGIN_SHARE * max(fit_step, cuts.typical_step))
    return *_scaled_down(parameterisation, bound, closest), rounds + 1, cuts.multipliers


def _first_grid(parameterisation: Parameterisation, bound: Bound) -> Real:
    grid, _ = phase_grid(parameterisation.poles, policy.GRID_STEP, parameterisation.delay, parameterisation.top)
    if parameterisation.delay:  # so long a grid is worth its memory only where the bound is in question
        first = parameterisation.build([block.coefficients for block in parameterisation.blocks])
        hertz = parameterisation.unit / (2 * np.pi)
        stretches = chunks(grid, first.ports**2 + len(first.poles))
        near = np.concatenate([bound.ratio(part, first.evaluate(part * hertz)) for part in stretches])
        grid = np.r_[grid[(near > policy.WATCHED_SIGMA) | (np.arange(len(grid)) < 2)], np.inf]
    # A lossless DC point leaves no room, and its violations are small and close to it.
    return np.union1d(grid, np.r_[grid[1] / policy.GRID_RATIO ** np.arange(1, 5), bound.corners])


def _violations(
    parameterisation: Parameterisation,
    bound: Bound,
    coefficients: Sequence[Real],
    grid: Real,
    ratio: Real,
    scale: float,
) -> Real:
    """Where to cut: each peak that comes too close to 1, and points along the wider violations."""
    padded = np.r_[-np.inf, ratio, -np.inf]
    is_peak = (ratio > padded[:-2]) & (ratio >= padded[2:])
    peaks = np.flatnonzero(is_peak & (ratio > np.cos(policy.GRID_STEP / 2)))
    omega, height = _refined_peaks(parameterisation, bound, coefficients, grid, ratio, peaks)
    over = np.flatnonzero(ratio > 1)
    stretch = allpass_phase(parameterisation.poles, grid[over], parameterisation.delay) // (np.pi / 2)
    # A wide violation gets two cuts for each degree of freedom that it spans, at the worst points.
    by_height = np.lexsort((-ratio[over], ~is_peak[over]))
    spans = over[by_height[np.unique(stretch[by_height], return_index=True)[1]]]
    too_high = height > 1 - policy.ACCEPTED_MARGIN * scale * bound.margin(parameterisation, omega, coefficients)
    return np.asarray(np.r_[omega[too_high], grid[spans[~is_peak[spans]]]])


def _refined_peaks(
    parameterisation: Parameterisation,
    bound: Bound,
    coefficients: Sequence[Real],
    grid: Real,
    ratio: Real,
    peaks: Indices,
) -> tuple[Real, Real]:
    """Each peak moved to the vertex of the parabola through it and its neighbours, where that is higher."""
    omega, height = grid[peaks], ratio[peaks]
    inner = np.flatnonzero((peaks > 0) & (peaks < len(grid) - 2))
    if len(inner):
        at = peaks[inner]
        left, right = grid[at] - grid[at - 1], grid[at + 1] - grid[at]
        rise, fall = ratio[at] - ratio[at - 1], ratio[at] - ratio[at + 1]
        vertex = grid[at] + (right**2 * rise - left**2 * fall) / (2 * (right * rise + left * fall))
        value = bound.ratio(vertex, parameterisation.response(coefficients, parameterisation.rows(vertex)))
        higher = value > ratio[at]
        omega[inner[higher]], height[inner[higher]] = vertex[higher], value[higher]
    return omega, height


def _add_cuts(
    cuts: Cuts, parameterisation: Parameterisation, bound: Bound, coefficients: Sequence[Real], omega: Real
) -> None:
    rows = parameterisation.rows(omega)
    s = parameterisation.response(coefficients, rows)
    found = bound.tangents(parameterisation, omega, rows, s, cuts.margin_scale)
    worst = np.argsort(-found.excess, kind="stable")[: policy.MOST_NEW_CUTS]
    at = found.points[worst]
    cuts.add(omega[at], [basis[:, at] for basis in rows], found.left[worst], found.right[worst], found.margins[worst])


def _hold_lossless_dc(cuts: Cuts, parameterisation: Parameterisation, near_dc: float) -> None:
    """Keep singular values that are 1 at DC from parting in proportion to frequency, half of them upwards.

    With S = U V^T + s S1 on those vectors, that takes a symmetric U^T S1 V. Cuts at real frequencies would near such
    an equality only slowly, so it is set as two opposite cuts on S(0) + j S1 for each pair of vectors.
    """
    rows = parameterisation.rows(np.array([0, near_dc]))
    at_dc = parameterisation.response([block.coefficients for block in parameterisation.blocks], rows)[0].real
    left, values, right = np.linalg.svd(at_dc)
    first, second = np.nonzero(1 - np.eye(int(np.sum(abs(values - 1) < policy.LOSSLESS))))
    if 0 < len(first) <= policy.MOST_NEW_CUTS:
        slopes = [np.tile(basis[:, :1].real + 1j * basis[:, 1:].imag / np.sqrt(near_dc), len(first)) for basis in rows]
        u, v = ((vectors[first] + 1j * vectors[second]) / np.sqrt(2) for vectors in (left.T, right))
        cuts.add(np.zeros(len(first)), slopes, u, v, np.zeros(len(first)), lasting=True)


def _scaled_down(
    parameterisation: Parameterisation, bound: Bound, coefficients: Sequence[Real]
) -> tuple[Model, Sequence[Real]]:
    """The last resort, which moves DC too."""
    model = parameterisation.build(coefficients)
    proof = bound.prove(model)
    room = policy.LEAST_MARGIN
    while not proof.holds and room < 1:
        room = max(policy.GRID_RATIO * room, policy.ACCEPTED_MARGIN * (proof.ratio - 1))
        coefficients = [values / (max(proof.ratio, 1) + room) for values in coefficients]
        model = parameterisation.build(coefficients)
        proof = bound.prove(model)
    return model, coefficients
