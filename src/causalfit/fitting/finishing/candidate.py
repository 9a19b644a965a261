"""From poles to a passive model: the stage that every engine ends with."""

from dataclasses import dataclass
from functools import cached_property
from math import inf

from causalfit.core.model import Model
from causalfit.fitting import policy
from causalfit.fitting.finishing.residues import parameterise
from causalfit.fitting.poles.least_squares import Trial
from causalfit.fitting.score import past_limit, score
from causalfit.fitting.swing import Swing
from causalfit.fitting.task import FitTask
from causalfit.fitting.weights.objective import Excess
from causalfit.passivity.active.stability import enforce_stability
from causalfit.passivity.enforcement import Enforced, enforce_passivity
from causalfit.passivity.parameterisation import Parameterisation


@dataclass(frozen=True, eq=False)
class Candidate:
    """A finished model, how far it is from its goals, and the same model before enforcement."""

    task: FitTask
    enforced: Enforced
    unenforced: Model
    excess: Excess
    parameterisation: Parameterisation

    @property
    def error(self) -> float:
        return self.excess.error

    @property
    def sound(self) -> bool:
        """Shown to be passive or, if it is active, as stable as its data."""
        return self.enforced.sound

    @property
    def rank(self) -> tuple[bool, float]:
        """Least for the best: a sound model comes before an accurate one."""
        return not self.sound, self.error

    @property
    def model(self) -> Model:
        return self.enforced.model

    @cached_property
    def swing(self) -> Swing:
        return self.task.swing(self.model)

    @cached_property
    def bump(self) -> Swing:
        return self.task.bump(self.model)

    @cached_property
    def _errors_over_gates(self) -> tuple[float, float]:
        return self.task.gate_ratio(self.excess), self.task.immittance_ratio(self.model)

    @cached_property
    def score(self) -> float:
        """With more for each gate that is failed or nearly so, and for a bump below the sweep."""
        error, immittance = (ratio / policy.HEADROOM for ratio in self._errors_over_gates)
        # An impedance that is many times off will not be brought within its gate, and must not cost the RMS error its.
        ratios = [error, min(immittance, 1 / policy.GROSS_IMMITTANCE), self.swing.ratio, self.bump.ratio]
        return score(self.task, self.excess, self.model.order) + sum(map(past_limit, ratios)) if self.sound else inf

    @property
    def passes(self) -> bool:
        """Whether it passes every gate."""
        return self.sound and max(*self._errors_over_gates, self.swing.ratio) <= 1


def finish(task: FitTask, trial: Trial) -> Candidate:
    """Fit the raw data over the trial's poles, and make the result passive."""
    values, error = task.with_gap(task.objective.values), max(trial.error, trial.problem.least_level)
    return passivate(task, parameterise(trial, values, task.entries, task.samples.z0, task.unit, error))


def passivate(task: FitTask, parameterisation: Parameterisation) -> Candidate:
    """Enforce passivity, or stability if the device is active."""
    unenforced = parameterisation.build([block.coefficients for block in parameterisation.blocks])
    if task.active:
        enforced = enforce_stability(
            parameterisation, task.stability_limits, lambda model: max(task.measure(model)[0].overall, 1), task.progress
        )
    else:
        enforced = enforce_passivity(parameterisation, task.progress)
    return Candidate(task, enforced, unenforced, task.measure(enforced.model)[0], parameterisation)
