"""Recursive convolution with a pole-residue model, at a constant cost per step.

For S(s) = D + Σ R / (s - p), and incident waves a that are linear across each step h,

    x[n] = exp(p h) x[n-1] + c0 a[n-1] + c1 a[n],    b[n] = D a[n] + Σ R x[n],

with c1 = h (exp(p h) - 1 - p h) / (p h)² and c0 = (exp(p h) - 1) / p - c1. Each pole's sampled impulse response
is thus a geometric series from its third sample on, and one state per pole and port sums the past.

Semlyen and Dabuleanu, "Fast and accurate switching transient calculations on transmission lines with ground
return using recursive convolutions", IEEE Trans. Power Apparatus and Systems, 1975.
"""

import math

import numpy as np

from causalfit.core.arrays import Complex, Real
from causalfit.core.model import Model
from causalfit.core.taps import Taps
from causalfit.errors import InputError
from causalfit.transient.convolution import block_length, toeplitz

_SERIES_BELOW = 0.05
_SERIES = [1 / math.factorial(order + 2) for order in reversed(range(8))]


class RecursiveConvolution:
    """A model as a convolution of power waves, at a `step` in seconds.

    It is exact where the incident waves are linear between samples, or with `step_invariant` where they
    hold each sample until the next. Delays need not be multiples of the step, and are exact too.
    """

    def __init__(self, model: Model, step: float, *, step_invariant: bool = False, block: int | None = None) -> None:
        if not (math.isfinite(step) and step > 0):
            raise InputError(f"the time step must be positive, not {step}")
        taps = Taps.of(model)
        length, ports = block or block_length(model.ports), model.ports
        self.step = step
        lags = np.floor(taps.delays / step + 1e-9).astype(int)
        first, second, tails = _sampled(taps, step, np.maximum(taps.delays / step - lags, 0), step_invariant)
        powers = np.exp(np.outer(np.arange(length + 1), taps.poles * step))
        later = (powers[: max(length - 2, 0)] @ tails.reshape(len(tails), first.size)).real.reshape(-1, *first.shape)
        responses = np.concatenate([[first, second], later])[:length]
        self.kernel = np.zeros((length, ports, ports))
        for tap in np.flatnonzero(lags < length):
            self.kernel[lags[tap] :, taps.ports[tap]] += responses[: length - lags[tap], tap]

        self._second, self._tails, self._powers = second, tails, powers
        self._gather = np.ascontiguousarray(powers[length - 1 :: -1].T)
        self._delayed = toeplitz(responses[:, ports:], length)
        self._states = np.zeros((len(taps.poles), ports), complex)
        # Outputs wait in a ring until their time comes; a slot is a time and a port.
        self._ring = np.zeros((lags.max() // length + 3) * length * ports)
        self._slots = (np.arange(length)[:, None] + lags) * ports + taps.ports
        self._last, self._start = np.zeros(ports), 0

    def history(self) -> Real:
        length, ports, _ = self.kernel.shape
        return self._ring[self._start : self._start + length * ports].reshape(length, ports).copy()

    def advance(self, inputs: Real) -> None:
        length, ports, _ = self.kernel.shape
        # A state is the sum of the inputs from two steps back on, each weighted by a power of exp(p h).
        self._states *= self._powers[length, :, None]
        self._states += self._gather @ np.vstack([self._last, inputs[:-1]])
        self._last = inputs[-1].copy()
        now = (self._tails @ self._states[:, :, None])[:, :, 0]
        coming = (self._powers[:length] @ now).real
        coming[0] += self._second @ self._last
        coming[1:] += (self._powers[: length - 1] @ (self._tails @ self._last)).real
        present, self._start = self._start, (self._start + length * ports) % len(self._ring)
        if len(self._delayed):
            self._schedule(present, self._slots[:, ports:], self._delayed @ inputs.ravel())
        self._ring[present : present + length * ports] = 0
        self._schedule(self._start, self._slots, coming)

    def _schedule(self, start: int, slots: Real, values: Real) -> None:
        np.add.at(self._ring, (start + slots.ravel()) % len(self._ring), values.ravel())


def _sampled(taps: Taps, step: float, fractions: Real, step_invariant: bool) -> tuple[Real, Real, Complex]:
    """Each tap's impulse response, read `fractions` of a step late: samples 0 and 1, and each pole's sample 2."""
    poles = taps.poles[:, None]
    residues = taps.residues * np.where(taps.poles.imag, 2, 1)[:, None, None]
    old, new = _weights(poles, step, step, step_invariant)
    partial_old, partial_new = _weights(poles, (1 - fractions) * step, step, step_invariant)
    carried = np.exp(poles * (1 - fractions) * step)
    late = (fractions > 1e-9 if step_invariant else fractions)[:, None]
    first = np.einsum("nw,nwp->wp", partial_new, residues).real + taps.constant * (1.0 - late)
    second = np.einsum("nw,nwp->wp", carried * new + partial_old, residues).real + taps.constant * late
    return first, second, residues * (carried * (np.exp(poles * step) * new + old))[:, :, None]


def _weights(poles: Complex, time: Real | float, step: float, step_invariant: bool) -> tuple[Complex, Complex]:
    """The response of 1 / (s - p), `time` into a step, to the input's samples at the step's start and end.

    For a whole step these are c0 and c1. A series replaces (exp(z) - 1 - z) / z² where that would cancel.
    """
    z = poles * time
    small = abs(z) < _SERIES_BELOW
    large = np.where(small, 1, z)
    ramp = np.where(small, np.polyval(_SERIES, z * small), (np.expm1(large) - large) / large**2)
    held = time * np.where(small, 1 + z * ramp, np.expm1(large) / large)
    new = ramp * (0 if step_invariant else time**2 / step)
    return held - new, new
