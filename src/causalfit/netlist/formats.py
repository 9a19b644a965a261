"""The formats: each is a template named FORMAT.SUFFIX.j2."""

from collections.abc import Iterable, Sequence
from pathlib import Path

import numpy as np

from causalfit.core.family import Family
from causalfit.core.model import Model, stated
from causalfit.core.probing import probe_frequencies
from causalfit.errors import InputError
from causalfit.netlist.circuit import Circuit
from causalfit.netlist.compiler import compiler, shared_library
from causalfit.netlist.device import Device
from causalfit.netlist.family import FamilyCircuit
from causalfit.netlist.header import header
from causalfit.netlist.names import label, name_in, qucs_name, quotable, subcircuit_name
from causalfit.netlist.options import NetlistOptions
from causalfit.netlist.symbols import Symbol
from causalfit.netlist.templating import fill, within_columns
from causalfit.resources import shipped

_DEFAULTS = NetlistOptions()
_SHIPPED = shipped("templates")
DEVICE, _DEVICE_SOURCE = "osdi", "osdi-c"
# Each schematic editor, and the format of the netlist that its symbol points at.
SYMBOLS = {"ltspice": "pspice", "kicad": "spice", "xschem": "spice", "qucs-s": "spice"}
_PARAMETRIC = ("spice", "ngspice", "pspice", "spectre", "vacask", *SYMBOLS)
_GRID_POINTS = 1001


class NamedModel:
    """A model with the options of its netlists, ready for any template."""

    def __init__(self, source: Model | Family, options: NetlistOptions) -> None:
        self.source, self.options = source, options
        self.model = source.models[0] if isinstance(source, Family) else source
        facts = source.facts if isinstance(source, Family) else stated(source)
        self.name = options.name or subcircuit_name(facts.source or "", facts.block)

    @property
    def circuit(self) -> Circuit:
        source, options = self.source, self.options
        return FamilyCircuit(source, options) if isinstance(source, Family) else Circuit(source, options)

    def fill(self, template: Path, format: str, **more: object) -> str:
        """The text of a template, or of a part of a format. Shipped SPICE keeps within its columns."""
        model, options, circuit = self.model, self.options, self.circuit
        lines = header(self.source, circuit.ports, format, options.thermal_noise)
        context = {
            "name": name_in(format, self.name),
            "header": lines,
            "circuit": circuit,
            "device": Device(model, circuit, self.name),
            "model": model,
            "touchstone": lambda: _touchstone(model, options, header(model, (), format)),
        }
        users = template == _users(options).get(format)
        text = fill(template, context | more, users=users)
        if options.thermal_noise and not circuit.noise_was_read:
            raise InputError(f"the {format} format cannot hold thermal noise")
        return within_columns(text) if template.name.endswith(".sp.j2") and not users else text


def formats(options: NetlistOptions = _DEFAULTS) -> tuple[str, ...]:
    """The names of the shipped formats and of the user's."""
    return tuple(sorted({*_shipped(), *_users(options), DEVICE}))


def suffix(format: str, options: NetlistOptions = _DEFAULTS, ports: int = 1) -> str:
    """The ending of a file in this format, with its dot. Only Touchstone's depends on the number of ports."""
    if format == DEVICE:
        return ".osdi"
    template = _shipped().get(format) or _template(format, options)
    return (template.stem.removeprefix(format) or f".{format}").replace(".sNp", f".s{ports}p")


def require(chosen: Iterable[str], options: NetlistOptions = _DEFAULTS, parametric: bool = False) -> None:
    """Raise for a format that no model could be written in, which a command should learn before it fits anything."""
    for format in chosen:
        suffix(format, options)
        if parametric and (format not in _PARAMETRIC or options.thermal_noise):
            what = "thermal noise" if options.thermal_noise else f"the {format} format"
            raise InputError(f"{what} takes no parameters; `causalfit emit --at` writes it for one value of each")
        if format in (DEVICE, _DEVICE_SOURCE) and options.thermal_noise:
            raise InputError(
                f"the {format} format cannot hold thermal noise: the compiled device has no noise sources, "
                "so use the subcircuit for noise analysis"
            )
        if format == DEVICE:
            compiler()


def render(model: Model | Family, format: str = "spice", options: NetlistOptions = _DEFAULTS) -> str:
    """The model as the text of one file."""
    if format == DEVICE:
        raise InputError(f"osdi is a compiled file, not text: use `causalfit emit`, or {_DEVICE_SOURCE} for its source")
    require([format], options, isinstance(model, Family))
    part = NamedModel(model, options)
    if format in SYMBOLS:
        path, netlist = (Path(part.name + suffix(each)) for each in (format, SYMBOLS[format]))
        return symbol_file([part], format, path, netlist, options)
    return part.fill(_template(format, options), format)


def files(
    model: Model | Family, format: str, path: Path, options: NetlistOptions = _DEFAULTS
) -> dict[str, str | bytes]:
    """The contents, by name, of the files that go beside `path` and last of `path` itself. Writes nothing."""
    require([format], options, isinstance(model, Family))
    stem, part = path.name.removesuffix(suffix(format, options)), NamedModel(model, options)
    if format in SYMBOLS:
        netlist = path.with_name(stem + suffix(SYMBOLS[format]))
        symbol = symbol_file([part], format, path, netlist.absolute(), options)
        return {netlist.name: render(model, SYMBOLS[format], options), path.name: symbol}
    if format != DEVICE:
        return {path.name: render(model, format, options)}
    library = quotable(path.absolute(), format)
    wrappers: dict[str, str | bytes] = {
        f"{stem}.osdi{ending}": part.fill(_SHIPPED / f"netlist/_osdi{ending}.j2", format, library=library)
        for ending in (".sp", ".inc")
    }
    return wrappers | {path.name: shared_library(render(model, _DEVICE_SOURCE, options))}


def symbol_file(parts: Sequence[NamedModel], format: str, path: Path, netlist: Path, options: NetlistOptions) -> str:
    """The text of the file at `path`, whose symbols stand for subcircuits in `netlist`."""
    library = path.name.removesuffix(suffix(format))

    def for_qucs(index: int) -> str:
        called = qucs_name(library, parts[index].name)
        return parts[index].fill(_SHIPPED / "symbols/_qucs-s.sp.j2", SYMBOLS[format], called=called)

    context = {
        "symbols": [Symbol.of(part.name, part.model, part.circuit) for part in parts],
        # xschem's deck is in a folder of its own.
        "netlist": quotable(netlist if format == "xschem" else Path(netlist.name), format),
        "library": label(library),
        "for_qucs": for_qucs,
    }
    return fill(_template(format, options), context, users=format in _users(options))


def _touchstone(model: Model, options: NetlistOptions, comments: list[str]) -> str:
    from causalfit.io.touchstone.writer import format_touchstone

    f = options.frequencies or _default_grid(model)
    return format_touchstone(model.sample(f), version=options.touchstone_version, comments=comments)


def _default_grid(model: Model) -> list[float]:
    """Even steps from DC, and a logarithmic sweep among the first few if poles lie there."""
    probes = probe_frequencies(model)
    top = (stated(model).band or (0, 0))[1] or probes[-1] / 100
    even = np.linspace(0, top, max(_GRID_POINTS, 8 * model.order + 1))
    slow_poles = probes[1] * 100 < even[1]
    return sorted({*even, *(probes[probes < even[10]] if slow_poles else ())})


def _template(format: str, options: NetlistOptions) -> Path:
    known = _shipped() | _users(options)
    if format not in known:
        raise InputError(f"there is no format {format!r}; choose from {', '.join(formats(options))}")
    return known[format]


def _shipped() -> dict[str, Path]:
    return _templates_in(_SHIPPED / "netlist") | _templates_in(_SHIPPED / "symbols")


def _users(options: NetlistOptions) -> dict[str, Path]:
    """The user's folder may hold the templates itself, or be laid out as the shipped one."""
    if options.templates is None:
        return {}
    folder = Path(options.templates)
    if not folder.is_dir():
        raise InputError("this is not a folder of templates", folder)
    found = _templates_in(folder / "netlist") | _templates_in(folder / "symbols") | _templates_in(folder)
    if not found:
        raise InputError("the folder holds no template; name each FORMAT.SUFFIX.j2, as in spice.sp.j2", folder)
    return found


def _templates_in(folder: Path) -> dict[str, Path]:
    """Files that start with an underscore are parts for others to include."""
    return {path.name.partition(".")[0]: path for path in sorted(folder.glob("[!_.]*.j2"))}
