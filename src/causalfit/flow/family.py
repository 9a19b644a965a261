"""The job behind `causalfit family`, and the same for Python."""

import os
import warnings
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from causalfit import netlist, pipeline
from causalfit.core.family import Family, place
from causalfit.core.samples import Samples
from causalfit.errors import GateError, InputError
from causalfit.families.building import agreed, assemble
from causalfit.families.grid import on_grid, written_in_name, written_in_table
from causalfit.families.validation import LeftOut
from causalfit.fitting.band import within_band
from causalfit.flow.inputs import Input, gather_inputs
from causalfit.flow.loading import load_samples, load_solution
from causalfit.flow.modelling import formats_of, model_file, netlist_options
from causalfit.flow.settings import Configuration, all_settings
from causalfit.flow.task import Task
from causalfit.io.model_file import format_family, load_model
from causalfit.quality.completeness import complete
from causalfit.report.measurements import immittance_line
from causalfit.report.outcome import Outcome, Status
from causalfit.report.terminal import tally


@dataclass(frozen=True)
class Points:
    """A sweep's `inputs` and their `samples`, in the order of its `grid`. `warnings` are about DC."""

    grid: dict[str, list[float]]
    inputs: list[Input]
    samples: list[Samples]
    warnings: tuple[str, ...]

    @classmethod
    def of(cls, files: Sequence[str], configuration: Configuration, output: Path | None = None) -> "Points":
        """Where the settings put some of the files in a family of this name, the others are left out."""
        common = configuration.settings_for("")
        table = written_in_table(common.table) if common.table else {}
        inputs = gather_inputs([*files, *table], configuration, output)
        inputs = [one for one in inputs if common.name and one.settings.family == common.name] or inputs
        listed = {Path(file).resolve(): written for file, written in table.items()}
        written = [
            (listed.get(Path(one.file).resolve()) or written_in_name(one.file, one.settings.pattern))
            | dict(one.block.variables)
            for one in inputs
        ]
        titles = [f"{one.file} ({one.block.title})" if one.block.title else one.file for one in inputs]
        grid, order = on_grid(list(zip(titles, written, strict=True)))
        inputs = [inputs[index] for index in order]
        read = ((load_samples(one.file, one.settings), one.settings.model) for one in inputs)
        samples = [within_band(complete(each, options.complete).samples, options) for each, options in read]
        options, said = agreed(samples, [one.settings.model for one in inputs])
        inputs = [
            replace(one, settings=replace(one.settings, model=own)) for one, own in zip(inputs, options, strict=True)
        ]
        return cls(grid, inputs, samples, said)

    def tasks(self, folder: Path) -> list[Task]:
        """The usual job for each point, in SPICE alone."""
        plain = (replace(one, settings=replace(one.settings, name=None, formats=())) for one in self.inputs)
        return [
            Task.of("model", model_file, one, folder, f"{one.stem}.html" * one.settings.html or None) for one in plain
        ]

    def finish(self, task: Task, folder: Path, outcomes: Sequence[Outcome]) -> Outcome:
        """The family's outcome with its files, from those of the points in `folder`."""
        options, facts = task.settings.model, {"points": f"{tally(outcomes)}; their own reports are in {folder.name}"}
        points = [{"file": one.file, "block": one.block or None, "status": one.status} for one in outcomes]
        failures = tuple(f"{one.title}: {why}" for one in outcomes for why in one.failures)
        worst = max(one.exit_status for one in outcomes)
        outcome = Outcome("family", task.stem, "failed", worst, failures, facts=facts, data={"points": points})
        if worst:
            return task.with_reports(outcome)
        models = [load_model(folder / f"{one.stem}.model.json") for one in self.inputs]
        result = assemble(task.stem, self.grid, self.samples, models, options, self.warnings)
        family, says, failures = result.family, result.family.facts, failures + result.failures
        status: Status = "passed" if not failures else "forced" if options.force else "failed"
        facts |= {
            "parameters": f"{', '.join(map(str, family.dimensions))}; fixed during a run, so a bias is not followed",
            "error": f"{says.accuracy}",
            **_relative_facts(result.left_out),
            "passivity": says.passivity + f"; {says.stability}" * bool(says.stability),
            "DC": f"{says.dc}",
            "next point": f"one more simulation would help most at {place(result.wanted)}",
        }
        files: dict[str, str | bytes] = {f"{task.stem}.family.json": format_family(family)}
        for format in formats_of(task.settings):
            path = task.folder / (task.stem + netlist.suffix(format))
            files |= netlist.files(family, format, path.absolute(), netlist_options(task.settings))
        warned = [f"{one.title}: {said}" for one in outcomes for said in one.warnings]
        more = [f"the points' reports hold {len(warned) - 1} more warnings"] * (len(warned) > 1)
        outcome = replace(
            outcome,
            status=status,
            exit_status=int(status == "failed"),
            failures=failures,
            warnings=(*result.warnings, *warned[:1], *more),
            data={**outcome.data, **result.to_dict()},
            files={} if status == "failed" else files,
        )
        return task.with_reports(outcome, result)


def _relative_facts(left_out: list[LeftOut]) -> dict[str, str]:
    """A single model's lines on weak values, at the point left out where they are worst."""
    facts = {}
    if resolved := [(one.accuracy.relative.db, place(one.point)) for one in left_out if one.accuracy.relative]:
        facts["relative"] = "{:.2g} dB at worst where the data is resolved, at {} left out".format(*max(resolved))
    if (worst := max(left_out, key=lambda one: one.gross, default=None)) and worst.gross:
        facts["immittance"] = f"{immittance_line(worst.accuracy)}, at {place(worst.point)} left out"
    return facts


def build_family(files: str | os.PathLike[str] | Sequence[str | os.PathLike[str]] = (), **options: Any) -> Family:
    """One model for a sweep, from its files or folders. `options` are `pattern`, `table` and those of `build_model`.

    A failed gate raises `GateError`, unless `force=True`. Whatever is a guess is a warning.
    """
    if unknown := options.keys() - all_settings().keys():
        raise InputError(f"unknown option {', '.join(sorted(unknown))}")
    given = [files] if isinstance(files, str | os.PathLike) else files
    points = Points.of([os.fspath(file) for file in given], Configuration.of_flags(options))
    chosen, models, said = points.inputs[0].settings.model, [], []
    for one in points.inputs:
        result = pipeline.run(load_samples(one.file, one.settings), one.settings.model, dc=load_solution(one.settings))
        if not result.model or (result.failures and not chosen.force):
            raise GateError(f"{one.file} {one.block.title}: {'; '.join(result.failures)}", result)
        models.append(result.model)
        said += [*result.samples.notes, *result.warnings]
    name = points.inputs[0].settings.name or "family"
    whole = assemble(name, points.grid, points.samples, models, chosen, points.warnings)
    if whole.failures and not chosen.force:
        raise GateError("; ".join(whole.failures), whole)
    for warning in dict.fromkeys([*whole.warnings, *said]):
        warnings.warn(warning, stacklevel=2)
    return whole.family
