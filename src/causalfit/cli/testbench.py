"""`causalfit testbench`: a model's waveforms against its data's and its netlists'."""

import math
import os
from collections import Counter
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from causalfit.cli.console import say, say_json, warn
from causalfit.cli.flags import At, Json, with_settings
from causalfit.cli.progress import progress_bar
from causalfit.errors import GateError, InputError, SimulatorError
from causalfit.flow.loading import DATA_KEYS, load_samples, load_solution, settings_as_modelled, split_address
from causalfit.flow.values import parameter_values

if TYPE_CHECKING:
    from causalfit.core.model import Model
    from causalfit.core.samples import Samples
    from causalfit.testbench.result import BenchResult
    from causalfit.testbench.simulation.simulators import Simulation

_FORMAT_VERSION = 1


@with_settings(*DATA_KEYS, "complete")
def command(
    file: Annotated[Path, typer.Argument(help="The data file that the model was made from.")],
    model_path: Annotated[Path, typer.Option("--model", metavar="MODEL.json", help="The stored model.")],
    output: Annotated[
        Path | None,
        typer.Option("-o", "--output", metavar="DIR", help="Where waveforms go; by default STEM.benches by the model."),
    ] = None,
    bench: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME|PATH", help="A shipped bench, all, or your own file or folder. May be repeated."),
    ] = None,
    netlist: Annotated[
        list[Path] | None,
        typer.Option(metavar="FILE", help="A netlist to test; by default those beside the model. May be repeated."),
    ] = None,
    simulator: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME", help="ngspice, gnucap, vacask or none; by default all found. May be repeated."),
    ] = None,
    timeout: Annotated[float, typer.Option(metavar="SECONDS", help="The longest that one simulation may take.")] = 600,
    tolerance: Annotated[
        float | None, typer.Option(help="The RMS error in S to hold the model to; by default what its fit aimed for.")
    ] = None,
    dc: Annotated[Path | None, typer.Option(metavar="FILE", help="The DC solution that the fit was given.")] = None,
    at: At = None,
    as_json: Json = False,
    **flags: Any,
) -> None:
    """Run transient benches on the raw data, the model and its netlist, and compare the waveforms."""
    from causalfit.io.files import write_files
    from causalfit.io.model_file import load_family, load_model, model_stem
    from causalfit.report.bench_figures import waveform_files
    from causalfit.testbench.bench import load_benches
    from causalfit.testbench.runner import run_benches
    from causalfit.testbench.simulation.schedule import DEFAULT_BUDGET

    if not 0 < timeout < 1e6:
        raise InputError(f"--timeout must be a positive number of seconds, not {timeout:g}")
    if tolerance is not None and not 0 < tolerance < 1e6:
        raise InputError(f"--tolerance must be a positive number, not {tolerance:g}")
    benches, values = load_benches(bench or ()), parameter_values(at or ())
    model = load_family(model_path).at(**values) if at else load_model(model_path)
    samples, solution = _data(file, dc, model, model_path, flags)

    stem = model_stem(model_path)
    beside = (model_path.with_name(stem + ending) for ending in (".sp", ".inc", ".osdi"))
    paths = netlist or [path for path in beside if path.is_file()]
    names = [name for part in simulator for name in part.split(",") if name != "none"] if simulator else None
    simulations, notes = _simulations(model, paths, bool(netlist), names, timeout, values)

    with progress_bar(file.name) as progress:
        jobs = min(os.cpu_count() or 1, 8) if simulations else 1
        budget = math.inf if bench else DEFAULT_BUDGET
        options: dict[str, Any] = {"tolerance": tolerance, "dc": solution, "budget": budget, "jobs": jobs}
        results = run_benches(samples, model, benches, simulations, progress=progress, **options)
    folder = output or model_path.with_name(f"{stem}.benches")
    files = {folder / f"{stem}.{name}": content for result in results for name, content in waveform_files(result)}
    write_files(files, inputs=[Path(split_address(str(file))[0]), model_path, *paths, *([dc] if dc else [])])

    notes += _not_run(results)
    tested = {simulation.label: simulation.netlist.source for simulation in simulations}
    if as_json:
        passed = all(result.status in ("passed", "skipped") for result in results)
        facts = {"format_version": _FORMAT_VERSION, "file": str(file), "model": str(model_path), "passed": passed}
        listed = {"benches": [result.to_dict() for result in results], "files": list(map(str, files))}
        say_json(facts | {"netlists": tested, "notes": notes} | listed)
    else:
        lines = [_what_runs(simulation) for simulation in simulations]
        lines += [line for result in results for line in _lines(result)]
        lines += [_tally(results), *(f"Note: {note}" for note in notes)]
        say("\n".join([*lines, *([f"Waveforms and plots are in {folder}"] if files else [])]), colour=True)
    _raise_for(results)


def _data(
    file: Path, dc: Path | None, model: "Model", model_path: Path, flags: dict[str, Any]
) -> tuple["Samples", "Samples | None"]:
    """The samples and the DC solution, each read as `model` read it."""
    from dataclasses import replace

    from causalfit.components.measurement import measured_part
    from causalfit.core.model import stated
    from causalfit.core.units import frequency_band
    from causalfit.quality.completeness import complete
    from causalfit.testbench.runner import in_band_of

    made = stated(model)
    settings = settings_as_modelled(file, made, flags)
    samples = load_samples(file, settings)
    if made.fixture:
        return measured_part(samples, made.fixture).in_series(), None
    samples = complete(samples, settings.model.complete).samples
    for note in samples.notes:
        warn(f"{file}: {note}")
    if made.sha256 not in (None, "", samples.sha256):
        warn(f"{model_path} was not made from this version of {file}")
    if made.band and len(in_band_of(model, samples).f) < len(samples.f):
        warn(f"{file} is compared only within the band that the model was fitted over, {frequency_band(*made.band)}")
    return samples, load_solution(replace(settings, dc=dc))


def _simulations(
    model: "Model", paths: list[Path], named: bool, names: list[str] | None, timeout: float, values: dict[str, float]
) -> tuple[list["Simulation"], list[str]]:
    """What is to run, and notes on what cannot. Netlists that the user `named` must run."""
    from causalfit.testbench.simulation import selection
    from causalfit.testbench.simulation.netlists import read_netlists

    read = {path: read_netlists(path, model.ports, values) for path in paths if named or names != []}
    netlists = [netlist for found in read.values() for netlist in found]
    devices = [netlist for netlist in netlists if netlist.device is not None]
    simulations, notes = [], list[str]()
    if not named or len(devices) < len(netlists):
        simulations += selection.simulations(model, netlists, names, timeout)
    if not named or devices:
        compiled, notes = selection.device_simulations(model, devices, names, timeout)
        simulations += compiled
    for path, found in read.items():
        if named and not any(simulation.netlist in found for simulation in simulations):
            language = found[0].language if found[0].device is None else "it with OSDI 0.4"
            raise SimulatorError(f"{path}: no simulator that is installed and chosen reads {language}")
    if names is None and not simulations:
        warn("no netlist is tested, because no simulator is installed")
    return simulations, notes


def _what_runs(simulation: "Simulation") -> str:
    made = "a netlist rendered" if simulation.netlist.device is None else "an OSDI device compiled"
    return f"{simulation.label} runs {simulation.netlist.source or f'{made} from the model'}"


def _tally(results: tuple["BenchResult", ...]) -> str:
    counts = Counter(result.word for result in results)
    words = ("passed", "failed", "error", "undecided", "skipped")
    return "Benches: " + ", ".join(f"{counts[word]} {word}" for word in words if counts[word])


def _not_run(results: tuple["BenchResult", ...]) -> list[str]:
    from causalfit.testbench.result import NOT_RUN

    omitted: dict[str, list[str]] = {}
    for result in results:
        for comparison in result.comparisons:
            if comparison.note == NOT_RUN:
                omitted.setdefault(comparison.against, []).append(result.name)
    notes = [f"to save time, {label} did not run {', '.join(names)}" for label, names in omitted.items()]
    return [*notes, "`--bench all`, or a bench's name, lifts that limit on time"] if notes else []


def _lines(result: "BenchResult") -> list[str]:
    from causalfit.core.units import engineering
    from causalfit.testbench.result import NOT_RUN

    status = result.word if result.status in ("passed", "skipped") else result.status.upper()
    details = [str(comparison) for comparison in result.comparisons if comparison.note != NOT_RUN]
    if result.eye:
        details.append(f"eye: {engineering(result.eye.height, 'V')} high, {engineering(result.eye.width, 's')} wide")
    return [
        f"{result.name:10}  {status}  {result.unsuitable or result.note}".rstrip(),
        *(f"    {detail}" for detail in details),
    ]


def _raise_for(results: tuple["BenchResult", ...]) -> None:
    """A failed bench outranks a simulator's failure, which a wrong netlist may well have caused."""
    if failed := [result.name for result in results if result.status == "failed"]:
        raise GateError(f"the model or its netlist fails {', '.join(failed)}")
    if broken := next((result for result in results if result.status == "error"), None):
        raise SimulatorError(f"{broken.name}: {broken.reason}")
    if all(result.status == "skipped" for result in results):
        warn("every bench was skipped or undecided, so agreement with the data was not shown")
