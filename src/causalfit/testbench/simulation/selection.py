"""Which netlists run in which of the installed simulators."""

import os
import re
import shutil
import subprocess
import sys
from collections.abc import Iterator, Sequence
from pathlib import Path
from tempfile import TemporaryDirectory

from causalfit.core.model import Model
from causalfit.errors import CausalfitError, InputError, SimulatorError
from causalfit.netlist import render
from causalfit.testbench.simulation.netlists import Netlist, compiled
from causalfit.testbench.simulation.simulators import SIMULATORS, TIMEOUT, Simulation

_FIRST_WITH_OSDI = 44  # The first ngspice that knows version 0.4 of the interface. A build may still leave it out.
_QUESTION = b"question\n.control\nversion -s\nosdi\nquit\n.endc\n.end\n"
_ANSWER_SECONDS = 5  # It takes hundredths, but far longer on a loaded machine with a network disk.


def simulations(
    model: Model, netlists: Sequence[Netlist] = (), names: Sequence[str] | None = None, timeout: float = TIMEOUT
) -> list[Simulation]:
    """Each netlist in each simulator that reads it. A simulator that reads none of them gets one of the model.

    `names` are the simulators that must be there; by default, whichever are installed.
    """
    found = []
    for name, program in _installed(names):
        languages = SIMULATORS[name].languages
        readable = [netlist for netlist in netlists if netlist.language in languages and netlist.device is None]
        readable = [one for one in readable if name != "gnucap" or not one.arguments]  # it lacks a family's **
        chosen = readable or [Netlist.parse(render(model, languages[0]), languages[0], model.ports)]
        found += _labelled(name, program, chosen, name, timeout)
    return found


def device_simulations(
    model: Model, devices: Sequence[Netlist] = (), names: Sequence[str] | None = None, timeout: float = TIMEOUT
) -> tuple[list[Simulation], list[str]]:
    """The compiled devices, or else one of the model, in each simulator that loads OSDI; and why any is not run."""
    chosen = dict(_installed(names))
    programs, notes = {name: chosen[name] for name in chosen.keys() & {"vacask"}}, []
    if "ngspice" in chosen:
        if program := find_program("ngspice", osdi=True):
            programs["ngspice"] = program
        else:
            notes.append("the OSDI device is not run in ngspice: none that was found has OSDI 0.4")
    if names is None and chosen and "vacask" not in chosen:
        notes.append("the OSDI device is not run in vacask, which is not installed")
    try:
        devices = devices or (compiled(model) if programs else ())
    except CausalfitError as error:
        return [], [f"the OSDI device is not run: {error}"]
    found = []
    for name, program in programs.items():
        readable = [device for device in devices if device.language in SIMULATORS[name].languages]
        found += _labelled(name, program, readable, f"{name}-osdi", timeout)
    return found, notes


def find_program(name: str, *, osdi: bool = False) -> str | None:
    """The path of a simulator; with `osdi`, of the first one that can load the compiled device."""
    return next((path for path in _programs(name) if not osdi or name == "vacask" or _has_osdi(path)), None)


def _labelled(name: str, program: str, netlists: Sequence[Netlist], label: str, timeout: float) -> list[Simulation]:
    return [
        Simulation(name, program, netlist, label if number == 1 else f"{label}-{number}", timeout)
        for number, netlist in enumerate(netlists, 1)
    ]


def _installed(names: Sequence[str] | None) -> Iterator[tuple[str, str]]:
    for name in dict.fromkeys(SIMULATORS if names is None else names):
        if name not in SIMULATORS:
            raise InputError(f"there is no simulator {name!r}; choose from {', '.join(SIMULATORS)}")
        if program := find_program(name):
            yield name, program
        elif names is not None:
            raise SimulatorError(f"{name} is not on the PATH: {SIMULATORS[name].install}")


def _programs(name: str) -> Iterator[str]:
    """Each one on the PATH, then one beside the interpreter, where a wheel puts it."""
    for folder in (*os.get_exec_path(), str(Path(sys.executable).parent)):
        if program := shutil.which(name, path=folder):
            yield str(Path(program).absolute())


def _has_osdi(program: str) -> bool:
    """Ask ngspice itself, since what is on the PATH may be a script that starts it."""
    try:
        with TemporaryDirectory() as scratch:
            command = [program, "-n", "-b"]
            run = subprocess.run(command, input=_QUESTION, cwd=scratch, capture_output=True, timeout=_ANSWER_SECONDS)
    except (OSError, subprocess.TimeoutExpired):
        return False
    version = re.search(rb"ngspice-(\d+)", run.stdout)
    return version is not None and int(version[1]) >= _FIRST_WITH_OSDI and b"osdi: no such" not in run.stderr
