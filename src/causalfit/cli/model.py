"""`causalfit model`: the whole flow."""

from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any

import typer

from causalfit.cli import batch
from causalfit.cli.flags import Json, with_settings
from causalfit.errors import InputError
from causalfit.flow.batch import WORKER_WAIT
from causalfit.flow.inputs import INDEX, gather_inputs
from causalfit.flow.outputs import require_writable
from causalfit.flow.settings import Configuration
from causalfit.flow.task import Task


@with_settings(command="model")
def command(
    files: batch.Files,
    output: batch.Output = Path("build"),
    stem: Annotated[str | None, typer.Option(metavar="NAME", help="The outputs' name, for one input.")] = None,
    library: Annotated[
        str | None, typer.Option(metavar="NAME", help="Gather the models in one include file and one symbol library.")
    ] = None,
    as_json: Json = False,
    junit: batch.Junit = None,
    config: batch.Config = None,
    jobs: batch.Jobs = 1,
    scheduler: batch.Scheduler = None,
    worker_wait: batch.WorkerWait = WORKER_WAIT,
    **flags: Any,
) -> None:
    """Check, repair and fit data, and write a passive subcircuit.

    Writes DIR/NAME.sp, NAME.model.json, NAME.report.json and NAME.html. A refused model gets only the reports.
    """
    from causalfit.flow.library import Library
    from causalfit.flow.modelling import model_file, netlist_options

    configuration = Configuration.load(config, flags)
    batch.require_report_path(junit, "--junit")
    require_writable(output)
    inputs = gather_inputs(files, configuration, output)
    batch.warn_of_unused_settings(configuration, inputs)
    if stem is not None:
        if len({one.file for one in inputs}) > 1 or not stem or Path(stem).name != stem:
            raise InputError("--stem takes a name without a folder, and serves a single input")
        inputs = [replace(one, stem=f"{stem}_{one.block.name}" if len(inputs) > 1 else stem) for one in inputs]
    tasks = [
        Task.of("model", model_file, one, output, f"{one.stem}.html" if one.settings.html else None) for one in inputs
    ]
    for settings in dict.fromkeys(task.settings for task in tasks):
        netlist_options(settings)
    index = output / f"{INDEX}.html" if any(task.page for task in tasks) else None
    batch.run_and_report(
        tasks,
        index=index,
        jobs=jobs,
        scheduler=scheduler,
        worker_wait=worker_wait,
        as_json=as_json,
        junit=junit,
        finish=None if library is None else Library.plan(library, tasks).write,
    )
