"""`causalfit emit`: another netlist from a stored model."""

from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any

import typer

from causalfit.cli.console import say
from causalfit.cli.flags import At, with_settings
from causalfit.errors import InputError
from causalfit.flow.settings import settings_from_flags
from causalfit.flow.values import parameter_values


@with_settings("name", "reference", "thermal_noise", "templates")
def command(
    model_path: Annotated[Path, typer.Argument(metavar="MODEL.json", help="The stored model, or family.")],
    output: Annotated[
        Path | None,
        typer.Option("-o", "--output", help="The file to write, or a folder for it; by default beside the model."),
    ] = None,
    format: Annotated[
        str,
        typer.Option(
            help="spice, ngspice, pspice, spectre, vacask, verilog-a, foster, osdi, osdi-c, c, touchstone; "
            "a symbol: ltspice, kicad, xschem, qucs-s; or one of yours."
        ),
    ] = "spice",
    grid: Annotated[
        str | None,
        typer.Option(help="For touchstone: hertz as F or START:STOP:POINTS[:log], with commas; or a Touchstone file."),
    ] = None,
    at: At = None,
    **flags: Any,
) -> None:
    """Write a stored model as a netlist, a compiled device, a symbol, a C stepper or Touchstone data."""
    from causalfit import netlist
    from causalfit.core.family import place
    from causalfit.core.model import Model, reconfirmed
    from causalfit.io.files import write_files
    from causalfit.io.model_file import load_either, load_family, model_stem
    from causalfit.io.names import ports_in_name
    from causalfit.io.reading import read_samples
    from causalfit.netlist.names import subcircuit_name

    if grid is not None and format != "touchstone":
        raise InputError("--grid applies only to --format touchstone")
    inputs, frequencies = [model_path], None
    if grid and Path(grid).is_file():
        inputs.append(Path(grid))
        frequencies = tuple(read_samples(Path(grid)).f)
    elif grid is not None:
        frequencies = netlist.parse_grid(grid)
    chosen = settings_from_flags(flags)
    options = netlist.NetlistOptions(chosen.name, chosen.reference, chosen.thermal_noise, chosen.templates, frequencies)
    values, stem = parameter_values(at or ()), model_stem(model_path)
    model = load_family(model_path).at(**values) if at else load_either(model_path)
    if isinstance(model, Model):
        model, ports = reconfirmed(model), model.ports
    else:
        netlist.require([format], options, parametric=True)
        ports = model.models[0].ports
    if at:  # The family's own netlists keep their names.
        stem = subcircuit_name(stem, place(values))
        options = replace(options, name=options.name or stem)
    if output is None or output.is_dir():
        output = (output or model_path.parent) / (stem + netlist.suffix(format, options, ports))
    if format == "touchstone":
        named = ports_in_name(output.name)
        if named not in (None, ports):
            raise InputError(f"the name says {named} ports and the model has {ports}", output)
        # Version 1 leaves the number of ports to the file's name.
        options = replace(options, touchstone_version=None if named else 2)
    contents = netlist.files(model, format, output, options)
    write_files({output.with_name(name): content for name, content in contents.items()}, inputs)
    say(f"wrote {', '.join([str(output), *list(contents)[:-1]])}")
