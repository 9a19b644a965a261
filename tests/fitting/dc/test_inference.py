"""The DC circuit that is read from the low end, against parts whose circuit is known."""

import dc_parts as parts
import fitting_support as make
import numpy as np
import pytest
from dc_parts import LINEAR, LOGARITHMIC, circuit, leakage, paths
from hypothesis import given
from hypothesis import strategies as st

seeds = st.integers(0, 10_000)
noises = st.sampled_from([0, 1e-6, 1e-4])


def between(low, high):
    return st.floats(np.log(low), np.log(high)).map(np.exp)


@given(between(1e-12, 1e-5), noises, seeds)
def test_a_capacitor_blocks_in_series_and_leaks_nothing_in_shunt(farads, noise, seed):
    z = parts.capacitor(LOGARITHMIC, farads)
    series = circuit(LOGARITHMIC, make.noisy(parts.in_series(z), noise, seed))
    shunt = circuit(LOGARITHMIC, make.noisy(make.scattering(make.shunt(1 / z)), noise, seed))
    assert (paths(series), paths(shunt), series.origin, shunt.origin) == ("none", "1-2", "inferred", "inferred")
    assert max(leakage(series.matrix, [0], [1]), leakage(shunt.matrix, [0, 1])) < 1e-12


@given(between(1e3, 1e5), between(0.3, 3), seeds)
def test_a_bleeder_across_a_capacitor_is_kept(ohms, corner, seed):
    farads = 1 / (2 * np.pi * corner * LOGARITHMIC[0] * ohms)
    found = circuit(
        LOGARITHMIC, make.noisy(parts.in_series(parts.capacitor(LOGARITHMIC, farads, 1 / ohms)), 1e-6, seed)
    )
    assert paths(found) == "1-2"
    assert found.nets[0].resistance == pytest.approx(ohms, rel=0.05)


@given(between(1e-8, 1e-5), between(0.1, 2), noises, seeds)
def test_a_winding_has_its_resistance_and_no_more_than_the_lowest_sample(henries, ohms, noise, seed):
    s = make.noisy(parts.in_series(parts.choke(LOGARITHMIC, henries, ohms)), noise, seed)
    found = circuit(LOGARITHMIC, s)
    assert paths(found) == "1-2"
    assert found.nets[0].resistance == pytest.approx(ohms, rel=0.05, abs=200 * noise)
    assert found.nets[0].resistance <= (100 / s[0, 1, 0] - 100).real + 300 * noise + 1e-9


@given(between(0.05e-9, 3e-9), st.floats(42, 60), noises, seeds)
def test_two_traces_stay_two_wires(delay, even, noise, seed):
    found = circuit(LINEAR, make.noisy(make.coupled_lines(LINEAR, delay, even, 42), noise, seed))
    assert (paths(found), found.warnings) == ("1-2,3-4", ())
    assert leakage(found.matrix, [0, 1], [2, 3]) < 1e-12
    ohms = delay * 1e9 * np.sqrt(0.2)
    assert found.matrix[1, 0] == pytest.approx(100 / (100 + ohms), abs=0.01)


@given(between(5e-9, 25e-9), st.sampled_from([50.5, 75]), st.sampled_from([10e6, 90e6]))
def test_a_long_cable_is_a_wire_whatever_its_impedance(delay, ohms, start):
    f = start + 2.5e6 * np.arange(300)
    found = circuit(f, make.noisy(parts.cable(f, delay, ohms), 1e-4))
    assert (paths(found), found.origin) == ("1-2", "inferred")
    assert found.matrix[1, 0] == pytest.approx(100 / 100.2, abs=0.015)
    below = np.linspace(0, start, 20)
    assert abs(parts.way(found, below) - parts.cable(below, delay, ohms)).max() < 0.03


@pytest.mark.parametrize(
    ("farads", "noise"),
    [(1e-10, 1e-4), (1e-8, 1e-4), (1e-8, 1e-5), (1e-7, 1e-6), (2.2e-7, 1e-6), (2.2e-7, 0), (1e-6, 0)],
)
def test_an_ac_coupled_pair_blocks_though_its_corner_is_far_below_the_sweep(farads, noise):
    found = circuit(LINEAR, make.noisy(parts.ac_coupled_pair(LINEAR, farads), noise))
    assert (paths(found), found.origin) == ("none", "inferred")


def test_a_capacitor_that_an_instruments_drift_could_imitate_is_a_rival():
    """100 nF moves S by 1.6e-3 at 10 MHz."""
    found = circuit(LINEAR, make.noisy(parts.ac_coupled_pair(LINEAR, 1e-7), 1e-5))
    assert (found.origin, paths(found), found.rivals) == ("assumed", "1-2,3-4", ("none",))
    assert "(--dc-paths 1-2,3-4)" in found.warnings[0] and "4 blocked (--dc-paths none)" in found.warnings[0]


@given(between(50, 3e3), noises, seeds)
def test_a_resistor_to_ground_is_kept(ohms, noise, seed):
    s = parts.between_traces(LINEAR, make.shunt(np.full(len(LINEAR), 1 / ohms + 0j)))
    found = circuit(LINEAR, make.noisy(s, noise, seed))
    assert paths(found) == "1-2-0"
    assert found.nets[0].ground == pytest.approx(ohms, rel=0.05)


@pytest.mark.parametrize("start", [1e6, 1e8])
@pytest.mark.parametrize("decibels", [1, 10, 20, 40])
def test_an_attenuator_keeps_its_loss(decibels, start):
    f, k = start * np.arange(1, 101), 10 ** (decibels / 20)
    arm, leg = make.series(np.full(100, 50 * (k - 1) / (k + 1) + 0j)), make.shunt(np.full(100, (k - 1 / k) / 100 + 0j))
    found = circuit(f, parts.between_traces(f, arm @ leg @ arm))
    assert paths(found) == "1-2-0"
    assert found.matrix[1, 0] == pytest.approx(1 / k, rel=0.01)


@pytest.mark.parametrize("henries", [2e-6, 2e-4])
@pytest.mark.parametrize(
    ("ends", "expected"),
    [([[1, -1, 0, 0], [0, 0, 1, -1]], "1-2,3-4"), ([[1, 0], [0, 1]], "1-0,2-0"), ([[1, 0, 0], [0, 1, -1]], "1-0,2-3")],
)
def test_a_transformer_passes_no_dc_and_each_winding_has_its_own_resistance(ends, expected, henries):
    found = circuit(LOGARITHMIC, make.noisy(parts.transformer(LOGARITHMIC, ends, henries), 1e-7))
    assert paths(found) == expected
    assert [net.ground or net.resistance for net in found.nets] == pytest.approx([0.5, 0.9], rel=0.03)


@given(between(1e-9, 1e-7), between(1e-6, 1e-4))
def test_a_bias_tee_feeds_one_side_of_its_capacitor(farads, henries):
    found = circuit(LOGARITHMIC, parts.bias_tee(LOGARITHMIC, farads, henries))
    assert paths(found) == "2-3"
    assert leakage(found.matrix, [0], [1, 2]) < 1e-12


def test_a_rail_reaches_ground_through_its_regulator():
    f = np.geomspace(100, 1e9, 141)
    (net,) = circuit(f, make.from_impedance(make.rail_network(f, [1e-5, 2e-6, 1e-7, 4e-6]), 0.1), 0.1).nets
    assert (net.ports, net.resistance, net.ground) == (
        (0, 1, 2, 3),
        pytest.approx(3e-3, 0.02),
        pytest.approx(2e-3, 0.02),
    )


@given(between(5e5, 3e6), between(1e-4, 1e-3), st.booleans())
def test_a_rail_that_is_still_inductive_is_assumed_to_float(start, bulk, regulator):
    f = np.geomspace(start, 1e9, 151)
    found = circuit(f, make.from_impedance(parts.rail(f, bulk, regulator), 50))
    assert (found.origin, paths(found), "1-2-0" in found.rivals) == ("assumed", "1-2", True)
    assert "(--dc-paths 1-2)" in found.warnings[0] and "to ground (--dc-paths 1-2-0)" in found.warnings[0]


@given(between(1e-3, 0.1), between(1e-11, 1e-9), noises, seeds)
def test_a_short_or_a_sense_resistor_is_no_rail(ohms, henries, noise, seed):
    z = (ohms + make.laplace(LOGARITHMIC) * henries)[:, None, None]
    found = circuit(LOGARITHMIC, make.noisy(make.from_impedance(z, 50), noise, seed))
    assert (found.origin, paths(found)) == ("inferred", "1-0")


@pytest.mark.parametrize(
    ("z", "noise", "ohms"), [(parts.bead(LINEAR), 0, 0.025), (parts.choke(LINEAR, 2e-5, 0.3), 1e-4, 0.3)]
)
def test_a_resistance_that_the_reactance_hides_is_a_range_with_a_warning(z, noise, ohms):
    found = circuit(LINEAR, make.noisy(parts.in_series(z), noise))
    low, high = found.nets[0].resistance_range
    assert paths(found) == "1-2" and low <= ohms <= high
    assert "under" in found.sentence and "--dc-paths 1-2:OHMS" in found.warnings[0]


@given(between(1e-7, 1e-5), st.floats(0.005, 0.025))
def test_a_dielectrics_loss_is_no_leak(farads, tangent):
    f = np.geomspace(100, 1e9, 201)
    z = 1 / (farads * 2e3 * (make.laplace(f) / 2e3) ** (1 - 2 * tangent / np.pi)) + 0.01
    assert paths(circuit(f, parts.in_series(z))) == "none"


@given(seeds)
def test_a_calibrations_error_is_no_path(seed):
    trace = circuit(LINEAR, parts.miscalibrated(make.trace(LINEAR), seed))
    block = circuit(LOGARITHMIC, parts.miscalibrated(parts.in_series(parts.capacitor(LOGARITHMIC, 1e-9)), seed))
    assert (paths(trace), paths(block)) == ("1-2", "none")


@given(st.lists(st.floats(25, 100), min_size=4, max_size=4), st.permutations(range(4)))
def test_neither_the_references_nor_the_order_of_the_ports_changes_the_circuit(z0, order):
    s = make.coupled_lines(LINEAR, 1e-9, 58, 45)
    network = make.network(LINEAR, s[:, order][:, :, order])
    network.renormalize(z0)
    found = circuit(LINEAR, network.s, z0)
    nets = [[order.index(port) for port in pair] for pair in ([0, 1], [2, 3])]
    assert sorted(net.ports for net in found.nets) == sorted(tuple(sorted(net)) for net in nets)
    assert leakage(found.matrix, *nets, z0=np.array(z0)) < 1e-12
    assert [net.resistance for net in found.nets] == pytest.approx([np.sqrt(0.2)] * 2, rel=0.3)


def test_the_noise_of_many_ports_joins_no_lines():
    f, lines = LINEAR[:60], 24
    couplings, shapes = np.linalg.eigh(np.eye(lines, k=1) + np.eye(lines, k=-1))
    modes = np.array([make.trace(f, 0.4e-9, 50 + 4 * coupling) for coupling in couplings])
    s = np.einsum("im,mkab,jm->kiajb", shapes, modes, shapes).reshape(len(f), 2 * lines, -1)
    found = circuit(f, make.noisy(s, 3e-4))
    assert paths(found) == ",".join(f"{port}-{port + 1}" for port in range(1, 2 * lines, 2))
    assert "22 more nets" in found.sentence


@pytest.mark.parametrize(
    "matrix",
    [
        np.eye(2),
        -np.eye(2),
        np.zeros((2, 2)),
        [[0, 1], [1, 0]],
        [[0, -1], [-1, 0]],
        [[0, 0], [0.9, 0]],
        np.roll(np.eye(3), 1, 0),
    ],
    ids=["opens", "shorts", "loads", "through", "crossed", "isolator", "circulator"],
)
def test_an_ideal_part_stays_what_it_is(matrix):
    np.testing.assert_allclose(
        circuit(LINEAR, np.ones((len(LINEAR), 1, 1), complex) * matrix).matrix, matrix, atol=1e-9
    )


def test_only_first_samples_that_plainly_invert_or_raise_a_voltage_give_a_circuit_that_does():
    f = np.geomspace(1e6, 1e9, 101)
    crossed = circuit(f, make.trace(f) * [[1, -1], [-1, 1]])
    assert crossed.matrix[1, 0] < -0.99 and "as no resistors can be" in crossed.sentence
    stated = circuit(f, make.trace(f) * [[1, -1], [-1, 1]], paths="1-2")
    assert stated.matrix[1, 0] < -0.99 and not stated.warnings
    turns = np.array([[1.5, 0], [0, 1 / 1.5]])
    ideal = circuit(f, make.scattering(make.trace_chain(f, 0.05e-9, 50) @ turns))
    assert ideal.matrix[0, 0] == pytest.approx(5 / 13, abs=0.01) and "as no resistors can be" in ideal.sentence
    # Half a wavelength inverts too, but has not levelled off.
    f = 5e7 + 2e6 * np.arange(200)
    assert circuit(f, parts.cable(f, 10e-9, 50)).matrix[1, 0] > 0.98


def test_a_waveguide_cannot_tell_and_is_given_no_path():
    f = np.linspace(8.2e9, 12.4e9, 201)
    found = circuit(f, parts.waveguide(f, 0.1))
    assert (found.origin, paths(found)) == ("assumed", "none")
    assert "no path is assumed" in found.warnings[0] and "--dc-paths" in found.warnings[0]


def test_a_line_over_a_narrow_band_is_assumed_to_be_a_wire():
    f = np.linspace(2e9, 3e9, 101)
    found = circuit(f, make.trace(f, 0.2e-9, 50))
    assert (found.origin, paths(found)) == ("assumed", "1-2")
    assert "1-2 wired" in found.warnings[0]


@given(seeds, st.integers(1, 4), st.sampled_from([1e5, 1e8, 5e9]), st.integers(1, 80), st.booleans())
def test_any_passive_part_gets_a_passive_matrix_and_a_finite_way_there(seed, ports, start, points, reciprocal):
    f = np.linspace(start, 1e10, points)
    found = circuit(f, make.random_model(seed % 8, ports, 2, 0.99, reciprocal).evaluate(f))
    assert np.isrealobj(found.matrix) and np.linalg.norm(found.matrix, 2) <= 1 + 1e-12
    assert all(net.resistance >= 0 and (net.ground or 0) >= 0 for net in found.nets)
    if found.explanation:
        way = parts.way(found, start * np.array([0, 1e-6, 0.5]))
        assert np.isfinite(way).all() and abs(way[0] - found.matrix).max() < 1e-6


@given(seeds, st.sampled_from([0, 1e-6, 1e-4]))
def test_a_path_that_may_as_well_be_open_is_never_inferred(seed, noise):
    """Smoothed data hides its calibration's drift, which the explanations then make different leaks of."""
    drift = (
        2e-3
        * (np.random.default_rng(seed).normal(size=(2, 2, 2)) @ [1, 1j])
        / np.sqrt(LINEAR / LINEAR[0])[:, None, None]
    )
    found = circuit(LINEAR, make.noisy(0.999 * make.trace(LINEAR) + drift + drift.swapaxes(1, 2), noise, seed))
    assert all(most < np.inf for net in found.nets for _, (_, most) in net.guesses()) or found.origin == "assumed"


@given(between(1e6, 3e6), between(5e-5, 5e-4), between(5e-5, 5e-4), between(2e-10, 1e-9))
def test_two_bulk_capacitors_never_hide_the_copper_between_them_in_silence(start, one, other, henries):
    f = np.geomspace(start, 1e9, 201)
    s = make.laplace(f)[:, None, None]
    bulk = np.eye(2) / (1 / (s * [one, other]) + 3e-3 + s * 5e-10) + np.eye(2) / (1 / (s * 2e-9) + 0.02)
    found = circuit(f, parts.from_admittance(bulk + np.array([[1, -1], [-1, 1]]) / (8e-3 + s * henries)))
    if paths(found) == "1-2":
        assert 2e-3 < found.nets[0].resistance < 3e-2
    else:
        assert (paths(found), found.origin) == ("none", "assumed") and "1-2" in found.rivals


def test_two_rails_whose_pins_are_coupled_stay_two_rails():
    f = np.geomspace(2e6, 1e9, 201)
    z = np.kron(np.eye(2), np.ones((2, 2))) * np.tile(parts.rail(f, 2e-4), (2, 2))
    z[:, [0, 2], [2, 0]] += make.laplace(f)[:, None] * 4e-10
    found = circuit(f, make.from_impedance(z, 50))
    assert (paths(found), found.origin) == ("1-2,3-4", "assumed") and "1-2-3-4" in found.rivals
