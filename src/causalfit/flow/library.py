"""Gathering the models of a batch into a parts library."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from causalfit import netlist
from causalfit.errors import InputError
from causalfit.flow.modelling import formats_of, netlist_options
from causalfit.flow.outputs import forget_stale, listed_outputs, rename_stale
from causalfit.flow.task import Task
from causalfit.io.files import write_files
from causalfit.io.model_file import load_model
from causalfit.report.outcome import FORMAT_VERSION, Outcome
from causalfit.report.text import strict_json


@dataclass(frozen=True)
class Library:
    """`path` is the output folder and the library's name. It is planned before any fit, and written after the last."""

    path: Path
    tasks: Sequence[Task]
    formats: tuple[str, ...]
    options: netlist.NetlistOptions

    @classmethod
    def plan(cls, name: str, tasks: Sequence[Task]) -> "Library":
        if not re.fullmatch(r"\w[\w-]*", name, re.ASCII):
            raise InputError(f"--library takes a name of letters, digits, _ and -, not {name!r}")
        for task in tasks:
            if task.stem.casefold() in (name.casefold(), f"{name}_qucs".casefold()):
                raise InputError(
                    f"its outputs and those of the library {name} would share names; choose another", task.file
                )
        options, *others = {replace(netlist_options(task.settings), name=None) for task in tasks}
        if others:
            raise InputError("the parts of a library must agree in reference, thermal_noise and templates")
        formats = tuple(dict.fromkeys(format for task in tasks for format in formats_of(task.settings)))
        return cls(tasks[0].folder / name, tasks, formats, options)

    def write(self, outcomes: Sequence[Outcome]) -> list[str]:
        """Write its files, set aside those of an earlier run that it no longer has, and return the lines to print."""
        folder, name = self.path.parent, self.path.name
        by_stem = {task.stem: outcome for task, outcome in zip(self.tasks, outcomes, strict=True)}
        left_out = {stem: outcome for stem, outcome in by_stem.items() if outcome.exit_status}
        models = {stem: load_model(folder / f"{stem}.model.json") for stem in by_stem if stem not in left_out}
        files = netlist.library(models, self.formats, self.path, self.options, list(left_out)) if models else {}
        record = {
            "format": "causalfit-library",
            "format_version": FORMAT_VERSION,
            "parts": list(models),
            "left_out": [{"part": stem, "file": one.file, "failures": one.failures} for stem, one in left_out.items()],
            "outputs": list(files),
        }
        listing, inputs = (
            folder / f"{name}.library.json",
            [path for task in self.tasks for path in (Path(task.file), *task.settings.files)],
        )
        own = re.compile(rf"{re.escape(name)}(\.|_qucs\.|/)[^/\\]+")
        rename_stale(folder, set(filter(own.fullmatch, listed_outputs(listing))) - set(files), inputs)
        write_files({listing: strict_json(record)} | {folder / file: text for file, text in files.items()}, inputs)
        forget_stale(folder, files)

        places = dict.fromkeys("".join(file.partition("/")[:2]) for file in reversed(files))
        lines = [f"library {name}: {len(models)} part{'s' * (len(models) != 1)}"]
        lines[0] += f", in {folder}/{', '.join(places)}" if files else ", so it is not written"
        return lines + [f"  left out: {one.title} ({one.word.lower()})" for one in left_out.values()]
