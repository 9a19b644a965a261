"""From a vendor's folder to a parts library, and to a schematic that simulates."""

import re
import shutil
from pathlib import Path

import numpy as np
import pytest
from circuit_support import netlisted_by_xschem
from cli_support import causalfit, lowpass, strict_loads, swept_citi, table
from netlist_decks import simulate

from causalfit.core.samples import Samples
from causalfit.io.touchstone.writer import format_touchstone

F = np.linspace(10e6, 5e9, 101)


def capacitor(f):
    """100 nF in series, with its 20 mohm and 0.4 nH."""
    z = 0.02 + 2j * np.pi * f * 0.4e-9 + 1 / (2j * np.pi * f * 100e-9)
    return np.eye(2) + (100 / (z + 100))[:, None, None] * np.array([[-1, 1], [1, -1]])


@pytest.fixture(autouse=True)
def vendor(in_examples):
    Path("vendor").mkdir()
    f = np.geomspace(1e3, 3e9, 201)
    Path("vendor/C 100n.s2p").write_text(format_touchstone(Samples(f, capacitor(f), 50)))
    Path("vendor/pad.cti").write_text(swept_citi(F, (1, 2)))
    Path("vendor/port-S.csv").write_text(table(F, lowpass(F, 3)))


def subcircuits(path):
    return re.findall(r"(?m)^\.SUBCKT (\S+)", Path(path).read_text())


def test_one_command_makes_a_library_whose_parts_simulate_in_a_schematic(in_examples):
    run = causalfit("model", "vendor", "--library", "acme", "--format", "xschem,kicad", "--no-html")
    assert run.status == 0 and "library acme: 4 parts" in run.out
    assert subcircuits("build/acme.lib") == ["C_100n", "pad_C_1", "pad_C_2", "port_S"]
    assert Path("build/acme.kicad_sym").exists()

    symbols = [in_examples / f"build/acme/{name}.sym" for name in ("C_100n", "pad_C_2", "port_S")]
    loads = ["V1 s 0 dc 1 ac 1"]
    for net in "nmk":
        loads += [f"Rs{net} s {net}1 50", f"Rl{net} {net}2 0 50"]
    deck = netlisted_by_xschem(in_examples, symbols)
    point, sweep = simulate("ngspice", deck, loads, ["op", "ac 5 1e8 4e9"], ["n2", "m2", "k2"])
    assert point[0] == pytest.approx([0, 0.5, 0.5], abs=2e-3)
    f = sweep[:, 0].real
    expected = np.column_stack([s[:, 1, 0] / 2 for s in (capacitor(f), lowpass(f, 2), lowpass(f, 3))])
    assert sweep[:, 1:] == pytest.approx(expected, abs=2e-3)


def test_a_refused_part_is_left_out_and_listed_and_its_earlier_symbol_set_aside():
    command = "model", "vendor", "--library", "acme", "--format", "xschem", "--no-html", "--select", "C=1"
    causalfit(*command)
    shutil.copy("faulty/conjugated.s2p", "vendor/C 100n.s2p")
    Path("vendor/empty.s2p").touch()
    run = causalfit(*command)
    assert run.status == 2
    assert "left out: vendor/C 100n.s2p (refused)\n  left out: vendor/empty.s2p (error)" in run.out
    assert subcircuits("build/acme.lib") == ["pad_C_1", "port_S"]
    assert {path.name for path in Path("build/acme").glob("C_*")} == {"C_100n.sym.stale", "C_100n.sp.stale"}
    listing = strict_loads(Path("build/acme.library.json").read_text())
    assert [one["part"] for one in listing["left_out"]] == ["C 100n", "empty"]

    assert "0 parts" in causalfit("model", "vendor/C 100n.s2p", "--library", "acme", "--no-html").out
    assert not Path("build/acme.lib").exists()


@pytest.mark.parametrize("name", ["../up", "two words", "", "PORT-S"])
def test_a_bad_name_is_refused_before_any_work(name):
    assert causalfit("model", "vendor", "--library", name).status == 2
    assert not Path("build").exists()
