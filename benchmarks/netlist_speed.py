"""Transient time of the compiled device, our subcircuit and scikit-rf's, for the same poles and residues.

    python benchmarks/netlist_speed.py [--channel MODEL.json]

A pulse train drives port 1, and a diode clamps port 2. The models are made up, but for a stored channel. Times are
wall seconds with the simulator's stock settings, start-up included; a run of under a second is the best of five.
The device runs in VACASK, and in ngspice if one on the PATH has OSDI. Exits with 1 if it is slower than the subcircuit
anywhere, or under 100 times as fast on the channel. "Apart" is the largest difference of the two waveforms, from
their time steps.
The row with one pair of poles shows what the simulator itself costs on the channel's deck.
"""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from dataclasses import replace
from pathlib import Path

import numpy as np

from causalfit import Model, load_model
from causalfit.io.files import write_files
from causalfit.netlist import NetlistOptions, files
from causalfit.testbench.simulation.selection import find_program

STEPS_PER_EDGE = 20
REPEATS = 5
CHANNEL_GOAL = 100
ARGUMENTS = {"ngspice": ("-nb", "-r", "out.raw"), "vacask": ("-qp",)}
STOCK = {name: value for name, value in os.environ.items() if not name.startswith("OMP_")}


def made_up(ports: int, order: int, rank: int | None = None) -> Model:
    rng = np.random.default_rng(0)
    poles = 2 * np.pi * 20e9 * (1j * np.linspace(0.02, 1, order // 2) - 2 / order)
    factors = rng.normal(size=(len(poles), ports, rank or ports, 2)) @ [1, 1j]
    model = Model(poles, factors @ factors.swapaxes(1, 2) * poles.real[:, None, None], np.zeros((ports, ports)), 50)
    sigma = np.linalg.norm(model.evaluate(np.linspace(0, 40e9, 10 * order)), 2, axis=(1, 2)).max()
    return Model(poles, model.residues * 0.95 / sigma, model.constant, 50, provenance={"band": [0, 20e9]})


def deck(simulator: str, netlist: str, model: Model, edges: int, spacing: int, steps_per_edge: int | None) -> str:
    """Edges last a period of the band's top, and are `spacing` of those apart. The run holds `edges` such periods."""
    edge = 1 / model.provenance["band"][1]
    stop, width, period = edges * edge, (spacing - 1) * edge, 2 * spacing * edge
    step = edge / steps_per_edge if steps_per_edge else stop / 50
    pins = [f"n{port}" for port in range(model.ports)]
    loads = [(pin, "s" if pin == "n0" else 0, 0.8 * ohms) for pin, ohms in zip(pins, model.z0, strict=True)]
    if simulator == "ngspice":
        lines = [f".include {netlist}", f"X1 {' '.join(pins)} dut", "D1 n1 0 junction", ".model junction d"]
        lines += [f"V1 s 0 pulse(0 4 0 {edge} {edge} {width} {period})"]
        lines += [f"R{pin} {pin} {end} {ohms}" for pin, end, ohms in loads]
        lines += [".save v(n1)", f".tran {step} {stop}", ".end"]
    else:
        lines = ["ground 0", 'load "resistor.osdi"', 'load "diode.osdi"', f'include "{netlist}"']
        lines += [f"model {kind} {kind}" for kind in ("resistor", "diode", "vsource")]
        lines += [f"x1 ({' '.join(pins)}) dut", "d1 (n1 0) diode"]
        lines += [f'v1 (s 0) vsource type="pulse" val0=0 val1=4 rise={edge} fall={edge} width={width} period={period}']
        lines += [f"r{pin} ({pin} {end}) resistor r={ohms}" for pin, end, ohms in loads]
        lines += ["control", "save v(n1)", f"analysis out tran step={edge} stop={stop} maxstep={step}", "endc"]
    return "\n".join(["benchmark", *lines, ""])


def simulate(simulator, netlist, model, edges=500, spacing=5, steps_per_edge=STEPS_PER_EDGE):
    """Wall seconds, and the rows (time, port 2's voltage)."""
    netlist.with_name("deck").write_text(deck(simulator, netlist.name, model, edges, spacing, steps_per_edge))
    command, times = [find_program(simulator, osdi=True) or simulator, *ARGUMENTS[simulator], "deck"], []
    while not times or (times[0] < 1 and len(times) < REPEATS):
        before = time.perf_counter()
        subprocess.run(command, cwd=netlist.parent, env=STOCK, check=True, capture_output=True)
        times.append(time.perf_counter() - before)
    body = netlist.with_name("out.raw").read_bytes().partition(b"Binary:\n")[2]
    return min(times), np.frombuffer(body).reshape(-1, 2)


def difference(run: np.ndarray, other: np.ndarray) -> float:
    return abs(np.interp(other[:, 0], *run.T) - other[:, 1]).max()


def race(name: str, model: Model, folder: Path, **stimulus) -> list[float]:
    """Print a row for each simulator, and return the device's speed-ups."""
    for format, ending in (("spice", ".sp"), ("vacask", ".inc"), ("osdi", ".osdi")):
        contents = files(model, format, folder / f"dut{ending}", NetlistOptions(name="dut"))
        write_files({folder / file: content for file, content in contents.items()})
    model.to_skrf().write_spice_subcircuit_s(str(folder / "skrf.sp"), fitted_model_name="dut")
    ratios = []
    for simulator, ending in (("ngspice", ".sp"), ("vacask", ".inc")):
        if not find_program(simulator):
            print(f"{simulator} is not installed", file=sys.stderr)
            continue
        ours, waves = simulate(simulator, folder / f"dut{ending}", model, **stimulus)
        cells = [name, model.ports, model.order, simulator, len(waves), "", f"{ours:.3g}"]
        if simulator == "ngspice":
            cells[-2] = f"{simulate(simulator, folder / 'skrf.sp', model, **stimulus)[0]:.3g}"
        if find_program(simulator, osdi=True):
            device, its_waves = simulate(simulator, folder / f"dut.osdi{ending}", model, **stimulus)
            ratios.append(ours / device)
            cells += [f"{device:.3g}", f"{ratios[-1]:.1f}", f"{difference(its_waves, waves):.0e}"]
        else:
            cells += ["no OSDI", "", ""]
        print("|", " | ".join(map(str, cells)), "|", flush=True)
    return ratios


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--channel", type=load_model, metavar="MODEL.json")
    channel = parser.parse_args().channel or made_up(4, 496)
    print(
        "| Model | Ports | Order | Simulator | Steps | scikit-rf, s | Subcircuit, s | Device, s | Speed-up | Apart, V |"
    )
    print("| --- " * 10 + "|")
    with tempfile.TemporaryDirectory() as name:
        folder, small = Path(name), made_up(2, 6)
        others = race("Small part", small, folder, edges=5000)
        others += race("Small part, free steps", small, folder, edges=200_000, spacing=200, steps_per_edge=None)
        on_channel = race("Channel", channel, folder)
        race(
            "Channel's deck, one pair of poles",
            replace(made_up(channel.ports, 2), provenance=channel.provenance),
            folder,
        )
        others += race("32 ports", made_up(32, 20), folder, edges=50)
        others += race("32 ports, rank 2", made_up(32, 60, rank=2), folder, edges=50)
    return int(min(others, default=1) < 1 or min(on_channel, default=CHANNEL_GOAL) < CHANNEL_GOAL)


if __name__ == "__main__":
    sys.exit(main())
