"""Running a netlist in ngspice, gnucap or VACASK."""

import contextlib
import os
import re
import subprocess
import tempfile
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from causalfit.core.arrays import Complex, Real
from causalfit.errors import SimulatorError
from causalfit.netlist.templating import fill
from causalfit.resources import shipped
from causalfit.testbench.simulation.decks import pin
from causalfit.testbench.simulation.netlists import DEVICE_FILE, Netlist

TIMEOUT = 600.0

_DECK_LINES = 50  # The sources, the loads and the output cost about as much as this many elements.
_DEVICE_BYTES_PER_LINE = 600  # So much of a compiled device's coefficients costs as much as one element.
_LONGEST_LOG = 1_000_000
# Optimising a model of a thousand elements takes OpenVAF fifty times as long as compiling it.
_VACASK_SETTINGS = '[Binaries]\nopenvaf_args = ["-O", "0"]\n'


def _read_raw(data: bytes) -> Complex:
    """The columns of a binary SPICE raw file."""
    head, _, body = data.partition(b"Binary:\n")
    columns = int(head.partition(b"No. Variables:")[2].split()[0])
    return np.frombuffer(body, complex if b"Flags: complex" in head else float).reshape(-1, columns)


def _read_table(data: bytes) -> Complex:
    """gnucap's printed columns; those of a sweep are real and imaginary parts in turn."""
    head, _, body = data.partition(b"\n")
    table = np.array(body.split(), float).reshape(-1, len(head.split()))
    return np.column_stack([table[:, 0], table[:, 1::2] + 1j * table[:, 2::2]]) if b"Freq" in head else table


@dataclass(frozen=True)
class _Adapter:
    arguments: tuple[str, ...]
    languages: tuple[str, ...]
    read: Callable[[bytes], Complex]
    install: str
    seconds_per_line_step: float  # measured on a netlist of 14,000 lines


SIMULATORS = {
    "ngspice": _Adapter(("-n", "-b", "-r", "out.raw"), ("spice",), _read_raw, "install the ngspice package", 6e-8),
    "gnucap": _Adapter(("-b",), ("spice",), _read_table, "install the gnucap package and its default plugins", 2e-7),
    "vacask": _Adapter(("-qp",), ("vacask", "verilog-a"), _read_raw, "pip install 'causalfit[vacask]'", 1e-7),
}


class Simulation:
    """One netlist in one simulator."""

    def __init__(self, simulator: str, program: str, netlist: Netlist, label: str, timeout: float) -> None:
        self.simulator, self.netlist, self.label = simulator, netlist, label
        self._program, self._timeout, self._hung = program, timeout, False

    @property
    def seconds_per_step(self) -> float:
        """An estimate, from the netlist's size."""
        lines = self.netlist.text.count("\n") + len(self.netlist.device or b"") / _DEVICE_BYTES_PER_LINE
        return SIMULATORS[self.simulator].seconds_per_line_step * (_DECK_LINES + lines)

    def run(self, deck: dict[str, Any], probes: Sequence[int]) -> tuple[Real, Complex]:
        """The times or frequencies, and the voltages at those zero-based ports. Raises `SimulatorError`."""
        if self._hung:
            raise SimulatorError("not run, because it hung before")
        adapter = SIMULATORS[self.simulator]
        ordered = sorted(probes)
        context = deck | {"netlist": self.netlist, "probes": [pin(port) for port in ordered]}
        try:
            with tempfile.TemporaryDirectory(prefix="causalfit-") as name:
                folder = Path(name)
                if self.netlist.device is not None:
                    (folder / DEVICE_FILE).write_bytes(self.netlist.device)
                ending = ".va" if self.netlist.language == "verilog-a" else ".inc"
                (folder / f"netlist{ending}").write_text(self.netlist.text, encoding="utf-8")
                (folder / ".vacaskrc.toml").write_text(_VACASK_SETTINGS)
                (folder / "deck.cir").write_text(fill(shipped("templates") / "deck" / f"{self.simulator}.j2", context))
                status, log = self._execute([self._program, *adapter.arguments, "deck.cir"], folder)
                output = (folder / "out.raw").read_bytes() if (folder / "out.raw").exists() else b""
        except OSError as error:
            raise SimulatorError(f"cannot run {self._program}: {error.strerror}") from error
        try:
            table = adapter.read(output)
            axis, volts = table[:, 0].real, table[:, 1:][:, [ordered.index(port) for port in probes]]
            finished = axis[-1] >= 0.999 * deck.get("stop", 0)
        except (ValueError, IndexError):
            finished = False
        if status or not finished:
            raise SimulatorError(f"it failed{f' with status {status}' if status > 0 else ''}: {_complaint(log)}")
        return axis, volts

    def _execute(self, command: list[str], folder: Path) -> tuple[int, str]:
        environment = os.environ | {"SPICE_ASCIIRAWFILE": "0"}
        log, deadline = folder / "log", time.monotonic() + self._timeout
        with log.open("wb") as stream:
            process = subprocess.Popen(
                command, cwd=folder, env=environment, stdin=subprocess.DEVNULL, stdout=stream, stderr=stream
            )
        try:
            # A simulator that has overflowed may complain for ever, and fill the disk.
            while process.poll() is None and log.stat().st_size < _LONGEST_LOG:
                if time.monotonic() > deadline:
                    self._hung = True
                    raise SimulatorError(f"it was stopped after {self._timeout:g} s; --timeout allows more")
                with contextlib.suppress(subprocess.TimeoutExpired):
                    process.wait(0.05)
        finally:
            process.kill()
            process.wait()
        with log.open(errors="replace") as text:
            return process.returncode, text.read(_LONGEST_LOG)


def _complaint(log: str) -> str:
    lines = [" ".join(line.split()) for line in log.splitlines() if line.strip()]
    telling = [line for line in lines if re.search(r"(?i)error|too small|singular|not found|fail|converg|\^ \?", line)]
    return " | ".join(telling[:3] or lines[-2:])[:300] or "no output"
