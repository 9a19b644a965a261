"""Relative errors of Y, Z and Q, and the errors in S that they leave room for.

Near a short, an open or a lossless point, a tiny change of S is a large relative change of these. With
A = (I + S)^-1 the normalised admittance is 2 A - I, and changes by -2 A dS A; with A = (I - S)^-1 the same holds for
the impedance, with the other sign. None of the three depends on the file's references.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from causalfit.core.arrays import EPSILON, TINY, Complex, Indices, Mask, Real
from causalfit.core.entries import Entries
from causalfit.core.samples import Samples
from causalfit.fitting import policy
from causalfit.passivity.policy import LEAST_MARGIN
from causalfit.quality.noise import PEAK_TO_RMS


@dataclass(frozen=True, eq=False)
class _Quantity:
    """|values| (K', P, ...) of one quantity, and the change of S that uses up its `goal`.

    `weight` is 1 where the goal holds in full. It fades where the quantity is of no use to a circuit or is not
    resolved, smoothly, since a step in the weights costs poles. `unresolved` is the share of the useful values that
    the data does not resolve.
    """

    goal: float
    sizes: Real
    room: Real
    weight: Real
    unresolved: float = 0.0

    @property
    def held(self) -> Mask:
        return np.asarray(self.weight >= 1 / 2)

    def resolved(self, least: Real) -> _Quantity:
        """Given the (K', P) `least` change of S that means anything at each port."""
        least = least if self.room.ndim == 2 else np.sqrt(least[:, :, None] * least[:, None])
        faded = replace(self, weight=self.weight * _fading(PEAK_TO_RMS * least / self.room))
        return replace(faded, unresolved=float(np.count_nonzero(self.held & ~faded.held) / max(self.held.sum(), 1)))


@dataclass(frozen=True, eq=False)
class Immittances:
    """The data's Yii, Zii, Q and, for a power rail, Zij, at the sample indices `points`.

    `inverses` holds A (K', P, P) for the admittance and the impedance. A `distributed` part is a line or a board.
    """

    points: Indices
    inverses: Mapping[str, Complex]
    quantities: Mapping[str, _Quantity]
    distributed: bool

    @classmethod
    def of(cls, samples: Samples, least: Real, lumped: bool, goal: float = policy.IMMITTANCE_GOAL) -> Immittances:
        """`least` (K, P) is the smallest change of S that means anything at each port. Only a `lumped` part has a Q."""
        points = _points(samples)
        inverses = {"admittance": resolvent(-samples.s[points]), "impedance": resolvent(samples.s[points])}
        quantities, rail = {}, is_rail(samples)
        highest = np.minimum(policy.HIGHEST_IMPEDANCE, policy.FURTHEST_FROM_REFERENCE * samples.z0)
        if distributed := not (rail or lumped or is_plane(samples)):
            goal *= policy.DISTRIBUTED_LOOSENING
        for name, inverse in inverses.items():
            power, sizes = inverse.real**2 + inverse.imag**2, abs(self_values(inverse)) + TINY
            room = goal * sizes / (2 * np.sqrt(power.sum(axis=1) * power.sum(axis=2)) + TINY)
            beyond = sizes * (samples.z0 / highest if name == "impedance" else policy.LOWEST_IMPEDANCE / samples.z0)
            # Without loss, a network's Y and Z are all poles and zeros, which no margin of passivity leaves alone.
            ideal = 1 if lumped or rail else np.median(_q(self_values(inverse))) / policy.HIGHEST_Q**2
            quantities[name] = _Quantity(goal, sizes, room, _fading(np.maximum(beyond, ideal)))
        if rail and samples.ports > 1:
            quantities["transfer"] = _transfers(inverses["impedance"], samples.z0, quantities["impedance"], 2 * goal)
        elif lumped and not rail:
            y, q = quantities["admittance"], _q(self_values(inverses["admittance"])) + TINY
            room = y.room * goal / np.sqrt(2) / y.goal / np.hypot(1, q)
            quantities["q"] = _Quantity(
                goal / np.sqrt(2), q, room, y.weight * _fading(np.maximum(1 / q, q / policy.HIGHEST_Q))
            )
        resolved = {name: one.resolved(least[points]) for name, one in quantities.items()}
        return cls(points, inverses, resolved, distributed)

    def errors(self, change: Complex) -> dict[str, float]:
        """The largest relative errors for a (K', P, P) `change` of S; absent where the data resolves nothing."""
        found = self._relative_errors(change, exact=True)
        return {name: float(found[name][one.held].max()) for name, one in self.quantities.items() if one.held.any()}

    @property
    def unresolved(self) -> dict[str, float]:
        """The share of each quantity's useful values that `errors` leaves out, where there are any."""
        return {name: one.unresolved for name, one in self.quantities.items() if one.unresolved}

    def gross_error(self, errors: Mapping[str, float]) -> float:
        """Of the `errors`, the largest that can fail the gate: any but Q's, on a rail or a component."""
        return max((error for name, error in errors.items() if name != "q" and not self.distributed), default=0.0)

    def excess(self, change: Complex) -> Real:
        """Each quantity's largest error over its goal at each point, as (quantities, K')."""
        found = self._relative_errors(change, exact=False)
        ratios = (found[name] * one.weight / one.goal for name, one in self.quantities.items())
        return np.array([ratio.reshape(len(change), -1).max(axis=1) for ratio in ratios])

    def allowance(self, entries: Entries, count: int) -> Real:
        """The change (M, count) of each entry that keeps every quantity within its goal."""
        rows, columns = entries.rows, entries.columns
        inverse_room = np.zeros((len(self.points), len(rows)), np.float32)
        for name, quantity in self.quantities.items():
            need = quantity.weight / (quantity.room + TINY)
            if name == "transfer":
                np.maximum(inverse_room, need[:, rows, columns], out=inverse_room)
                continue
            # Port i's quantity sees entry (a, b) in proportion to A[i, a] A[b, i].
            sizes = abs(self.inverses["impedance" if name == "impedance" else "admittance"])
            port_need = (sizes * (np.sqrt(need) / (sizes.max(axis=2) + TINY))[:, :, None]).max(axis=1)
            np.maximum(inverse_room, port_need[:, rows] * port_need[:, columns], out=inverse_room)
        # Between two of the points the stricter holds.
        after = np.minimum(np.searchsorted(self.points, np.arange(count)), len(self.points) - 1)
        before = np.maximum(after - (self.points[after] > np.arange(count)), 0)
        return np.asarray(1 / np.maximum(np.maximum(inverse_room[before], inverse_room[after]), 1).T)

    def _relative_errors(self, change: Complex, exact: bool) -> dict[str, Real]:
        """To first order, unless `exact`: A' - A = -+ A' dS A."""
        found = {}
        for name, inverse in self.inverses.items():
            left = (2 if name == "impedance" else -2) * (inverse @ change)
            if exact:
                left = _inverse(np.eye(change.shape[1]) - left / 2) @ left
            moved = np.einsum("kij,kji->ki", left, inverse)
            found[name] = abs(moved) / self.quantities[name].sizes
            if name == "admittance" and (q := self.quantities.get("q")):
                y = self_values(inverse)
                found["q"] = abs(_q(y + moved) / q.sizes - 1) if exact else _q_slope(y, moved)
            elif name == "impedance" and (transfer := self.quantities.get("transfer")):
                found["transfer"] = abs(left @ inverse) / transfer.sizes
        return found


def is_rail(samples: Samples, highest: float = policy.RAIL_IMPEDANCE, looks: int = 9) -> bool:
    """Whether the ports' self impedances are typically below `highest` ohms."""
    s = samples.s[np.linspace(0, len(samples.f) - 1, looks).astype(int)]
    impedances = self_values(resolvent(s)) * samples.z0
    return bool(np.median(abs(impedances)) < highest)


def is_plane(samples: Samples, highest: float = policy.RAIL_IMPEDANCE) -> bool:
    """Whether, at the lowest sample, most ports are joined to two others or more through less than `highest` ohms."""
    voltages = np.eye(samples.ports) + samples.s[:1]
    joined = np.count_nonzero(abs(voltages[0]) > abs(voltages[0].diagonal()) / 2, axis=0) > 2
    return bool(np.mean(joined & (samples.z0 < highest * abs(self_values(resolvent(-samples.s[:1]))[0]))) > 1 / 2)


def _points(samples: Samples, most: int = policy.IMMITTANCE_POINTS) -> Indices:
    """The samples above DC, thinned least at the low end, where connections are closest to shorts and opens."""
    above_dc = np.flatnonzero(samples.f > 0)
    count = min(len(above_dc), int(most / np.sqrt(samples.ports)))
    skipped = (len(above_dc) - count) * np.linspace(0, 1, count) ** 2
    return np.asarray(above_dc[np.arange(count) + skipped.round().astype(int)])


def _transfers(inverse: Complex, z0: Real, own: _Quantity, goal: float) -> _Quantity:
    sizes = np.maximum(2 * abs(inverse), policy.LOWEST_IMPEDANCE / np.sqrt(np.outer(z0, z0)))
    reach = np.sqrt(own.goal * own.sizes / own.room)
    weight = np.sqrt(own.weight[:, :, None] * own.weight[:, None]) * (1 - np.eye(len(z0)))
    return _Quantity(goal, sizes, goal * sizes / (reach[:, :, None] * reach[:, None]), weight)


def _fading(ratio: Real) -> Real:
    """1 up to a ratio of 1, and then its inverse square."""
    return np.asarray((1 / np.maximum(ratio, 1)) ** 2)


def resolvent(s: Complex) -> Complex:
    """(I - S)^-1, taken just off the unit circle, since an ideal through or resistor lacks Y or Z."""
    return _inverse((1 + LEAST_MARGIN) * np.eye(s.shape[-1]) - s)


def _inverse(matrices: Complex) -> Complex:
    try:
        return np.linalg.inv(matrices)
    except np.linalg.LinAlgError:
        return np.linalg.pinv(matrices)


def self_values(inverse: Complex) -> Complex:
    """The diagonals of 2 A - I."""
    return np.asarray(2 * np.einsum("kii->ki", inverse) - 1)


def _q(admittance: Complex) -> Real:
    return np.asarray(abs(admittance.imag) / (abs(admittance.real) + TINY))


def _q_slope(y: Complex, change: Complex) -> Real:
    """|dB / B - dG / G| for Y = G + j B. Q itself has a pole where a change cancels G, which no weight would fade."""
    return np.asarray(abs((change * y.conj()).imag) / (abs(y.real * y.imag) + EPSILON * abs(y) ** 2 + TINY))
