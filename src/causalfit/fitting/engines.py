"""One interface over the fitting engines."""

from dataclasses import replace

from causalfit.fitting.delays.policy import LINES_LOSS
from causalfit.fitting.delays.search import fit_delayed, is_close
from causalfit.fitting.finishing.candidate import Candidate
from causalfit.fitting.finishing.low_rank import shrunk
from causalfit.fitting.native import fit_native
from causalfit.fitting.noise.waves import fit_noise
from causalfit.fitting.poles.ladder import SearchRecord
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
    plain, record = (fit_skrf if task.options.engine == "skrf" else fit_native)(task)
    loss = 1 if task.options.tolerance_given else LINES_LOSS
    if delayed and delayed[0].error <= loss * max(plain.error, task.options.tolerance):
        return delayed
    return shrunk(task, plain), record
