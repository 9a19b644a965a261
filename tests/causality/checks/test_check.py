import json
import pickle
import re
import subprocess
import sys
from typing import get_args

import causal_cases as cases
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from matplotlib.figure import Figure

from causalfit.causality import Method, check, impulse_response
from causalfit.core.samples import Samples
from causalfit.errors import InputError

METHODS = get_args(Method)
F = cases.EVEN
grids = pytest.mark.parametrize("f", cases.GRIDS.values(), ids=cases.GRIDS)
seeds = st.integers(0, 10_000)


@grids
@pytest.mark.parametrize("method", METHODS)
def test_every_method_certifies_a_trace_and_flags_an_early_echo(f, method):
    clean = check(cases.trace(f, 0.05), method=method)
    assert (clean.verdict, clean.causes) == ("causal", [])
    assert max(clean.violation, clean.resolution) <= 0.025
    assert f[0] <= clean.band[0] < clean.band[1] <= f[-1]
    faulty = check(cases.with_early_echo(cases.trace(f, 0.05), seconds=1e-9), method=method)
    assert faulty.verdicts == [["noncausal", "causal"], ["causal", "causal"]]


@grids
@pytest.mark.parametrize("method", ["ght", "fourier", "hilbert-linear"])
def test_causal_data_stays_under_its_bound(f, method):
    curves = check(cases.tee(f), method=method).curves((0, 0))
    assert np.all(curves.error <= curves.bound + 1e-6)


@given(seeds, st.integers(6, 300), st.sampled_from(["dc", "band", "log", "dc and band"]), st.sampled_from(METHODS))
def test_a_coarse_grid_is_never_called_noncausal(seed, points, grid, method):
    rng = np.random.default_rng(seed)
    f = {
        "dc": np.linspace(0, 10e9, points),
        "band": np.linspace(3e9, 10e9, points),
        "log": np.geomspace(1e5, 10e9, points),
        "dc and band": np.r_[0, np.linspace(3e9, 10e9, points)],
    }[grid]
    for device in (cases.resonator(f, rng, highest_q=3000), cases.trace(f, rng.uniform(0.01, 0.6))):
        result = check(device, method=method)
        assert result.verdict != "noncausal"
        json.dumps(result.to_dict(), allow_nan=False)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("start", [0, 1e3, 1e8, 5e9])
def test_six_points_are_the_fewest_that_can_be_checked(method, start):
    for f in (np.linspace(start, 10e9, 6), np.r_[start, np.linspace(6e9, 10e9, 5)], start + np.geomspace(1, 1e10, 6)):
        assert check(cases.trace(f), method=method).verdict == "inconclusive"
        with pytest.raises(InputError, match="at least 6"):
            check(cases.trace(f[:5]), method=method)


def test_a_delay_that_turns_once_a_step_is_not_called_noncausal():
    assert {check(cases.triverio_line(np.linspace(0, 10e9, count))).verdict for count in range(6, 40)} == {
        "inconclusive"
    }


@pytest.mark.parametrize("points", [12, 61, 151])
def test_the_advised_sweep_settles_an_inconclusive_verdict(points):
    result = check(cases.trace(np.linspace(0, 10e9, points), 0.2))
    assert (result.verdict, result.causes) == ("inconclusive", ["undersampled"])
    step = 1e6 * float(re.search(r"steps of ([\d.]+) MHz", result.findings[0].advice)[1])
    assert check(cases.trace(np.arange(0, 10e9, step), 0.2)).verdict == "causal"


def test_a_tighter_tolerance_takes_more_subtractions_and_resolves_more():
    loose, tight = (check(cases.tee(F), tolerance=tolerance) for tolerance in (0.025, 1e-3))
    assert tight.verdict == "causal"
    assert tight.resolution < 1e-3 < loose.resolution


def test_a_tolerance_below_the_arithmetic_is_inconclusive():
    assert check(cases.tee(np.linspace(0, 10e9, 1596)), tolerance=1e-12).verdict == "inconclusive"


def test_a_smooth_violation_that_many_subtractions_absorb_is_still_found():
    assert check(cases.one_port(F, np.exp(cases.laplace(F) * 40e-12))).verdict == "noncausal"


def test_the_octaves_just_above_a_late_start_are_checked():
    clean = cases.tee(np.linspace(10e6, 10e9, 9991))
    assert check(clean).band[0] < 20e6
    result = check(cases.with_bump(clean, centre=60e6, width=10e6))
    assert result.verdict == "noncausal"
    assert result.locations[0, 0] == pytest.approx(60e6, abs=15e6)


def test_a_response_faster_than_the_first_steps_moves_the_band_and_not_the_verdict():
    s = cases.laplace(F[1:])
    result = check(cases.one_port(F[1:], s / (s + 5e7)))
    assert result.verdict == "causal"
    assert F[1] < result.band[0] < 0.4e9


def test_nearly_coincident_frequencies_do_not_magnify_noise():
    f = np.sort(np.r_[F, F[300] + 1, F[700] + 10])
    assert check(cases.with_noise(cases.tee(f), 1e-3)).verdict == "causal"


def test_an_amplifier_is_judged_against_its_gain():
    s = cases.laplace(F)
    gain = 30 * np.exp(-s * 0.1e-9) / (1 + s / 6e10)
    amplifier = cases.added(cases.two_port(F, 0.2 / (1 + s / 3e10), 0 * s), gain, (1, 0))
    assert check(amplifier).verdict == "causal"
    assert check(amplifier).to_dict()["bound"] >= 30
    assert check(cases.with_bump(amplifier, 3, entry=(1, 0))).verdicts[1] == ["noncausal", "causal"]


def test_a_stated_bound_admits_gain_beyond_the_band():
    s, omega = cases.laplace(F), 2 * np.pi * 10.6e9
    peaked = cases.one_port(F, 30 / (1 + 400 * (s / omega + omega / s)))
    assert check(peaked, bound=30, tolerance=1e-3).verdict != "noncausal"
    assert check(peaked, bound=30).resolution != check(peaked).resolution


@pytest.mark.parametrize("parameter", ["Y", "Z"])
@pytest.mark.parametrize("immittance", [lambda s: 0.1 + s * 1e-10, lambda s: 0.5 + 1e10 / s], ids=["grows", "dc-pole"])
def test_immittances_that_grow_or_have_a_pole_at_dc(parameter, immittance):
    def verdict(values):
        reflection = (values - 1) / (values + 1) * (1 if parameter == "Z" else -1)
        return check(cases.one_port(F, reflection), parameter=parameter).verdict

    values = immittance(cases.laplace(F))
    assert verdict(values) == "causal"
    assert verdict(values + np.exp(-(((F - 5e9) / 0.2e9) ** 2))) == "noncausal"


def test_a_missing_immittance_matrix_is_an_input_error():
    with pytest.raises(InputError, match="no Z matrix"):
        check(cases.one_port(F, np.ones(len(F))), parameter="Z")


def test_a_constant_loss_tangent_scores_far_worse_than_its_causal_twin():
    twin, flat = (cases.trace(F, 0.3, ohms=52, causal=causal) for causal in (True, False))
    good, bad = check(twin, method="delay"), check(flat, method="delay")
    assert check(flat).verdict == "causal"
    assert (good.verdict, bad.verdict, bad.causes) == ("causal", "noncausal", ["precursor"])
    assert bad.early_energy[1, 0] > 1000 * good.early_energy[1, 0]
    assert good.delays[1, 0] == pytest.approx(0.3 * 2 / cases.LIGHT, rel=0.06)


def test_the_delay_of_a_delayed_low_pass_excludes_its_minimum_phase():
    s = cases.laplace(F)
    result = check(cases.two_port(F, 0 * s, np.exp(-s * 1e-9) / (1 + s / 1e10)), method="delay")
    assert result.delays[1, 0] == pytest.approx(1e-9, abs=3e-12)


def test_the_fourier_method_locates_and_sizes_an_early_echo():
    result = check(cases.with_early_echo(cases.tee(F), 0.2, 2e-9), method="fourier")
    assert result.to_dict()["entries"][0]["time"] == pytest.approx(-2e-9, abs=0.3e-9)
    assert result.violation == pytest.approx(0.2, rel=0.25)


def test_the_floor_is_near_the_size_of_an_anticausal_part():
    assert 0.07 < check(cases.with_early_echo(cases.tee(F), 0.1, 2e-9)).floors[0, 0] < 0.15


def test_many_ports_get_the_verdicts_of_their_entries():
    s = np.broadcast_to(cases.tee(F).s[:, :1, :1] / 20, (len(F), 20, 20))
    for entries in ([(17, 3)], [(17, 3), (3, 17)]):
        samples = Samples(F, s, 50.0)
        for entry in entries:
            samples = cases.with_bump(samples, entry=entry)
        assert sorted(map(tuple, np.argwhere(check(samples).grades))) == sorted(entries)


@pytest.mark.parametrize("method", METHODS)
def test_an_all_zero_network_is_causal(method):
    assert check(cases.two_port(F, 0 * F, 0 * F), method=method).verdict == "causal"


@pytest.mark.parametrize(
    "options",
    [{"tolerance": 0}, {"tolerance": np.nan}, {"bound": -1}, {"method": "x"}, {"method": "delay", "parameter": "Y"}],
)
def test_bad_options_are_input_errors(options):
    with pytest.raises(InputError):
        check(cases.tee(F), **options)


def test_a_result_survives_pickling_and_plots():
    result = pickle.loads(pickle.dumps(check(cases.with_bump(cases.tee(F), entry=(1, 0)))))
    assert "S21" in repr(result)
    assert result.plot(Figure().add_subplot()).lines[0].get_ydata().max() == pytest.approx(result.violation)


@pytest.mark.parametrize("grid", ["dc", "segmented", "band-pass"])
def test_impulse_response_peaks_at_the_delay(grid):
    f = cases.GRIDS[grid]
    times, response = impulse_response(cases.one_port(f, 0.5 * np.exp(-cases.laplace(f) * 1e-9)), (0, 0))
    assert times[response.argmax()] == pytest.approx(1e-9, abs=0.03e-9)
    assert response.max() == pytest.approx(0.5, rel=0.03)


def test_the_default_check_imports_no_heavy_library():
    script = (
        "import sys, numpy as np; from causalfit import causality; f = np.linspace(0, 1, 99);"
        "from causalfit.core.samples import Samples; from causalfit.quality.summary import measure;"
        "s = Samples(f, np.exp(9j * f)[:, None, None], 50); causality.check(s); measure(s).to_dict();"
        "print({'scipy', 'skrf', 'matplotlib'} & set(sys.modules))"
    )
    assert subprocess.run([sys.executable, "-c", script], capture_output=True, text=True).stdout == "set()\n"
