"""The SPICE subcircuit in real ngspice."""

import re
from dataclasses import replace

import numpy as np
import pytest
from circuit_support import (
    bounces,
    constant_model,
    ideal_line,
    ngspice,
    ngspice_s,
    random_model,
    rc_ramp,
    series_capacitor,
    shunt_capacitor,
)
from hypothesis import given, settings
from hypothesis import strategies as st

from causalfit.core.model import Model, Term
from causalfit.netlist import NetlistOptions, render
from causalfit.transient.recursive import RecursiveConvolution
from causalfit.transient.solver import simulate
from causalfit.transient.terminations import Termination

SWEEP = ["lin 41 0 12e9"]


def spice(model, format="spice", **options):
    return render(model, format, NetlistOptions(name="dut", **options))


def elements(text, letter="[A-Z]"):
    return [line.split() for line in re.findall(rf"(?m)^{letter}.*", text)]


@settings(max_examples=8)
@given(st.integers(0, 999), st.integers(1, 4), st.sampled_from([None, 1, 2]), st.sampled_from([(), (1e-10, 7e-10)]))
def test_ac_response_is_the_models(tmp_path_factory, seed, ports, rank, delays):
    model = random_model(seed, ports, z0=np.array([50, 0.1, 75, 1000])[:ports], rank=rank, delays=delays)
    f, s = ngspice_s(tmp_path_factory.mktemp("ac"), spice(model), model.z0, SWEEP)
    assert abs(s - model.evaluate(f)).max() < 1e-10


@pytest.mark.parametrize(
    ("reference", "references", "pins"),
    [("shared", ["r", "r"], ["n0", "n1", "r"]), ("per-port", ["r0", "r1"], ["n0", "r0", "n1", "r1"])],
)
def test_reference_pins_may_move(tmp_path, reference, references, pins):
    model = random_model(1, z0=np.array([50, 20]))
    f, s = ngspice_s(tmp_path, spice(model, reference=reference), model.z0, SWEEP, references, pins)
    assert abs(s - model.evaluate(f)).max() < 1e-10


def test_poles_over_fourteen_decades_keep_their_precision(tmp_path):
    poles = np.concatenate([-np.logspace(-1, 13, 15), np.logspace(3, 13, 6) * (1j - 1e-6)])
    residues = np.random.default_rng(0).normal(size=(len(poles), 3, 3)) * 0.02 * poles.real[:, None, None]
    model = Model(poles, residues, -0.5 * np.eye(3), 0.1)
    f, s = ngspice_s(tmp_path, spice(model), model.z0, ["lin 1 0 0", "dec 3 1e-3 1e13"])
    assert abs(s - model.evaluate(f)).max() < 1e-10


@pytest.mark.parametrize(
    ("model", "loads", "expected"),
    [
        (series_capacitor(1e-12), ["R2 b 0 1e6"], [1, 0]),
        (constant_model([[0, 1], [1, 0]]), [], [1, 1]),
        (constant_model([[0, 1], [1, 0]]), ["V2 b 0 0.25"], [0.25, 0.25]),
        (constant_model([[-1, 0], [0, 0]]), [], [0, 0]),
        (ideal_line(1e-9), ["R2 b 0 150"], [0.75, 0.75]),
    ],
    ids=["blocked", "open-through", "driven-through", "short", "line"],
)
def test_operating_point(tmp_path, model, loads, expected):
    table = ngspice(tmp_path, spice(model), ["X1 a b dut", "V1 s 0 1", "R1 s a 50", *loads], "op", "wrdata out a b")
    assert table[0, 1:] == pytest.approx(expected, abs=1e-6)


def test_floating_port_has_an_operating_point(tmp_path):
    circuit = ["X1 a b dut", "V1 s 0 1", "R1 s a 50"]
    table = ngspice(tmp_path, spice(series_capacitor(1e-12)), circuit, "op", "wrdata out a b")
    assert table[0, 1] == pytest.approx(1, abs=1e-6)
    assert abs(table[0, 2]) <= 1


def transient(folder, model, loads, format="spice"):
    """The response to a ramp of 100 ps behind 20 ohm."""
    nodes = " ".join("ab"[: model.ports])
    circuit = [f"X1 {nodes} dut", "V1 s 0 pwl(0 0 100p 1)", "R1 s a 20", *loads]
    table = ngspice(folder, spice(model, format), circuit, "tran 0.2p 2n", f"wrdata out {nodes}")
    return table[:, 0], table[:, 1:]


def ramp(t):
    return np.clip(t / 100e-12, 0, 1)


def test_rc_step_in_closed_form(tmp_path):
    t, volts = transient(tmp_path, shunt_capacitor(10e-12), [])
    assert abs(volts[:, 0] - rc_ramp(t, 200e-12, 100e-12)).max() < 1e-4


@pytest.mark.parametrize("format", ["spice", "ngspice"])
def test_bounce_diagram(tmp_path, format):
    t, volts = transient(tmp_path, ideal_line(237e-12), ["R2 b 0 200"], format)
    assert abs(volts - bounces(t, ramp, 237e-12, 20, 200)).max() < 1e-3


@pytest.mark.parametrize("delays", [(), (133.3e-12,)])
def test_transient_agrees_with_recursive_convolution(tmp_path, delays):
    model = random_model(2, delays=delays)
    t, volts = transient(tmp_path, model, ["R2 b 0 300", "C2 b 0 0.5p"])
    grid = np.arange(10001) * 0.2e-12
    loads = [Termination(20), Termination(300, capacitance=0.5e-12)]
    ours = simulate(RecursiveConvolution(model, grid[1]), model.z0, loads, np.outer(ramp(grid), [1, 0])).voltages
    for theirs, trace in zip(volts.T, ours.T, strict=True):
        assert abs(theirs - np.interp(t, grid, trace)).max() < 1e-3 * np.ptp(trace)


def test_values_are_ordinary_and_states_near_the_ports_voltage(tmp_path):
    text = spice(random_model(3))
    assert all(1e-14 < float(fields[-1]) < 1e-10 for fields in elements(text, "C"))
    assert all(1e-6 < abs(float(fields[-1])) < 1 for fields in elements(text, "G"))
    states = " ".join(f"mag(x1.{fields[1]})" for fields in elements(text, "C"))
    circuit = ["X1 a b dut", "V1 s 0 dc 0 ac 2", "R1 s a 50", "R2 s b 50"]
    peaks = ngspice(tmp_path, text, circuit, "ac lin 400 0 10e9", f"wrdata out {states}")[:, 1:].max(axis=0)
    assert np.all((peaks > 0.3) & (peaks < 1.1))


def test_zero_residues_make_no_elements():
    model = random_model(4, ports=3, pairs=2, reals=0)
    residues = np.zeros_like(model.residues)
    residues[0, 2, 1] = model.residues[0, 2, 1]
    text = spice(replace(model, residues=residues, constant=np.zeros((3, 3))))
    assert len(elements(text, "C")) == 2
    assert len(elements(text)) == 3 * 6 + 8


def test_low_rank_residues_go_through_their_factors():
    full, low = (spice(random_model(5, ports=16, pairs=4, reals=0, rank=rank)) for rank in (None, 2))
    assert len(elements(low, "C")) == 4 * 2 * 2
    assert len(elements(low)) < 0.4 * len(elements(full))


def test_nearly_low_rank_is_not_truncated():
    low, full = (random_model(5, ports=6, pairs=1, reals=0, rank=rank) for rank in (1, None))
    assert len(elements(spice(replace(low, residues=low.residues + 1e-9 * full.residues)), "C")) == 12


def test_delayed_terms_share_states_and_lines():
    model = random_model(6, delays=(1e-9, 1e-9, 2e-9))
    nothing = Term(model.poles, 0 * model.residues, 0 * model.constant, 5e-9)
    text = spice(replace(model, delayed=(*model.delayed, nothing)))
    assert len(elements(text, "C")) == model.order * model.ports
    assert len(elements(text, "T")) == 4
