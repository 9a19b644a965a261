"""A two-terminal part, fitted and judged."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from causalfit.causality.sweep import FEWEST_POINTS
from causalfit.components.datasheet import Datasheet, datasheet
from causalfit.components.measurement import PartData
from causalfit.components.rational import resonances, series_model
from causalfit.components.synthesis import synthesise
from causalfit.components.tuning import LEAST_LOSS, LOSS_SLACK, Aim
from causalfit.core.arrays import Complex
from causalfit.core.lumped import Lumped, dc_resistance, elements, impedance
from causalfit.core.model import Model
from causalfit.core.units import engineering, frequency_band, percent
from causalfit.errors import CausalfitError, InputError
from causalfit.fitting.dc.circuit import DcCircuit, Origin
from causalfit.fitting.dc.nets import Net
from causalfit.fitting.dc.paths import check_paths
from causalfit.options import ModelOptions
from causalfit.quality.noise import PEAK_TO_RMS

_LOW_END = 2.0  # The low end is read over this ratio of frequencies.
_SHORT = 1e-3  # A stated resistance of 0 becomes this share of the least impedance: SPICE needs one in a loop.
_ADVICE = "state it with --dc-paths 1-2:OHMS, or none if it blocks, if bias flows through it"


@dataclass(frozen=True, eq=False)
class Part:
    """The `network` that was fitted to `data`. `misfit` is its worst error as a share of what was allowed.

    `model` is the same network in series between two ports.
    """

    data: PartData
    network: Lumped
    tolerance: float
    misfit: float
    dc: DcCircuit
    model: Model

    @cached_property
    def z(self) -> Complex:
        return impedance(self.network, 2j * np.pi * self.data.f)

    @cached_property
    def errors(self) -> tuple[float, float, float | None]:
        """The RMS and the worst relative error of Z beyond the data's uncertainty, and the worst of its real part."""
        data, unsure = self.data, PEAK_TO_RMS * np.hypot(self.data.noise, self.data.doubt)
        errors, share = np.sqrt(np.maximum(abs(self.z / data.z - 1) ** 2 - unsure**2, 0)), data.z.real / abs(data.z)
        shown = share > np.maximum(LEAST_LOSS, unsure / (LOSS_SLACK * self.tolerance))
        loss = float(abs(self.z.real[shown] / data.z.real[shown] - 1).max()) if shown.any() else None
        return float(np.sqrt(np.mean(errors**2))), float(errors.max()), loss

    @cached_property
    def sheet(self) -> Datasheet:
        return datasheet(self.network, self.data.f)._replace(guessed=any(net.resistance_range for net in self.dc.nets))

    @property
    def sentence(self) -> str:
        kinds = [lump.kind for lump in elements(self.network)]
        counts = ", ".join(f"{kinds.count(kind)} {kind}" for kind in "RLC" if kind in kinds)
        return f"{len(kinds)} positive element{'s' * (len(kinds) > 1)} ({counts}), passive and causal by construction"

    @property
    def accuracy(self) -> str:
        rms, peak, loss = self.errors
        resolved = "its loss unresolved" if loss is None else f"its loss within {percent(loss)}"
        return f"Z within {percent(peak)} ({percent(rms)} RMS) beyond the data's uncertainty, and {resolved}"

    def failures(self, options: ModelOptions) -> Iterator[str]:
        _, peak, _ = self.errors
        if peak > options.max_error:
            yield (
                f"no network of positive R, L and C fits the part: the best is up to {percent(peak)} off, where "
                f"--max-error is {options.max_error:g}; {self._why}. Without --component, the general model takes "
                "gain, delay and more resonances"
            )
        if options.require_dc and self.dc.origin == "assumed":
            yield f"--require-dc: the DC circuit is a guess ({self.dc.sentence}); give --dc-paths or --dc"

    def warnings(self) -> Iterator[str]:
        f = self.data.f
        if self.misfit > 1:
            yield f"the network misses the tolerance of {100 * self.tolerance:g}%, with {self.accuracy}: {self._why}"
        if self.data.left_out:
            yield f"this is not quite a two-terminal part; left out: {self.data.left_out}"
        if len(f) < np.count_nonzero(self.data.whole.f):
            yield f"the fixture resolves the part at only {len(f)} of the frequencies, {frequency_band(f[0], f[-1])}"
        roots = resonances(self.network, self.data.middle) / (2 * np.pi)
        for root in roots[-4 * roots.real < np.interp(roots.imag, f, np.gradient(f), 0, 0)][:1]:
            yield f"the sweep only grazes a resonance at {engineering(root.imag, 'Hz')}, so its height is a guess"
        yield from self.dc.warnings

    def to_dict(self) -> dict[str, Any]:
        errors = dict(zip(("error", "peak_error", "loss_error"), self.errors, strict=True))
        facts = {"fixture": self.data.fixture, "kind": self.sheet.kind, "elements": len(elements(self.network))}
        return facts | errors | {"left_out": self.data.left_out, "datasheet": self.sheet.figures}

    @property
    def _why(self) -> str:
        unsure = self.tolerance + PEAK_TO_RMS * self.data.noise
        if np.mean(self.data.z.real < -unsure * abs(self.data.z)) > self.tolerance:
            return "the data has a negative resistance"
        return (
            "the data is not quite causal, as a loss that grows with no fall of inductance is, "
            "or the part resonates below the sweep or is too intricate"
        )


def fit_part(data: PartData, options: ModelOptions, solution: PartData | None = None) -> Part:
    """DC is from a `solution`, else a sample at 0 Hz, else the stated paths, else the low end of the sweep."""
    if len(data.f) < FEWEST_POINTS:
        cause = f"the fixture resolves the part at {len(data.f)} frequencies, and a fit needs {FEWEST_POINTS}"
        raise InputError(cause, data.whole.source)
    if solution and solution.dc is None:
        raise InputError("a DC solution needs a sample at 0 Hz", solution.whole.source)
    tolerance = options.tolerance
    low = data.at(np.arange(np.searchsorted(data.f, _LOW_END * data.f[0]).clip(2, len(data.f) - 1) + 1))
    # A capacitor's reactance falls with frequency; that of a resistor's own capacitance grows.
    capacitive = bool(low.z.imag.sum() < 0 and abs(low.z[0].imag) > abs(low.z[-1].imag))
    origin, ohms = _given_dc(data, solution, options.dc_paths)
    blocks = capacitive if origin == "inferred" else ohms == math.inf
    exact = (ohms or _SHORT * abs(data.z).min()) if ohms is not None and not blocks else None
    at_dc = math.inf if blocks else exact or 0
    follows = bool(at_dc > abs(data.z[0]) if capacitive else at_dc < (1 + tolerance) * abs(data.z[0]))
    tuned = synthesise(Aim.of(data, tolerance, exact, follows), blocks, options.max_order or math.inf)
    if exact and not math.isclose(dc_resistance(tuned.network), exact, rel_tol=tolerance):
        cause = f"no network was found that has both this impedance and {engineering(exact, 'ohm')} at DC"
        raise InputError(f"{cause}; check that resistance, or leave out --component", data.whole.source)
    circuit = _circuit(low, tuned.network, origin, exact is not None, tolerance)
    if origin == "stated" and not follows:
        shown = f"down to {engineering(data.f[0], 'Hz')} it is {engineering(abs(data.z[0]), 'ohm')}"
        found = (f"the data contradicts --dc-paths {options.dc_paths}: {shown}. The model changes over below that",)
        circuit = replace(circuit, warnings=found, contradictions=found)
    model = series_model(tuned.network, float(data.whole.z0[0]), data.middle)
    if not model.network:
        raise CausalfitError("the network's poles could not be found; a larger --tolerance gives a simpler one")
    return Part(data, tuned.network, tolerance, tuned.misfit, circuit, model)


def _given_dc(data: PartData, solution: PartData | None, paths: str | None) -> tuple[Origin, float | None]:
    """Where DC comes from, and its resistance: infinite if it blocks, and None if that is not given."""
    if solution or data.dc is not None:
        return ("file", solution.dc) if solution else ("sample", data.dc)
    if (chains := None if paths is None else check_paths(paths)) is None:
        return "inferred", None
    if len(chains) > 1 or any(max(nodes) > 2 for nodes, _ in chains):
        raise InputError(f"--dc-paths {paths}: a two-terminal part has one path, 1-2, or none", data.whole.source)
    return "stated", chains[0][1] if chains else math.inf


def _circuit(low: PartData, network: Lumped, origin: Origin, valued: bool, tolerance: float) -> DcCircuit:
    """The data shows a resistance where it has levelled off at it, and a block where it has at a capacitance."""
    ohms, start = dc_resistance(network), engineering(low.f[0], "Hz")
    slack = LOSS_SLACK * tolerance + PEAK_TO_RMS * np.hypot(low.noise, low.doubt)[0]
    if ohms == math.inf:
        nets: tuple[Net, ...] = Net((0,), 0, None), Net((1,), 0, None)
        shown = origin != "inferred" or -low.z[0].imag > low.z[0].real or np.ptp(low.z.real) < slack * low.z[0].real
    else:
        shown = valued or bool(abs(low.z.real / ohms - 1).max() < slack and abs(low.z[0].imag) < ohms)
        nets = (Net((0, 1), ohms, None, resistance_range=None if shown else (0, max(abs(float(low.z[0].real)), ohms))),)
    sources = {"sample": "from the sample at 0 Hz", "file": "from the DC solution", "stated": "as stated"}
    said = "blocks" if ohms == math.inf else str(nets[0]).replace("1-2 wired", "conducts")
    if shown:
        return DcCircuit(None, origin, f"{said}; {sources.get(origin, origin)}", nets)
    warning = f"data from {start} does not show the part at DC, so the model's is a guess: it {said}; {_ADVICE}"
    if origin == "stated":
        return DcCircuit(None, origin, f"{said}; as stated", nets, warnings=(warning,))
    rivals = ("1-2" if ohms == math.inf else "none",)
    return DcCircuit(None, "assumed", f"{said}; assumed, since the data cannot tell", nets, rivals, (warning,))
