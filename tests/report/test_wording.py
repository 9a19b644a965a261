"""The sentences of a report, on inputs that would make a careless one false."""

import re
from pathlib import Path

import numpy as np
import pytest
from cli_support import causalfit, variant

import causalfit as package
from causalfit.core.samples import Samples
from causalfit.io.touchstone.writer import format_touchstone

pytestmark = pytest.mark.usefixtures("in_examples")


def page(*arguments):
    causalfit("check", *arguments, "--html", "page.html")
    return Path("page.html").read_text()


@pytest.mark.parametrize("spoil", [lambda s: s * [1, 0], abs], ids=["one way", "magnitude only"])
def test_incomplete_data_is_neither_called_causal_nor_sent_to_a_repair(spoil):
    text = page(variant("filter.s2p", "part.s2p", lambda f, s: (f, spoil(s))))
    assert re.search(r"<dt>(unmeasured|phase)</dt><dd>[^<]*\d of the 4 entries", text)
    assert "does not describe the whole network" in text
    assert "The data is causal" not in text
    assert "nearest causal data" not in text


def test_a_repair_is_promised_only_for_what_it_would_see():
    assert "nearest causal data" in page("stitched.s2p")
    text = page("stitched.s2p", "--method", "hilbert-linear")
    assert "The data is not causal" in text
    assert "nearest causal data" not in text


def test_what_a_coarse_sweep_cannot_follow_is_not_stated_as_noise():
    rng = np.random.default_rng(0)
    echoes = 0.03 * rng.normal(size=30), rng.uniform(0, 2e-8, 30)
    variant(
        "line.s2p",
        "long.s2p",
        lambda f, s: (f, 0 * s + (np.exp(-2j * np.pi * f[:, None] * echoes[1]) @ echoes[0])[:, None, None]),
    )
    assert "noise at most" in causalfit("check", "long.s2p").out
    assert re.search(r"noise \d", causalfit("check", "line.s2p").out)


def test_the_stated_errors_and_swing_are_those_of_the_stored_model():
    (report,) = causalfit("model", "line.s2p", "--json", "--no-html").json
    data, model, stated = (
        package.read("line.s2p"),
        package.load_model("build/line.model.json"),
        report["accuracy"],
    )
    errors = abs(model.evaluate(data.f) - data.s)
    assert stated["error"] == pytest.approx(np.sqrt(np.mean(errors**2, axis=0)).max())
    assert stated["peak_error"] == pytest.approx(errors.max())
    for share in np.linspace(0.1, 0.9, 9):
        between = model.evaluate(data.f[:-1] + share * np.diff(data.f))
        steps = np.diff(data.s, axis=0)
        swing = (abs(between - data.s[:-1] - share * steps) - abs(steps)).max()
        assert swing <= stated["swing"] + 1e-6 <= stated["swing_limit"]


def test_a_coupling_that_is_left_out_is_named_everywhere():
    data = package.read("filter.s2p")
    f, s = data.f[::4], np.kron(np.eye(5), data.s[::4])
    s[:, 0, 9] = s[:, 9, 0] = 1e-6 * 1j * f / (1j * f + 3e9)
    Path("bank.s10p").write_text(format_touchstone(Samples(f, s, 50.0)))
    run = causalfit("model", "bank.s10p")
    assert not package.load_model("build/bank.model.json").evaluate(f)[:, 0, 9].any()
    for text in (run.out, Path("build/bank.sp").read_text(), Path("build/bank.html").read_text()):
        assert "2 couplings of at most -120 dB left out" in text
