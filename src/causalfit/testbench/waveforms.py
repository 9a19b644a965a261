"""One transient bench: the model against the data, against passivity or stability, and against each simulator."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from causalfit.causality.sweep import Sweep
from causalfit.core.arrays import Real
from causalfit.core.model import Model, on_ports
from causalfit.core.samples import Samples
from causalfit.core.units import engineering
from causalfit.errors import InputError
from causalfit.testbench.bench import Bench
from causalfit.testbench.circuit.resonance import GAIN_TOLERANCE
from causalfit.testbench.circuit.setup import FEWEST_POINTS, Setup, Unsuitable
from causalfit.testbench.circuit.stability import closed_loop_poles
from causalfit.testbench.judging import NO_MARGIN, RUNAWAY, WIDEST_LIMIT, Judge, Margin
from causalfit.testbench.measures import above, energy_returned, eye_of, peak_of, rms_of, windowed_rms
from causalfit.testbench.reference import FLOOR, TOLERANCE, ReferenceData
from causalfit.testbench.result import BenchResult, Comparison, Figure
from causalfit.testbench.simulation.schedule import Mapper
from causalfit.testbench.simulation.simulated import against_simulator
from causalfit.testbench.simulation.simulators import Simulation
from causalfit.transient.direct import simulate_data
from causalfit.transient.recursive import RecursiveConvolution
from causalfit.transient.solver import Response, simulate
from causalfit.transient.terminations import at_frequencies

_SMALLEST_SWING = 0.01  # of the launched wave
_ENERGY_TOLERANCE = 1e-3
_POLE_ROUNDING = 1e-12  # of the fastest pole: what the eigenvalue solver may add to a pole on the axis
# Time steps are refined until the answer holds still, within these bounds on the work.
_PRECISION = 0.1  # of the tightest limit
_MOST_STEPS = 400_000
_MOST_STATE_STEPS = 2e9
# Richardson's estimate for a second-order method: the error left is a third of what halving the step changed.
_ERROR_LEFT = 1 / 3
_BELOW_THE_BAND = 0.15  # of the swing: sound models of one transistor differ by half of this
_UNKNOWN_RESPONSE = 2  # Above the band, a response as large as the data's and of the other sign is as likely.


def run_transient(
    bench: Bench, setup: Setup, data: ReferenceData, model: Model, simulations: Sequence[Simulation], each: Mapper = map
) -> BenchResult:
    ports = setup.involved(model.z0)
    local, part, limits = setup.on_ports(ports), on_ports(model, ports), bench.limits
    first, launched = _recursive(part, local, 1), _launched(local, part.z0)
    waveforms: dict[str, Real] = {}
    errors: dict[str, Margin] = {}
    if setup.resonance:  # No sweep resolves such ringing, so the data has no waveform to compare.
        extent = windowed_rms(first.voltages[:, local.probes])
    else:
        waveforms["data"], errors = _of_the_data(data, ports, local, launched)
        extent = np.ptp(waveforms["data"], axis=0)
    swing = max(peak_of(extent) if peak_of(extent) < np.inf else 0, _SMALLEST_SWING * peak_of(launched))
    judge = Judge(local, swing, limits.arrival)
    precision = _PRECISION * swing * (limits.netlist if simulations else limits.peak)
    response, discretisation = _refined(part, first, judge, precision)
    waveforms["model"] = response.voltages[:, local.probes]
    stepping = {"the built-in engine's time step": discretisation}

    comparisons = []
    if not setup.resonance:
        own = Margin(limits.peak, limits.rms) * swing
        comparisons.append(_against_data(judge, data.on_ports(ports), part, waveforms, own, errors | stepping))
    elif not data.active:
        energy = Figure("energy", energy_returned(first.voltages, first.currents, part.z0), 1 + _ENERGY_TOLERANCE)
        comparisons.append(
            Comparison.of("passivity", energy, Figure("gain", setup.resonance.sigma, 1 + GAIN_TOLERANCE))
        )
    if setup.safe_share:
        comparisons.append(_stability(part, local))
    own = Margin(limits.netlist, limits.netlist / 2) * swing
    whole, expected = replace(judge, setup=setup), waveforms["model"]
    outcomes = each(lambda simulation: against_simulator(simulation, whole, expected, own, stepping), simulations)
    for comparison, waveform in outcomes:
        comparisons.append(comparison)
        if waveform is not None:
            waveforms[comparison.against] = waveform
    time = setup.times()
    eyes = {
        source: eye_of(time, volts[:, -1], setup.bits, setup.bit_time)
        for source, volts in waveforms.items()
        if setup.bits and np.isfinite(volts).all()
    }
    probes = tuple(port + 1 for port in setup.probes)
    kept = setup.safe_share or 1
    note = f"the loads keep {kept:.0%} of their mismatch, as the data does not show all to be safe" if kept < 1 else ""
    return BenchResult(bench.name, bench.description, tuple(comparisons), time, probes, waveforms, eyes, note=note)


def _launched(setup: Setup, z0: Real) -> Real:
    """The size, in volts, of the waves that the sources would send into a matched device."""
    f = np.linspace(0, setup.stimulus.top, 9)
    gains = abs(at_frequencies(setup.terminations, z0, f)[2 if setup.current else 1]).max(axis=0)
    return np.asarray(setup.stimulus(setup.times()) * (abs(setup.drives) @ gains) * np.sqrt(z0.max()))[:, None]


def _of_the_data(data: ReferenceData, ports: list[int], setup: Setup, launched: Real) -> tuple[Real, dict[str, Margin]]:
    """The data's waveforms, and what the errors in S that a sound model may have would do to them, by cause."""
    samples = data.on_ports(ports)
    errors = {TOLERANCE: data.asked(ports), FLOOR: data.floor(ports)}
    response = simulate_data(samples, setup.step, setup.terminations, *setup.sources(), errors=list(errors.values()))
    # Extrapolation to DC can double the error of the first samples, in a record long enough to show it.
    bridging = 1 if setup.stimulus.modulated else 1 + min(4 * samples.f[0] * setup.duration, 1)
    effects = bridging * (response.effects * np.sqrt(samples.z0 / samples.z0.max()))[:, setup.probes].max(axis=1)
    wave = Margin(peak_of(launched), rms_of(launched))
    margins = {cause: wave * effect for cause, effect in zip(errors, effects.tolist(), strict=True)}
    return response.voltages[:, setup.probes], margins


def _recursive(model: Model, setup: Setup, division: int) -> Response:
    engine = RecursiveConvolution(model, setup.step / division)
    try:
        response = simulate(engine, model.z0, setup.terminations, *setup.sources(division))
    except InputError as error:
        raise Unsuitable(str(error)) from error
    return replace(response, voltages=response.voltages[::division], currents=response.currents[::division])


def _refined(model: Model, response: Response, judge: Judge, precision: float) -> tuple[Response, Margin]:
    """The response at a step fine enough for the precision, and its discretisation error if that was out of reach."""
    setup, steps = judge.setup, len(response.voltages)
    most = min(_MOST_STEPS, _MOST_STATE_STEPS / ((model.order + 1) * model.ports**2)) / steps
    division, error = 1, NO_MARGIN
    while peak_of(response.voltages) < np.inf and (division == 1 or (error.peak > precision and 2 * division <= most)):
        division *= 2
        coarse, response = response, _recursive(model, setup, division)
        error = judge.difference(coarse.voltages[:, setup.probes], response.voltages[:, setup.probes]) * _ERROR_LEFT
    # Two runs that have run away differ by any amount, which excuses neither.
    bounded = peak_of(response.voltages[:, setup.probes]) < RUNAWAY * judge.swing
    return response, error if bounded and error.peak > precision else NO_MARGIN


def _against_data(
    judge: Judge, samples: Samples, model: Model, waveforms: dict[str, Real], own: Margin, errors: dict[str, Margin]
) -> Comparison:
    """A model that is right at the data's frequencies is also allowed what the data leaves open elsewhere.

    That is measured on the data alone: what its waveforms lose with every other sample, and hold above its band.
    """
    setup, measured, modelled = judge.setup, waveforms["data"], waveforms["model"]

    def distance(other: Samples) -> Margin:
        volts = simulate_data(other, setup.step, setup.terminations, *setup.sources()).voltages
        return judge.difference(volts[:, setup.probes], measured)

    allowed, found = sum(errors.values(), own), judge.difference(measured, modelled)
    # Extrapolation to DC magnifies a bad first sample, which is no fault of a model that ignores it.
    resampled = samples.with_s(np.concatenate([samples.s[:1], model.evaluate(samples.f[1:])]))
    if found.peak > RUNAWAY * judge.swing or not distance(resampled).within(allowed):
        return judge.compare("data", measured, modelled, own, errors)
    sampling, beyond = distance(_thinned(samples)), above(measured, samples.f[-1] * setup.step)
    unknown = {
        "the spacing of the data's frequencies": sampling * _ERROR_LEFT,
        "what lies above the data's band": Margin(peak_of(beyond), rms_of(beyond)) * _UNKNOWN_RESPONSE,
    }
    if samples.f[0] == 0 and len(samples.f) > FEWEST_POINTS and Sweep.of(samples.f).kept[0] > 0:
        # The reference goes straight from DC to the sweep, and the part may change over anywhere between.
        unknown["the gap above the sample at DC"] = distance(samples.at(slice(1, None)))
    comparison = judge.compare("data", measured, modelled, own, errors | unknown)
    # That estimate cannot see what falls wholly between two samples, or below the first in a record that outlasts
    # its period. So only a difference far beyond it is a fault.
    below = 0 if setup.stimulus.modulated else _BELOW_THE_BAND * min(samples.f[0] * setup.duration, 1)
    widest = allowed.peak + 2 * sampling.peak + (WIDEST_LIMIT + below) * judge.swing
    if comparison.status == "failed" and found.peak <= widest:
        return comparison.as_undecided("the model follows the samples, and differs below, between or above them")
    return comparison


def _stability(model: Model, setup: Setup) -> Comparison:
    """The closed loop's poles show an instability that is too slow or too fast for the record."""
    if model.delayed:
        return Comparison("stability", "skipped", note="the poles of a loop with delays are not sought")
    poles = np.append(closed_loop_poles(model, setup.terminations), -2 * np.pi * setup.stimulus.top)
    worst = poles[poles.real.argmax()]
    growth = Figure("growth", float(worst.real), _POLE_ROUNDING * float(abs(poles).max()))
    if growth.within:
        return Comparison.of("stability", growth)
    motion = f"oscillates at {engineering(abs(worst.imag) / (2 * np.pi), 'Hz')}" if worst.imag else "runs away"
    note = f"the model {motion}, tenfold in {engineering(np.log(10) / worst.real, 's')}"
    return replace(Comparison.of("stability", growth), note=note)


def _thinned(samples: Samples) -> Samples:
    """Every other sample, without the first unless it is at DC, and with the last."""
    count = len(samples.f)
    kept = np.unique(np.r_[int(samples.f[0] > 0) : count : 2, count - 1])
    if len(kept) < FEWEST_POINTS:  # So few samples tell nothing of what lies between them.
        return samples.with_s(np.zeros_like(samples.s))
    return samples.at(kept)
