"""Symbols and libraries, read by programs that are not ours."""

import re
import subprocess
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from circuit_support import constant_model, netlisted_by_xschem, random_model
from netlist_decks import emitted, simulate
from support import missing, program

from causalfit.errors import InputError
from causalfit.io.files import write_files
from causalfit.netlist import NetlistOptions, files, library, render

try:
    from kiutils.symbol import SymbolLib
    from spicelib.editor.asy_reader import AsyReader
except ImportError:
    SymbolLib = AsyReader = None

NAMES = ("in+", "in-", 'out "-" {x}', "DQ[0] @µ")
LABELS = ["in+", "in-", "out_-_x", "DQ[0]"]
# Port 1 runs through to 4, and 2 to 3. No two ports are alike, so a swap shows.
S = np.array([[0.1, 0.02, 0.01, 0.8], [0.02, 0.2, 0.7, 0.03], [0.01, 0.7, -0.1, 0.04], [0.8, 0.03, 0.04, -0.15]])
MODEL = replace(constant_model(S), port_names=NAMES)
MATCHED = (S + np.eye(4))[:, 0] / 2
LOADS = ["V1 s 0 dc 1", "R1 s n1 50", "R2 n2 0 50", "R3 n3 0 50", "R4 n4 0 50"]
PROBES = ["n1", "n2", "n3", "n4"]


def ltspice_pins(path):
    """The symbol, and (label, x, y) in netlist order."""
    symbol = (AsyReader or missing("spicelib"))(path)
    pins = [(dict(part.split("=") for part in pin.text.split(";") if part), pin.coord) for pin in symbol.pins]
    pins.sort(key=lambda pin: int(pin[0]["SpiceOrder"]))
    return symbol, [(fields["PinName"], place.X, place.Y) for fields, place in pins]


def kicad_symbols(path):
    """For each symbol its fields, and (label, x, y) in the order of the pins' numbers."""
    found = []
    for symbol in (SymbolLib or missing("kiutils")).from_file(str(path)).symbols:
        pins = sorted((pin for unit in symbol.units for pin in unit.pins), key=lambda pin: int(pin.number))
        fields = {field.key: field.value for field in symbol.properties}
        found.append((fields, [(pin.name, pin.position.X, pin.position.Y) for pin in pins]))
    return found


def assert_through_paths_face(pins, grid):
    assert [text for text, _, _ in pins] == LABELS
    for left, right in ((0, 3), (1, 2)):
        assert pins[left][1] == -pins[right][1] < 0 and pins[left][2] == pins[right][2]
    places = np.array([pin[1:] for pin in pins]) / grid
    assert len(np.unique(places, axis=0)) == len(pins) and np.allclose(places, places.round())


def assert_is_the_model(netlist, name):
    (point,) = simulate("ngspice", netlist, [f"X1 n1 n2 n3 n4 {name}", *LOADS], ["op"], PROBES)
    assert point[0] == pytest.approx(MATCHED)


def test_ltspice(tmp_path):
    symbol, pins = ltspice_pins(emitted(tmp_path, MODEL, "ltspice"))
    assert_through_paths_face(pins, 16)
    assert symbol.is_subcircuit() and symbol.get_library() == "dut.pspice.sp"
    assert_is_the_model(tmp_path / symbol.get_library(), symbol.get_model())


def test_kicad(tmp_path):
    ((fields, pins),) = kicad_symbols(emitted(tmp_path, MODEL, "kicad"))
    assert_through_paths_face(pins, 2.54)
    assert fields["Sim.Device"] == "SUBCKT"
    netlist = tmp_path / fields["Sim.Library"]
    declared = re.search(r"(?m)^\.SUBCKT \w+ (.*)", netlist.read_text())[1].split()
    assert fields["Sim.Pins"].split() == [f"{number}={pin}" for number, pin in enumerate(declared, 1)]
    assert_is_the_model(netlist, fields["Sim.Name"])


def kicad_schematic(library_text, pins):
    """The symbol `dut` at (100, 100) mm, with its pins on the nets n1, n2 and so on."""
    definition = library_text[library_text.index('(symbol "dut"') : library_text.rindex(")")]
    fields = re.findall(r'\(property "(Sim\.\w+)" ("[^"]*")', definition)
    placed = "".join(f'(property "{key}" {value} (at 0 0 0))' for key, value in [("Reference", '"X1"'), *fields])
    labels = "".join(f'(global_label "n{k}" (at {100 + x} {100 - y} 0))' for k, (_, x, y) in enumerate(pins, 1))
    return f"""(kicad_sch (version 20230121) (generator test) (paper "A4")
        (lib_symbols {definition.replace('"dut"', '"parts:dut"', 1)}) {labels}
        (symbol (lib_id "parts:dut") (at 100 100 0) (unit 1) {placed}))"""


def test_kicad_draws_and_netlists_the_symbol_and_ngspice_runs_it(tmp_path):
    def kicad(*arguments):
        environment = {"HOME": str(tmp_path), "PATH": "/usr/bin:/bin"}
        subprocess.run([program("kicad-cli"), *arguments], cwd=tmp_path, env=environment, check=True, timeout=120)

    symbols = emitted(tmp_path, MODEL, "kicad")
    kicad("sym", "export", "svg", "-o", "drawn", symbols.name)
    (drawing,) = (tmp_path / "drawn").iterdir()
    assert all(f">{text}<" in drawing.read_text() for text in LABELS)

    ((_, pins),) = kicad_symbols(symbols)
    (tmp_path / "top.kicad_sch").write_text(kicad_schematic(symbols.read_text(), pins))
    kicad("sch", "export", "netlist", "--format", "spice", "-o", "top.cir", "top.kicad_sch")
    deck = tmp_path / "top.cir"
    deck.write_text(re.sub(r"(?m)^\.(end|title)\b.*", "", deck.read_text()))
    assert simulate("ngspice", deck, LOADS, ["op"], PROBES)[0][0] == pytest.approx(MATCHED)


def test_xschem_netlists_two_instances_and_ngspice_runs_them(tmp_path):
    symbol = emitted(tmp_path / "My Parts", MODEL, "xschem")
    second = [f"R{net} {net} 0 50" for net in ("m1", "m2", "m3", "m4")]
    (point,) = simulate("ngspice", netlisted_by_xschem(tmp_path, [symbol] * 2), [*LOADS, *second], ["op"], PROBES)
    assert point[0] == pytest.approx(MATCHED)


def test_qucs_part_runs_as_qucs_would_call_it(tmp_path):
    hostile = replace(MODEL, provenance={"source": "</Spice><Symbol>.s4p"})
    text = files(hostile, "qucs-s", tmp_path / "2 parts.lib", NetlistOptions(name="dut"))["2 parts.lib"]
    assert text.startswith("<Qucs Library ") and "\n<Component dut>\n" in text and text.count("<Symbol>") == 1
    (tmp_path / "part.sp").write_text(text.partition("<Spice>\n")[2].partition("</Spice>")[0])
    (point,) = simulate("ngspice", tmp_path / "part.sp", ["X1 0 n1 n2 n3 n4 n2_parts_dut", *LOADS], ["op"], PROBES)
    assert point[0] == pytest.approx(MATCHED)
    places = [tuple(map(int, place)) for place in re.findall(r"<\.PortSym (\S+) (\S+) (\d+) \d+>", text)]
    assert [number for *_, number in places] == [1, 2, 3, 4]
    assert_through_paths_face([(name, x, y) for name, (x, y, _) in zip(LABELS, places, strict=True)], 10)


@pytest.mark.parametrize("ports", [1, 2, 3, 7])
@pytest.mark.parametrize(("reference", "per_port", "more"), [("ground", 1, 0), ("shared", 1, 1), ("per-port", 2, 0)])
def test_every_pin_has_its_own_place(tmp_path, ports, reference, per_port, more):
    symbol, pins = ltspice_pins(emitted(tmp_path, random_model(ports, ports), "ltspice", reference=reference))
    assert len({pin[1:] for pin in pins}) == len(pins) == per_port * ports + more
    assert [text for text, _, _ in pins[: per_port * ports : per_port]] == [f"P{k + 1}" for k in range(ports)]
    (box,) = symbol.shapes
    assert all(box.points[0].Y < y < box.points[1].Y for *_, y in pins)


def test_a_splitters_outputs_face_its_input(tmp_path):
    splitter = constant_model(np.array([[0, 0, 0.7], [0, 0, 0.7], [0.7, 0.7, 0]]))
    _, pins = ltspice_pins(emitted(tmp_path, splitter, "ltspice"))
    assert pins[0][1] == pins[1][1] == -pins[2][1]


def test_a_path_that_cannot_be_quoted_is_refused():
    with pytest.raises(InputError, match="cannot point at a path with '\"'"):
        files(MODEL, "kicad", Path('a".kicad_sym'))
    assert "dut.sp" in render(MODEL, "kicad", NetlistOptions(name="dut"))


def test_a_library_in_every_tool(tmp_path):
    models = {"Cap": constant_model([[0.5]]), "cap": MODEL, "cap_2": constant_model([[0.0]]), "1 µH": random_model(0)}
    asked = ["ltspice", "kicad", "xschem", "qucs-s", "vacask", "verilog-a", "osdi", "touchstone"]
    contents = library(models, asked, tmp_path / "acme", NetlistOptions(), refused=["bad\npart"])
    write_files({tmp_path / name: content for name, content in contents.items()})
    names = ["Cap", "cap_3", "cap_2", "s_1_H"]
    assert list(contents)[-1] == "acme.lib" and "* Refused, and left out: bad_part\n" in contents["acme.lib"]
    assert re.findall(r"(?m)^\.SUBCKT (\w+)", contents["acme.lib"]) == names
    assert re.findall(r"<Component (\w+)>", contents["acme_qucs.lib"]) == names

    symbols = kicad_symbols(tmp_path / "acme.kicad_sym")
    assert [(fields["Sim.Library"], fields["Sim.Name"]) for fields, _ in symbols] == [("acme.lib", n) for n in names]
    symbol, _ = ltspice_pins(tmp_path / "acme" / "cap_3.asy")
    assert_is_the_model(tmp_path / "acme" / symbol.get_library(), symbol.get_model())

    deck = netlisted_by_xschem(tmp_path, [tmp_path / "acme" / f"{name}.sym" for name in ("cap_3", "Cap")])
    included = "".join(Path(name).read_text() for name in re.findall(r"(?m)^\.include '(.*)'", deck.read_text()))
    assert sorted(re.findall(r"(?m)^\.SUBCKT (\w+)", included)) == ["Cap", "cap_3"]
    circuit, expected = [*LOADS, "R5 s m1 50"], pytest.approx([*MATCHED, 0.75])
    assert simulate("ngspice", deck, circuit, ["op"], [*PROBES, "m1"])[0][0] == expected
    for include in ("acme.inc", "acme.osdi.inc"):
        placed = ["X1 n1 n2 n3 n4 cap_3", "X2 m1 Cap", *circuit]
        assert simulate("vacask", tmp_path / include, placed, ["op"], [*PROBES, "m1"])[0][0] == expected
