"""The causality check: verdicts, then their likely causes."""

from dataclasses import replace

import numpy as np

from causalfit.causality.checks.examination import DEFAULT_TOLERANCE, Examination, Method
from causalfit.causality.checks.parameters import Parameter
from causalfit.causality.diagnosis.causes import diagnose
from causalfit.causality.result import CheckResult
from causalfit.core.arrays import Progress, Real, entry_rms, no_progress
from causalfit.core.samples import Samples


def check(
    samples: Samples,
    *,
    tolerance: float = DEFAULT_TOLERANCE,
    method: Method = "ght",
    parameter: Parameter = "S",
    bound: float | None = None,
    progress: Progress = no_progress,
) -> CheckResult:
    """Certify each entry as causal within `tolerance`, or say why not; docs/methods.md compares the methods.

    `bound` limits the entries outside the band: |S| itself, or Y and Z as a multiple of their peak
    in the band, growing in proportion to frequency. By default it is 1 for passive S data.
    """
    return conclude(Examination(samples, tolerance, method, parameter, bound, progress=progress))


def conclude(examination: Examination) -> CheckResult:
    """The verdicts of an examination, with their diagnosis."""
    result = CheckResult.of(examination)
    if examination.method == "delay":
        shape = result.grades.shape
        delays, early_energy = examination.delays.reshape(shape), _early_energy(examination).reshape(shape)
        result = replace(result, delays=delays, early_energy=early_energy)
    return replace(result, findings=diagnose(result))


def _early_energy(examination: Examination) -> Real:
    """The share of each entry's energy that comes before its delay, whatever the response beyond the band."""
    aligned = examination.aligned(np.arange(examination.samples.ports**2))
    early = examination.projection.error(aligned) / 2
    return np.asarray(np.minimum(entry_rms(early) / np.maximum(entry_rms(aligned), 1e-100), 1) ** 2)
