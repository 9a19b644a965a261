"""The work on one input file, as it is sent to a worker."""

import time
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING

from causalfit.core.arrays import Progress, no_progress
from causalfit.core.samples import Samples
from causalfit.errors import CausalfitError, InputError
from causalfit.flow.faults import describe_fault
from causalfit.flow.inputs import Input
from causalfit.flow.loading import load_samples
from causalfit.flow.settings import Settings
from causalfit.io.reading import DataBlock
from causalfit.report.measurements import Measurements
from causalfit.report.outcome import Command, Outcome, Status
from causalfit.report.text import strict_json
from causalfit.version import __version__

if TYPE_CHECKING:
    from causalfit.families.building import FamilyResult

Job = Callable[["Task", Progress], Outcome]


@dataclass(frozen=True)
class Task:
    """`file` is as the user gave it, from the folder `origin`. The outputs are for `folder`, and
    `page` names the HTML report, if one is wanted.

    A task only reads. Its outputs come back in the outcome, so a worker can be lost at any moment.
    """

    command: Command
    job: Job
    file: str
    origin: Path
    settings: Settings
    stem: str
    page: str | None
    block: DataBlock = field(default_factory=DataBlock)
    folder: Path = Path()
    version: str = __version__

    @classmethod
    def of(cls, command: Command, job: Job, one: Input, folder: Path, page: str | None) -> "Task":
        return cls(command, job, one.file, Path.cwd(), one.settings, one.stem, page, one.block, folder)

    def run(self, progress: Progress = no_progress) -> Outcome:
        """Any error becomes the outcome, so that one bad file does not stop the rest."""
        start = time.perf_counter()
        try:
            progress("reading", None)
            if self.version != __version__:
                raise CausalfitError(f"a worker has causalfit {__version__}, and the client {self.version}")
            outcome = self.job(self, progress)
        except Exception as error:
            outcome = self.failed(error)
        return replace(outcome, seconds=time.perf_counter() - start)

    def failed(self, error: BaseException) -> Outcome:
        if isinstance(error, InputError) and error.path and self.origin / error.path == self.origin / self.file:
            error = InputError(error.cause, line=error.line)
        status, message = describe_fault(error)
        return Outcome(self.command, self.file, "error", status, failures=(message,), block=self.block.title)

    def measured(
        self, measurements: Measurements, status: Status, failures: tuple[str, ...], warnings: Iterable[str]
    ) -> Outcome:
        """The outcome of a task that ran to its end."""
        return Outcome(
            self.command,
            self.file,
            status,
            int(status == "failed"),
            failures=failures,
            warnings=tuple(dict.fromkeys([*measurements.samples.notes, *warnings])),
            facts=measurements.facts(),
            advice=measurements.advice(),
            cells=measurements.cells(),
            data=measurements.to_dict(),
            block=self.block.title,
        )

    def timed_out(self, activity: str) -> Outcome:
        """The outcome, with its reports, of a task that was stopped during `activity`."""
        cause = f"timed out: stopped after the {self.settings.timeout:g} s of --timeout, at the step '{activity}'"
        return self.with_reports(self.failed(CausalfitError(cause)))

    def with_reports(self, outcome: Outcome, measurements: "Measurements | FamilyResult | None" = None) -> Outcome:
        """Add the JSON and HTML reports that the task calls for. The outcome's own files stay last."""
        report = f"{self.stem}.report.json" if self.command != "check" else None
        outcome = replace(outcome, outputs=(*reversed(list(outcome.files)), *filter(None, (report, self.page))))
        reports = {report: strict_json(outcome.to_dict())} if report else {}
        if self.page:
            from causalfit.report.html import report_page

            reports[self.page] = report_page(outcome, measurements)
        return replace(outcome, files={**reports, **outcome.files})

    def read(self) -> Samples:
        return replace(load_samples(self.origin / self.file, self.settings), source=self.file)
