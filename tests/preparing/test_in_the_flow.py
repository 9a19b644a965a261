"""Modes, loads and merged sweeps through the commands, the settings and make."""

import json
import subprocess
from pathlib import Path

import numpy as np
import pytest
from cli_support import causalfit, plain_environment
from numpy.testing import assert_allclose
from support import program

import causalfit as package
from causalfit.core.samples import Samples
from causalfit.io.reading import read_samples
from causalfit.io.touchstone.writer import write_touchstone

pytestmark = pytest.mark.usefixtures("in_examples")
ORDER = "D1,2 D3,4 C1,2 C3,4"


@pytest.fixture
def pins():
    """Also writes modes.s4p, from scikit-rf's conversion, on one stated reference as instruments do."""
    network = package.read("coupled_lines.s4p")
    modes = network.copy()
    modes.se2gmm(p=2)
    write_touchstone(Samples(modes.f, modes.s, 50), "modes.s4p", comments=["Sdd11 Sdd12 Sdc11 ... Scc22"])
    return network, modes


def test_modes_become_pins_from_a_file_or_on_their_own_references(pins):
    network, modes = pins
    assert_allclose(package.read("modes.s4p", mode_order=ORDER).s, network.s, atol=1e-9)
    modes.renormalize([100, 100, 50, 50])
    assert_allclose(package.build_model(modes, mode_order=ORDER).samples.s, network.s, atol=1e-9)


def test_modes_are_never_handed_over_as_pins_without_a_word(pins):
    run = causalfit("model", "modes.s4p", "--no-html")
    assert "--mode-order" in run.err and "may be modes" in Path("build/modes.sp").read_text()
    run = causalfit("model", "modes.s4p", "--no-html", "--mode-order", ORDER)
    assert "--mode-order" not in run.err and f"prepared    the modes {ORDER} became pins on 50 ohm" in run.out
    assert abs(package.load_model("build/modes.model.json").evaluate(pins[0].f) - pins[0].s).max() < 0.01
    assert "--mode-order" not in causalfit("check", "modes.s4p", "--mode-order", "S1 S2 S3 S4").err
    refused = causalfit("check", "modes.s4p", "--mode-order", "D1,3 C1,3")
    assert refused.status == 2 and "each of the 4 ports once" in refused.err


def test_dropping_ports_points_to_loads_and_a_bad_load_is_exit_2():
    assert "--terminate" in causalfit("check", "coupled_lines.s4p", "--ports", "1,2").err
    run = causalfit("check", "coupled_lines.s4p", "--terminate", "7=open")
    assert run.status == 2 and "coupled_lines.s4p: there is no port 7" in run.err
    (report,) = json.loads(causalfit("check", "coupled_lines.s4p", "--terminate", "3=open", "--json").out)
    assert (report["ports"], len(report["prepared"])) == (3, 1)


def test_make_follows_the_files_that_the_settings_name_and_the_benches_use_them(tmp_path):
    whole, folder = read_samples("filter.s2p"), tmp_path / "design"
    (folder / "loads").mkdir(parents=True)
    write_touchstone(whole.at(slice(60, None)), folder / "high.s2p")
    write_touchstone(whole.at(slice(80)), folder / "low.s2p")
    settings = '[[override]]\nfiles = "high.s2p"\nmerge = "low.s2p"\nterminate = "2=loads/end.s1p+10"\n'
    (folder / "causalfit.toml").write_text(settings)
    causalfit("init", folder)

    def built(*goals):
        command = [program("make"), "model", *goals]
        run = subprocess.run(command, cwd=folder, env=plain_environment(), capture_output=True, text=True)
        assert run.returncode == 0, run.stdout + run.stderr
        assert [path.name for path in (folder / "build").glob("*.sp")] == ["high.sp"]
        return package.load_model(folder / "build" / "high.model.json")

    for reflection in (0.0, 0.3):
        write_touchstone(Samples(whole.f, np.full((len(whole.f), 1, 1), reflection), 50), folder / "loads/end.s1p")
        true = package.read("filter.s2p", terminate={2: 10 + 50 * (1 + reflection) / (1 - reflection)})
        model = built("testbench", "BENCH=--bench step --simulator none")
        assert abs(model.evaluate(true.f) - true.s).max() < 0.01
    assert model.provenance["reading"] == {"merge": ["low.s2p"], "terminate": ["2=loads/end.s1p+10"]}
