"""From the points of a sweep to a family: what their fits must agree on, and what is measured between them."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from causalfit.core.arrays import Indices, entry_rms
from causalfit.core.family import Family, place
from causalfit.core.model import Model, stated
from causalfit.core.provenance import Provenance
from causalfit.core.samples import Samples
from causalfit.errors import InputError
from causalfit.families.scaling import Aligner
from causalfit.fitting.dc.paths import GuessedPaths, paths_text
from causalfit.fitting.task import FitTask
from causalfit.options import ModelOptions

_STABLE = "every pole is stable at every value; stability with loads is proven only at the points themselves"


class LeftOut(NamedTuple):
    """The error at an inner `point`, of the family without that value of `parameter`."""

    parameter: str
    point: dict[str, float]
    error: float


@dataclass(frozen=True, eq=False)
class FamilyResult:
    """`wanted` is the point whose simulation would help most."""

    family: Family
    left_out: list[LeftOut]
    wanted: dict[str, float]
    failures: tuple[str, ...]
    warnings: tuple[str, ...]

    def to_dict(self) -> dict[str, Any]:
        facts, left_out = self.family.facts, [one._asdict() for one in self.left_out]
        found = {"parameters": self.family.parameters, "left_out": left_out, "wanted": self.wanted}
        return found | {"passive": facts.passive, "error": facts.error, "verdict": facts.verdict}


def agreed(samples: Sequence[Samples], options: Sequence[ModelOptions]) -> tuple[list[ModelOptions], tuple[str, ...]]:
    """Each point's options, such that all settle alike what their data leaves open; and warnings of what was not.

    If one point has gain, all keep theirs. A DC circuit that is a guess becomes the one that most points show.
    """
    for one, own in zip(samples, options, strict=True):
        if own.delay or own.component:
            raise InputError("a family is made of general models: it takes neither delay nor component")
        if not np.array_equal(one.z0, samples[0].z0):
            ours, theirs = (f"{each.ports} ports on {np.unique(each.z0)} ohm" for each in (one, samples[0]))
            raise InputError(f"it has {ours}, and {samples[0].source} has {theirs}", one.source)
    tasks = [FitTask(one, one, own) for one, own in zip(samples, options, strict=True)]
    if any(task.active for task in tasks):
        return [replace(own, device="active") if own.device == "auto" else own for own in options], ()
    paths = [paths_text({net.ports: net.ground is not None for net in task.circuit.nets}) for task in tasks]
    guessed = [task.circuit.origin == "assumed" for task in tasks]
    shown = Counter(text for text, guess in zip(paths, guessed, strict=True) if not guess)
    common = (shown or Counter(paths)).most_common(1)[0][0]
    warnings = [f"the points differ at DC ({'; '.join(shown)}), and between them it is a mixture"] * (len(shown) > 1)
    if any(guessed):
        warnings.append(f"DC is a guess at {sum(guessed)} of the points, and is taken as --dc-paths {common}")
    chosen = [
        replace(own, dc_paths=GuessedPaths(common)) if guess else own
        for own, guess in zip(options, guessed, strict=True)
    ]
    return chosen, tuple(warnings)


def assemble(
    name: str,
    grid: dict[str, list[float]],
    samples: Sequence[Samples],
    models: list[Model],
    max_error: float,
    dc: Sequence[str],
) -> FamilyResult:
    """`samples` and `models` are in the grid's order, and `dc` holds the warnings of `agreed`."""
    facts = [stated(model) for model in models]
    low, high = max(one.f[0] for one in samples), min(one.f[-1] for one in samples)
    if not all(np.any((one.f > low) & (one.f < high)) for one in samples):
        raise InputError("the points have no band in common")
    samples = [one.at((one.f >= low) & (one.f <= high)) for one in samples]
    aligner, chosen = Aligner(models, samples[0].f), np.arange(len(models)).reshape([*map(len, grid.values())])
    left_out = list(_left_out(aligner, grid, chosen, samples))
    worst = max(left_out, key=lambda one: one.error, default=None)
    accuracy = f"{worst.error:.2g} RMS at worst, at {place(worst.point)} left out" if worst else "unknown"
    failures = [f"{accuracy}, which is above --max-error {max_error:g}"] * bool(worst and worst.error > max_error)
    unmeasured = [
        f"{key} has only two values, so none can be left out, and the family is a guess between them"
        for key, values in grid.items()
        if len(values) == 2
    ]
    passive = all(one.passive for one in facts)
    provenance = Provenance(
        options=facts[0].options,
        ports=facts[0].ports,
        prepared=facts[0].prepared,
        source=name,
        band=(float(low), float(high)),
        verdict=", ".join(f"{word} at {count}" for word, count in Counter(one.verdict for one in facts).items()),
        failed_gates="; ".join(dict.fromkeys([*filter(None, (one.failed_gates for one in facts)), *failures])) or None,
        assumed="; ".join(dict.fromkeys([*filter(None, (one.assumed for one in facts)), *dc, *unmeasured])) or None,
        error=worst and worst.error,
        accuracy=f"{accuracy}; {max(map(_error, models, samples)):.2g} at the points themselves",
        dc=f"at the first point, {facts[0].dc}",
        passive=passive,
        passivity_test="construction at every value",
        active=any(one.active for one in facts),
        stability=None if passive else _STABLE,
    )
    family = replace(aligner.family(grid, chosen), provenance=provenance.to_dict())
    return FamilyResult(family, left_out, _wanted(family, left_out), tuple(failures), (*dc, *unmeasured))


def _left_out(
    aligner: Aligner, grid: dict[str, list[float]], chosen: Indices, data: Sequence[Samples]
) -> Iterator[LeftOut]:
    points = [dict(zip(grid, values, strict=True)) for values in product(*grid.values())]
    for axis, (name, values) in enumerate(grid.items()):
        for gone in range(1, len(values) - 1):
            rest = aligner.family(grid | {name: values[:gone] + values[gone + 1 :]}, np.delete(chosen, gone, axis))
            for k in chosen.take([gone], axis).flat:
                yield LeftOut(name, points[k], _error(rest.at(**points[k]), data[k]))


def _error(model: Model, data: Samples) -> float:
    """The worst entry's RMS error, over its gain if it has any."""
    return float((entry_rms(model.evaluate(data.f) - data.s) / np.maximum(entry_rms(data.s), 1)).max())


def _wanted(family: Family, left_out: list[LeftOut]) -> dict[str, float]:
    """The middle of the step with the largest expected error, which grows with the product of its two distances."""
    steps = []
    for name, point, error in left_out:
        values = np.array(family.parameters[name])
        sides = values[values.searchsorted(point[name]) + np.array([-1, 1])] - point[name]
        steps += [(error * side**2 / abs(sides.prod()), point | {name: point[name] + side / 2}) for side in sides]
    unmeasured = {name: sum(values) / 2 for name, values in family.parameters.items() if len(values) == 2}
    return family.defaults | unmeasured if unmeasured else max(steps, key=lambda step: step[0])[1]
