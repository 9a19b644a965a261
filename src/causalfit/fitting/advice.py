"""What a user should be told about a fit: failed gates and warnings, as sentences."""

from collections.abc import Iterator

import numpy as np

from causalfit.core.units import engineering, entry_name, frequency_within
from causalfit.fitting import policy
from causalfit.fitting.accuracy import Accuracy
from causalfit.fitting.noise.policy import NOTABLE_ERROR_DB
from causalfit.fitting.result import Fit
from causalfit.fitting.task import FitTask
from causalfit.fitting.weights.immittance import is_rail


def dc_failures(task: FitTask) -> Iterator[str]:
    if task.options.require_dc and task.circuit.origin in ("assumed", "none"):
        yield f"--require-dc: the DC circuit is a guess ({task.circuit.sentence}); give --dc-paths or --dc"


def fit_failures(task: FitTask, fit: Fit, accuracy: Accuracy) -> Iterator[str]:
    if not (fit.active or fit.passivity.passive):
        yield f"the model could not be shown to be passive: its largest singular value is {fit.passivity.sigma:.6g}"
    if fit.stability and not fit.stability.shown:
        yield "the model could not be shown to be as stable as its data: it may oscillate where the part would not"
    if too_large := _error_past_gate(task, accuracy):
        why = "lower --tolerance to aim for less" if fit.stop == "tolerance" else fit.stop_clause
        yield f"{too_large} is above --max-error {task.options.max_error:g}: {why}"
    if task.objective.immittances and (gross := _gross_immittance(task, accuracy)):
        yield f"{gross}; narrow the band with --fmin and --fmax, or accept that with --weighting uniform"
    swing = accuracy.swing
    if swing.size > swing.limit:
        yield (
            f"between two samples, at {_frequency(task, swing.frequency)}, the model swings by {swing.size:.2g} "
            f"where the data supports {swing.limit:.2g}; use fewer poles, or sweep more finely there"
        )


def fit_warnings(task: FitTask, fit: Fit, accuracy: Accuracy) -> Iterator[str]:
    options = task.options
    # Nothing can be done about the data's own floor, so the summary alone names it, unless the tolerance was asked for.
    at_floor = (fit.stop in ("noise", "nonpassive") or fit.blames_causality) and not options.tolerance_given
    if fit.stop != "tolerance" and not at_floor and not _error_past_gate(task, accuracy):
        yield f"the error {accuracy.error:.2g} misses the tolerance {options.tolerance:g}: {fit.stop_clause}"
    if fit.stability and fit.stability.conditional_bands and not fit.passivity.passive:
        yield (
            f"this device has gain (singular values up to {task.gain:.3g}), and its data is only conditionally stable: "
            "like the part, the model may oscillate with some loads (--passive removes the gain)"
        )
    elif task.nonpassivity > options.tolerance:
        yield (
            f"the data's singular values reach {task.gain:.4g}; it is taken for a passive part with "
            "measurement error (--active keeps the gain)"
        )
    if fit.noise and fit.noise.error_db > NOTABLE_ERROR_DB:
        yield (
            f"the model's noise figure is up to {fit.noise.error_db:.2f} dB from the file's: its noise parameters are "
            "likely scattered, or not those of any real two-port"
        )
    if options.delay and not fit.model.delayed:
        yield "the model has no delays: none was found that saves poles and gives a sound model"
    if task.undersampled and fit.stop != "undersampled":
        yield "the sweep is coarse for this device, so the model cannot be trusted between the samples"
    if grazed := accuracy.swing.grazed:
        others = f" and {len(grazed) - 1} more" * (len(grazed) > 1)
        yield (
            f"the sweep only grazes a resonance at {_frequency(task, grazed[0])}{others}; the model keeps it, "
            "but its height is inferred from its tails: sweep more finely there"
        )
    yield from task.circuit.warnings
    if (bump := task.bump(fit.model)).size > bump.limit:
        yield (
            f"below the sweep, at {engineering(bump.frequency, 'Hz')}, the model strays {bump.size:.2g} from its DC "
            f"value where the data suggests {bump.limit:.2g}, so a slow edge may ring; sweep lower if that matters"
        )
    if accuracy.dc is not None and accuracy.dc > policy.WEAKEST_LEVEL:
        yield f"the DC sample is not a real, passive matrix; the model is {accuracy.dc:.2g} from it"
    yield from _immittance_warnings(task, fit, accuracy)


def _immittance_warnings(task: FitTask, fit: Fit, accuracy: Accuracy) -> Iterator[str]:
    if gross := _gross_immittance(task, accuracy):
        yield from [f"{gross}; the default --tolerance and --weighting pursue it"] * (not task.objective.immittances)
    elif fit.stop == "tolerance":
        for name in ("admittance", "impedance"):
            if (getattr(accuracy, name) or 0) > 2 * task.trusted.immittances.quantities[name].goal:
                yield f"S is within tolerance, but a port's {name} is up to {getattr(accuracy, name):.1%} off"
    if (share := accuracy.unresolved.get("impedance", 0)) > 1 / 2 and is_rail(task.sweep):
        yield (
            f"the data's noise or digits hide {share:.0%} of this rail's self impedances, so the model's may be far "
            "off; save it with more digits or on a lower reference impedance, or measure it in shunt between two ports"
        )


def _gross_immittance(task: FitTask, accuracy: Accuracy) -> str | None:
    errors = {name: getattr(accuracy, name) or 0.0 for name in ("admittance", "impedance", "transfer")}
    if task.trusted.immittances.gross_error(errors) <= policy.GROSS_IMMITTANCE:
        return None
    name = max(errors, key=lambda name: errors[name])
    what = "a transfer impedance" if name == "transfer" else f"a port's {name}"
    return f"{what} is up to {errors[name]:.0%} off where the data resolves it"


def _error_past_gate(task: FitTask, accuracy: Accuracy) -> str | None:
    counted = accuracy.entry_errors / task.gate_scales
    row, column = (int(index) for index in np.unravel_index(counted.argmax(), counted.shape))
    if counted[row, column] <= task.options.max_error:
        return None
    relative = " relative to its gain" * bool(task.gate_scales[row, column] > 1)
    return f"the error {counted[row, column]:.2g} in {entry_name(row, column)}{relative}"


def _frequency(task: FitTask, hertz: float) -> str:
    return frequency_within(hertz, task.raw.f[0], task.raw.f[-1])
