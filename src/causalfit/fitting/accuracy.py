"""How far a model is from its data."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from causalfit.core.arrays import Complex, Real, entry_rms
from causalfit.core.model import Model
from causalfit.core.units import entry_name
from causalfit.fitting import policy
from causalfit.fitting.swing import Swing
from causalfit.fitting.task import FitTask
from causalfit.fitting.weights.immittance import resolvent, self_values


@dataclass(frozen=True)
class RelativeError:
    """The most decibels that a resolved value is off, with its zero-based entry, frequency and size."""

    db: float
    entry: tuple[int, int]
    frequency: float
    level_db: float

    def to_dict(self) -> dict[str, Any]:
        return {"db": self.db, "entry": entry_name(*self.entry), "frequency": self.frequency, "level_db": self.level_db}


@dataclass(frozen=True)
class OmittedCouplings:
    """How many entries the model holds at zero, and the largest that any of them gets in the data."""

    count: int
    largest_db: float

    @property
    def sentence(self) -> str:
        return f"{self.count} coupling{'s' * (self.count > 1)} of at most {self.largest_db:.0f} dB left out"


@dataclass(frozen=True, eq=False)
class Accuracy:
    """Errors of a model against the raw data.

    `entry_errors` (P, P) holds each entry's RMS error and `peak` the largest single error.
    `admittance`, `impedance`, `transfer` and `q` are the largest relative errors of Yii, Zii, a power rail's Zij and a
    component's Q = |Im Yii / Re Yii|, over the points where the data resolves them; None where it resolves none.
    `unresolved` holds, under the same names, the share of each one's values that were left out for that reason.
    `dc` is the largest error at 0 Hz, None without such a sample.
    `dc_resistance` (P,) is the model's resistance into each port at 0 Hz with the others shorted, in ohms;
    infinite for a blocked port.
    """

    entry_errors: Real
    peak: float
    admittance: float | None
    impedance: float | None
    q: float | None
    dc: float | None
    dc_resistance: Real
    transfer: float | None
    relative: RelativeError | None
    swing: Swing
    omitted: OmittedCouplings | None
    unresolved: Mapping[str, float] = field(default_factory=dict)

    @property
    def error(self) -> float:
        return float(self.entry_errors.max())

    @property
    def worst_entry(self) -> tuple[int, int]:
        return divmod(int(self.entry_errors.argmax()), len(self.entry_errors))

    def to_dict(self) -> dict[str, Any]:
        return {
            "error": self.error,
            "peak_error": self.peak,
            "entry_errors": self.entry_errors.tolist(),
            "relative_error": self.relative and self.relative.to_dict(),
            "swing": self.swing.size,
            "swing_limit": self.swing.limit,
            "swing_frequency": self.swing.frequency,
            "grazed_resonances": list(self.swing.grazed),
            "omitted_couplings": self.omitted and vars(self.omitted),
            "admittance_error": self.admittance,
            "impedance_error": self.impedance,
            "transfer_impedance_error": self.transfer,
            "q_error": self.q,
            "unresolved": dict(self.unresolved),
            "dc_error": self.dc,
            "dc_resistance": [float(ohms) if np.isfinite(ohms) else None for ohms in self.dc_resistance],
        }


def measure_accuracy(task: FitTask, model: Model) -> Accuracy:
    raw = task.raw
    difference = model.evaluate(raw.f)
    difference -= raw.s
    above_dc, errors = difference[-len(task.sweep.f) :], abs(difference).max(axis=(1, 2))
    residual = task.entries.pack(above_dc)
    task = task.corrected(residual)  # so that no value is left out as noise which the model shows to be none
    immittances = task.trusted.immittances.errors(above_dc[task.trusted.immittances.points])
    at_dc = model.evaluate(0.0)[0].real
    return Accuracy(
        entry_rms(difference),
        float(errors.max()),
        immittances.get("admittance"),
        immittances.get("impedance"),
        immittances.get("q"),
        None if task.circuit.given is None else float(abs(at_dc - task.circuit.given).max()),
        _dc_resistances(at_dc, model.z0),
        immittances.get("transfer"),
        _relative_error(task, residual),
        task.swing(model),
        _omitted(task),
        task.trusted.immittances.unresolved,
    )


def _relative_error(task: FitTask, difference: Complex) -> RelativeError | None:
    size = task.trusted.sizes
    resolved = size > np.maximum(policy.RESOLVED * task.trusted.uncertainty, policy.WEAKEST_LEVEL)
    if not resolved.any():
        return None
    ratios = np.divide(abs(difference), size, out=np.full(size.shape, -1.0, np.float32), where=resolved)
    # A value that is too low by r is off by more decibels than one as much too high, so near rivals are compared too.
    indices, points = np.nonzero(ratios >= ratios.max() / (1 + ratios.max()))
    values, scales = task.trusted.values[indices, points], size[indices, points]
    left = scales - abs(values) + abs(values + difference[indices, points])
    factors = np.maximum(1 + ratios[indices, points], scales / np.maximum(left, policy.FINEST_CHANGE))
    index, point = indices[factors.argmax()], points[factors.argmax()]
    entry = int(task.entries.rows[index]), int(task.entries.columns[index])
    db, level = 20 * np.log10([factors.max(), size[index, point]])
    return RelativeError(float(db), entry[::-1] if task.reciprocal else entry, float(task.sweep.f[point]), float(level))


def _omitted(task: FitTask) -> OmittedCouplings | None:
    left_out = task.peaks[task.entries.unpack(np.ones((len(task.entries.rows), 1)))[0] == 0]
    if not left_out.any():
        return None
    return OmittedCouplings(int(np.count_nonzero(left_out)), float(20 * np.log10(left_out.max())))


def _dc_resistances(s: Real, z0: Real, blocked_below: float = policy.FINEST_CHANGE) -> Real:
    conductance = self_values(resolvent(-s[None]))[0]
    blocked = abs(conductance) < blocked_below
    return np.asarray(np.where(blocked, np.inf, z0 / np.where(blocked, 1, conductance)))
