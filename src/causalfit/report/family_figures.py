"""The charts of a family: its response across each parameter's range, and the errors of the points left out."""

from collections.abc import Iterator

import numpy as np

from causalfit.core.units import entry_name
from causalfit.families.building import FamilyResult
from causalfit.report.charts import Axis, Chart, Series, chart
from causalfit.report.figures import decibels

_CURVES, _POINTS, _ENTRIES = 9, 400, 2
_WIDE = 1e3  # A band of a larger ratio is drawn in decades.


def family_charts(result: FamilyResult) -> Iterator[Chart]:
    """One parameter moves at a time, and the entries that it changes most are shown."""
    family, (low, high) = result.family, result.family.facts.band or (0, 1)
    x = Axis("Frequency", "Hz", log=0 < _WIDE * low < high)
    f = np.geomspace(low, high, _POINTS) if x.log else np.linspace(low, high, _POINTS)
    for name, known in family.parameters.items():
        values = np.linspace(known[0], known[-1], _CURVES).tolist()
        s = np.array([family.at(**family.defaults | {name: value}).evaluate(f) for value in values])
        for entry in np.argsort(-np.tril(s.std(axis=0).mean(axis=0)), axis=None)[: min(_ENTRIES, s.shape[2])]:
            row, column = divmod(int(entry), s.shape[2])
            trace = s[:, :, row, column]
            for label, y in (
                ("Magnitude (dB)", decibels(trace)),
                ("Phase (degrees)", np.degrees(np.unwrap(np.angle(trace)))),
            ):
                between = Series("between", np.tile(np.r_[f, np.nan], _CURVES), np.c_[y, y[:, 0]].ravel(), "eye")
                ends = Series(f"{known[0]:g}", f, y[0], "data"), Series(f"{known[-1]:g}", f, y[-1], "model")
                yield chart(f"{entry_name(row, column)} against {name}", x, Axis(label), [between, *ends])
        if errors := [(one.point[name], one.error) for one in result.left_out if one.parameter == name]:
            gate = Series("gate", known, [family.facts.option("max_error")] * len(known), "limit")
            series = [Series("error", np.array(errors)[:, 0], np.array(errors)[:, 1], "points"), gate]
            yield chart(f"Points left out along {name}", Axis(name), Axis("RMS error", log=True), series)
