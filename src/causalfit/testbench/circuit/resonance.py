"""Nearly lossless loads that make a model ring where it is least passive, or least stable."""

import math
from dataclasses import dataclass

import numpy as np

from causalfit.core.arrays import Complex, Real, largest_singular_values
from causalfit.core.model import Model
from causalfit.core.probing import gain_at, probe_frequencies
from causalfit.passivity.active.scaling import port_scales, scaled
from causalfit.testbench.circuit.stability import SAFE_LOOP_GAIN
from causalfit.transient.terminations import Termination

GAIN_TOLERANCE = 1e-9  # above what rounding does to a lossless model

_LOSS = 1e-4  # 1 / Q of the loads
_EVEN_POINTS = 1000
_NEARLY_THE_PEAK = 0.8  # of the largest excess of gain: it rings up almost as fast
_PHASE_MARGIN = 0.01  # radians from an open or a short, whose reactance would be infinite or zero


@dataclass(frozen=True)
class Resonance:
    """Loads that close a loop of gain `sigma` at `frequency`, and the port that takes most part in it."""

    frequency: float
    sigma: float
    terminations: tuple[Termination, ...]
    port: int


def tuned_loads(model: Model, low: float, top: float, level: float | None = None) -> Resonance:
    """Tuned to the model's gain at any frequency if it has one, or else to its least loss from `low` to `top`.

    With S v = sigma u at that frequency, reflections of phase arg(v / u) return each wave in step. For an active part
    `level` is its data's `instability`, and gain counts after scaling the ports, and above that level. Where the level
    exceeds 1 no lossless load is safe, so the loads are the resistances that reflect as much as is.
    """

    def response(f: Real) -> Complex:
        s = model.evaluate(f)
        return s if level is None else scaled(s, port_scales(s)) / max(level, 1)

    def gain(f: Real) -> Real:
        return gain_at(model, f) if level is None else largest_singular_values(response(f))

    f = np.union1d(probe_frequencies(model)[1:], np.linspace(low, top, _EVEN_POINTS))
    if level is None:  # A nearly lossless model can hide its gain between any frequencies chosen in advance.
        worst = model.passivity().frequency
        f = np.union1d(f, [worst] if worst else [])
    sigma = gain(f)
    if sigma.max() > 1 + GAIN_TOLERANCE:
        # Gain may reach to DC or to infinity, where no transient can go.
        strong = sigma - 1 >= _NEARLY_THE_PEAK * (sigma.max() - 1)
        best = np.where(strong, abs(np.log(f / top)), np.inf).argmin()
    else:
        best = np.where((f >= low) & (f <= top), sigma, -1).argmax()
    left, _, right = np.linalg.svd(response(f[best])[0])
    # Each load turns the phase of the wave out of its port into that of the wave which caused it.
    phases = np.angle(right[0].conj() * left[:, 0].conj())
    if level is not None and level > 1:
        reflections = np.where(abs(phases) < np.pi / 2, 1, -1) * SAFE_LOOP_GAIN / level
        loads = tuple(map(Termination, (model.z0 * (1 + reflections) / (1 - reflections)).tolist()))
    else:
        loads = tuple(_reactance(phase, z0, 2 * np.pi * f[best]) for phase, z0 in zip(phases, model.z0, strict=True))
    return Resonance(float(f[best]), float(sigma.max()), loads, int(abs(right[0]).argmax()))


def _reactance(phase: float, z0: float, omega: float) -> Termination:
    """The load whose reflection has this phase."""
    ohms = z0 / math.tan(min(max(abs(phase), _PHASE_MARGIN), math.pi - _PHASE_MARGIN) / 2)
    if phase > 0:
        return Termination(_LOSS * min(z0, ohms), inductance=ohms / omega)
    return Termination(max(z0, ohms) / _LOSS, capacitance=1 / (ohms * omega))
