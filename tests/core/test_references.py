import numpy as np
import pytest
from active_support import optimum_admittance
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from touchstone_forms import impedances, network, scattering

from causalfit.core.ports import mixed_mode, select_ports
from causalfit.core.references import renormalise
from causalfit.core.samples import NoiseParameters, Samples
from causalfit.core.units import frequency_band, frequency_within

OHMS = st.lists(st.floats(0.05, 500), min_size=3, max_size=3)
NOISE = NoiseParameters(*np.array([[1e9, 2e9], [0.7, 0.9], [0.6, 0.5], [40, -70], [30, 20]]), 75.0)


@settings(max_examples=25, derandomize=True, deadline=None)
@given(OHMS, OHMS)
def test_new_references_give_the_s_parameters_of_the_same_impedances(old, new):
    _, z = impedances(3)
    assert_allclose(renormalise(scattering(z, old), old, new), scattering(z, new), atol=1e-9)


def test_shorts_opens_and_throughs_have_no_impedance_matrix_and_still_convert():
    assert_allclose(renormalise(np.diag([1.0, -1.0]), 50, [1, 200]), np.diag([1, -1]), atol=1e-14)
    assert_allclose(renormalise(np.array([[0.0, 1], [1, 0]]), 50, [25, 100]), [[0.6, 0.8], [0.8, -0.6]])


@pytest.mark.parametrize("waves", ["power", "pseudo", "traveling"])
def test_complex_references_convert_as_in_scikit_rf(waves):
    theirs = Samples(*network(2), 50.0).to_network()
    theirs.renormalize([40 + 9j, 70 - 5j], s_def=waves)
    assert_allclose(Samples.from_network(theirs).s, network(2)[1], atol=1e-7)


def test_rounding_follows_a_change_of_reference():
    f, s = network(2, 1)
    error = np.array([[[1e-6, 3e-6], [2e-7, 1e-5]]])
    trials = s + error * np.random.default_rng(0).normal(size=(4000, 2, 4)).view(complex) / np.sqrt(2)
    moved = Samples(f, s, [50, 75], rounding=error).renormalised([2, 300])
    assert_allclose(moved.rounding[0], renormalise(trials, [50, 75], [2, 300]).std(axis=0), rtol=0.05)


def test_rounding_follows_the_choice_of_ports_and_frequencies():
    f, s = network(2)
    samples = Samples(f, s, 50, rounding=abs(s))
    assert_allclose(select_ports(samples.at(slice(2, 4)), "2,1").rounding, abs(s)[2:4, ::-1, ::-1])
    assert_allclose(mixed_mode(samples, "1-2").rounding[:, 0, 0], np.linalg.norm(s, axis=(1, 2)) / 2)


def test_noise_parameters_pass_through_a_network_on_any_reference():
    samples = Samples(*network(2), 50.0, noise=NOISE).renormalised(20)
    back = Samples.from_network(samples.to_network()).noise
    for name in ("f", "minimum_figure_db", "resistance"):
        assert_allclose(getattr(back, name), getattr(NOISE, name))
    assert_allclose(optimum_admittance(back), optimum_admittance(NOISE))


def test_noise_parameters_hold_for_the_ports_in_their_own_order_only():
    samples = Samples(*network(2), 50.0, noise=NOISE)
    assert select_ports(samples, "1,2").noise is NOISE
    assert select_ports(samples, "2,1").noise is None
    assert "noise data" in select_ports(samples, "1").notes[0]


@pytest.mark.parametrize(
    ("low", "high", "text"),
    [
        (0, 2e10, "0 Hz to 20 GHz"),
        (9.9995e6, 10.0005e6, "9.9995 MHz to 10.0005 MHz"),
        (10.044e6, 10.056e6, "10.044 MHz to 10.056 MHz"),
        (1e9, np.inf, "1 GHz to inf Hz"),
    ],
)
def test_a_band_shows_its_width(low, high, text):
    assert frequency_band(low, high) == text


def test_a_frequency_shows_its_place_in_a_narrow_band():
    assert frequency_within(10.000123e6, 9.9995e6, 10.0005e6) == "10.00012 MHz"
    assert frequency_within(1.2345e9, 0, 1e10) == "1.23 GHz"
