"""What a finished model does between the samples of its data, and below them."""

from dataclasses import dataclass

import numpy as np

from causalfit.core.arrays import Complex, Real, chunks
from causalfit.core.model import Model, distinct_poles
from causalfit.fitting import policy
from causalfit.options import ModelOptions
from causalfit.passivity.grid import allpass_phase, phase_grid
from causalfit.passivity.policy import GRID_STEP
from causalfit.quality.noise import PEAK_TO_RMS


@dataclass(frozen=True)
class Swing:
    """The largest swing that no sample supports, its frequency in hertz, and the most that it may be.

    `grazed` holds the frequencies of real resonances that rise further than that between two samples.
    """

    size: float
    frequency: float
    limit: float
    grazed: tuple[float, ...]

    @property
    def ratio(self) -> float:
        return self.size / self.limit


def measure_swing(model: Model, f: Real, s: Complex, errors: Real) -> Swing:
    """max |model - chord| - |step| between neighbouring samples of (K, P, P) data `s`, over all entries.

    A smooth curve stays within a step's length of its chord, so a positive swing is something that the two samples do
    not show. `errors` (K,) is the model's largest error at each sample.
    """
    limit = policy.SWING_OF_ERROR * float(errors.max()) + policy.SWING_OF_SIZE * max(1, float(abs(s).max()))
    inside = _between(model, f)
    left = np.searchsorted(f, inside) - 1
    swings = np.zeros(len(inside))
    for some in chunks(np.arange(len(inside)), s[0].size + model.order):
        before = left[some]
        step = s[before + 1] - s[before]
        chord = s[before] + step * ((inside[some] - f[before]) / (f[before + 1] - f[before]))[:, None, None]
        swings[some] = (abs(model.evaluate(inside[some]) - chord) - abs(step)).max(axis=(1, 2), initial=0)
    resonances = _supported_resonances(model, f, errors)
    steps = np.searchsorted(f, resonances) - 1
    grazed = resonances[np.isin(steps, left[swings > limit])]
    swings[np.isin(left, steps)] = 0
    worst = np.r_[0, swings].argmax()
    return Swing(float(np.r_[0, swings][worst]), float(np.r_[f[0], inside][worst]), limit, tuple(grazed.tolist()))


def measure_bump(model: Model, lowest: float, first: Complex, reach: float) -> Swing:
    """How far the model goes from its DC value below the `first` sample (P, P); the data's own way has a `reach`."""
    poles = distinct_poles(model) / (2 * np.pi)
    f = phase_grid(poles, GRID_STEP, 2 * np.pi * max(term.delay for term in model.terms), lowest)[0]
    way = model.evaluate(f)
    sizes, error = abs(way - way[0]).max(axis=(1, 2)), abs(way[-1] - first).max()
    limit = (1 + policy.GAP_SHARE) * (reach + error) + policy.SWING_OF_ERROR * ModelOptions().tolerance
    return Swing(float(sizes.max()), float(f[sizes.argmax()]), float(limit), ())


def _between(model: Model, f: Real) -> Real:
    """Each resonance's peak, and the quarters of each step over which the model's poles and delays let it curve."""
    poles, delay = distinct_poles(model) / (2 * np.pi), max(term.delay for term in model.terms)
    curved = np.diff(allpass_phase(poles, f, 2 * np.pi * delay)) > GRID_STEP
    inside = (f[:-1][curved, None] + np.diff(f)[curved, None] * np.arange(1, 4) / 4).ravel()
    inside = np.r_[inside, poles.imag, -poles.real[poles.imag == 0]]
    return np.asarray(inside[(inside > f[0]) & (inside < f[-1])])


def _supported_resonances(model: Model, f: Real, errors: Real, margin: float = PEAK_TO_RMS) -> Real:
    """Resonances narrower than a step whose tails are `margin` times the error, beyond the nearest samples."""
    found = []
    for term in model.terms:
        for pole, residue in zip(term.poles / (2 * np.pi), term.residues, strict=True):
            above = int(np.searchsorted(f, pole.imag))
            if 0 < above < len(f) and -pole.real < (f[above] - f[above - 1]) / 2:
                beyond = [index for index in (above - 3, above - 2, above + 1, above + 2) if 0 <= index < len(f)]
                tails = abs(residue).max() / (2 * np.pi * abs(1j * f[beyond] - pole))
                if tails.mean() > margin * errors[beyond].mean():
                    found.append(pole.imag)
    return np.unique(found)
