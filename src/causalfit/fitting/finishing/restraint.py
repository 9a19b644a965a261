"""Telling the search for poles what the bound on the model costs.

Enforcement changes residues only, which is dear over poles that were sought without regard to the bound. Its Lagrange
multipliers L say where the bound presses, and how hard. With S' the enforced response at those frequencies, the
augmented Lagrangian (M. R. Hestenes, "Multiplier and gradient methods", 1969)

    |w (data - S)|^2 + sum rho |S - S' + L / rho|^2

has the slope, by the poles, of the error after enforcement. And it is one more least-squares problem, which vector
fitting solves as it does any other. The stiffness rho / |L| damps the step.
"""

from dataclasses import replace

import numpy as np

from causalfit.fitting import policy
from causalfit.fitting.finishing.candidate import Candidate
from causalfit.fitting.poles.least_squares import Trial, solve
from causalfit.fitting.poles.problem import Restraint
from causalfit.fitting.task import FitTask
from causalfit.fitting.weights.objective import Excess, with_modes
from causalfit.passivity.policy import INFINITE_FREQUENCY


class Pressure:
    """What has been learnt of the bound, for a fit whose excess without it is `unconstrained`."""

    def __init__(self, task: FitTask, unconstrained: Excess) -> None:
        self._task, self._least = task, max(unconstrained.overall, policy.ENOUGH)
        self._stiffness, self._omega, self._sizes = policy.STIFFNESS, np.empty(0), np.empty(0)

    def remember(self, other: Candidate) -> None:
        """Where the bound pressed on another fit, it would press again if the poles were let go. Older ones fade."""
        multipliers = other.enforced.multipliers
        self._omega, self._sizes = np.r_[self._omega, multipliers.omega], np.r_[self._sizes / 2, multipliers.sizes]

    def adapt(self, step_helped: bool) -> None:
        stiffness = self._stiffness / 2 if step_helped else self._stiffness * policy.STIFFNESS
        self._stiffness = float(np.clip(stiffness, 1, policy.STIFFNESS**2))

    def restrained(self, trial: Trial, enforced: Candidate) -> Trial:
        """The trial under the augmented Lagrangian, or itself if the bound has pressed nowhere."""
        task, entries, (omega, matrices) = self._task, self._task.entries, enforced.enforced.multipliers
        if not len(omega) + len(self._omega):
            return trial
        # Poles that may move give way for less than fixed ones did, so the multipliers are scaled to the error sought.
        share = min(self._least / max(enforced.excess.overall, policy.ENOUGH), 1)
        forces = (
            share * entries.places[:, None] * entries.pack(np.reshape(matrices, (-1, entries.ports, entries.ports)))
        )
        scales = trial.problem.classes.scales[: len(forces), None]
        strengths = np.linalg.norm(forces / scales, axis=0) ** 2 / np.linalg.norm(forces, axis=0)
        points = np.minimum(np.r_[omega, self._omega], INFINITE_FREQUENCY)
        penalties = self._stiffness * np.r_[strengths, share * self._sizes]
        values = with_modes(entries.pack(enforced.model.evaluate(points * task.samples.f[-1])), task.objective.modes)
        values[: len(forces), : len(omega)] -= forces / (penalties[: len(omega)] * scales**2)
        return solve(replace(trial.problem, restraint=Restraint(points, np.sqrt(penalties), values)), trial.poles)
