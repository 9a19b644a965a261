"""`causalfit z0`: the causal magnitude of a characteristic impedance."""

from __future__ import annotations

import math
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from causalfit.cli.console import say, say_json, warn
from causalfit.cli.flags import Json, with_settings
from causalfit.errors import GateError, InputError
from causalfit.flow.loading import DATA_KEYS, load_samples
from causalfit.flow.settings import Settings, settings_from_flags

if TYPE_CHECKING:
    from causalfit.causality.z0 import CausalImpedance
    from causalfit.io.exports.phase_table import PhaseTable


@with_settings(*DATA_KEYS, "complete")
def command(
    file: Annotated[Path, typer.Argument(help="A CSV of frequency and phase, or the two-port data of a line.")],
    output: Annotated[
        Path | None, typer.Option("--output", "-o", help="Write the CSV here instead of printing it.")
    ] = None,
    ohms: Annotated[
        float | None, typer.Option(help="|Z0| at the reference frequency. By default, the file's own magnitude.")
    ] = None,
    at: Annotated[
        float | None, typer.Option(metavar="HZ", help="The reference frequency. By default, the band's middle.")
    ] = None,
    phase_error: Annotated[
        float | None, typer.Option(metavar="DEGREES", help="Standard deviation of the phase. By default, estimated.")
    ] = None,
    as_json: Json = False,
    **flags: Any,
) -> None:
    """Compute a line's causal |Z0| from the phase of Z0, with error bounds."""
    from causalfit.causality.z0 import causal_impedance
    from causalfit.io.files import write_files

    table = _read(file, settings_from_flags(flags))
    try:
        result = causal_impedance(
            table.f,
            table.phase,
            magnitude=table.magnitude if ohms is None else ohms,
            reference=at,
            phase_error=None if phase_error is None else math.radians(phase_error),
        )
    except InputError as error:
        raise InputError(error.cause, file) from None
    for note in table.notes:
        warn(f"{file}: {note}")
    if table.magnitude is not None and ohms is None and (departure := result.departure(table.magnitude)):
        warn(f"{file}: {departure}")
    if not result.absolute:
        warn(f"{file}: phase fixes |Z0| only up to a factor, so it is 1 at {result.reference:g} Hz; --ohms sets it")
    if output:
        write_files({output: _csv(result)}, [file])
    if as_json:
        say_json({"file": str(file)} | result.to_dict())
    else:
        say(f"wrote {output}" if output else _csv(result).rstrip())


def _read(file: Path, settings: Settings) -> PhaseTable:
    import numpy as np

    from causalfit.causality.z0 import line_doubts, line_impedance
    from causalfit.io.exports.phase_table import PhaseTable, read_phase_table
    from causalfit.io.names import TABLE_ENDINGS
    from causalfit.io.reading import is_data_file
    from causalfit.quality.completeness import complete

    if file.suffix.lower() in TABLE_ENDINGS and not is_data_file(file, fewest_ports=2) and not settings.reading.columns:
        if settings.ports or any(vars(settings.preparing).values()):
            raise InputError(
                "--ports, --terminate, --merge and --mode-order apply to network data, and this is a table of phase",
                file,
            )
        return read_phase_table(file, settings.reading)
    completion = complete(load_samples(file, settings), settings.model.complete)
    if completion.failures:
        raise GateError(f"{file}: {'; '.join(completion.failures)}")
    samples = completion.samples
    f, impedance = line_impedance(samples)
    notes = (*samples.notes, *completion.warnings, *line_doubts(samples))
    return PhaseTable(f, np.angle(impedance), np.abs(impedance), notes)


def _csv(result: CausalImpedance) -> str:
    data = result.to_dict()
    columns = zip(*(data[name] for name in ("frequency", "phase", "magnitude", "lower", "upper")), strict=True)
    rows = (",".join(f"{value:.12g}" for value in row) for row in columns)
    return "\n".join(["frequency_hz,phase_deg,magnitude,lower,upper", *rows, ""])
