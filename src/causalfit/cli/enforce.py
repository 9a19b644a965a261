"""`causalfit enforce`: causal Touchstone data on the same frequencies."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from causalfit.cli.console import say, say_json, warn
from causalfit.cli.flags import Json, with_settings
from causalfit.core.units import entry_name
from causalfit.errors import GateError, InputError
from causalfit.flow.loading import DATA_KEYS
from causalfit.flow.settings import settings_from_flags
from causalfit.options import ModelOptions

if TYPE_CHECKING:
    from causalfit.causality import Repair

_ENTRIES_SHOWN = 8


@with_settings(*DATA_KEYS, "complete")
def command(
    file: Annotated[Path, typer.Argument(help="A file of network data.")],
    output: Annotated[Path, typer.Option("--output", "-o", help="The Touchstone file to write.")],
    method: Annotated[
        str, typer.Option(metavar="NAME", help="minimal, keep-real, keep-imaginary, minimum-phase or fold.")
    ] = "minimal",
    undo: Annotated[bool, typer.Option("--undo", help="First reverse a diagnosed conjugation or advance.")] = False,
    tolerance: Annotated[
        float, typer.Option(help="The largest violation that counts as causal.")
    ] = ModelOptions.causality_tolerance,
    as_json: Json = False,
    **flags: Any,
) -> None:
    """Repair the causality of a file, and certify the result."""
    from causalfit.causality import enforce
    from causalfit.causality.sweep import FEWEST_POINTS
    from causalfit.io.reading import read_data
    from causalfit.io.touchstone.writer import write_touchstone
    from causalfit.preparing.steps import prepared
    from causalfit.quality.completeness import complete
    from causalfit.version import __version__

    settings = settings_from_flags(flags)
    data, altered = read_data(file, settings.reading), settings.ports or any(vars(settings.preparing).values())
    samples = prepared(data, settings.preparing, settings.reading, settings.model, settings.ports)
    samples.require_points(FEWEST_POINTS, "a repair")
    # A repair would turn padding into numbers that no later check could tell from data.
    completion = complete(samples, settings.model.complete)
    if completion.failures:
        raise GateError(f"{file}: {'; '.join(completion.failures)}")
    samples = completion.samples
    repair = enforce(samples, method=method, undo=undo, tolerance=tolerance)  # type: ignore[arg-type]
    done = "; ".join(
        [*completion.warnings, *repair.undone, f"method {method}", f"largest RMS change {repair.largest_change:.3g}"]
    )
    comments = [
        *(data.comments if altered and not settings.preparing.mode_order else ()),
        *samples.prepared,
        f"causalfit {__version__} enforce: {done}",
    ]
    if output.resolve() in {path.resolve() for path in settings.files}:
        raise InputError("this is an input, and is never overwritten; choose another output", output)
    write_touchstone(repair.samples, output, comments=comments, like=None if altered else data)
    for note in (*samples.notes, *completion.warnings, *repair.notes):
        warn(f"{file}: {note}")
    if as_json:
        say_json({"file": str(file), "output": str(output)} | repair.to_dict())
    else:
        say("\n".join([str(file), *_describe(repair), f"  wrote   {output}"]))
    if repair.after.verdict == "noncausal":
        raise GateError(f"{output} is still noncausal; try another --method")


def _describe(repair: Repair) -> list[str]:
    lines = [f"  before  {repair.before.summary}"]
    lines += [f"          {finding.advice}" for finding in repair.before.findings]
    lines += [f"  undone  {phrase}" for phrase in repair.undone]
    changed = sorted(zip(*repair.change.nonzero(), strict=True), key=lambda entry: -repair.change[entry])
    lines += [
        f"  change  {entry_name(*entry)}: {repair.change[entry]:.2g} RMS, {repair.peak_change[entry]:.2g} at most"
        for entry in changed[:_ENTRIES_SHOWN]
    ]
    if len(changed) > _ENTRIES_SHOWN:
        lines.append(f"          and no more in {len(changed) - _ENTRIES_SHOWN} other entries; --json lists them all")
    return [*lines, f"  after   {repair.after.summary}" if changed else "  change  none"]
