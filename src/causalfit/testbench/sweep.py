"""The frequency sweep: a sharper test than any transient, of every port and every element."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from causalfit.core.arrays import entry_rms
from causalfit.core.model import Model, stated
from causalfit.core.probing import probe_frequencies
from causalfit.core.units import entry_name
from causalfit.errors import SimulatorError
from causalfit.testbench.bench import Bench
from causalfit.testbench.judging import decided
from causalfit.testbench.measures import peak_of
from causalfit.testbench.reference import FLOOR, TOLERANCE, ReferenceData
from causalfit.testbench.result import BenchResult, Comparison, Figure
from causalfit.testbench.simulation.decks import sweep_deck
from causalfit.testbench.simulation.simulators import Simulation

_PER_DECADE = 10
# Higher in its band, a large capacitor's admittance buries the rest of a nodal matrix in rounding.
# What acts only there still shows here, far above the limit.
_LUMPED_TOP = 0.1
_GOLDEN_ANGLE = np.pi * (3 - 5**0.5)


def run_sweep(bench: Bench, data: ReferenceData, model: Model, simulations: Sequence[Simulation]) -> BenchResult:
    comparisons = [_against_data(data, model, bench.limits.rms)]
    comparisons += [_against_netlist(simulation, model, bench.limits.netlist) for simulation in simulations]
    return BenchResult(bench.name, bench.description, tuple(comparisons))


def _against_data(data: ReferenceData, model: Model, own: float) -> Comparison:
    """The entry whose RMS error in S is the largest part of its limit. Gain counts as the entry's swing."""
    samples, ports = data.samples, list(range(data.samples.ports))
    errors, swings = entry_rms(model.evaluate(samples.f) - samples.s), np.maximum(entry_rms(samples.s), 1)
    allowances = {TOLERANCE: entry_rms(data.asked(ports)), FLOOR: entry_rms(data.floor(ports))}
    limits = sum(allowances.values(), own * swings)
    worst, widest = (np.unravel_index(ratio.argmax(), ratio.shape) for ratio in (errors / limits, limits / swings))
    comparison = Comparison.of("data", Figure("error", float(errors[worst]), float(limits[worst])))
    comparison = replace(comparison, note=f"in {entry_name(int(worst[0]), int(worst[1]))}")
    return decided(comparison, own, {cause: float((sizes / swings)[widest]) for cause, sizes in allowances.items()})


def _against_netlist(simulation: Simulation, model: Model, limit: float) -> Comparison:
    """One run drives all ports, each in its own phase so that no two faults cancel."""
    incident, root = np.exp(1j * _GOLDEN_ANGLE * np.arange(model.ports)), np.sqrt(model.z0)
    low, high = probe_frequencies(model)[[1, -1]].tolist()
    if model.network and (band := stated(model).band):
        high = max(min(high, _LUMPED_TOP * band[1]), low / _LUMPED_TOP)
    try:
        f, volts = simulation.run(sweep_deck(model.z0, 2 * root * incident, low, high, _PER_DECADE), range(model.ports))
    except SimulatorError as error:
        return Comparison(simulation.label, "error", note=str(error))
    difference = volts / root - incident - model.evaluate(f) @ incident
    return Comparison.of(simulation.label, Figure("difference", peak_of(difference), limit))
