import causal_cases as cases
import numpy as np
import pytest
from cli_support import causalfit

from causalfit.io.touchstone.writer import write_touchstone

F = np.geomspace(1e5, 1e10, 101)
EXACT = np.sqrt((80 + cases.laplace(F) * 4e-7) / (cases.laplace(F) * 1.2e-10))


def table(header, f, phase, separator=","):
    return "\n".join([header, *(f"{a:.12g}{separator}{b:.12g}" for a, b in zip(f, phase, strict=True))])


SPELLINGS = {
    "radians": table("f,phase_rad", F, np.angle(EXACT)).encode(),
    "no header": table("", F, np.angle(EXACT, deg=True), " ").encode(),
    "windows": table('"Freq (GHz)","Phase (deg)"', F / 1e9, np.angle(EXACT, deg=True))
    .replace("\n", "\r\n")
    .encode("utf-8-sig"),
    "decimal comma": table("MHz;Phase °", F / 1e6, np.angle(EXACT, deg=True), ";").replace(".", ",").encode("cp1252"),
    "utf-16": table("Hz\trad", F, np.angle(EXACT), "\t").encode("utf-16"),
}


@pytest.mark.parametrize("content", SPELLINGS.values(), ids=SPELLINGS)
def test_a_phase_table_gives_the_magnitude(tmp_path, content):
    (tmp_path / "phase.csv").write_bytes(content)
    run = causalfit("z0", tmp_path / "phase.csv", "--ohms", abs(EXACT[50]), "--at", F[50], "--json")
    assert (run.status, run.err) == (0, "")
    assert np.allclose(run.json["magnitude"], np.abs(EXACT), rtol=5e-3)
    assert run.json["upper"][-1] is None


def test_assumptions_are_stated(tmp_path):
    (tmp_path / "phase.csv").write_text(table("f,phase", F, np.angle(EXACT)))
    run = causalfit("z0", tmp_path / "phase.csv")
    assert "taken as radians" in run.err
    assert "--ohms" in run.err


def test_a_two_port_is_scaled_to_its_own_impedance_and_the_output_reads_back(tmp_path):
    s = cases.laplace(F)
    write_touchstone(cases.line(F, 0.01 * (80 + s * 4e-7), 0.01 * s * 1.2e-10), tmp_path / "line.s2p")
    assert causalfit("z0", tmp_path / "line.s2p", "-o", tmp_path / "z0.csv").status == 0
    assert np.allclose(np.loadtxt(tmp_path / "z0.csv", delimiter=",", skiprows=1)[:, 2], np.abs(EXACT), rtol=5e-3)
    assert np.allclose(causalfit("z0", tmp_path / "z0.csv", "--json").json["magnitude"], np.abs(EXACT), rtol=5e-3)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "no rows"),
        ("f,deg\n1,2\n2,oops", "line 3"),
        ("1,2\n2,nan", "line 2"),
        ("2,1\n1,1", "increasing"),
        ("1,1\n2", "columns"),
        ("0,1\n", "at least 6"),
        (table("f,deg", F, 0 * F + 120), "90 degrees"),
    ],
    ids=lambda text: text[:12],
)
def test_a_bad_table_names_the_file_and_the_cause(tmp_path, content, message):
    (tmp_path / "bad.csv").write_text(content)
    run = causalfit("z0", tmp_path / "bad.csv")
    assert run.status == 2
    assert "bad.csv" in run.err
    assert message in run.err


def test_a_one_port_is_refused(tmp_path):
    write_touchstone(cases.one_port(F, 0 * F), tmp_path / "load.s1p")
    assert "two ports" in causalfit("z0", tmp_path / "load.s1p").err


def test_a_two_port_is_known_by_its_content_and_columns_by_their_headings(tmp_path):
    s = cases.laplace(F)
    write_touchstone(cases.line(F, 0.01 * (80 + s * 4e-7), 0.01 * s * 1.2e-10), tmp_path / "line.s2p.txt")
    rows = (f"{f},{abs(z) / 1e3},{np.angle(z, deg=True)}" for f, z in zip(F, EXACT, strict=True))
    (tmp_path / "z.csv").write_text("\n".join(["f (Hz),|Z| (kOhm),phase (deg)", *rows]))
    for name in ("line.s2p.txt", "z.csv"):
        run = causalfit("z0", tmp_path / name, "--json")
        assert (run.status, run.err) == (0, "")
        assert np.allclose(run.json["magnitude"], np.abs(EXACT), rtol=5e-3)


def test_limits_that_the_file_itself_contradicts_come_with_a_warning(tmp_path):
    tee = cases.tee(F)
    write_touchstone(cases.added(tee, 0.2 / (1 + cases.laplace(F) / 1e10)), tmp_path / "lopsided.s2p")
    assert "no uniform line" in causalfit("z0", tmp_path / "lopsided.s2p").err
    rows = (f"{f},{np.angle(z, deg=True)},50" for f, z in zip(F, EXACT, strict=True))
    (tmp_path / "flat.csv").write_text("\n".join(["f,deg,ohms", *rows]))
    assert "outside the limits" in causalfit("z0", tmp_path / "flat.csv").err
