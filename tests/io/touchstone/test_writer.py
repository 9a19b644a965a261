"""What is written reads back exactly, here and in scikit-rf."""

import gzip
import io
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from numpy.testing import assert_allclose, assert_array_equal
from skrf.io.touchstone import Touchstone
from touchstone_forms import network, version_one, version_two

from causalfit.core.samples import Samples
from causalfit.errors import InputError
from causalfit.io.reading import read_data, read_samples
from causalfit.io.touchstone.writer import format_touchstone, write_touchstone

F, S = network(2)
SAMPLES = Samples(F, S, 50.0)


@st.composite
def any_samples(draw):
    ports = draw(st.integers(1, 6))
    f = sorted(draw(st.sets(st.floats(1e-3, 1e15), min_size=1, max_size=4)))
    s = draw(arrays(float, (len(f), ports, 2 * ports), elements=st.floats(-1e300, 1e300))).view(complex)
    z0 = draw(arrays(float, ports, elements=st.floats(1e-6, 1e18)))
    name = st.from_regex(r"\w[\w !#\[\]=:,]{0,9}\w", fullmatch=True)
    return Samples(f, s, z0, draw(st.just(()) | st.tuples(*[name] * ports)))


@given(any_samples(), st.sampled_from([None, 1, 2]))
@settings(max_examples=100)
def test_round_trip_is_exact(read, samples, version):
    text = format_touchstone(samples, version=version, comments=["first", "", "  second"])
    data = read(text, f"data.s{samples.ports}p")
    back = data.to_samples()
    for name in ("f", "s", "z0"):
        assert getattr(back, name).tobytes() == getattr(samples, name).tobytes()
    assert (back.port_names, back.notes, data.comments[:3]) == (samples.port_names, (), ("first", "", "  second"))
    assert format_touchstone(back, version=version, like=data) == text


@pytest.mark.parametrize("version", [1, 2])
@pytest.mark.parametrize("ports", [1, 2, 3, 9])
def test_scikit_rf_reads_the_same(version, ports):
    samples = Samples(*network(ports), 75.0 + np.arange(ports) * (version - 1), tuple(f"p {k}" for k in range(ports)))
    stream = io.StringIO(text := format_touchstone(samples, version=version))
    stream.name = f"data.s{ports}p"
    theirs = Touchstone(stream)
    assert_array_equal(theirs.s, samples.s)
    assert_array_equal(theirs.z0[0], samples.z0)
    assert tuple(theirs.port_names) == samples.port_names
    assert max(len(line.split()) for line in text.splitlines() if line[0] != "[") <= 9


def test_version_one_is_the_default_where_it_holds_everything():
    assert "[Version]" not in format_touchstone(SAMPLES)
    assert "[Reference] 50 75" in format_touchstone(replace(SAMPLES, z0=[50, 75]))


@pytest.mark.parametrize("version", [None, 1, 2])
def test_noise_and_comments_are_kept(read, version):
    data = read("! bias 5 V\n" + version_one(F, S, "# RI R 75") + "1 0.7 0.64 69 0.38\n2 2.7 0.46 -33 0.4\n")
    back = read(format_touchstone(data.to_samples(), version=version, comments=["repaired"], like=data))
    assert back.comments == ("repaired", "bias 5 V")
    for name, value in vars(data.noise).items():
        assert_array_equal(getattr(back.noise, name), value)


def test_noise_above_the_band_needs_version_two(read):
    data = read(version_one(F, S) + "5 0.7 0.6 69 0.4\n6 0.7 0.6 69 0.4\n")
    assert "[Noise Data]" in format_touchstone(data.to_samples(), like=data)
    with pytest.raises(InputError, match="write version 2"):
        format_touchstone(data.to_samples(), version=1, like=data)


def test_mixed_mode_order_and_information_are_kept(read):
    keywords = ["[Mixed-Mode Order] C1,2 D2,1", "[Begin Information]", "[Maker] Acme", "[End Information]"]
    data = read(version_two(F, S, keywords=keywords))
    back = read(format_touchstone(data.to_samples(), like=data))
    assert (back.mixed_mode_order, back.information) == (data.mixed_mode_order, data.information)
    assert_allclose(back.s, S, atol=1e-15)
    single_ended = read(format_touchstone(data.to_samples(), version=1, like=data))
    assert_array_equal(single_ended.s, data.to_samples().s)
    assert single_ended.comments == ("[Maker] Acme",)


def test_statements_about_old_references_are_dropped(read):
    comments = "!Data is not renormalized\n! S-parameter uses the pseudo definition\n! kept\n"
    data = read(comments + "# RI\n1 0.5 0\n! Port Impedance 30 -4\n", "data.s1p")
    assert read(format_touchstone(data.to_samples(), like=data), "data.s1p").comments == ("kept",)


@given(st.text(st.sampled_from("\n\r\v\f\x1a\x1c\x85\u2028\0#[]! 1a")))
def test_text_cannot_leave_its_comment(read, text):
    written = format_touchstone(replace(SAMPLES, port_names=(text, "b")), comments=[text])
    assert [line for line in written.splitlines() if line[0] != "!"] == format_touchstone(SAMPLES).splitlines()
    assert_array_equal(read(written).s, S)


@pytest.mark.parametrize(("name", "version"), [("a.s2p", "1.0"), ("a.ts", "2.0"), ("a.s2p.gz", "1.0")])
def test_the_name_chooses_the_version_and_the_compression(tmp_path, name, version):
    write_touchstone(SAMPLES, tmp_path / name)
    assert read_data(tmp_path / name).version == version
    if name.endswith(".gz"):
        assert gzip.decompress((tmp_path / name).read_bytes()).decode() == format_touchstone(SAMPLES)


def test_a_wrong_name_or_the_source_is_refused(tmp_path):
    write_touchstone(SAMPLES, tmp_path / "a.s2p")
    with pytest.raises(InputError, match=r"use \.s2p"):
        write_touchstone(SAMPLES, tmp_path / "a.s4p")
    with pytest.raises(InputError, match="would be overwritten"):
        write_touchstone(read_samples(tmp_path / "a.s2p"), tmp_path / "a.s2p")
