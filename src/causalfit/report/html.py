"""The HTML report of a file, and the index of a batch. Each is one file that needs no network and no script."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cache
from os import fsencode
from pathlib import Path
from typing import TYPE_CHECKING, Any
from urllib.parse import quote

import jinja2

from causalfit.core.units import entry_name
from causalfit.report import charts, figures, guidance, matrix, terminal
from causalfit.report.bench_figures import bench_charts
from causalfit.report.impedance_figures import impedance_charts
from causalfit.report.measurements import Measurements
from causalfit.report.outcome import FORMAT_VERSION, Outcome
from causalfit.report.schematic import schematic
from causalfit.report.text import printable
from causalfit.resources import shipped
from causalfit.version import __version__

if TYPE_CHECKING:
    from causalfit.families.building import FamilyResult

_LISTED_ENTRIES = 10
_WORST_FIRST = ("error", "failed", "forced", "passed")


def report_page(outcome: Outcome, evidence: "Measurements | FamilyResult | None") -> str:
    """Without measurements, the page says why the work was stopped."""
    if outcome.command == "family":
        from causalfit.report.family_figures import family_charts

        charts = family_charts(evidence) if evidence and not isinstance(evidence, Measurements) else ()
        return _render("family.html.j2", outcome=outcome, charts=list(charts))
    if not isinstance(evidence, Measurements):
        return _render("stopped.html.j2", outcome=outcome, title=_title(outcome))
    return _render(
        "report.html.j2",
        outcome=outcome,
        title=_title(outcome),
        headline=guidance.headline(outcome, evidence),
        steps=guidance.next_steps(outcome, evidence),
        samples=evidence.samples,
        check=evidence.check,
        options=evidence.result.options.to_dict() if evidence.result else {},
        layers=matrix.verdict_layers(evidence.check),
        worst=evidence.check.worst_entries(_LISTED_ENTRIES),
        causality=figures.causality_charts(evidence),
        impedances=impedance_charts(evidence),
        circuit=evidence.part and schematic(evidence.part.network),
        responses=figures.response_charts(evidence),
        impulses=figures.impulse_charts(evidence),
        passivity=figures.passivity_charts(evidence),
        stability=figures.stability_charts(evidence),
        orders=figures.order_charts(evidence),
        fit=evidence.fit,
        poles=figures.pole_charts(evidence),
        benches=[(bench, bench_charts(bench)) for bench in evidence.benches],
    )


def index_page(outcomes: Sequence[Outcome], folder: Path) -> str:
    """`folder` holds the outcomes' files, and is relative to the page."""
    return _render(
        "index.html.j2",
        title=f"causalfit {outcomes[0].command}",
        tally=terminal.tally(outcomes),
        headings=terminal.columns(outcomes),
        outcomes=sorted(outcomes, key=lambda outcome: _WORST_FIRST.index(outcome.status)),
        folder=folder,
    )


def _title(outcome: Outcome) -> str:
    return replace(outcome, file=Path(outcome.file).name).title


def _render(name: str, **context: Any) -> str:
    return _environment().get_template(name).render(context)


@cache
def _environment() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(shipped("templates") / "report"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    environment.filters |= {"printable": printable, "link": _link}
    environment.globals |= {"version": __version__, "format_version": FORMAT_VERSION, "entry_name": entry_name}
    environment.globals |= {"WIDTH": charts.WIDTH, "HEIGHT": charts.HEIGHT, "CELL": matrix.CELL}
    return environment


def _link(path: str | Path) -> str:
    return quote(fsencode(Path(path).as_posix()))
