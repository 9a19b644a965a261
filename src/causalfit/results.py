"""What the whole flow returns for one file."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np

from causalfit.core.model import Model, stated
from causalfit.core.samples import Samples
from causalfit.core.units import entry_name
from causalfit.fitting.accuracy import Accuracy
from causalfit.fitting.result import Fit
from causalfit.options import ModelOptions

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from causalfit.causality import CheckResult, Repair
    from causalfit.components.part import Part
    from causalfit.fitting.dc.circuit import DcCircuit
    from causalfit.quality.completeness import Completion


@dataclass(frozen=True, eq=False, repr=False)
class ModelResult:
    """The outcome of every stage that ran.

    `samples` is the raw data within the chosen band, after `completion`. `repair` is None where none was made, and
    `fit` and `accuracy` are None where the flow stopped before the fit. `failures` holds a sentence
    for each failed gate, and `seconds` the time of each stage. `dc` is the circuit that the model is held to at 0 Hz.
    A two-terminal component has a `part` in place of `fit` and `accuracy`.
    """

    samples: Samples
    options: ModelOptions
    completion: Completion
    check: CheckResult
    repair: Repair | None = None
    fit: Fit | None = None
    accuracy: Accuracy | None = None
    failures: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    seconds: Mapping[str, float] = field(default_factory=dict)
    dc: DcCircuit | None = None
    part: Part | None = None

    def __repr__(self) -> str:
        facts = [self.check.verdict + (", repaired" if self.repair else "")]
        if self.fit and self.accuracy:
            state = stated(self.fit.model).passivity_word
            facts += [f"order {self.fit.model.order}", f"error {self.accuracy.error:.2g}", state]
        facts += [str(self.part.sheet), f"error {self.error:.2g}"] if self.part else []
        return f"<ModelResult: {', '.join(facts)}{'' if self.passed else '; REFUSED'}>"

    @property
    def passed(self) -> bool:
        return not self.failures

    @property
    def model(self) -> Model | None:
        return self.fit.model if self.fit else self.part.model if self.part else None

    @property
    def error(self) -> float | None:
        """The largest per-entry RMS difference between the final model and the raw data.

        For a component, the RMS relative error of its impedance.
        """
        return self.accuracy.error if self.accuracy else self.part.errors[0] if self.part else None

    def to_dict(self) -> dict[str, Any]:
        """The result as JSON data."""
        return {
            "passed": self.passed,
            "failures": list(self.failures),
            "warnings": list(self.warnings),
            "options": self.options.to_dict(),
            "completeness": self.completion.to_dict(),
            "check": self.check.to_dict(),
            "repair": self.repair.to_dict() if self.repair else None,
            "dc": self.dc.to_dict() if self.dc else None,
            "fit": self.fit.to_dict() if self.fit else None,
            "accuracy": self.accuracy.to_dict() if self.accuracy else None,
            "part": self.part.to_dict() if self.part else None,
            "seconds": dict(self.seconds),
        }

    def plot(self, ax: Axes | None = None, entry: tuple[int, int] | None = None) -> Axes:
        """Draw data, model and error in dB for a zero-based (row, column); by default the worst entry."""
        if ax is None:
            import matplotlib.pyplot as plt

            ax = plt.gca()
        if self.part:
            ax.loglog(self.part.data.f, abs(self.part.data.z), label="data")
            ax.loglog(self.part.data.f, abs(self.part.z), "--", label="model")
            ax.set(xlabel="Frequency (Hz)", ylabel="|Z| (ohm)")
            ax.legend()
            return ax
        row, column = entry or (self.accuracy.worst_entry if self.accuracy else (0, 0))
        f, raw = self.samples.f, self.samples.s[:, row, column]
        curves = {"data": (raw, "-")}
        if self.fit:
            fitted = self.fit.model.evaluate(f)[:, row, column]
            curves |= {"model": (fitted, "--"), "error": (fitted - raw, ":")}
        for label, (values, style) in curves.items():
            ax.plot(f, 20 * np.log10(np.maximum(abs(values), 1e-16)), style, label=label)
        ax.set(xlabel="Frequency (Hz)", ylabel=f"|{entry_name(row, column)}| (dB)")
        ax.legend()
        return ax
