"""The default engine: choose the order on the ladder, and refine that fit under the constraints."""

from causalfit.fitting import policy
from causalfit.fitting.finishing.candidate import Candidate
from causalfit.fitting.finishing.refining import refined
from causalfit.fitting.poles.ladder import SearchRecord, climb, polished, residual_of, smallest_within_scatter
from causalfit.fitting.task import FitTask


def fit_native(task: FitTask) -> tuple[Candidate, SearchRecord]:
    """A model that fails a gate is returned only if no rung of the ladder gives one that passes.

    If it fails for its RMS error, it is then the closest of them.
    """
    rungs, record = climb(task)
    if (corrected := task.corrected(residual_of(task, rungs[-1].trial))) is not task:
        task, (rungs, record) = corrected, climb(corrected)
    if task.options.order:
        return refined(task, polished(task, rungs[-1])), record
    chosen = polished(task, smallest_within_scatter(task, rungs))
    if (first := refined(task, chosen)).passes:
        return first, record
    # Fewer poles may lean less on gain outside the band. More can only close a narrow miss, and take longer.
    most = task.most_poles if task.gate_ratio(first.excess) < 1 + policy.NEGLIGIBLE else chosen.order
    others = [one for one in rungs if chosen.order != one.order <= most and task.gate_ratio(one.excess) <= 1]
    for rung in sorted(others, key=lambda rung: rung.score):
        if (other := refined(task, rung)).passes:
            return other, record
        if task.gate_ratio(first.excess) > 1:
            first = min(first, other, key=lambda candidate: candidate.rank)
    return first, record
