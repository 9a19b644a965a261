"""Ports ended in loads, against closed forms, scikit-rf, and ngspice with the loads outside the whole model."""

import numpy as np
import pytest
import skrf
from circuit_support import random_model
from hypothesis import given
from hypothesis import strategies as st
from netlist_decks import emitted, simulate
from numpy.testing import assert_allclose

import causalfit
from causalfit.core.samples import Samples
from causalfit.errors import GateError, InputError
from causalfit.io.reading import ReadOptions
from causalfit.io.touchstone.writer import write_touchstone
from causalfit.options import ModelOptions
from causalfit.preparing.steps import Preparation, prepared

F = np.linspace(0, 5e9, 41)
S = 2j * np.pi * F
WIRE = np.array([[0.0, 1], [1, 0]])


def ended(samples, loads, ports=None, **options):
    return prepared(samples, Preparation.of(terminate=loads), ReadOptions(), ModelOptions(**options), ports)


def from_impedances(f, z, z0=50.0):
    identity = np.eye(z.shape[-1])
    return Samples(f, np.linalg.solve(z + z0 * identity, z - z0 * identity), z0)


def impedance(samples):
    return samples.z0[0] * (1 + samples.s[:, 0, 0]) / (1 - samples.s[:, 0, 0])


@given(st.integers(0, 99), st.permutations(range(5)))
def test_any_ports_on_any_references_as_scikit_rf_connects_them(seed, order):
    whole = random_model(seed, ports=5, z0=np.array([50, 10, 75, 100, 25])).sample(F[1:])
    loads = {
        order[0]: ("2nH+3", 3 + 2e-9 * S[1:]),
        order[1]: ("1pF", 1 / (1e-12 * S[1:])),
        order[2]: ("short", 0 * F[1:]),
    }
    network = whole.to_network()
    for port in sorted(loads, reverse=True):
        z, z0 = loads[port][1], whole.z0[port]
        load = skrf.Network(frequency=network.frequency, s=(z - z0) / (z + z0), z0=z0)
        network = skrf.network.connect(network, port, load, 0)
    ours = ended(whole, {port + 1: text for port, (text, _) in loads.items()})
    assert_allclose(ours.s, network.s, atol=1e-12)
    assert_allclose(ours.z0, network.z0[0].real)


def test_ngspice_agrees_with_the_loads_outside_the_whole_model(tmp_path):
    model = random_model(3, ports=5)
    circuit = ["X1 a b c d e dut", "V1 s 0 ac 1", "R1 s a 50", "R2 b m 0.01", "L2 m n 1e-9", "C2 n 0 2e-12"]
    circuit += ["V3 c 0 dc 0", "R4 d 0 50"]
    (ac,) = simulate("ngspice", emitted(tmp_path, model, "spice"), circuit, ["ac 4 1e6 1e10"], ["a", "d"])
    ours = ended(model.sample(ac[:, 0].real), "2=10m+1nH+2pF,3=short,5=open")
    assert_allclose((ours.s[:, :, 0] + [1, 0]) / 2, ac[:, 1:], atol=1e-9)
    assert ours.prepared == ("ended 2=10m+1nH+2pF, 3=short, 5=open; the ports are the file's 1,4",)


@pytest.mark.parametrize("loads", ["3-4=open", "3,4=short", "3=1pF+2pF,4=1nF", "3=1nH,4=short"])
@pytest.mark.parametrize("digits", [16, 6])
def test_an_ideal_wire_that_floats_or_closes_a_loop_is_not_seen(loads, digits):
    """The coupling is what rounding leaves of a zero."""
    s = np.kron(np.eye(2), WIRE) + np.kron(WIRE, np.ones((2, 2)) * [1, 0.7]) * 10.0**-digits
    whole = Samples(F, np.tile(s, (len(F), 1, 1)), 50, rounding=np.full((1, 4, 4), 10.0**-digits / 3))
    assert abs(ended(whole, loads).s - WIRE).max() < 10 * 10.0**-digits


def test_a_rail_of_milliohms_saved_on_50_ohm_gets_its_capacitor_and_regulator(tmp_path):
    f, own = np.geomspace(1e3, 1e8, 101), np.geomspace(5e2, 2e8, 173)
    s = 2j * np.pi * f
    legs = np.array([1e-4 + s * 2e-11, 2e-4 + s * 1e-10, 5e-4 + s * 1e-9]).T
    write_touchstone(from_impedances(f, 1 / (s * 1e-9)[:, None, None] + legs[:, None] * np.eye(3)), tmp_path / "r.s3p")
    capacitor = 2e-3 + 1 / (2j * np.pi * own * 1e-4)
    write_touchstone(from_impedances(own, capacitor[:, None, None], 1.0), tmp_path / "c+1.s1p")
    loads = {2: tmp_path / "c+1.s1p", 3: "1mohm+1e+1nH"}
    z = causalfit.read(tmp_path / "r.s3p", terminate=loads).z[:, 0, 0]
    branches = s * 1e-9 + 1 / (legs[:, 1] + 2e-3 + 1 / (s * 1e-4)) + 1 / (legs[:, 2] + 1e-3 + s * 1e-8)
    assert_allclose(z, legs[:, 0] + 1 / branches, rtol=1e-4)


def test_a_transformer_becomes_a_two_port_that_is_modelled():
    f = np.linspace(0, 1e9, 101)
    windings = np.linalg.inv(0.5 * np.eye(2) + 2j * np.pi * f[:, None, None] * 1e-7 * np.array([[1, 0.9], [0.9, 1]]))
    y = 50 * np.kron(windings, [[1, -1], [-1, 1]])
    network = Samples(f, np.linalg.solve(np.eye(4) + y, np.eye(4) - y), 50).to_network()
    result = causalfit.build_model(network, terminate="2=short,4=short")
    true = np.linalg.solve(np.eye(2) + 50 * windings, np.eye(2) - 50 * windings)
    assert abs(result.model.evaluate(f) - true).max() < 1e-3
    assert "* Prepared: ended 2=short, 4=short; the ports are the file's 1,3\n" in causalfit.emit(result.model)


def test_the_rounding_follows_the_scatter_that_it_causes():
    whole = random_model(1, ports=3).sample(np.full(1, 1e9))
    rng, count = np.random.default_rng(0), 2000
    s = whole.s + 1e-7 * (rng.normal(size=(count, 3, 3, 2)) @ [1, 1j]) / np.sqrt(2)
    ours = ended(Samples(np.arange(count), s, 50, rounding=np.full((1, 3, 3), 1e-7)), "3=short", complete="zero")
    assert_allclose(ours.rounding[0], ours.s.std(axis=0), rtol=0.05)


def test_ports_and_loads_are_both_numbered_as_in_the_file():
    whole = random_model(0, ports=4).sample(F)
    ours = ended(whole, "2=open", ports="4,1")
    assert_allclose(ours.s, ended(whole, "2=open,3=50").s[:, ::-1, ::-1], atol=1e-14)
    assert "1 ports that are not named" in ours.notes[0]


def test_unmeasured_entries_are_not_hidden():
    whole = random_model(0, ports=2).sample(F)
    with pytest.raises(GateError, match="S12 and S22 are not measured"):
        ended(whole.with_s(whole.s * [1, 0]), "2=short")


@pytest.mark.parametrize(
    ("loads", "cause"),
    [
        ("5=open", "no port 5"),
        ("2=open,2-3=short", "port 2 is named twice"),
        ("1-3=open", "leaves no port"),
        ("open", "PORTS=LOAD"),
        ("2=1p", "needs a finite value and a unit"),
        ("2=1MF", "milli in SPICE"),
        ("2=-50", "no load, and no file"),
        ("2=missing.s1p", "no load, and no file"),
        ({2: random_model(0, ports=2).to_network(F)}, "has 2 ports"),
        ({2: random_model(0, ports=1).to_network(F[1:])}, "covers 125 MHz to 5 GHz, and the data 0 Hz to 5 GHz"),
        ({2: Samples(F[::2], np.exp(-S[::2] * 1.5e-9)[:, None, None], 50).to_network()}, "too few frequencies"),
    ],
)
def test_refusals_give_the_cause(loads, cause):
    with pytest.raises(InputError, match=cause):
        ended(random_model(0, ports=3).sample(F), loads)


def test_a_band_that_is_narrowed_needs_no_more_of_the_load():
    load = random_model(0, ports=1).to_network(F[1:])
    assert ended(random_model(0, ports=3).sample(F), {2: load}, fmin=F[1]).f[0] == F[1]
