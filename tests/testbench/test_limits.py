"""Limits follow the tolerance and the data. No model can widen its own, and no sound one is failed."""

from dataclasses import replace

import numpy as np
import pytest
from circuit_support import GHZ, ideal_line, random_model
from hypothesis import given, settings
from hypothesis import strategies as st

import causalfit
from causalfit.core.model import Model
from causalfit.testbench.bench import load_benches
from causalfit.testbench.runner import quick_benches, run_benches

F = np.linspace(0, 10e9, 401)
TRUE = random_model(0)
DATA = TRUE.sample(F)


def run(samples, model, *names, **options):
    return run_benches(samples, model, load_benches(names), **options)


def noise(seed, shape, size):
    return size * np.random.default_rng(seed).normal(size=(*shape, 2)) @ [1, 1j] / 2**0.5


def with_pole(model, pole, height):
    """One more resonance or slow tail in every entry."""
    residue = np.full((1, 2, 2), -pole.real * height)
    return replace(model, poles=np.r_[model.poles, pole], residues=np.concatenate([model.residues, residue]))


BAD = {
    "scaled": replace(TRUE, residues=0.93 * TRUE.residues, constant=0.93 * TRUE.constant),
    "detuned": replace(TRUE, poles=1.03 * TRUE.poles),
    "pole-missing": replace(TRUE, poles=TRUE.poles[:-1], residues=TRUE.residues[:-1]),
    "ports-swapped": replace(TRUE, residues=TRUE.residues[:, ::-1, ::-1], constant=TRUE.constant[::-1, ::-1]),
    "invented-resonance": with_pole(TRUE, GHZ * (1j - 0.1), 0.3),
    "slow-tail": with_pole(TRUE, -0.1 * GHZ + 0j, 0.2),
}


@pytest.mark.parametrize("kind", BAD)
def test_a_bad_model_fails_however_well_it_knows_its_error(kind):
    errors = abs(BAD[kind].evaluate(F) - DATA.s)
    honest = replace(BAD[kind], provenance={"error": errors.max(), "peak_error": errors.max()})
    results = run(DATA, honest, "step", "prbs", "sweep")
    assert [result.status for result in results] == ["failed"] * 3
    for result, silent in zip(results, run(DATA, BAD[kind], "step", "prbs", "sweep"), strict=True):
        assert result.comparisons == silent.comparisons


@pytest.mark.parametrize("order", [4, 8, 12])
def test_a_line_with_too_few_poles_fails(order):
    line = ideal_line(0.7e-9).sample(F)
    line = line.with_s(0.9 * line.s)
    model = causalfit.build_model(line.to_network(), order=order, force=True).model
    assert [result.status for result in quick_benches(line, model)] == ["failed"] * 3


def test_a_tail_below_the_first_frequency_never_passes():
    (result,) = run(TRUE.sample(np.linspace(250e6, 10e9, 391)), with_pole(TRUE, -0.004 * GHZ + 0j, 1.0), "prbs")
    assert result.status != "passed"


def test_the_tolerance_that_was_asked_for_sets_the_limit():
    def word(asked, **options):
        model = replace(BAD["scaled"], provenance={"options": {"tolerance": asked}})
        return run(DATA, model, "step", **options)[0].word

    assert [word(asked) for asked in (1e-3, 8e-3, 0.1, "wide")] == ["failed", "passed", "undecided", "failed"]
    assert word(0.1, tolerance=1e-3) == "failed"


def test_a_comparison_that_must_allow_too_much_is_undecided_and_says_why():
    noisy = DATA.with_s(DATA.s + noise(0, DATA.s.shape, 0.05))
    for result in run(noisy, TRUE, "step", "sweep"):
        assert (result.word, result.to_dict()["status"], result.to_dict()["undecided"]) == (
            "undecided",
            "skipped",
            True,
        )
        assert result.comparisons[0].figures[0].limit > 0.05
        assert "undecided: it must allow over 5%, and the largest part is the data's noise" in result.reason
    nothing = Model(TRUE.poles, 0 * TRUE.residues, np.eye(2), 50)
    assert run(noisy, nothing, "step")[0].status == "failed"


@settings(max_examples=15)
@given(
    st.integers(0, 999),
    st.sampled_from([12, 40, 400]),
    st.sampled_from([0, 0.002, 0.028, 0.5]),
    st.sampled_from([0, 0.004, 0.03]),
    st.booleans(),
)
def test_the_true_part_never_fails_on_noisy_or_coarse_data(seed, points, start, size, glitch):
    model = random_model(seed, delays=(0.3e-9,) * (seed % 2))
    clean = model.sample(np.linspace(start, 1, points) * 10e9)
    flaws = noise(seed, clean.s.shape, size)
    flaws[0] += 0.2 * (glitch and start > 0)
    results = quick_benches(clean.with_s(clean.s + flaws), model)
    assert all(result.status != "failed" for result in results), results


@pytest.mark.parametrize(
    "fault",
    [
        lambda s: 1.13 * s,
        lambda s: s + 0.01 * np.exp(2j * np.pi * F * 1e-9)[:, None, None],
        lambda s: s * np.where(F > 6e9, 0.97, 1)[:, None, None],
        lambda s: s + noise(1, s.shape, 0.01),
        lambda s: np.round(s, 2),
    ],
    ids=["not-passive", "precursor", "stitched", "noisy", "two-digits"],
)
def test_default_models_of_faulty_data_do_not_fail(fault):
    faulty = DATA.with_s(fault(DATA.s))
    results = run(faulty, causalfit.build_model(faulty.to_network()).model, "step", "burst", "prbs", "sweep")
    assert all(result.status != "failed" for result in results), results


def test_faint_ripple_need_not_be_followed():
    echoes = 8e-4 * np.exp(-2j * np.pi * F[:, None] * np.linspace(3e-9, 15e-9, 6)).sum(axis=1)
    results = run(DATA.with_s(DATA.s + echoes[:, None, None]), TRUE, "step", "burst", "prbs", "sweep")
    assert [result.word for result in results] == ["passed"] * 4
