"""The DC circuit on which the explanations of the low end agree, or the plainest of those that they leave open."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from causalfit.core.arrays import Real, part_above
from causalfit.fitting.dc import network, policy
from causalfit.fitting.dc.explanations import Explanation, Window, explanations
from causalfit.fitting.dc.low_end import LowEnd
from causalfit.fitting.dc.network import Wiring, floating_in
from causalfit.fitting.policy import FINEST_CHANGE


@dataclass(frozen=True, eq=False)
class Reading:
    """What one `explanation` makes of DC: S there, to within an `error`, and its nets."""

    matrix: Real
    wiring: Wiring
    error: float = 0.0
    explanation: Explanation | None = None

    @classmethod
    def of(cls, explanation: Explanation, z0: Real) -> Reading:
        """A resistor across a capacitor must be needed: as few poles must not explain the window without it."""
        sigmas = np.array([explanation.origin, policy.LOSS_TANGENT, policy.SLOW_CORNER], complex)
        (limit, *above), error = explanation(sigmas).real, explanation.error
        plain, bare = (
            cls(matrix + (limit - limit.T) / 2, network.wiring_of(opens, matrix > error, z0), error, explanation)
            for matrix, opens in (network.without_leaks(limit, one, error) for one in above)
        )
        other = explanation.window.through(bare.matrix).simplest() if bare.apartness > plain.apartness else None
        as_good = other and other.score <= explanation.score and other.slow_order <= explanation.slow_order
        return bare if as_good else plain

    @property
    def apartness(self) -> tuple[int, int]:
        """How many ports float, and in how many nets."""
        return sum(map(len, floating_in(self.wiring))), len(floating_in(self.wiring))

    def is_near(self, other: Reading) -> bool:
        return bool(abs(self.matrix - other.matrix).max() < policy.SAME_CIRCUIT)

    def agrees_with(self, other: Reading) -> bool:
        return floating_in(self.wiring) == floating_in(other.wiring) and self.is_near(other)


@dataclass(frozen=True, eq=False)
class Inference:
    """The `wiring` to take, the `readings` that give its resistances, the best first, and any `rivals`."""

    low: LowEnd
    wiring: Wiring
    readings: list[Reading]
    rivals: list[Wiring]
    sure: bool

    @property
    def best(self) -> Reading:
        return self.readings[0]

    @property
    def doubt(self) -> float:
        """Of S at DC, beyond which another circuit contradicts this one."""
        spread = max(abs(one.matrix - self.best.matrix).max() for one in self.readings)
        return float(self.best.error + policy.CLEAR * spread)

    def resistors(self, stated: network.Branches) -> Real:
        """S at DC, from the readings' mean.

        A conductor's loss goes on falling below the sweep, further than a few poles follow it. So it is taken a
        deviation below that mean and, within the doubt, at no more than the lowest sample's.
        """
        z0, matrices = self.low.sweep.z0, np.array([one.matrix for one in self.readings])
        reflections, modes = network.modes_of(mean := _mean(self.readings, matrices))
        deviation = np.sqrt(_mean(self.readings, (((matrices - mean) @ modes) * modes).sum(axis=1) ** 2))
        first = (modes * (self.low.sweep.s[0] @ modes)).sum(axis=0)
        z = ((1 + first) / (1 + FINEST_CHANGE - first)).real.clip(0)
        excess = reflections - (z - 1) / (z + 1)
        excess = np.maximum(
            excess * ((excess < self.doubt) & (first.imag > 0)), np.minimum(deviation, (1 + reflections) / 2)
        )
        mean = mean - (modes * excess * (reflections < 0)) @ modes.T
        matrix = network.afloat(mean, z0, floating_in(self.best.wiring))
        if self.wiring != self.best.wiring:
            matrix = network.rewired(matrix, z0, self.wiring)
        return network.resistor_network(matrix, z0, self.wiring, stated)

    def beyond_resistors(self) -> Real | None:
        """S at DC, if the lowest sample has levelled off at a reversed port, a transformer or a gyrator."""
        first, z0, matrix = self.low.at(np.arange(1))[0], self.low.sweep.z0, self.best.matrix
        unsettled = policy.CLEAR * abs(first - matrix).max()
        if network.beyond_resistors(first.real, z0) < unsettled + self.doubt:
            return None
        nets = floating_in(self.wiring)
        drawn = abs((np.eye(len(z0)) - matrix) @ network.equal_voltages(nets, z0)).max(axis=0)
        matrix = network.afloat(matrix, z0, [net for net, own in zip(nets, drawn, strict=True) if own < self.doubt])
        return np.asarray(matrix - part_above(matrix, 1))


def infer(low: LowEnd, stated: Wiring | None = None) -> Inference:
    """The reading that the explanations share, of those with the `stated` wiring if there are any.

    Where they differ, it is one that looks like the lowest sample, then one with the fewest ports to ground, and then
    the commonest.
    """
    found = [Reading.of(one, low.sweep.z0) for one in explanations(low)] if low.wide else []
    wide = any(one.explanation and one.explanation.window.x[-1] >= policy.SHORTEST_SPAN for one in found)
    found = sorted(found if wide else _narrow(low), key=lambda one: one.error)
    if not found:
        return blocked(low, stated)
    found, others = _with_copper(found, low) if low.hides_bulk_capacitor.any() else (found, [])
    first = Reading(low.at(np.arange(1))[0].real, {}, low.calibration)

    support = {one: sum(map(one.agrees_with, found)) for one in found}

    def merit(one: Reading) -> tuple[int, ...]:
        wanted = stated is not None and floating_in(one.wiring) == floating_in(stated)
        common = support[one] > policy.OUTVOTED * max(support.values())
        ports, nets = one.apartness
        # On a rail's reference, every reading that reaches ground looks like the lowest sample.
        return wanted, low.is_rail or common, one.is_near(first) and not low.is_rail, ports, support[one], nets

    chosen = max(found, key=merit)
    readings = [one for one in found if one.agrees_with(chosen)]
    seen, rivals = _shared_wiring(readings, low), [one.wiring for one in found if one not in readings]
    rivals += [wiring for wiring in others if wiring != seen]
    rivals += [chosen.wiring] * (floating_in(seen) != floating_in(chosen.wiring))
    readings[0] = replace(readings[0], wiring=seen)
    if low.lone_first_sample and first.is_near(chosen):
        readings.append(first)
    # Behind its inductance, a rail with a bulk capacitor looks just like one with a regulator.
    rails = [net for net in seen if len(net) > (low.sweep.ports > 1) and low.hides_bulk_capacitor[list(net)].any()]
    rivals += [seen | dict.fromkeys(rails, True)] * bool(rails)
    return Inference(low, stated or seen | dict.fromkeys(rails, False), readings, rivals, wide and not rivals)


def _mean(readings: list[Reading], values: ArrayLike) -> Real:
    weights = [max(one.error, policy.LEAST_ERROR) ** -2 for one in readings]
    return np.asarray(np.average(np.asarray(values), axis=0, weights=weights))


def _shared_wiring(readings: list[Reading], low: LowEnd) -> Wiring:
    """A leak, or a coupling between ports that reach ground, counts only beyond the readings' scatter.

    On a rail, whose milliohms are often hidden, it is enough that ports share their voltage at the lowest sample.
    """
    z0, matrices, error = low.sweep.z0, np.array([one.matrix for one in readings]), readings[0].error
    mean = _mean(readings, matrices)
    reflections, modes = network.modes_of(mean)
    scatter = np.ptp(((matrices @ modes) * modes).sum(axis=1), axis=0)
    opens = modes[:, 1 - reflections < error + policy.CLEAR * scatter]
    least = error + policy.CLEAR * np.sqrt(_mean(readings, (matrices - mean) ** 2))
    return network.wiring_of(opens @ opens.T, (mean > least) | low.same_rail, z0)


def _with_copper(found: list[Reading], low: LowEnd) -> tuple[list[Reading], list[Wiring]]:
    """The readings that give each rail about the resistance that the lowest sample allows, or else that sample's own;
    and the rails that it might be.

    Two bulk capacitors that share their charge below the sweep pass for two rails. So ports that share their voltage
    are one rail, unless every reading parts them alike and they share little resistance.
    """
    z0, first, identity = low.sweep.z0, low.at(np.arange(1))[0], np.eye(low.sweep.ports)
    z = np.linalg.solve((1 + FINEST_CHANGE) * identity - first, identity + first)
    plain, copper = (
        np.linalg.solve(z.real + identity, z.real - identity),
        z.real > policy.SHARED_RETURN * z.real.diagonal(),
    )
    wiring = network.wiring_of(0 * plain, low.same_rail, z0)
    others = [dict.fromkeys(wiring, False)] if low.on_rail.all() else []
    if all(one.wiring == found[0].wiring for one in found) and not any(found[0].wiring.values()):
        waves = network.equal_voltages(list(found[0].wiring), z0)
        wiring, others = (
            network.wiring_of(0 * plain, copper & low.same_rail | (waves @ waves.T > 0), z0),
            [*others, found[0].wiring],
        )

    def allowed(one: Reading, net: network.Group) -> bool:
        ohms, shown = (network.ohmmeter(matrix, z0, net, False)[:-1, :-1].max() for matrix in (one.matrix, plain))
        return bool(policy.SKIN_SHARE * shown <= ohms < 2 * abs(z.diagonal() * z0)[list(net)].max())

    own = Reading(plain, wiring, abs(first - plain).max(), found[0].explanation)
    return [one for one in found if all(allowed(one, net) for net in wiring)] or [own], others


def _narrow(low: LowEnd) -> list[Reading]:
    """A band too narrow to tell one law from another is continued if it is an element or two, or a plain line.

    A waveguide's phase does not tend to zero, so its delay leaves more. And almost anything looks like an inductance
    to ground there, so a path to ground must show in the lowest sample.
    """
    found, rough, rows = [], replace(low, calibration=policy.CLEAR * policy.USUAL_CALIBRATION), low.windows()[-1]
    for window in (Window.of(rough, rows, False, lines) for lines in {False, low.is_long(rows[-1])}):
        one, plain = window.simplest(policy.NARROW_ORDER), abs(window.s.imag).max() < policy.SAME_CIRCUIT
        if one and (plain or not window.lags.any()):
            reading = Reading.of(one, low.sweep.z0)
            level = abs(reading.matrix - low.sweep.s[0]).max() < policy.SAME_CIRCUIT
            found += [reading] * bool(level or not any(reading.wiring.values()))
    return found


def blocked(low: LowEnd, stated: Wiring | None) -> Inference:
    """For data that shows nothing of DC."""
    reading = Reading(np.eye(low.sweep.ports), {(port,): False for port in range(low.sweep.ports)})
    return Inference(low, stated or reading.wiring, [reading], [], False)
