"""The package works outside the checkout, however it was installed; and the checkout's own Makefile."""

import os
import shutil
import subprocess
import sys
import sysconfig
import venv
from pathlib import Path

import pytest
from cli_support import plain_environment
from support import ROOT, program


def run(*command, folder):
    environment = {name: value for name, value in plain_environment().items() if name != "PYTHONPATH"}
    done = subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def install(requirement, folder, *, borrow):
    """Install into a new environment. With `borrow` it sees this one's libraries, and so needs no network."""
    home = folder / "venv"
    venv.create(home, with_pip=not borrow, symlinks=True)
    options = []
    if borrow:
        # A plain path adds the libraries, but not the .pth files among them that lead to the checkout.
        (next(home.glob("lib/*/site-packages")) / "borrowed.pth").write_text(sysconfig.get_path("purelib"))
        options = ["--no-deps", "--no-build-isolation", "--ignore-installed"]
    run(home / "bin" / "python", "-m", "pip", "install", "--no-compile", *options, requirement, folder=folder)
    return home / "bin"


def assert_works(programs, folder):
    home = run(programs / "python", "-c", "import causalfit; print(causalfit.__path__[0])", folder=folder).strip()
    assert Path(home).is_relative_to(programs.parent)
    assert (Path(home) / "py.typed").exists()
    shutil.copy(ROOT / "examples" / "line.s2p", folder)
    summary = run(programs / "causalfit", "model", "line.s2p", "-o", "out", "--format", "verilog-a", folder=folder)
    assert "step passed" in summary
    assert ".SUBCKT line" in (folder / "out" / "line.sp").read_text()
    assert "<svg" in (folder / "out" / "line.html").read_text()
    run(programs / "causalfit", "init", folder=folder)
    assert "plan" in (folder / "Makefile").read_text()


def test_from_a_wheel(tmp_path):
    """Under CI the dependencies are really installed, which shows that all are declared."""
    run(sys.executable, "-m", "build", "--no-isolation", "--outdir", "dist", ROOT, folder=tmp_path)
    (wheel,) = tmp_path.glob("dist/*.whl")
    assert_works(install(wheel, tmp_path, borrow=not os.environ.get("CI")), tmp_path)


@pytest.mark.skipif(not (ROOT / ".git").exists(), reason="this is not a git checkout")
def test_from_a_git_url(tmp_path):
    program("git")
    assert_works(install(f"git+{ROOT.as_uri()}", tmp_path, borrow=True), tmp_path)


def make(*arguments, folder):
    """Run the checkout's Makefile with this environment, which counts as set up."""
    settings = f"VENV={sys.prefix}", f"--old-file={sys.prefix}/.installed", f"OUT={folder / 'out'}"
    return run(program("make"), "--directory", ROOT, *settings, *arguments, folder=folder)


def test_make_model_takes_the_examples(tmp_path):
    said = make("model", "FLAGS=--no-html", folder=tmp_path)
    assert "4 files: 4 passed" in said and "coil: passed" in said
    assert len(list(tmp_path.glob("out/*.sp"))) == 5


def test_make_takes_a_users_file(tmp_path):
    source = shutil.copy(ROOT / "examples" / "filter.s2p", tmp_path / "Bob's board (2).s2p")
    make("model", f"SRC={source}", folder=tmp_path)
    assert (tmp_path / "out" / "Bob's board (2).sp").exists()
    make("testbench", f"SRC={source}", "FLAGS=--bench step --simulator none", folder=tmp_path)
    assert list(tmp_path.glob("out/*.benches/*.csv"))


@pytest.mark.parametrize(("ci", "status"), [("", 0), ("true", 1)])
def test_tools_that_cannot_be_installed_get_advice_and_fail_only_ci(tmp_path, ci, status):
    for name in ("id", "sed", "env"):
        (tmp_path / name).symlink_to(program(name))
    (tmp_path / "apt-get").symlink_to(program("false"))
    command = [program("sh"), ROOT / ".ci" / "install-tools", "sed", "ngspice"]
    done = subprocess.run(command, env={"PATH": str(tmp_path), "CI": ci}, capture_output=True, text=True)
    assert done.returncode == status
    assert "sudo apt-get install ngspice\n" in done.stderr
