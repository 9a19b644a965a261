"""The matrix entries and step limits of the OSDI device.

Each port has three internal nodes: its incident wave a, its reflected wave b, and q. In a time step
b = G a + history, where G is the constant term plus each residue times its pole's weight for that step.
In AC a simulator lets a device set only imaginary parts at each frequency. So q = j a, and

    b = S(0) a + j Im S(jw) a - j (Re S(jw) - S(0)) q = S(jw) a.
"""

import hashlib
import sys
from functools import cached_property
from itertools import product
from pathlib import PurePath

import numpy as np

from causalfit.core.model import Model, stated
from causalfit.core.probing import gain_at, probe_frequencies
from causalfit.netlist.circuit import Circuit
from causalfit.netlist.elements import GROUND, NODE_CONDUCTANCE
from causalfit.netlist.names import device_names, internal_nodes, osdi_path
from causalfit.version import __version__

# The device never asks for more steps than this in a period of its band's top. The user still may.
_MOST_STEPS_PER_PERIOD = 20
# The share by which convolution may add to the part's own loss, and so lower the Q of any circuit that holds it.
_ADDED_LOSS = 0.05
# Radians in a step. At the default reltol, a wave that turns further than this makes the device shorten the step.
_RESOLVED = 0.2
# Records for each shortest step of the longest delay. Thinned out, they are still half such a step apart.
_RECORDS_PER_STEP = 8
# Enough for steps far finer than the band needs on a short line, at a cost of a few hundred kilobytes.
_FEWEST_RECORDS = 8192
# Half a gigabyte: simulators keep an instance's size in 32 bits.
_MOST_RECORDED_VALUES = 2**26
_DIGEST_DIGITS = 12


class Device:
    """What the device's template sees beside the circuit. Nodes are numbered: the pins, then a, b and q."""

    conductance = NODE_CONDUCTANCE

    def __init__(self, model: Model, circuit: Circuit, name: str) -> None:
        self._model, self._circuit, self._name = model, circuit, name
        self.nodes = [*circuit.pins, *(node for wave in "abq" for node in internal_nodes(wave, model.ports))]

    @cached_property
    def fixed_entries(self) -> list[tuple[int, int, float]]:
        """(row, column, siemens) of the entries that never change: the subcircuit's ports, and the loads of q."""
        number = {node: index for index, node in enumerate(self.nodes)}
        entries = [(number[q], number[q], NODE_CONDUCTANCE) for q in self.nodes[-self._model.ports :]]
        for port in self._circuit.port_blocks:
            for _, plus, minus, control_plus, control_minus, gain in port.sources:
                corners = zip(product((plus, minus), (control_plus, control_minus)), (1, -1, -1, 1), strict=True)
                entries += [
                    (number[i], number[j], sign * float(gain)) for (i, j), sign in corners if GROUND not in (i, j)
                ]
        return entries

    @cached_property
    def couplings(self) -> list[list[int]]:
        """(i, j) of each entry of S that is not zero at all frequencies."""
        used = sum(term.residues.any(axis=0) | (term.constant != 0) for term in self._model.terms)
        return list(np.argwhere(used).tolist())

    @property
    def shortest_bound(self) -> float:
        """The least step, in seconds, that the device may demand; 0 if it has no memory, and demands none."""
        return 1 / (_MOST_STEPS_PER_PERIOD * self._top) if self._top else 0.0

    @cached_property
    def longest_exact_step(self) -> float:
        """The step, in seconds, up to which the states take recursive convolution instead of the simulator's rule.

        Convolution delays every frequency alike, which a long channel needs, but its straight segments lose
        (w h)^2 / 6 of a sine's power at each pass. No rule avoids both faults and stays passive (Dahlquist, "A special
        stability problem for linear multistep methods", 1963), and rules mixed pole by pole are not passive. So it is
        taken while that loss is small beside the part's own, 1 - sigma^2, wherever in the band the step resolves.
        """
        f = probe_frequencies(self._model)
        f = f[(f > 0) & (f <= self._top)]
        angles = np.sqrt(6 * _ADDED_LOSS * np.maximum(1 - gain_at(self._model, f) ** 2, 0)) if len(f) else f
        return float((angles / (2 * np.pi * f))[angles < _RESOLVED].min(initial=sys.float_info.max))

    @property
    def records(self) -> int:
        """The time points that the delay lines can hold. Once they are full, the finest are thinned out."""
        delays = self._circuit.taps.delays
        wanted = _RECORDS_PER_STEP * _MOST_STEPS_PER_PERIOD * self._top * delays.max()
        return int(min(max(wanted, _FEWEST_RECORDS), _MOST_RECORDED_VALUES / len(delays)))

    @cached_property
    def digest(self) -> str:
        """Hexadecimal digits that differ between any two devices that behave differently."""
        taps = self._circuit.taps
        content = hashlib.sha256(repr((__version__, self.nodes, self.fixed_entries, self._top)).encode())
        for table in (taps.ports, taps.delays, taps.constant, taps.poles, taps.residues):
            content.update(table.tobytes())
        return content.hexdigest()[:_DIGEST_DIGITS]

    @property
    def names(self) -> list[str]:
        return device_names(self._name, self.digest)

    def loaded_as(self, library: PurePath) -> str:
        """What `pre_osdi` is given, between single quotes."""
        return osdi_path(library, self.digest)

    @cached_property
    def _top(self) -> float:
        """The top of the band in hertz, or else the fastest pole or delay; 0 for a model with no memory."""
        taps, band = self._circuit.taps, stated(self._model).band
        corners = [*abs(taps.poles) / (2 * np.pi), *1 / taps.delays[taps.delays > 0]]
        return float((band and band[1]) or max(corners)) if corners else 0.0
