"""Two-terminal parts, from measurements whose true impedance is known."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from support import SHARED, needs_shared

import causalfit
from causalfit.components.datasheet import datasheet
from causalfit.components.measurement import measured_part
from causalfit.components.rational import resonances, series_model
from causalfit.components.synthesis import _pruned
from causalfit.components.tuning import Aim, Tuned
from causalfit.core.lumped import Joint, Lump, dc_resistance, elements, impedance, joined
from causalfit.core.samples import Samples
from causalfit.errors import GateError, InputError
from causalfit.options import ModelOptions
from causalfit.pipeline import run

F = np.geomspace(1e2, 1e9, 281)
S = 2j * np.pi * F
BYPASS = 1 / (S * 47e-6) + 2e-3 + S * 5e-10
COIL = 1 / (1 / (0.08 + S * 1e-5) + 1 / 8e3 + S * 2e-12)


def chain(a=1, b=0, c=0, d=1):
    return np.array(np.broadcast_arrays(a, b, c, d, S)[:4]).T.reshape(-1, 2, 2)


def two_port(matrix, z0=50.0, f=F):
    (a, b), (c, d) = matrix.transpose(1, 2, 0)
    s = np.array([[a + b / z0 - c * z0 - d, 2 + 0 * a], [2 + 0 * a, d + b / z0 - c * z0 - a]]) / (
        a + b / z0 + c * z0 + d
    )
    return Samples(f, s.transpose(2, 0, 1), z0)


def one_port(z, f=F):
    return Samples(f, ((z - 50) / (z + 50))[:, None, None], 50)


def noisy(samples, size, seed=0):
    return samples.with_s(samples.s + size * (np.random.default_rng(seed).normal(size=(*samples.s.shape, 2)) @ [1, 1j]))


def fitted(samples, component="auto", **options):
    return run(samples, ModelOptions(component=component, **options))


def off(result, z, f=F):
    return abs(impedance(result.model.network, 2j * np.pi * f) / z - 1).max()


@pytest.mark.parametrize(
    ("samples", "fixture"),
    [
        (two_port(chain(b=BYPASS)), "series"),
        (two_port(chain(c=1 / BYPASS), z0=75.0), "shunt"),
        (two_port(chain(c=1 / BYPASS)).renormalised([10, 75]), "shunt"),
        (two_port(chain(b=BYPASS)).renormalised([10, 75]), "series"),
        (one_port(BYPASS), "reflection"),
    ],
)
def test_a_plain_capacitor_is_its_three_elements_in_any_fixture(samples, fixture):
    result = fitted(samples)
    assert dict(elements(result.model.network)) == pytest.approx({"C": 47e-6, "R": 2e-3, "L": 5e-10}, rel=1e-4)
    assert (result.part.data.fixture, result.dc.sentence, result.warnings) == (fixture, "blocks; inferred", ())
    assert str(result.part.sheet) == "capacitor: C 47 uF, ESR 2 mohm, ESL 500 pH, self-resonance 1.04 MHz"


@pytest.mark.parametrize("error", [0.002, -0.002])
def test_an_error_in_the_reflections_does_not_reach_the_milliohms(error):
    true = two_port(chain(c=1 / BYPASS))
    result = fitted(noisy(true.with_s(true.s * (1 + error * np.eye(2))), 1e-6))
    assert off(result, BYPASS) < 0.005 and len(elements(result.model.network)) == 3


def test_the_transmission_alone_is_enough_once_the_fixture_is_named():
    true = two_port(chain(c=1 / BYPASS))
    alone = Samples(F, true.s * [[0, 0], [1, 0]], 50, absent=np.array([[True, True], [False, True]]))
    assert off(fitted(alone, "shunt"), BYPASS) < 1e-4
    with pytest.raises(InputError, match="give --component series or shunt"):
        fitted(alone)
    assert "--component series or shunt" in run(alone).failures[0]


@pytest.mark.parametrize(
    ("around", "part", "z", "said"),
    [
        (chain(c=S * 3e-13), chain(b=COIL), COIL, "300 fF and 300 fF from the pads to ground"),
        (chain(b=S * 1e-9), chain(c=1 / BYPASS), BYPASS, "1 nH and 1 nH in the leads"),
    ],
)
def test_pads_and_leads_are_named_and_left_out(around, part, z, said):
    result = fitted(two_port(around @ part @ around))
    assert off(result, z) < 0.01 and any(said in warning for warning in result.warnings)


def test_an_inductors_figures_and_its_resistance_shown_guessed_or_stated():
    result = fitted(two_port(chain(b=COIL)))
    figures, q = result.part.sheet.figures, COIL.imag / COIL.real
    expected = {"inductance": 1e-5, "dcr": 0.08, "peak_q": q.max(), "peak_q_frequency": F[q.argmax()]}
    assert figures == pytest.approx(expected | {"self_resonance": 1 / (2 * np.pi * 2e-17**0.5)}, rel=0.03)
    assert (result.dc.origin, result.warnings) == ("inferred", ())

    late = two_port(chain(b=COIL)).at(F > 1e6)
    guessed = fitted(late, require_dc=True)
    assert (
        guessed.dc.origin == "assumed"
        and "(a guess)" in str(guessed.part.sheet)
        and "--require-dc" in guessed.failures[0]
    )
    stated = fitted(late, dc_paths="1-2:50m", require_dc=True)
    assert stated.passed and dc_resistance(stated.model.network) == pytest.approx(0.05, rel=1e-3)
    assert off(stated, COIL[F > 1e6], late.f) < 0.01


@pytest.mark.parametrize(
    ("z", "paths", "ohms"),
    [(COIL, "none", np.inf), (BYPASS, "1-2:1meg", 1e6), (BYPASS, "1-2:1", 1), (COIL, "1-2:5", 5)],
)
def test_a_stated_dc_is_met_below_the_band_whatever_the_data_does(z, paths, ohms):
    result = fitted(one_port(z), dc_paths=paths)
    assert dc_resistance(result.model.network) == pytest.approx(ohms, rel=1e-3) and off(result, z) < 0.01
    assert bool(result.dc.contradictions) == (ohms != 1e6)


@pytest.mark.parametrize(("z", "reflection", "ohms"), [(COIL, (0.08 - 50) / 50.08, 0.08), (BYPASS, 1, np.inf)])
def test_a_sample_at_0_hz_is_met(z, reflection, ohms):
    late = one_port(z).at(F > 1e4)
    result = fitted(Samples(np.r_[0, late.f], np.r_[[[[reflection]]], late.s], 50))
    assert (result.dc.origin, dc_resistance(result.model.network)) == ("sample", pytest.approx(ohms, rel=1e-3))


def test_the_loss_of_a_good_capacitor_is_fitted_though_it_is_a_thousandth_of_the_impedance():
    z = 1 / (1e-7 * S * (S / 1e4) ** -0.002) + 0.01 + S * 4e-10
    model = impedance(fitted(one_port(z)).model.network, S)
    assert abs(model.real / z.real - 1).max() < 0.05


def test_data_that_is_not_causal_gets_no_resonance_below_the_band():
    """A skin resistance without its inductance, as some vendors' coils have."""
    f = np.geomspace(1e6, 5e9, 201)
    z = 1 / (1 / (0.5 + 2e-4 * np.sqrt(f) + 2j * np.pi * f * 5e-8) + 2j * np.pi * f * 3e-14)
    result = fitted(one_port(z, f))
    assert result.passed and any("misses the tolerance" in warning for warning in result.warnings)
    assert abs(impedance(result.model.network, 2j * np.pi * np.geomspace(1, 1e6, 3000))).max() < abs(z[0]) * (
        1 + result.part.errors[2]
    )
    assert (abs(resonances(result.model.network, 1e8)) > 2 * np.pi * f[0]).all()


def test_what_no_such_network_fits_is_refused_and_pointed_to_the_general_model():
    f = np.linspace(1e7, 1e10, 600)
    with pytest.raises(GateError, match=r"no network of positive.*Without --component"):
        causalfit.build_model(one_port(50 * np.tanh(0.02 + 2j * np.pi * f * 2e-9), f).to_network(), component="auto")
    assert "negative resistance" in fitted(one_port(-20 + S * 1e-9)).failures[0]


@pytest.mark.parametrize(
    ("samples", "options", "cause"),
    [
        (one_port(COIL), {"component": "shunt"}, "takes two ports, and the data has 1"),
        (two_port(chain(b=COIL)), {"component": "reflection"}, "takes one port"),
        (one_port(COIL), {"delay": True}, "takes no delay"),
        (one_port(COIL), {"dc_paths": "1-3"}, "one path"),
        (one_port(np.full(len(F), 1e300)), {}, "resolves the part at 0 frequencies"),
    ],
)
def test_refusals(samples, options, cause):
    with pytest.raises(InputError, match=cause):
        fitted(samples, **options)


SIZES = {"R": 1.0, "L": 1e-7, "C": 1e-7}
LUMPS = st.builds(lambda kind, power: Lump(kind, SIZES[kind] * 10**power), st.sampled_from("RLC"), st.floats(-2, 2))


@st.composite
def lossy_networks(draw):
    """Ladders in which each reactive element has a resistor of its own."""
    network = Lump("R", 10 ** draw(st.floats(-1, 2)))
    for lump in draw(st.lists(LUMPS, min_size=1, max_size=4)):
        network = joined(draw(st.booleans()), network, joined(True, lump, Lump("R", 10 ** draw(st.floats(-1, 1)))))
    return network


@given(lossy_networks())
@settings(max_examples=15)
def test_any_small_network_is_found_again_with_no_more_elements(network):
    z = impedance(network, S)
    result = fitted(one_port(z))
    assert off(result, z) <= 0.0101 and len(elements(result.model.network)) <= len(elements(network)) + 1
    assert dc_resistance(result.model.network) == pytest.approx(dc_resistance(network), rel=0.02)


@given(lossy_networks(), st.floats(0.1, 100))
def test_the_poles_and_residues_are_the_networks(network, z0):
    model, z = series_model(network, z0, 1e7), impedance(network, S)
    assert model.network == network
    assert_allclose(model.evaluate(F)[:, 0, 0], z / (z + 2 * z0), atol=1e-9)


@pytest.mark.parametrize("tolerance", [1e-2, 1e-5, 1e-8])
@pytest.mark.parametrize("series", [True, False])
@pytest.mark.parametrize("kind", "RLC")
def test_elements_that_act_alike_are_tuned_and_pruned_at_any_weight(kind, series, tolerance):
    network = Joint(series, (Lump(kind, SIZES[kind]), Lump(kind, SIZES[kind])))
    aim = Aim.of(measured_part(one_port(impedance(network, S)), "auto"), tolerance, goes_on=False)
    aim = replace(aim, weights=np.full(len(aim.weights), 1 / tolerance))
    pruned = _pruned(Tuned(network, aim).tune(3), lambda network: True, limit=1e9)
    assert len(elements(pruned.network)) == 1
    assert_allclose(impedance(pruned.network, S), impedance(network, S), rtol=1e-6)


@pytest.mark.parametrize("series", [True, False])
@pytest.mark.parametrize("kind", "RLC")
def test_an_element_that_fades_out_keeps_a_value_that_a_simulator_can_take(kind, series):
    start = Lump(kind, SIZES[kind] * (1e-25 if series != (kind == "C") else 1e25))
    aim = Aim.of(measured_part(one_port(20 + 0 * S), "auto"), 0.01, goes_on=False)
    network = Tuned(Joint(series, (start, Lump("R", 30.0))), aim).tune(50).network
    shares = (abs(impedance(elements(network)[0], S)) / 20) ** (1 if series else -1)
    assert 0.99e-5 < shares.max() < 1e-2
    assert_allclose(impedance(network, S), 20, rtol=1e-3)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("points", [51, 801])
@pytest.mark.parametrize(
    "part",
    [lambda s: 1 / (s * 1e-10) + 2, lambda s: 0.01 + s * 1e-9, lambda s: 1 / (1 / (5 + s * 1e-5) + s * 1e-12)],
    ids=["capacitor", "wire", "coil"],
)
def test_a_part_that_sinks_into_the_analysers_noise_is_fitted_where_it_is_resolved(part, points, seed):
    f = np.geomspace(1e4, 1e9, points)
    z = part(2j * np.pi * f)
    result, clear = fitted(noisy(one_port(z, f), 1e-3, seed)), (abs(z) > 5) & (abs(z) < 500)
    assert result.passed and off(result, z[clear], f[clear]) < 0.02 and len(elements(result.model.network)) <= 5


def test_a_spur_is_passed_over():
    result = fitted(noisy(one_port(COIL * np.where(np.arange(len(F)) == 170, 1.3, 1)), 1e-7))
    assert off(result, COIL) < 0.002 and f"only {len(F) - 1} of the frequencies" in result.warnings[0]


def test_a_cluster_of_sharp_resonances_keeps_its_poles():
    arms = [joined(True, Lump("C", 2e-17), Lump("R", 600.0), Lump("L", 9e-9 * (1 + k / 50))) for k in range(9)]
    network = joined(False, joined(True, Lump("R", 1.0), Lump("L", 9e-11)), Lump("C", 4e-8), *arms)
    f = np.geomspace(1e3, 1e12, 3000)
    z, model = impedance(network, 2j * np.pi * f), series_model(network, 50, 1e10)
    assert model.network == network
    assert_allclose(model.evaluate(f)[:, 0, 0], z / (z + 100), atol=1e-9)


def test_a_long_sweep_is_fitted_on_some_samples_and_judged_on_all():
    f = np.linspace(1e4, 1e8, 20001)
    z = impedance(Joint(True, (Lump("C", 1e-6), Lump("R", 0.02), Lump("L", 2e-9))), 2j * np.pi * f)
    result = fitted(noisy(one_port(z, f), 1e-6))
    assert off(result, z, f) < 0.002 and len(result.part.z) == len(f)


@needs_shared
@pytest.mark.parametrize("name", ["field/capacitor_220u", "vendor/capacitor_1u", "field/bead", "vendor/choke_2u"])
def test_vendors_parts(name):
    result = causalfit.build_model(SHARED / f"{name}.s2p", component="auto")
    z = 100 * (1 / result.samples.s[:, 1, 0] - 1)
    assert off(result, z, result.samples.f) < 0.0101 and result.model.passivity().passive


@pytest.mark.parametrize("farads", np.geomspace(1e-11, 1e-4, 8))
def test_the_data_sheet_of_three_elements_gives_their_own_values(farads):
    network = joined(True, Lump("C", farads), Lump("R", 0.02), Lump("L", 5e-10))
    expected = {
        "capacitance": farads,
        "esr": 0.02,
        "esl": 5e-10,
        "self_resonance": (5e-10 * farads) ** -0.5 / (2 * np.pi),
    }
    assert datasheet(network, np.array([1e3, 1e10])).figures == pytest.approx(expected, rel=1e-4, abs=0)
