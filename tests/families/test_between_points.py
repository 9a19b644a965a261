"""A family against the true part, at values that were in no file."""

import warnings
from dataclasses import replace
from functools import partial
from itertools import pairwise

import family_support as parts
import fitting_support as make
import numpy as np
import pytest
from family_support import F
from hypothesis import given, settings
from hypothesis import strategies as st
from support import SHARED

import causalfit
from causalfit.families.scaling import Aligner


@pytest.mark.parametrize(
    ("part", "values", "f"),
    [(parts.trace, [8, 12, 16, 22, 28], F), (parts.notch, [0, 0.5, 1.2, 2, 4, 7], np.linspace(1e9, 6e9, 201))],
)
def test_features_slide_and_do_not_fade_into_one_another(tmp_path, part, values, f):
    family = causalfit.build_family(parts.written(tmp_path, part, f, x=values))
    for low, high in pairwise(values):
        true = part(f, (low + high) / 2)
        error = make.rms(family.at(x=(low + high) / 2).evaluate(f) - true)
        assert error < 4e-3 and 10 * error < make.rms((part(f, low) + part(f, high)) / 2 - true)
        assert error < family.provenance["error"]


@pytest.mark.parametrize("ohms", [42.0, 50.0, 57.0])
def test_pads_that_do_not_grow_with_a_line_are_not_scaled_with_it(tmp_path, ohms):
    family = causalfit.build_family(parts.written(tmp_path, partial(parts.trace, ohms=ohms), length=[8, 12, 16, 20]))
    true = parts.trace(F, 10, ohms)
    error = make.rms(family.at(length=10).evaluate(F) - true)
    assert error < 1e-3 and error < make.rms(replace(family, tilt=0).at(length=10).evaluate(F) - true) / 2


def test_a_change_of_size_is_not_taken_for_a_shift(tmp_path):
    family = causalfit.build_family(parts.written(tmp_path, parts.amplifier, gain=[2, 2.3, 3, 4]))
    assert make.rms(family.at(gain=2.6).evaluate(F) - parts.amplifier(F, 2.6)) < 1e-6


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_an_impedance_that_hides_in_s_is_gated_too(tmp_path):
    f = np.geomspace(1e4, 1e9, 101)
    coarse = parts.written(tmp_path / "coarse", parts.decoupler, f, bias=[0, 3, 6, 12, 25])
    with pytest.raises(causalfit.GateError, match=r"^the part's impedance.* off at bias=12 left out") as refusal:
        causalfit.build_family(coarse)
    assert refusal.value.result.family.provenance["error"] < 0.01 and refusal.value.result.wanted["bias"] > 12
    assert "failed_gates" not in causalfit.build_family(coarse, weighting="uniform").provenance
    fine = causalfit.build_family(parts.written(tmp_path / "fine", parts.decoupler, f, bias=[0, 1, 2, 3, 4]))
    assert fine.at(bias=2.5).evaluate(f)[:, 1, 0] == pytest.approx(parts.decoupler(f, 2.5)[:, 1, 0], rel=0.03)


def test_a_family_is_its_own_models_at_its_points_and_continuous_there(tmp_path):
    family = causalfit.build_family(parts.written(tmp_path, parts.trace, length=[8, 11, 15], ohms=[45, 55, 62]))
    assert family.parameters == {"length": (8, 11, 15), "ohms": (45, 55, 62)}
    assert family.at(length=11, ohms=62) is family.models[5]
    for step in (-1e-9, 1e-9):
        assert abs(family.at(length=11 + step, ohms=55 - step).evaluate(F) - family.models[4].evaluate(F)).max() < 1e-7
    assert make.rms(family.at(length=13, ohms=50).evaluate(F) - parts.trace(F, 13, 50)) < 6e-3


@settings(max_examples=15)
@given(st.integers(0, 999), st.integers(1, 3), st.floats(0, 1), st.floats(0, 1), st.floats(-2, 2))
def test_unrelated_passive_models_make_a_passive_family(seed, ports, x, y, tilt):
    models = [make.random_model(seed + k, ports, 1 + k % 3, 0.9999) for k in range(8)]
    family = Aligner(models, F).family({"x": [0, 0.01, 0.7, 1], "y": [0, 1]}, np.arange(8).reshape(4, 2))
    assert replace(family, tilt=tilt).at(x=x, y=y).passivity().passive


def test_a_net_that_floats_at_every_point_floats_between_them(tmp_path):
    family = causalfit.build_family(parts.written(tmp_path, parts.trace, F[1:], length=[8, 12, 16]))
    assert family.at(length=9.7).evaluate(0)[0] @ [1, 1] == pytest.approx([1, 1], abs=1e-8)


def test_a_flat_response_is_not_moved_in_frequency(tmp_path):
    family = causalfit.build_family(parts.written(tmp_path, lambda f, r: parts.pad(f, r, 0, 0), r=[10, 15, 20, 25]))
    assert family.scales == pytest.approx(1, abs=1e-3)
    assert make.rms(family.at(r=12).evaluate(F) - parts.pad(F, 12, 0, 0)) < 1e-3


def test_points_with_and_without_gain_all_keep_their_response(tmp_path):
    family = causalfit.build_family(parts.written(tmp_path, parts.amplifier, gain=[0.8, 1.04, 2, 3]))
    assert make.rms(family.at(gain=1.5).evaluate(F) - parts.amplifier(F, 1.5)) < 0.02
    assert make.rms(family.at(gain=1.04).evaluate(F) - parts.amplifier(F, 1.04)) < 1e-3
    assert not family.provenance["passive"] and "proven only at the points" in causalfit.emit(family).replace(
        "\n*  ", ""
    )


def test_a_jump_fails_the_gate_and_the_next_point_goes_there(tmp_path):
    folder = parts.written(tmp_path, lambda f, x: parts.pad(f, 10 + x + 60 * (x > 4.5)), x=[1, 2, 3, 4, 5, 6])
    with pytest.raises(causalfit.GateError, match="left out, which is above --max-error") as refusal:
        causalfit.build_family(folder)
    assert 3 < refusal.value.result.wanted["x"] < 6
    assert "FORCED" in causalfit.emit(causalfit.build_family(folder, force=True).at(x=1.5))


def test_two_values_are_called_a_guess(tmp_path):
    with pytest.warns(UserWarning, match="only two values.*a guess"):
        family = causalfit.build_family(parts.written(tmp_path, parts.pad, r=[10, 20]))
    assert "Assumed: r has only two values" in causalfit.emit(family)


@pytest.mark.parametrize("values", [{"r": 9.99}, {"r": 30.01}, {"r": np.nan}, {"r": "20"}, {}, {"r": 20, "c": 1}])
def test_nothing_is_extrapolated(tmp_path, values):
    family = causalfit.build_family(parts.written(tmp_path, parts.pad, r=[10, 20, 30]))
    with pytest.raises(causalfit.InputError, match=r"r from 10 to 30|the parameters are r"):
        family.at(**values)


@pytest.mark.skipif(not (SHARED / "families").is_dir(), reason="needs ../shared/families")
def test_a_measured_phase_shifter_at_settings_left_out():
    files = sorted((SHARED / "families" / "phase_shifter").glob("*.s2p"))
    with warnings.catch_warnings(record=True) as said:
        warnings.simplefilter("always")
        family = causalfit.build_family(files[::2], pattern="narda_{setting}.s2p")
    for file in files[1::2]:
        data = causalfit.read(file)
        assert make.rms(family.at(setting=int(file.stem[-3:])).evaluate(data.f) - data.s) < 6e-3
    # The sweep spans one octave, so each point's DC is a guess: they all make the same, and all say so.
    assert any("DC is a guess" in str(one.message) for one in said)
    assert all("assumed" in model.provenance["dc"] for model in family.models)
    assert np.ptp([model.evaluate(0)[0].real for model in family.models], axis=0).max() < 0.05
