"""A task's fit: with delays or without, by our own ladder of orders or over scikit-rf's poles."""

from dataclasses import replace
from functools import cache, partial

from causalfit.fitting import policy
from causalfit.fitting.delays.policy import LINES_LOSS
from causalfit.fitting.delays.search import fit_delayed, is_close
from causalfit.fitting.finishing.candidate import Candidate
from causalfit.fitting.finishing.low_rank import shrunk
from causalfit.fitting.finishing.refining import refined
from causalfit.fitting.noise.waves import fit_noise
from causalfit.fitting.poles.ladder import SearchRecord, climb, polished, residual_of, smallest_within_scatter
from causalfit.fitting.result import Fit
from causalfit.fitting.skrf_engine import fit_skrf
from causalfit.fitting.stopping import why_stopped
from causalfit.fitting.task import FitTask
from causalfit.passivity.assessment import confirmed


def fit(task: FitTask) -> Fit:
    """A model with delays where they are asked for, found, shown passive and not far worse; otherwise a plain one."""
    candidate, record = _chosen(task)
    enforced = candidate.enforced
    stop = why_stopped(task, enforced.model, candidate.unenforced, record)
    noise = fit_noise(task.raw.noise, float(task.raw.z0[0])) if task.raw.noise else None
    return Fit(
        replace(enforced.model, noise=noise.term if noise else None),
        candidate.unenforced,
        confirmed(enforced.model, enforced.certificate),
        stop.reason,
        task.active,
        task.reciprocal,
        enforced.rounds,
        stop_clause=stop.clause,
        trace=record.trace,
        stability=enforced.stability,
        noise=noise,
        blames_causality=stop.blames_causality,
    )


def _chosen(task: FitTask) -> tuple[Candidate, SearchRecord]:
    delayed = fit_delayed(task) if task.options.delay else None
    if delayed and not delayed[0].passes:
        delayed = None
    if delayed and is_close(task, delayed[0]):
        return delayed
    plain, record = (fit_skrf if task.options.engine == "skrf" else _native)(task)
    loss = 1 if task.options.tolerance_given else LINES_LOSS
    if delayed and delayed[0].error <= loss * max(plain.error, task.options.tolerance):
        return delayed
    return shrunk(task, plain), record


def _native(task: FitTask) -> tuple[Candidate, SearchRecord]:
    """A model that fails a gate is returned only if no rung of the ladder gives one that passes.

    If it fails for its RMS error, it is then the closest of them.
    """
    rungs, record = climb(task)
    if (corrected := task.corrected(residual_of(task, rungs[-1].trial))) is not task:
        task, (rungs, record) = corrected, climb(corrected)
    if task.options.order:
        return refined(task, polished(task, rungs[-1])), record
    chosen = polished(task, smallest_within_scatter(task, rungs))
    higher = [rung for rung in rungs if rung.order > chosen.order]
    first = refined(task, chosen, higher)
    finished = cache(partial(refined, task))  # a rung may be tried for the tolerance, and again for a gate
    # Pruning down to the user's tolerance may leave the constraints no room within it.
    for rung in higher:
        if task.options.tolerance_given and rung.excess.absolute < 1 / policy.HEADROOM < first.excess.absolute:
            first = min(first, finished(rung), key=lambda candidate: (not candidate.passes, candidate.score))
    if first.passes:
        return first, record
    # Fewer poles may lean less on gain outside the band. More can only close a narrow miss, and take longer.
    most = task.most_poles if task.gate_ratio(first.excess) < 1 + policy.NEGLIGIBLE else chosen.order
    others = [one for one in rungs if chosen.order != one.order <= most and task.gate_ratio(one.excess) <= 1]
    for rung in sorted(others, key=lambda rung: rung.score):
        if (other := finished(rung)).passes:
            return other, record
        if task.gate_ratio(first.excess) > 1:
            first = min(first, other, key=lambda candidate: candidate.rank)
    return first, record
