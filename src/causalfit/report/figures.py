"""The charts of a report. Each kind shows a few entries, the worst first, so 64 ports read like two."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from causalfit.causality import impulse_response
from causalfit.core.arrays import Complex, Real
from causalfit.core.model import Model, distinct_poles, on_ports
from causalfit.core.probing import gain_at
from causalfit.core.units import entry_name
from causalfit.report.charts import Axis, Chart, Series, Style, chart
from causalfit.report.measurements import Measurements

if TYPE_CHECKING:
    from causalfit.fitting.result import Fit

Entry = tuple[int, int]

_SHOWN = 4
_DECIBEL_RANGE = 120
_BEYOND = 100  # charts of the whole model reach this factor past each end of the band
_STABILITY_SHOWN = 3.0


def causality_charts(evidence: Measurements) -> list[Chart]:
    check, charts = evidence.check, []
    for entry in _least_causal(evidence):
        curves = check.curves(entry)
        if not len(curves.axis):
            continue
        series = [Series("error", curves.axis, curves.error, "data")]
        if evidence.repair and evidence.repair.change[entry]:
            after = evidence.repair.after.curves(entry)
            series.append(Series("error after repair", after.axis, after.error, "repaired"))
        series.append(Series("bound", curves.axis, curves.bound, "bound"))
        if curves.aliasing.max() > check.tolerance:
            series.append(Series("bound for a coarse grid", curves.axis, curves.bound + curves.aliasing, "before"))
        series.append(Series("tolerance", curves.axis[[0, -1]], [check.tolerance] * 2, "limit"))
        x = Axis("Time", "s") if curves.domain == "time" else _frequency_axis(curves.axis)
        top = 3 * max(check.tolerance, check.violations[entry])
        y = Axis("Causality error", log=True, low=check.tolerance * 1e-4, high=top)
        charts.append(
            chart(f"{entry_name(*entry, check.parameter)}: {check.verdicts[entry[0]][entry[1]]}", x, y, series)
        )
    return charts


def response_charts(evidence: Measurements) -> list[Chart]:
    """Magnitude and phase, side by side."""
    f, charts = evidence.samples.f, []
    entries = _least_causal(evidence)
    if evidence.accuracy:
        errors = evidence.accuracy.entry_errors
        worst = np.argsort(-errors, axis=None, kind="stable")[: 2 * _SHOWN]
        entries = _distinct(evidence, (divmod(int(index), len(errors)) for index in worst))
    for row, column in entries:
        raw = evidence.samples.s[:, row, column]
        curves: list[tuple[str, Complex, Style]] = [("raw", raw, "data")]
        if evidence.repair and evidence.repair.change[row, column]:
            curves.append(("repaired", evidence.repair.samples.s[:, row, column], "repaired"))
        if evidence.fit:
            curves.append(("model", on_ports(evidence.fit.model, [row, column]).evaluate(f)[:, 0, 1], "model"))
        raw_phase = np.unwrap(np.angle(raw))
        phases = [Series(name, f, np.degrees(raw_phase + np.angle(s * raw.conj())), style) for name, s, style in curves]
        name = title = entry_name(row, column)
        if evidence.accuracy:
            curves.append(("|model - raw|", curves[-1][1] - raw, "error"))
            title += f": error {evidence.accuracy.entry_errors[row, column]:.2g} RMS"
        magnitudes = [Series(label, f, decibels(s), style) for label, s, style in curves]
        levels = np.array([one.y for one in magnitudes])
        floor = max(levels.max() - _DECIBEL_RANGE, levels.min())
        charts.append(chart(title, _frequency_axis(f), Axis("Magnitude (dB)", low=floor), magnitudes))
        charts.append(chart(f"{name}: phase", _frequency_axis(f), Axis("Unwrapped phase (degrees)"), phases))
    return charts


def impulse_charts(evidence: Measurements) -> list[Chart]:
    """Linear and in decibels, side by side: most violations are too small for the first to show."""
    charts = []
    for entry in _least_causal(evidence)[: _SHOWN // 2]:
        times, response = impulse_response(evidence.samples, entry)
        if not len(times):
            continue
        peak = np.abs(response).max() or 1
        linear = [Series("raw", times, response / peak, "data")]
        if evidence.repair and evidence.repair.change[entry]:
            its_times, repaired = impulse_response(evidence.repair.samples, entry)
            linear.append(Series("repaired", its_times, repaired / peak, "repaired"))
        levels = [replace(one, y=decibels(np.asarray(one.y))) for one in linear]
        name, x, early = entry_name(*entry), Axis("Time", "s"), ("before t = 0", times[0], 0)
        charts.append(chart(name, x, Axis("Response / its peak"), linear, early))
        charts.append(chart(f"{name}: in decibels", x, Axis("Response (dB)", low=-_DECIBEL_RANGE), levels, early))
    return charts


def passivity_charts(evidence: Measurements) -> list[Chart]:
    """The largest singular value in the band and, for a model, far to both sides of it."""
    f, fit = evidence.samples.f, evidence.fit
    y = Axis("Largest singular value")
    series = [Series("raw", f, evidence.quality.singular_values, "data")]
    if fit is None:
        return [chart("In the band", _frequency_axis(f), y, [*series, Series("limit", f[[0, -1]], [1, 1], "limit")])]

    grid = _wide_grid(fit, f)
    models: list[tuple[str, Model, Style]] = [("model", fit.model, "model")]
    if fit.enforcement_rounds:
        models.insert(0, ("before enforcement", fit.unenforced, "before"))
    for label, model, style in models:
        series.append(Series(label, grid, gain_at(model, grid), style))
    return _in_and_beyond_band(f, y, series)


def stability_charts(evidence: Measurements) -> list[Chart]:
    """The stability factor of an active part's data and model, in the band and far to both sides of it."""
    f, fit = evidence.samples.f, evidence.fit
    if not (fit and fit.stability):
        return []
    from causalfit.passivity.active.scaling import stability_factor

    grid = _wide_grid(fit, f)
    some = slice(None, None, 1 + len(f) // len(grid))
    curves: list[tuple[str, Real, Complex, Style]] = [
        ("raw", f[some], evidence.samples.s[some], "data"),
        ("model", grid, fit.model.evaluate(grid), "model"),
    ]
    series = [
        Series(label, x, stability_factor(s).clip(-_STABILITY_SHOWN, _STABILITY_SHOWN), style)
        for label, x, s, style in curves
    ]
    return _in_and_beyond_band(f, Axis("μ" if evidence.samples.ports == 2 else "1 / scaled gain"), series)


def _in_and_beyond_band(f: Real, y: Axis, series: list[Series]) -> list[Chart]:
    """Two charts of the same curves, against a limit of 1."""

    def within(one: Series) -> Series:
        kept = (f[0] <= np.asarray(one.x)) & (np.asarray(one.x) <= f[-1])
        return replace(one, x=np.asarray(one.x)[kept], y=np.asarray(one.y)[kept])

    low, high = f[f > 0][0] / _BEYOND, f[-1] * _BEYOND
    in_band = [*map(within, series), Series("limit", f[[0, -1]], [1, 1], "limit")]
    beyond = [*series, Series("limit", [low, high], [1, 1], "limit")]
    wide = Axis("Frequency", "Hz", log=True, low=low, high=high)
    return [
        chart("In the band", _frequency_axis(f), y, in_band),
        chart("Beyond the band", wide, y, beyond, ("band of the data", max(f[0], low), f[-1])),
    ]


def _wide_grid(fit: Fit, f: Real) -> Real:
    """Frequencies in and around the band, and at the sharpest resonances. Each costs a decomposition of the matrix."""
    count = int(np.clip(4e5 / fit.model.ports**2, 40, 800))
    inside = np.interp(np.linspace(0, len(f) - 1, count), np.arange(len(f)), f)
    first, high = f[f > 0][0], f[-1] * _BEYOND
    outside = np.r_[np.geomspace(first / _BEYOND, first, count // 8), np.geomspace(f[-1], high, count // 2)]
    poles = fit.unenforced.poles
    resonances = poles.imag[np.argsort(poles.real / abs(poles))[::-1][: count // 4]] / (2 * np.pi)
    return np.unique(np.r_[inside, outside, resonances, fit.passivity.frequency or high])


def order_charts(evidence: Measurements) -> list[Chart]:
    """Error against order, for the fits that the search tried."""
    if not (evidence.result and evidence.fit and evidence.accuracy and len(evidence.fit.trace) > 1):
        return []
    least = dict(sorted(evidence.fit.trace, reverse=True))
    orders = sorted(least)
    series = [
        Series("fits tried", orders, [least[order] for order in orders], "data"),
        Series("tolerance", [orders[0], orders[-1]], [evidence.result.options.tolerance] * 2, "limit"),
        Series("final model", [evidence.fit.model.order], [evidence.accuracy.error], "points"),
    ]
    x = Axis("Order", log=orders[-1] > 30 * orders[0] > 0)
    return [chart("The cross marks the final model", x, Axis("RMS error of the worst entry", log=True), series)]


def pole_charts(evidence: Measurements) -> list[Chart]:
    if evidence.fit is None:
        return []
    f = evidence.samples.f
    poles = distinct_poles(evidence.fit.model) / (2 * np.pi)
    if not len(poles):
        return []
    plane = [Series("pole", poles.real, poles.imag, "points")]
    sharpness = [Series("pole", abs(poles), abs(poles) / (-2 * poles.real), "points")]
    x = Axis("Natural frequency", "Hz", log=abs(poles).max() > 30 * abs(poles).min())
    return [
        chart("In the s plane", Axis("Real part / 2π", "Hz", high=0), Axis("Imaginary part / 2π", "Hz", low=0), plane),
        chart(
            "Quality factors",
            x,
            Axis("Q", log=True),
            sharpness,
            ("band of the data", max(f[0], abs(poles).min() / 10), f[-1]),
        ),
    ]


def _least_causal(evidence: Measurements) -> list[Entry]:
    return _distinct(evidence, evidence.check.worst_entries(2 * _SHOWN))


def _distinct(evidence: Measurements, entries: Iterable[Entry]) -> list[Entry]:
    """The first few entries. In a reciprocal network of many ports, Sji would only repeat Sij."""
    mirrored = evidence.quality.reciprocal and evidence.samples.ports > 2
    chosen: list[Entry] = []
    for row, column in entries:
        if not (mirrored and (column, row) in chosen):
            chosen.append((row, column))
    return chosen[:_SHOWN]


def _frequency_axis(f: Real) -> Axis:
    """Logarithmic where most of the samples would otherwise crowd the left edge."""
    return Axis("Frequency", "Hz", log=bool(np.median(f) < 0.1 * f[-1]))


def decibels(values: Complex) -> Real:
    return np.asarray(20 * np.log10(np.maximum(abs(values), 1e-15)))
