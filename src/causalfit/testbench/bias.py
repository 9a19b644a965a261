"""A bias held through a high resistance, where a leak that no edge can show moves the voltage."""

import math
import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from causalfit.core.arrays import Mask, Real
from causalfit.core.model import Model
from causalfit.core.samples import Samples
from causalfit.core.units import entry_name
from causalfit.errors import SimulatorError
from causalfit.fitting.dc.low_end import LowEnd
from causalfit.fitting.device import realisable_dc
from causalfit.testbench.bench import Bench
from causalfit.testbench.judging import decided
from causalfit.testbench.measures import peak_of
from causalfit.testbench.reference import ReferenceData
from causalfit.testbench.result import BenchResult, Comparison, Figure
from causalfit.testbench.simulation.decks import bias_deck
from causalfit.testbench.simulation.simulators import Simulation

_STEP_PER_TIME_CONSTANT = 1e-3
_FLOATING_LOSS = 1e-14  # Gives a floating port that is also blocked a voltage, and moves no other.
_LEVEL = 0.05  # of S: a first sample with so little phase is this near its DC value
_DRIFT_MARGIN = 3.0  # times the calibration's usual error: a 1/f term beyond that may be a capacitor or a choke
_DISPERSION = 0.02  # of the first sample's phase: what a dielectric leaves in the fitted 1/f term


def run_bias(bench: Bench, data: ReferenceData, model: Model, simulations: Sequence[Simulation]) -> BenchResult:
    ohms, at_dc = np.full(model.ports, bench.resistance), model.evaluate(0.0)[0].real
    comparisons = [_against_circuit(data, held_voltages(at_dc, model.z0, ohms), ohms, bench.limits.peak)]
    # Steps far shorter than the slowest time constant would lose the leak in rounding. Delay lines need short ones.
    slowest = 0.0 if model.delayed else float((1 / abs(model.poles)).max(initial=0))
    step = max(1 / (data.samples.f[-1] or 1), _STEP_PER_TIME_CONSTANT * slowest)
    comparisons += [_against_netlist(one, at_dc, model.z0, ohms, step, bench.limits.netlist) for one in simulations]
    return BenchResult(bench.name, bench.description, (*comparisons, *_against_first_samples(data, at_dc)))


def held_voltages(s: Real, z0: Real, ohms: Real) -> Real:
    """(P, P): the voltage at each port (row) for 1 V behind one port's resistance (column), from S at DC.

    v = √z0 (I + S)(I - Γ S)⁻¹ √z0 / (R + z0), where Γ = (R - z0) / (R + z0). An infinite R leaves its port floating.
    """
    identity, share = np.eye(len(s)), z0 / (ohms + z0)
    # I - Γ S, formed so that an open port's small conductance survives rounding.
    loop = identity - s + (2 * share + _FLOATING_LOSS)[:, None] * s
    return np.asarray(np.sqrt(z0)[:, None] * (identity + s) @ np.linalg.solve(loop, np.diag(share / np.sqrt(z0))))


def _against_circuit(data: ReferenceData, held: Real, ohms: Real, limit: float) -> Comparison:
    """Each port in turn holds the bias. The swing is the bias, or the largest voltage of a part with gain."""
    circuit, skipped = data.dc_circuit, Comparison("data", "skipped")
    if circuit is None:
        return skipped.as_undecided("the model was fitted with a DC solution; give that with --dc")
    if circuit.matrix is None or circuit.origin == "assumed":
        return skipped.as_undecided("the data does not show the DC circuit")
    matrix = circuit.matrix if data.active else realisable_dc(circuit.matrix, active=False)
    expected = held_voltages(matrix, data.samples.z0, ohms)
    gaps = abs(held - expected) / max(1.0, peak_of(expected))
    port, biased = divmod(int(gaps.argmax()), len(gaps))
    comparison = Comparison.of("data", Figure("peak", peak_of(gaps), limit))
    if comparison.status == "passed":
        note = f"the model keeps the {circuit.origin} DC circuit, which is not itself checked here"
        return decided(replace(comparison, note=note if circuit.given is None else ""), limit, {})
    found, wanted = (f"{volts[port, biased].round(6) + 0:.3g} V" for volts in (held, expected))
    note = f"1 V on port {biased + 1} gives {found} at port {port + 1}, and should give {wanted}"
    return replace(comparison, note=f"{note} (DC: {circuit.sentence})")


def _against_first_samples(data: ReferenceData, at_dc: Real) -> list[Comparison]:
    """S at DC against the lowest sample, in the columns that have levelled off. No inference comes into it.

    Where DC is given or stated, the user knows of what the sweep cannot show, so a difference fails nothing.
    """
    circuit, samples = data.dc_circuit, data.samples
    if data.active or circuit is None or circuit.given is not None or not (level := _levelled(samples)).any():
        return []
    gaps = abs(at_dc - samples.s[0].real) * level
    comparison = Comparison.of("first samples", Figure("error", peak_of(gaps), _LEVEL))
    if comparison.status == "passed":
        return [comparison]
    row, column = divmod(int(gaps.argmax()), len(gaps))
    note = (
        f"{entry_name(row, column)} has levelled off at {samples.s[0, row, column].real:.3f}, "
        f"and the model has {at_dc[row, column].round(3) + 0:.3f} at DC"
    )
    if circuit.origin == "stated":
        return [replace(comparison, status="skipped", figures=(), note=f"{note}, as stated")]
    return [replace(comparison, note=note)]


def _levelled(sweep: Samples) -> Mask:
    """(P,) the columns of S that are nearly real and constant, and have no term in 1/f beyond a calibration's.

    Near a short, that is judged against the port's own voltage.
    """
    low = LowEnd.of(sweep)
    if not low.wide:
        return np.zeros(sweep.ports, bool)
    rows = low.windows()[0]
    x, s = low.x[rows], sweep.s[rows]
    moves = np.maximum(abs(s[0].imag), abs(s[1].real - s[0].real)).max(axis=0)
    towards_dc = np.tensordot(np.linalg.pinv(x[:, None] ** np.array([-1, 1 / 2, 1, 3]))[0], s.imag, 1)
    slow = abs(towards_dc).max(axis=0) > _DRIFT_MARGIN * low.calibration + _DISPERSION * moves
    return np.asarray((moves < _LEVEL * np.minimum(abs(1 + s[0].diagonal()), 1)) & ~slow)


def _against_netlist(simulation: Simulation, s: Real, z0: Real, ohms: Real, step: float, limit: float) -> Comparison:
    """Two operating points: every port at a bias of its own, and all but the first floating."""
    if simulation.simulator == "gnucap" and re.search(r"(?im)^T", simulation.netlist.text):
        return Comparison(simulation.label, "skipped", note="not run: gnucap's delay lines pass nothing at DC")
    first = np.arange(len(z0)) == 0
    circuits = [(np.linspace(1, 0, len(z0), endpoint=False), ohms), (1.0 * first, np.where(first, ohms, math.inf))]
    gaps = []
    for biases, resistances in circuits[: len(z0)]:
        # Nothing decides the voltage of a port that is both floating and blocked, so it is not compared.
        probes = np.flatnonzero(np.isfinite(resistances)).tolist()
        expected = (held_voltages(s, z0, resistances) @ biases)[probes]
        try:
            volts = simulation.run(bias_deck(biases, resistances, step), probes)[1]
        except SimulatorError as error:
            return Comparison(simulation.label, "error", note=str(error))
        gaps.append(peak_of(volts - expected) / max(1.0, peak_of(expected)))
    return Comparison.of(simulation.label, Figure("peak", max(gaps), limit))
