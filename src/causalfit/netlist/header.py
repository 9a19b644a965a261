"""What every netlist says about its model, as lines that are safe inside any comment."""

from collections.abc import Sequence

from causalfit.core.family import Family
from causalfit.core.model import Model, stated
from causalfit.core.provenance import Provenance
from causalfit.core.units import frequency_band
from causalfit.netlist.circuit import Port
from causalfit.netlist.names import comment
from causalfit.version import __version__

_WITH_SPICE_LINES = ("spice", "ngspice", "pspice", "foster")
_FROM_POLES = ("foster", "osdi", "osdi-c", "c", "touchstone")
_ABOUT_LINES = (
    "Delays are lossless lines (T). They do not work in Xyce's AC analysis,",
    "pass no bias in gnucap, and ignore a multiplier (m=) in ngspice.",
)


def header(source: Model | Family, ports: Sequence[Port], format: str, noisy: bool = False) -> list[str]:
    """Only what is known of these very coefficients; see `Provenance`."""
    facts, model = (source.facts, source.models[0]) if isinstance(source, Family) else (stated(source), source)
    chosen = (("block", facts.block), ("ports", facts.ports))
    kind = "Two-terminal part" if model.network else f"S-parameter model of order {model.order}"
    if isinstance(source, Family):
        kind = f"S-parameter model for {', '.join(map(str, source.dimensions))}, which are fixed during a run"
    lines = [
        f"{kind}, written by causalfit {__version__}",
        facts.part and f"Part: {facts.part}; measured in {facts.fixture}",
        f"Source: {facts.source or 'unknown'}{''.join(f', {what} {which}' for what, which in chosen if which)}",
        facts.sha256 and f"SHA-256: {facts.sha256}",
        facts.prepared and f"Prepared: {facts.prepared}",
        "Edited: the coefficients were changed after the fit" if facts.edited else None,
        facts.failed_gates and f"FORCED past a failed gate: {facts.failed_gates}",
        f"Verdict: {facts.verdict or 'not checked'}{', repaired' if facts.repaired else ''}",
        f"Error: {facts.accuracy or _accuracy(facts)}",
        f"Valid band: {frequency_band(*facts.band) if facts.band else 'unknown'}",
        f"Passivity: {facts.passivity}",
        facts.stability and f"Stability: {facts.stability}",
        facts.dc and f"DC: {facts.dc}",
        _noise(model, facts, noisy or (bool(model.network) and format not in _FROM_POLES)),
        facts.assumed and f"Assumed: {facts.assumed}",
        facts.omitted_couplings and f"Left out: {facts.omitted_couplings}",
        *(_ABOUT_LINES if format in _WITH_SPICE_LINES and any(term.delay for term in model.delayed) else ()),
    ]
    ports = () if model.network else ports
    for number, (port, name) in enumerate(zip(ports, model.port_names or [""] * len(ports), strict=False), 1):
        lines.append(f"Port {number}: {port.pin}, {port.z0:.12g} ohm" + (f" ({name})" if name else ""))
    return [comment(line) for line in lines if line]


def _noise(model: Model, facts: Provenance, noisy: bool) -> str | None:
    if noisy and model.noise is not None:
        return f"Noise: {facts.noise or 'from a noise block'}, at 290 K; it scales with the circuit's temperature"
    unused = "; the source's noise block is not used" if facts.noise_block else ""
    if noisy:
        return f"Noise: thermal, as of a passive part at the circuit's temperature{unused}"
    return unused and f"Noise: none{unused}"


def _accuracy(facts: Provenance) -> str:
    if facts.error is None:
        return "unknown"
    peak = "" if facts.peak_error is None else f", peak {facts.peak_error:.3g}"
    return f"{facts.error:.3g} (largest RMS of an entry against the source){peak}"
