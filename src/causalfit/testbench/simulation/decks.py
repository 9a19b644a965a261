"""The values that a simulator's deck template needs."""

import math
from typing import Any, NamedTuple

import numpy as np

from causalfit.core.arrays import Complex, Real
from causalfit.netlist.circuit import Wiring
from causalfit.netlist.elements import GROUND, Section
from causalfit.testbench.circuit.setup import Setup
from causalfit.transient.diodes import SATURATION_CURRENT
from causalfit.transient.terminations import DIODE_DIRECTIONS, Termination

_HELD_STEPS = 10
_OPEN_OHMS = 1e10  # Gives an open, DC-blocked port an operating point.


class LoadElement(NamedTuple):
    """An element of a load: "R", "L", "C", "D", or a source "E" or "G" that scales the stimulus by `value`."""

    kind: str
    plus: str
    minus: str
    value: float = 0.0


def pin(port: int) -> str:
    return f"p{port + 1}"


def transient_deck(setup: Setup, step: float) -> dict[str, Any]:
    stimulus = setup.stimulus
    parts = [
        part
        for port, (load, drive) in enumerate(zip(setup.terminations, setup.drives.tolist(), strict=True))
        for part in _load(pin(port), load, drive * stimulus.gain, setup.current)
    ]
    corners = list(zip(stimulus.times.tolist(), stimulus.levels.tolist(), strict=True))
    return _transient(corners, _filter(stimulus.pole, stimulus.stages), parts, step, float(setup.times()[-1]))


def bias_deck(biases: Real, resistances: Real, step: float) -> dict[str, Any]:
    """A transient that starts from its operating point and holds it. An infinite resistance is left out altogether."""
    parts = [
        part
        for port, (volts, ohms) in enumerate(zip(biases.tolist(), resistances.tolist(), strict=True))
        if math.isfinite(ohms)
        for part in _load(pin(port), Termination(ohms), volts, current=False)
    ]
    stop = _HELD_STEPS * step
    return _transient([(0.0, 1.0), (stop, 1.0)], [], parts, step, stop)


def sweep_deck(z0: Real, drives: Complex, low: float, high: float, per_decade: int) -> dict[str, Any]:
    """Every port is driven at once through its reference resistance."""
    phasors = zip(z0.tolist(), abs(drives).tolist(), np.angle(drives, deg=True).tolist(), strict=True)
    return {
        "analysis": "sweep",
        "drives": [(pin(port), *phasor) for port, phasor in enumerate(phasors)],
        "low": low,
        "high": high,
        "per_decade": per_decade,
    }


def _transient(
    corners: list[tuple[float, float]], stages: list[Section], parts: list[LoadElement], step: float, stop: float
) -> dict[str, Any]:
    """A polyline through the `corners`, then the filter's `stages`, drives the sources among the `parts`."""
    return {
        "analysis": "transient",
        "corners": corners,
        "blocks": stages,
        "stimulus": f"x_{len(stages)}",
        "parts": parts,
        "saturation_current": SATURATION_CURRENT,
        "step": float(step),
        "stop": float(stop),
    }


def _filter(pole: complex, stages: int) -> list[Section]:
    """From the polyline at node x_0 to the stimulus at the last x node."""
    wiring, blocks = Wiring(), [Section("", ["x_0"])]
    for stage in range(1, stages + 1):
        blocks.append(wiring.resonators(pole, [f"x_{stage}"], [f"y_{stage}"] if pole.imag else [], blocks[-1].nodes))
    return blocks[1:]


def _load(node: str, load: Termination, drive: float, current: bool) -> list[LoadElement]:
    parts = []
    if load.capacitance and load.capacitor_resistance:
        parts += [
            LoadElement("C", node, f"{node}c", load.capacitance),
            LoadElement("R", f"{node}c", GROUND, load.capacitor_resistance),
        ]
    elif load.capacitance:
        parts.append(LoadElement("C", node, GROUND, load.capacitance))
    parts += [
        LoadElement("D", node, GROUND) if sign > 0 else LoadElement("D", GROUND, node)
        for sign in DIODE_DIRECTIONS[load.diode]
    ]
    if drive and current:
        parts.append(LoadElement("G", GROUND, node, drive))
    if math.isinf(load.resistance):
        return [*parts, LoadElement("R", node, GROUND, _OPEN_OHMS)]
    for kind, value in (("R", load.resistance), ("L", load.inductance)):
        if value:
            parts.append(LoadElement(kind, node, node + kind.lower(), value))
            node += kind.lower()
    return [*parts, LoadElement("E", node, GROUND, 0.0 if current else drive)]
