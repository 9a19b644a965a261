"""A family's netlists and symbols, in the simulators."""

import re
import subprocess
from dataclasses import replace

import family_support as parts
import numpy as np
import pytest
from circuit_support import netlisted_by_xschem, random_model
from family_support import F
from netlist_decks import emitted, simulate
from support import program

import causalfit
from causalfit.core.family import Dimension, Family
from causalfit.families.scaling import Aligner

SIMULATORS = [("ngspice", "spice"), ("ngspice-osdi", "spice"), ("vacask", "vacask")]
GRIDS = [{"x": [-3.0, -1.5, 0.0, 4.0, 5.0]}, {"x": [-3.0, 0.0, 5.0], "y": [1e-12, 3e-12], "z": [10.0, 20.0, 50.0]}]


def unrelated(grid):
    """Models that share neither their order nor their kinds of pole."""
    shape = [len(values) for values in grid.values()]
    models = [random_model(k, pairs=1 + k % 3, reals=k % 4, rank=k % 2 or None) for k in range(np.prod(shape))]
    return replace(Aligner(models, F).family(grid, np.arange(len(models)).reshape(shape)), tilt=1.0)


def transmission(simulator, netlist, values):
    """Frequencies and S21, with the values on the instance's line."""
    text = " ".join(f"{name}={value!r}" for name, value in values.items())
    instance = f"x1 (a b) dut {text}" if simulator == "vacask" else f"X1 a b dut {text}"
    circuit = ["V1 s 0 ac 2", "R1 s a 50", "R2 b 0 50"]
    (table,) = simulate(simulator, netlist, circuit, ["ac 5 1e7 1e11"], ["b"], extra=[instance])
    return table[:, 0].real, table[:, 1]


@pytest.mark.parametrize(("simulator", "format"), SIMULATORS)
@pytest.mark.parametrize("grid", GRIDS, ids=len)
def test_the_netlist_is_the_family_at_ends_points_and_between(tmp_path, simulator, format, grid):
    family, rng = unrelated(grid), np.random.default_rng(0)
    netlist = emitted(tmp_path, family, format)
    points = [{name: values[index] for name, values in grid.items()} for index in (0, 1, -1)]
    points += [{name: float(rng.uniform(values[0], values[-1])) for name, values in grid.items()} for _ in range(3)]
    for values in [*points, {}]:
        f, s21 = transmission(simulator, netlist, values)
        assert s21 == pytest.approx(family.at(**values or family.defaults).evaluate(f)[:, 1, 0], abs=1e-8)


@pytest.mark.parametrize(("simulator", "format"), SIMULATORS)
def test_hundreds_of_points_stay_within_the_simulators_limits(tmp_path, simulator, format):
    count = 210  # One .param of ngspice can name 100 others in release 39, and 200 in release 46.
    dimension = Dimension("x", np.arange(count), np.linspace(1, 2, count), 1.0)
    models = tuple(random_model(k % 7, pairs=1) for k in range(count))
    family = Family((dimension,), models, np.random.default_rng(0).uniform(0.9, 1.1, count), tilt=1.0)
    netlist = emitted(tmp_path, family, format)
    for x in (2.5, 207.5):
        f, s21 = transmission(simulator, netlist, {"x": x})
        assert s21 == pytest.approx(family.at(x=x).evaluate(f)[:, 1, 0], abs=1e-8)


@pytest.mark.parametrize(("simulator", "format"), SIMULATORS)
@pytest.mark.parametrize("value", [-3.001, 5.001])
def test_a_value_outside_the_range_stops_the_run(tmp_path, simulator, format, value):
    with pytest.raises(RuntimeError, match=r"x_is_out_of_range|0 / \(x >= -3.0 && x <= 5.0\)"):
        transmission(simulator, emitted(tmp_path, unrelated(GRIDS[0]), format), {"x": value})


@pytest.mark.parametrize("ngspice", ["ngspice", "ngspice-osdi"])
def test_two_instances_follow_a_parameter_of_the_deck_that_has_the_same_name(tmp_path, ngspice):
    family = unrelated(GRIDS[0])
    lines = [".param x=1.5", "X1 a b dut x={x}", "X2 c d dut x={-x}"]
    circuit = ["V1 s 0 ac 2", "R1 s a 50", "R2 b 0 50", "R3 s c 50", "R4 d 0 50"]
    (table,) = simulate(
        ngspice, emitted(tmp_path, family, "spice"), circuit, ["ac 2 1e8 1e10"], ["b", "d"], extra=lines
    )
    for column, x in ((1, 1.5), (2, -1.5)):
        assert table[:, column] == pytest.approx(family.at(x=x).evaluate(table[:, 0].real)[:, 1, 0], abs=1e-8)


def test_a_control_loop_steps_the_parameter(tmp_path):
    family = unrelated(GRIDS[0])
    deck = ["t", f".include {emitted(tmp_path, family, 'spice')}", ".param size=0", "X1 a b dut x={size}", "V1 s 0 2"]
    deck += [
        "R1 s a 50",
        "R2 b 0 50",
        ".control",
        "foreach v -2 4.5",
        "alterparam size=$v",
        "reset",
        "op",
        "print v(b)",
    ]
    (tmp_path / "deck").write_text("\n".join([*deck, "end", "quit", ".endc", ".end", ""]))
    log = subprocess.run([program("ngspice"), "-b", tmp_path / "deck"], capture_output=True, text=True).stdout
    volts = [float(value) for value in re.findall(r"v\(b\) = (\S+)", log)]
    assert volts == pytest.approx([family.at(x=x).evaluate(0)[0, 1, 0].real for x in (-2, 4.5)], rel=1e-5)


def test_the_number_of_elements_does_not_grow_with_the_points():
    def elements(text):
        return len(re.findall(r"(?m)^[GC]", text))

    for count in (3, 30):
        models = [random_model(k, pairs=6) for k in range(count)]
        family = Aligner(models, F).family({"x": list(range(count))}, np.arange(count))
        assert elements(causalfit.emit(family)) < 2 * elements(causalfit.emit(models[0]))


def test_the_other_dialects_hold_the_same_expressions(tmp_path):
    family = unrelated(GRIDS[0])
    pspice, spectre = (emitted(tmp_path, family, format) for format in ("pspice", "spectre"))
    assert not re.search(r"(?<!IF)\(\w+ >=", pspice.read_text().replace("\n+", ""))
    # ngspice reads PSpice once it has IF, and VACASK reads Spectre once it has the devices' names.
    pspice.write_text(".func IF(c,a,b) {ternary_fcn(c,a,b)}\n" + pspice.read_text())
    models = 'load "capacitor.osdi"\nmodel vccs vccs\nmodel capacitor capacitor'
    text = spectre.read_text().replace("simulator lang=spectre", models).replace(" gm=", " gain=")
    spectre.write_text(text.replace("ends dut", "ends"))
    for simulator, netlist in (("ngspice", pspice), ("vacask", spectre)):
        f, s21 = transmission(simulator, netlist, {"x": 1.0})
        assert s21 == pytest.approx(family.at(x=1.0).evaluate(f)[:, 1, 0], abs=1e-8)


def test_symbols_carry_the_parameters(tmp_path):
    family = causalfit.build_family(parts.written(tmp_path / "data", parts.pad, r=[10, 20, 30]))
    assert "SYMATTR SpiceLine r=20.0\n" in emitted(tmp_path, family, "ltspice").read_text()
    assert '(property "Sim.Params" "r=20.0"' in emitted(tmp_path, family, "kicad").read_text()
    assert '"1=r=20.0=="' in emitted(tmp_path, family, "qucs-s").read_text()
    netlist = netlisted_by_xschem(tmp_path, [emitted(tmp_path, family, "xschem")]).read_text()
    assert re.search(r"(?mi)^x\w+ \S+ \S+ dut r=20.0$", netlist)


@pytest.mark.parametrize("options", [{"format": "verilog-a"}, {"format": "osdi-c"}, {"thermal_noise": True}])
def test_what_takes_no_parameters_points_to_one_value(options):
    with pytest.raises(causalfit.InputError, match="--at"):
        causalfit.emit(unrelated(GRIDS[0]), **options)
