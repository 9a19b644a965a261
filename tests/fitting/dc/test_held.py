"""The finished model meets its DC circuit, gets there smoothly, and says so."""

import json

import dc_parts as parts
import fitting_support as make
import numpy as np
import pytest
from cli_support import causalfit
from dc_parts import LINEAR, LOGARITHMIC, leakage
from fitting_support import dense_sigma, fitted

from causalfit import GateError, build_model
from causalfit.core.samples import Samples
from causalfit.io.touchstone.writer import format_touchstone


def at_dc(result):
    return result.model.evaluate(0.0)[0].real


def test_dc_survives_passivity_enforcement():
    result = fitted(LINEAR, 1.01 * make.noisy(make.coupled_lines(LINEAR, 0.3e-9, 58, 45), 1e-3))
    assert result.passed and result.fit.enforcement_rounds > 0
    assert leakage(at_dc(result), [0, 1], [2, 3]) < 1e-10
    assert dense_sigma(result.model, LINEAR[-1]) <= 1 + 1e-9


def test_dc_survives_delay_extraction():
    result = fitted(LINEAR, make.trace(LINEAR, 4e-9, 51), delay=True)
    assert result.passed and result.model.delayed
    assert abs(at_dc(result) - result.dc.matrix).max() < 2e-9
    assert leakage(at_dc(result), [0, 1]) < 1e-10


def test_dc_survives_low_rank_residues():
    f = np.linspace(2e7, 4e9, 200)
    result = fitted(f, make.resonator_array(f, 16))
    assert min(np.linalg.matrix_rank(residue, 1e-9 * abs(residue).max()) for residue in result.model.residues) < 16
    assert abs(at_dc(result) - result.dc.matrix).max() < 2e-9
    assert abs(at_dc(result) - 0.2 * np.eye(16)).max() < 1e-3


@pytest.mark.parametrize(
    ("f", "part"),
    [
        (LINEAR, lambda f: parts.ac_coupled_pair(f, 1e-8)),
        (LINEAR, lambda f: make.trace(f, 1e-9)),
        (LOGARITHMIC, lambda f: parts.in_series(parts.capacitor(f, 1e-6))),
        (LOGARITHMIC, lambda f: parts.transformer(f, [[1, 0], [0, 1]], 1e-4)),
        (np.linspace(90e6, 1e9, 183), lambda f: parts.cable(f, 10e-9, 75)),
    ],
    ids=["ac-coupled", "trace", "capacitor", "transformer", "cable"],
)
def test_below_the_sweep_the_model_follows_the_true_part(f, part):
    """A slow tail or ringing in a step response would be a bump here."""
    result = fitted(f, make.noisy(part(f), 1e-5))
    below = f[0] * np.r_[np.geomspace(1e-7, 0.1, 60), np.linspace(0.1, 1, 60)]
    assert result.passed and result.error < 1e-3
    assert abs(result.model.evaluate(below) - part(below)).max() < 0.03


@pytest.mark.parametrize("metres", [0.03, 0.12])
def test_an_assumption_does_not_spoil_the_band(metres):
    f = np.linspace(8.2e9, 12.4e9, 201)
    result = fitted(f, make.noisy(parts.waveguide(f, metres), 1e-4))
    assert result.passed and result.error < 1e-3
    assert leakage(at_dc(result), [0], [1]) < 1e-10


@pytest.mark.parametrize("stated", ["none", "1-0", "1-0,2-0", "1-2-0", "1-2:1k"])
def test_paths_that_the_data_contradicts_are_met_at_no_cost_in_the_band(stated):
    network = make.network(LINEAR, make.trace(LINEAR))
    result = build_model(network, dc_paths=stated)
    assert any("contradicts" in warning for warning in result.warnings)
    assert result.error < 1e-3 and abs(at_dc(result) - result.dc.matrix).max() < 1e-8


def test_the_other_engine_meets_them_too():
    result = fitted(LINEAR, make.trace(LINEAR), dc_paths="none", engine="skrf")
    assert result.passed and result.error < 1e-3 and leakage(at_dc(result), [0], [1]) < 1e-10


@pytest.mark.parametrize("f", [np.geomspace(1e6, 1e9, 151), np.linspace(1e6, 1e9, 500)], ids=["logarithmic", "even"])
@pytest.mark.parametrize("how", ["assumed", "stated", "sample"])
def test_a_rail_above_its_bulk_resonance_carries_its_load_and_keeps_its_milliohms(f, how):
    z = parts.rail(f, 300e-6)
    s, at = make.from_impedance(z, 50), f
    if how == "sample":
        at, s = np.r_[0, f], np.r_[parts.in_series(np.array([0.01 + 0j])), s]
    result = fitted(at, s, dc_paths="1-2" if how == "stated" else None)
    assert result.passed and result.dc.origin == how and not result.dc.contradictions
    assert leakage(at_dc(result), [0, 1]) < 1e-10
    assert 100 / at_dc(result)[1, 0] - 100 == pytest.approx(0.01, rel=0.05)
    got = result.model.evaluate(f)
    assert abs(50 * np.linalg.solve(np.eye(2) - got, np.eye(2) + got) / z - 1)[:, [0, 1], [0, 1]].max() < 0.03


@pytest.mark.parametrize("seed", range(4))
def test_a_lone_first_sample_with_drift_makes_no_swing_and_no_new_resistance(seed):
    f = np.linspace(1e4, 8e9, 201)
    ripple = 0.01 * np.exp(-make.laplace(f)[:, None] * [1e-9, 2.5e-9]).sum(axis=1) * (f / f[-1])
    s = make.noisy(ripple[:, None, None], 4e-4, seed)
    s[0] += 0.05 * np.exp(1j * (1 + 1.5 * seed))
    result = fitted(f, s)
    assert result.passed and abs(result.model.evaluate(np.geomspace(1, f[1], 200))).max() < 0.1


def test_no_bench_blames_a_model_for_where_it_changes_over_between_a_dc_sample_and_the_sweep(tmp_path):
    f = np.geomspace(1e6, 1e9, 301)
    s = np.r_[parts.in_series(np.array([0.01 + 0j])), make.from_impedance(parts.rail(f, 4e-4), 50)]
    (file := tmp_path / "rail.s2p").write_text(format_touchstone(Samples(np.r_[0, f], s, 50.0)))
    run = causalfit("model", file, "-o", tmp_path, "--no-html")
    assert run.status == 0 and "warning" not in run.err


def test_an_assumed_circuit_fails_only_the_gate_that_asks():
    f = np.linspace(8.2e9, 12.4e9, 101)
    guide = make.network(f, parts.waveguide(f, 0.05))
    assert build_model(guide).dc.origin == "assumed"
    for paths in (None, "fit"):
        with pytest.raises(GateError, match="--require-dc"):
            build_model(guide, require_dc=True, dc_paths=paths)
    assert build_model(guide, require_dc=True, dc_paths="none").passed
    assert build_model(make.network(LINEAR, make.trace(LINEAR)), require_dc=True).passed


def test_every_output_says_what_the_model_does_at_dc(tmp_path):
    file = tmp_path / "part.s2p"
    file.write_text(
        format_touchstone(Samples(LOGARITHMIC, parts.in_series(parts.choke(LOGARITHMIC, 1e-7, 0.42)), 50.0))
    )
    run = causalfit("model", file, "-o", tmp_path)
    words = "1-2 wired (0.42 ohm), nothing to ground; inferred"
    assert run.status == 0 and words in run.out
    assert f"DC: {words}" in (tmp_path / "part.sp").read_text() and words in (tmp_path / "part.html").read_text()
    record = json.loads((tmp_path / "part.report.json").read_text())
    assert (record["dc"]["origin"], record["dc"]["nets"][0]["ports"]) == ("inferred", [1, 2])
    assert record["accuracy"]["dc_resistance"] == pytest.approx([0.42, 0.42], rel=0.01)
    warned = causalfit("model", file, "-o", tmp_path / "warned", "--dc-paths", "none")
    assert warned.status == 0 and "contradicts --dc-paths none" in warned.out + warned.err
    refused = causalfit("model", file, "-o", tmp_path / "refused", "--dc-paths", "none", "--strict")
    assert refused.status == 1 and "contradicts --dc-paths none" in refused.err
    assert not (tmp_path / "refused" / "part.sp").exists()
    assert causalfit("model", file, "-o", tmp_path / "true", "--dc-paths", "1-2", "--strict").status == 0
