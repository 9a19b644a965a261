"""Files that bend the specification as common programs do."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from touchstone_forms import data_lines, network, version_one

from causalfit.core.samples import Samples
from causalfit.io.touchstone.writer import format_touchstone

F, S = network(2)


def test_a_bare_r_leaves_the_references_to_the_comments(read, refusal):
    text = "# GHz S RI R\n" + "".join(f"{row}\n! Port Impedance 25 0 75 0\n" for row in data_lines(F, S))
    samples = read(text).to_samples()
    assert (samples.z0.tolist(), samples.notes) == ([25, 75], ())
    assert_allclose(samples.s, S)
    assert "no resistance after R" in refusal(version_one(F, S, "# GHz S RI R")).cause


@pytest.mark.parametrize("order", [slice(None), np.r_[6:12, 0:6], slice(0, -1)], ids=["rising", "fft", "unpaired edge"])
def test_a_mirrored_negative_half_is_dropped(read, order):
    f, s = np.r_[-F[::-1], F][order], np.r_[S[::-1].conj(), S][order]
    data = read(version_one(f, s))
    assert_allclose(data.s, S[: len(data.f)])
    assert len(data.f) == np.sum(f > 0)
    assert "mirror" in data.notes[0]


def test_a_negative_half_that_no_real_network_has_is_refused(refusal):
    assert "carrier" in refusal(version_one(np.r_[-F[::-1], F], np.r_[S, S])).cause
    assert "carrier" in refusal(version_one(F - 1.6e9, S)).cause


@pytest.mark.parametrize("version", [1, 2])
def test_written_files_are_ascii_and_keep_their_port_names(read, version):
    names = ("Eingang ä 50 Ω", "出力 &#181;")
    text = format_touchstone(Samples(F, S, 50.0, names), version=version, comments=["5 µm at 25 °C, café, 測定"])
    assert text.isascii()
    assert "5 um at 25 degC, cafe" in text
    assert read(text).port_names == names
