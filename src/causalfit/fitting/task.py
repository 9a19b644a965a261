"""What is to be fitted and how well, decided once for every engine."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from causalfit.core.arrays import Complex, Progress, Real, entry_rms, no_progress
from causalfit.core.entries import Entries
from causalfit.core.model import Model
from causalfit.core.samples import Samples
from causalfit.fitting import policy
from causalfit.fitting.dc.circuit import DcCircuit, dc_circuit
from causalfit.fitting.device import DeviceTraits, device_traits, realisable_dc
from causalfit.fitting.poles.problem import FitProblem, edge_anchor
from causalfit.fitting.swing import Swing, measure_bump, measure_swing
from causalfit.fitting.weights.classes import WeightClasses
from causalfit.fitting.weights.gap import Gap
from causalfit.fitting.weights.immittance import is_rail
from causalfit.fitting.weights.objective import Excess, Objective, rebalanced, with_modes
from causalfit.fitting.weights.trusted import TrustedValues
from causalfit.options import ModelOptions
from causalfit.passivity.active.limits import StabilityLimits
from causalfit.passivity.policy import MANY_PORTS
from causalfit.quality.noise import PEAK_TO_RMS, noise_level
from causalfit.quality.sampling import assess_sampling


@dataclass(frozen=True, eq=False)
class FitTask:
    """Poles are sought for `samples`, which are the `raw` ones after any repair; errors count against the raw ones.

    `noncausality` is the RMS distance of the raw data from causal data, as far as it is known.
    `dc_solution` is a separate solution at 0 Hz, if the user gives one.
    `distance` gives the peak error that no causal, bounded model gets below, if that is above its argument.
    `seen_noise` (M, K) is the noise that a first fit left, where that corrects the estimate from the samples alone.
    """

    samples: Samples
    raw: Samples
    options: ModelOptions
    noncausality: float = 0.0
    dc_solution: Samples | None = None
    progress: Progress = no_progress
    distance: Callable[[float], float] | None = None
    seen_noise: Real | None = None

    @cached_property
    def traits(self) -> DeviceTraits:
        return device_traits(self.raw, self.noise)

    @property
    def active(self) -> bool:
        return self.options.device == "active" or (self.options.device == "auto" and self.traits.gain)

    @cached_property
    def circuit(self) -> DcCircuit:
        return dc_circuit(self.raw, solution=self.dc_solution, paths=self.options.dc_paths, active=self.active)

    @property
    def dc(self) -> Real | None:
        """The matrix to meet at 0 Hz."""
        return self.circuit.matrix

    @property
    def gain(self) -> float:
        """The largest singular value that the data has, or 1."""
        return 1 + float(self.traits.excess.max())

    @property
    def nonpassivity(self) -> float:
        return 0.0 if self.active else self.traits.nonpassivity

    @cached_property
    def _noises(self) -> Real:
        return noise_level(self.raw)

    @property
    def noise(self) -> float:
        """The RMS noise of the raw data's noisiest entry."""
        return float(self._noises.max())

    @property
    def floor(self) -> float:
        """An error that no causal, passive model gets below."""
        return max(self.noncausality, self.nonpassivity)

    @cached_property
    def reciprocal(self) -> bool:
        """Whether the data's asymmetry is lost in the tolerance or in its other faults."""
        return self.traits.asymmetry <= max(policy.NEGLIGIBLE * max(self.options.tolerance, self.floor), self.noise)

    @cached_property
    def undersampled(self) -> bool:
        """Judged by the entries that stand clear of the noise in all, if any do: noise alone is no sign of it."""
        clear = entry_rms(self.raw.s) > PEAK_TO_RMS * self._noises.min()
        s = self.raw.s[:, clear] if 0 < clear.sum() < clear.size and self.noise > self.target else self.raw.s
        return assess_sampling(self.raw.f, s).undersampled

    @property
    def many_ports(self) -> bool:
        """So many that a fit has far fewer poles than the device, and says nothing about it outside the band."""
        return self.raw.ports > MANY_PORTS

    @property
    def target(self) -> float:
        return policy.HEADROOM * self.options.tolerance

    @property
    def unit(self) -> float:
        return float(2 * np.pi * self.samples.f[-1])

    @property
    def most_poles(self) -> int:
        supported = int(policy.MOST_FREEDOM / self.freedom_of_a_pole)
        return self.options.order or min(self.options.max_order or policy.MOST_POLES, supported)

    @property
    def freedom_of_a_pole(self) -> float:
        """The share of the real numbers in the data that one pole and its residues use up."""
        return (1 + 1 / len(self.entries.rows)) / (2 * len(self.samples.f))

    @cached_property
    def sweep(self) -> Samples:
        """The raw samples above DC."""
        return self.raw.at(slice(int(self.raw.f[0] == 0), None))

    @cached_property
    def stability_limits(self) -> StabilityLimits:
        """What every candidate for an active part is held to."""
        return StabilityLimits.of(self.sweep, noise_level(self.sweep), None if self.dc is None else self.dc.real)

    @cached_property
    def entries(self) -> Entries:
        """Every entry but, among many ports, the couplings too weak to count, which then cost no elements."""
        entries = Entries.of(self.raw.ports, self.reciprocal)
        if self.raw.ports <= policy.MOST_PORTS_KEPT_WHOLE or is_rail(self.sweep):
            return entries
        limit = min(policy.WEAKEST_LEVEL, policy.NEGLIGIBLE * self.options.tolerance)
        peaks = entries.pack(self.peaks[None])[:, 0]
        return entries.only((entries.rows == entries.columns) | (peaks > limit))

    @cached_property
    def peaks(self) -> Real:
        """The (P, P) largest magnitudes of the raw data."""
        return np.asarray(abs(self.raw.s).max(axis=0))

    @cached_property
    def tolerance_scales(self) -> Real:
        """What each entry's RMS error counts against, as (P, P): 1, or its RMS gain if the limit is the default."""
        return self._gains(self.options.tolerance_given)

    @cached_property
    def gate_scales(self) -> Real:
        """The same for the gate."""
        return self._gains(self.options.max_error_given)

    def gate_ratio(self, excess: Excess) -> float:
        """The worst entry's RMS error over what the gate allows it."""
        return float((excess.errors / self.entries.pack(self.gate_scales[None])[:, 0]).max() / self.options.max_error)

    def immittance_ratio(self, model: Model) -> float:
        """The worst resolved immittance's error over what the gate allows; 0 if the options set those goals aside."""
        if not (known := self.objective.immittances) or known.distributed:
            return 0.0
        change = model.evaluate(self.sweep.f[known.points]) - self.sweep.s[known.points]
        return known.gross_error(known.errors(change)) / policy.GROSS_IMMITTANCE

    def _gains(self, absolute: bool) -> Real:
        return np.maximum(entry_rms(self.raw.s), 1) if self.active and not absolute else np.ones(self.raw.s.shape[1:])

    @cached_property
    def trusted(self) -> TrustedValues:
        above_dc = slice(-len(self.sweep.f), None)
        causal = None if self.samples is self.raw else self.samples.s[above_dc]
        surplus = None if self.active or self.traits.surplus is None else self.traits.surplus[above_dc]
        return TrustedValues(self.sweep, self.entries, causal, surplus, self.seen_noise)

    @cached_property
    def objective(self) -> Objective:
        return self.trusted.objective(self.options, self.tolerance_scales)

    @cached_property
    def gap(self) -> Gap:
        dc = None
        if self.dc is not None:
            held = self.entries.unpack(self.entries.pack(self.dc[None]))[0]
            dc = self.entries.pack(realisable_dc(held, self.active)[None])[:, 0]
        modes, unseen = self.objective.modes, policy.JOIN_SHARE * float(self.objective.allowance[:, 0].min())

        bridge, resonances = None, np.empty(0, complex)
        if self.circuit.explanation and self.dc is not None:
            way, resonances = self.circuit.explanation.bridge(self.dc, unseen), self.circuit.explanation.poles

            def bridge(f: Real) -> Complex:
                return with_modes(self.entries.pack(way(f)), modes)

        at_dc = None if dc is None else np.r_[dc, modes @ dc]
        return Gap.of(self.sweep.f, self.objective.values[:, 0], at_dc, bridge, resonances, unseen)

    def corrected(self, residual: Complex) -> FitTask:
        """The task with the noise that a fit's residual shows, or else itself."""
        count = len(self.entries.rows)
        if (noise := self.trusted.lower_noise(residual[:count], self.objective.allowance[:count])) is None:
            return self
        task = replace(self, seen_noise=noise)
        vars(task).update(traits=self.traits, circuit=self.circuit)  # these are dear, and do not depend on it
        return task

    def swing(self, model: Model) -> Swing:
        """Between the samples. The way from DC to the first is judged as a bump instead, where that can be."""
        known = self.raw if self.active and len(self.gap.f) <= 1 else self.sweep
        return measure_swing(model, known.f, known.s, abs(model.evaluate(known.f) - known.s).max(axis=(1, 2)))

    def bump(self, model: Model) -> Swing:
        """Below the sweep of a passive part, unless nothing is known of the way from there to DC."""
        if self.active or (self.circuit.explanation is None and len(self.gap.f) != 1):
            return Swing(0.0, 0.0, 1.0, ())
        way = np.c_[self.gap.values, self.objective.values[:, 0]][: len(self.entries.rows)]
        first = self.sweep.at(slice(1))
        return measure_bump(model, first.f[0], first.s[0], float(abs(way - way[:, :1]).max()))

    def with_gap(self, values: Complex) -> Complex:
        """Entries above DC, with or without the modes, after the gap's."""
        return np.hstack([self.gap.values[: len(values)], values])

    def classes_for(self, allowance: Real) -> WeightClasses:
        """Many ports share one weight over frequency: their entries then go on alike beyond the band, as a matrix."""
        return WeightClasses.of(self.gap.allowance(allowance), 1 if self.many_ports else policy.MOST_CLASSES)

    def rebalanced(self, problem: FitProblem, excess: Excess) -> FitProblem:
        allowance = rebalanced(problem.classes.allowance[:, problem.first :], excess)
        return problem.with_data(problem.values, self.classes_for(allowance))

    def problem(self, allowance: Real) -> FitProblem:
        """For the poles: of causal, passive data, they can also follow what enforcement must do."""
        values = self.objective.values
        if (noncausal := self.trusted.departures.get("noncausal")) is not None:
            values = values - with_modes(noncausal, self.objective.modes)
        omega = np.r_[self.gap.f, self.sweep.f] / self.sweep.f[-1]
        classes = self.classes_for(np.minimum(allowance, self.objective.ceiling))
        problem = FitProblem.of(omega, self.with_gap(values), classes, len(self.gap.f))
        if self.many_ports:  # spare accuracy is spent on the penalty and the margin, where it saves enforcement most
            return replace(problem, least_level=1.0)
        return problem if self.active else replace(problem, anchor=edge_anchor(self.sweep.f, values))

    def measure(self, model: Model) -> tuple[Excess, Complex]:
        """A finished model's excess and residual, with its RMS errors taken against the raw data itself."""
        response = model.evaluate(self.raw.f)
        residual = self.objective.residual(self.entries.pack(response[-len(self.sweep.f) :]))
        response -= self.raw.s
        errors = entry_rms(response)
        del response  # as large as the data
        errors = np.maximum(errors, errors.T) if self.reciprocal else errors
        return self.objective.excess(residual, self.entries.pack(errors[None])[:, 0]), residual
