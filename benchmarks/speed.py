"""`build_model` against scikit-rf's `auto_fit()` and `passivity_enforce()`, and where our time goes.

    python benchmarks/speed.py FILE...

Both sides are warm and start from a network in memory. Ours uses one thread; scikit-rf is timed
with one and with every core, and gets the better. Stage shares come from a separate, profiled run.
"""

import cProfile
import pstats
import statistics
import sys
import time
from pathlib import Path

import numpy as np
from plain_skrf import fit_and_passivate
from threadpoolctl import threadpool_limits

import causalfit
from causalfit.io.reading import read_samples


def seconds(action, repeats=1):
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        action()
        times.append(time.perf_counter() - start)
    return statistics.median(times)


def shares(network):
    """Check and repair, the DC circuit, poles, enforcement, proof, and all else."""
    profile = cProfile.Profile()
    stages = profile.runcall(causalfit.build_model, network, force=True).seconds
    spent = {(Path(path).stem, name): timing[3] for (path, _, name), timing in pstats.Stats(profile).stats.items()}
    proof = spent["assessment", "assess"]
    parts = (
        stages["check"] + stages.get("repair", 0),
        spent["circuit", "dc_circuit"],
        sum(spent["ladder", name] for name in ("climb", "smallest_within_scatter", "polished")),
        spent["refining", "refined"] - proof,
        proof + spent["assessment", "confirmed"],
    )
    whole = spent["pipeline", "run"]
    return [part / whole for part in (*parts, whole - sum(parts))]


def compare(paths):
    print("| File | causalfit, s | scikit-rf, s | Ratio | Check, repair | DC | Poles | Enforce | Prove | Other |")
    print("| --- " * 10 + "|")
    ratios, totals = [], np.zeros(2)
    for path in paths:
        network = read_samples(path).to_network()
        fit_and_passivate(network[:: len(network) // 30])
        causalfit.build_model(network, force=True)
        ours = seconds(lambda network=network: causalfit.build_model(network, force=True), 5)
        theirs = np.inf
        for threads in (1, None):
            with threadpool_limits(threads):
                theirs = min(theirs, seconds(lambda network=network: fit_and_passivate(network)))
        ratios.append(theirs / ours)
        totals += theirs, ours
        split = " | ".join(f"{share:.0%}" for share in shares(network))
        print(f"| `{path.stem}` | {ours:.2f} | {theirs:.2f} | {ratios[-1]:.1f} | {split} |", flush=True)
    print(f"\nGeometric mean: {statistics.geometric_mean(ratios):.1f}; by total time: {totals[0] / totals[1]:.1f}\n")


if __name__ == "__main__":
    compare([Path(name) for name in sys.argv[1:]])
