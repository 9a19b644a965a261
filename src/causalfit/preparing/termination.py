"""Ending ports in loads, and removing them."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from causalfit.causality.interpolation import cubic_values, spline_slopes
from causalfit.core.arrays import EPSILON, Complex, Real
from causalfit.core.lumped import Lump
from causalfit.core.references import propagated
from causalfit.core.samples import Samples
from causalfit.core.units import frequency_band
from causalfit.errors import InputError
from causalfit.preparing.loads import PortLoad
from causalfit.quality.sampling import assess_sampling

_SAME_FREQUENCY = 1e-6  # Files of one sweep differ by this much in their written frequencies.
_COARSEST_DIGITS = 1e-6  # Values with fewer digits are more likely exact, as an ideal wire's are, than rounded.


def reflections(load: PortLoad, f: Real, z0: Real, read: Callable[[Any], Samples]) -> Complex:
    """(K, N) reflections of a load on N references. Each impedance is a ratio, so that an open is exact."""
    above, below, s = np.zeros(len(f), complex), np.ones(len(f), complex), 2j * np.pi * f
    for word, part in load.parts:
        if isinstance(part, Lump):
            volts, amperes = {"R": (part.value, 1), "L": (s * part.value, 1), "C": (1, s * part.value)}[part.kind]
        else:
            own = read(part)
            reflection = _on_frequencies(own, f, word)
            volts, amperes = own.z0[0] * (1 + reflection), 1 - reflection
        above, below = above * amperes + volts * below, below * amperes
        above[below == 0] = 1
    return np.asarray((above[:, None] - z0 * below[:, None]) / (above[:, None] + z0 * below[:, None]))


def terminated(samples: Samples, loads: Complex) -> Samples:
    """The network whose last N ports end in the (K, N) reflections Γ: S' = S11 + S12 Γ (I - S22 Γ)^-1 S21.

    That holds for wires and at 0 Hz, which have no Z or Y. There I - S22 Γ is singular for a net that floats or a loop
    of shorts. No kept port sees such a mode, so what is singular within the file's digits is left out.
    """
    from scipy.linalg.lapack import zgecon, zgetrf, zgetrs

    count, ended = samples.ports - loads.shape[1], np.eye(loads.shape[1])
    s = np.empty((len(samples.f), count, count), complex)
    digits = None if samples.rounding is None else np.broadcast_to(samples.rounding, samples.s.shape)
    rounding = None if digits is None else np.empty(s.shape)
    for k, (whole, load) in enumerate(zip(samples.s, loads, strict=True)):
        loop, out, into = ended - whole[count:, count:] * load, whole[:count, count:] * load, whole[count:, :count]
        error = 0.0 if digits is None else min(float(np.linalg.norm(digits[k, count:, count:])), _COARSEST_DIGITS)
        error = max(error, len(ended) * EPSILON)
        factors, pivots, _ = zgetrf(loop)
        if zgecon(factors, 1.0)[0] > error:
            sent, seen = zgetrs(factors, pivots, into)[0], zgetrs(factors, pivots, out.T, trans=1)[0].T
        else:
            left, sizes, right = np.linalg.svd(loop)
            inverse = (right[sizes > error].conj().T / sizes[sizes > error]) @ left[:, sizes > error].conj().T
            sent, seen = inverse @ into, out @ inverse
        s[k] = whole[:count, :count] + out @ sent
        if digits is not None and rounding is not None:
            kept = np.eye(count)
            rounding[k] = propagated(np.hstack([kept, seen]), digits[k], np.vstack([kept, load[:, None] * sent]))
    names = samples.port_names[:count]
    return replace(samples, s=s, z0=samples.z0[:count], port_names=names, rounding=rounding, noise=None, absent=None)


def listed(ports: Sequence[int]) -> str:
    """Zero-based ports as "1-4,9"."""
    runs = np.split(np.add(ports, 1), np.flatnonzero(np.diff(ports) != 1) + 1)
    return ",".join(f"{run[0]}-{run[-1]}" if len(run) > 2 else ",".join(map(str, run)) for run in runs)


def _on_frequencies(load: Samples, f: Real, name: str) -> Complex:
    """A one-port's reflection, by a cubic spline between its samples. Nothing is extrapolated."""
    if load.ports != 1:
        raise InputError(f"the load {name} has {load.ports} ports, and must have one; --terminate can end the others")
    if load.f[0] > f[0] * (1 + _SAME_FREQUENCY) or load.f[-1] < f[-1] * (1 - _SAME_FREQUENCY):
        own, needed = frequency_band(load.f[0], load.f[-1]), frequency_band(f[0], f[-1])
        raise InputError(
            f"the load {name} covers {own}, and the data {needed}; --fmin and --fmax narrow a model's band"
        )
    values = load.s[:, 0]
    nearest = np.searchsorted(load.f, f * (1 - _SAME_FREQUENCY)).clip(max=len(load.f) - 1)
    if np.allclose(load.f[nearest], f, rtol=_SAME_FREQUENCY, atol=0):
        return np.asarray(values[nearest, 0])
    if len(load.f) < 3 or assess_sampling(load.f, values).undersampled:
        raise InputError(f"the load {name} has too few frequencies to be read between them; give it the data's own")
    return cubic_values(load.f, values, spline_slopes(load.f, values), f)[:, 0]
