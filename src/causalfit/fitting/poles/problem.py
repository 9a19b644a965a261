"""The weighted least-squares problem that poles are sought for."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from scipy.constants import golden_ratio

from causalfit.core.arrays import Complex, Mask, Real
from causalfit.fitting import policy
from causalfit.fitting.poles.basis import combine, flat, order_of
from causalfit.fitting.weights.classes import WeightClasses
from causalfit.passivity.policy import GRID_RATIO, MANY_PORTS


@dataclass(frozen=True, eq=False)
class Sketch:
    """A few signed sums of the scaled entries, `data` (R, K) = `mixing` (R, M) @ entries, each within one class.

    With signs that follow no pattern, the squared error of the sums estimates that of all the entries, for any poles.
    A few entries are first turned into their principal components, since two equal ones could cancel.
    Rows `groups[g]` belong to class g, whose largest value is `gains[g]`, or 1.
    M. Charikar, K. Chen and M. Farach-Colton, "Finding frequent items in data
    streams", 2002, call this a count sketch.
    """

    data: Complex
    mixing: Real
    groups: tuple[slice, ...]
    gains: Real

    @classmethod
    def of(cls, values: Complex, classes: WeightClasses, most: int = policy.SKETCHED_RESPONSES) -> Sketch:
        blocks, pairs = [], list(zip(classes.members, classes.profiles, strict=True))
        powers = values.real**2 + values.imag**2
        # Between an equal share of the sums for each class, and a share by its size.
        shares = np.sqrt([np.sqrt((powers @ profile**2)[own]) @ classes.scales[own] for own, profile in pairs])
        counts = (
            np.maximum(np.round(most * shares / (shares.sum() or 1)), 1) if len(values) > most else [most] * len(pairs)
        )
        for (members, profile), wanted in zip(pairs, counts, strict=True):
            count = min(int(wanted), len(members))
            # Dealt out by a measure of the values, so that the order of the ports changes nothing.
            marks = (flat(values) @ np.repeat(profile * np.linspace(1, 2, len(profile)), 2))[members]
            marks, rank = marks * classes.scales[members], np.arange(len(members))
            sums = np.zeros((count, len(members)))
            sums[rank % count, rank] = np.where(rank**2 * golden_ratio % 1 < 1 / 2, 1, -1)
            if count < len(members) <= MANY_PORTS**2:
                weighted = flat(values[members] * profile) * classes.scales[members, None]
                components = np.linalg.eigh(weighted @ weighted.T)[1].T[::-1]
                sums = sums @ (components * np.copysign(1, components @ marks)[:, None])
            else:
                sums = sums[:, np.argsort(np.argsort(abs(marks)))]
            block = np.zeros((count, len(values)))
            block[:, members] = sums * classes.scales[members]
            blocks.append(block)
        ends = np.cumsum([0, *map(len, blocks)])
        mixing = np.vstack(blocks)
        gains = np.sqrt([powers[own].max(initial=1) for own in classes.members])
        return cls(combine(mixing.T, values), mixing, tuple(map(slice, ends[:-1], ends[1:])), gains)


@dataclass(frozen=True, eq=False)
class Restraint:
    """Further points `omega` (G,), at which the entries are drawn towards `values` (M, G) with `weights` (G,)."""

    omega: Real
    weights: Real
    values: Complex


@dataclass(frozen=True, eq=False)
class FitProblem:
    """Minimise sum |w (values - model)|^2 + penalty, over `omega` (K,) in units of the top frequency.

    The weights w are the inverse of the error allowed, so that a weighted error of 1 is just good enough. The `first`
    points are no samples: they hold the DC value and the way from there to the sweep. The rest stand for `count`
    samples.

    The penalty draws the response outside the band towards zero, or towards the (M, G) entries that `anchor` gives, so
    that it cannot grow where no sample holds it. Being off by all of S there costs as much as the weighted error
    `level`, which follows the fit down to `least_level`. A `restraint` adds points of its own.
    Poles stay within `farthest` and no narrower than `narrowest` steps. A `vanishing` response is zero at infinity.
    """

    omega: Real
    values: Complex
    classes: WeightClasses
    sketch: Sketch
    first: int
    count: int
    level: float = np.inf
    least_level: float = policy.LEAST_LEVEL
    anchor: Callable[[Real], Complex] | None = None
    farthest: float = policy.FARTHEST_POLE
    narrowest: float = policy.NARROWEST_POLE
    vanishing: bool = False
    restraint: Restraint | None = None

    @classmethod
    def of(cls, omega: Real, values: Complex, classes: WeightClasses, first: int = 0) -> FitProblem:
        """The first level is that of a fit which is `FIRST_ERROR` off."""
        level = policy.FIRST_ERROR * float(np.min(classes.profiles[:, first:]))
        return cls(omega, values, classes, Sketch.of(values, classes), first, len(omega) - first, level)

    def with_data(self, values: Complex, classes: WeightClasses) -> FitProblem:
        return replace(self, values=values, classes=classes, sketch=Sketch.of(values, classes))

    @property
    def has_dc(self) -> bool:
        return bool(self.omega[0] == 0)

    def in_band(self, omega: Real) -> Mask:
        return np.asarray((omega >= self.omega[self.first]) & (omega <= 1))

    def thinned(self, need: Real) -> FitProblem:
        """The sketch on fewer samples, each weighted for those that it stands for. Sample k keeps need[k] of itself."""
        total = np.cumsum(np.minimum(need, 1))
        kept = np.unique(np.r_[0, np.flatnonzero(np.diff(np.floor(total))) + 1, len(need) - 1])
        stands_for = np.diff(np.r_[-1 / 2, (kept[1:] + kept[:-1]) / 2, len(need) - 1 / 2])
        kept, stands_for = np.r_[: self.first, kept + self.first], np.r_[np.ones(self.first), stands_for]
        classes = replace(self.classes, profiles=self.classes.profiles[:, kept] * np.sqrt(stands_for))
        sketch = replace(self.sketch, data=self.sketch.data[:, kept])
        return replace(self, omega=self.omega[kept], classes=classes, sketch=sketch)

    def outside(self, poles: Complex, count: int = policy.OUTSIDE_POINTS) -> Real:
        """Where the penalty acts: spread away from the band's edges, and on every resonance beyond them."""
        low = self.omega[int(self.has_dc)]
        nearest = policy.FREE_BEYOND * (1 - self.omega[self.first]) / (policy.FREE_POLES + order_of(poles))
        offsets = nearest * (GRID_RATIO * policy.FARTHEST_POLE / nearest) ** np.linspace(0, 1, count)
        points = [1 + offsets, poles.imag[poles.imag > 1], [np.inf] * self.vanishing]
        if low > policy.NEAR_DC:
            points += [low - offsets[offsets < low / 2], low / np.array([2, 5, 20]), abs(poles[abs(poles) < low])]
        return np.concatenate(points)

    def with_penalty(self, poles: Complex) -> tuple[Real, Real]:
        """Frequencies (K + G,) and each class's weights there: the samples first, then the penalty's points."""
        outside, profiles = self.outside(poles), self.classes.profiles
        light = self.level * np.sqrt(self.count / policy.OUTSIDE_POINTS)
        weights = np.hstack([profiles, np.outer(light / self.sketch.gains, np.ones(len(outside)))])
        weights[:, len(self.omega) :][:, np.isinf(outside)] = policy.DC_EMPHASIS * profiles[:, -1:]
        if self.has_dc:
            weights[:, 0] *= policy.DC_EMPHASIS
        if restraint := self.restraint:
            outside = np.r_[outside, restraint.omega]
            weights = np.c_[weights, np.tile(restraint.weights, (len(weights), 1))]
        return np.concatenate([self.omega, outside]), weights

    def wanted(self, omega: Real) -> Complex:
        """The sketch's responses at the frequencies of `with_penalty`."""
        restrained = self.restraint.values if self.restraint else self.values[:, :0]
        outside = omega[len(self.omega) : len(omega) - restrained.shape[1]]
        anchored = self.anchor(outside) if self.anchor else np.zeros((len(self.values), len(outside)))
        return np.hstack([self.sketch.data, combine(self.sketch.mixing.T, np.hstack([anchored, restrained]))])

    def spacing_at(self, omega: Real) -> Real:
        """The sweep's step near each frequency."""
        above = np.clip(np.searchsorted(self.omega, omega), 1, len(self.omega) - 1)
        return np.asarray(self.omega[above] - self.omega[above - 1])


def edge_anchor(f: Real, values: Complex) -> Callable[[Real], Complex]:
    """The mean real part of (M, K) values over the half of the band that is nearest, below it and above it.

    A short or an open then stays one, a delay falls to zero, and a mean of passive matrices is passive.
    """
    width = (f[-1] - f[0]) / 2
    low, high = (values[:, near].real.mean(axis=1, keepdims=True) for near in (f <= f[0] + width, f >= f[-1] - width))
    return lambda omega: np.where(omega < 1, low, high).astype(complex)
