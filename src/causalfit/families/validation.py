"""A family's accuracy between its points, measured by leaving each out."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache, partial
from itertools import product
from typing import Any

import numpy as np

from causalfit.components.measurement import is_two_terminal
from causalfit.core.arrays import entry_rms
from causalfit.core.family import Family
from causalfit.core.model import Model
from causalfit.families.scaling import Aligner
from causalfit.fitting.accuracy import Accuracy, measure_accuracy
from causalfit.fitting.task import FitTask
from causalfit.fitting.weights.immittance import is_rail

# To first order 0 is exact for a size that is linear in the parameter, 1 for pads that do not scale with the part, and
# -1 for a fixed blocking capacitor. 2 relies less still on the model that is used above its band.
_TILTS = (0.0, 1.0, -1.0, 2.0)


@dataclass(frozen=True)
class LeftOut:
    """The `accuracy` at an inner `point`, of the family without that value of `parameter`.

    `gross` is the relative error of an impedance that S hardly shows.
    """

    parameter: str
    point: dict[str, float]
    error: float
    gross: float
    accuracy: Accuracy

    @classmethod
    def of(cls, parameter: str, point: dict[str, float], model: Model, task: FitTask) -> "LeftOut":
        accuracy, hidden = measure_accuracy(task, model), is_rail(task.sweep) or is_two_terminal(task.sweep)
        gross = max(accuracy.impedance or 0, accuracy.admittance or 0) if hidden and task.objective.immittances else 0
        return cls(parameter, point, gated_error(model, task), gross, accuracy)

    def to_dict(self) -> dict[str, Any]:
        whole = self.accuracy.to_dict()
        found = {key: whole[key] for key in ("relative_error", "admittance_error", "impedance_error")}
        return {"parameter": self.parameter, "point": self.point, "error": self.error, **found}


def gated_error(model: Model, task: FitTask) -> float:
    """The worst entry's RMS error, as the gate counts it."""
    return float((entry_rms(model.evaluate(task.raw.f) - task.raw.s) / task.gate_scales).max())


def cross_validated(
    grid: dict[str, list[float]], models: list[Model], tasks: Sequence[FitTask]
) -> tuple[Family, list[LeftOut]]:
    """The family that best predicts the points left out, and its errors at those.

    A shift can mimic a change of size, so each parameter is also tried without one.
    """
    aligner, chosen = Aligner(models, tasks[0].raw.f), np.arange(len(models)).reshape([*map(len, grid.values())])
    points = [dict(zip(grid, values, strict=True)) for values in product(*grid.values())]

    @cache
    def without(axis: int, gone: int, unscaled: frozenset[int]) -> Family:
        name = list(grid)[axis]
        others = grid | {name: grid[name][:gone] + grid[name][gone + 1 :]}
        return aligner.family(others, np.delete(chosen, gone, axis), unscaled)

    def predictions(unscaled: frozenset[int], tilt: float) -> Iterator[tuple[str, int, Model]]:
        for axis, (name, values) in enumerate(grid.items()):
            for gone in range(1, len(values) - 1):
                rest = replace(without(axis, gone, unscaled), tilt=tilt)
                yield from ((name, int(k), rest.at(**points[k])) for k in chosen.take([gone], axis).flat)

    def missed(unscaled: frozenset[int], tilt: float = 0.0) -> float:
        return sum(gated_error(model, tasks[k]) ** 2 for _, k, model in predictions(unscaled, tilt))

    unscaled = frozenset[int]()
    for axis in np.flatnonzero(np.array(chosen.shape) > 2).tolist():
        unscaled = min(unscaled, unscaled | {axis}, key=missed)
    tilt = min(_TILTS, key=partial(missed, unscaled))
    left_out = [LeftOut.of(name, points[k], model, tasks[k]) for name, k, model in predictions(unscaled, tilt)]
    return replace(aligner.family(grid, chosen, unscaled), tilt=tilt), left_out


def wanted(family: Family, left_out: list[LeftOut]) -> dict[str, float]:
    """The middle of the step with the largest expected error, which grows with the product of its two distances."""
    steps, by_impedance = [], any(one.gross for one in left_out)
    for one in left_out:
        name, point, error = one.parameter, one.point, one.gross if by_impedance else one.error
        values = np.array(family.parameters[name])
        sides = values[values.searchsorted(point[name]) + np.array([-1, 1])] - point[name]
        steps += [(error * side**2 / abs(sides.prod()), point | {name: point[name] + side / 2}) for side in sides]
    unmeasured = {name: sum(values) / 2 for name, values in family.parameters.items() if len(values) == 2}
    return family.defaults | unmeasured if unmeasured else max(steps, key=lambda step: step[0])[1]
