"""Explanations of the low end: the fewest poles that come within the data's error, over windows of several widths."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from causalfit.core.arrays import EPSILON, TINY, Complex, Indices, Real, largest_singular_values
from causalfit.core.references import renormalise
from causalfit.fitting.dc import policy
from causalfit.fitting.dc.low_end import LowEnd
from causalfit.fitting.poles.basis import arranged, flat, fractions, order_of, zeros
from causalfit.fitting.policy import FINEST_CHANGE, SETTLING_STEPS, SKETCHED_RESPONSES


@dataclass(frozen=True, eq=False)
class Window:
    """S (n, P, P) at `x` times the lowest frequency, with the (n,) `errors` that it may have.

    `faintest` is the least effect on the lowest sample that neither calibration nor dispersion could have.
    It is on the references `z0` and less each port's `lags`, which leaves little of a long line.
    """

    low: LowEnd
    x: Real
    s: Complex
    errors: Real
    faintest: float
    z0: Real
    lags: Real

    @classmethod
    def of(cls, low: LowEnd, rows: Indices, close: bool, lines: bool) -> Window:
        """A `close` one trusts the data down to its noise."""
        x, s, z0, lags = low.x[rows], low.at(rows), low.sweep.z0, np.zeros(low.sweep.ports)
        if lines:
            z0, lags = np.full(len(z0), low.line_impedance(rows)), low.lags(rows[-1])
            s = _delayed(renormalise(s, low.sweep.z0, z0), 1j * x, -lags)
        change = np.maximum.accumulate(abs(s - s[0]).max(axis=(1, 2)))
        change = policy.DISPERSION * np.maximum(change, np.interp(2, x, change))
        errors = policy.NOISE_PEAK * low.noise + change / policy.CLOSER if close else low.calibration + change
        return cls(low, x, s, errors + FINEST_CHANGE, low.calibration + change[0], z0, lags)

    def through(self, dc: Real) -> Window:
        """With a sample at 0 Hz."""
        s = np.concatenate([renormalise(dc, self.low.sweep.z0, self.z0)[None], self.s])
        return replace(self, x=np.r_[0, self.x], s=s, errors=np.r_[self.errors[0], self.errors])

    def simplest(self, most: int = policy.MOST_ORDER) -> Explanation | None:
        """The least log misfit + a price for each pole, where no misfit counts as less than the errors."""
        best = None
        for fit in (Explanation(self, poles) for poles in self._ladder(most)):
            if fit.explains and (best is None or fit.score < best.score):
                best = fit
            if best and best.score <= policy.POLE_WORTH * (fit.order + 1):
                break
        return best

    @cached_property
    def values(self) -> Complex:
        """(M, n) the strongest entries, over their errors."""
        values = self.s.reshape(len(self.x), -1).T / self.errors
        return np.asarray(values[np.argsort(-abs(values).max(axis=1))[: policy.ENTRIES_PER_PORT * len(self.z0)]])

    def _ladder(self, most: int) -> Iterator[Complex]:
        """Poles of each order, by vector fitting (B. Gustavsen and A. Semlyen, 1999) of principal components."""
        centred = flat(self.values - np.outer(self.values[:, 0].real, self.errors[0] / self.errors))
        _, sizes, shapes = np.linalg.svd(centred, full_matrices=False)
        components = (sizes[:, None] * shapes)[:SKETCHED_RESPONSES].view(complex)
        poles = np.empty(0, complex)
        for _ in range(min(most, len(self.x) - 2)):
            yield poles
            poles = arranged(np.r_[poles, -np.sqrt(self.x[-1]) * (1 + len(poles))])
            for _ in range(SETTLING_STEPS):
                rows = fractions(poles, 1j * self.x)
                span = np.linalg.qr(flat(rows / self.errors).T)[0]
                products = flat(rows[:, None] * components)
                products = (products - products @ span @ span.T).reshape(len(rows), -1)
                norms = np.linalg.norm(products[:-1], axis=1) + TINY
                sigma = np.linalg.lstsq(products[:-1].T / norms, -products[-1], rcond=None)[0] / norms
                moved = zeros(poles, np.r_[sigma, 1])
                poles, before = arranged(-abs(moved.real) - EPSILON + 1j * moved.imag), poles
                if len(poles) == len(before) and abs(poles / before - 1).max() < policy.SETTLED:
                    break
        yield poles


@dataclass(frozen=True, eq=False)
class Explanation:
    """The least-squares fit of a window over some poles."""

    window: Window
    poles: Complex

    @property
    def order(self) -> int:
        return order_of(self.poles)

    @cached_property
    def misfits(self) -> Real:
        """(n,) over the window's errors."""
        window = self.window
        rows = fractions(self.poles, 1j * window.x) / window.errors
        return np.asarray(abs(window.values - flat(window.values) @ self._solver @ rows).max(axis=0))

    @property
    def misfit(self) -> float:
        """The largest; one within the errors is as good as any other."""
        return max(float(self.misfits.max()), 1.0)

    @property
    def score(self) -> float:
        return float(np.log(self.misfit) + policy.POLE_WORTH * self.order)

    @property
    def explains(self) -> bool:
        return bool((self.misfits * self.window.errors).max() < max(policy.MOST_DRIFT, self.window.errors.max()))

    @property
    def slow_order(self) -> int:
        return order_of(self.poles[abs(self.poles) < policy.SLOW_CORNER])

    def settled(self) -> Explanation:
        """With each faint pole where a lone capacitor or choke would put it, if that fits as well.

        Such a pole shows its tail K/s plainly, but not its corner, which that element sets to about K.
        """
        tails = 2 * abs(self._coefficients).max(axis=0)[: len(self.poles)]
        error = max(self.misfit * self.window.errors[0], self.window.faintest)
        faint = (tails > policy.CLEAR * error) & (tails**2 < error) & (abs(self.poles) < policy.SLOW_CORNER)
        moved = Explanation(self.window, np.where(faint & (self.poles.imag == 0), -tails, self.poles))
        return moved if faint.any() and moved.misfit <= policy.CLEAR * self.misfit else self

    @property
    def plausible(self) -> bool:
        """Whether it is about passive on its way down from the sweep."""
        return self._is_passive(
            np.r_[policy.LOSS_TANGENT, policy.SLOW_CORNER * 1j, self.poles.imag.clip(policy.SLOW_CORNER, 1) * 1j]
        )

    @cached_property
    def error(self) -> float:
        """Of S at DC: its misfit at the lowest sample, or what it makes of a calibration that drifts as 1/f."""
        window = self.window
        drifts = flat(np.outer([1, 1j], 1 / window.x) / window.errors) @ self._solver
        leverage = abs(drifts @ fractions(self.poles, np.array([policy.LOSS_TANGENT + 0j])).real).max()
        own = max(window.errors[0] * self.misfit, policy.LEAST_ERROR)
        return float(max(own, min(window.low.calibration * max(leverage, 1), policy.MOST_DRIFT)))

    @cached_property
    def origin(self) -> float:
        """How far down the real axis it stays about passive. There an RLC circuit is a network of resistors."""
        shares = np.linspace(0, 1, policy.MOST_SAMPLES // 2)
        way = (sigma for sigma in policy.LOSS_TANGENT * shares**2 if self._is_passive(np.array([sigma + 0j])))
        return float(next(way, policy.LOSS_TANGENT))

    def bridge(self, dc: Real, allowance: float) -> Callable[[Real], Complex]:
        """From frequencies in hertz to S (K, P, P) on a way from `dc` to the sweep.

        It is the simplest explanation that also meets `dc`, if that is as good. What is left, a step Δ, is made by
        Δ a / (s + a), with a corner so low that the lowest sample moves by less than the `allowance`.
        """
        through, base = self.window.through(dc).simplest(), self
        if through and through.misfit < policy.CLEAR * self.misfit:
            slowest = abs(through.poles).min(initial=1)
            below = 1j * np.r_[np.geomspace(slowest, 1, policy.FEWEST_SAMPLES), through.poles.imag.clip(0, 1)]
            base = through if slowest > allowance and through._is_passive(below) else self
        step = dc - base(np.array([base.origin + 0j]))[0].real
        corner = allowance / max(abs(step).max(), allowance)

        def response(f: Real) -> Complex:
            s = 1j * f / self.window.low.sweep.f[0]
            return np.asarray(
                base(s + base.origin / (1 + s / policy.LOSS_TANGENT)) + np.multiply.outer(corner / (s + corner), step)
            )

        return response

    def _is_passive(self, s: Complex) -> bool:
        return bool(largest_singular_values(self(s)).max() < 1 + policy.SAME_CIRCUIT)

    @cached_property
    def _solver(self) -> Real:
        return _inverse(fractions(self.poles, 1j * self.window.x) / self.window.errors)

    @cached_property
    def _coefficients(self) -> Real:
        """A pole far below the sweep keeps only the modes that the lowest sample shows: DC would magnify the rest."""
        window, ports = self.window, len(self.window.z0)
        coefficients = flat(window.s.reshape(len(window.x), -1).T / window.errors) @ self._solver
        for pole in np.flatnonzero((abs(self.poles) < policy.LOSS_TANGENT) & (self.poles.imag == 0)):
            left, sizes, right = np.linalg.svd(coefficients[:, pole].reshape(ports, ports))
            shown = sizes > min(policy.CLEAR * self.misfit * window.faintest, sizes[0] / 2)
            coefficients[:, pole] = ((left * sizes * shown) @ right).ravel()
        return np.asarray(coefficients)

    def __call__(self, s: Complex) -> Complex:
        """S (K, P, P) on the sweep's references, at complex frequencies in units of the lowest."""
        window = self.window
        response = (
            (self._coefficients @ flat(fractions(self.poles, s))).view(complex).T.reshape(-1, *window.s.shape[1:])
        )
        if not window.lags.any():
            return np.asarray(response)
        return renormalise(_delayed(response, s, window.lags), window.z0, window.low.sweep.z0)


def explanations(low: LowEnd) -> list[Explanation]:
    """For each window, the simplest within the calibration's error, and the simplest within the noise.

    What no circuit explains in the narrowest window is a fault of the data, and more of it will look like a circuit.
    """
    found: list[Explanation] = []
    for rows in low.windows():
        fits = [Window.of(low, rows, False, lines).simplest() for lines in {False, low.is_long(rows[-1])}]
        if not any(fits):
            break
        rough = min(filter(None, fits), key=lambda fit: fit.score)
        lines = bool(rough.window.lags.any())
        close = Window.of(low, rows, True, lines).simplest()
        faults = policy.HIDDEN_FAULTS * close.misfits.max() * close.window.errors[0] if close else 0
        if not found and faults > rough.window.errors[0]:
            low = replace(low, calibration=max(min(faults, policy.MOST_DRIFT), low.calibration))
            rough = Window.of(low, rows, False, lines).simplest() or rough
        found += [rough, close] if close and close.misfit <= 1 else [rough]
    return [one.settled() for one in [one for one in found if one.plausible] or found]


def _inverse(rows: Complex) -> Real:
    """What takes flat values to their least-squares coefficients over the rows."""
    norms = np.linalg.norm(rows, axis=1)
    return np.asarray(np.linalg.pinv(flat(rows) / norms[:, None]) / norms)


def _delayed(matrices: Complex, s: Complex, lags: Real) -> Complex:
    lag = np.exp(-np.outer(s, lags))
    return np.asarray(matrices * lag[:, :, None] * lag[:, None, :])
