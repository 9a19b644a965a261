"""The one circuit description behind every netlist format.

A port is its reference conductance beside a current source that launches the reflected wave. Each wave,
delayed sum and state is the voltage of a node that adds up the currents of controlled sources.
Conductances are sources controlled by their own voltage, because a resistor would add thermal noise
that the device does not have.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from itertools import chain, count, pairwise, repeat
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from causalfit.core.arrays import Complex, Real
from causalfit.core.lumped import Lump, Lumped
from causalfit.core.model import Model
from causalfit.core.taps import Taps
from causalfit.core.units import engineering
from causalfit.errors import InputError
from causalfit.netlist.banks import Banks
from causalfit.netlist.elements import (
    GROUND,
    NODE_CONDUCTANCE,
    Branch,
    ControlledSource,
    Line,
    Section,
    Shunt,
    Transfer,
    Value,
)
from causalfit.netlist.modes import PoleStates, realise
from causalfit.netlist.names import PREFIX, internal_nodes, pin_names
from causalfit.netlist.noise import NoiseGains, filter_states, thermal_noise
from causalfit.netlist.options import NetlistOptions

# Ohms to ground where a simulator wants a resistor. A pin leaks as much as the usual gmin does; an internal node's
# conductance changes by a part in 1e13, which not even a blocked port's DC balance notices.
_PIN_PATH, _NODE_PATH = 1e12, 1e15


class Port(NamedTuple):
    pin: str
    reference: str
    z0: float


class Wiring:
    """Makes numbered sources, lazily: a large model has millions."""

    def __init__(self) -> None:
        self._numbers = count(1)

    def source(self, plus: str, minus: str, control_plus: str, control_minus: str, gain: Value) -> ControlledSource:
        return (
            next(self._numbers),
            plus,
            minus,
            control_plus,
            control_minus,
            gain if isinstance(gain, str) else float(gain),
        )

    def loads(self, nodes: Sequence[str], leaders: Sequence[str] = (), scales: ArrayLike = 1) -> list[ControlledSource]:
        """The conductance that turns the currents into each node into its voltage, and adds its leader's, if any."""
        siemens = np.broadcast_to(NODE_CONDUCTANCE * np.asarray(scales), len(nodes))
        triples = zip(nodes, chain(leaders, repeat(GROUND)), siemens, strict=False)
        return [self.source(node, GROUND, node, leader, load) for node, leader, load in triples]

    def sums(self, targets: Sequence[str], gains: Real, controls: Sequence[str]) -> Iterator[ControlledSource]:
        """Add `gains` times the controls' voltages to the targets'. A zero gain makes no element."""
        # SPICE stores entries in the order of the elements, and factors by columns. This order suits its cache.
        columns, rows = np.nonzero(gains.T)
        into, read = np.array(targets, object)[rows], np.array(controls, object)[columns]
        values = (NODE_CONDUCTANCE * gains[rows, columns]).tolist()
        numbered = zip(values, self._numbers, strict=False)
        return ((n, GROUND, t, c, GROUND, g) for (g, n), t, c in zip(numbered, into, read, strict=True))

    def resonators(
        self,
        pole: complex,
        real: Sequence[str],
        imaginary: Sequence[str],
        leaders: Sequence[str],
        scales: ArrayLike = 1,
    ) -> Section:
        """Nodes whose voltages obey x' = pole x + |Re pole| (what is added to them); a real pole has no `imaginary`.

        Every current into a node is multiplied by its one of `scales`, which leaves the voltages as they are.
        """
        nodes = [*real, *imaginary]
        siemens = np.broadcast_to(NODE_CONDUCTANCE * np.asarray(scales), len(nodes))
        turns = siemens * pole.imag / -pole.real
        sources = self.loads(nodes, leaders, scales)
        title = f"{'Pole pair' if imaginary else 'Real pole'} at {engineering(abs(pole) / (2 * np.pi), 'Hz')}"
        for x, y, from_y, from_x in zip(real, imaginary, turns, turns[len(real) :], strict=False):
            sources += [self.source(x, GROUND, y, GROUND, from_y), self.source(GROUND, y, x, GROUND, from_x)]
        return Section(title, nodes, sources, list(map(Shunt, nodes, (siemens / -pole.real).tolist())))


def _lumped_block(network: Lumped, *pins: str) -> Section:
    nodes: list[str] = []
    branches: list[Branch] = []

    def place(part: Lumped, plus: str, minus: str) -> None:
        if isinstance(part, Lump):
            branches.append(Branch(part.kind, len(branches) + 1, plus, minus, part.value))
            return
        inner = internal_nodes("n", len(part.parts) - 1, len(nodes) + 1) if part.series else []
        nodes.extend(inner)
        for each, ends in zip(
            part.parts, pairwise([plus, *inner, minus]) if inner else repeat((plus, minus)), strict=False
        ):
            place(each, *ends)

    place(network, *pins)
    return Section("Positive elements between the two pins", nodes, branches=branches)


class Circuit:
    """What a template sees; docs/formats.md describes each attribute."""

    def __init__(self, model: Model, options: NetlistOptions) -> None:
        # A two-terminal part has its two pins, and no reference.
        options = replace(options, reference="ground") if model.network else options
        pins = pin_names(model.port_names, model.ports)
        shared = GROUND if options.reference == "ground" else f"{PREFIX}ref"
        references = internal_nodes("ref", model.ports) if options.reference == "per-port" else [shared] * model.ports
        self.ports = list(map(Port, pins, references, model.z0.tolist()))
        paired = [node for port in self.ports for node in port[:2]]
        self.pins = {"ground": pins, "shared": [*pins, shared], "per-port": paired}[options.reference]
        self.taps = Taps.of(model)
        self.parameters: dict[str, float] = {}
        self._model, self._noisy = model, options.thermal_noise and model.noise is None
        self.noise_was_read = False  # stays so after a template that has no use for the noise sources
        self._wiring = Wiring()
        # Waves are power waves times the root of this resistance, so they are near the ports' voltages.
        self._level = float(model.z0[0] if np.ptp(model.z0) == 0 else np.exp(np.log(model.z0).mean()))
        self._incident = internal_nodes("a", model.ports)
        self._sums = internal_nodes("b", model.ports) + internal_nodes("d", len(self.taps.ports) - model.ports)
        self._noise_nodes = internal_nodes("n", model.ports if options.thermal_noise else 0)

    @cached_property
    def modes(self) -> list[PoleStates]:
        return realise(self.taps)

    @cached_property
    def banks(self) -> Banks:
        return Banks.of(self.modes)

    @property
    def port_blocks(self) -> Iterator[Section]:
        """What turns the pins' voltages into incident waves, and reflected waves into the pins' currents."""
        return map(self._port_block, range(len(self.ports)))

    @property
    def blocks(self) -> Iterator[Section]:
        """The whole circuit."""
        if self._model.network:
            self.noise_was_read = True  # Its resistors have it.
            yield _lumped_block(self._model.network, *self.pins)
            return
        yield from self.frame
        first = 1
        for index, mode in enumerate(self.modes):
            noise = self._noise.inputs[index] if self._noisy else None
            yield self._mode_block(mode, first, self._incident, self._sums, noise)
            first += len(mode.inputs)

    @property
    def frame(self) -> Iterator[Section]:
        """The circuit without its poles, for a format that writes those as `transfers`."""
        yield from self.port_blocks
        yield from map(self._delay_block, range(len(self.ports), len(self._sums)))
        if self.taps.constant.any():
            yield self._constant_block()
        if self._noise_nodes:
            yield from self._noise_blocks()

    @property
    def transfers(self) -> Iterator[Transfer]:
        """The poles and residues between each pair of nodes."""
        poles = self.taps.poles
        yield from self._transfers(poles, self.taps.residues * np.where(poles.imag, 1, 0.5)[:, None, None], "a")
        if self._noisy and self.modes:
            pairs = zip(self.modes, self._noise.inputs, strict=True)
            residues = np.array([mode.outputs @ gains * -mode.pole.real / 2 for mode, gains in pairs])
            yield from self._transfers(np.array([mode.pole for mode in self.modes]), residues, "n")

    def scattering_blocks(self, first: int) -> Iterator[Section]:
        """All between the waves, without delays or noise. The states count from `first`, and the pairs' lead."""
        yield self._constant_block()
        for mode in sorted(self.modes, key=lambda mode: not mode.pole.imag):
            yield self._mode_block(mode, first, self._incident, self._sums)
            first += len(mode.inputs)

    def with_resistive_paths(self, blocks: Iterable[Section]) -> Iterator[Section]:
        """The blocks with a resistor from each pin and node to ground, for simulators that insist on one."""
        if self._model.network:  # Each of its nodes has a path to a pin.
            yield from blocks
            return
        yield Section("Paths to ground", resistors=[Shunt(pin, _PIN_PATH) for pin in self.pins])
        for block in blocks:
            yield replace(block, resistors=block.resistors or [Shunt(node, _NODE_PATH) for node in block.nodes])

    @cached_property
    def _noise(self) -> NoiseGains:
        if self.taps.delays.any():
            raise InputError("thermal noise needs a model without delays: fit it without --delay")
        return thermal_noise(self._model, self.modes)

    def _noise_blocks(self) -> Iterator[Section]:
        """The white sources and, for noise from a file's noise block, their filter into the waves of port 1."""
        self.noise_was_read, fitted = True, self._model.noise
        waves = self._sums if fitted is None else [self._incident[0], self._sums[0]]
        # A quarter of the level has the open-circuit noise of a wave that carries kT per hertz.
        resistors = [Shunt(node, self._level / 4) for node in self._noise_nodes]
        sources = self._wiring.sums(waves, self._noise.direct if fitted is None else fitted.constant, self._noise_nodes)
        yield Section("Thermal noise", self._noise_nodes, sources, resistors=resistors)
        first = 1 + sum(len(mode.inputs) for mode in self.modes)
        for mode in [] if fitted is None else filter_states(fitted):
            block = self._mode_block(mode, first, self._noise_nodes, waves)
            yield replace(block, title=f"Noise: {block.title}")
            first += len(mode.inputs)

    def _transfers(self, poles: Real, residues: Real, prefix: str) -> Iterator[Transfer]:
        controls = internal_nodes(prefix, len(self.ports))
        for tap, port in zip(*np.nonzero(residues.any(axis=0)), strict=True):
            gains = NODE_CONDUCTANCE * residues[:, tap, port].astype(complex)
            terms = zip(gains[gains != 0].tolist(), poles[gains != 0].tolist(), strict=True)
            yield Transfer(self._sums[tap], controls[port], list(terms))

    def _constant_block(self) -> Section:
        return Section("Constant term", sources=self._wiring.sums(self._sums, self.taps.constant, self._incident))

    def _port_block(self, index: int) -> Section:
        (pin, reference, z0), a, b = self.ports[index], self._incident[index], self._sums[index]
        source, scale = self._wiring.source, (self._level / z0) ** 0.5
        sources = [
            source(pin, reference, pin, reference, 1 / z0),
            source(reference, pin, b, GROUND, 2 / (z0 * scale)),
            source(GROUND, a, pin, reference, NODE_CONDUCTANCE * scale),
            source(a, GROUND, b, GROUND, NODE_CONDUCTANCE),
            *self._wiring.loads([a, b]),
        ]
        return Section(f"Port {index + 1}: incident wave {a}, reflected wave {b}", [a, b], sources)

    def _delay_block(self, tap: int) -> Section:
        near, port, delay = self._sums[tap], self.taps.ports[tap], float(self.taps.delays[tap])
        (far,) = internal_nodes("e", 1, tap - len(self.ports) + 1)
        sources = [
            *self._wiring.loads([far]),
            self._wiring.source(GROUND, self._sums[port], far, GROUND, NODE_CONDUCTANCE),
        ]
        title = f"Delay of {engineering(delay, 's')} to port {port + 1}"
        return Section(title, [near, far], sources, lines=[Line(near, far, 1 / NODE_CONDUCTANCE, delay)])

    def _mode_block(
        self, mode: PoleStates, first: int, controls: list[str], targets: list[str], noise: Complex | None = None
    ) -> Section:
        real = internal_nodes("x", len(mode.inputs), first)
        imaginary = internal_nodes("y", len(real), first) if mode.pole.imag else []
        leaders, scales = [controls[port] for port in mode.ports], mode.equation_scales
        block = self._wiring.resonators(mode.pole, real, imaginary, leaders, scales)
        inputs = mode.inputs - np.eye(len(self.ports))[mode.ports]
        if noise is not None:
            inputs, controls = np.hstack([inputs, noise]), controls + self._noise_nodes
        drives = np.vstack([inputs.real, inputs.imag])[: len(block.nodes)] * scales[:, None]
        reads = np.hstack([mode.outputs.real, -mode.outputs.imag])[:, : len(block.nodes)]
        sources = chain(
            block.sources,
            self._wiring.sums(block.nodes, drives, controls),
            self._wiring.sums(targets, reads, block.nodes),
        )
        return replace(block, sources=sources)
