"""Models of parts with gain add no instability of their own."""

import numpy as np
import pytest
from active_support import (
    balanced_gain,
    differential,
    everywhere,
    gain_block,
    transistor,
    tunnel_diode,
    two_port,
)
from circuit_support import ngspice
from fitting_support import fitted, laplace, noisy
from hypothesis import given, settings
from hypothesis import strategies as st
from support import SHARED, needs_shared

import causalfit

BAND = np.linspace(0.5e9, 8e9, 76)
seeds = st.integers(0, 10_000)


def reflection(s):
    return abs(np.einsum("kii->ki", s)).max()


def relative_error(model, f, true):
    between = (f[1:] + f[:-1]) / 2
    return (abs(model.evaluate(between) - true(between)) / np.maximum(abs(true(between)), 1)).max()


def assert_no_worse_than_its_data(result):
    f, s = result.samples.f, result.samples.s
    wide = result.model.evaluate(everywhere(f))
    assert result.passed and result.fit.stability.shown
    assert reflection(wide) <= max(1, reflection(s)) + 1e-7
    assert balanced_gain(wide).max() <= max(1, balanced_gain(s).max()) + 1e-6
    assert abs(wide[everywhere(f) > 1.01 * f[-1], 1, 0]).max() <= 1.03 * max(1, abs(s[-3:, 1, 0]).max())


@settings(max_examples=8)
@given(seeds, st.floats(0.03, 0.15), st.sampled_from([0, 1e-3]), st.sampled_from([1e-4, 3e-3]), st.sampled_from([1, 5]))
def test_a_transistor_is_nowhere_less_stable_than_its_data(seed, gm, g_in, noise, stride):
    f = BAND[::stride]
    result = fitted(f, noisy(transistor(f, gm, g_in=g_in), noise, seed))
    assert_no_worse_than_its_data(result)
    assert relative_error(result.model, f, lambda f: transistor(f, gm, g_in=g_in)) < 5e-3 + 4 * noise
    assert not result.fit.stability.unconditional


@settings(max_examples=8)
@given(seeds, st.floats(3, 60), st.floats(3e-11, 3e-10))
def test_an_unconditionally_stable_amplifier_stays_so_everywhere(seed, gain, delay):
    result = fitted(BAND, noisy(gain_block(BAND, gain, delay=delay), 1e-4, seed))
    assert_no_worse_than_its_data(result)
    assert result.fit.stability.sentence == "unconditionally stable from DC to infinity"
    assert not any("oscillate" in warning for warning in result.warnings)
    assert abs(result.model.evaluate(everywhere(BAND))).max() < 1.05 * abs(result.samples.s).max()


def test_the_bands_named_are_where_rollett_fails_and_noise_does_not_split_them():
    f = np.linspace(0.2e9, 16e9, 400)
    s = transistor(f, rg=12.0)
    k = (1 - abs(s[:, 0, 0]) ** 2 - abs(s[:, 1, 1]) ** 2 + abs(np.linalg.det(s)) ** 2) / abs(
        2 * s[:, 0, 1] * s[:, 1, 0]
    )
    assert k[0] < 1 < k[-1]
    result = fitted(f, noisy(s, 3e-3))
    (band,) = result.fit.stability.conditional_bands
    assert band == pytest.approx((f[0], f[k < 1][-1]), rel=0.08)
    assert "conditionally stable" in causalfit.emit(result.model)
    assert any("oscillate" in warning for warning in result.warnings)


def test_a_differential_amplifier_is_stable_with_any_loads():
    def true(f):
        return differential(gain_block(f), gain_block(f, 0.5, 8e9, 5e-11) * [[0.95, 0.1], [1, 0.95]])

    result = fitted(BAND, noisy(true(BAND), 3e-4))
    assert result.fit.stability.unconditional and relative_error(result.model, BAND, true) < 5e-3
    loads = np.exp(2j * np.pi * np.random.default_rng(0).random((30, 1, 1, 4)))
    assert abs(np.linalg.eigvals(result.model.evaluate(everywhere(BAND)[::20]) * loads)).max() <= 1 + 1e-7


def test_an_amplifier_with_delays_is_held_too():
    f = np.linspace(5e7, 8e9, 401)
    result = fitted(f, gain_block(f) * np.exp(-laplace(f)[:, None, None] * [[2e-9, 3e-9], [3e-9, 4e-9]]), delay=True)
    assert result.model.delayed
    assert_no_worse_than_its_data(result)


def test_a_power_transistor_whose_corneris_below_the_band_keeps_its_accuracy():
    def true(f):
        return transistor(f, gm=0.8, cgs=3e-11, cgd=8e-13, rds=30.0, rg=0.5, lg=1e-10)

    f = np.linspace(1e8, 3e9, 117)
    result = fitted(f, true(f))
    assert_no_worse_than_its_data(result)
    assert result.error < 0.005 * abs(true(f)).max()


@pytest.mark.parametrize("first", [0, 1e8])
def test_a_negative_resistance_keeps_its_gain_down_to_dc(first):
    f = np.linspace(first, 8e9, 81)
    result = fitted(f, tunnel_diode(f))
    assert result.passed and result.error < 1e-3
    assert result.model.evaluate(0)[0, 0, 0] == pytest.approx((-114 - 50) / (-114 + 50), rel=0.01)
    assert reflection(result.model.evaluate(everywhere(f))) <= reflection(tunnel_diode(f)) + 1e-7


def test_an_ideal_transconductance_is_unconditionally_stable():
    assert fitted(BAND, two_port(np.ones(len(BAND)), 0, -10, 1)).fit.stability.unconditional


@pytest.mark.parametrize(
    ("row", "opened"),
    [((1.002, 0), True), ((0.9999, -1e-3), True), ((0.998, 0), False), ((0.995, 2e-4), False)],
    ids=["reflection", "feedback", "leak", "feedback-resistor"],
)
def test_a_dc_sample_is_met_unless_its_noise_gives_a_gate_a_negative_resistance(row, opened):
    f = np.linspace(0, 8e9, 81)
    s = noisy(transistor(f), 1e-3)
    s[0] = [row, transistor(f)[0, 1]]
    assert fitted(f, s).model.evaluate(0)[0, 0] == pytest.approx((1, 0) if opened else row, abs=1e-7)


def test_an_error_counts_against_the_gain_unless_a_limit_is_given():
    s = gain_block(BAND, 14.0)
    s[:, 1, 0] = noisy(s, 0.07)[:, 1, 0]
    result = fitted(BAND, s)
    assert result.passed and result.error > 0.05
    assert not fitted(BAND, s, max_error=0.05).passed


# The circuit whose S-parameters `transistor` gives.
TRUE_TRANSISTOR = """.subckt dut g d
Rg g g1 3
Lg g1 g2 3e-10
Cgs g2 0 4e-13
Cgd g2 d2 4e-14
G1 d2 0 g2 0 0.07
Rds d2 0 220
Cds d2 0 1e-13
Ld d2 d1 2e-10
Rd d1 d 2
.ends
"""


def biased(folder, netlist, gate_ohms):
    """Gate and drain voltages for 2 us after both supplies rise, with chokes, blocking capacitors and 50 ohm ends."""
    circuit = [
        "X1 g d dut",
        "Vg vg 0 pulse(0 -0.02 1n 1n)",
        f"Rg vg gb {gate_ohms}",
        "Lg gb g 30n",
        "Cin g in 2p",
        "Rin in 0 50",
        "Vd vd 0 pulse(0 0.1 1n 1n)",
        "Rd vd db 30",
        "Ld db d 30n",
        "Cout d out 10p",
        "Rout out 0 50",
    ]
    return ngspice(folder, netlist, circuit, "tran 1n 2u 0 0.1n", "linearize", "wrdata out v(g) v(d)")[:, 1:]


@pytest.mark.parametrize("gate_ohms", [1e3, 1e5])
@pytest.mark.parametrize("seed", range(2))
def test_a_biased_transistor_settles_as_its_true_circuit_does(tmp_path, seed, gate_ohms):
    f = np.linspace(2e9, 18e9, 33)
    model = fitted(f, noisy(transistor(f), 1e-3, seed)).model
    got, want = (biased(tmp_path, text, gate_ohms) for text in (causalfit.emit(model, name="dut"), TRUE_TRANSISTOR))
    assert want[-1] == pytest.approx([-0.02, (0.1 + 30 * 0.07 * 0.02) * 222 / 252], rel=0.02)
    assert np.all(abs(got - want).max(axis=0) < 0.02 * abs(want).max(axis=0))


@needs_shared
@pytest.mark.parametrize("name", ["transistor_phemt", "transistor_sige", "amplifier_module"])
def test_public_parts_are_no_worse_than_their_data_and_settle_under_bias(tmp_path, name):
    result = causalfit.build_model(SHARED / "field" / f"{name}.s2p")
    assert_no_worse_than_its_data(result)
    volts = biased(tmp_path, causalfit.emit(result.model, name="dut"), 1e4)
    assert abs(volts).max() < 1 and np.ptp(volts[-100:], axis=0).max() < 1e-3
