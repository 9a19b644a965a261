"""One interface over the fitting engines."""

from dataclasses import replace

from causalfit.fitting import policy
from causalfit.fitting.delays.search import fit_delayed, is_close
from causalfit.fitting.finishing.candidate import Candidate
from causalfit.fitting.finishing.low_rank import shrunk
from causalfit.fitting.native import fit_native
from causalfit.fitting.noise.waves import fit_noise
from causalfit.fitting.poles.order import SearchRecord
from causalfit.fitting.result import Fit
from causalfit.fitting.skrf_engine import fit_skrf
from causalfit.fitting.stopping import why_stopped
from causalfit.fitting.task import FitTask
from causalfit.passivity.assessment import confirmed

ENGINES = {"native": fit_native, "skrf": fit_skrf}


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
    if delayed and not _passes_gates(task, delayed[0]):
        delayed = None
    if delayed and is_close(task, delayed[0]):
        return delayed
    plain, record = _plain(task)
    loss = 1 if task.options.tolerance_given else policy.DELAYED_LOSS
    if delayed and delayed[0].error <= loss * max(plain.error, task.options.tolerance):
        return delayed
    return shrunk(task, plain), record


def _plain(task: FitTask) -> tuple[Candidate, SearchRecord]:
    """Spare poles can swing between the samples, or lean on gain outside the band: then fewer may pass the gates."""
    engine = ENGINES[task.options.engine]
    latest, record = first = engine(task)
    for _ in range(policy.FEWER_POLES_TRIES):
        if _passes_gates(task, latest):
            return latest, record
        fewer = int(policy.FEWER_POLES * latest.model.order)
        if task.options.order or fewer < 2 or task.gate_ratio(task.measure(latest.unenforced)[0]) > 1:
            return first
        latest, record = engine(replace(task, options=replace(task.options, max_order=fewer)))
    return (latest, record) if _passes_gates(task, latest) else first


def _passes_gates(task: FitTask, candidate: Candidate) -> bool:
    swing = task.swing(candidate.model)
    return candidate.sound and task.gate_ratio(candidate.excess) <= 1 and swing.size <= swing.limit
