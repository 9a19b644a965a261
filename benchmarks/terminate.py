"""The time to end most ports of a large file in loads, beside the time to read it and scikit-rf's for the same job.

    python benchmarks/terminate.py [PORTS [KEPT [POINTS]]]

Exits with 1 if it takes longer than the reading.
"""

import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import skrf
from threadpoolctl import threadpool_limits

from causalfit.core.samples import Samples
from causalfit.io.reading import ReadOptions, read_samples
from causalfit.io.touchstone.writer import write_touchstone
from causalfit.options import ModelOptions
from causalfit.preparing.steps import Preparation, prepared


def plane(ports: int, points: int) -> Samples:
    """Milliohms and picohenries between ports on one capacitance."""
    f, places = np.geomspace(1e5, 1e9, points), np.random.default_rng(0).uniform(size=(ports, 2))
    s, nearness = 2j * np.pi * f[:, None, None], np.exp(-5 * np.linalg.norm(places - places[:, None], axis=2))
    z, identity = 1 / (s * 1e-8) + (1e-3 + s * 1e-10) * (nearness + np.eye(ports)), np.eye(ports)
    return Samples(f, np.linalg.solve(z + 50 * identity, z - 50 * identity), 50)


def timed(job):
    start = time.perf_counter()
    return job(), time.perf_counter() - start


def main(ports: int = 512, kept: int = 16, points: int = 8) -> int:
    with tempfile.TemporaryDirectory() as folder, threadpool_limits(1):
        write_touchstone(plane(ports, points), path := Path(folder, f"plane.s{ports}p"))
        samples, reading = timed(lambda: read_samples(path))
        steps = Preparation.of(terminate=f"{kept + 1}-{ports}=1uF+5m+1nH")
        ours, ending = timed(lambda: prepared(samples, steps, ReadOptions(), ModelOptions()))
        z = 5e-3 + 2j * np.pi * samples.f * 1e-9 + 1 / (2j * np.pi * samples.f * 1e-6)
        loads = Samples(samples.f, ((z - 50) / (z + 50))[:, None, None] * np.eye(ports - kept), 50).to_network()
        theirs, connecting = timed(lambda: skrf.network.connect(samples.to_network(), kept, loads, 0, ports - kept))
    print(f"{ports} ports to {kept}: {ending / reading:.2f} of the reading's {reading:.1f} s, ", end="")
    print(f"{connecting / ending:.0f} times as fast as scikit-rf, and within {abs(ours.s - theirs.s).max():.0e} of it")
    return int(ending > reading)


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
