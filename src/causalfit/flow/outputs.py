"""Putting an outcome's files on disk, so that no file of an earlier run passes for part of this one."""

import contextlib
import hashlib
import json
import os
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import Any

from causalfit.errors import InputError
from causalfit.flow.task import Task
from causalfit.io.files import write_files
from causalfit.report.outcome import Outcome

_STALE = ".stale"


def require_writable(folder: Path) -> None:
    """Fail before the work rather than after it. Creates nothing."""
    nearest = next(path for path in (folder, *folder.absolute().parents) if os.path.lexists(path))
    if not nearest.is_dir():
        raise InputError("cannot write: this is not a folder", nearest)
    if not os.access(nearest, os.W_OK | os.X_OK):
        raise InputError("cannot write: the folder is read-only", nearest)


def save(task: Task, outcome: Outcome) -> Outcome:
    """Write the outcome's files, and add what was done to its facts. Without files, the folder stays as it was."""
    folder, facts, warnings = task.folder, dict(outcome.facts), outcome.warnings
    inputs = [Path(task.file), *task.settings.files]
    if not outcome.files:
        if task.command != "check" and os.path.lexists(netlist := folder / f"{task.stem}.sp"):
            warnings += (f"{netlist} is from an earlier run",)
    else:
        if task.command != "check" and (stale := set_aside(folder, task.stem, keep=outcome.files, inputs=inputs)):
            facts["set aside"] = ", ".join(str(path) for path in stale)
        write_files({folder / name: text for name, text in outcome.files.items()}, inputs)
        forget_stale(folder, outcome.files)
        facts["wrote"] = ", ".join([str(folder / outcome.outputs[0]), *outcome.outputs[1:]])
    return replace(outcome, facts=facts, warnings=warnings, files={})


def set_aside(folder: Path, stem: str, keep: Iterable[str] = (), inputs: Iterable[Path] = ()) -> list[Path]:
    """Rename the outputs of an earlier `model` run, except those in `keep`, to NAME.stale. Returns the new paths."""
    listed = listed_outputs(folder / f"{stem}.report.json")
    own = {name for name in listed if name.startswith(f"{stem}.") and Path(name).name == name}
    return rename_stale(folder, (own | {f"{stem}.sp", f"{stem}.model.json"}) - set(keep), inputs)


def rename_stale(folder: Path, names: Iterable[str], inputs: Iterable[Path]) -> list[Path]:
    protected = {path.resolve() for path in inputs}
    paths = [path for path in (folder / name for name in sorted(names)) if path.is_file()]
    return [path.replace(f"{path}{_STALE}") for path in paths if path.resolve() not in protected]


def forget_stale(folder: Path, names: Iterable[str]) -> None:
    """Remove what was set aside of files that have been written anew."""
    for name in names:
        with contextlib.suppress(OSError):
            (folder / f"{name}{_STALE}").unlink()


def made_from_other_data(folder: Path, stem: str, file: Path) -> bool:
    """Whether an earlier run's report names another hash than the file has now."""
    earlier = _earlier_report(folder / f"{stem}.report.json").get("sha256")
    return bool(earlier) and not (file.is_file() and hashlib.sha256(file.read_bytes()).hexdigest() == earlier)


def listed_outputs(report: Path) -> list[str]:
    """The names in an earlier run's report. Anyone may have written them: they are no proof of ownership."""
    listed = _earlier_report(report).get("outputs")
    return [str(name) for name in listed] if isinstance(listed, list) else []


def _earlier_report(path: Path) -> dict[str, Any]:
    try:
        return dict(json.loads(path.read_bytes()))
    except (OSError, ValueError, TypeError):
        return {}
