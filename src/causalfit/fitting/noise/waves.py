"""A rational model of a two-port's noise, from its noise parameters.

All the noise is referred to port 1, as a wave n1 that adds to the incident wave and a wave n2 that adds to the
reflected one (Wedge and Rutledge, "Wave techniques for noise modeling and measurement", 1992). From a source of
reflection G the noise factor is then

    F = 1 + <|n1 + G n2|^2> / (k T0 (1 - |G|^2)),

whatever the S-parameters, so their errors do not enter it. The waves are a stable 2 x 2 response W(s) to two white
sources of power k T0. Their correlation W W^H is thus positive semidefinite at every frequency, even where the
file's own parameters are not. The residues of W, over fixed poles, minimise the error in log F from several sources.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from causalfit.core.arrays import Complex, Real
from causalfit.core.entries import Entries
from causalfit.core.model import Term
from causalfit.core.samples import NoiseParameters
from causalfit.core.units import engineering, frequency_band
from causalfit.fitting.noise import policy
from causalfit.fitting.poles.basis import arranged, basis, flat, order_of, to_term
from causalfit.fitting.policy import NEGLIGIBLE
from causalfit.passivity.policy import MOST_ITERATIONS


@dataclass(frozen=True, eq=False)
class NoiseFit:
    """W as a `term`, and its largest error in noise figure over the `band`, from the reference and the optimum."""

    term: Term
    error_db: float
    band: tuple[float, float]

    @property
    def sentence(self) -> str:
        low, high = self.band
        where = f"from {frequency_band(low, high)}" if low < high else f"at {engineering(low, 'Hz')}"
        return f"noise figure within {np.ceil(100 * self.error_db) / 100:.2f} dB of the file's {where}"

    def to_dict(self) -> dict[str, Any]:
        return {"error_db": self.error_db, "band": list(self.band), "order": order_of(self.term.poles)}


def fit_noise(
    noise: NoiseParameters, z0: float, goal_db: float = NEGLIGIBLE * policy.NOTABLE_ERROR_DB, gain: float = policy.GAIN
) -> NoiseFit:
    """The fit of lowest order that reaches `goal_db`, or else the last that paid, for waves on `z0` ohms."""
    unit = noise.f[-1] or 1.0
    f, weights = _points(noise.f)
    sources, factors = _wanted(noise, z0, f)
    checked, wanted = (values[:, :2] for values in _wanted(noise, z0, noise.f))
    # The start has the right size, and no symmetry that would hold the steps on a saddle.
    level = np.sqrt(np.median(factors[:, 0]) - 1) * np.tile([[1], [0.1], [0.2], [0.7]], len(f)).astype(complex)

    def attempt(poles: Complex, start: Complex) -> tuple[float, Term, Complex]:
        rows = basis(poles, f / unit)
        first = np.linalg.lstsq(flat(rows).T, flat(start).T, rcond=None)[0]
        coefficients = _fitted(rows, first, sources, factors, weights)
        term = to_term(poles, coefficients, Entries.of(2, False), 2 * np.pi * unit)
        error = 10 * float(abs(np.log10(_noise_factors(term.evaluate(noise.f), checked)[0] / wanted)).max())
        return error, term, coefficients.T @ rows

    best, response = None, level
    for order in (order for order in policy.ORDERS if order <= 2 * len(noise.f)):
        poles = _poles(noise.f / unit, order)
        error, term, response = latest = attempt(poles, response)
        if best and error > gain * best.error_db:  # the lower order's fit may have been a local minimum
            error, term, response = min(latest, attempt(poles, level), key=lambda fit: fit[0])
        if best is None or error < max(gain * best.error_db, goal_db):
            best = NoiseFit(term, error, (float(noise.f[0]), float(noise.f[-1])))
        if best.error_db <= goal_db:
            break
    assert best is not None
    return best


def _points(given: Real) -> tuple[Real, Real]:
    """The (K,) frequencies of the fit, and the (K, 5) weights of the sources at each."""
    places = np.arange(len(given))
    kept = np.unique(np.linspace(0, places[-1], policy.POINTS).round().astype(int))
    between = np.interp(np.linspace(0, places[-1], policy.POINTS), places, given)
    groups = [given[kept], between, given[0] / np.array(policy.OUTSIDE), given[-1] * np.array(policy.OUTSIDE)]
    # Ever less is known: between the frequencies; below them, where noise levels off; and above, where it rises.
    by_frequency = np.repeat(policy.GUESS_WEIGHT ** np.arange(len(groups)), [len(group) for group in groups])
    return np.concatenate(groups), np.outer(by_frequency, [1, 1, *[policy.GUESS_WEIGHT] * 3])


def _wanted(noise: NoiseParameters, z0: float, f: Real) -> tuple[Complex, Real]:
    """(K, 5) source reflections on `z0`, and F = Fmin + (Rn / Gs) |Ys - Yopt|^2 from each.

    The sources are the file's reference resistance, the optimum, and the ring.
    """
    angle = np.interp(f, noise.f, np.unwrap(np.deg2rad(noise.angle)))
    optimum = (np.interp(f, noise.f, np.minimum(noise.magnitude, policy.LARGEST_OPTIMUM)) * np.exp(1j * angle))[:, None]
    ring = policy.RING_RADIUS * np.exp(2j * np.pi * np.arange(3) / 3)
    reflections = np.c_[0 * optimum, optimum, (optimum + ring) / (1 + optimum.conj() * ring)]
    y = (1 - reflections) / (1 + reflections) / noise.reference
    least, ohms = (
        np.interp(f, noise.f, np.maximum(x, 0))[:, None] for x in (noise.minimum_figure_db, noise.resistance)
    )
    return (1 - z0 * y) / (1 + z0 * y), 10 ** (least / 10) + ohms / y.real * abs(y - y[:, 1:2]) ** 2


def _poles(omega: Real, order: int) -> Complex:
    """A real pole at each edge of the band, and broad pairs that are as dense as the file's frequencies.

    The lower one, an octave down at least, lets noise rise towards DC, as flicker noise does.
    """
    reals = [-1.0, -omega[omega > 0].min(initial=1 / 2)][:order]
    edges = np.quantile(np.r_[0, omega], np.linspace(0, 1, (order - len(reals)) // 2 + 1))
    pairs = 1j * (edges[1:] + edges[:-1]) / 2 - np.diff(edges)
    return arranged(np.r_[reals, pairs[pairs.real < 0]])


def _noise_factors(w: Complex, sources: Complex) -> tuple[Real, Complex]:
    """F (K, N) for (K, 2, 2) values of W, and the (K, N, 2, 2) g for which a change of W adds Re sum(g dW) to F."""
    mixing = np.stack([np.ones_like(sources), sources], axis=2) / np.sqrt(1 - abs(sources) ** 2)[:, :, None]
    waves = mixing @ w
    return 1 + (abs(waves) ** 2).sum(axis=2), 2 * mixing[:, :, :, None] * waves.conj()[:, :, None, :]


def _fitted(rows: Complex, start: Real, sources: Complex, wanted: Real, weights: Real) -> Real:
    """The (n, 4) coefficients of W's entries over the (n, K) basis `rows`."""
    from scipy.optimize import least_squares

    def factors(x: Real) -> tuple[Real, Complex]:
        return _noise_factors((rows.T @ x.reshape(start.shape)).reshape(-1, 2, 2), sources)

    def errors(x: Real) -> Real:
        return np.asarray((weights * np.log(factors(x)[0] / wanted)).ravel())

    def slopes(x: Real) -> Real:
        values, gradient = factors(x)
        by_entry = (gradient * (weights / values)[:, :, None, None]).reshape(*values.shape, 1, 4)
        return np.asarray((by_entry * rows.T[:, None, :, None]).real.reshape(values.size, -1))

    solved = least_squares(errors, start.ravel(), slopes, method="lm", ftol=policy.LEAST_GAIN, max_nfev=MOST_ITERATIONS)
    return np.asarray(solved.x.reshape(start.shape))
