"""The ladder of orders: up while more poles may lower the score, then down to the fewest within its scatter."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

import numpy as np

from causalfit.core.arrays import Complex
from causalfit.fitting import policy
from causalfit.fitting.poles.basis import combine
from causalfit.fitting.poles.least_squares import Trial, entry_coefficients, solve
from causalfit.fitting.poles.placement import added_poles, order_of_delay, sampling_need, starting_poles
from causalfit.fitting.poles.problem import FitProblem
from causalfit.fitting.poles.pruning import removal_order, widened
from causalfit.fitting.poles.relocation import improve
from causalfit.fitting.score import past_limit, price, score, size_of
from causalfit.fitting.task import FitTask
from causalfit.fitting.weights.objective import Excess


@dataclass(frozen=True, eq=False)
class Rung:
    """A trial, how far all the entries are from their goals over its poles, and its score; passivity aside."""

    trial: Trial
    excess: Excess
    score: float

    @classmethod
    def of(cls, task: FitTask, trial: Trial) -> Rung:
        excess = task.objective.excess(residual_of(task, trial))
        return cls(trial, excess, score(task, excess, trial.order))

    @property
    def order(self) -> int:
        return self.trial.order


@dataclass(frozen=True, eq=False)
class SearchRecord:
    """The order and RMS error of each fit on the way, and whether the limit on the order ended the search.

    `echo_order` is the order that a delay in the last residual calls for, or 0.
    """

    trace: tuple[tuple[int, float], ...] = ()
    capped: bool = False
    echo_order: int = 0


def residual_of(task: FitTask, trial: Trial) -> Complex:
    """Of all the entries and modes, fitted to the raw data over the trial's poles."""
    problem, objective = trial.problem, task.objective
    coefficients = entry_coefficients(trial, task.with_gap(objective.values))[:, : len(task.entries.rows)]
    return objective.residual(combine(coefficients, trial.rows)[:, problem.first : len(problem.omega)])


def climb(task: FitTask) -> tuple[list[Rung], SearchRecord]:
    """Fits of rising order, until the next could not win even with no loss, or the best lies well behind."""
    problem, most = task.problem(task.objective.allowance), task.most_poles
    poles, misfit, rungs = starting_poles(problem, most), None, list[Rung]()
    floor = max(max(task.floor, task.noise) / float(task.objective.targets.max()), 1)
    while True:
        # The climb goes on from resonances that are not widened, since a real one may stand clear only later.
        trial = _settled(problem, poles, misfit)
        rungs.append(latest := Rung.of(task, widened(trial)))
        order, misfit, problem = latest.order, trial.residual[:, problem.first :], trial.problem
        task.progress(f"fitting, order {order}", None)
        best = min(rungs, key=lambda rung: rung.score)
        echo, to_gain = order_of_delay(misfit), np.log(max(best.excess.overall / floor, 1))
        near = not is_past(order, best.order, to_gain)
        # The error of a delay stays high until the poles suffice for nearly all of it, and then falls at once.
        worth = to_gain + past_limit(best.excess.absolute / floor) * task.options.tolerance_given
        echo_pays = 2 * echo >= order and price(max(echo, order)) - price(best.order) < worth
        more = growth({rung.order: rung.excess.worst / policy.ENOUGH for rung in rungs})
        ended = not task.options.order and (best.score < price(order + more) or not (near or echo_pays))
        if ended or order >= most:
            trace = tuple((rung.order, rung.excess.error) for rung in rungs)
            return rungs, SearchRecord(trace, not ended and best is latest, echo)
        more = max(more, min(echo - order, order) * echo_pays)
        poles = added_poles(trial.poles, trial.omega, trial.misfit, min(more, most - order))


def smallest_within_scatter(task: FitTask, rungs: list[Rung]) -> Rung:
    """The rule of one standard error (L. Breiman and others, "Classification and Regression Trees", 1984)."""
    best = min(rungs, key=lambda rung: rung.score)
    limit = best.score + policy.SCATTER
    if task.many_ports:  # pruning makes passivity dearer, and to win that back takes them longer than all the rest
        return next(rung for rung in rungs if rung.score <= limit)
    pruned, limit = _pruned(task, best, limit)
    lower = [rung for rung in rungs if rung.order < pruned.order and rung.score <= limit]
    return _pruned(task, lower[0], limit)[0] if lower else pruned


def polished(task: FitTask, rung: Rung) -> Rung:
    """Relocated to the end. While it misses a goal, weight is shifted to that, if the score gains by it."""
    if rung.order < policy.HIGH_ORDER or task.options.order:
        rung = min(rung, Rung.of(task, widened(improve(rung.trial, gain=0))), key=lambda one: one.score)
    while rung.excess.worst > 1:
        problem = task.rebalanced(rung.trial.problem, rung.excess)
        other = Rung.of(task, widened(improve(solve(problem, rung.trial.poles))))
        if other.score > rung.score - policy.SCATTER / 2:
            return min(rung, other, key=lambda one: one.score)
        rung = other
    return rung


def is_past(order: int, best: int, to_gain: float) -> bool:
    """Whether the ladder has gone a rung past the `best` order, and one more for each unit of log error `to_gain`."""
    return size_of(order) >= size_of(best) * (1 + policy.GROWTH * max(to_gain, 1))


def growth(excesses: Mapping[int, float]) -> int:
    """Poles that would take the excess to a half at its latest rate: from a quarter of a rung to one or two."""
    (earlier_order, earlier), (order, excess) = ([*excesses.items()] * 2)[-2:]
    whole, fall = policy.GROWTH * size_of(order), np.log(max(earlier / max(excess, 1), 1))
    most = whole if order < policy.HIGH_ORDER else 2 * whole
    needed = (order - earlier_order) * np.log(2 * max(excess, 1)) / fall if fall else whole
    return 2 * max(1, round(float(np.clip(needed, whole / 4, most)) / 2))


def _pruned(task: FitTask, rung: Rung, limit: float) -> tuple[Rung, float]:
    """The rung with the fewest poles that scores within `limit`; and the limit, which falls with the least score."""

    def without(dropped: list[int]) -> Iterator[Trial]:
        problem, poles = rung.trial.problem, np.delete(rung.trial.poles, dropped)
        yield (trial := solve(problem, poles))
        yield widened(improve(trial))
        if len(dropped) == 1 and (pair := rung.trial.poles[dropped[0]]).imag:  # it may stand in for one real pole
            yield widened(improve(solve(problem, np.r_[poles, -abs(pair)])))

    def cheapest() -> list[int]:
        room = (
            np.exp(limit - rung.score) * policy.ENOUGH / np.clip(rung.excess.worst, policy.LEAST_LEVEL, policy.ENOUGH)
        )
        return removal_order(rung.trial, rung.trial.cost * (room**2 - 1), at_least=1)

    dropped = cheapest()
    while 2 * len(dropped) > policy.LEAST_PRUNING * size_of(rung.order):
        smaller = (Rung.of(task, trial) for trial in without(dropped))
        if found := next((one for one in smaller if one.score <= limit), None):
            rung, limit = found, min(limit, found.score + policy.SCATTER)
            dropped = cheapest()
        else:
            dropped = dropped[: len(dropped) // 2]
    return rung, limit


def _settled(problem: FitProblem, poles: Complex, misfit: Complex | None) -> Trial:
    """Relocated on as few samples as the poles need, where that at least halves them."""
    need = sampling_need(problem.omega[problem.first :], poles, misfit)
    if np.minimum(need, 1).mean() > 1 / 2:
        return _converged(solve(problem, poles))
    trial = _converged(solve(problem.thinned(need), poles))
    return solve(replace(problem, level=trial.problem.level), trial.poles)


def _converged(trial: Trial) -> Trial:
    """Relocate, with the penalty following the error down for as long as that halves."""
    while True:
        trial = improve(trial, enough=policy.NEGLIGIBLE)
        level = max(trial.error, trial.problem.least_level)
        if level > trial.problem.level / 2:
            return trial
        trial = solve(replace(trial.problem, level=level), trial.poles)
        if trial.error <= policy.NEGLIGIBLE:
            return trial
