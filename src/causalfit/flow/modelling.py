"""The job behind `causalfit model`."""

from dataclasses import replace

from causalfit import netlist, pipeline
from causalfit.components.measurement import is_two_terminal
from causalfit.core.arrays import Progress
from causalfit.core.model import Model, restated
from causalfit.flow.loading import load_solution
from causalfit.flow.settings import Settings
from causalfit.flow.task import Task
from causalfit.io.model_file import format_model
from causalfit.quality.gate import failures
from causalfit.quality.summary import DataQuality, measure
from causalfit.report.measurements import Measurements
from causalfit.report.outcome import Outcome, Status
from causalfit.results import ModelResult
from causalfit.testbench.runner import quick_benches


def netlist_options(settings: Settings) -> netlist.NetlistOptions:
    """Raises for a bad option or format, which a command should learn before it fits anything."""
    options = netlist.NetlistOptions(settings.name, settings.reference, settings.thermal_noise, settings.templates)
    netlist.require(formats_of(settings), options)
    return options


def formats_of(settings: Settings) -> list[str]:
    """SPICE comes last, and so is renamed into place last: to make, it stands for all the outputs."""
    names = (name.strip() for item in settings.formats for name in item.split(","))
    return [*(name for name in names if name != "spice"), "spice"]


def model_file(task: Task, progress: Progress) -> Outcome:
    settings = task.settings
    samples = task.read()
    result = pipeline.run(samples, settings.model, dc=load_solution(settings), progress=progress)
    figures = measure(result.samples)
    failed = tuple(dict.fromkeys(result.failures + _own_failures(settings, result, figures)))
    model = result.model if settings.model.force or not failed else None
    status: Status = "failed" if model is None else "forced" if failed else "passed"

    progress("running the bench", None)
    benched = result.part.data.in_series() if result.part else result.samples
    benches = quick_benches(benched, result.model) if result.model else ()
    mismatches = [f"bench {bench.name}: {bench.reason}" for bench in benches if bench.status in ("failed", "error")]
    measurements = Measurements(
        result.samples,
        len(samples.f),
        result.completion,
        result.check,
        figures,
        settings.shows_ieee370,
        result,
        benches,
        settings.thermal_noise,
        not (settings.model.component or result.completion.unmeasured) and is_two_terminal(result.samples),
    )

    progress("writing", None)
    outcome = task.measured(
        measurements, status, failed, [*result.warnings, *filter(None, [measurements.unused_noise]), *mismatches]
    )
    return task.with_reports(replace(outcome, files=_products(task, model, failed) if model else {}), measurements)


def _own_failures(settings: Settings, result: ModelResult, figures: DataQuality) -> tuple[str, ...]:
    """The user's gates. A repair is the usual answer to noncausal data, so by default the verdict fails nothing."""
    gates = replace(settings.gates, causality=bool(settings.require_causal) or settings.gates.strict)
    check = result.repair.after if result.repair and not settings.require_causal else result.check
    found = failures(gates, check.verdict, check.summary, figures)
    if gates.strict and result.dc:
        found += result.dc.contradictions
    if result.model and settings.order_limit and result.model.order > settings.order_limit:
        found += (f"order: the model has {result.model.order} poles, above the limit of {settings.order_limit}",)
    return found


def _products(task: Task, model: Model, failed: tuple[str, ...]) -> dict[str, str | bytes]:
    reading = {**vars(task.settings.reading), **task.settings.preparing.recorded((task.origin / task.file).parent)}
    model = restated(
        model,
        ports=task.settings.ports,
        reading={key: value for key, value in reading.items() if value} or None,
        block=task.block.name or None,
        failed_gates="; ".join(failed) or None,
    )
    options = netlist_options(task.settings)
    products: dict[str, str | bytes] = {f"{task.stem}.model.json": format_model(model)}
    for format in formats_of(task.settings):
        path = task.origin / task.folder / (task.stem + netlist.suffix(format, options, model.ports))
        for name, content in netlist.files(model, format, path, options).items():
            products.pop(name, None)  # a symbol brings its netlist, which must keep its own place in the order
            products[name] = content
    return products
