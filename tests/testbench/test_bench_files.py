"""Users' own bench files."""

import numpy as np
import pytest
from circuit_support import constant_model

from causalfit.errors import InputError
from causalfit.testbench.bench import load_benches
from causalfit.testbench.runner import run_benches

THROUGHS = constant_model(np.kron(np.eye(2), [[0, 1], [1, 0]]))
DATA = THROUGHS.sample(np.linspace(0, 10e9, 101))


def run(folder, text):
    (folder / "mine.toml").write_text(text)
    (result,) = run_benches(DATA, THROUGHS, load_benches([folder]))
    return result


def test_differential_drive_in_si_units(tmp_path):
    result = run(
        tmp_path,
        """
        probes = [2, 4]
        tail = 8e-9
        stimulus = {port = [1, 3], amplitude = [0.4, -0.4], rise = 500e-12}
        load = [{port = [2, 4], resistance = 150}]
        """,
    )
    volts = result.waveforms["model"]
    assert (result.name, result.status, result.probes) == ("mine", "passed", (2, 4))
    assert volts[-1] == pytest.approx([0.3, -0.3])
    assert np.ptp(np.interp([0.03, 0.27], volts[:, 0], result.time)) == pytest.approx(500e-12, rel=0.03)


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        ("probes = [9]", "no port 9"),
        ("stimulus.rise = 1e-12", "no edge faster than 125 ps"),
        ("tail = 1e20", "time steps"),
        ('stimulus = {shape = "burst", carrier = 2e10}', "not inside"),
        ('stimulus = {shape = "prbs", width = 1e-12}', "shorter than their rise"),
        ('load = [{port = 1, resistance = "open"}]', "without effect"),
        ('load = [{port = [1, 2], resistance = "short"}]', "no unique solution"),
    ],
)
def test_what_cannot_run_is_skipped_with_the_reason(tmp_path, text, reason):
    result = run(tmp_path, text)
    assert result.status == "skipped"
    assert reason in result.reason


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("\ntale = 1", "line 2: tale is not known"),
        ("[stimulus]\nshape = 'saw'", "line 2: shape must be one of"),
        ("[stimulus]\nrise = '2 furlongs'", 'line 2: rise .*"2 edge"'),
        ("[stimulus]\namplitude = [1, 2]", "line 2: amplitude"),
        ("[stimulus]\nbits = 1e9", "line 2: bits"),
        ("[[load]]\nresistance = 1\n[[load]]\nresistance = -1", "line 4: resistance"),
        ("[[load]]\nport = 0", "line 2: port"),
        ("[[load]]\nport = true", "line 2: port"),
        ("[limits]\npeak = nan", "line 2: peak"),
        ("[stimulus]\nrise = 1e300", "line 2: rise"),
        ("stimulus = 3", "line 1: stimulus must be a table"),
        ("needs = ['luck']", "line 1: needs"),
        ("probes = []", "line 1: probes"),
        ("a = = 1", "line 1: .*TOML"),
    ],
)
def test_faults_are_named_with_their_line(tmp_path, text, message):
    with pytest.raises(InputError, match=f"mine.toml.*{message}"):
        run(tmp_path, text)


def test_choosing_benches(tmp_path):
    (tmp_path / "step.toml").write_text('description = "mine"')
    chosen = {bench.name: bench for bench in load_benches(["all", tmp_path])}
    assert len(chosen) == len(load_benches())
    assert chosen["step"].description == "mine"
    with pytest.raises(InputError, match=r"nothing: .*burst"):
        load_benches(["nothing"])
