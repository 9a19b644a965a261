"""Fitting long channels as delayed rational terms that share their poles.

Each entry is a sum, over its arrivals, of exp(-s delay) times a rational function. The poles are
found by backfitting: each term, with its share in time of the joint residual, is an ordinary
response for vector fitting.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from causalfit.core.arrays import Complex, Indices, Real, entry_rms
from causalfit.core.model import Model, Term
from causalfit.fitting import policy
from causalfit.fitting.delays import policy as delay_policy
from causalfit.fitting.delays.arrivals import TimeDomain, find_arrivals
from causalfit.fitting.delays.basis import DelayedBasis
from causalfit.fitting.finishing.candidate import Candidate, passivate
from causalfit.fitting.poles.basis import arranged, basis, combine, order_of, to_term
from causalfit.fitting.poles.ladder import SearchRecord, growth, is_past
from causalfit.fitting.poles.least_squares import solve
from causalfit.fitting.poles.placement import added_poles, starting_poles
from causalfit.fitting.poles.problem import FitProblem
from causalfit.fitting.poles.relocation import improve
from causalfit.fitting.score import price
from causalfit.fitting.task import FitTask
from causalfit.fitting.weights.classes import WeightClasses
from causalfit.passivity.parameterisation import EntryBlock, Parameterisation
from causalfit.passivity.policy import MARGIN_SHARE


@dataclass(frozen=True, eq=False)
class _Joint:
    """Every entry's least-squares fit over one set of poles. Its `errors` count against each entry's gain."""

    poles: Complex
    bases: list[DelayedBasis]
    coefficients: list[Real]
    residual: Complex

    @property
    def errors(self) -> Real:
        problem = self.bases[0].problem
        return entry_rms(self.residual[:, problem.first :].T) * problem.classes.scales

    @property
    def error(self) -> float:
        return float(self.errors.max())


def fit_delayed(task: FitTask) -> tuple[Candidate, SearchRecord] | None:
    """None where no wave arrives late enough to gain by a line, or the lines save too few poles."""
    plain, count = task.problem(np.full(task.objective.values.shape, task.target)), len(task.entries.rows)
    classes = WeightClasses.uniform(task.target / task.objective.targets, plain.classes.profiles.min(axis=0))
    whole = replace(
        plain.with_data(task.with_gap(task.trusted.values), classes),
        farthest=delay_policy.DELAYED_FARTHEST_POLE,
        narrowest=1 / 2,
        vanishing=True,
        anchor=None,
    )
    domain = TimeDomain.of(whole.omega, whole.first)
    arrivals = find_arrivals(plain.values[:count] * classes.scales[:, None], domain, task.target)
    if not any(delays.any() for delays in arrivals):
        return None
    # Lines earn their place by saving poles: a fit that needs nearly as many as a plain one is given up.
    without_lines = max(order_of(starting_poles(plain, task.most_poles)), *(delays[0] / np.pi for delays in arrivals))
    worthwhile = int(delay_policy.ORDER_SHARE * without_lines) + policy.FREE_POLES
    most, longest = task.options.order or min(task.most_poles, worthwhile), max(delays[-1] for delays in arrivals)
    # A nearly lossless line is made passive by a little loss, which takes poles to set in above DC and past the band.
    spare = np.r_[-np.array(delay_policy.SLOW_POLES) / longest, [pole for pole in policy.SPARE_POLES if pole.imag]]
    fits: list[tuple[Candidate, SearchRecord]] = []
    for share in (1, policy.NEGLIGIBLE):  # the second leaves the tolerance to passivity
        goal = float(np.hypot(share * task.target, task.floor))
        joint, record = _search(task, whole, domain, arrivals, 0.0 if task.options.order else goal, most)
        if record.capped and most < task.most_poles and not fits:
            break
        fits.append((passivate(task, _parameterisation(task, joint, goal)), record))
        if not is_close(task, fits[-1][0]) and order_of(joint.poles) + order_of(spare) <= task.most_poles:
            wider = _fit_jointly(joint.bases[0].problem, arranged(np.r_[joint.poles, spare]), arrivals)
            fits.append((passivate(task, _parameterisation(task, wider, goal, pruned=False)), record))
        if joint.error > goal or task.options.order or is_close(task, fits[-1][0]):
            break
    return min(fits, key=lambda fit: fit[0].rank, default=None)


def is_close(task: FitTask, candidate: Candidate) -> bool:
    """Whether the error is within the tolerance, or is mostly the data's own."""
    reachable = max(task.options.tolerance, max(task.floor, task.noise) / policy.EXPLAINS)
    return candidate.excess.absolute * task.target <= reachable


def _search(
    task: FitTask, whole: FitProblem, domain: TimeDomain, arrivals: list[Real], goal: float, most: int
) -> tuple[_Joint, SearchRecord]:
    terms = np.vstack([domain.split(row, delays) for row, delays in zip(whole.values, arrivals, strict=True)])
    weights = whole.classes.profiles[0]
    classes = WeightClasses.uniform(np.repeat(whole.classes.scales, [len(delays) for delays in arrivals]), weights)
    problem = whole.with_data(terms, classes)
    poles, best = starting_poles(problem, most), None
    trace: list[tuple[int, float]] = []
    while True:
        for _ in range(2):
            poles = improve(solve(problem, poles), policy.SETTLING_STEPS // 2).poles
            joint = _fit_jointly(replace(whole, level=problem.level), poles, arrivals)
            level = min(problem.level, max(joint.error / task.target, 1))
            problem = replace(problem.with_data(_terms(joint, domain), classes), level=level)
            if not goal < joint.error < 2 * goal:
                break
        order = order_of(poles)
        task.progress(f"fitting with delays, order {order}", None)
        trace.append((order, joint.error))
        best_order = order_of(best.poles if best else poles)
        worth = np.exp((price(best_order) - price(order)) / policy.URGENCY)
        if best is None or not goal or joint.error <= max(goal, worth * best.error):
            best, best_order = joint, order
        ended = joint.error <= goal or is_past(order, best_order, np.log(best.error / (goal or task.target)))
        if ended or order >= most:
            return best, SearchRecord(tuple(trace), not ended and best is joint)
        more = growth({count: error / (goal or task.target) for count, error in trace})
        poles = added_poles(
            poles,
            whole.omega,
            joint.residual * np.outer(whole.classes.scales, weights),
            min(more, most - order),
        )


def _fit_jointly(whole: FitProblem, poles: Complex, arrivals: list[Real]) -> _Joint:
    shared = {tuple(delays): DelayedBasis(whole, poles, delays) for delays in arrivals}
    bases = [shared[tuple(delays)] for delays in arrivals]
    fits = [own.fit(row[None]) for own, row in zip(bases, whole.values, strict=True)]
    return _Joint(poles, bases, [values[:, 0] for values, _ in fits], np.vstack([residual for _, residual in fits]))


def _terms(joint: _Joint, domain: TimeDomain) -> Complex:
    """What each term should be: itself, and the part of the residual that falls in its time."""
    rows = basis(joint.poles, domain.omega)[:-1]
    return np.vstack(
        [
            combine(values.reshape(len(own.delays), -1).T, rows) + domain.split(residual, own.delays)
            for own, values, residual in zip(joint.bases, joint.coefficients, joint.residual, strict=True)
        ]
    )


def _parameterisation(task: FitTask, joint: _Joint, goal: float, pruned: bool = True) -> Parameterisation:
    """One block for each entry, over just the rows that it needs. Errors here are in units of the target."""
    whole, allowed = joint.bases[0].problem, max(goal, joint.error) / task.target
    blocks, kept_rows = [], []
    for index, (own, values) in enumerate(zip(joint.bases, joint.coefficients, strict=True)):
        # A strong entry gives up little more than its own error: the slow tails that it would lose close an eye.
        scale = whole.classes.scales[index]
        squared = (joint.errors[index] / task.target) ** 2
        spare = min(allowed**2 - squared, squared + (policy.NEGLIGIBLE * allowed) ** 2)
        kept = own.needed_rows(values, spare * len(whole.omega) / scale**2) if pruned else np.arange(len(values))
        data = whole.values[index, None]
        only = task.entries.only(np.array([index]))
        block = EntryBlock(only, partial(own.rows, kept=kept), own.fit(data, kept)[0], own.directions(kept), 1 / scale)
        blocks.append(block.pinned(data[:, 0].real) if whole.has_dc else block)
        kept_rows.append(kept)
    allowance = MARGIN_SHARE * allowed * np.sqrt(len(whole.omega) / max(len(kept) for kept in kept_rows))
    longest, top = max(own.delays[-1] for own in joint.bases), 2 * max(1, abs(joint.poles).max())
    build = partial(_model, task, joint, kept_rows)
    return Parameterisation(blocks, build, allowance, joint.poles, task.unit, longest, top)


def _model(task: FitTask, joint: _Joint, kept_rows: list[Indices], coefficients: Sequence[Real]) -> Model:
    size = order_of(joint.poles)
    delays = np.unique(np.concatenate([[0], *(own.delays for own in joint.bases)]))
    table = np.zeros((len(delays), size + 1, len(joint.bases)))
    for index, (own, kept, values) in enumerate(zip(joint.bases, kept_rows, coefficients, strict=True)):
        table[np.searchsorted(delays, own.delays)[kept // size], kept % size, index] = values[:, 0]
    terms = []
    for delay, values in zip(delays, table, strict=True):
        term = to_term(joint.poles, values, task.entries, task.unit, float(delay))
        used = term.residues.any(axis=(1, 2))
        if used.any() or not delay:
            terms.append(Term(term.poles[used], term.residues[used], term.constant, term.delay))
    first, *later = terms
    return Model(first.poles, first.residues, first.constant, task.samples.z0, delayed=tuple(later))
