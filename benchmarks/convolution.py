"""Recursive against direct convolution at 1e4, 1e5 and 1e6 time steps.

    python benchmarks/convolution.py

A two-port of order 100 runs between mismatched loads. "History" is direct convolution stepped in time, as a
simulator must do it, with an impulse response as long as the data resolves. "Whole record" is the benches'
reference, which transforms a source known in advance. Times are CPU seconds on one thread.
Exits with 1 if recursive convolution's cost is not linear in the steps.
"""

import sys
import time

import numpy as np
from netlist_speed import made_up
from threadpoolctl import threadpool_limits

from causalfit.transient.direct import DirectConvolution, simulate_data
from causalfit.transient.recursive import RecursiveConvolution
from causalfit.transient.solver import simulate
from causalfit.transient.terminations import Termination

STEP = 1e-12
SPACING = 10e6
LOADS = Termination(20), Termination(200, capacitance=0.5e-12)


def main() -> int:
    model = made_up(2, 100)
    samples = model.sample(np.arange(0, 20e9, SPACING))
    length = round(1 / (SPACING * STEP))
    response = np.fft.irfft(model.evaluate(np.fft.rfftfreq(length, STEP)), axis=0)[: length // 2]
    engines = {
        "recursive": lambda v: simulate(RecursiveConvolution(model, STEP), model.z0, LOADS, v),
        "history": lambda v: simulate(DirectConvolution(response, STEP), model.z0, LOADS, v),
        "whole record": lambda v: simulate_data(samples, STEP, LOADS, v),
    }
    print(f"| steps | {' | '.join(engines)} | history over recursive | largest difference, of the swing |")
    print("| --- " * 6 + "|")
    per_step = []
    for steps in (10**4, 10**5, 10**6):
        source = np.outer(np.sin(np.arange(steps) * np.pi / 500) ** 8, [1, 0])
        seconds, waveforms = [], []
        for engine in engines.values():
            start = time.process_time()
            waveforms.append(engine(source).voltages)
            seconds.append(time.process_time() - start)
        difference = max(abs(other - waveforms[0]).max() for other in waveforms[1:]) / np.ptp(waveforms[0])
        cells = " | ".join(f"{value:.2g}" for value in (*seconds, seconds[1] / seconds[0], difference))
        print(f"| {steps:,} | {cells} |", flush=True)
        per_step.append(seconds[0] / steps)
    return int(per_step[-1] > 1.5 * per_step[-2])


if __name__ == "__main__":
    with threadpool_limits(1):
        sys.exit(main())
