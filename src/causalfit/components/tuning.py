"""The values of a network's elements, tuned to an impedance."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from causalfit.components.measurement import PartData
from causalfit.components.rational import resonances
from causalfit.core.arrays import EPSILON, TINY, Complex, Indices, Real
from causalfit.core.lumped import POWERS, Joint, Lump, Lumped, nodes_of
from causalfit.quality.noise import PEAK_TO_RMS

# The loss may be off by this many times the tolerance on the size: 5% of ESR or Q by default.
LOSS_SLACK = 5.0
# A loss angle below this is held to the same absolute error: no fixture measures a Q over 1,000.
LEAST_LOSS = 1e-3
_MOST_POINTS = 450
_DC, _BELOW = 1e-20, 0.5 ** np.arange(1, 8)  # of the first frequency
_EXACT, _BOUND_SLACK = 1e-4, 0.02  # allowed on a stated resistance, and past a bound
_LARGEST_STEP = 2.0  # In the logarithm of a value: the linearisation says little further out.
_SETTLED = 2e-3  # A step that gains a smaller share of the cost ends the tuning.
_FIRST_DAMPING, _DAMPING_FACTOR, _MOST_DAMPING = 1e-3, 5.0, 1e4


@dataclass(frozen=True, eq=False)
class Aim:
    """ln Z at the complex frequencies `s` (K,), and how far its real and imaginary parts may be off (2 K,), in turn.

    Those are the relative errors of the size, and of the phase, which for a good part is its loss. `allowed` counts
    the data's uncertainty in, and `weights` are its inverse unless they are being shifted towards the worst errors.
    An error counts only between `least` and `most`, which makes a value a bound. The first `below` lie under the sweep.
    """

    s: Complex
    log_z: Complex
    allowed: Real
    weights: Real
    least: Real
    most: Real
    below: int
    goes_on: bool
    dc: float | None
    ranges: dict[str, tuple[float, float]]

    @classmethod
    def of(cls, data: PartData, tolerance: float, dc: float | None = None, goes_on: bool = True) -> Aim:
        """`dc` is a resistance to meet at 0 Hz. If the part `goes_on` below the sweep as it starts, its impedance
        there is no higher if it is inductive, and no lower if it is capacitive."""
        data = data.at(_thinned(data))
        loss = LOSS_SLACK * np.maximum(data.z.real / abs(data.z), LEAST_LOSS)
        goals = tolerance * np.column_stack([np.ones(len(loss)), np.minimum(loss, 1)])
        allowed = np.hypot(goals, PEAK_TO_RMS * np.hypot(data.noise, data.doubt)[:, None])
        bounds = (0, np.inf) if data.z[0].imag > 0 else (-np.inf, 0)
        rows: list[tuple[float, ...]] = [(_DC, dc, _EXACT, -np.inf, np.inf)] if dc else []
        rows += [(ratio, abs(data.z[0]), _BOUND_SLACK, *bounds) for ratio in (_DC, *_BELOW) if goes_on]
        if goes_on and not dc and data.z[0].imag > 0:  # A winding's resistance only grows with frequency.
            rows.append((_DC, abs(data.z[0].real) + allowed[0, 1] * abs(data.z[0]), LOSS_SLACK * tolerance, *bounds))
        ratios, sizes, slack, least, most = np.reshape(rows, (-1, 5)).T
        allowed = np.r_[np.repeat(slack, 2), allowed.ravel()]
        least, most = (
            np.r_[np.c_[ends, np.zeros(len(rows))].ravel(), [side] * goals.size]
            for ends, side in ((least, -np.inf), (most, np.inf))
        )
        s, log_z = 2j * np.pi * np.r_[ratios * data.f[0], data.f], np.log(np.r_[sizes, data.z])
        ranges = _ranges(s, log_z, len(rows), tolerance)
        return cls(s, log_z, allowed, 1 / allowed, least, most, len(rows), goes_on, dc, ranges)


def _ranges(s: Complex, log_z: Complex, below: int, tolerance: float) -> dict[str, tuple[float, float]]:
    """The least and most ln |Z / s^power| of each kind of element: a short and an open, within the finest goal.

    Past them a value changes nothing that was measured, but takes a simulator's digits.
    """
    reach, ranges = -np.log(LEAST_LOSS * tolerance), {}
    for kind, power in POWERS.items():
        sizes = (log_z.real - power * np.log(s.imag))[below if power else 0 :]
        ranges[kind] = sizes.min() - reach, sizes.max() + reach
    return ranges


def _thinned(data: PartData) -> Indices:
    """Of a long sweep, samples that are spread by their number, their octaves and the path of ln Z alike."""
    paths = (
        np.arange(len(data.f)),
        np.log(data.f / data.f[0]),
        np.cumsum(abs(np.diff(np.log(data.z), prepend=np.log(data.z[0])))),
    )
    along = np.sum([path / (path[-1] + TINY) for path in paths], axis=0)
    picked = np.unique(np.searchsorted(along, np.linspace(0, along[-1], _MOST_POINTS)))
    return picked if len(data.f) > _MOST_POINTS else paths[0]


def damped(normal: Real, ridge: float) -> Real:
    """With a ridge that rounding cannot swallow: two elements that act alike make the matrix singular."""
    return np.asarray(normal + np.diag(ridge + len(normal) * EPSILON * normal.diagonal()))


class Tuned:
    """A network against an aim. Nodes are in the order of `nodes_of`; `sizes` are its elements' ln |Z / s^power|."""

    def __init__(self, network: Lumped, aim: Aim) -> None:
        self.aim, self.nodes = aim, list(nodes_of(network))
        self.leaves = [index for index, node in enumerate(self.nodes) if isinstance(node, Lump)]
        lumps = [node for node in self.nodes if isinstance(node, Lump)]
        self._shapes = aim.s ** np.array([[POWERS[lump.kind]] for lump in lumps])
        self._joints: list[tuple[int, bool, list[int]]] = []
        self._index(network, 0)
        self._ranges = np.transpose([aim.ranges[lump.kind] for lump in lumps])
        self._move(np.log([1 / lump.value if lump.kind == "C" else lump.value for lump in lumps]).clip(*self._ranges))

    @property
    def network(self) -> Lumped:
        def rebuilt(node: Lumped, sizes: Iterator[float]) -> Lumped:
            if isinstance(node, Lump):
                return Lump(node.kind, float(np.exp(next(sizes) * (-1 if node.kind == "C" else 1))))
            return Joint(node.series, tuple(rebuilt(part, sizes) for part in node.parts))

        return rebuilt(self.nodes[0], iter(self.sizes))

    @property
    def misfits(self) -> Real:
        """(K,): each error, as a share of what is allowed."""
        return np.asarray(abs((self.errors / self.aim.allowed).view(complex)))

    @property
    def misfit(self) -> float:
        return float(self.misfits.max())

    @property
    def sound(self) -> bool:
        """Whether it has no resonance below the sweep. One there can mimic data that is not causal, and would ring."""
        lowest = self.aim.s[self.aim.below].imag
        middle = float(np.sqrt(lowest * self.aim.s[-1].imag))
        return not (self.aim.goes_on and np.any(abs(resonances(self.network, middle)) < lowest))

    def sensitivities(self) -> Complex:
        """(nodes, K): d ln Z / d ln Z_node, which is the node's share of the complex power."""
        shares = np.ones_like(self.z)
        for index, series, parts in reversed(self._joints):
            shares[parts] = shares[index] * (self.z[parts] / self.z[index] if series else self.z[index] / self.z[parts])
        return shares

    def jacobian(self) -> Real:
        """(elements, 2 K): of the weighted errors by `sizes`."""
        return np.asarray(self.sensitivities()[self.leaves].view(float) * self.weights)

    def tune(self, steps: int) -> Tuned:
        """By Marquardt's method ("An algorithm for least-squares estimation of nonlinear parameters", 1963)."""
        damping = _FIRST_DAMPING
        for _ in range(steps):
            jacobian, before, cost = self.jacobian(), self.sizes, self.cost
            normal, slope = jacobian @ jacobian.T, jacobian @ (self.errors * self.aim.weights)
            while True:
                step = np.linalg.solve(damped(normal, damping * (cost + 1)), -slope)
                step *= _LARGEST_STEP / max(abs(step).max(), _LARGEST_STEP)
                self._move((before + step).clip(*self._ranges))
                damping *= 1 / _DAMPING_FACTOR if self.cost < cost else _DAMPING_FACTOR
                if self.cost < cost or damping > _MOST_DAMPING:
                    break
            if not self.cost < (1 - _SETTLED) * cost:
                self._move(self.sizes if self.cost < cost else before)
                break
        return self

    def levelled(self, rounds: int, enough: float = 1.0) -> Tuned:
        """With the least worst error that Lawson's reweighting finds, or else the first whose misfit is `enough`."""
        best = now = self
        for _ in range(rounds):
            if best.misfit <= enough:
                break
            shares = np.repeat(now.misfits, 2)
            weights = now.aim.weights * np.sqrt(shares / shares.max() + 1 / LOSS_SLACK)
            weights *= np.median(1 / now.aim.allowed / weights)
            now = Tuned(now.network, replace(now.aim, weights=weights)).tune(2)
            best = now if now.misfit < best.misfit and now.sound else best
        return best

    def _index(self, node: Lumped, index: int) -> int:
        """Note the joints under a node, the innermost first, and return the index after its last part."""
        after, parts = index + 1, []
        for part in node.parts if isinstance(node, Joint) else ():
            parts.append(after)
            after = self._index(part, after)
        self._joints += [(index, node.series, parts)] if isinstance(node, Joint) else []
        return after

    def _move(self, sizes: Real) -> None:
        self.sizes, self.z = sizes, np.empty((len(self.nodes), len(self.aim.s)), complex)
        self.z[self.leaves] = np.exp(sizes)[:, None] * self._shapes
        for index, series, parts in self._joints:
            self.z[index] = self.z[parts].sum(axis=0) if series else 1 / (1 / self.z[parts]).sum(axis=0)
        errors = np.column_stack([np.log(abs(self.z[0])), np.angle(self.z[0])]).ravel() - self.aim.log_z.view(float)
        self.errors = errors.clip(self.aim.least, self.aim.most)
        self.weights = self.aim.weights * (self.errors == errors)
        self.cost = float(np.sum((self.errors * self.aim.weights) ** 2))
