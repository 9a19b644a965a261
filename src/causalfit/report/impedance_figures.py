"""Charts of impedance: a two-terminal part's, and that at the ports of a rail or a one-port."""

import numpy as np

from causalfit.core.arrays import Complex, Real
from causalfit.core.lumped import impedance
from causalfit.report.charts import Axis, Chart, Series, Style, chart
from causalfit.report.measurements import Measurements

_PORTS_SHOWN = 2
_MOST_VALUES, _FEWEST_POINTS = 100_000, 40  # Each point costs an inverse of the matrix.
_NEAR_RESONANCE = 5.0  # The apparent C or L grows without bound there, and is cut off at this many times its value.
_MODEL_POINTS = 2000  # A model is drawn between the samples too.

Curves = list[tuple[str, Real, Complex, Style]]


def impedance_charts(evidence: Measurements) -> list[Chart]:
    if not evidence.result:
        return []
    from causalfit.fitting.weights.immittance import is_rail, resolvent, self_values

    if part := evidence.part:
        f, name = np.geomspace(part.data.f[0], part.data.f[-1], _MODEL_POINTS), part.sheet.kind
        curves: Curves = [("data", part.data.f, part.data.z, "data")]
        curves.append(("model", f, impedance(part.network, 2j * np.pi * f), "model"))
        sign, label, unit = (-1, "Capacitance", "F") if name == "capacitor" else (1, "Inductance", "H")
        values = [(who, x, (sign * z.imag) ** sign / (2 * np.pi * x), style) for who, x, z, style in curves]
        figure = part.sheet.figures.get(label.lower())
        return [*_size_and_loss(curves, ""), _chart(label, unit, values, figure and _NEAR_RESONANCE * figure)]
    samples = evidence.samples
    if not (samples.ports == 1 or is_rail(samples)):
        return []
    some = samples.at(
        np.flatnonzero(samples.f)[:: 1 + len(samples.f) // max(_MOST_VALUES // samples.ports**2, _FEWEST_POINTS)]
    )
    sources: Curves = [("raw", some.f, some.s, "data")]
    sources += [("model", some.f, evidence.fit.model.evaluate(some.f), "model")] if evidence.fit else []
    sources = [(who, f, samples.z0 * self_values(resolvent(s)), style) for who, f, s, style in sources]
    return [
        each
        for port in range(min(samples.ports, _PORTS_SHOWN))
        for each in _size_and_loss(
            [(who, f, z[:, port], style) for who, f, z, style in sources], f" at port {port + 1}"
        )
    ]


def _size_and_loss(curves: Curves, where: str) -> list[Chart]:
    return [
        _chart(f"{label}{where}", "Ω", [(who, f, part(z), style) for who, f, z, style in curves])
        for label, part in (("|Z|", np.abs), ("ESR", np.real))
    ]


def _chart(label: str, unit: str, curves: Curves, high: float | None = None) -> Chart:
    return chart(
        label,
        Axis("Frequency", "Hz", log=True),
        Axis(label, unit, log=True, high=high),
        [Series(*one) for one in curves],
    )
