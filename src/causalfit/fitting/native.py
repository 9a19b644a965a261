"""The default engine: search for poles, make the fit passive, and move the poles where that cost too much."""

from dataclasses import replace

import numpy as np

from causalfit.fitting.finishing.calming import calmed
from causalfit.fitting.finishing.candidate import Candidate
from causalfit.fitting.finishing.retries import passive_fit
from causalfit.fitting.poles.order import Search, SearchRecord
from causalfit.fitting.poles.placement import starting_poles
from causalfit.fitting.task import FitTask


def fit_native(task: FitTask) -> tuple[Candidate, SearchRecord]:
    search, problem = _search(task), task.problem(task.objective.allowance)
    found, record = search.run(problem, starting_poles(problem, search.most))
    count = len(task.entries.rows)
    noise = task.worth.mistaken_noise(search.measure(found.trial)[1][:count], task.objective.allowance[:count])
    if noise is not None and found.excess.absolute <= 1:
        task = replace(task, known_noise=noise)
        problem = replace(task.problem(task.objective.allowance), level=found.trial.problem.level)
        found, later = _search(task).run(problem, found.trial.poles)
        record = replace(
            later, trace=(*(point for point in record.trace if point[0] < later.trace[0][0]), *later.trace)
        )
    return calmed(task, found.trial.problem, passive_fit(task, found)), record


def _search(task: FitTask) -> Search:
    options, objective = task.options, task.objective
    return Search(
        objective,
        task.with_gap(objective.values),
        task.classes_for,
        np.maximum(abs(task.raw.s).max(axis=0), 1) if task.active else task.gain,
        max(task.floor, task.noise) / float(objective.targets.max()),
        task.most_poles,
        insistent=options.tolerance_given,
        fixed_order=bool(options.order),
        keeps_spare=task.many_ports,
        progress=task.progress,
    )
