"""Which loads the data of an active part shows to be safe, and whether a model is stable with them."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from causalfit.core.arrays import Complex, Real
from causalfit.core.model import Model
from causalfit.core.samples import Samples
from causalfit.passivity.active.scaling import scaled_gain
from causalfit.transient.terminations import Termination, at_frequencies

SAFE_LOOP_GAIN = 0.9
"""Leaves room for a model's error, and for what the part does between two samples."""

_SHARES = (1.0, 0.8, 0.6, 0.4, 0.2)  # of the mismatch, tried in turn
_LOSS = 1e-9  # keeps an ideal open on an ideal open solvable


def instability(samples: Samples) -> float:
    """The data's largest scaled gain: at most 1 if the part is unconditionally stable throughout its band."""
    return float(scaled_gain(samples.s).max())


def safe_loads(samples: Samples, loads: Sequence[Termination]) -> tuple[tuple[Termination, ...], float] | None:
    """The loads with as large a share of their mismatch as is safe, and that share; None if there is none.

    Any are safe for an unconditionally stable part. Otherwise each eigenvalue λ of S Γ must have |λ| ≤ 1 and
    Re λ ≤ `SAFE_LOOP_GAIN` at each of the data's frequencies, so that none encircles 1 or comes near it. MacFarlane
    and Postlethwaite, "The generalized Nyquist stability criterion and multivariable root loci", International
    Journal of Control, 1977.
    """
    if instability(samples) <= 1:
        return tuple(loads), 1.0
    for share in _SHARES:
        reduced = tuple(_nearer_match(load, z0, share) for load, z0 in zip(loads, samples.z0.tolist(), strict=True))
        if all(_is_safe(samples, linear) for linear in _extremes(reduced)):
            return reduced, share
    return None


def closed_loop_poles(model: Model, loads: Sequence[Termination]) -> Complex:
    """The natural frequencies in rad/s of a model without delays between its loads, with any diodes off and on.

    They are the zeros of det(I - S Γ), found as the eigenvalues of the two state-space systems in a loop.
    """
    return np.concatenate([_loop_poles(model, linear) for linear in _extremes(loads)])


def _extremes(loads: Sequence[Termination]) -> Iterator[Sequence[Termination]]:
    """The linear loads that bound a diode's: as an open, and as a short."""
    yield loads
    if any(load.diode != "none" for load in loads):
        yield [load if load.diode == "none" else Termination(0) for load in loads]


def _nearer_match(load: Termination, z0: float, share: float) -> Termination:
    """The load with a share of its resistance's reflection, and of its reactive elements."""
    if share == 1:
        return load
    reflection = share * (1 if math.isinf(load.resistance) else (load.resistance - z0) / (load.resistance + z0))
    ohms = z0 * (1 + reflection) / (1 - reflection)
    return replace(load, resistance=ohms, inductance=share * load.inductance, capacitance=share * load.capacitance)


def _is_safe(samples: Samples, loads: Sequence[Termination]) -> bool:
    reflections = at_frequencies(loads, samples.z0, samples.f)[0]
    loop_gains = np.linalg.eigvals(samples.s * reflections[:, None, :])
    return bool(abs(loop_gains).max() <= 1 and loop_gains.real.max() <= SAFE_LOOP_GAIN)


def _loop_poles(model: Model, loads: Sequence[Termination]) -> Complex:
    from scipy.linalg import block_diag

    systems = [_reflection_system(load, z0) for load, z0 in zip(loads, model.z0.tolist(), strict=True)]
    a, b, c, d = (block_diag(own, *others) for own, *others in zip(model.state_space(), *systems, strict=True))
    # The loads' outputs are the model's inputs, and the other way round.
    crossing = np.roll(np.eye(2 * model.ports), model.ports, axis=0) * (1 - _LOSS)
    return np.linalg.eigvals(a + b @ np.linalg.solve(np.eye(len(d)) - crossing @ d, crossing @ c))


def _reflection_system(load: Termination, z0: float) -> tuple[Real, Real, Real, Real]:
    """(A, B, C, D) of the load's reflection, in controllable canonical form."""
    denominator, numerator = load.polynomials(z0)[:2]
    degree = int(np.flatnonzero(denominator)[-1])
    denominator, numerator = denominator / denominator[degree], numerator / denominator[degree]
    b, d = np.eye(degree, 1, 1 - degree), numerator[degree]
    a = np.eye(degree, k=1) - b * denominator[:degree]
    return a, b, (numerator - d * denominator)[None, :degree], np.array([[d]])
