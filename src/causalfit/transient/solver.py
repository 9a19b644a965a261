"""A convolution of power waves as a circuit, between terminations."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from causalfit.core.arrays import Real
from causalfit.errors import InputError
from causalfit.transient.convolution import toeplitz
from causalfit.transient.diodes import Diodes
from causalfit.transient.direct import DirectConvolution
from causalfit.transient.recursive import RecursiveConvolution
from causalfit.transient.terminations import Termination, at_steps

_MEMORY = 2  # samples that a termination's difference equation looks back


@dataclass(frozen=True, eq=False)
class Response:
    """Port voltages and the currents into the ports, each (steps, P)."""

    voltages: Real
    currents: Real


def simulate(
    network: RecursiveConvolution | DirectConvolution,
    z0: Real,
    terminations: Sequence[Termination],
    voltages: Real,
    currents: Real | None = None,
) -> Response:
    """Step from rest, with the terminations' source `voltages` and `currents` given at every step as (steps, P).

    The network gives b = H a + history and the terminations A a = B b + sources, so each block of steps solves
    (A - B H) a = B history + sources with one inverse. Then v = √z0 (a + b) in volts and i = (a - b) / √z0 in
    amperes: Kurokawa, "Power waves and the scattering matrix", IEEE Trans. Microwave Theory and Techniques, 1965.

    An unstable circuit ends in infinities or NaN, not in an error.
    """
    length, ports, _ = network.kernel.shape
    steps, root = len(voltages), np.sqrt(z0)
    on_a, on_b, on_voltage, on_current = at_steps(terminations, z0, network.step)
    scattering = toeplitz(network.kernel, length)
    try:
        closed = np.linalg.inv(_per_port(on_a, length) - _per_port(on_b, length) @ scattering)
    except np.linalg.LinAlgError as error:
        raise InputError("the circuit has no unique solution: an ideal short or open meets another") from error

    a, b, forcing, clamped = np.zeros((4, _MEMORY + -(-steps // length) * length, ports))
    for weights, source in ((on_voltage, voltages), (on_current, currents)):
        if source is not None:
            forcing[_MEMORY : _MEMORY + steps] += _filtered(weights, np.vstack([np.zeros((_MEMORY, ports)), source]))
    diodes = Diodes(terminations)
    stacked = (np.arange(length)[:, None] * ports + np.array(diodes.ports, int)).ravel()
    injected = closed @ _per_port(on_current, length)[:, stacked]
    impedance = (np.tile(root, length)[:, None] * (injected + scattering @ injected))[stacked]

    with np.errstate(over="ignore", invalid="ignore"):
        for start in range(_MEMORY, len(a), length):
            now, recent = slice(start, start + length), slice(start - _MEMORY, start + length)
            b[now] = network.history()
            known = forcing[now] + _filtered(on_b, b[recent]) - _filtered(on_a, a[recent])
            if diodes.ports:
                known += _filtered(on_current, clamped[recent])
            incident = closed @ known.ravel()
            if diodes.ports:
                unclamped = root * ((incident + scattering @ incident).reshape(length, ports) + b[now])
                flow = clamped[now, diodes.ports] = diodes.currents(unclamped[:, diodes.ports], impedance)
                incident += injected @ flow.ravel()
            a[now] = incident.reshape(length, ports)
            b[now] += (scattering @ incident).reshape(length, ports)
            network.advance(a[now])
        kept = slice(_MEMORY, _MEMORY + steps)
        return Response((a + b)[kept] * root, (a - b)[kept] / root)


def _per_port(weights: Real, length: int) -> Real:
    return toeplitz(weights[:, :, None] * np.eye(weights.shape[1]), length)


def _filtered(weights: Real, samples: Real) -> Real:
    return np.asarray(weights[0] * samples[2:] + weights[1] * samples[1:-1] + weights[2] * samples[:-2])
