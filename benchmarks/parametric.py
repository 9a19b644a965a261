"""Families beside scikit-rf's `VectorFittingParametric`, at values that neither saw, and their netlists' time.

    python benchmarks/parametric.py ../shared [SEED]

The generated parts are those of tools/families.py, at 50 random values. The measured phase shifter is built from every
second setting, and tested at the others. The error is the worst entry's RMS at the worst value, and "Stated" is what
the family says of itself. Sigma is the largest singular value at any value, from DC to a hundred times the band's
top. "Time" is that of a transient in ngspice, over the time of the model at the middle of the grid. scikit-rf
gets the best of six numbers of poles.
"""

import sys
import tempfile
import warnings
from contextlib import suppress
from pathlib import Path
from unittest import mock

import numpy as np
from netlist_speed import simulate
from skrf.networkSet import NetworkSet
from skrf.vectorFitting import VectorFittingParametric

import causalfit
from causalfit.core.samples import Samples
from causalfit.families.grid import written_in_name

EDGES, VALUES = 3000, 50
POLES = [(-1, -1), (2, 0), (1, 2), (0, 3), (1, 4), (2, 8)]  # Real ones and pairs. The first is its own choice.


def points(folder, pattern):
    """Each file, with its values."""
    files = sorted(Path(folder).glob("*.s*p"))
    found = {file: {key: float(text) for key, text in written_in_name(str(file), pattern).items()} for file in files}
    return sorted(found.items(), key=lambda point: tuple(point[1].values()))


def scikit_rf(known, unseen):
    """The figures of the best of its tries."""
    networks, found = [causalfit.read(file) for file, _ in known], []
    for network, (_, values) in zip(networks, known, strict=True):
        network.params = values
    for poles in POLES:
        # It turns its own warnings into errors, and then stops at a fit that has not quite converged.
        with mock.patch("warnings.warn"), warnings.catch_warnings(), suppress(ValueError, RuntimeError, Warning):
            fitting = VectorFittingParametric(NetworkSet(networks), *poles)
            fitting.auto_fit()
            found.append(figures(fitting.get_model_response, unseen))
    return min(found, key=lambda cells: float(cells[0]))


def figures(response, unseen):
    errors, sigmas = [], []
    for true, values in unseen:
        errors.append(np.sqrt(np.mean(abs(response(values, true.f) - true.s) ** 2, axis=0)).max())
        wide = np.r_[0, true.f, np.geomspace(true.f[1] / 100, true.f[-1] * 100, 2000)]
        sigmas.append(np.linalg.norm(response(values, wide), 2, axis=(1, 2)).max())
    return [f"{max(errors):.2g}", f"{max(sigmas):.4g}"]


def time_ratio(family, values):
    single = family.at(**family.defaults)
    placed = " ".join(f"{key}={value}" for key, value in values.items())
    pins = " ".join(f"n{port}" for port in range(single.ports))
    wrapper = f".subckt dut {pins}\nX1 {pins} swept {placed}\n.ends\n"
    with tempfile.TemporaryDirectory() as folder:
        netlist, seconds = Path(folder, "dut.sp"), []
        for text in (causalfit.emit(family, name="swept") + wrapper, causalfit.emit(single, name="dut")):
            netlist.write_text(text)
            seconds.append(simulate("ngspice", netlist, single, EDGES)[0])
    return seconds[0] / seconds[1]


def row(name, known, unseen, pattern=None):
    family = causalfit.build_family([file for file, _ in known], pattern=pattern)
    ours = figures(lambda values, f: family.at(**values).evaluate(f), unseen)
    left_out, ratio = f"{family.provenance['error']:.2g}", f"{time_ratio(family, unseen[0][1]):.1f}"
    print("|", " | ".join([name, str(len(known)), left_out, *ours, ratio, *scikit_rf(known, unseen)]), "|", flush=True)


def main(shared, seed="0"):
    sys.path.append(f"{shared}/tools")
    import families

    warnings.simplefilter("ignore")
    print("| Sweep | Points | Stated | Error | Sigma | Time | scikit-rf: error | sigma |")
    print("| --- " * 8 + "|")
    rng = np.random.default_rng(int(seed))
    for part in families.families(int(seed)):
        values = [{key: rng.uniform(axis[0], axis[-1]) for key, axis in part.axes.items()} for _ in range(VALUES)]
        unseen = [(Samples(part.f, part.true(part.f, **each), 50), each) for each in values]
        with tempfile.TemporaryDirectory() as folder:
            row(f"`{part.name}`", points(families.write_family(part, Path(folder)), None), unseen)
    measured = points(f"{shared}/families/phase_shifter", pattern := "narda_{setting}.s2p")
    row("Phase shifter", measured[::2], [(causalfit.read(file), values) for file, values in measured[1::2]], pattern)


if __name__ == "__main__":
    main(*sys.argv[1:])
