"""One circuit, written as SPICE, run in ngspice or VACASK. These decks owe nothing to the product's.

A line is `R|L|C name a b value`, `D name a b`, `G name a b plus minus siemens`, `X name nodes.. subcircuit [m=N]`,
or `V name a b` followed by `dc V`, `ac V`, `sin AMPLITUDE HERTZ` or `pwl T V T V ..`,
with no space after the letter. An analysis is the simulator's own line, or `op`, `dc SOURCE FROM TO STEP`,
`ac PER_DECADE FROM TO` or `tran STEP STOP [LONGEST]`.
"""

import os
import re
import shutil
import subprocess
from functools import cache

import numpy as np
from support import missing, program

from causalfit.io.files import write_files
from causalfit.netlist import NetlistOptions, files, suffix
from causalfit.testbench.simulation.selection import find_program

_EXPONENTS = {"f": "e-15", "p": "e-12", "n": "e-9", "u": "e-6", "K": "e3"}
# As users run it: no limit on threads, and ngspice's own start-up file.
STOCK = {name: value for name, value in os.environ.items() if not name.startswith("OMP_")}


@cache
def ngspice_with_osdi():
    return find_program("ngspice", osdi=True) or missing("an ngspice with OSDI 0.4")


def emitted(folder, model, format, name="dut", **options):
    """Write a format's files, and return the main one's path."""
    path = folder / (name + suffix(format))
    contents = files(model, format, path, NetlistOptions(name=name, **options))
    write_files({folder / file: content for file, content in contents.items()})
    return path


def simulate(simulator, netlist, circuit, analyses, probes, extra=(), method="trap"):
    """A table for each analysis: its axis, but for `op`, and then the probed nodes. `extra` lines go in unchanged.

    "ngspice-osdi" is the newer ngspice, whatever the netlist.
    """
    folder = netlist.parent / "run"
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir()
    device = netlist.suffix == ".osdi"
    if simulator == "vacask":
        command, deck = (
            [program("vacask"), "-qp"],
            _vacask(f"{netlist}{'.inc' * device}", circuit, analyses, extra, method),
        )
    else:
        command = [ngspice_with_osdi() if device or simulator == "ngspice-osdi" else program("ngspice"), "-nb"]
        deck = _ngspice(f"{netlist}{'.sp' * device}", circuit, analyses, probes, [*extra, f".options method={method}"])
    (folder / "deck").write_text("\n".join(["test", *deck, ""]))
    run = subprocess.run([*command, "deck"], cwd=folder, env=STOCK, capture_output=True, text=True, timeout=120)
    log = run.stdout + run.stderr
    if run.returncode or any(word in log.lower() for word in ("singular", "gmin", "error", "fatal", "homotopy")):
        raise RuntimeError(log)
    return [_columns(folder / f"out{k}.raw", probes, analysis != "op") for k, analysis in enumerate(analyses)]


def gnucap_operating_point(netlist, circuit, probes):
    lines = ["test", f".include {netlist.name}", *circuit, ".options numdgt=15"]
    lines += [f".print op {' '.join(f'v({probe})' for probe in probes)}", ".op", ".end", ""]
    netlist.with_name("deck").write_text("\n".join(lines))
    command = [program("gnucap"), "-b", "deck"]
    log = subprocess.run(command, cwd=netlist.parent, capture_output=True, text=True, timeout=120).stdout
    if any(word in log for word in ("open circuit", "converge")):
        raise RuntimeError(log)
    scaled = log.splitlines()[-1].split()[1:]
    return np.array([float(re.sub(r"[fpnuK]$", lambda unit: _EXPONENTS[unit[0]], value)) for value in scaled])


def _columns(path, probes, with_axis):
    head, _, body = path.read_bytes().partition(b"Binary:\n")
    listed = head.decode().rpartition("Variables:\n")[2].splitlines()
    names = [line.split()[1].removeprefix("v(").removesuffix(")") for line in listed]
    table = np.frombuffer(body, complex if b"Flags: complex" in head else float).reshape(-1, len(names))
    return table[:, [0] * with_axis + [names.index(probe) for probe in probes]]


def _ngspice(netlist, circuit, analyses, probes, extra):
    deck = [f'.include "{netlist}"', ".model junction d is=1e-14", *extra]
    for line in circuit:
        name, *fields = line.split()
        if name[0] == "V" and fields[2] != "dc":
            kind, values = fields[2], " ".join(fields[3:])
            fields[2:] = [{"ac": f"dc 0 ac {values}", "sin": f"sin(0 {values})", "pwl": f"pwl({values})"}[kind]]
        deck.append(" ".join([name, *fields, *["junction"] * (name[0] == "D")]))
    deck += [".control", f"save {' '.join(probes)}"]
    for number, analysis in enumerate(analyses):
        kind, *values = analysis.split()
        if kind == "tran" and len(values) == 3:
            values.insert(2, "0")
        deck += [" ".join([kind, *["dec"] * (kind == "ac"), *values]), f"write out{number}.raw"]
    return [*deck, "quit", ".endc", ".end"]


def _vacask(netlist, circuit, analyses, extra, method):
    kinds = {"R": "resistor", "L": "inductor", "C": "capacitor", "D": "diode"}
    deck = ["ground 0", *(f'load "{kind}.osdi"' for kind in kinds.values()), f'include "{netlist}"', *extra]
    deck += [
        *(f"model my_{letter} {kind}{' is=1e-14' * (letter == 'D')}" for letter, kind in kinds.items()),
        "model my_V vsource",
        "model my_G vccs",
    ]
    for line in circuit:
        name, *fields = line.split()
        letter, nodes, rest = name[0], fields[:2], fields[2:]
        if letter == "X":
            copies = f" $mfactor={fields.pop()[2:]}" if "=" in fields[-1] else ""
            nodes, master = fields[:-1], fields[-1] + copies
        elif letter == "G":
            nodes, master = fields[:4], f"my_G gain={fields[4]}"
        elif letter == "V":
            settings = {
                "dc": f"dc={rest[1]}",
                "ac": f"dc=0 mag={rest[1]}",
                "sin": f'type="sine" ampl={rest[1]} freq={rest[-1]}',
                "pwl": f'type="pwl" wave=[{", ".join(str(float(value)) for value in rest[1:])}]',
            }
            master = f"my_V {settings[rest[0]]}"
        else:
            master = "my_D" if letter == "D" else f"my_{letter} {letter.lower()}={rest[0]}"
        deck.append(f"{name} ({' '.join(nodes)}) {master}")
    deck += ["control", "abort always", f'options rawfile="binary" tran_method="{method}"']
    forms = {
        "op": "op",
        "ac": 'ac mode="dec" points={} from={} to={}',
        "tran": "tran step={} stop={} maxstep={}",
    }
    for number, analysis in enumerate(analyses):
        kind, *values = analysis.split()
        if kind == "dc":
            deck.append('sweep swept instance="{}" parameter="dc" from={} to={} step={}'.format(*values))
            kind = "op"
        line = forms[kind].format(*values, 0) if kind in forms and "=" not in analysis else analysis
        deck.append(f"analysis out{number} {line}")
    return [*deck, "endc"]
