"""The other netlist languages: run where a simulator is at hand, and otherwise read back and solved here."""

import re
import subprocess
from collections import defaultdict

import numpy as np
import pytest
from circuit_support import random_model
from support import program

from causalfit.netlist import NetlistOptions, render
from causalfit.testbench.bench import load_benches
from causalfit.testbench.runner import run_benches
from causalfit.testbench.simulation.netlists import Netlist
from causalfit.testbench.simulation.selection import simulations

F = np.linspace(1e6, 12e9, 30)
MODELS = {
    "plain": random_model(0, ports=3, z0=np.array([50, 10, 75])),
    "low-rank": random_model(1, ports=4, rank=1),
    "delayed": random_model(2, delays=(0.21e-9, 0.5e-9)),
}


def read_spectre(text):
    """(kind, nodes, parameters) of each instance, and the pins."""
    lines = [line for line in text.replace("\\\n", " ").splitlines() if not line.startswith("//")]
    assert lines[0] == "simulator lang=spectre"
    name, pins = re.fullmatch(r"subckt (\w+) \((.*)\)", lines[1]).groups()
    assert lines[-1] == f"ends {name}"
    instances = [re.fullmatch(r"(\w+) \((.*)\) (\w+) (.*)", line).groups() for line in lines[2:-1]]
    assert len({instance[0] for instance in instances}) == len(instances)
    return pins.split(), [
        (kind, nodes.split(), {key: float(value) for key, value in re.findall(r"(\w+)=(\S+)", settings)})
        for _, nodes, kind, settings in instances
    ]


def read_foster(text):
    lines = [line.split() for line in text.replace("\n+", " ").splitlines() if not line.startswith("*")]
    assert (lines[0][0], lines[-1][0]) == (".SUBCKT", ".ENDS")
    assert len({fields[0] for fields in lines}) == len(lines)
    parts = []
    for name, *fields in lines[1:-1]:
        if name[0] == "T":
            parts.append(("tline", fields[:4], {field[:2].lower(): float(field[3:]) for field in fields[4:]}))
        elif name[0] == "R":
            parts.append(("resistor", fields[:2], {"r": float(fields[2])}))
        elif fields[2] == "FOSTER":
            s = 2j * np.pi * F
            gain = float(fields[5]) + float(fields[6]) * s
            for term in re.findall(r"\((\S+), (\S+)\)/\((\S+), (\S+)\)", " ".join(fields[7:])):
                residue, pole = np.array(term, float).view(complex)
                gain += residue / (s - pole) + residue.conjugate() / (s - pole.conjugate())
            parts.append(("vccs", fields[:2] + fields[3:5], {"gm": gain}))
        else:
            assert name[0] == "G"
            parts.append(("vccs", fields[:4], {"gm": float(fields[4])}))
    return lines[0][2:], parts


def solve(pins, parts, z0):
    """S, and the correlation of the resistors' noise waves in kT, by nodal analysis."""
    index = defaultdict(lambda: len(index), {node: row for row, node in enumerate(["0", *pins])})
    rows = [[index[node] for node in nodes] for _, nodes, _ in parts]
    y, s = np.zeros((len(F), len(index), len(index)), complex), 2j * np.pi * F
    noise = np.zeros(len(index))

    def stamp(output, control, gain):
        for row, row_sign in zip(output, (1, -1), strict=True):
            for column, column_sign in zip(control, (1, -1), strict=True):
                y[:, row, column] += row_sign * column_sign * gain

    for (kind, _, values), nodes in zip(parts, rows, strict=True):
        if kind == "vccs":
            stamp(nodes[:2], nodes[2:], values["gm"])
        elif kind == "capacitor":
            stamp(nodes, nodes, s * values["c"])
        elif kind == "resistor":
            stamp(nodes, nodes, 1 / values["r"])
            noise[nodes[0]] = 4 / values["r"]
        else:
            assert kind == "tline"
            for one, other in ((nodes[:2], nodes[2:]), (nodes[2:], nodes[:2])):
                stamp(one, one, 1 / np.tanh(s * values["td"]) / values["z0"])
                stamp(one, other, -1 / np.sinh(s * values["td"]) / values["z0"])
    for port, ohms in enumerate(z0, 1):
        y[:, port, port] += 1 / ohms
    waves = np.linalg.inv(y[:, 1:, 1:])[:, : len(z0)] / np.sqrt(z0)[:, None]
    return 2 * waves[:, :, : len(z0)] / np.sqrt(z0) - np.eye(len(z0)), (waves * noise[1:]) @ waves.conj().swapaxes(1, 2)


READERS = {"spectre": read_spectre, "foster": read_foster}


@pytest.mark.parametrize("format", READERS)
@pytest.mark.parametrize("kind", MODELS)
def test_read_back(format, kind):
    model = MODELS[kind]
    s, noise = solve(*READERS[format](render(model, format)), model.z0)
    assert abs(s - model.evaluate(F)).max() < 1e-9
    assert not noise.any()


@pytest.mark.parametrize("format", READERS)
def test_thermal_noise_read_back(format):
    model = MODELS["plain"]
    s, noise = solve(*READERS[format](render(model, format, NetlistOptions(thermal_noise=True))), model.z0)
    assert abs(s - model.evaluate(F)).max() < 1e-9
    assert abs(noise + s @ s.conj().swapaxes(1, 2) - np.eye(3)).max() < 1e-7


@pytest.mark.parametrize(
    ("simulator", "format"), [("ngspice", "spice"), ("gnucap", "spice"), ("vacask", "vacask"), ("vacask", "verilog-a")]
)
@pytest.mark.parametrize(
    ("kind", "options"),
    [
        ("plain", NetlistOptions(thermal_noise=True, reference="per-port")),
        ("low-rank", NetlistOptions(reference="shared")),
        ("delayed", NetlistOptions()),
    ],
    ids=list(MODELS),
)
def test_in_a_simulator(simulator, format, kind, options):
    program(simulator)
    model = MODELS[kind]
    netlist = Netlist.parse(render(model, format, options), format, model.ports)
    runs = simulations(model, [netlist], [simulator])
    for result in run_benches(model.sample(np.linspace(0, 10e9, 501)), model, load_benches(["sweep", "pulse"]), runs):
        assert [comparison.status for comparison in result.comparisons] == ["passed", "passed"], result


# VACASK parses Spectre's language but has none of its primitives, so the deck supplies them.
SPECTRE_DECK = """spectre
ground 0
load "resistor.osdi"
load "capacitor.osdi"
load "tline_ideal.osdi"
model resistor resistor
model capacitor capacitor
model tline tline_ideal
model vsource vsource
model native vccs
subckt vccs (p n cp cn)
parameters gm=0
g (p n cp cn) native gain=gm
ends
include "dut.scs" lang=spectre
x1 (a b) dut
v1 (s 0) vsource mag=2
r1 (s a) resistor r=50
r2 (b 0) resistor r=50
control
  abort always
  options rawfile="binary"
  save dv(a) dv(b)
  analysis out ac from=1e6 to=1e10 mode="dec" points=10
endc
"""


def test_spectre_in_vacask(tmp_path):
    model = MODELS["delayed"]
    (tmp_path / "dut.scs").write_text(render(model, "spectre", NetlistOptions(name="dut")))
    (tmp_path / "deck.sim").write_text(SPECTRE_DECK)
    subprocess.run([program("vacask"), "deck.sim"], cwd=tmp_path, check=True)
    table = np.frombuffer((tmp_path / "out.raw").read_bytes().partition(b"Binary:\n")[2], complex).reshape(-1, 3)
    assert abs(table[:, 1:] - [1, 0] - model.evaluate(table[:, 0].real)[:, :, 0]).max() < 1e-10
