"""Choosing the order: grow while the poles earn their place, then prune."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace

import numpy as np

from causalfit.core.arrays import Complex, Progress, Real, no_progress
from causalfit.fitting import policy
from causalfit.fitting.poles.basis import combine, order_of
from causalfit.fitting.poles.least_squares import Trial, entry_coefficients, solve
from causalfit.fitting.poles.placement import added_poles, order_of_delay, sampling_need
from causalfit.fitting.poles.problem import FitProblem
from causalfit.fitting.poles.pruning import removal_order, widened
from causalfit.fitting.poles.relocation import improve
from causalfit.fitting.weights.classes import WeightClasses
from causalfit.fitting.weights.objective import Excess, Objective, emphasised


@dataclass(frozen=True, eq=False)
class Measured:
    """A trial, how far all the entries are from their goals over its poles, and their size outside over `gain`."""

    trial: Trial
    excess: Excess
    peak: float

    @property
    def order(self) -> int:
        return self.trial.order

    @property
    def expected(self) -> Excess:
        """The excess on samples left out, by generalised cross-validation (P. Craven and G. Wahba, 1979)."""
        problem = self.trial.problem
        entries, points = len(problem.values), problem.count
        return self.excess.scaled(1 / max(1 - self.order * (1 + 1 / entries) / (2 * points), policy.LEAST_SPARE_SHARE))


@dataclass(frozen=True, eq=False)
class SearchRecord:
    """The order and RMS error of each fit on the way, and whether the limit on the order ended the search.

    `echo_order` is the order that a delay in the last residual calls for, or 0.
    """

    trace: tuple[tuple[int, float], ...] = ()
    capped: bool = False
    echo_order: int = 0


@dataclass(frozen=True, eq=False)
class Search:
    """Poles for an `objective`, whose values with the points below the sweep are `values` (M, K).

    `classes_for` turns an allowance into weights. `gain` is the size that the data allows outside the band: its
    largest singular value, or (P, P) for the entries of an active part. `floor` is the
    absolute excess that no fit gets below. An `insistent` search pursues the tolerance past the knee. One that
    `keeps_spare` accuracy leaves it to passivity enforcement, and does not trade it for fewer poles.
    """

    objective: Objective
    values: Complex
    classes_for: Callable[[Real], WeightClasses]
    gain: Real | float
    floor: float
    most: int
    insistent: bool = False
    fixed_order: bool = False
    keeps_spare: bool = False
    progress: Progress = no_progress

    def run(self, problem: FitProblem, poles: Complex) -> tuple[Measured, SearchRecord]:
        best: Measured | None = None
        errors: dict[int, float] = {}
        excesses: dict[int, float] = {}
        emphasis, misfit = np.ones(problem.count), None
        while True:
            trial, latest, residual = self._settled(problem, poles, misfit)
            order, excess, misfit = latest.order, latest.excess, trial.residual[:, problem.first :]
            self.progress(f"fitting, order {order}", None)
            errors[order], excesses[order] = excess.error, excess.worst
            if best is None or self.fixed_order or self._earns(latest, best):
                best = latest
            echo, more = order_of_delay(misfit), growth(excesses)
            ended = not self.fixed_order and (excess.met or not self._promising(best, latest, order + more, echo))
            if ended or order >= self.most:
                record = SearchRecord(tuple(errors.items()), not ended and best is latest, echo)
                return (self._polished(best) if self.fixed_order else self._pruned(best)), record
            more = max(more, min(echo - order, order) * self._worth_trying(best, echo))
            poles = added_poles(trial.poles, trial.omega, trial.misfit, min(more, self.most - order))
            emphasis = emphasised(emphasis, excess)
            classes = self.classes_for(self.objective.reweighted(residual, excess, emphasis))
            problem = trial.problem.with_data(problem.values, classes)

    def measure(self, trial: Trial) -> tuple[Measured, Complex]:
        """With the (M, K) residual at the samples."""
        first, count = trial.problem.first, len(trial.problem.omega)
        coefficients = entry_coefficients(trial, self.values)[:, : len(self.objective.entries.rows)]
        fitted = combine(coefficients, trial.rows)[:, first:]
        peak = np.linalg.norm(self.objective.entries.unpack(fitted[:, count - first :]) / self.gain, axis=1).max()
        residual = self.objective.residual(fitted[:, : count - first])
        return Measured(trial, self.objective.excess(residual), float(peak)), residual

    def _settled(self, problem: FitProblem, poles: Complex, misfit: Complex | None) -> tuple[Trial, Measured, Complex]:
        """Converge at one order.

        What is measured has its unsupported resonances widened. The search goes on without that, since a real one may
        stand clear of the error only later.
        """
        need = sampling_need(problem.omega[problem.first :], poles, misfit)
        thin = np.minimum(need, 1).mean() < policy.THINNED_BELOW
        trial = _converged(solve(problem.thinned(need) if thin else problem, poles))
        trial = solve(replace(problem, level=trial.problem.level), trial.poles) if thin else trial
        return trial, *self.measure(widened(trial))

    def _price(self, smaller: Measured, order: int) -> float:
        """The gain in log error that would pay for going from `smaller` to this order."""
        ratio = size_of(order) / size_of(smaller.order)
        if self.insistent and smaller.excess.absolute > 1:
            return policy.INSISTENT_PRICE * float(np.log(ratio))
        return price_of(order, smaller.order)

    def _earns(self, larger: Measured, smaller: Measured) -> bool:
        ratio = size_of(larger.order) / size_of(smaller.order)
        # Near the data's own floor, a large gain outside the band is how a fit follows what is not causal.
        near_floor = self.floor > 1 and smaller.excess.absolute < policy.FAR * self.floor
        if near_floor and larger.peak > max(smaller.peak, policy.FALSE_PEAK):
            return False
        # Poles that reach the tolerance only by following the noise of a short sweep are no bargain.
        cheap = ratio <= policy.CHEAP_GROWTH and larger.expected.absolute < smaller.expected.absolute
        if larger.excess.absolute <= 1 < smaller.excess.absolute and (self.insistent or cheap):
            return True
        return not smaller.excess.met and larger.expected.gain_over(smaller.expected) > self._price(
            smaller, larger.order
        )

    def _worth_trying(self, best: Measured, order: int) -> bool:
        """Whether this order would earn its place if it met every goal that the data allows."""
        left = best.excess.logs(best.excess.absolute)[len(best.excess.absolutes) :]
        return bool(max(left.max(), np.log(best.excess.absolute / max(self.floor, 1))) > self._price(best, order))

    def _promising(self, best: Measured, latest: Measured, planned: int, echo: int) -> bool:
        far = best.excess.overall > policy.FAR * max(self.floor, 1)
        if size_of(latest.order) < (policy.FAR_LOOKAHEAD if far else policy.LOOKAHEAD) * size_of(best.order):
            return far or best.excess.absolute > 1 > self.floor or self._worth_trying(best, planned)
        # The error of a delay stays high until the poles suffice for nearly all of it, and then falls at once.
        if 2 * echo >= latest.order and self._worth_trying(best, max(echo, latest.order)):
            return True
        return far and self.most <= policy.FEW_POLES

    def _polished(self, best: Measured) -> Measured:
        return self.measure(widened(improve(best.trial, policy.POLISHING_STEPS, gain=policy.POLISHED_GAIN)))[0]

    def _pruned(self, best: Measured) -> Measured:
        """Drop poles in batches, then singly, for as long as having them back would not earn its place."""

        def acceptable(candidate: Measured) -> bool:
            if candidate.excess.peak_over(best.excess) > 1:
                return False
            room = max(policy.SMALL_FIT_ROOM, policy.PRUNING_SLACK * best.excess.overall)
            tight = best.order <= singly and best.excess.met and candidate.excess.overall > room
            return not (tight or self._earns(best, candidate)) and candidate.peak <= max(best.peak, policy.OVERSHOOT)

        def smaller(kept: Measured, dropped: list[int]) -> Iterator[Trial]:
            problem, poles = kept.trial.problem, np.delete(kept.trial.poles, dropped)
            yield (trial := solve(problem, poles))
            if kept.order <= singly:
                yield widened(improve(trial, policy.SETTLING_STEPS))
                if order_of(poles) == kept.order - 2:  # a pair may only stand in for one real pole beyond the band
                    yield widened(improve(solve(problem, np.r_[poles, policy.STAND_IN_POLE]), policy.SETTLING_STEPS))

        def cheapest(kept: Measured) -> list[int]:
            spare = 0 if self.keeps_spare else policy.PRUNED_UP_TO / max(kept.excess.worst, policy.LEAST_LEVEL)
            slack = max(spare, policy.PRUNING_SLACK if kept is best else 1)
            return removal_order(kept.trial, kept.trial.cost * (slack**2 - 1), at_least=int(kept.order <= singly))

        kept, singly = best, 0 if self.keeps_spare else policy.PRUNED_SINGLY_UP_TO
        dropped = cheapest(best)
        while dropped:
            if found := next(filter(acceptable, (self.measure(trial)[0] for trial in smaller(kept, dropped))), None):
                kept = found
                dropped = cheapest(kept) if kept.order <= policy.FEW_POLES and not self.keeps_spare else []
            else:
                dropped = dropped[: len(dropped) // 2]
        return kept


def _converged(trial: Trial) -> Trial:
    """Relocate, with the penalty following the error down."""
    while True:
        trial = improve(
            trial, policy.FAR_STEPS if trial.error > policy.FAR else policy.SETTLING_STEPS, policy.SETTLED_ERROR
        )
        level = max(trial.error, trial.problem.least_level)
        if level > trial.problem.level / policy.LEVEL_STEP:
            return trial
        trial = solve(replace(trial.problem, level=level), trial.poles)
        if not policy.SETTLED_ERROR < trial.error <= policy.FAR:
            return trial


def size_of(order: int) -> int:
    return order + policy.SIZE_OFFSET


def price_of(order: int, smaller: int, price: float = policy.PRICE, most: float = policy.MOST_PRICE) -> float:
    """The gain in log error that is worth going from the `smaller` order to this one."""
    return min(price * (order - smaller) / (smaller + policy.FREE_POLES), most)


def growth(excesses: Mapping[int, float], shares: tuple[float, float] = policy.GROWTH) -> int:
    """Poles to add, if the worst excess keeps falling at its latest rate, or at a share of its mean rate."""
    sizes = list(excesses.items())
    order, excess = sizes[-1]
    latest, mean = (
        np.log(earlier / excess) / max(order - earlier_order, 1) if min(earlier, excess) > 0 else 0
        for earlier_order, earlier in (sizes[max(len(sizes) - 2, 0)], sizes[0])
    )
    rate = max(latest, policy.LEAST_RATE * mean)
    needed = np.log(policy.GROWTH_AIM * excess) / rate if rate > 0 else size_of(order)
    least, most = (share * size_of(order) for share in shares)
    return 2 * max(1, round(float(np.clip(needed, least, most)) / 2))
