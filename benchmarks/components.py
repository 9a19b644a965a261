"""A folder of vendors' two-terminal parts as one library: the share within 1%, the elements and the time.

    python benchmarks/components.py FOLDER

The parts must be series-through two-ports. Errors are against the impedance 100 (1 / S21 - 1) at every sample, with no
allowance for the data's digits. A pair of figures is the median and the most.
"""

import json
import subprocess
import sys
import tempfile
import time
from collections import defaultdict
from pathlib import Path
from xml.etree import ElementTree

import numpy as np

from causalfit import load_model
from causalfit.core.lumped import elements, impedance
from causalfit.io.reading import read_samples


def errors(z: np.ndarray, s21: np.ndarray) -> tuple[float, float]:
    """The worst relative errors of the impedance and of its real part."""
    true = 100 * (1 / s21 - 1)
    with np.errstate(divide="ignore"):
        return abs(z / true - 1).max(), abs(z.real / true.real - 1).max()


def main(folder: str) -> None:
    with tempfile.TemporaryDirectory() as build:
        command = [sys.executable, "-m", "causalfit", "model", folder, "--component", "auto", "--library", "parts"]
        start = time.perf_counter()
        run = subprocess.run(
            [*command, "-o", build, "--no-html", "--json", "--junit", f"{build}/times.xml"],
            capture_output=True,
            text=True,
        )
        whole, reports, rows = time.perf_counter() - start, json.loads(run.stdout), defaultdict(list)
        times = [float(case.get("time")) for case in ElementTree.parse(f"{build}/times.xml").iter("testcase")]
        for report, seconds in zip(reports, times, strict=True):
            row = (np.nan,) * 3
            if stored := next((name for name in report["outputs"] if name.endswith(".model.json")), None):
                network, data = load_model(Path(build, stored)).network, read_samples(report["file"])
                row = (*errors(impedance(network, 2j * np.pi * data.f), data.s[:, 1, 0]), len(elements(network)))
            for group in (Path(report["file"]).parent.name, "all"):
                rows[group].append((*row, seconds))
    print("| Folder | Parts | Refused | Within 1% | Z off | Loss off | Elements | Seconds |")
    print("| --- " * 8 + "|")
    for group, found in sorted(rows.items(), key=lambda pair: pair[0] == "all"):
        size, loss, count, seconds = np.transpose(found)
        cells = [group, len(found), np.isnan(size).sum(), np.sum(size <= 0.01)]
        cells += [f"{np.nanmedian(size):.1%}, {np.nanmax(size):.1%}", f"{np.nanmedian(loss):.1%}"]
        cells += [
            f"{np.nanmedian(count):.0f}, {np.nanmax(count):.0f}",
            f"{np.median(seconds):.1f}, {seconds.max():.1f}",
        ]
        print("|", " | ".join(map(str, cells)), "|")
    print(f"\nThe library took {whole:.0f} s on one core.")


if __name__ == "__main__":
    main(*sys.argv[1:])
