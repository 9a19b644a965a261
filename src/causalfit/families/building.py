"""From the points of a sweep to a family: what their fits must agree on, and what is said of the whole."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from causalfit.core.family import Family, place
from causalfit.core.model import Model, stated
from causalfit.core.provenance import Provenance
from causalfit.core.samples import Samples
from causalfit.errors import InputError
from causalfit.families.validation import LeftOut, cross_validated, gated_error, wanted
from causalfit.fitting.dc.paths import GuessedPaths, paths_text
from causalfit.fitting.policy import GROSS_IMMITTANCE
from causalfit.fitting.task import FitTask
from causalfit.options import ModelOptions

_STABLE = "every pole is stable at every value; stability with loads is proven only at the points themselves"


@dataclass(frozen=True, eq=False)
class FamilyResult:
    """`wanted` is the point whose simulation would help most."""

    family: Family
    left_out: list[LeftOut]
    wanted: dict[str, float]
    failures: tuple[str, ...]
    warnings: tuple[str, ...]

    def to_dict(self) -> dict[str, Any]:
        facts, left_out = self.family.facts, [one.to_dict() for one in self.left_out]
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
            ours, theirs = (_ports(each) for each in (one, samples[0]))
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


def _ports(samples: Samples) -> str:
    ohms = " and ".join(dict.fromkeys(f"{z0:g}" for z0 in samples.z0))
    return f"{samples.ports} port{'s' * (samples.ports > 1)} on {ohms} ohm"


def assemble(
    name: str,
    grid: dict[str, list[float]],
    samples: Sequence[Samples],
    models: list[Model],
    options: ModelOptions,
    dc: Sequence[str],
) -> FamilyResult:
    """`samples` and `models` are in the grid's order, and `dc` holds the warnings of `agreed`."""
    facts = [stated(model) for model in models]
    low, high = max(one.f[0] for one in samples), min(one.f[-1] for one in samples)
    if not all(np.any((one.f > low) & (one.f < high)) for one in samples):
        raise InputError("the points have no band in common")
    samples = [one.at((one.f >= low) & (one.f <= high)) for one in samples]
    tasks = [FitTask(one, one, replace(options, dc_paths="fit")) for one in samples]
    family, left_out = cross_validated(grid, models, tasks)
    worst = max(left_out, key=lambda one: one.error, default=None)
    accuracy = f"{worst.error:.2g} RMS at worst, at {place(worst.point)} left out" if worst else "unknown"
    too_large = bool(worst and worst.error > options.max_error)
    failures = [f"{accuracy}, which is above --max-error {options.max_error:g}"] * too_large
    if (gross := max(left_out, key=lambda one: one.gross, default=None)) and gross.gross > GROSS_IMMITTANCE:
        failures.append(
            f"the part's impedance or admittance is up to {gross.gross:.0%} off at {place(gross.point)} left out; "
            "add points, or accept that with --weighting uniform"
        )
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
        verdict=max((one.verdict for one in facts), key=("causal", "inconclusive", "noncausal").index),
        repaired=any(one.repaired for one in facts),
        failed_gates="; ".join(dict.fromkeys([*filter(None, (one.failed_gates for one in facts)), *failures])) or None,
        assumed="; ".join(dict.fromkeys([*filter(None, (one.assumed for one in facts)), *dc, *unmeasured])) or None,
        error=worst.error if worst else None,
        accuracy=f"{accuracy}; {max(map(gated_error, models, tasks)):.2g} at the points themselves",
        dc=f"at the first point, {facts[0].dc}",
        passive=passive,
        passivity_test="construction at every value",
        active=any(one.active for one in facts),
        stability=None if passive else _STABLE,
    )
    family = replace(family, provenance=provenance.to_dict())
    return FamilyResult(family, left_out, wanted(family, left_out), tuple(failures), (*dc, *unmeasured))
