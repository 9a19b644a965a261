"""One impedance under many headings: each is read right or refused, and never misread."""

import numpy as np
import pytest
from export_forms import citi, read
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from support import SHARED, needs_shared

from causalfit.errors import InputError
from causalfit.io.reading import is_data_file, list_blocks, read_data

F = np.geomspace(1e6, 1e9, 12)
W = 2 * np.pi * F
Z = 3 + 1j * W * 2e-8 + 1 / (1j * W * 1e-9)  # It passes its resonance, where a meter's elements change sign.
Y, S, S75 = 1 / Z, (Z - 50) / (Z + 50), (Z - 75) / (Z + 75)
DB, DEG = 20 * np.log10(abs(S)), np.angle(S, deg=True)


def text(headings, *columns, row=None):
    row = row or ",".join(["{:.15g}"] * len(columns))
    return "\n".join([headings, *(row.format(*values) for values in zip(*columns, strict=True)), ""])


def assert_is_the_impedance(data, z=Z):
    assert_allclose(data.f, F)
    assert_allclose(data.z0[:, 0] * (1 + data.s[:, 0, 0]) / (1 - data.s[:, 0, 0]), z, rtol=1e-8)


RIGHT = [
    ('"Freq [GHz]","re(Y(1,1)) [uSie]","im(Y(1,1)) [mSie]"', F / 1e9, Y.real * 1e6, Y.imag * 1e3),
    ("F [kHz],R (megohm),X (kilo-ohm)", F / 1e3, Z.real / 1e6, Z.imag / 1e3),
    ("FREQUENCY (MHZ),Z (k Ohm),neg. Phase / °", F / 1e6, abs(Z) / 1e3, -np.angle(Z, deg=True)),
    ("freq_hz,Y_real_mS,Y_imag_µS", F, Y.real * 1e3, Y.imag * 1e6),
    ("f/mHz,Z′/MΩ,-Z″/mΩ", F * 1e3, Z.real / 1e6, -Z.imag * 1e3),  # noqa: RUF001
    ("f (Hz),|Z| (dBΩ),Phase (-deg)", F, 20 * np.log10(abs(Z)), -np.angle(Z, deg=True)),
    ("""Freq [Hz],"dB(St(1,1)) [] - $w='5mm' n='2'","cang_deg(St(1,1)) [deg] - $w='5mm' n='2'\"""", F, DB, DEG),
    ('Freq [Hz],"re(S(1,1)) []","im(S(1,1)) []",re(Zo(1)) [kOhm]', F, S75.real, S75.imag, 0.075 + 0 * F),
    ('f / Hz,"S1,1 (7) [Re]","S1,1 (7) [Im]",Ref.Imp. [Re],Ref.Imp. [Im]', F, S75.real, S75.imag, 75 + 0 * F, 0 * F),
    ("f (Hz),S11 smoothed (dB),S11 (dB),S11 (deg),Zin (furlong)", F, F, DB, DEG, F),
    ("f (Hz),G (mS),B (mS)", F, Y.real * 1e3, Y.imag * 1e3),
    ("f (Hz),Series inductance (nH),ESR (ohm)", F, Z.imag / W * 1e9, Z.real),
    ("FREQUENCY (HZ),LS (NH),RS (OHM)", F, Z.imag / W * 1e9, Z.real),
    ("f (Hz),Rp (kohm),Xp (ohm)", F, 1e-3 / Y.real, -1 / Y.imag),
    ("f (Hz),Ls (H),Cp (F),Q,Rs (ohm),Rp (ohm)", F, Z.imag / W, Y.imag / W, abs(Z.imag) / Z.real, Z.real, 1 / Y.real),
]


@pytest.mark.parametrize("table", RIGHT, ids=lambda table: table[0])
def test_units_signs_variables_and_references(tmp_path, table):
    data = read(tmp_path, text(*table))
    assert_is_the_impedance(data)


ELEMENTS = {"Ls (H)": Z.imag / W, "Cs (F)": -1 / (W * Z.imag), "Lp (H)": -1 / (W * Y.imag), "Cp (F)": Y.imag / W}


@pytest.mark.parametrize("element", ELEMENTS)
@pytest.mark.parametrize("loss", ["Rs (ohm)", "Rp (ohm)", "D", "Q", "signed D", "signed Q"])
def test_an_lcr_meters_pairs(tmp_path, element, loss):
    q = abs(Z.imag) / Z.real * (np.sign(ELEMENTS[element]) if "signed" in loss else 1)
    values = {"Rs (ohm)": Z.real, "Rp (ohm)": 1 / Y.real, "D": 1 / q, "Q": q}[name := loss.removeprefix("signed ")]
    table = text(f"Frequency (Hz),{element},{name}", F, ELEMENTS[element], values)
    if name[0] == "R" and name[1] != element[1]:
        with pytest.raises(InputError, match="mix series and parallel"):
            read(tmp_path, table)
    else:
        assert_is_the_impedance(read(tmp_path, table))


@pytest.mark.parametrize(
    ("headings", "word"),
    [
        ("log(Freq/Hz),R,X", "log"),
        ("Frequency (100 MHz),R,X", "100"),
        ("Frequency offset (Hz),R,X", "offset"),
        ("f (Hz),R (ohm/m),X (ohm/m)", "/m"),
        ("f (Hz),R (MOHM),X (MOHM)", "MOHM"),
        ("f (Hz),R (ohm*cm),X (ohm*cm)", r"\*"),
        ("f (Hz),R (mS),X (mS)", "mS"),
        ("f (Hz),1/|Z|,Phase (deg)", "1"),
        ("f (Hz),|S11|^2,Phase (deg)", r"\^"),
        ("f (Hz),|S11| (%),Phase (deg)", "%"),
        ("f (Hz),S11 (dB),Phase (mrad)", "mrad"),
        ("f (Hz),S11 (dB),ang_deg(S11) [rad]", "rad"),
        ("f (Hz),re(conj(S11)),im(conj(S11))", "conj"),
    ],
)
def test_a_word_that_is_not_understood_is_named_with_the_option(tmp_path, headings, word):
    table = text(headings, F, Z.real, Z.imag)
    with pytest.raises(InputError, match=f"line 1: '{word}' in the heading .* --columns"):
        read(tmp_path, table)
    assert_is_the_impedance(read(tmp_path, table, columns="f (Hz),R,X"))


@given(st.integers(0, 2), st.text("bcjkqvw", min_size=3, max_size=6), st.sampled_from(["{} {}", "{}_{}", "{} [{}]"]))
def test_no_strange_word_in_a_used_heading_passes(tmp_path_factory, column, word, form):
    headings = ["f (Hz)", "re(Z)", "im(Z)"]
    headings[column] = form.format(headings[column], word)
    with pytest.raises(InputError, match=word):
        read(tmp_path_factory.getbasetemp(), text(",".join(headings), F, Z.real, Z.imag))


def test_units_in_the_cells_may_change_their_prefix(tmp_path):
    hertz = [f"{f / 1e9:.15g} GHz" if f > 1e8 else f"{f / 1e3:.15g}kHz" for f in F]
    ohms = [f"{size * 1e3:.15g} mΩ" if size < 10 else f"{size:.15g} ohm" for size in abs(Z)]
    table = text("Frequency;Impedance;Phase", hertz, ohms, np.angle(Z, deg=True), row="{};{};{:.15g}°")
    assert_is_the_impedance(read(tmp_path, table))
    assert_is_the_impedance(read(tmp_path, table.replace(".", ",")))
    with pytest.raises(InputError, match="line 2: the unit 'kHz' does not go"):
        read(tmp_path, table.replace("Frequency", "Frequency (MHz)"))


@pytest.mark.parametrize(
    ("headings", "row"),
    [(",f (Hz),R,X", ",{},{},{}"), ("f (Hz),R,,X", "{},{},,{}"), ("f (Hz),R,X,Notes,Q", "{},{},{},,")],
)
def test_an_empty_column_is_passed_over(tmp_path, headings, row):
    assert_is_the_impedance(read(tmp_path, text(headings, F, Z.real, Z.imag, row=row)))


def test_an_empty_column_that_is_needed_is_named(tmp_path):
    with pytest.raises(InputError, match="line 1: the column 'X' is empty"):
        read(tmp_path, text("f (Hz),R,X", F, Z.real, row="{},{},"))


def test_a_solvers_variables_make_blocks_even_on_sweeps_of_their_own(tmp_path):
    headings = ",".join(f"\"{part}(Z(1,1)) [] - len='{n}mm' w='1mm'\"" for n in (5, 7) for part in ("re", "im"))
    table = text(f"Freq [Hz],{headings}", F, Z.real, Z.imag, 2 * Z.real, 2 * Z.imag) + "2e9,,,1,1\n"
    assert_is_the_impedance(read(tmp_path, table, select="len=5"))
    assert read(tmp_path, table, select="len=7mm").f[-1] == 2e9
    assert [block.name for block in list_blocks(tmp_path / "data.txt")] == ["len_5mm", "len_7mm"]


@pytest.mark.parametrize(
    ("name", "row", "columns"),
    [
        ("S11(v1)", "{:.15e}\t({:.15e}dB,{:.15e}°)", (DB, DEG)),
        ("S11(Vsource)", "{:.15e}\t{:.15e},{:.15e}", (S.real, S.imag)),
        ("Zin(v1)", "{:.15e}\t({:.15e}dB,{:.15e}°)", (20 * np.log10(abs(Z)), np.angle(Z, deg=True))),
    ],
)
def test_ltspices_layouts_and_steps(tmp_path, name, row, columns):
    table = text(f"Freq.\t{name}", F, *columns, row=row)
    assert_is_the_impedance(read(tmp_path, table.replace("\n", "\r\n").encode("cp1252")))
    head, _, rows = table.partition("\n")
    stepped = "".join(f"Step Information: C={c}  (Run: {k}/2)\n{rows}" for k, c in ((1, "1p"), (2, "2.2p")))
    assert_is_the_impedance(read(tmp_path, f"{head}\n{stepped}", select="C=2.2p"))
    assert len(list_blocks(tmp_path / "data.txt")) == 2


def test_a_citifiles_unnumbered_array(tmp_path):
    data = read(tmp_path, citi({"FREQ": F}, {"S": S}))
    assert_is_the_impedance(data)
    assert "does not say which entry" in data.notes[0]


def mdm(inner, outer, tables):
    inputs = {"freq": "F LIST 1", "vb": "V B GROUND SMU 0.1 LIN 2"}
    lines = ["! VERSION = 6.00", "BEGIN_HEADER", " ICCAP_INPUTS", *(f"  {name} {how}" for name, how in inputs.items())]
    lines += [" ICCAP_OUTPUTS", "  ib I B GROUND SMU M", "  raw S B GROUND NWA M", "END_HEADER"]
    for value, rows in tables.items():
        lines += ["BEGIN_DB", f" ICCAP_VAR {outer} {value}", "", f" #{inner} ib R:raw(1,1) I:raw(1,1)"]
        lines += [*(f"  {x:.17g} 1e-006 {s.real:.17g} {s.imag:.17g}" for x, s in rows), "END_DB", ""]
    return "\n".join(lines)


BY_BIAS = mdm("freq", "vb", {bias: zip(F, S * bias, strict=True) for bias in (0.5, 1)})
BY_FREQUENCY = mdm("vb", "freq", {f: [(0.5, s / 2), (1, s)] for f, s in zip(F, S, strict=True)})


@pytest.mark.parametrize("content", [BY_BIAS, BY_FREQUENCY], ids=["by bias", "by frequency"])
def test_an_mdm_files_blocks_are_its_bias_points(tmp_path, content):
    assert_is_the_impedance(read(tmp_path, content, "part.mdm", select="vb=1"))
    assert [block.name for block in list_blocks(tmp_path / "part.mdm")] == ["vb_0.5", "vb_1"]
    assert is_data_file(tmp_path / "part.mdm")


@given(st.integers(0, len(BY_BIAS)), st.integers(0, 40), st.sampled_from(["", "\n", " ", "#", "x", "END_DB\n", "e999"]))
def test_a_damaged_mdm_file_gives_a_network_or_an_input_error(tmp_path_factory, at, cut, piece):
    try:
        data = read(tmp_path_factory.getbasetemp(), BY_BIAS[:at] + piece + BY_BIAS[at + cut :], select="block=1")
        assert np.isfinite(data.s).all()
    except InputError as error:
        assert "data.txt" in str(error)


@needs_shared
def test_a_foundrys_transistor():
    path = SHARED / "families" / "transistor_bias.mdm"
    assert len(list_blocks(path)) == 37
    with pytest.raises(InputError, match=r"vb is 0\.68, 0\.69"):
        read_data(path)
