"""The public functions: thin doors to the stages, for a path or a `skrf.Network`."""

from __future__ import annotations

import os
import warnings
from collections.abc import Mapping, Sequence
from dataclasses import fields, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from causalfit import causality
from causalfit.core.samples import Samples
from causalfit.errors import GateError, InputError
from causalfit.io.reading import ReadOptions, read_data
from causalfit.options import Filling, ModelOptions
from causalfit.preparing.steps import Preparation, opened, prepared
from causalfit.quality import completeness

if TYPE_CHECKING:
    from typing import TypeAlias

    import skrf

    from causalfit.core.family import Family
    from causalfit.core.model import Model
    from causalfit.netlist import Reference
    from causalfit.results import ModelResult

    Source: TypeAlias = skrf.Network | str | os.PathLike[str]
    Loads: TypeAlias = str | Sequence[str] | Mapping[int | str, Source | float]


def read(
    path: str | os.PathLike[str],
    *,
    select: Mapping[str, object] | Sequence[str] | str | None = None,
    units: str | None = None,
    columns: str | None = None,
    z0: float | None = None,
    mode_order: str | None = None,
    merge: Source | Sequence[Source] | None = None,
    terminate: Loads | None = None,
) -> skrf.Network:
    """A Touchstone, CITIfile, MDIF or MDM file, or a table, as a network on the file's own references.

    `select` picks one of several blocks, as `{"Vce": 2}` or `"Vce=2"`. `units`, `columns` and `z0` say what a table
    leaves open. `mode_order`, `merge` and `terminate` prepare the data, on real references. Anything mended is a
    warning.
    """
    reading, steps = ReadOptions(select, units, columns, z0), Preparation.of(mode_order, merge, terminate)  # type: ignore[arg-type]
    if any(vars(steps).values()):
        return _samples(path, reading, steps).to_network()
    data = read_data(path, reading)
    _warn(path, data.notes)
    return data.to_network()


def check(
    source: Source,
    *,
    tolerance: float = causality.DEFAULT_TOLERANCE,
    method: causality.Method = "ght",
    parameter: causality.Parameter = "S",
    bound: float | None = None,
    complete: Filling | None = None,
    mode_order: str | None = None,
    merge: Source | Sequence[Source] | None = None,
    terminate: Loads | None = None,
) -> causality.CheckResult:
    """Certify causality, entry by entry. `bound` limits the response's size outside the band.

    Entries that were never measured are a warning; `complete` fills them.
    """
    given = _samples(
        source, steps=Preparation.of(mode_order, merge, terminate), options=ModelOptions(complete=complete)
    )
    completion = completeness.complete(given, complete)
    _warn(given.source, (*completion.samples.notes[len(given.notes) :], *completion.failures, *completion.warnings))
    return causality.check(completion.samples, tolerance=tolerance, method=method, parameter=parameter, bound=bound)


def enforce(
    source: Source,
    *,
    method: causality.RepairMethod = "minimal",
    undo: bool = False,
    tolerance: float = causality.DEFAULT_TOLERANCE,
) -> causality.Repair:
    """Make the data causal on the same frequencies. `undo` first reverses a diagnosed conjugation or advance."""
    given = _samples(source)
    _warn(given.source, completeness.complete(given).failures)
    return causality.enforce(given, method=method, undo=undo, tolerance=tolerance)


def build_model(source: Source, *, dc: Source | None = None, **options: Any) -> ModelResult:
    """Check, repair, fit and passivate. `options` are the fields of `ModelOptions`, and those of `read`.

    A failed gate raises `GateError`, whose `result` holds what was measured; `force=True` returns it instead.
    """
    from causalfit.pipeline import run

    reading = ReadOptions(**{item.name: options.pop(item.name) for item in fields(ReadOptions) if item.name in options})
    steps = Preparation.of(**{item.name: options.pop(item.name, None) for item in fields(Preparation)})
    if unknown := options.keys() - {field.name for field in fields(ModelOptions)}:
        raise InputError(f"unknown option {', '.join(sorted(unknown))}")
    chosen = ModelOptions(**options)
    given, at_dc = _samples(source, reading, steps, chosen), (replace(reading, select=()), replace(steps, merge=()))
    result = run(given, chosen, dc=None if dc is None else _samples(dc, *at_dc))
    _warn(given.source, result.samples.notes[len(given.notes) :])
    if result.failures and not chosen.force:
        name = f"{result.samples.source}: " if result.samples.source else ""
        raise GateError(name + "; ".join(result.failures), result)
    return result


def emit(
    model: Model | Family,
    format: str = "spice",
    *,
    name: str | None = None,
    reference: Reference = "ground",
    thermal_noise: bool = False,
    templates: str | os.PathLike[str] | None = None,
) -> str:
    """The text of a model's netlist, or of a family's, which takes parameters."""
    from causalfit.core.model import Model, reconfirmed
    from causalfit.netlist import NetlistOptions, render

    folder = None if templates is None else Path(templates)
    model = reconfirmed(model) if isinstance(model, Model) else model
    return render(model, format, NetlistOptions(name, reference, thermal_noise, folder))


def _samples(
    source: Source,
    reading: ReadOptions | None = None,
    steps: Preparation | None = None,
    options: ModelOptions | None = None,
) -> Samples:
    given = opened(source, reading := reading or ReadOptions())
    samples = prepared(given, steps or Preparation(), reading, options or ModelOptions())
    _warn(samples.source, samples.notes[len(given.notes) * isinstance(given, Samples) :], stacklevel=4)
    return samples


def _warn(path: str | os.PathLike[str], notes: tuple[str, ...], stacklevel: int = 3) -> None:
    for note in notes:
        warnings.warn(f"{os.fspath(path)}: {note}" if path else note, stacklevel=stacklevel)
