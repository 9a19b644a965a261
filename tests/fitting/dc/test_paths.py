"""Paths that the user states, and the words for a circuit."""

import dc_parts as parts
import fitting_support as make
import numpy as np
import pytest
from dc_parts import LINEAR, circuit, leakage, paths

from causalfit import InputError
from causalfit.core.samples import Samples
from causalfit.fitting.dc.nets import describe, nets_of

PAIR = make.coupled_lines(LINEAR, 0.4e-9, 58, 45)
BLOCK = parts.in_series(parts.capacitor(LINEAR, 1e-10))
PULLED = parts.between_traces(LINEAR, make.shunt(np.full(len(LINEAR), 1e-3 + 0j)))


@pytest.mark.parametrize(
    ("s", "stated"), [(PAIR, "1-2,3-4"), (PAIR, " 4 - 3, 2-1"), (BLOCK, "NONE"), (PULLED, "1-2,1-0"), (PULLED, "0-2-1")]
)
def test_paths_that_the_data_bears_out_keep_its_resistances(s, stated):
    found = circuit(LINEAR, s, paths=stated)
    assert (found.origin, found.contradictions, found.warnings) == ("stated", (), ())
    np.testing.assert_array_equal(found.matrix, circuit(LINEAR, s).matrix)


@pytest.mark.parametrize(
    ("s", "stated", "shown"),
    [
        (PAIR, "none", "1-2 wired"),
        (PAIR, "1-3,2-4", "3-4 wired"),
        (PAIR, "1-2", "3-4 wired"),
        (PAIR, "1-2-0,3-4", "nothing to ground"),
        (BLOCK, "1-2", "all ports blocked"),
        (PULLED, "1-2", "to ground (1 kohm)"),
    ],
)
def test_contradicted_paths_warn_and_are_still_imposed(s, stated, shown):
    found = circuit(LINEAR, s, paths=stated)
    assert shown in found.contradictions[0] and f"--dc-paths {stated}" in found.contradictions[0]
    assert paths(found) == stated and found.contradictions[0] in found.warnings
    assert np.linalg.norm(found.matrix, 2) <= 1 + 1e-12


def test_a_capacitor_that_is_too_faint_to_infer_can_be_stated():
    s = make.noisy(parts.ac_coupled_pair(LINEAR, 1e-7) * [1.01, 1, 1.01, 1], 1e-5)
    assert paths(circuit(LINEAR, s)) == "1-2,3-4"
    found = circuit(LINEAR, s, paths="none")
    assert found.contradictions == () and leakage(found.matrix, [0], [1], [2], [3]) < 1e-12


def test_data_that_cannot_tell_contradicts_nothing():
    f = np.linspace(8.2e9, 12.4e9, 101)
    shorted, blocked = (circuit(f, parts.waveguide(f, 0.1), paths=stated) for stated in ("1-0,2-0", "none"))
    np.testing.assert_allclose(shorted.matrix, -np.eye(2), atol=1e-12)
    assert shorted.contradictions == () and "guess" in shorted.warnings[0]
    assert (blocked.contradictions, blocked.warnings) == ((), ())


@pytest.mark.parametrize(
    ("text", "ohms"),
    [("25m", 0.025), ("25 mohm", 0.025), ("4.7k", 4700), ("1MEG", 1e6), ("2 Mohm", 2e6), ("1e-3", 1e-3), (".5Ω", 0.5)],
)
def test_a_stated_resistance_is_met_and_is_no_guess(text, ohms):
    found = circuit(LINEAR, BLOCK, paths=f"1-2:{text}")
    assert found.matrix[1, 0] == pytest.approx(100 / (100 + ohms), rel=1e-7)
    assert found.nets[0].resistance == pytest.approx(ohms, rel=1e-6) and "guess" not in found.sentence


def test_a_net_may_have_some_resistances_stated_and_the_rest_from_the_data():
    (net,) = circuit(LINEAR, PULLED, paths="1-2:25m,2-0").nets
    assert (net.resistance, net.ground) == (pytest.approx(0.025, rel=1e-5), pytest.approx(1000, rel=0.02))


def test_a_stated_resistance_contradicts_only_data_that_shows_another():
    shown = parts.in_series(parts.choke(LINEAR, 1e-8, 6.8))
    assert "6.8 ohm" in circuit(LINEAR, shown, paths="1-2:25m").contradictions[0]
    assert circuit(LINEAR, parts.in_series(parts.bead(LINEAR)), paths="1-2:25m").warnings == ()


def test_a_stated_path_that_the_data_does_not_show_has_an_unknown_resistance():
    found = circuit(LINEAR, PAIR, paths="1-2-0,3-4")
    assert found.nets[0].ground_range[1] == np.inf and found.to_dict()["nets"][0]["ground_resistance_range"][1] is None
    assert "to ground (unknown, guessed as" in found.sentence and "1-0:OHMS,3-4" in found.warnings[-1]


def test_a_dc_sample_that_the_sweep_belies_is_met_with_a_warning():
    found = circuit(np.r_[0, LINEAR], np.r_[np.eye(4)[None], PAIR])
    assert paths(found) == "none" and "the sweep shows 1-2 wired" in found.warnings[0] and not found.contradictions


def test_fit_leaves_dc_free():
    assert circuit(LINEAR, PAIR, paths="fit").matrix is None


def test_a_solution_comes_before_a_sample_and_both_before_stated_paths():
    f, s = np.r_[0, LINEAR], np.r_[np.eye(2)[None], BLOCK]
    sampled = circuit(f, s, paths="1-2")
    solved = circuit(f, s, paths="none", solution=Samples([0.0], parts.in_series(np.array([1e6 + 0j])), 50.0))
    assert (sampled.origin, paths(sampled), solved.origin, paths(solved)) == ("sample", "none", "file", "1-2")
    assert "--dc-paths is not used" in sampled.warnings[0] and not sampled.contradictions


@pytest.mark.parametrize(
    ("stated", "cause"),
    [
        ("", "not a path"),
        ("1", "not a path"),
        ("1-2,", "not a path"),
        ("1-x", "not a path"),
        ("none,1-2", "not a path"),
        ("1-1", "itself"),
        ("0-0", "itself"),
        ("1-5", "no port 5"),
        ("1-2:", "no resistance"),
        ("1-2:-1", "no resistance"),
        ("1-2:5x", "no resistance"),
        ("1-2:nan", "no resistance"),
        ("1-2:1:2", "no resistance"),
        ("1-0:1M", "milli in SPICE"),
        ("1-2:1,2-1:2", "two resistances"),
    ],
)
def test_malformed_paths_are_refused(stated, cause):
    with pytest.raises(InputError, match=cause):
        circuit(LINEAR, PAIR, paths=stated)


@pytest.mark.parametrize(
    ("resistors", "words"),
    [
        ({}, "all ports blocked, nothing to ground"),
        ({(1, 2): 0.42, (3, 4): 0.43}, "1-2 wired (0.42 ohm), 3-4 wired (0.43 ohm), nothing to ground"),
        ({(1, 3): 2, (3, 0): 1500}, "1-3 wired (2 ohm) and to ground (1.5 kohm), 2, 4 blocked"),
        ({(1, 2): 1, (2, 3): 2, (4, 0): 0.005}, "1-2-3 wired (up to 3 ohm), 4 to ground (5 mohm)"),
        (
            {(1, 2): 1, (3, 4): 2, (2, 3): 5000},
            "1-2 wired (1 ohm), 3-4 wired (2 ohm), leaking to each other (5 kohm), nothing to ground",
        ),
    ],
)
def test_the_words_give_what_an_ohmmeter_reads(resistors, words):
    y = np.zeros((5, 5))
    for ends, ohms in resistors.items():
        y[np.ix_(ends, ends)] += np.array([[1, -1], [-1, 1]]) / ohms
    assert describe(nets_of(parts.from_admittance(y[1:, 1:]), np.full(4, 50.0))) == words
