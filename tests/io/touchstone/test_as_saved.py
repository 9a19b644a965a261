"""One network as editors, spreadsheets, old programs and sweeps leave it."""

import gzip
import hashlib
import os
import re
import subprocess
import sys
import threading

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from touchstone_forms import network, version_one, version_two

from causalfit.io.reading import read_data

F, S = network(2)
COMMENT = "! 25 °C, 5 µm\n"
TEXTS = {
    "version 1": COMMENT + version_one(F, S, "# GHz S RI R 50.5", number="%.16e"),
    "version 2": COMMENT + version_two(F, S, keywords=["[Reference] 50.5 50.5"], number="%.16e"),
}


def in_data(change):
    return lambda text: re.sub(r"(?m)^[0-9].*", lambda row: change(row[0]), text)


def decimal_commas(text):
    return re.sub(r"(?<=[0-9])\.", ",", text)


SPELLINGS = {
    **{
        encoding: lambda text, encoding=encoding: text.encode(encoding)
        for encoding in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252")
    },
    "UTF-16 big-endian with a mark": lambda text: ("\ufeff" + text).encode("utf-16-be"),
    "CR LF": lambda text: text.replace("\n", "\r\n"),
    "CR": lambda text: text.replace("\n", "\r"),
    "CR CR LF": lambda text: text.replace("\n", "\r\r\n"),
    "mixed line ends": lambda text: text.replace("\n", "\r", 3).replace("\n", "\r\n", 2),
    "no last line end": str.rstrip,
    "tabs": in_data(lambda row: "\t" + row.replace(" ", "\t\t") + "\t"),
    "blank lines": lambda text: "\n" + text.replace("\n", "\n \n\f\n"),
    "Ctrl-Z": lambda text: text + "\x1a",
    "Ctrl-Z and padding": lambda text: text.rstrip() + "\x1a\x1a\r\n\0\0",
    "title": lambda text: "2024 run 3, filter [rev B]\n" + text,
    "title after a hash": lambda text: "# exported by a script\n" + text,
    "title in brackets": lambda text: "[Filter]\n" + text,
    "column headings": lambda text: text.replace("\n1.0", "\nfreq reS11 imS11 reS21\n1.0", 1),
    "D exponents": in_data(lambda row: row.replace("e", "D")),
    "plus signs": in_data(lambda row: re.sub(r"(^| )(?=[0-9])", r"\1+", row)),
    "decimal commas": decimal_commas,
    "decimal commas and semicolons": lambda text: in_data(lambda row: row.replace(" ", ";"))(decimal_commas(text)),
    "quoted decimal commas": in_data(lambda row: '"' + row.replace(".", ",").replace(" ", '","') + '"'),
    "commas": in_data(lambda row: row.replace(" ", ",")),
    "commas and spaces": in_data(lambda row: row.replace(" ", ", ") + ","),
    "a spreadsheet's commas": lambda text: re.sub(r"(?m)^[^!].*", lambda row: row[0] + ",,", text).replace(
        "# GHz S RI R ", ",,,\n#,GHz,S,RI,R,"
    ),
    "pasted from a page": in_data(lambda row: row.replace("-", "\u2212").replace(" ", "\u00a0")),
    "lower case": lambda text: COMMENT + text.removeprefix(COMMENT).lower(),
    "gzip": lambda text: gzip.compress(text.encode()),
    "gzip of UTF-16 in two members": lambda text: b"".join(
        gzip.compress(part) for part in (text.encode("utf-16")[:99], text.encode("utf-16")[99:])
    ),
}


@pytest.mark.parametrize("spelling", SPELLINGS)
@pytest.mark.parametrize("version", TEXTS)
def test_spellings(read, any_piece_size, version, spelling):
    data = read(SPELLINGS[spelling](TEXTS[version]))
    assert_array_equal(data.f, F)
    assert_array_equal(data.s, S)
    assert data.z0[0].tolist() == [50.5, 50.5]
    assert "25 °C, 5 µm" in data.comments
    assert bool(data.notes) == ("title" in spelling or "headings" in spelling)


@pytest.mark.parametrize("encoding", ["cp932", "cp1251", "gbk"])
def test_comments_in_other_code_pages_do_not_disturb_the_data(read, encoding):
    assert_array_equal(read(("! Фильтр\n" + version_one(F, S)).encode(encoding)).s, S)


@pytest.mark.parametrize("spelling", ["-inf", "-Inf", "-INFINITY", "-1.#INF", "-1.#INF00e+000", "-∞"])
def test_minus_infinity_decibels_is_zero(read, spelling):
    assert read(f"# DB\n1 {spelling} 0\n2 -20 0\n", "data.s1p").s.ravel().tolist() == pytest.approx([0, 0.1])


def test_whole_numbers_between_commas_are_not_decimals(read):
    assert read("# RI\n1,0,1\n2,1,0\n", "data.s1p").s.ravel().tolist() == [1j, 1]


@pytest.mark.parametrize("name", ["A.S2P", "a.s2p.txt", "a b [1] (2).s2p", "a.s4p.s2p", "a.s2p.gz", "ü.s02p", "a.z2p"])
def test_names_that_give_the_ports(read, name):
    assert read(version_one(F, S, wrap=2), name).notes == ()


@pytest.mark.parametrize("name", ["data.ts", "data.txt", "data"])
@pytest.mark.parametrize("ports", [1, 2, 3, 6])
def test_ports_are_inferred_where_the_name_does_not_give_them(read, name, ports):
    f, s = network(ports)
    data = read(version_one(f, s), name)
    assert_array_equal(data.s, s)
    assert f"shows {ports}" in data.notes[0]


def test_the_hash_is_of_the_stored_bytes(read, any_piece_size):
    for content in (TEXTS["version 2"].encode() + b"\x1a", gzip.compress(TEXTS["version 1"].encode())):
        assert read(content).sha256 == hashlib.sha256(content).hexdigest()


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="needs named pipes")
def test_a_pipe_is_read(tmp_path):
    pipe = tmp_path / "pipe.s2p"
    os.mkfifo(pipe)
    threading.Thread(target=pipe.write_text, args=[version_one(F, S)], daemon=True).start()
    assert_array_equal(read_data(pipe).s, S)


def test_reading_imports_no_heavy_library(tmp_path):
    (tmp_path / "a.s2p").write_text(version_one(F, S))
    code = "import sys, causalfit.io.reading as t; t.read_samples('a.s2p'); print({'skrf', 'scipy'} & {*sys.modules})"
    assert subprocess.check_output([sys.executable, "-c", code], cwd=tmp_path, text=True).strip() == "set()"


@pytest.mark.parametrize("ports", [1, 2, 3])
@pytest.mark.parametrize(
    ("order", "note"),
    [
        ([5, 4, 3, 2, 1, 0], "descending"),
        ([3, 4, 5, 0, 1, 2], "out of order"),
        ([2, 5, 0, 3, 1, 4], "out of order"),
        ([0, 1, 2, 2, 3, 4, 5], "equal values: 1.5 GHz"),
    ],
)
def test_sweeps_are_mended_and_say_so(read, ports, order, note):
    f, s = network(ports)
    data = read(version_one(f[order], s[order]), f"data.s{ports}p")
    assert_array_equal(data.f, f)
    assert_array_equal(data.s, s)
    assert data.noise is None
    assert [note in text for text in data.to_samples().notes] == [True]


def test_conflicting_repeats_are_named(read):
    data = read(version_one(np.insert(F, 3, F[2]), np.insert(S, 3, S[2] + 0.25, axis=0)))
    assert_array_equal(data.s, S)
    assert "conflicting" in data.notes[0]
    assert "1.5 GHz (lines 4 and 5 differ by 0.25)" in data.notes[0]


@pytest.mark.parametrize(("row", "value", "note"), [("0.5 0.001", 0.5, "set to zero"), ("0.5 0.2", 0.5 + 0.2j, "left")])
def test_the_imaginary_part_at_dc(read, row, value, note):
    data = read(f"# RI\n1 0 0.001\n0 {row}\n", "data.s1p")
    assert data.s.ravel().tolist() == [value, 0.001j]
    assert note in data.notes[1]


def test_half_a_turn_at_dc_is_real_without_a_note(read):
    data = read("# MA\n0 1 180\n", "data.s1p")
    assert (data.s.item(), data.notes) == (-1, ())


def test_a_large_file_spans_pieces_and_blocks(read):
    f, s = network(3, 9000)
    assert_array_equal(read(version_one(f, s), "data.s3p").s, s)
    symmetric = s + s.swapaxes(1, 2)
    assert_allclose(read(version_two(f, symmetric, "# MA", matrix="Upper", form="MA"), "a.ts").s, symmetric, atol=1e-14)
