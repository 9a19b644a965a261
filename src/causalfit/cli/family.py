"""`causalfit family`: one subcircuit for a whole sweep."""

from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any

import typer

from causalfit.cli import batch
from causalfit.cli.flags import Json, with_settings
from causalfit.cli.progress import progress_bar
from causalfit.errors import InputError
from causalfit.flow.batch import run_batch
from causalfit.flow.outputs import require_writable, save
from causalfit.flow.settings import Configuration


@with_settings("pattern", "table", command="model")
def command(
    files: Annotated[list[str] | None, typer.Argument(metavar="FILE...", help="The sweep's files, or folders.")] = None,
    output: batch.Output = Path("build"),
    as_json: Json = False,
    config: batch.Config = None,
    jobs: batch.Jobs = 1,
    **flags: Any,
) -> None:
    """Model a sweep over one to three parameters as one subcircuit that takes them on its X line.

    Writes DIR/NAME.sp, NAME.family.json, NAME.report.json and NAME.html, and each point's own in DIR/NAME.points.
    """
    from causalfit import netlist
    from causalfit.flow.family import Points
    from causalfit.flow.modelling import formats_of, netlist_options

    configuration = Configuration.load(config, flags)
    require_writable(output)
    points = Points.of(files or [], configuration, output)
    settings = points.inputs[0].settings
    if not (name := settings.name):
        raise InputError("give the family a --name")
    netlist.require(formats_of(settings), netlist_options(settings), parametric=True)
    tasks = points.tasks(output / f"{name}.points")
    with progress_bar() as progress:
        outcomes = run_batch(tasks, jobs=jobs, keep_data=False, progress=progress)
    task = replace(tasks[0], command="family", settings=settings, stem=name, folder=output)
    task = replace(task, page=f"{name}.html" if settings.html else None)
    outcome = save(task, points.finish(task, tasks[0].folder, outcomes))
    batch.show([outcome], as_json)
    raise typer.Exit(outcome.exit_status)
