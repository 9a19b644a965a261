"""Running the command line from tests."""

import contextlib
import io
import json
import os
import shutil
import subprocess
import sys
import time
from pathlib import Path
from typing import NamedTuple

import numpy as np
from support import ROOT

from causalfit.cli import main
from causalfit.core.samples import Samples
from causalfit.io.reading import read_samples
from causalfit.io.touchstone.writer import format_touchstone

COMMAND = [sys.executable, "-m", "causalfit"]


class Run(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def json(self):
        return strict_loads(self.out)


def strict_loads(text):
    def refuse(name):
        raise ValueError(f"{name} is not JSON")

    return json.loads(text, parse_constant=refuse)


def causalfit(*arguments):
    """Run a command in this process."""
    out, err = io.StringIO(), io.StringIO()
    with contextlib.redirect_stdout(out), contextlib.redirect_stderr(err):
        status = main([str(argument) for argument in arguments])
    return Run(status, out.getvalue(), err.getvalue())


def start(*arguments, **options):
    """Start the real command in a process of its own."""
    options = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True} | options
    return subprocess.Popen([*COMMAND, *map(str, arguments)], **options)


def wait_until(condition, seconds=90):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.01)


def library(folder, count):
    """A folder of `count` inputs, each a copy of an example."""
    folder.mkdir()
    for number in range(count):
        name = ("filter.s2p", "line.s2p")[number % 2]
        shutil.copy(ROOT / "examples" / name, folder / f"{number:03}_{name}")
    return folder


def contents(folder):
    return {path.name: path.read_bytes() for path in Path(folder).iterdir()}


def variant(source, target, change):
    """Write `change(f, s)`, which returns other frequencies and values, as a Touchstone file."""
    samples = read_samples(source)
    Path(target).write_text(format_touchstone(Samples(*change(samples.f, samples.s.copy()), samples.z0)))
    return target


def lowpass(f, picofarads):
    """S of a shunt capacitor between 50 ohm ports."""
    through = 1 / (1 + 1j * np.pi * f * picofarads * 1e-12 * 50)
    return through[:, None, None] - np.eye(2)


def swept_citi(f, picofarads):
    """A CITIfile of `lowpass`, with a block for each value of C."""
    entries = [(row, column) for row in range(2) for column in range(2)]
    lines = ["CITIFILE A.01.00", "NAME sweep", f"VAR C MAG {len(picofarads)}", f"VAR freq MAG {len(f)}"]
    lines += [f"DATA S[{row + 1},{column + 1}] RI" for row, column in entries]
    for values in (picofarads, f):
        lines += ["VAR_LIST_BEGIN", *map(str, values), "VAR_LIST_END"]
    for row, column in entries:
        values = np.concatenate([lowpass(f, value)[:, row, column] for value in picofarads])
        lines += ["BEGIN", *(f"{value.real},{value.imag}" for value in values), "END"]
    return "\n".join(lines) + "\n"


def table(f, s):
    """A table in the form that the Palace solver writes: decibels and degrees, column by column."""
    names = [f"S[{row + 1}][{column + 1}]" for column in range(len(s[0])) for row in range(len(s[0]))]
    lines = [", ".join(["f (GHz)", *(f"|{name}| (dB), arg({name}) (deg.)" for name in names)])]
    for hertz, matrix in zip(f[f > 0], s[f > 0], strict=True):
        cells = (f"{20 * np.log10(abs(value))}, {np.angle(value, deg=True)}" for value in matrix.T.ravel())
        lines.append(", ".join([str(hertz / 1e9), *cells]))
    return "\n".join(lines) + "\n"


def plain_environment(**more):
    """This interpreter's programs come first on PATH, and nothing is inherited from a make that runs the tests."""
    ours = ("MAKEFLAGS", "MFLAGS", "MAKELEVEL", "SRC", "OUT", "FLAGS")
    kept = {name: value for name, value in os.environ.items() if name not in ours}
    return kept | {"PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"} | more
