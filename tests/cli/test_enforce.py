import causal_cases as cases
import numpy as np
import pytest
from cli_support import causalfit

from causalfit.io.reading import read_samples
from causalfit.io.touchstone.writer import write_touchstone

CLEAN = cases.tee(cases.EVEN)


@pytest.fixture
def faulty(tmp_path):
    write_touchstone(cases.with_jump(CLEAN), tmp_path / "in.s2p", comments=["lot 42"])
    return tmp_path / "in.s2p"


def test_the_output_is_certified_on_the_same_frequencies(faulty, tmp_path):
    output = tmp_path / "out.s2p"
    run = causalfit("enforce", faulty, "-o", output)
    assert run.status == 0
    assert "discontinuity" in run.out
    assert "change  S11" in run.out
    assert np.array_equal(read_samples(output).f, CLEAN.f)
    assert "lot 42" in output.read_text()
    assert causalfit("check", output, "--strict").status == 0


def test_json_gives_the_change_of_each_entry(faulty, tmp_path):
    report = causalfit(
        "enforce", faulty, "-o", tmp_path / "out.s1p", "--ports", "1", "--method", "keep-real", "--json"
    ).json
    change = read_samples(tmp_path / "out.s1p").s[:, 0, 0] - read_samples(faulty).s[:, 0, 0]
    assert report["entries"][0]["change"] == pytest.approx(np.sqrt(np.mean(np.abs(change) ** 2)))
    assert (report["before"]["verdict"], report["after"]["verdict"]) == ("noncausal", "causal")


def test_undo_restores_a_conjugated_file(tmp_path):
    write_touchstone(cases.conjugated(CLEAN), tmp_path / "in.s2p")
    assert causalfit("enforce", tmp_path / "in.s2p", "-o", tmp_path / "out.s2p", "--undo").status == 0
    assert np.allclose(read_samples(tmp_path / "out.s2p").s, CLEAN.s, atol=1e-12)


def test_a_repair_that_fails_its_check_exits_1(faulty, tmp_path, monkeypatch):
    monkeypatch.setattr("causalfit.causality.repair.enforcement.mend", lambda result, *_: result.examination.samples.s)
    run = causalfit("enforce", faulty, "-o", tmp_path / "out.s2p")
    assert run.status == 1
    assert "still noncausal" in run.err


@pytest.mark.parametrize(
    ("name", "options"),
    [("in.s2p", []), ("out.s3p", []), ("out.s2p", ["--method", "best"]), ("out.s2p", ["--tolerance", "0"])],
)
def test_bad_arguments_exit_2_and_write_nothing(faulty, tmp_path, name, options):
    before = faulty.read_bytes()
    assert causalfit("enforce", faulty, "-o", tmp_path / name, *options).status == 2
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [before]
