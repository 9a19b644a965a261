import causal_cases as cases
import numpy as np
import pytest
from cli_support import causalfit
from numpy.testing import assert_allclose
from touchstone_forms import scattering

from causalfit import emit
from causalfit.causality import check
from causalfit.core.ports import select_ports
from causalfit.core.samples import Samples
from causalfit.io.touchstone.writer import write_touchstone
from causalfit.pipeline import run as run_pipeline
from causalfit.quality.completeness import complete

F = np.linspace(1e7, 1e10, 201)
P = cases.laplace(F)
TEE = cases.tee(F)
DELAY, ROLL_OFF = np.exp(-P * 1e-10), 1 / (1 + P / 3e10)
PADDINGS = {"zero": 0, "0 dB": 1, "-200 dB": 1e-10, "-99 dB with an angle": 1.1e-5 * DELAY, "-60 dB": 1e-3}


def matrix(*rows):
    return Samples(F, np.array([[entry + 0 * P for entry in row] for row in rows]).transpose(2, 0, 1), 50.0)


def padded(samples, columns, padding=0):
    s = samples.s.copy()
    s[:, :, columns] = np.reshape(padding, (-1, 1, 1))
    return samples.with_s(s)


def coupled_pair():
    """Ports 1 and 2 are one line, and 3 and 4 the other."""
    even, odd = cases.trace(F, 0.03, 60).s, cases.trace(F, 0.029, 42).s
    return Samples(F, np.block([[even + odd, even - odd], [even - odd, even + odd]]) / 2, 50.0)


@pytest.mark.parametrize("padding", PADDINGS.values(), ids=PADDINGS)
@pytest.mark.parametrize("noise", [0, 1e-3])
@pytest.mark.parametrize(
    ("whole", "columns"), [(TEE, [1]), (TEE, [0]), (coupled_pair(), [1, 3]), (coupled_pair(), [0, 3])]
)
def test_undriven_columns_fail_by_name_and_symmetry_restores_them(whole, columns, noise, padding):
    samples = padded(cases.with_noise(whole, noise), columns, padding)
    found = complete(samples)
    assert found.unmeasured == tuple(f"S{row + 1}{column + 1}" for column in columns for row in range(whole.ports))
    assert all(name in found.failures[0] for name in found.unmeasured)
    filled = complete(samples, "symmetric")
    assert filled.failures == ()
    assert_allclose(filled.samples.s, whole.s, atol=1e-12 + 5 * noise)
    assert not complete(samples, "zero").failures
    assert not complete(samples, "zero").samples.s[:, :, columns].any()


NOISY = cases.with_noise(TEE, 1e-4).s
S11, S21 = NOISY[:, 0, 0], NOISY[:, 1, 0]
UNMEASURED = {
    "reflection alone": (matrix([S11, 0], [0, 0]), "S21 S12 S22"),
    "transmission alone": (matrix([0, 0], [S21, 0]), "S11 S12 S22"),
    "transmission alone in dB": (matrix([1, 1], [S21, 1]), "S11 S12 S22"),
    "copied transmission": (matrix([S11, S21], [S21, 0]), "S22"),
    "one triangle": (matrix([S11, 0], [S21, S11]), "S12"),
    "transposed": (matrix([TEE.s[:, 0, 0], TEE.s[:, 1, 0]], [0, 0]), "S21 S22"),
    "a resistor one way": (matrix([1 / 3, 0], [2 / 3, 0]), "S12 S22"),
    "zeros in Z": (Samples(F, scattering(matrix([50 + P * 1e-9, 0], [20 + 0 * P, 0]).s, 50.0), 50.0), "S12 S22"),
}


@pytest.mark.parametrize(("samples", "names"), UNMEASURED.values(), ids=UNMEASURED)
def test_other_patterns_of_padding_fail(samples, names):
    found = complete(samples)
    assert (found.unmeasured, len(found.failures)) == (tuple(names.split()), 1)


IDEAL = {
    "gain block": matrix([0, 0], [10, 0]),
    "delayed gain block": matrix([0, 0], [10 * DELAY, 0]),
    "isolator": matrix([0, 0], [1, 0]),
    "lossy isolator": matrix([0, 0], [0.9 * DELAY, 0]),
    "mismatched isolator": matrix([0.1 * ROLL_OFF, 0], [0.9 * DELAY, 0.1 * ROLL_OFF]),
    "circulator": matrix([0, 0, DELAY], [DELAY, 0, 0], [0, DELAY, 0]),
    "through": matrix([0, 1], [1, 0]),
    "matched line": matrix([0, DELAY], [DELAY, 0]),
    "splitter": matrix([0, 0.7 * DELAY, 0.7 * DELAY], [0.7 * DELAY, 0, 0], [0.7 * DELAY, 0, 0]),
    "open and short": matrix([1, 0], [0, -1]),
    "a port that is not connected": matrix([ROLL_OFF, 0], [0, 1]),
    "buffer": matrix([1, 0], [2, -1]),
    "loads": matrix([0, 0], [0, 0]),
    "measured": cases.with_noise(coupled_pair(), 1e-3),
}


@pytest.mark.parametrize("samples", IDEAL.values(), ids=IDEAL)
def test_ideal_and_fully_measured_parts_pass_as_they_are(samples):
    found = complete(samples)
    assert (found.failures, found.warnings) == ((), ())
    assert found.samples is samples


@pytest.mark.parametrize("padding", [0, 1])
def test_an_amplifier_measured_one_way_passes_with_a_warning(padding):
    found = complete(matrix([S11, padding], [8 * S21, padding]))
    assert not found.failures
    assert "S12 and S22" in found.warnings[0]
    assert not found.samples.s[:, :, 1].any()


def test_a_clean_transmission_alone_may_be_an_ideal_part_and_is_only_a_warning():
    found = complete(matrix([0, 0], [ROLL_OFF, 0]))
    assert (found.failures, len(found.warnings)) == ((), 1)


def test_symmetry_is_refused_where_the_data_denies_it_or_is_too_little():
    step = Samples(F, scattering(matrix([P * 3e-9 + 1e12 / P, 1e12 / P], [1e12 / P, 1e12 / P]).s, 50.0), 50.0)
    assert "not alike" in complete(padded(step, [1]), "symmetric").failures[0]
    assert "does not give S33" in complete(padded(coupled_pair(), [1, 2, 3]), "symmetric").failures[0]


def test_the_measured_ports_alone_are_complete():
    assert not complete(select_ports(padded(coupled_pair(), [1, 3]), "1,3")).failures


def test_magnitude_only_data_is_named_and_a_flat_pad_is_not():
    scalar = TEE.with_s(abs(TEE.s))
    assert "magnitude-only" in complete(scalar).failures[0]
    assert check(scalar).causes == ["magnitude-only"]
    assert not complete(matrix([0.01, 0.31 + F / 1e12], [0.31 + F / 1e12, 0.01])).failures


@pytest.mark.parametrize("f", [[0.0], [1e9], [1e6, 2e10]])
def test_a_resistive_part_needs_only_one_frequency(tmp_path, f):
    pad = np.tile([[0.1, 0.5], [0.5, 0.2]], (len(f), 1, 1))
    spread = complete(Samples(f, pad, 50.0)).samples
    assert check(spread).verdict == "causal"
    assert_allclose(spread.s[[0, -1]], pad[[0, 0]])
    assert "taken to be the same" in spread.notes[0]
    write_touchstone(Samples(f, 1j * pad, 50.0), tmp_path / "shifter.s2p")
    run = causalfit("check", tmp_path / "shifter.s2p")
    assert (run.status, "needs a sweep" in run.out + run.err) == (2, True)


def test_a_repair_does_not_disguise_padding(tmp_path):
    write_touchstone(padded(cases.with_bump(TEE), [1], 1), tmp_path / "in.s2p")
    run = causalfit("enforce", tmp_path / "in.s2p", "-o", tmp_path / "out.s2p")
    assert (run.status, "S12 and S22" in run.err, (tmp_path / "out.s2p").exists()) == (1, True, False)
    assert causalfit("enforce", tmp_path / "in.s2p", "-o", tmp_path / "out.s2p", "--complete", "zero").status == 0


def test_a_column_of_round_off_is_as_undriven_as_one_of_zeros():
    residue = 1e-12 * np.random.default_rng(0).normal(size=len(F))
    assert complete(padded(TEE, [1], residue)).unmeasured == ("S12", "S22")


def test_symmetry_is_advised_only_where_it_would_work():
    assert "--complete symmetric" in complete(padded(TEE, [1])).failures[0]
    assert "--complete symmetric" not in complete(padded(coupled_pair(), [1, 2, 3])).failures[0]


def test_a_nearly_flat_magnitude_without_phase_passes_with_a_warning():
    loss = 0.3 * (1 - F / 1e11)
    result = complete(matrix([0.02, loss], [loss, 0.02]))
    assert not result.failures
    assert [warning.partition(" nearly")[0] for warning in result.warnings] == [
        "likely magnitude-only data: S21 and S12 are"
    ]


def test_the_netlist_says_that_one_frequency_was_spread_over_a_band():
    result = run_pipeline(Samples([1e9], [[[0, 0.5], [0.5, 0]]], 50.0))
    assert "Assumed: the part is real and constant" in emit(result.model)
