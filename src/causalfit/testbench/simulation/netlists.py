"""The netlists under test, as files hold them or as a model gives them."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path

from causalfit import netlist
from causalfit.core.model import Model
from causalfit.errors import InputError
from causalfit.io.text import read_text
from causalfit.netlist.elements import GROUND
from causalfit.testbench.simulation.decks import pin

DEVICE_FILE = "device.osdi"
"""What a compiled device is called where a simulator runs. Fixed names keep a user's file names out of the deck."""

WRAPPER_ENDINGS = (".osdi.sp", ".osdi.inc")

_OPENINGS = {
    "spice": r"(?im)^[ \t]*\.subckt[ \t]+([\w.-]+)((?:.*\n\+)*.*)",
    "vacask": r"(?m)^[ \t]*subckt[ \t]+(\w+)\s*\(([^)]*)\)",
    "verilog-a": r"(?m)^[ \t]*module[ \t]+(\w+)\s*\(([^)]*)\)",
}
_SUFFIXES = {".inc": "vacask", ".sim": "vacask", ".va": "verilog-a"}
_LOADING = re.compile(r"""(?m)^(pre_osdi|load) (['"])(.+\.osdi)\2[ \t]*$""")
_SPELLING = r"''|(?<=^/)(\.\.?/)+"  # What a path has for ngspice's sake alone.


@dataclass(frozen=True, eq=False)
class Netlist:
    """The text under test, with its last subcircuit's name and the nodes that its pins go to.

    The text of a compiled device is its wrapper, and `device` holds the library that this loads.
    """

    language: str
    text: str
    name: str
    nodes: tuple[str, ...]
    source: str | None
    device: bytes | None = None
    arguments: str = ""

    @classmethod
    def parse(cls, text: str, language: str, ports: int, source: str | None = None) -> "Netlist":
        found = re.findall(_OPENINGS[language], text)
        if not found:
            raise InputError(f"there is no {language} subcircuit in it", source)
        if re.search(r"(?im)^G\S* \S+ \S+ FOSTER\b", text):
            raise InputError("none of the benches' simulators runs the foster format", source)
        name, pins = found[-1]
        count = len(re.findall(r"[^\s,+]+", re.split(r"(?i)params:|\w+\s*=", pins)[0]))
        nodes = [pin(port) for port in range(ports)]
        layouts = {2 * ports: [end for node in nodes for end in (node, GROUND)], ports + 1: [*nodes, GROUND]}
        if count not in (ports, *layouts):
            raise InputError(f"its subcircuit has {count} pins, and the model has {ports} ports", source)
        return cls(language, text, name, tuple(layouts.get(count, nodes)), source)

    @classmethod
    def read(cls, path: Path, ports: int) -> "Netlist":
        """A file in the language that its suffix names: .inc, .sim, .va, or else SPICE."""
        parsed = cls.parse(read_text(path), _SUFFIXES.get(path.suffix.lower(), "spice"), ports, str(path))
        if not (path.name.endswith(WRAPPER_ENDINGS) and (loading := _LOADING.search(parsed.text))):
            return parsed
        # ngspice's wrapper names the device by its full path, which is out of date once the folder has moved.
        named = path.parent / re.sub(_SPELLING, "", loading[3])
        try:
            return parsed.loading((named if named.exists() else path.with_name(named.name)).read_bytes())
        except OSError as error:
            raise InputError(f"cannot read the device that it loads, {named.name}: {error.strerror}", path) from error

    def loading(self, device: bytes) -> "Netlist":
        return replace(self, text=_LOADING.sub(rf"\1 \2{DEVICE_FILE}\2", self.text), device=device)


def read_netlists(path: Path, ports: int, values: Mapping[str, float] = {}) -> list[Netlist]:
    """The netlist in a file, or for a compiled device the wrappers that lie beside it.

    A family's takes those of the `values` that it declares.
    """
    if path.suffix != ".osdi":
        one = Netlist.read(path, ports)
        declared = (name for name in values if re.search(rf"(?m)^[^*/].*\b{name}=", one.text))
        return [replace(one, arguments="".join(f" {name}={values[name]!r}" for name in declared))]
    wrappers = [wrapper for ending in WRAPPER_ENDINGS if (wrapper := path.with_suffix(ending)).is_file()]
    if not wrappers:
        raise InputError(f"a compiled device is run through {path.name}.sp or {path.name}.inc; neither is there", path)
    return [Netlist.read(wrapper, ports) for wrapper in wrappers]


def compiled(model: Model) -> list[Netlist]:
    """The model as a compiled device, in each wrapper. Raises `CausalfitError` if it cannot be compiled."""
    files = netlist.files(model, "osdi", Path("/", DEVICE_FILE))
    device = files.pop(DEVICE_FILE)
    assert isinstance(device, bytes)
    return [
        Netlist.parse(str(text), _SUFFIXES.get(Path(name).suffix, "spice"), model.ports).loading(device)
        for name, text in files.items()
    ]
