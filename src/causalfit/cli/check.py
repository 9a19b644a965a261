"""`causalfit check`: the gate before the fit."""

from pathlib import Path
from typing import Annotated, Any

import typer

from causalfit.cli import batch
from causalfit.cli.flags import Json, with_settings
from causalfit.flow.batch import WORKER_WAIT
from causalfit.flow.checking import check_file
from causalfit.flow.inputs import gather_inputs
from causalfit.flow.settings import Configuration
from causalfit.flow.task import Task


@with_settings(command="check")
def command(
    files: batch.Files,
    as_json: Json = False,
    junit: batch.Junit = None,
    page: Annotated[
        Path | None, typer.Option("--html", metavar="FILE", help="Write the HTML report, or a batch's index page.")
    ] = None,
    config: batch.Config = None,
    jobs: batch.Jobs = 1,
    scheduler: batch.Scheduler = None,
    worker_wait: batch.WorkerWait = WORKER_WAIT,
    **flags: Any,
) -> None:
    """Certify that data is causal, and gate its quality."""
    batch.require_report_path(junit, "--junit")
    batch.require_report_path(page, "--html")
    configuration = Configuration.load(config, flags)
    inputs = gather_inputs(files, configuration)
    batch.warn_of_unused_settings(configuration, inputs)
    pages: list[str | None] = [None] * len(inputs)
    folder = Path()
    if page and len(inputs) == 1:
        folder, pages = page.parent, [page.name]
    elif page:
        folder, pages = page.with_name(f"{page.stem}_files"), [f"{one.stem}.html" for one in inputs]
    tasks = [Task.of("check", check_file, one, folder, name) for one, name in zip(inputs, pages, strict=True)]
    batch.run_and_report(
        tasks, index=page, jobs=jobs, scheduler=scheduler, worker_wait=worker_wait, as_json=as_json, junit=junit
    )
