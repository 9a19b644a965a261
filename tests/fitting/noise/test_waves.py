"""A noise block, from the file to the noise figure that ngspice finds."""

from dataclasses import replace

import numpy as np
import pytest
from active_support import noise_factor, optimum_admittance, transistor, transistor_noise
from circuit_support import ngspice
from hypothesis import given, settings
from hypothesis import strategies as st
from support import SHARED, needs_shared

import causalfit
from causalfit.core.samples import NoiseParameters
from causalfit.fitting.noise.waves import fit_noise
from causalfit.io.reading import ReadOptions, read_samples

F = np.linspace(1e9, 12e9, 23)


def decibels(factor):
    return 10 * np.log10(factor)


def fitted_figure(fit, f, admittance, z0=50.0):
    source = (1 - z0 * admittance) / (1 + z0 * admittance)
    w = fit.term.evaluate(f)
    return decibels(1 + (abs(w[:, 0] + source[:, None] * w[:, 1]) ** 2).sum(axis=1) / (1 - abs(source) ** 2))


def simulated_figure(folder, netlist, f, admittances):
    """The output's noise over the part of it that the source resistor gives, one frequency and source at a time."""
    circuit = ["X1 a b dut", "I1 0 a dc 0 ac 1", "Rs a 0 50", "Cs a 0 0", "Ls a 0 1", "Rl b 0 50 noisy=0"]
    commands = []
    for hertz, y in zip(f, admittances, strict=True):
        omega = 2 * np.pi * hertz
        commands += [
            f"alter Rs {1 / y.real}",
            f"alter Cs {max(y.imag, 0) / omega}",
            f"alter Ls {1 / (omega * max(-y.imag, 1e-9))}",
            f"noise v(b) I1 lin 1 {hertz} {hertz}",
            "wrdata out inoise_spectrum",
        ]
    amperes = ngspice(folder, netlist, circuit, *commands)[:, -1]
    return decibels(amperes**2 / (4 * 1.380649e-23 * 300.15 * admittances.real))


def assert_figures_in_ngspice(folder, path, noise):
    netlist = causalfit.emit(causalfit.build_model(path).model, name="dut", thermal_noise=True)
    for sources in (np.full(len(noise.f), 0.02 + 0j), optimum_admittance(noise)):
        got = simulated_figure(folder, netlist, noise.f, sources)
        assert got == pytest.approx(decibels(noise_factor(noise, sources)), abs=0.1)


@settings(max_examples=6)
@given(st.floats(15e9, 100e9), st.floats(2, 15), st.sampled_from([25.0, 50.0]))
def test_the_figure_holds_between_the_files_frequencies_and_for_other_sources(transit, rg, z0):
    fit = fit_noise(transistor_noise(F, transit, rg), z0)
    between = transistor_noise((F[1:] + F[:-1]) / 2, transit, rg)
    assert fit.error_db < 0.05
    for sources in (optimum_admittance(between), np.full(len(between.f), 0.02 + 0j), 1.5 * optimum_admittance(between)):
        wanted = decibels(noise_factor(between, sources))
        assert fitted_figure(fit, between.f, sources, z0) == pytest.approx(wanted, abs=0.1)


@pytest.mark.parametrize("points", [1, 2, 4])
def test_a_few_frequencies_are_enough(points):
    noise = transistor_noise(np.linspace(2e9, 6e9, points))
    got = fitted_figure(fit_noise(noise, 50.0), noise.f, optimum_admittance(noise))
    assert got == pytest.approx(noise.minimum_figure_db, abs=0.1)


def test_flicker_noise_is_followed_over_five_decades():
    f = np.geomspace(1e5, 1e10, 41)
    noise = NoiseParameters(f, decibels(1.3 + 3e6 / f), 0 * f + 0.3, 0 * f, 20 * (1 + 3e6 / f), 50.0)
    got = fitted_figure(fit_noise(noise, 50.0), f, optimum_admittance(noise))
    assert got == pytest.approx(noise.minimum_figure_db, abs=0.1)


def test_parameters_that_no_two_port_can_have_give_a_stated_error():
    """Any real two-port has Fmin - 1 <= 4 Rn Gopt."""
    noise = transistor_noise(F)
    noise = replace(noise, minimum_figure_db=noise.minimum_figure_db + 2, resistance=noise.resistance / 20)
    fit = fit_noise(noise, 50.0)
    sources = (optimum_admittance(noise), np.full(len(F), 0.02 + 0j))
    errors = [abs(fitted_figure(fit, F, y) - decibels(noise_factor(noise, y))).max() for y in sources]
    assert fit.error_db == pytest.approx(max(errors)) and fit.error_db > 0.1


def written(path, noise, version, z0):
    """The transistor on `z0` ohms, which the optimum reflection and, in version 1, Rn are relative to."""
    unit, on_50 = np.eye(2), transistor(F)
    shift = (z0 - 50) / (z0 + 50)
    s = (on_50 - shift * unit) @ np.linalg.inv(unit - shift * on_50)
    network = np.c_[F, np.ascontiguousarray(s.swapaxes(1, 2)).reshape(-1, 4).view(float)]
    optimum = (1 - z0 * optimum_admittance(noise)) / (1 + z0 * optimum_admittance(noise))
    resistance = noise.resistance / (z0 if version == 1 else 1)
    block = np.c_[noise.f, noise.minimum_figure_db, abs(optimum), np.angle(optimum, deg=True), resistance]
    network, block = ("\n".join(" ".join(f"{x:.9g}" for x in row) for row in table) for table in (network, block))
    lines = [f"# Hz S RI R {z0}", network, block]
    if version == 2:
        lines = ["[Version] 2.0", lines[0], "[Number of Ports] 2", "[Two-Port Data Order] 21_12"]
        lines += [f"[Number of Frequencies] {len(F)}", f"[Number of Noise Frequencies] {len(noise.f)}"]
        lines += ["[Network Data]", network, "[Noise Data]", block, "[End]"]
    path.write_text("\n".join(lines) + "\n")
    return path


@pytest.mark.parametrize("z0", [50, 75])
@pytest.mark.parametrize("version", [1, 2])
def test_ngspice_finds_the_files_noise_figure(tmp_path, version, z0):
    noise = transistor_noise(F[::2])
    assert_figures_in_ngspice(tmp_path, written(tmp_path / "fet.s2p", noise, version, z0), noise)


def test_without_the_option_the_netlist_is_silent_and_says_so(tmp_path):
    model = causalfit.build_model(written(tmp_path / "fet.s2p", transistor_noise(F), 1, 50)).model
    netlist = causalfit.emit(model, name="dut")
    assert "noise block is not used" in netlist
    assert simulated_figure(tmp_path, netlist, F[:2], np.full(2, 0.02 + 0j)) == pytest.approx(0, abs=1e-3)


@needs_shared
@pytest.mark.parametrize("name", ["transistor_sige", "transistor_phemt"])
def test_ngspice_finds_the_noise_figure_of_public_transistors(tmp_path, name):
    path = SHARED / "field" / f"{name}.s2p"
    rows = [line.partition("!")[0].split() for line in path.read_text(errors="replace").splitlines()]
    _, figure, magnitude, angle, rn = np.array([row for row in rows if len(row) == 5 and row[0] != "#"], float).T
    noise = read_samples(path, ReadOptions()).noise
    as_written = {"minimum_figure_db": figure, "magnitude": magnitude, "angle": angle, "resistance": 50 * rn}
    assert_figures_in_ngspice(tmp_path, path, replace(noise, **as_written))
