"""CITIfile and MDIF, and the blocks that they hold."""

import gzip
from itertools import product

import numpy as np
import pytest
from active_support import optimum_admittance
from export_forms import citi, entries, mdif, read
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from skrf.networkSet import NetworkSet
from support import SHARED, needs_shared
from touchstone_forms import impedances, network, parameters, scattering

from causalfit.core.samples import NoiseParameters, Samples
from causalfit.errors import InputError
from causalfit.io.reading import ReadOptions, is_data_file, list_blocks, read_data

F, Z = impedances(2)
S = scattering(Z, 50.0)
CITI = citi({"FREQ": F}, entries(S))
MDIF = mdif(F, entries(S, "S[{},{}](complex)"))
BIASES = "".join(mdif(F, entries(S * volts / 4), Vg=volts, T=25) for volts in (1, 2.5, 3))


@pytest.mark.parametrize(("kind", "form", "ports"), list(product("SYZ", ["RI", "MAGANGLE", "DBANGLE"], [1, 3])))
def test_every_parameter_and_form_gives_the_same_network(tmp_path, kind, form, ports):
    f, z = impedances(ports)
    arrays = entries(parameters(z, kind, 50.0, normalised=False), kind + "[{},{}]")
    for text in (citi({"freq": f}, arrays, form), mdif(f, arrays, form, f"# Hz {kind} {form[:2]} R 50")):
        data = read(tmp_path, text)
        assert_allclose(data.s, scattering(z, 50.0), atol=1e-12)
        assert data.f.tolist() == f.tolist()


@pytest.mark.parametrize("order", [("a", "b", "freq"), ("a", "freq", "b"), ("freq", "b", "a")])
def test_each_block_of_two_variables_has_its_own_data_and_name(tmp_path, order):
    values = {"a": [1, 2], "b": [0.1, 0.2, 0.3], "freq": F}
    grids = dict(zip(order, np.meshgrid(*(values[name] for name in order), indexing="ij"), strict=True))
    path = tmp_path / "swept.cti"
    path.write_text(
        citi({n: values[n] for n in order}, {"S[1,1]": grids["a"] / 10 + 1j * grids["b"] * grids["freq"] / 1e10})
    )
    blocks = list_blocks(path)
    assert len({block.name for block in blocks}) == 6
    for block in blocks:
        named = {name: float(value) for name, value in (part.split("=") for part in block.title.split(", "))}
        for select in (block.select, named):
            assert_allclose(
                read_data(path, ReadOptions(select)).s.ravel(), named["a"] / 10 + 1j * named["b"] * F / 1e10
            )


def test_blocks_are_named_after_the_variables_that_differ(tmp_path):
    (tmp_path / "a.mdf").write_text(BIASES)
    assert [block.name for block in list_blocks(tmp_path / "a.mdf")] == ["Vg_1", "Vg_2.5", "Vg_3"]
    chosen = list_blocks(tmp_path / "a.mdf", ReadOptions(("vg=25e-1", "Vg=3", "T=25")))
    assert [block.title for block in chosen] == ["Vg=2.5", "Vg=3"]


@pytest.mark.parametrize("values", [("1", "1"), ('"a/b"', '"A B"'), ('"../.."', '"..\\\\.."')])
def test_names_stay_distinct_and_within_their_folder(tmp_path, values):
    (tmp_path / "a.mdf").write_text("".join(mdif(F, entries(S), lot=value) for value in values))
    names = [block.name for block in list_blocks(tmp_path / "a.mdf")]
    assert len({name.lower() for name in names}) == 2
    assert not set("/\\ ") & set("".join(names))


@pytest.mark.parametrize(
    ("select", "message"),
    [((), "holds 3 blocks.*Vg is 1, 2.5, 3"), ("Vg=2", "no block has Vg=2"), ("Vd=1", "no variable 'Vd'"), ("Vg", "=")],
)
def test_a_choice_that_leaves_several_blocks_or_none_lists_the_variables(tmp_path, select, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, BIASES, select=select)


def test_packages_are_blocks_and_frequencies_may_come_in_segments(tmp_path):
    listed = CITI[CITI.index("VAR_LIST_BEGIN") : CITI.index("VAR_LIST_END") + 12]
    segmented = CITI.replace(listed, "SEG_LIST_BEGIN\nSEG 1e9 1.25e9 2\nSEG 1.5e9 2.25e9 4\nSEG_LIST_END")
    others = citi({"FREQ": F}, {"E[1]": S[:, 0, 0]}, name="CAL_SET") + citi({"FREQ": F}, entries(S / 2), name="MEMORY")
    assert_allclose(read(tmp_path, segmented + others, select="NAME=DATA").f, F)
    assert_allclose(read(tmp_path, segmented + others, select="name=memory").s, S / 2)


def test_references_come_from_the_file_then_from_the_option_then_with_a_warning(tmp_path):
    stated = citi({"freq": F}, entries(S) | {"PortZ[1]": 25 + 0 * F, "PortZ[2]": 75 + 0 * F})
    assert read(tmp_path, stated, z0=10).to_samples().z0.tolist() == [25, 75]
    assert read(tmp_path, mdif(F, entries(S), options="# Hz S RI R 75"), z0=10).z0[0, 0] == 75
    assert (read(tmp_path, CITI, z0=10).z0[0, 0], read(tmp_path, CITI, z0=10).notes) == (10, ())
    assert "50 ohm is assumed" in read(tmp_path, CITI).notes[0]


def test_a_matrix_that_a_simulator_filled_with_zeros_is_passed_over(tmp_path):
    arrays = entries(0 * Z, "Y[{},{}](complex)") | entries(Z, "Z[{},{}](complex)")
    assert_allclose(read(tmp_path, mdif(F, arrays)).s, S)


def test_numbered_columns_of_impedance_are_normalised_as_in_touchstone(tmp_path):
    text = mdif(F / 1e9, entries(Z / 20, "n{0}{1}x n{0}{1}y"), "MA", "# AC( GHZ Z MA R 20 FC 1 0 )")
    data = read(tmp_path, text)
    assert_allclose(data.s, scattering(Z, 20.0))
    assert_allclose(data.f, F)


@pytest.mark.parametrize("ports", [1, 2, 3, 5, 11])
def test_what_scikit_rf_writes_reads_back_with_its_noise(tmp_path, ports):
    noise = NoiseParameters(F, 1 + 0 * F, 0.4 + 0 * F, F / 1e8, 12 + 0 * F, 50.0) if ports == 2 else None
    theirs = Samples(*network(ports), 50.0, source="part", noise=noise).to_network()
    NetworkSet([theirs]).write_mdif(str(tmp_path / "a.mdf"))
    data = read_data(tmp_path / "a.mdf")
    assert_allclose(data.s, theirs.s)
    if noise:
        assert_allclose(optimum_admittance(data.noise), optimum_admittance(noise))
        assert_allclose(data.noise.resistance, 12)


@pytest.mark.parametrize("text", [CITI, MDIF], ids=["citi", "mdif"])
@pytest.mark.parametrize("name", ["a.s2p", "a.csv", "a"])
def test_content_decides_whatever_the_name_and_encoding(tmp_path, text, name):
    for content in (text.replace("\n", "\r\n").encode("utf-16"), gzip.compress(text.lower().encode())):
        assert_allclose(read(tmp_path, content, name).s, S)
        assert is_data_file(tmp_path / name) == (name != "a")


@pytest.mark.parametrize(
    ("text", "message", "line"),
    [
        (CITI[:-30], "cut off", 41),
        (CITI[: CITI.rindex("BEGIN")], "no values", 8),
        (CITI.replace("MAG 6", "MAG 7"), "call for 7", 17),
        (CITI.replace("MAG 6", "MAG 99999999999"), "count", 4),
        (CITI.replace("VAR FREQ", "VAR TIME"), "no frequencies", 1),
        (CITI.replace("S[1,1] RI", "S[1,1] MAG"), "phase", 5),
        (CITI.replace("S[2,1] RI", "S[1,1] RI"), "twice", 6),
        (CITI.replace("S[2,2]", "S[2,99999]"), "limits", 18),
        (CITI.replace("1250000000.0", "oops"), "oops", 11),
        (citi({"FREQ": F}, {"Z[1,1]": Z[:, 0, 0], "Z[2,2]": Z[:, 1, 1]}), "lacks Z12", 16),
        (MDIF.replace("END", ""), "no END", 1),
        (MDIF.replace("1250000000 ", "1250000000 1 "), "another count", 4),
        (MDIF.replace("S[", "V["), "no block", 1),
        (MDIF + "1e9 2 3\n", "outside", 10),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 20 else "",
)
def test_damage_is_refused_at_its_line(tmp_path, text, message, line):
    with pytest.raises(InputError, match=f"data.txt.*{message}") as caught:
        read(tmp_path, text)
    assert caught.value.line == line


@given(st.sampled_from([CITI, BIASES]), st.data())
def test_any_edit_gives_a_network_or_an_input_error(tmp_path_factory, text, data):
    pieces = st.sampled_from(
        ["", "\n", " ", ",", "0", "-", "e999", "BEGIN\n", "\nEND\n", "\nVAR x", "%", "#", "[", "="]
    )
    for _ in range(3):
        at = data.draw(st.integers(0, len(text)))
        text = text[:at] + data.draw(pieces) + text[at + data.draw(st.integers(0, 12)) :]
    try:
        assert np.isfinite(read(tmp_path_factory.getbasetemp(), text, select="block=1").to_samples().s).all()
    except InputError as error:
        assert "data.txt" in str(error)


@needs_shared
def test_each_block_of_a_simulators_sweep_is_the_capacitor_that_its_title_names():
    path = SHARED / "exports" / "swept.mdf"
    for block in list_blocks(path):
        data, farads = read_data(path, ReadOptions(block.select)), float(block.title.removeprefix("Cm="))
        assert_allclose(data.s[:, 1, 0], 100 / (100 + 1 / (2j * np.pi * data.f * farads)), rtol=1e-6)
