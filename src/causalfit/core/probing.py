"""Where a model is worth looking at: the frequencies that show all it does."""

import numpy as np

from causalfit.core.arrays import CHUNK_VALUES, Real, chunks, largest_singular_values
from causalfit.core.model import Model, distinct_poles

_PER_DECADE = 12
_ACROSS_RESONANCE = np.array([-1.5, -0.5, 0, 0.5, 1.5])


def probe_frequencies(model: Model) -> Real:
    """DC, a logarithmic sweep two decades past the poles and delays each way, and points across each resonance."""
    poles = distinct_poles(model) / (2 * np.pi)
    corners = [*abs(poles), *(1 / term.delay for term in model.delayed if term.delay)] or [1e9]
    low, high = min(corners) / 100, max(corners) * 100
    sweep = np.geomspace(low, high, int(_PER_DECADE * np.log10(high / low)))
    resonances = poles.imag[:, None] + poles.real[:, None] * _ACROSS_RESONANCE
    return np.unique(np.concatenate([[0], sweep, abs(resonances).ravel()]))


def gain_at(model: Model, f: Real) -> Real:
    """The largest singular value at frequencies in hertz, taken a stretch at a time to bound memory."""
    stretches = chunks(f, model.ports**2 + len(model.poles), 4 * CHUNK_VALUES)
    return np.concatenate([largest_singular_values(model.evaluate(stretch)) for stretch in stretches])
