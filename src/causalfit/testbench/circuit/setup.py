"""A bench made concrete for one file: real ports, ohms and seconds."""

import math
from dataclasses import dataclass, replace
from itertools import repeat

import numpy as np

from causalfit.core.arrays import Real
from causalfit.core.model import Model
from causalfit.core.samples import Samples
from causalfit.core.units import engineering
from causalfit.testbench.bench import Bench, PortName
from causalfit.testbench.circuit.resonance import Resonance, tuned_loads
from causalfit.testbench.circuit.stability import instability, safe_loads
from causalfit.testbench.circuit.stimulus import RISE_BANDWIDTH, Stimulus, burst, edges, prbs
from causalfit.testbench.circuit.traits import Traits
from causalfit.testbench.reference import ReferenceData
from causalfit.transient.terminations import Termination

FEWEST_POINTS = 4

_SAMPLES_PER_CYCLE = 32
_MOST_SAMPLES = 500_000
_CYCLES_PER_TAIL = 120  # Default edges slow down on a long channel, to keep a simulator's work in bounds.
_SHORTEST_TAIL, _SHORTEST_BURST_TAIL = 10, 3  # in rise times
_RESONANT_CYCLES = 300
_LOWEST_CORNER = 0.01  # of the top frequency: data from DC would otherwise call for an infinite choke
_SLOWEST_EDGE = 0.1  # in periods of the first frequency: a slower one lies mostly below the data
_LACKING = {
    "near": "crosstalk needs at least three ports",
    "far": "crosstalk needs at least three ports",
    "rail": "no port is under 1 ohm at a quarter of the frequencies, as a power rail is",
}


class Unsuitable(Exception):
    """The bench does not suit the file. The message says why."""


@dataclass(frozen=True, eq=False)
class Setup:
    """The circuit around the model. Ports are zero-based, and `drives` (P,) scales the stimulus at each.

    A PRBS has `bits` of `bit_time` each. `resonance` is what its loads were tuned to, if they were.
    Around an active part, `safe_share` is how much of the bench's mismatch the loads keep so as to be safe.
    """

    stimulus: Stimulus
    drives: Real
    current: bool
    terminations: tuple[Termination, ...]
    probes: tuple[int, ...]
    duration: float
    bits: tuple[int, ...] = ()
    bit_time: float = 0.0
    resonance: Resonance | None = None
    safe_share: float | None = None

    @property
    def step(self) -> float:
        return 1 / (_SAMPLES_PER_CYCLE * self.stimulus.top)

    def times(self, division: int = 1) -> Real:
        return np.arange(math.ceil(self.duration / self.step) * division + 1) * (self.step / division)

    def sources(self, division: int = 1) -> tuple[Real, Real]:
        """The (steps, P) source voltages and currents."""
        values = np.outer(self.stimulus(self.times(division)), self.drives)
        return (np.zeros_like(values), values) if self.current else (values, np.zeros_like(values))

    def involved(self, z0: Real) -> list[int]:
        """The ports that matter: a matched port that is neither driven nor probed sends nothing back."""
        matched = [load == Termination(ohms) for load, ohms in zip(self.terminations, z0, strict=True)]
        return [port for port in range(len(z0)) if self.drives[port] or port in self.probes or not matched[port]]

    def on_ports(self, ports: list[int]) -> "Setup":
        terminations = tuple(self.terminations[port] for port in ports)
        probes = tuple(map(ports.index, self.probes))
        return replace(self, drives=self.drives[ports], terminations=terminations, probes=probes)


def set_up(bench: Bench, data: ReferenceData, traits: Traits, model: Model) -> Setup:
    """Raises `Unsuitable`. Only a resonance looks at the model: its loads are tuned against it."""
    samples = data.samples
    if len(samples.f) < FEWEST_POINTS:
        raise Unsuitable(f"a transient of the data needs {FEWEST_POINTS} frequencies")
    if "passive" in bench.needs and data.active:
        raise Unsuitable("it is for passive devices, and this one is taken as active")
    if "gain" in bench.needs and not data.active:
        raise Unsuitable("it is for active devices")
    drives = np.zeros(samples.ports)
    for name, amplitude in zip(bench.port, bench.amplitude or repeat(1.0), strict=False):
        drives[_port(name, samples, traits)] = amplitude
    probes = tuple(dict.fromkeys(_port(name, samples, traits) for name in bench.probes))
    settle = traits.settling_time(samples, int(abs(drives).argmax()))
    top = min(traits.top, _CYCLES_PER_TAIL / (settle * (bench.tail.value if bench.tail.scale == "settle" else 1)))
    top = top if traits.baseband else traits.top
    if bench.shape == "resonance":
        tuned = tuned_loads(model, max(traits.low, top / 4), top, instability(samples) if data.active else None)
        setup = _resonance(bench, tuned, model.z0, settle)
    else:
        stimulus, bits, width = _stimulus(bench, traits, top, settle)
        shortest = _SHORTEST_BURST_TAIL if stimulus.modulated else _SHORTEST_TAIL
        tail = max(bench.tail.resolve({"rise": stimulus.rise, "settle": settle}), shortest * stimulus.rise)
        # A reactance is sized to matter at the stimulus's own frequencies.
        terminations = _terminations(bench, samples, traits, RISE_BANDWIDTH / stimulus.top)
        setup = Setup(
            stimulus, drives, bench.source == "current", terminations, probes, stimulus.end + tail, bits, width
        )
    if "stable" in bench.needs and data.active:
        setup = _with_safe_loads(setup, data)
    _check(setup)
    return setup


def _port(name: PortName, samples: Samples, traits: Traits) -> int:
    if isinstance(name, int):
        if name > samples.ports:
            raise Unsuitable(f"there is no port {name}")
        return name - 1
    if name not in traits.roles:
        raise Unsuitable(_LACKING[name])
    return traits.roles[name]


def _stimulus(bench: Bench, traits: Traits, top: float, settle: float) -> tuple[Stimulus, tuple[int, ...], float]:
    """The source, and for a PRBS its bits and their width."""
    if bench.shape == "burst" or (bench.shape == "auto" and not traits.baseband):
        carrier = bench.carrier.resolve({"band": traits.top}) or (traits.low + top) / 2
        if not traits.low < carrier < traits.top:
            raise Unsuitable(f"the carrier, {engineering(carrier, 'Hz')}, is not inside the data's band")
        return burst(carrier, min(carrier - traits.low, traits.top - carrier)), (), 0.0
    if not traits.baseband:
        raise Unsuitable(f"edges need data down to near DC, and this starts at {engineering(traits.low, 'Hz')}")
    rise, fastest = bench.rise.resolve({"edge": RISE_BANDWIDTH / top}), RISE_BANDWIDTH / traits.top
    if rise < 0.999 * fastest:
        raise Unsuitable(f"the data's band holds no edge faster than {engineering(fastest, 's')}")
    if traits.low * rise > _SLOWEST_EDGE:
        raise Unsuitable(f"so slow an edge lies below the data's first frequency, {engineering(traits.low, 'Hz')}")
    width = bench.width.resolve({"rise": rise, "settle": settle})
    if width < rise and bench.shape != "step":
        raise Unsuitable(f"the pulses are shorter than their rise time, {engineering(rise, 's')}")
    bits = prbs(bench.bits) if bench.shape == "prbs" else []
    return edges(bits or ([1] if bench.shape == "step" else [1, 0]), width, rise), tuple(bits), width


def _terminations(bench: Bench, samples: Samples, traits: Traits, rise: float) -> tuple[Termination, ...]:
    low = 1 / (2 * np.pi * max(traits.low, _LOWEST_CORNER * traits.top))
    terminations = [Termination(ohms) for ohms in samples.z0.tolist()]
    # Earlier loads win, so that a one-port, whose output is its input, keeps the source's.
    for load in reversed(bench.loads):
        for port in (_port(name, samples, traits) for name in load.port):
            z0 = float(samples.z0[port])
            terminations[port] = Termination(
                load.resistance.resolve({"z0": z0}),
                load.inductance.resolve({"rise": rise * z0, "low": low * z0}),
                load.capacitance.resolve({"rise": rise / z0, "low": low / z0}),
                load.diode,
                load.capacitor_resistance.resolve({"z0": z0}),
            )
    return tuple(terminations)


def _resonance(bench: Bench, tuned: Resonance, z0: Real, settle: float) -> Setup:
    stimulus = burst(tuned.frequency, tuned.frequency / 4)
    tail = bench.tail.resolve({"rise": stimulus.rise, "settle": settle})
    cycles = min(max(tail * tuned.frequency, _RESONANT_CYCLES), 4 * _RESONANT_CYCLES)
    drives = np.eye(len(z0))[tuned.port] / z0
    return Setup(stimulus, drives, True, tuned.terminations, (tuned.port,), cycles / tuned.frequency, resonance=tuned)


def _with_safe_loads(setup: Setup, data: ReferenceData) -> Setup:
    ports = setup.involved(data.samples.z0)
    found = safe_loads(data.on_ports(ports), [setup.terminations[port] for port in ports])
    if found is None:
        raise Unsuitable("the data does not show such loads to be safe for this active device")
    safe = dict(zip(ports, found[0], strict=True))
    terminations = tuple(safe.get(port, load) for port, load in enumerate(setup.terminations))
    return replace(setup, terminations=terminations, safe_share=found[1])


def _check(setup: Setup) -> None:
    if setup.duration / setup.step > _MOST_SAMPLES:
        raise Unsuitable(
            f"it would take {setup.duration / setup.step:.3g} time steps, and the limit is {_MOST_SAMPLES}"
        )
    for port in np.flatnonzero(setup.drives):
        load = setup.terminations[port]
        if load.resistance + load.inductance == (0 if setup.current else math.inf):
            raise Unsuitable(f"the load on port {port + 1} leaves its source without effect")
