"""Curing a swing that no sample supports, between two samples or below the first."""

import numpy as np

from causalfit.fitting import policy
from causalfit.fitting.finishing.candidate import Candidate, finish
from causalfit.fitting.poles.least_squares import solve
from causalfit.fitting.poles.problem import FitProblem
from causalfit.fitting.task import FitTask


def calmed(task: FitTask, problem: FitProblem, candidate: Candidate) -> Candidate:
    """Without the poles that make the swing, if that cures it at little cost; otherwise as it is.

    Each step takes the pole whose term is largest at the swing, of those in the same stretch without samples.
    A pair leaves a real pole, which cannot resonate.
    """
    given_up = policy.FAULTY_SAMPLE / np.sqrt(len(task.raw.f))
    most_error, latest = (
        np.hypot(policy.CALMING_LOSS * max(candidate.error, task.options.tolerance), given_up),
        candidate,
    )
    for _ in range(policy.CALMING_STEPS + 1):
        swings = [one for one in (task.swing(latest.model), task.bump(latest.model)) if one.size > one.limit]
        if not swings:
            return latest if latest.sound and latest.error <= min(most_error, task.options.max_error) else candidate
        f, poles = task.sweep.f, latest.model.poles
        inside = np.searchsorted(f, abs(poles) / (2 * np.pi)) == np.searchsorted(f, swings[0].frequency)
        if task.options.order or not inside.any() or len(poles) == 1:
            break
        terms = abs(latest.model.residues).max(axis=(1, 2)) / abs(2j * np.pi * swings[0].frequency - poles)
        worst = (terms * inside).argmax()
        poles = np.r_[np.delete(poles, worst), [-abs(poles[worst])] * bool(poles[worst].imag)]
        latest = finish(task, solve(problem, poles / task.unit))
    return candidate
