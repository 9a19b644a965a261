"""The headings of the table that `z0` takes are understood whole, or refused."""

import numpy as np
import pytest

from causalfit.errors import InputError
from causalfit.io.exports.phase_table import read_phase_table
from causalfit.io.read_options import ReadOptions


def read(tmp_path, headings):
    (tmp_path / "z0.csv").write_text(f"# a line\n{headings}\n1,30,2\n2,45,3\n")
    return read_phase_table(tmp_path / "z0.csv", ReadOptions())


@pytest.mark.parametrize(
    ("headings", "sign", "ohms"),
    [
        ("f (GHz),phase_deg,magnitude_ohms", 1, 1),
        ("f (GHz),neg. Phase (deg),magnitude (kohm)", -1, 1e3),
        ("f (GHz),-arg(Z0) (deg),|Z0| (milliohm)", -1, 1e-3),
    ],
)
def test_signs_and_prefixes_reach_the_numbers(tmp_path, headings, sign, ohms):
    table = read(tmp_path, headings)
    assert table.f == pytest.approx([1e9, 2e9])
    assert table.phase == pytest.approx(sign * np.radians([30, 45]))
    assert table.magnitude == pytest.approx([2 * ohms, 3 * ohms])


@pytest.mark.parametrize(
    ("headings", "word"),
    [
        ("f,theta (gon),magnitude", "gon"),
        ("f,phase,magnitude (furlong)", "furlong"),
        ("f (rpm),phase,magnitude", "rpm"),
    ],
)
def test_a_word_that_is_not_understood_is_named(tmp_path, headings, word):
    with pytest.raises(InputError, match=word) as refusal:
        read(tmp_path, headings)
    assert refusal.value.line == 2
