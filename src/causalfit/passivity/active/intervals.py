"""A proof that a model keeps its stability limits at every frequency, sampled or not.

On an interval of width h, each entry of S lies within E = (h^2 / 8) max |S''| of the chord between its ends,
and the poles' distances from the interval bound S''. With the port scaling D fixed, a singular value is convex
along that chord, and the limits are linear along it. So the whole interval keeps a limit if both ends do with

    |D S D^-1| + |D E D^-1|   in place of   |D S D^-1|.

Far above the poles, the summed magnitudes of the terms take the place of E, and the constant that of the chord.
Intervals are halved until each is cleared, or a sample breaks a limit.
"""

import numpy as np

from causalfit.core.arrays import Complex, Mask, Real, chunks, largest_singular_values
from causalfit.core.model import Model, distinct_poles
from causalfit.passivity import policy
from causalfit.passivity.active.limits import StabilityLimits
from causalfit.passivity.active.scaling import port_scales, scaled
from causalfit.passivity.enforcement import Proof
from causalfit.passivity.grid import midpoints, phase_grid
from causalfit.passivity.sampling import term_bounds


def limit_ratio(limits: StabilityLimits, f: Real, s: Complex) -> tuple[Real, Real, Real]:
    """At (G,) frequencies in hertz: the largest ratio of `s` to any limit, its scaled gain, and the (G, P) scales."""
    level = limits.scaled_gain(f)
    scales = port_scales(s, enough=(1 - policy.MOST_MARGIN) * level)
    gain = largest_singular_values(scaled(s, scales))
    return np.maximum(gain / level, (abs(s) / limits.magnitudes(f)).max(axis=(1, 2))), gain, scales


def prove_limits(model: Model, limits: StabilityLimits, most_columns: int = policy.MOST_COLUMNS) -> tuple[Proof, float]:
    """The proof, which fails if it needs over `most_columns` of S, and the largest scaled gain that it met."""
    poles = distinct_poles(model)
    corners = np.union1d(phase_grid(poles, policy.GRID_STEP)[0] / (2 * np.pi), limits.corners)
    pending, spent = np.c_[corners[:-1], corners[1:]], 0
    highest, largest, violations = 0.0, 0.0, np.empty(0)
    while len(pending) and not len(violations) and spent < most_columns:
        unclear = []
        for ends in chunks(pending, 4 * (model.ports**2 + len(poles))):
            s = model.evaluate(np.minimum(ends.ravel(), policy.INFINITE_FREQUENCY))
            s[np.isinf(ends.ravel())] = model.constant
            ratio, gain, scales = limit_ratio(limits, ends.ravel(), s)
            highest, largest = max(highest, float(ratio.max())), max(largest, float(gain.max()))
            violations = np.union1d(violations, ends.ravel()[ratio > 1])
            unclear.append(ends[~_cleared(model, limits, ends, s, scales)])
            spent += len(s) * model.ports
        low, high = np.concatenate(unclear).T
        middle = midpoints(low, high)
        pending = np.r_[np.c_[low, middle], np.c_[middle, high]]
        if np.any((middle <= low) | (middle >= np.minimum(high, policy.INFINITE_FREQUENCY))):
            break
    return Proof(not len(pending) and not len(violations), highest, 2 * np.pi * violations), largest


def _cleared(model: Model, limits: StabilityLimits, ends: Real, s: Complex, scales: Real) -> Mask:
    """Which (I, 2) intervals keep the limits throughout; `s` and `scales` hold each one's two ends in turn."""
    level, magnitudes = limits.scaled_gain(ends.ravel()), limits.magnitudes(ends.ravel())

    def keeps(centre: Complex, radius: Real, scales: Real) -> Mask:
        radius, scales = np.repeat(radius, 2, axis=0), np.repeat(scales, 2, axis=0)
        gain = largest_singular_values(scaled(centre, scales)) + largest_singular_values(scaled(radius, scales))
        within = (gain <= level) & (abs(centre) + radius <= magnitudes).all(axis=(1, 2))
        return np.asarray(within.reshape(-1, 2).all(axis=1))

    size, curvature = term_bounds(model, 2 * np.pi * ends)
    finite = np.isfinite(ends[:, 1])
    width = 2 * np.pi * np.where(finite, ends[:, 1] - ends[:, 0], 0)
    from_chord = curvature * (width**2 / 8)[:, None, None]
    near_chord = finite & (keeps(s, from_chord, scales[::2]) | keeps(s, from_chord, scales[1::2]))
    constant = np.broadcast_to(model.constant, s.shape)
    far_scales = port_scales(model.constant + np.copysign(size, model.constant), enough=np.inf)
    return np.asarray(near_chord | keeps(constant, size, far_scales) | ~finite & keeps(constant, size, scales[1::2]))
