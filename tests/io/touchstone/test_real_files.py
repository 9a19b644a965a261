"""Files from instruments and solvers, and the specification's examples, beside scikit-rf's reading of them."""

import io

import numpy as np
import pytest
import skrf
from numpy.testing import assert_allclose, assert_array_equal
from support import CORPUS, SHARED, needs_shared

from causalfit.errors import InputError
from causalfit.io.reading import read_data
from causalfit.io.touchstone.writer import format_touchstone

pytestmark = needs_shared
SYNTAX = SHARED / "touchstone"
WITHOUT_DATA = [SYNTAX / "comments.s3p", SYNTAX / "ex_1.ts"]
FILES = sorted({*SYNTAX.glob("*"), *CORPUS.glob("*.s*p")} - {*WITHOUT_DATA})


@pytest.mark.parametrize("path", FILES, ids=lambda path: path.name)
def test_agreement_with_scikit_rf_and_round_trip(read, path):
    stream = io.StringIO(path.read_text("utf-8-sig", errors="replace"))
    stream.name = path.name
    theirs, data = skrf.Network(stream), read_data(path)
    ours, samples, above_dc = data.to_network(), data.to_samples(), theirs.f > 0
    assert_array_equal(ours.f, theirs.f)
    assert_array_equal(ours.z0, theirs.z0)
    assert_allclose(ours.s[above_dc], theirs.s[above_dc], atol=1e-14)
    assert_allclose(ours.s.real, theirs.s.real, atol=1e-14)
    assert (ours.s_def, ours.noisy) == (theirs.s_def, theirs.noisy)
    if theirs.noisy:
        assert_allclose(ours.noise, theirs.noise)
    if not data.mixed_mode_order:
        assert ours.port_names == theirs.port_names
    if np.any(data.z0 != samples.z0):
        theirs.renormalize(50)
        # scikit-rf nudges a purely imaginary reference off the axis.
        assert_allclose(samples.s[above_dc], theirs.s[above_dc], atol=1e-12 if data.z0.real.all() else 1e-5)
    back = read(format_touchstone(samples, like=data), f"data.s{samples.ports}p").to_samples()
    assert_allclose(back.s, samples.s, rtol=0, atol=1e-14 if data.mixed_mode_order else 0)
    assert back.port_names == samples.port_names


@pytest.mark.parametrize("path", WITHOUT_DATA, ids=lambda path: path.name)
def test_a_header_alone_is_refused(path):
    with pytest.raises(InputError, match="a header and no data"):
        read_data(path)


@pytest.mark.parametrize(("one", "two"), [("ex_9.s1p", "ex_10.ts"), ("ex_11.s2p", "ex_12.ts")])
def test_examples_of_one_device_in_both_versions_agree(one, two):
    first, second = (read_data(SYNTAX / name).to_network() for name in (one, two))
    assert_allclose(first.z, second.z, rtol=1e-3)
