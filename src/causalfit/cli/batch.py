"""What `check` and `model` share: their common options, and running and reporting a batch."""

import shutil
import sys
from collections.abc import Callable, Sequence
from itertools import groupby
from pathlib import Path
from typing import Annotated

import typer

from causalfit.cli.console import complain, say, say_json, warn
from causalfit.cli.progress import progress_bar
from causalfit.errors import InputError
from causalfit.flow.batch import run_batch
from causalfit.flow.inputs import Input
from causalfit.flow.outputs import require_writable
from causalfit.flow.settings import FILE_NAME, Configuration
from causalfit.flow.task import Task
from causalfit.io.files import write_files
from causalfit.io.reading import is_data_file
from causalfit.report import terminal
from causalfit.report.outcome import Outcome
from causalfit.report.text import one_line

Files = Annotated[
    list[str],
    typer.Argument(metavar="FILE...", help="Touchstone, CITIfile, MDIF or MDM files, tables, or folders to search."),
]
Output = Annotated[Path, typer.Option("--output", "-o", metavar="DIR", help="The build folder.")]
Config = Annotated[Path | None, typer.Option(metavar="FILE", help=f"Settings; by default ./{FILE_NAME}. Flags win.")]
Jobs = Annotated[
    int, typer.Option("--jobs", "-j", min=0, metavar="N", help="Files to work on at once; 0: one per core.")
]
Scheduler = Annotated[str | None, typer.Option(metavar="ADDRESS", help="Run on the Dask cluster with this scheduler.")]
WorkerWait = Annotated[
    float, typer.Option(min=0, metavar="SECONDS", help="Give up on a cluster that has had no workers for this long.")
]
Junit = Annotated[Path | None, typer.Option(metavar="FILE", help="Write JUnit XML, with a test per file.")]


def require_report_path(path: Path | None, option: str) -> None:
    """`--junit *.s2p` hands the option a data file, which must not be overwritten."""
    if path and (is_data_file(path) or path.is_dir()):
        raise InputError(f"{option} takes the name of the report to write, and this is data or a folder", path)
    if path and not path.exists():
        require_writable(path.parent)


def warn_of_unused_settings(configuration: Configuration, inputs: Sequence[Input]) -> None:
    if configuration.path is None:
        for path in sorted({Path(one.file).parent / FILE_NAME for one in inputs}):
            if path.is_file():
                warn(f"{path} is not used; run from its folder, or name it with --config")


def run_and_report(
    tasks: Sequence[Task],
    *,
    index: Path | None,
    jobs: int,
    scheduler: str | None,
    worker_wait: float,
    as_json: bool,
    junit: Path | None,
    finish: Callable[[Sequence[Outcome]], list[str]] | None = None,
) -> None:
    """Run the tasks, print their results and exit with the worst status.

    `index` is for a batch's index page. `finish` does any last work on the whole batch, and returns lines to print.
    """
    with progress_bar() as progress:
        outcomes = run_batch(
            tasks,
            jobs=jobs,
            scheduler=scheduler,
            worker_wait=worker_wait,
            keep_data=as_json,
            progress=progress,
            warn=warn,
        )
    folder, index = tasks[0].folder, index if len(tasks) > 1 else None
    show(outcomes, as_json)
    reports = {}
    if junit:
        from causalfit.report.junit import junit_xml

        reports[junit] = junit_xml(outcomes)
    if index:
        from causalfit.report.html import index_page

        reports[index] = index_page(outcomes, folder.relative_to(index.parent))
    write_files(reports, [path for task in tasks for path in (Path(task.file), *task.settings.files)])
    if (written := sum(len(outcome.outputs) for outcome in outcomes)) and len(outcomes) > 1 and not as_json:
        say(f"wrote {written} files in {folder}" + (f"; start at {index}" if index else ""))
    for line in finish(outcomes) if finish else ():
        if not as_json:
            say(one_line(line))
    raise typer.Exit(max(outcome.exit_status for outcome in outcomes))


def show(outcomes: Sequence[Outcome], as_json: bool) -> None:
    """The results, and then their warnings and failures."""
    if as_json:
        say_json([outcome.to_dict() for outcome in outcomes])
    elif len(outcomes) > 1:
        say(f"{terminal.table(outcomes)}\n{terminal.tally(outcomes)}", colour=True)
    elif outcomes[0].status != "error" or outcomes[0].outputs:
        say(
            terminal.summary(outcomes[0], shutil.get_terminal_size().columns if sys.stdout.isatty() else None),
            colour=True,
        )
    for _, of_one_file in groupby(outcomes, lambda outcome: outcome.file):
        _print_messages(list(of_one_file))


def _print_messages(blocks: Sequence[Outcome]) -> None:
    """A warning that all the blocks of a file share is given once."""
    shared = [
        message for message in blocks[0].warnings if len(blocks) > 1 and all(message in one.warnings for one in blocks)
    ]
    for message in shared:
        warn(f"{one_line(blocks[0].file)}: {one_line(message)}")
    for outcome in blocks:
        title = one_line(outcome.title)
        for message in outcome.warnings:
            if message not in shared:
                warn(f"{title}: {one_line(message)}")
        for message in outcome.failures:
            if outcome.status == "forced":
                warn(f"{title}: forced past a failed gate: {message}")
            else:
                complain(f"{title}: {message}")
