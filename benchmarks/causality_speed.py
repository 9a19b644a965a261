"""The cost of the default check, as ratios measured in one run. Times are CPU seconds, the best of a few."""

import sys
import tempfile
import time
import tracemalloc
from pathlib import Path

import numpy as np
import skrf
from threadpoolctl import threadpool_limits

from causalfit.causality import check
from causalfit.core.samples import Samples
from causalfit.io.touchstone.writer import write_touchstone

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests"))
import causal_cases as cases


def seconds(work, *arguments, repeats=5):
    def once():
        start = time.process_time()
        work(*arguments)
        return time.process_time() - start

    return min(once() for _ in range(repeats))


def peak_megabytes(samples):
    tracemalloc.start()
    check(samples)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def many_ports(ports, points=500):
    """Mixed lines with a trace of noise, so that reciprocity saves the check nothing."""
    f = np.linspace(0, 10e9, points)
    mixing = np.linalg.qr(np.random.default_rng(ports).normal(size=(ports, ports)))[0]
    modes = np.stack([cases.trace(f, metres).s[:, 1, 0] for metres in np.linspace(0.02, 0.06, ports)], axis=1)
    return cases.with_noise(Samples(f, (mixing * modes[:, None, :]) @ mixing.T, 50.0), 1e-4)


def main(folder):
    print("| 4-port points | time (ms) | times the row above | peak memory (MB) | times the row above |")
    print("| --- " * 5 + "|")
    previous = None
    for points in (1_000, 10_000, 100_000):
        samples = many_ports(4, points)
        cost = np.array([1e3 * seconds(check, samples), peak_megabytes(samples)])
        growth = ["", ""] if previous is None else [f"{ratio:.1f}" for ratio in cost / previous]
        print(f"| {points:,} | {cost[0]:.0f} | {growth[0]} | {cost[1]:.0f} | {growth[1]} |")
        previous = cost
    print("\n| ports, at 500 points | time (ms) | share of scikit-rf's time to read | peak memory (MB) |")
    print("| --- " * 4 + "|")
    for ports in (16, 32, 128):
        samples, path = many_ports(ports), folder / f"many.s{ports}p"
        write_touchstone(samples, path)
        repeats = 1 if ports > 32 else 3
        ours, theirs = seconds(check, samples, repeats=repeats), seconds(skrf.Network, str(path), repeats=repeats)
        print(f"| {ports} | {1e3 * ours:.0f} | {ours / theirs:.2f} | {peak_megabytes(samples):.0f} |", flush=True)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch, threadpool_limits(1):
        main(Path(scratch))
