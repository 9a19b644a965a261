"""The distance to causal, bounded data: closed forms, passive models, and the verdicts that follow from it."""

import fitting_support as make
import numpy as np
import pytest
from cli_support import causalfit
from hypothesis import given, settings
from hypothesis import strategies as st
from random_circuits import F as DECADES
from random_circuits import RandomCircuit

from causalfit.causality import check, enforce
from causalfit.causality.checks.distance import Nehari
from causalfit.core.samples import Samples
from causalfit.io.touchstone.writer import format_touchstone

F = np.linspace(1e7, 1e10, 500)
S = make.laplace(F)
WIDE = np.geomspace(1e-4, 1e4, 600)
GRIDS = {
    "even": F,
    "from DC": np.linspace(0, 1e10, 401),
    "seven decades": np.geomspace(1e3, 1e10, 351),
    "upper half": np.linspace(5e9, 1e10, 301),
}
seeds = st.integers(0, 100_000)


def distance(f, values, bound=1.0, least=0.008):
    return Nehari(f, bound)(values[:, None], np.zeros(len(f)), least)[0]


def shunt_capacitor(f, farads):
    return Samples(f, make.scattering(make.shunt(make.laplace(f) * farads)), 50.0)


def early(s, *seconds):
    lead = np.exp(np.outer(S, seconds))
    return s * lead[:, :, None] * lead[:, None]


@pytest.mark.parametrize(("residue", "pole"), [(1, 1), (0.1, 1), (0.02, 0.1), (3, 10)])
def test_an_unstable_pole_is_half_its_peak_from_causal_data(residue, pole):
    """The Hankel operator of r / (p - s) has the one singular value r / 2p."""
    assert distance(WIDE, residue / (pole - 1j * WIDE)) == pytest.approx(residue / (2 * pole), rel=0.02)


def test_two_unstable_poles_give_the_largest_hankel_singular_value():
    residues, poles = np.array([0.3, -2.0]), np.array([0.5, 8.0])
    expected = abs(np.linalg.eigvals(residues[:, None] / (poles[:, None] + poles))).max()
    data = (residues / (poles - 1j * WIDE[:, None])).sum(axis=1) + 0.2 / (1 + 1j * WIDE)
    assert distance(WIDE, data) == pytest.approx(expected, rel=0.02)


def test_a_larger_bound_outside_the_band_hides_more_of_an_advance():
    f = np.linspace(0, 1, 201)
    lead = np.exp(0.5j * f)
    assert distance(f, lead, 1) > distance(f, lead, 2) > distance(f, lead, 8) == 0


@pytest.mark.parametrize("f", GRIDS.values(), ids=GRIDS)
@pytest.mark.parametrize("least", [1e-2, 1e-4])
def test_no_delay_that_the_sweep_follows_is_any_distance_from_causal_data(f, least):
    delays = np.exp(-2j * np.pi * f[:, None] * np.geomspace(1e-4, 0.02, 20) / np.diff(f).max())
    assert Nehari(f, 1.0)(delays, np.zeros(len(f)), least).max() == 0


@given(seeds, st.sampled_from(list(GRIDS)), st.floats(0.01, 0.3))
def test_it_never_exceeds_the_distance_to_a_known_passive_model(seed, grid, size):
    f, rng = GRIDS[grid], np.random.default_rng(seed)
    model = make.random_model(seed % 8, 3, 2, 0.99, True).evaluate(f)
    fault = size * rng.uniform(-1, 1, (3, 3)) / (1 - 1j * f / f[rng.integers(1, len(f))])[:, None, None]
    assert check(Samples(f, model + fault, 50.0)).distance <= abs(fault).max()


@settings(max_examples=8)
@given(seeds)
def test_it_never_exceeds_the_peak_error_of_a_passive_fit(seed):
    data = RandomCircuit.of(seed).scattering(DECADES).conj()
    result = make.fitted(DECADES, data, repair=False, max_order=20)
    assert result.fit.passivity.passive and result.check.distance <= result.accuracy.peak


@given(seeds)
def test_a_random_circuit_is_never_noncausal_and_its_reversal_is_caught_unless_it_is_slight(seed):
    part = RandomCircuit.of(seed)
    data = part.measured(DECADES, seed) if seed % 2 else part.scattering(DECADES)
    assert check(Samples(DECADES, data, 50.0)).verdict != "noncausal"
    assert check(Samples(DECADES, data.conj(), 50.0)).verdict != "causal" or abs(data.imag).max() < 0.1


@pytest.mark.parametrize("f", GRIDS.values(), ids=GRIDS)
@pytest.mark.parametrize("method", ["ght", "fourier", "hilbert-linear", "delay"])
def test_a_negative_capacitor_fails_on_every_grid_and_under_every_method(f, method):
    assert check(shunt_capacitor(f, 3e-13), method=method).distance == 0
    assert check(shunt_capacitor(f, -3e-13), method=method).verdict == "noncausal"


def test_a_mode_shows_what_its_entries_have_room_to_hide():
    """A lossless mode that is spread over four ports, beside three matched ones."""
    mode = np.full((4, 4), 1 / 4)
    reflection = (1 + S * 1e-11) / (1 - S * 1e-11)
    assert distance(F, reflection / 4) < 0.025
    assert check(Samples(F, reflection[:, None, None] * mode, 50.0)).verdict == "noncausal"


@pytest.mark.parametrize("gain", [1.01, 1.04, 1.2, 10])
@pytest.mark.parametrize("farads", [0, 3e-13])
def test_gain_is_no_fault_of_causality(gain, farads):
    samples = shunt_capacitor(F, farads)
    assert check(samples.with_s(gain * samples.s)).distance == 0


@pytest.mark.parametrize("noise", [1e-3, 1e-2])
def test_noise_is_averaged_out(noise):
    assert check(Samples(F, make.noisy(make.trace(F), noise), 50.0)).distance < noise


@pytest.mark.parametrize("parameter", ["Y", "Z"])
@pytest.mark.parametrize("f", GRIDS.values(), ids=GRIDS)
def test_an_immittance_may_grow_beyond_the_band_but_not_run_backwards(f, parameter):
    s = make.laplace(f)
    z = 5 + s * 2e-9 + 1 / (2e-3 + s * 1e-12 + 1 / (1 + s * 5e-10))
    data = ((z - 50) / (z + 50))[:, None, None] * (1 if parameter == "Z" else -1)
    assert check(Samples(f, data, 50.0), parameter=parameter).distance == 0
    assert check(Samples(f, data.conj(), 50.0), parameter=parameter).distant.all()


COIL = make.series(2 + S * 1e-9)


@pytest.mark.parametrize(
    ("s", "cause", "field", "sizes"),
    [
        (make.scattering(make.shunt(-S * 1e-11)), "negative-capacitance", "capacitance", {1: 1e-11}),
        (make.scattering(make.series(-S * 1e-9)), "negative-inductance", "inductance", {1: 1e-9}),
        (make.scattering(make.shunt(-S * 3e-13) @ COIL), "negative-capacitance", "capacitance", {1: 3e-13}),
        (make.scattering(COIL @ make.shunt(-S * 3e-13)), "negative-capacitance", "capacitance", {2: 3e-13}),
        (
            make.scattering(make.series(-S * 5e-10) @ make.shunt(S * 1e-12)),
            "negative-inductance",
            "inductance",
            {1: 5e-10},
        ),
        (early(make.scattering(COIL), 1e-11, 0), "advance", "delay", {1: 2e-11}),
        (early(make.scattering(make.series(0 * S)), 5e-12, 0), "advance", "delay", {1: 5e-12, 2: 5e-12}),
    ],
    ids=["lone-c", "lone-l", "c-at-1", "c-at-2", "l-at-1", "early-coil", "early-through"],
)
def test_too_much_deembedding_is_named_with_its_size_and_undone(s, cause, field, sizes):
    samples = Samples(F, make.noisy(s, 1e-4), 50.0)
    found = check(samples)
    assert found.verdict == "noncausal" and set(found.causes) - {"conjugated"} == {cause}
    named = {finding.port: getattr(finding, field) for finding in found.findings if finding.cause == cause}
    assert named == pytest.approx(sizes, rel=0.08, abs=0)
    repair = enforce(samples, undo=True, check=found)
    assert repair.after.verdict == "causal" and repair.undone


def test_a_coarse_sweep_of_a_transistor_is_called_conjugated_and_restored():
    f = np.linspace(1e9, 18e9, 18)
    s = make.laplace(f)
    late = np.exp(-s * 1.5e-11) / (1 + s * 4e-11)
    data = np.moveaxis([[(1 - s * 4e-11) * late, s * 3e-12 * late], [-8 * late, 0.6 * (1 - s * 1e-11) * late]], -1, 0)
    assert "conjugated" not in check(Samples(f, data, 50.0)).causes
    repair = enforce(Samples(f, data.conj(), 50.0), undo=True)
    assert (repair.before.verdict, repair.before.causes[0]) == ("inconclusive", "conjugated")
    np.testing.assert_array_equal(repair.samples.s, data)


@pytest.mark.parametrize("f", GRIDS.values(), ids=GRIDS)
@pytest.mark.parametrize("farads", [-1e-13, -4e-13])
def test_repair_reaches_a_smooth_fault_with_a_change_of_about_its_size(f, farads):
    repair = enforce(shunt_capacitor(f, farads))
    assert (repair.before.verdict, repair.after.verdict) == ("noncausal", "causal")
    assert repair.largest_change < 1.5 * repair.before.distance
    assert repair.peak_change.max() >= repair.before.distance - 0.025
    assert np.linalg.norm(repair.samples.s, 2, axis=(1, 2)).max() <= 1 + 1e-9


@pytest.mark.parametrize(("method", "kept"), [("keep-real", np.real), ("keep-imaginary", np.imag)])
def test_the_part_that_is_trusted_is_still_kept(method, kept):
    samples = shunt_capacitor(F, -1e-13)
    repair = enforce(samples, method=method)
    assert repair.after.verdict == "causal"
    np.testing.assert_allclose(kept(repair.samples.s), kept(samples.s), atol=1e-12)


def test_a_fit_that_fails_for_want_of_causality_takes_the_certificate_away():
    samples = shunt_capacitor(F, -3e-14)
    # No model has a negative capacitor's impedance, which is gated by itself unless those goals are set aside.
    passed, failed = (make.fitted(F, samples.s, weighting="uniform", max_error=limit) for limit in (0.05, 0.003))
    assert "impedance" in make.fitted(F, samples.s).failures[0]
    assert (passed.check.verdict, passed.passed) == ("causal", True)
    assert (failed.check.verdict, failed.passed) == ("inconclusive", False)
    assert "no causal, bounded response" in failed.failures[0]


def test_every_report_gives_it(tmp_path):
    (file := tmp_path / "pad.s2p").write_text(format_touchstone(shunt_capacitor(F, -3e-13)))
    run = causalfit("check", file, "--html", tmp_path / "pad.html")
    (record,) = causalfit("check", file, "--json").json
    shown = f"{record['distance']:.2g}"
    assert run.status == 1 and f"distance {shown} to causal data" in run.out and "-300 fF" in run.out
    assert max(entry["distance"] for entry in record["entries"]) == record["distance"] > record["violation"]
    assert f">{shown}</td>" in (tmp_path / "pad.html").read_text()


@pytest.mark.parametrize("farads", [-6e-15, -1e-14, -2e-14])
def test_a_miss_that_the_data_explains_is_a_warning_only_for_a_tolerance_that_was_asked_for(farads):
    s = shunt_capacitor(F, farads).s
    default, asked = make.fitted(F, s), make.fitted(F, s, tolerance=1e-3)
    assert default.error > 1e-3 and "no causal, bounded response" in default.fit.stop_clause
    assert not any("misses" in warning for warning in default.warnings)
    assert any("misses" in warning for warning in asked.warnings)
