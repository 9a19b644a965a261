"""A two-terminal part is a model like any other: stored, emitted, simulated, benched and gathered in a library."""

import json
import re
import subprocess
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from circuit_support import netlisted_by_xschem
from cli_support import causalfit
from netlist_decks import emitted, gnucap_operating_point, simulate
from numpy.testing import assert_allclose
from support import program

import causalfit as package
from causalfit.components.rational import series_model
from causalfit.core.lumped import Lump, impedance, joined
from causalfit.core.samples import Samples
from causalfit.errors import InputError
from causalfit.io.touchstone.writer import write_touchstone

R, L, C = (lambda value, kind=kind: Lump(kind, value) for kind in "RLC")
CAPACITOR = joined(True, R(0.01), L(1e-9), joined(False, C(1e-6), joined(True, R(300.0), C(5e-8))))
COIL = joined(False, joined(True, R(0.1), L(1e-6)), R(2e3), C(1e-12))
F = np.geomspace(1e3, 1e9, 241)


def model_of(network):
    return series_model(network, 50.0, 1e7)


@pytest.fixture
def parts(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("vendor").mkdir()
    through = 1 / (1 + 25 / impedance(CAPACITOR, 2j * np.pi * F))[:, None, None]
    write_touchstone(Samples(F, through - np.eye(2), 50), "vendor/cap.s2p")
    write_touchstone(model_of(COIL).sample(F), "vendor/coil.s2p")


@pytest.mark.parametrize("network", [CAPACITOR, COIL], ids=["capacitor", "coil"])
@pytest.mark.parametrize(
    ("simulator", "format"),
    [
        ("ngspice", "spice"),
        ("ngspice-osdi", "pspice"),
        ("ngspice", "osdi"),
        ("vacask", "vacask"),
        ("vacask", "verilog-a"),
    ],
)
def test_it_floats_between_its_two_pins_in_every_format_that_runs(tmp_path, simulator, format, network):
    netlist = emitted(tmp_path, model_of(network), format, reference="per-port")
    if format == "verilog-a":
        (netlist := tmp_path / "wrapper.inc").write_text(f'load "{tmp_path}/dut.va"\nmodel part dut\n')
    circuit = [f"X1 a b {'part' if format == 'verilog-a' else 'dut'}", "V1 s 0 ac 1", "R1 s a 3", "R2 b 0 7"]
    (ac,) = simulate(simulator, netlist, circuit, ["ac 3 1e3 1e9"], ["b"])
    assert_allclose(ac[:, 1], 7 / (10 + impedance(network, 2j * np.pi * ac[:, 0].real)), rtol=1e-7)


def test_gnucap_finds_its_operating_point(tmp_path):
    circuit = ["X1 a b dut", "V1 a 0 dc 1", "R1 b 0 0.9"]
    assert gnucap_operating_point(emitted(tmp_path, model_of(COIL), "spice"), circuit, ["b"]) == pytest.approx(
        0.9, 1e-3
    )


def test_initial_conditions_charge_it(tmp_path):
    netlist = emitted(tmp_path, model_of(CAPACITOR), "spice")
    (run,) = simulate(
        "ngspice", netlist, ["X1 a 0 dut", "R1 a 0 1e4"], ["tran 1e-5 1e-2 0 1e-5 uic"], ["a"], [".ic v(a)=5"]
    )
    assert_allclose(run[5:, 1], 5 * np.exp(-run[5:, 0] / 1.05e-2), rtol=2e-3)


def test_its_noise_is_that_of_its_resistance(tmp_path):
    netlist = emitted(tmp_path, model_of(COIL), "spice", thermal_noise=True)
    lines = [
        "noise",
        f".include {netlist}",
        "V1 s 0 dc 0 ac 1",
        "X1 a s dut",
        ".control",
        "noise v(a) V1 dec 2 1e4 1e9",
    ]
    lines += ["setplot noise1", "wrdata out onoise_spectrum", "quit", ".endc", ".end", ""]
    subprocess.run([program("ngspice"), "-b"], cwd=tmp_path, input="\n".join(lines), text=True, check=True)
    f, volts = np.loadtxt(tmp_path / "out").T
    assert_allclose(volts**2, 4 * 1.380649e-23 * 300.15 * impedance(COIL, 2j * np.pi * f).real, rtol=1e-4)


def test_it_is_stored_whole_and_loses_its_network_with_its_coefficients(tmp_path):
    model, path = model_of(CAPACITOR), tmp_path / "part.model.json"
    package.save_model(model, path)
    assert package.emit(package.load_model(path)) == package.emit(model)
    assert replace(model, residues=model.residues / 2).network is None
    text = path.read_text()
    for old, new in (('"C": 1e-06', '"C": 2e-06'), ('"R": 0.01', '"R": -0.01'), ('"series"', '"ladder"')):
        path.write_text(text.replace(old, new))
        with pytest.raises(InputError, match="network"):
            package.load_model(path)


def test_the_summary_the_reports_and_the_benches(parts):
    assert "--component auto" in causalfit("model", "vendor/cap.s2p", "--no-html").out
    run = causalfit("model", "vendor/cap.s2p", "--component", "auto")
    assert (
        re.search(r"part +capacitor: C 1.0\d uF, ESR 10(\.\d)? mohm, ESL .*; measured in shunt", run.out)
        and not run.err
    )
    lines = [line.split() for line in Path("build/cap.sp").read_text().splitlines() if line[0].isalpha()]
    assert len(lines) == 5 and all(name[0] in "RLC" and float(value) > 0 for name, _, _, value in lines)
    report = json.loads(Path("build/cap.report.json").read_text())
    assert (report["part"]["elements"], report["dc"]["origin"]) == (5, "inferred")
    page = Path("build/cap.html").read_text()
    assert all(text in page for text in ("<figcaption>ESR<", "<figcaption>Capacitance<", ">Circuit<"))
    causalfit("model", "vendor/coil.s2p", "--component", "series", "--no-html")
    for name in ("cap", "coil"):
        benched = causalfit(
            "testbench",
            f"vendor/{name}.s2p",
            "--model",
            f"build/{name}.model.json",
            "--bench",
            "bias",
            "--bench",
            "sweep",
        )
        assert benched.status == 0, benched.out


def test_a_general_report_plots_a_one_ports_impedance(parts):
    causalfit("model", "vendor/cap.s2p", "--terminate", "2=open")
    assert "<figcaption>|Z| at port 1<" in Path("build/cap.html").read_text()


def test_a_library_has_a_capacitors_and_an_inductors_symbols(parts, tmp_path):
    formats = "kicad,ltspice,xschem,qucs-s,spectre"
    assert (
        causalfit(
            "model", "vendor", "--component", "auto", "--library", "acme", "--format", formats, "--no-html"
        ).status
        == 0
    )
    symbols = Path("build/acme.kicad_sym").read_text()
    assert re.findall(r'"Reference" "(\w)"', symbols) == ["C", "L"] and "rectangle" not in symbols
    assert Path("build/acme/cap.asy").read_text().count("LINE Normal") == 6
    deck = netlisted_by_xschem(tmp_path, [tmp_path / "build/acme/coil.sym"])
    (point,) = simulate("ngspice", deck, ["V1 n1 0 dc 1", "R1 n2 0 0.9"], ["op"], ["n2"])
    assert point[0] == pytest.approx([0.9], rel=1e-3)
