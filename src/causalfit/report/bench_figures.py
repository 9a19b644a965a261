"""The charts of a transient bench, and its waveforms as files."""

from __future__ import annotations

import io
from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from causalfit.core.units import engineering
from causalfit.report.charts import Axis, Chart, Series, chart

if TYPE_CHECKING:
    from causalfit.testbench.result import BenchResult

_SHOWN_PROBES = 4
_EYE_TRACES = 256
_RUNAWAY_VOLTS = 1e30  # Matplotlib cannot scale an axis to the largest doubles.
_LOOKS = {"data": {"linewidth": 3, "alpha": 0.35}, "eye": {"linewidth": 0.6, "alpha": 0.5}}


def bench_charts(bench: BenchResult) -> list[Chart]:
    """A bit stream is shown at the receiver only, beside its eye."""
    panels = list(_panels(bench))[-2 if bench.eye else 0 :][:_SHOWN_PROBES]
    return [chart(title, Axis("Time", "s"), Axis("Voltage", "V"), series) for title, series in panels]


def waveform_files(bench: BenchResult) -> Iterator[tuple[str, str | bytes]]:
    """The names and contents of a CSV table and a PNG plot, if the bench has waveforms."""
    if not (panels := list(_panels(bench))):
        return
    from matplotlib.figure import Figure
    from matplotlib.ticker import EngFormatter

    yield f"{bench.name}.csv", bench.to_csv()
    figure, image = Figure(figsize=(9, 1.5 + 2.5 * len(panels))), io.BytesIO()
    figure.subplots_adjust(left=0.1, right=0.98, top=0.93, hspace=0.45)  # An automatic layout would draw it all twice.
    for ax, (title, series) in zip(figure.subplots(len(panels), squeeze=False).flat, panels, strict=True):
        for one in series:
            ax.plot(
                one.x, np.clip(one.y, -_RUNAWAY_VOLTS, _RUNAWAY_VOLTS), label=one.label, **_LOOKS.get(one.style, {})
            )
        ax.set(title=f"{bench.name}, {bench.word}. {title}", ylabel="Voltage (V)")
        ax.xaxis.set_major_formatter(EngFormatter("s"))
        ax.legend(fontsize="small", loc="upper right")
    figure.savefig(image, format="png", dpi=100)
    yield f"{bench.name}.png", image.getvalue()


def _panels(bench: BenchResult) -> Iterator[tuple[str, list[Series]]]:
    """Every waveform at each probe, and then the model's eye."""
    for column, port in enumerate(bench.probes if bench.waveforms else ()):
        traces = ((source, volts[:, column]) for source, volts in bench.waveforms.items())
        yield f"Port {port}", [Series(who, bench.time, y, "data" if who == "data" else "model") for who, y in traces]
    if eye := bench.eye:
        offsets = np.append(np.linspace(-eye.bit_time, eye.bit_time, 65), np.nan)  # NaN lifts the pen between traces
        centres = np.arange(eye.centre, bench.time[-1] - eye.bit_time, eye.bit_time)[:_EYE_TRACES, None]
        volts = np.interp(centres + offsets, bench.time, bench.waveforms["model"][:, -1])
        title = f"Eye: {engineering(eye.height, 'V')} high, {engineering(eye.width, 's')} wide"
        yield title, [Series("model", np.tile(offsets, len(centres)), volts.ravel(), "eye")]
