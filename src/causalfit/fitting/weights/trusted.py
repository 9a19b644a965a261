"""From the data, its uncertainty and the options to the objective of the fit."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from causalfit.core.arrays import Complex, Real, entry_rms
from causalfit.core.entries import Entries
from causalfit.core.samples import Samples
from causalfit.fitting import policy
from causalfit.fitting.poles.placement import turning
from causalfit.fitting.weights.immittance import Immittances
from causalfit.fitting.weights.objective import Objective, relative_allowance, with_modes
from causalfit.fitting.weights.pairs import weak_modes
from causalfit.fitting.weights.uncertainty import envelope, local_noise, total_uncertainty
from causalfit.options import ModelOptions
from causalfit.quality.noise import PEAK_TO_RMS


@dataclass(frozen=True, eq=False)
class TrustedValues:
    """The values of the `sweep`, the raw samples above DC, and how far each can be trusted.

    `causal` is the same data after any repair, and `surplus` the gain in it that the model must not have, both
    (K, P, P) or None. `seen_noise` (M, K) replaces the estimate from the samples alone.
    """

    sweep: Samples
    entries: Entries
    causal: Complex | None
    surplus: Complex | None
    seen_noise: Real | None = None

    @cached_property
    def values(self) -> Complex:
        """The (M, K) raw entries."""
        return self.entries.pack(self.sweep.s)

    @cached_property
    def sizes(self) -> Real:
        return envelope(self.values)

    @cached_property
    def departures(self) -> dict[str, Complex]:
        """What the (M, K) entries hold that no model of the device does."""
        found, entries = {}, self.entries
        if entries.symmetric:
            asymmetry = self.sweep.s[:, entries.rows, entries.columns].T - self.values
            if abs(asymmetry).max() > policy.FINEST_CHANGE:
                found["asymmetry"] = asymmetry
        if self.causal is not None:
            found["noncausal"] = self.values - entries.pack(self.causal)
        if self.surplus is not None:
            found["surplus"] = entries.pack(self.surplus)
        return found

    @cached_property
    def noise(self) -> Real:
        return self._noise_in(self.values) if self.seen_noise is None else self.seen_noise

    @cached_property
    def uncertainty(self) -> Real:
        """The (M, K) RMS distance of each value from the true device."""
        return total_uncertainty(self.noise, self.departures.values())

    def lower_noise(self, residual: Complex, allowance: Real) -> Real | None:
        """The noise, if an (M, K) residual shows that close resonances passed for it where that set a goal aside."""
        if not (matters := PEAK_TO_RMS * self.noise > policy.NEGLIGIBLE * allowance).any():
            return None
        seen = self._noise_in(residual)
        mistaken = self.noise > PEAK_TO_RMS * seen
        return np.where(mistaken, seen, self.noise) if (mistaken & matters).any() else None

    def _noise_in(self, values: Complex) -> Real:
        noise, rounding = local_noise(self.sweep.f, values), self.sweep.rounding
        return noise if rounding is None else np.maximum(noise, self.entries.pack(rounding), dtype=np.float32)

    @cached_property
    def immittances(self) -> Immittances:
        entries = self.entries
        least = policy.UNCERTAINTY_MULTIPLE * self.uncertainty[entries.rows == entries.columns].T
        lumped = entries.ports <= policy.LUMPED_PORTS and abs(turning(self.values)[0].sum()) < policy.LUMPED_TURNS
        return Immittances.of(self.sweep, np.maximum(least, policy.FINEST_CHANGE), lumped)

    def objective(self, options: ModelOptions, gains: Real) -> Objective:
        """The tolerance, tightened for weak entries and sensitive immittances as far as the data resolves them.

        An entry's RMS error counts against its (P, P) `gains`.
        """
        entries, auto, target = self.entries, options.weighting == "auto", policy.HEADROOM * options.tolerance
        modes = weak_modes(self.sweep.s, entries) if auto else np.empty((0, len(self.values)))
        gains = entries.pack(gains[None])[:, 0]
        targets = target * np.maximum(gains / policy.GAIN_EMPHASIS, 1)
        sizes = np.vstack([self.sizes, envelope(modes @ self.values)])
        total = np.vstack([self.uncertainty, np.sqrt(modes**2 @ self.uncertainty**2, dtype=np.float32)])
        largest = np.r_[gains, np.ones(len(modes))].astype(np.float32)[:, None]
        ceiling = goal = target * np.maximum(np.minimum(sizes, largest) / policy.GAIN_EMPHASIS, 1)
        if options.weighting == "relative":
            goal = np.minimum(goal, relative_allowance(sizes, target, start=1, exponent=1))
        elif auto:
            # A looser tolerance asks for a smaller model, and so loosens the other goals with it.
            usual = ModelOptions().tolerance
            loosening = max(options.tolerance / usual, 1)
            goal = np.minimum(goal, relative_allowance(sizes, loosening * usual))
            room = self.immittances.allowance(entries, len(self.sweep.f)) * (loosening / PEAK_TO_RMS)
            np.minimum(goal[: len(room)], room, out=goal[: len(room)])
        kept = (entry_rms(part.T) ** 2 for name, part in self.departures.items() if name != "noncausal")
        return Objective(
            entries,
            modes,
            with_modes(self.values - self.departures["surplus"] if self.surplus is not None else self.values, modes),
            np.sqrt(sum(kept, np.zeros(len(targets)))),
            targets,
            np.maximum(goal, policy.UNCERTAINTY_MULTIPLE * total),
            ceiling,
            self.immittances if auto and options.tolerance <= ModelOptions().tolerance else None,
        )
