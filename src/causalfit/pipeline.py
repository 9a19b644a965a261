"""The stages in order."""

import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import PurePath
from typing import Any

from threadpoolctl import threadpool_limits

from causalfit import causality
from causalfit.components.measurement import measured_part
from causalfit.components.part import Part, fit_part
from causalfit.core.arrays import Progress, no_progress
from causalfit.core.model import Model, whole_checksum
from causalfit.core.provenance import Provenance
from causalfit.core.samples import Samples
from causalfit.fitting.accuracy import Accuracy, measure_accuracy
from causalfit.fitting.advice import dc_failures, fit_failures, fit_warnings
from causalfit.fitting.band import within_band
from causalfit.fitting.engines import fit
from causalfit.fitting.result import Fit
from causalfit.fitting.stopping import condemning_floor
from causalfit.fitting.task import FitTask
from causalfit.options import ModelOptions
from causalfit.quality.completeness import complete
from causalfit.results import ModelResult
from causalfit.version import __version__

DEFAULTS = ModelOptions()


def run(
    samples: Samples, options: ModelOptions = DEFAULTS, *, dc: Samples | None = None, progress: Progress = no_progress
) -> ModelResult:
    """Check, repair, fit and passivate. A failed gate is reported in the result, not raised."""
    seconds: dict[str, float] = {}

    @contextmanager
    def stage(name: str) -> Iterator[None]:
        start = time.perf_counter()
        progress(name, None)
        yield
        seconds[name] = time.perf_counter() - start

    data = measured_part(within_band(samples, options), options.component) if options.component else None
    # A component needs no more than it was given, and its zeros are an ideal part's.
    completion = complete(data.whole, "zero") if data else complete(samples, options.complete)
    raw = within_band(completion.samples, options)
    # One thread: sums come out in one order, so the same input gives the same bytes.
    with threadpool_limits(1):
        with stage("check"):
            check = causality.check(raw, tolerance=options.causality_tolerance, progress=progress)
        result = ModelResult(
            raw, options, completion, check, failures=completion.failures, warnings=completion.warnings, seconds=seconds
        )
        if result.failures and not options.force:
            return result
        if data:
            with stage("fit"):
                return _with_part(result, fit_part(data, options, measured_part(dc, data.fixture) if dc else None))
        repair = None
        if check.verdict == "noncausal" and options.repair:
            with stage("repair"):
                repair = causality.enforce(raw, tolerance=options.causality_tolerance, check=check)
            result = replace(result, repair=repair, warnings=result.warnings + repair.notes)
        floor = float(repair.largest_change if repair else check.floors.max())
        task = FitTask(
            repair.samples if repair else raw,
            raw,
            options,
            floor,
            dc,
            progress,
            distance=check.finer_distance,
        )
        result = replace(result, dc=task.circuit, failures=(*result.failures, *dc_failures(task)))
        if result.failures and not options.force:
            return result
        if not options.force and (stop := condemning_floor(task)):
            return _failed(result, (stop.clause,), stop.blames_causality)
        with stage("fit"):
            fitted = fit(task)
        with stage("measure"):
            accuracy = measure_accuracy(task, fitted.model)
    result = _failed(
        result,
        tuple(fit_failures(task, fitted, accuracy)),
        fitted.blames_causality and accuracy.error > options.max_error,
    )
    model = replace(fitted.model, port_names=raw.port_names, provenance=_provenance(result, task, fitted, accuracy))
    return replace(
        result,
        fit=replace(fitted, model=model),
        accuracy=accuracy,
        warnings=(*result.warnings, *fit_warnings(task, fitted, accuracy)),
    )


def _with_part(result: ModelResult, part: Part) -> ModelResult:
    failures = (*result.failures, *part.failures(result.options))
    result = replace(result, dc=part.dc, failures=failures, warnings=(*result.warnings, *part.warnings()))
    provenance = replace(
        _origin(result, part.model),
        fixture=part.data.fixture,
        part=str(part.sheet),
        accuracy=part.accuracy,
        omitted_couplings=part.data.left_out,
        passive=True,
        passivity_test="construction",
    )
    return replace(result, part=replace(part, model=replace(part.model, provenance=provenance.to_dict())))


def _failed(result: ModelResult, failures: tuple[str, ...], for_causality: bool) -> ModelResult:
    """A fit is a test of causality too, so one that fails for want of it takes the certificate away."""
    if failures and for_causality and result.check.verdict == "causal":
        why = (
            f"The data is within the causality tolerance of {result.check.tolerance:g}, but not causal enough for this "
            "fit: check the de-embedding and the time convention, or lower --causality-tolerance to have it diagnosed."
        )
        result = replace(result, check=result.check.doubted(why))
    return replace(result, failures=result.failures + failures)


def _origin(result: ModelResult, model: Model) -> Provenance:
    raw = result.samples
    return Provenance(
        source=PurePath(raw.source).name,
        sha256=raw.sha256,
        causalfit=__version__,
        prepared="; ".join(raw.prepared) or None,
        options=result.options.to_dict(),
        verdict=result.check.verdict,
        repaired=result.repair is not None,
        failed_gates="; ".join(result.failures) or None,
        assumed=result.completion.assumptions,
        checksum=whole_checksum(model),
        band=(float(raw.f[0]), float(raw.f[-1])),
        dc=result.dc.sentence if result.dc else None,
        noise_block=raw.noise is not None,
    )


def _provenance(result: ModelResult, task: FitTask, fitted: Fit, accuracy: Accuracy) -> dict[str, Any]:
    return replace(
        _origin(result, fitted.model),
        error=accuracy.error,
        peak_error=accuracy.peak,
        passive=fitted.passivity.passive,
        active=fitted.active,
        singular_value=fitted.passivity.sigma,
        swing=accuracy.swing.size,
        omitted_couplings=accuracy.omitted.sentence if accuracy.omitted else None,
        passivity_test=fitted.passivity.test,
        stability=fitted.stability.sentence if fitted.stability else None,
        noise=fitted.noise.sentence if fitted.noise else None,
        dc_sample=task.circuit.given is not None,
    ).to_dict()
