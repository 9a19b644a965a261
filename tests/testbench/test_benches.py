"""The shipped benches pass a right model and fail a wrong one."""

import re
from dataclasses import replace

import numpy as np
import pytest
from circuit_support import GHZ, constant_model, ideal_line, random_model, series_capacitor, shunt_capacitor
from support import CORPUS, needs_shared, program

import causalfit
from causalfit.core.model import Model
from causalfit.io.reading import read_samples
from causalfit.netlist import render
from causalfit.testbench.bench import load_benches
from causalfit.testbench.runner import run_benches
from causalfit.testbench.simulation.netlists import Netlist
from causalfit.testbench.simulation.selection import simulations

F = np.linspace(0, 10e9, 501)
MODEL = random_model(0, ports=4)
EDGE_BENCHES = {"step", "tdr", "pulse", "prbs", "diode"}


def run(samples, model, *names, runs=()):
    return {result.name: result for result in run_benches(samples, model, load_benches(names), runs)}


def having(status, results):
    return {name for name, result in results.items() if result.status == status}


def test_a_right_model_passes_all_that_suit_it():
    results = run(MODEL.sample(F), MODEL)
    assert having("passed", results) == set(results) - {"load-step", "bias-tee"}
    assert "power rail" in results["load-step"].reason
    figures = results["step"].to_dict()["comparisons"][0]["figures"]
    assert figures["peak"]["value"] < figures["peak"]["limit"] < 0.015


@pytest.mark.parametrize(
    "model",
    [
        constant_model([[0, 1], [1, 0]]),
        constant_model([[-1]]),
        constant_model([[1]]),
        constant_model(np.zeros((3, 3))),
        series_capacitor(1e-12),
        shunt_capacitor(1e-4, z0=0.1),
        ideal_line(2e-9),
    ],
    ids=["through", "short", "open", "nothing", "dc-block", "rail", "line"],
)
def test_ideal_devices_raise_no_alarm(model):
    results = run(model.sample(F), replace(model, provenance={"options": {"tolerance": 1e-5}}))
    assert not having("failed", results), results
    assert {"sweep", "long-run"} <= having("passed", results)
    # Across a short the swing is so small that the tolerance alone is over 5% of it.
    assert results["step"].word == ("undecided" if model.evaluate(5e9)[0, 0, 0].real < -0.99 else "passed")


def test_band_pass_data_gets_bursts_and_no_edges():
    results = run(MODEL.sample(np.linspace(4e9, 6e9, 101)), MODEL)
    assert having("skipped", results) - {"bias"} == EDGE_BENCHES | {"load-step", "bias-tee"}
    assert "starts at 4 GHz" in results["step"].reason
    assert not having("failed", results)


@pytest.mark.parametrize("facts", [{"error": 1e-3}, {}, {"error": 1e9, "peak_error": 1e9}])
def test_another_device_fails_whatever_it_says_of_itself(facts):
    results = run(MODEL.sample(F), replace(random_model(7, ports=4), provenance=facts))
    assert having("failed", results) >= EDGE_BENCHES | {"sweep", "burst", "mismatch", "reactive"}


def test_a_difference_at_a_port_that_no_transient_drives_fails():
    constant = MODEL.constant + np.diag([0, 0, 0, 0.01])
    assert "sweep" in having("failed", run(MODEL.sample(F), replace(MODEL, constant=constant), "sweep"))


def test_a_late_arrival_is_measured():
    result = run(ideal_line(1e-9).sample(F), ideal_line(1.04e-9), "step")["step"]
    arrival = result.comparisons[0].figures[-1]
    assert (arrival.name, arrival.within) == ("arrival", False)
    assert arrival.value == pytest.approx(40e-12, rel=0.01)


@pytest.mark.parametrize("gigahertz", [5, 40])
@pytest.mark.parametrize("gain", [1.01, 1.3])
def test_the_long_run_exposes_gain_within_or_beyond_the_band(gigahertz, gain):
    pole = GHZ * gigahertz * (1j - 0.05)
    model = Model(np.array([pole]), -pole.real * np.full((1, 2, 2), 0.5), np.zeros((2, 2)), 50)
    peak = np.linalg.norm(model.evaluate(np.linspace(0.9e9, 1.1e9, 999) * gigahertz), 2, axis=(1, 2)).max()
    model = replace(model, residues=model.residues * gain / peak)
    result = run(model.sample(F), model, "long-run")["long-run"]
    energy, sigma = result.comparisons[0].figures
    assert result.status == "failed"
    assert energy.value > 1 or gain < 1.1  # A slight gain stays stored in the ringing.
    assert sigma.value == pytest.approx(gain, rel=1e-4)
    early, late = np.array_split(abs(result.waveforms["model"]), 2)
    assert late.max() > early.max()


def test_any_one_flipped_sign_fails():
    program("ngspice")
    model = random_model(3, pairs=1)
    lines = render(model).splitlines()
    for index in (index for index, line in enumerate(lines) if re.match("[GC]", line)):
        start, value = lines[index].rsplit(" ", 1)
        text = "\n".join([*lines[:index], f"{start} {-float(value)}", *lines[index + 1 :]])
        runs = simulations(model, [Netlist.parse(text, "spice", 2)], ["ngspice"])
        assert run(model.sample(F), model, "sweep", runs=runs)["sweep"].status == "failed", lines[index]


def test_a_slightly_wrong_netlist_fails_a_transient():
    program("ngspice")
    model = random_model(3)
    wrong = Netlist.parse(render(replace(model, residues=1.02 * model.residues)), "spice", 2)
    result = run(model.sample(F), model, "burst", runs=simulations(model, [wrong], ["ngspice"]))["burst"]
    assert [comparison.status for comparison in result.comparisons] == ["passed", "failed"]


@pytest.mark.parametrize("simulator", ["ngspice", "gnucap"])
def test_an_unstable_netlist_ends_soon_and_never_passes(simulator):
    program(simulator)
    model = shunt_capacitor(1e-12)
    unstable = Netlist.parse(re.sub(r"(Ccf_x1 cf_x1 0) ", r"\1 -", render(model)), "spice", 1)
    runs = simulations(model, [unstable], [simulator], timeout=60)
    for result in run(model.sample(F), model, "step", "long-run", runs=runs).values():
        assert result.status in ("failed", "error")
        assert "stopped after" not in result.reason


@pytest.mark.parametrize("simulator", ["ngspice", "gnucap", "vacask"])
def test_every_kind_of_load_in_a_simulator(simulator):
    program(simulator)
    model = random_model(4, pairs=1, z0=0.5)
    names = "tdr", "reactive", "diode", "load-step", "burst", "long-run"
    for result in run(model.sample(F), model, *names, runs=simulations(model, names=[simulator])).values():
        assert result.status == result.comparisons[-1].status == "passed", result
        assert result.name == "long-run" or result.comparisons[-1].figures[0].value < 1e-3


def test_the_eye_of_a_line_and_of_an_inverting_attenuator():
    for model, height in ((ideal_line(1e-9), 0.5), (constant_model([[0, -0.2], [-0.2, 0]]), 0.1)):
        result = run(model.sample(F), model, "prbs")["prbs"]
        for eye in result.eyes.values():
            assert 0.85 * height < eye.height <= height
            assert eye.width == pytest.approx(eye.bit_time, rel=0.05)


def test_data_is_cut_to_the_models_band_and_put_on_its_references():
    model = replace(shunt_capacitor(1e-12, z0=75), provenance={"band": [0, 5e9]})
    data = shunt_capacitor(1e-12).sample(F)
    spoiled = data.with_s(data.s * (F <= 5e9)[:, None, None])
    assert having("passed", run(spoiled, model, "sweep", "step")) == {"sweep", "step"}


@needs_shared
@pytest.mark.parametrize("name", ["ring_slot.s2p", "inductor.s2p", "pdn_1v8.s3p", "amplifier_190ghz.s2p"])
def test_real_files(name):
    results = run(read_samples(CORPUS / name), causalfit.build_model(CORPUS / name).model)
    assert not having("failed", results), results
    assert "burst" in having("passed", results)


@pytest.mark.parametrize("simulator", ["ngspice", "gnucap", "vacask"])
@pytest.mark.parametrize("source", ["capacitor", pytest.param("mim_cap.s2p", marks=needs_shared)])
def test_simulators_add_no_loss_to_a_nearly_lossless_resonance(source, simulator):
    program(simulator)
    if source == "capacitor":
        model = series_capacitor(1e-13)
        samples = model.sample(F)
    else:
        samples, model = read_samples(CORPUS / source), causalfit.build_model(CORPUS / source).model
    result = run(samples, model, "long-run", runs=simulations(model, [], [simulator]))["long-run"]
    assert [item.status for item in result.comparisons if item.against == simulator] == ["passed"]


def test_the_long_run_finds_a_faint_gain_between_any_frequencies_chosen_in_advance():
    # An all-pass with one residue a little off: its gain passes 1 by about 1e-7.
    pole = GHZ * (3j - 1e-3)
    residue = 2 * pole.real * (1 - 1j * pole.real / pole.imag)
    model = Model(np.array([pole]), np.array([[[residue * (1 + 5e-8)]]]), np.eye(1), 50)
    gain = run(model.sample(F), model, "long-run")["long-run"].comparisons[0].figures[1]
    assert (gain.within, gain.value) == (False, pytest.approx(1 + 1e-7, abs=5e-8))
    assert str(gain) == "gain 1.0000001 (OVER 1)"
