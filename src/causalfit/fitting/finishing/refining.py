"""Refining a fit under its constraints: a few kinds of step, each kept only if the finished model is better for it."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from causalfit.core.arrays import Complex, largest_singular_values
from causalfit.core.probing import gain_at
from causalfit.fitting import policy
from causalfit.fitting.finishing.candidate import Candidate, finish
from causalfit.fitting.finishing.restraint import Pressure
from causalfit.fitting.poles.basis import combine, order_of
from causalfit.fitting.poles.ladder import Rung
from causalfit.fitting.poles.least_squares import Trial, entry_coefficients, solve
from causalfit.fitting.poles.pruning import removal_order, widened
from causalfit.fitting.poles.relocation import improve
from causalfit.fitting.score import price
from causalfit.fitting.task import FitTask


def refined(task: FitTask, rung: Rung, higher: Sequence[Rung] = ()) -> Candidate:
    """The finished fit of this rung, once the constraints cost less than the score's scatter or no step helps.

    A step is repeated while it gains more than that scatter. All are gone through again while a gate is failed.
    """
    state = _Refinement(task, rung, higher)
    steps = [state.damped, state.relocated, state.with_spare_poles, state.reweighted]
    steps += [state.relocated, state.from_higher_rung, state.relocated]
    before = None
    while state.best is not before and (before is None or not state.best.passes):
        before = state.best
        for step in steps:
            while state.has_time and state.cost > policy.SCATTER and (trial := step()):
                if not state.take(trial) > policy.SCATTER:
                    break
    return state.pruned(rung.order)


class _Refinement:
    """The `best` candidate so far, and the steps that may better it. A step gives None where it has nothing to try."""

    def __init__(self, task: FitTask, rung: Rung, higher: Sequence[Rung]) -> None:
        # From here on the bound itself keeps the poles from following what is not causal, so the raw data serves.
        problem = rung.trial.problem.with_data(task.with_gap(task.objective.values), rung.trial.problem.classes)
        self._task, self._rung, self._trial = task, rung, solve(problem, rung.trial.poles)
        self._higher = sorted(higher, key=lambda one: one.score)[:1]
        self._spare = [np.array(policy.SPARE_POLES, complex)]
        if task.many_ports and _has_gain_outside(task, self._trial):  # a second enforcement would double the run
            self._trial = self._with_poles(self._spare[0][self._spare[0].imag == 0]) or self._trial
        self.best = finish(task, self._trial)
        self._rounds, self._pressure = self.best.enforced.rounds, Pressure(task, rung.excess)
        self._relocated: Trial | None = None
        self._good = [self.best]

    @property
    def has_time(self) -> bool:
        return self._rounds * self._task.raw.ports < policy.REFINING_WORK

    @property
    def cost(self) -> float:
        """What the constraints and the gates have added to the rung's score, the price of any new poles aside."""
        return self.best.score - price(self._trial.order) - (self._rung.score - price(self._rung.order))

    def take(self, trial: Trial) -> float:
        """Finish the trial, and return what the score gains by it. New poles are only priced later, by `pruned`."""
        other = self._finished(trial)
        gain = self.best.score - other.score
        better = gain > min(price(self._trial.order) - price(trial.order), 0)
        if better:
            self._trial, self.best, other = trial, other, self.best
        self._pressure.remember(other)
        if trial is self._relocated:
            self._pressure.adapt(better)
        return gain

    def pruned(self, order: int) -> Candidate:
        """The smallest of the fits that score within the scatter, once poles beyond `order` were taken away again."""
        count = (self._trial.order - order) // 2
        while self.has_time and self.best.passes and count > 0:
            restrained = self._pressure.restrained(self._trial, self.best)
            kept = np.delete(restrained.poles, removal_order(restrained, 0, at_least=count)[:count])
            trial = widened(solve(self._trial.problem, improve(solve(restrained.problem, kept)).poles))
            if trial.order < self._trial.order and (other := self._finished(trial)) in self._good:
                self._trial, self.best, count = trial, other, min(count, (trial.order - order + 1) // 2)
            else:
                count //= 2
        return min(self._good, key=lambda one: (one.model.order, one.score))

    def damped(self) -> Trial | None:
        """Without the pole whose term is largest at a swing, of those in the same stretch without samples.

        A pair leaves a real pole, which cannot resonate.
        """
        task, model = self._task, self.best.model
        swing = max(self.best.swing, self.best.bump, key=lambda one: one.ratio)
        f, poles = task.sweep.f, model.poles
        inside = np.searchsorted(f, abs(poles) / (2 * np.pi)) == np.searchsorted(f, swing.frequency)
        if swing.ratio <= 1 or task.options.order or not inside.any() or len(poles) == 1:
            return None
        terms = abs(model.residues).max(axis=(1, 2)) / abs(2j * np.pi * swing.frequency - poles)
        worst = (terms * inside).argmax()
        poles = np.r_[np.delete(poles, worst), [-abs(poles[worst])] * bool(poles[worst].imag)]
        return solve(self._trial.problem, poles / task.unit)

    def relocated(self) -> Trial | None:
        """With the poles moved to where the bound costs less."""
        restrained = self._pressure.restrained(self._trial, self.best)
        if restrained is self._trial:
            return None
        self._relocated = widened(solve(self._trial.problem, improve(restrained, policy.SETTLING_STEPS // 2).poles))
        return self._relocated

    def with_spare_poles(self) -> Trial | None:
        """Once. They lie above the band, and an octave to each side of the highest gain below it, if there is any."""
        if not self._spare:
            return None
        f, below = self._task.gap.f[1:], []
        if len(f) and (sigma := gain_at(self.best.unenforced, f)).max() > self._task.gain:
            below = list(-f[sigma.argmax()] / self._task.sweep.f[-1] * np.array([1 / 2, 2]))
        return self._with_poles(np.r_[self._spare.pop(), below])

    def reweighted(self) -> Trial:
        return solve(self._task.rebalanced(self._trial.problem, self.best.excess), self._trial.poles)

    def from_higher_rung(self) -> Trial | None:
        """Once. Pruning may have taken the very poles that kept the response within its bound."""
        if not self._higher or self._higher[0].score + policy.DEAR_CONSTRAINTS > self.best.score:
            return None
        return solve(self._trial.problem, self._higher.pop().trial.poles)

    def _finished(self, trial: Trial) -> Candidate:
        candidate = finish(self._task, trial)
        self._rounds += candidate.enforced.rounds + 1
        tried = [one for one in (*self._good, candidate) if one.passes] or [*self._good, candidate]
        self._good = [one for one in tried if one.score <= min(other.score for other in tried) + policy.SCATTER]
        return candidate

    def _with_poles(self, poles: Complex) -> Trial | None:
        trial, poles = self._trial, np.setdiff1d(poles, self._trial.poles)
        fits = len(poles) and trial.order + order_of(poles) <= self._task.most_poles
        return solve(trial.problem, np.r_[trial.poles, poles]) if fits else None


def _has_gain_outside(task: FitTask, trial: Trial) -> bool:
    coefficients = entry_coefficients(trial, trial.problem.values)[:, : len(task.entries.rows)]
    outside = task.entries.unpack(combine(coefficients, trial.rows[:, trial.omega > 1]))
    return bool(largest_singular_values(outside).max() > task.gain)
