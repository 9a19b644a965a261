"""Why a fit stopped, decided and worded in one place.

| reason | said when |
| --- | --- |
| `tolerance` | The error is within the tolerance |
| `order` | The user's limit on the order ended the search |
| `undersampled` | Neighbouring samples bear little likeness, and noise is not why |
| `noise`, `nonpassive`, `noncausal` | That floor was measured, and is over half of the squared error |
| `knee` | More poles were seen to help, or an echo that is left shows that they would, but at too high a price |
| `stalled` | None of these. A smaller floor, the distance to causal data or an early residual is named as likely |
"""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from causalfit.core.arrays import Complex, entry_rms
from causalfit.core.model import Model
from causalfit.fitting import policy
from causalfit.fitting.poles.ladder import SearchRecord
from causalfit.fitting.poles.placement import turning
from causalfit.fitting.task import FitTask
from causalfit.quality.noise import column_noise

StopReason = Literal["tolerance", "noise", "noncausal", "nonpassive", "undersampled", "knee", "stalled", "order"]

_FLOORS: dict[StopReason, str] = {
    "noise": "the data's noise",
    "nonpassive": "gain in the data, which no passive model can follow",
    "noncausal": "the data's non-causality, which no stable model can follow",
}


@dataclass(frozen=True)
class Stop:
    """The reason, a clause that gives it with its evidence, and whether that `blames_causality`."""

    reason: StopReason
    clause: str
    blames_causality: bool = False


def condemning_floor(task: FitTask) -> Stop | None:
    """The reason if the data's own floor is already past the gate, so that no fit need be tried."""
    limit = task.options.max_error * float(task.gate_scales.max())
    # In a short or a coarse sweep the device's own detail looks like noise, and a fit may well follow it.
    is_noise = len(task.raw.f) > policy.SHORT_SWEEP and not task.undersampled
    floors: dict[StopReason, tuple[str, float]] = {
        "noncausal": ("causal data differs from this by", task.noncausality),
        "nonpassive": ("passive data differs from this by", task.nonpassivity),
        "noise": ("the samples scatter about any smooth curve by", policy.HEADROOM * task.noise * is_noise),
    }
    for reason, (words, floor) in floors.items():
        if floor > limit:
            clause = f"{words} {floor:.2g} RMS, which is above --max-error {task.options.max_error:g}"
            return Stop(reason, clause, reason == "noncausal")
    return None


def why_stopped(task: FitTask, model: Model, unenforced: Model, record: SearchRecord) -> Stop:
    raw, options = task.raw, task.options
    residuals = raw.s - model.evaluate(raw.f)
    errors = entry_rms(residuals)
    row, column = np.unravel_index((errors / task.tolerance_scales).argmax(), errors.shape)
    error, residual = float(errors[row, column]), residuals[:, row, column]
    if error <= options.tolerance * task.tolerance_scales[row, column]:
        return Stop("tolerance", "met the tolerance" + (", relative to the gain" if error > options.tolerance else ""))

    floors: dict[StopReason, float] = {
        "noise": float(column_noise(raw.f, residual[:, None])[0]),
        "nonpassive": task.nonpassivity,
        "noncausal": task.noncausality,
    }
    # What a coarse sweep hides looks like noise, and half of any noise is noncausal: so the order matters.
    if record.capped and task.most_poles in (options.order, options.max_order):
        return Stop("order", "stopped at the given order; raise or drop --order and --max-order")
    if task.undersampled:
        return Stop("undersampled", "the sweep is too coarse for this device; sweep again with smaller steps")
    for reason, floor in floors.items():
        if floor >= policy.EXPLAINS * error:
            return Stop(
                reason, f"most of the rest is {_FLOORS[reason]} ({min(floor, error):.2g} RMS)", reason == "noncausal"
            )
    before = float(entry_rms(unenforced.evaluate(raw.f)[:, row, column] - raw.s[:, row, column]))
    # A fit that is close only with gain outside the band is the very sign of such a distance, so less of it will do.
    least = policy.NEGLIGIBLE * (policy.NEGLIGIBLE * error if before < policy.EXPLAINS * error else error)
    if task.distance and (distance := task.distance(least)) >= least:
        clause = f"a likely cause is that no causal, bounded response is within {distance:.2g} of the data"
        return Stop("stalled", clause, True)
    if before < policy.EXPLAINS * error:
        return Stop(
            "stalled",
            f"the fit reached {before:.2g}, and making it {'stable' if task.active else 'passive'} cost the rest",
        )
    if cost := _cost_of_more(task, model.order, error, record):
        return Stop("knee", f"stopped at the knee: {cost}")
    return Stop("stalled", *_unexplained(task, residual, error, floors))


def _cost_of_more(task: FitTask, order: int, error: float, record: SearchRecord) -> str | None:
    """The search's own errors say nothing of an active part, whose stability is enforced afterwards."""
    if task.options.tolerance_given or task.options.engine != "native" or task.active or not record.trace:
        return None
    if record.echo_order > max(tried for tried, _ in record.trace):
        return f"the rest is a late echo, which would take about {record.echo_order} poles; --tolerance pursues it"
    tried, least = min(record.trace, key=lambda point: point[1])
    reached = min(value for poles, value in record.trace if poles >= order) if tried >= order else error
    if tried > order and reached < np.exp(-policy.SCATTER) * error:
        return f"{tried} poles would give {least:.2g}; --tolerance pursues more"
    return None


def _unexplained(task: FitTask, residual: Complex, error: float, floors: dict[StopReason, float]) -> tuple[str, bool]:
    """The clause, and whether it blames causality."""
    if task.options.engine != "native":
        return "scikit-rf's search ended here, for a cause that is unknown; try the native engine", False
    reason = max(floors, key=lambda name: floors[name])
    if floors[reason] >= policy.NEGLIGIBLE * error:
        return f"more poles gained little; a likely part of the cause is {_FLOORS[reason]}", reason == "noncausal"
    if turning(residual[None])[0].sum() < 0:
        return "more poles gained little; the rest seems to come early, so the data is likely not quite causal", True
    return "more poles gained little, for a cause that is unknown; a narrower band (--fmin, --fmax) may help", False
