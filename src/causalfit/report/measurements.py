"""Everything that was measured on one file, in words and as JSON data."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from causalfit.causality import CheckResult
from causalfit.core.arrays import Real
from causalfit.core.model import stated
from causalfit.core.samples import Samples
from causalfit.core.units import beside_limit, entry_name, frequency_band, frequency_within, percent
from causalfit.quality import noise
from causalfit.quality.sampling import ADEQUATE_POINTS_PER_TURN
from causalfit.quality.summary import PASSIVITY_SLACK, RECIPROCITY_SLACK, DataQuality

if TYPE_CHECKING:
    from causalfit.causality import Repair
    from causalfit.components.part import Part
    from causalfit.fitting.accuracy import Accuracy
    from causalfit.fitting.result import Fit
    from causalfit.quality.completeness import Completion
    from causalfit.results import ModelResult
    from causalfit.testbench.result import BenchResult

_FINDINGS_PER_CAUSE = 2


@dataclass(frozen=True, eq=False)
class Measurements:
    """`points_read` counts the file's frequencies, and `ieee370` asks for those scores.

    `result`, `benches`, whether the netlist has `thermal_noise`, and whether a general model's data is that of a
    `two_terminal` part come from `model` alone.
    """

    samples: Samples
    points_read: int
    completion: Completion
    check: CheckResult
    quality: DataQuality
    ieee370: bool = False
    result: ModelResult | None = None
    benches: tuple[BenchResult, ...] = ()
    thermal_noise: bool = False
    two_terminal: bool = False

    @property
    def repair(self) -> Repair | None:
        return self.result.repair if self.result else None

    @property
    def fit(self) -> Fit | None:
        return self.result.fit if self.result else None

    @property
    def accuracy(self) -> Accuracy | None:
        return self.result.accuracy if self.result else None

    @property
    def part(self) -> Part | None:
        return self.result.part if self.result else None

    @property
    def unused_noise(self) -> str | None:
        """A sentence if the file has a noise block that the model's netlist lacks."""
        if not (self.samples.noise and self.fit) or (self.fit.model.noise and self.thermal_noise):
            return None
        why = "--thermal-noise adds it" if self.fit.model.noise else "no noise model could be made of it"
        return f"the file's noise block is not used: {why}"

    def advice(self) -> tuple[str, ...]:
        """A sentence or two for each cause; those that name a port say the most."""
        findings = sorted(self.check.findings, key=lambda finding: finding.port is None)
        shown = []
        for cause in self.check.causes:
            shown += [finding.advice for finding in findings if finding.cause == cause][:_FINDINGS_PER_CAUSE]
        rest = len(findings) - len(shown)
        return (*dict.fromkeys(shown), *([f"The JSON report lists {rest} more like these."] if rest else []))

    def facts(self) -> dict[str, str]:
        """The labelled lines of a summary, in the order of the stages."""
        f, ports = self.samples.f, self.samples.ports
        band = frequency_band(f[0], f[-1])
        facts = {"data": f"{ports} port{'s' * (ports > 1)}, {len(f)} points, {band}"}
        if self.samples.prepared:
            facts["prepared"] = "; ".join(self.samples.prepared)
        facts["causality"] = self.check.summary
        if self.points_read != len(f):
            facts["data"] += f" (the file has {self.points_read} point{'s' * (self.points_read > 1)})"
        if self.completion.unmeasured:
            filled = {"symmetric": "filled in by symmetry", "zero": "taken as zero", None: "not filled in"}
            count = len(self.completion.unmeasured)
            facts["unmeasured"] = f"{count} of the {ports**2} entries, {filled[self.completion.filling]}"
        if self.completion.magnitude_only:
            facts["phase"] = f"missing in {len(self.completion.magnitude_only)} of the {ports**2} entries"
        if not (self.fit or self.part or self.completion.failures):
            facts["quality"] = _quality(self.quality)
        if self.ieee370:
            scores = {name: score for name, score in self.quality.ieee370.items() if score is not None}
            facts["IEEE 370"] = ", ".join(f"{name} {score:.4g}%" for name, score in scores.items()) or "undefined"
        if part := self.part:
            facts |= {"part": f"{part.sheet}; measured in {part.data.fixture}", "model": part.sentence}
            facts |= {"error": part.accuracy, "DC": part.dc.sentence}
        elif self.result:
            facts["repair"] = _repair(self.result)
        if self.fit and self.accuracy:
            facts |= _model(self.fit, self.accuracy, f)
            if sentence := self.unused_noise or stated(self.fit.model).noise:
                facts["noise"] = sentence
        if self.benches:
            facts["bench"] = ", ".join(f"{bench.name} {bench.word}" for bench in self.benches)
        if self.two_terminal:
            facts["two-terminal"] = "--component auto makes this a part of two pins, of positive R, L and C alone"
        return facts

    def cells(self) -> dict[str, str]:
        """This file's row in a batch's table."""
        check, model = self.check, self.result and self.result.model
        if not self.result:
            return {
                "verdict": check.verdict,
                "violation": f"{check.violation:.2g}",
                "resolution": f"{check.resolution:.2g}",
                "distance": f"{check.distance:.2g}",
                "singular value": f"{self.quality.singular_value:.4f}",
                "causes": ", ".join(check.causes),
            }
        return {
            "verdict": check.verdict,
            "repair": f"{self.repair.largest_change:.2g}" if self.repair else "",
            "order": str(model.order) if model else "",
            "error": "" if self.result.error is None else f"{self.result.error:.2g}",
            "passivity": stated(model).passivity_word if model else "",
        }

    def to_dict(self) -> dict[str, Any]:
        """The check's fields stand at the top level, for both commands."""
        samples = self.samples
        data = {
            "sha256": samples.sha256,
            "ports": samples.ports,
            "port_names": samples.port_names,
            "points": len(samples.f),
            "prepared": samples.prepared,
            "completeness": self.completion.to_dict(),
            "quality": self.quality.to_dict(self.ieee370),
        }
        if not self.result:
            return self.check.to_dict() | data
        stages = self.result.to_dict()
        data |= {name: stages[name] for name in ("options", "repair", "dc", "fit", "accuracy", "part")}
        data["benches"] = [bench.to_dict() for bench in self.benches]
        return {**stages["check"], **data}


def _quality(quality: DataQuality) -> str:
    gain = beside_limit(quality.singular_value, 1 + PASSIVITY_SLACK, 6)
    parts = [f"{'passive' if quality.passive else 'not passive'} (singular value {gain})"]
    if quality.samples.ports > 1:
        asymmetry = f" (Sij - Sji up to {beside_limit(quality.asymmetry, RECIPROCITY_SLACK)})"
        parts.append(("reciprocal" if quality.reciprocal else "not reciprocal") + asymmetry * bool(quality.asymmetry))
    if len(quality.samples.f) >= noise.FEWEST_POINTS:
        # What a coarse sweep cannot follow looks like noise too.
        parts.append(f"noise {'' if quality.sampling.adequate else 'at most '}{quality.noise.max():.2g}")
    if not quality.sampling.adequate:
        parts.append(f"only {beside_limit(quality.sampling.points_per_turn, ADEQUATE_POINTS_PER_TURN)} points per turn")
    return ", ".join(parts)


def _repair(result: ModelResult) -> str:
    if (repair := result.repair) is None:
        return "turned off" if result.check.verdict == "noncausal" and not result.options.repair else "none"
    worst = entry_name(*divmod(int(repair.change.argmax()), len(repair.change)))
    count = np.count_nonzero(repair.change)
    what = f"{count} entries, {worst} the most," if count > 1 else worst
    change = f"{what} by {repair.largest_change:.2g} RMS (peak {repair.peak_change.max():.2g})"
    return f"changed {change}; now {repair.after.verdict}" if result.fit else f"would change {change}"


def _model(fit: Fit, accuracy: Accuracy, f: Real) -> dict[str, str]:
    says, swing = stated(fit.model), accuracy.swing
    delays = len(fit.model.delayed)
    worst = entry_name(*accuracy.worst_entry)
    facts = {
        "model": f"order {fit.model.order}{f', {delays} delay' * bool(delays)}{'s' * (delays > 1)}; {fit.stop_clause}",
        "error": f"{accuracy.error:.2g} RMS against the raw data ({worst}), peak {accuracy.peak:.2g}",
    }
    if relative := accuracy.relative:
        place = f"{entry_name(*relative.entry)} at {frequency_within(relative.frequency, f[0], f[-1])}"
        level = f"{round(relative.level_db)} dB"
        facts["relative"] = f"{relative.db:.2g} dB at worst where the data is resolved ({place}, level {level})"
    if says.omitted_couplings:
        facts["couplings"] = says.omitted_couplings
    if immittances := immittance_line(accuracy):
        facts["immittance"] = immittances
    found = f"{swing.size:.2g} at {frequency_within(swing.frequency, f[0], f[-1])}" if swing.size else "none"
    facts["swing"] = f"{found} between samples (limit {swing.limit:.2g})"
    if swing.grazed:
        facts["swing"] += f", apart from {len(swing.grazed)} grazed resonance{'s' * (len(swing.grazed) > 1)}"
    sigma = f"{fit.passivity.sigma:.7g}" if says.passive else beside_limit(fit.passivity.sigma, 1, 7)
    facts["passivity"] = f"{says.passivity}; largest singular value {sigma}"
    if says.stability:
        facts["stability"] = says.stability
    if says.dc:
        facts["DC"] = says.dc
    return facts


def immittance_line(accuracy: Accuracy) -> str:
    """No error is given without the share of the values that it leaves out."""
    parts = []
    for symbol, name in (("Yii", "admittance"), ("Zii", "impedance"), ("Zij", "transfer"), ("Q", "q")):
        error, share = getattr(accuracy, name), accuracy.unresolved.get(name, 0)
        if error is not None:
            parts.append(f"{symbol} within {percent(error)}" + f" ({max(share, 0.01):.0%} unresolved)" * bool(share))
        elif share:
            parts.append(f"{symbol} unresolved")
    return ", ".join(parts)
