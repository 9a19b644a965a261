"""Where new poles start, and how many the data's delay calls for."""

import numpy as np

from causalfit.core.arrays import TINY, Complex, Indices, Real
from causalfit.fitting import policy
from causalfit.fitting.poles.problem import FitProblem
from causalfit.passivity.grid import allpass_phase


def turning(responses: Complex) -> tuple[Real, float]:
    """The clockwise turns between neighbouring samples of (R, K) responses, and how alike neighbours are.

    The likeness is 1 for a smooth response, and 0 for noise.
    """
    lagged = np.einsum("rk,rk->k", responses[:, :-1], responses[:, 1:].conj())
    energy = np.einsum("rk,rk->", responses, responses.conj()).real
    return np.angle(lagged) / (2 * np.pi), float(abs(lagged.sum()) / max(energy, TINY))


def order_of_delay(residual: Complex, coherent: float = policy.COHERENT) -> int:
    """Two poles for each turn of the residual's phase: none if it is noise, or comes early."""
    turns, coherence = turning(residual)
    return 2 * max(int(turns.sum()), 0) if coherence > coherent else 0


def starting_poles(problem: FitProblem, most: int) -> Complex:
    """A pair for every turn of phase (the delay-bandwidth product), laid where the phase turns."""
    if most == 1:
        return np.array([-1.0 + 0j])
    turns, _ = turning(problem.sketch.data)
    turns[: problem.first] = 0
    pairs = int(np.clip(turns.sum(), 1, most // 2))
    density = np.maximum(np.r_[turns, 0], 0) + pairs / len(problem.omega)
    return _pairs_at(problem.omega, _quantiles(density, pairs), np.empty(0))


def added_poles(poles: Complex, omega: Real, misfit: Complex, order: int) -> Complex:
    """`poles` with up to `order` more, where the weighted (R, K) misfit at `omega` is, in the band or outside it."""
    omega, at = np.unique(omega, return_index=True)
    energy = (misfit.real**2 + misfit.imag**2).sum(axis=0)[at] * (omega > 0) + TINY
    pairs = min(order // 2, len(omega) - 1)
    places = energy.argmax()[None] if pairs == 1 else _quantiles(energy, pairs)
    real = [-max(omega[_quantiles(energy, 1)[0]], omega[1])] * (order % 2)
    return np.concatenate([poles, _pairs_at(omega, places, abs(poles)), real])


def _quantiles(density: Real, count: int) -> Indices:
    """`count` distinct sample indices that share `density` evenly."""
    total, steps = np.cumsum(density), np.arange(count)
    places = np.searchsorted(total, (steps + 1 / 2) * total[-1] / max(count, 1))
    return np.asarray(np.minimum(np.maximum.accumulate(np.maximum(places - steps, 1)), len(density) - count) + steps)


def _pairs_at(omega: Real, indices: Indices, neighbours: Real, width: float = policy.STARTING_WIDTH) -> Complex:
    """Pairs at those points, each damped by `width` of the room between its neighbours, and by half a step at least."""
    centres = np.maximum(omega[indices], omega[1] / 2)
    fence = np.unique(np.concatenate([centres, neighbours, omega[[0, -1]]]))
    at = np.searchsorted(fence, centres)
    room = fence[np.minimum(at + 1, len(fence) - 1)] - fence[np.maximum(at - 1, 0)]
    widths = np.maximum(np.minimum(room * width, centres / 2), np.diff(omega)[np.maximum(indices - 1, 0)] / 2)
    return np.asarray(-widths + 1j * centres)


def sampling_need(omega: Real, poles: Complex, misfit: Complex | None) -> Real:
    """How much of each sample relocation needs: a few for each pole where the poles are, and `spread` more.

    Half of those are spread evenly, and half where the last weighted (R, K) misfit was.
    """
    per_pole, spread = policy.SAMPLES_PER_POLE, policy.SPREAD_SAMPLES
    coarse = np.unique(
        np.r_[omega[:: 1 + len(omega) // (len(poles) + spread // 2)], omega[-1], np.clip(poles.imag, *omega[[0, -1]])]
    )
    phase = np.interp(omega, coarse, allpass_phase(poles, coarse))
    energy = np.ones(len(omega)) if misfit is None else (misfit.real**2 + misfit.imag**2).sum(axis=0) + TINY
    return np.asarray(per_pole * np.gradient(phase) / np.pi + spread * (1 / len(omega) + energy / energy.sum()) / 2)
