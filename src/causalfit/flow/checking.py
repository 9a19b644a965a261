"""The job behind `causalfit check`."""

from dataclasses import replace

from causalfit import causality
from causalfit.core.arrays import Progress
from causalfit.flow.task import Task
from causalfit.quality.completeness import complete
from causalfit.quality.gate import failures
from causalfit.quality.summary import measure
from causalfit.report.measurements import Measurements
from causalfit.report.outcome import Outcome


def check_file(task: Task, progress: Progress) -> Outcome:
    settings = task.settings
    read = task.read()
    completion = complete(read, settings.model.complete)
    samples = completion.samples
    if settings.mixed_mode is not None:
        from causalfit.core.ports import mixed_mode

        samples = mixed_mode(samples, settings.mixed_mode)
    check = causality.check(
        samples,
        tolerance=settings.model.causality_tolerance,
        method=settings.method,
        parameter=settings.parameter,
        bound=settings.bound,
        progress=progress,
    )
    figures = measure(samples)
    gates = replace(settings.gates, causality=settings.require_causal is not False)
    failed = completion.failures + failures(gates, check.verdict, check.summary, figures)
    measurements = Measurements(samples, len(read.f), completion, check, figures, settings.shows_ieee370)
    outcome = task.measured(measurements, "failed" if failed else "passed", failed, completion.warnings)
    return task.with_reports(outcome, measurements)
