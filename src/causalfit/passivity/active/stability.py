"""Keeping the model of a part with gain from adding any instability of its own.

With the port scaling D held at its last value, the limit on the scaled gain is one on a singular value of
D S D^-1, which is convex in the residues. Its singular vectors u, v give the cut Re((D u)^H S (D^-1 v)) <= limit,
and the limit on an entry's magnitude gives a cut of the same form, so the cuts of passivity enforcement serve.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from causalfit.core.arrays import Complex, Mask, Progress, Real, no_progress
from causalfit.core.certificate import StabilityCertificate
from causalfit.core.model import Model
from causalfit.core.units import MOST_LISTED, engineering, frequency_band
from causalfit.passivity import policy
from causalfit.passivity.active.intervals import limit_ratio, prove_limits
from causalfit.passivity.active.limits import StabilityLimits
from causalfit.passivity.active.scaling import scaled
from causalfit.passivity.assessment import assess
from causalfit.passivity.enforcement import Enforced, Proof, Tangents, enforce
from causalfit.passivity.parameterisation import EntryBlock, Parameterisation


def enforce_stability(
    parameterisation: Parameterisation,
    limits: StabilityLimits,
    error_of: Callable[[Model], float],
    progress: Progress = no_progress,
    most_rounds: int = policy.MOST_ITERATIONS,
    relaxing_gain: float = policy.DECISIVE,
) -> Enforced:
    """The nearest model that is proven to keep `limits`. If none is found, its certificate says so.

    Some parts, such as a negative resistance, stay conditionally stable down to DC or far above their band. Their
    data shows it: relaxing the limit there lowers `error_of` a model by over `relaxing_gain`.
    """
    held, joined = _with_open_ports(parameterisation, limits.open_ports)
    unenforced = error_of(parameterisation.build([block.coefficients for block in parameterisation.blocks]))

    def within(limits: StabilityLimits) -> tuple[float, Enforced]:
        bound = _Stability(limits, parameterisation.unit / (2 * np.pi))
        model, coefficients, rounds, multipliers = enforce(held, bound, progress, most_rounds)
        passivity = assess(model, confirm=False)[0]
        enforced = Enforced(model, passivity, joined(coefficients), rounds, multipliers, bound.certificate)
        return error_of(model) if enforced.sound else np.inf, enforced

    least, best = within(limits)
    for relaxed in limits.relaxations():
        if least <= relaxing_gain * unenforced:
            break
        error, enforced = within(relaxed)
        if error < least / relaxing_gain:
            least, best = error, enforced
    return best


class _Stability:
    """The limits as a bound for `enforce`. `certificate` is that of the model last tested."""

    activity = "enforcing stability"

    def __init__(self, limits: StabilityLimits, hertz: float) -> None:
        self._limits, self._hertz = limits, hertz
        self.corners = limits.corners / hertz

    def ratio(self, omega: Real, s: Complex) -> Real:
        return limit_ratio(self._limits, omega * self._hertz, s)[0]

    def margin(self, parameterisation: Parameterisation, omega: Real, coefficients: Sequence[Real]) -> Real:
        """That of the limit which is nearest to being broken."""
        rows = parameterisation.rows(omega)
        near = self._near(parameterisation, omega, rows, parameterisation.response(coefficients, rows))
        margins, order = np.zeros(len(omega)), np.argsort(near.excess)
        margins[near.points[order]] = near.margins[order]
        return margins

    def tangents(
        self, parameterisation: Parameterisation, omega: Real, rows: Sequence[Complex], s: Complex, scale: float
    ) -> Tangents:
        near = self._near(parameterisation, omega, rows, s)
        excess = near.excess + scale * near.margins
        return Tangents(*(part[excess > 0] for part in near._replace(excess=excess)))

    def prove(self, model: Model) -> Proof:
        proof, largest = prove_limits(model, self._limits)
        self.certificate = _certificate(self._limits, proof.holds, largest)
        return proof

    def _near(self, parameterisation: Parameterisation, omega: Real, rows: Sequence[Complex], s: Complex) -> Tangents:
        """The cut of each singular value and each entry that is within the largest margin of its limit."""
        f, unit = omega * self._hertz, np.eye(s.shape[1])
        scales, level = limit_ratio(self._limits, f, s)[2], self._limits.scaled_gain(f)[:, None]
        u, values, v = np.linalg.svd(scaled(s, scales))
        at, which = np.nonzero(values / level > 1 - policy.MOST_MARGIN)
        shares = s / self._limits.magnitudes(f)
        point, row, column = entries = np.nonzero(abs(shares) > 1 - policy.MOST_MARGIN)
        turn = shares[entries] ** 2 / (abs(shares) * s)[entries]
        points = np.r_[at, point]
        left = np.r_[u[at, :, which] * (scales / level)[at], unit[row] * turn[:, None]]
        right = np.r_[v[at, which].conj() / scales[at], unit[column]]
        margins = _margins(parameterisation, [basis[:, points] for basis in rows], left, right)
        return Tangents(points, left, right, margins, np.r_[(values / level)[at, which], abs(shares[entries])] - 1)


def _margins(parameterisation: Parameterisation, rows: Sequence[Complex], left: Complex, right: Complex) -> Real:
    """What a step of the allowed length can take off each cut: entries differ too widely for one margin to suit all."""
    squares = np.zeros(len(left))
    for block, basis in zip(parameterisation.blocks, rows, strict=True):
        along, across = basis.T @ block.directions, block.entries.gradient(left, right) * block.inverse_weights
        plain, conjugate = (along**2).sum(1) * (across**2).sum(1), (abs(along) ** 2).sum(1) * (abs(across) ** 2).sum(1)
        squares += abs(plain.real + conjugate) / 2
    return np.asarray(np.clip(parameterisation.allowance * np.sqrt(squares), policy.LEAST_MARGIN, policy.MOST_MARGIN))


def _with_open_ports(
    whole: Parameterisation, capacitive: Mask, cost: float = policy.DECISIVE
) -> tuple[Parameterisation, Callable[[Sequence[Real]], Sequence[Real]]]:
    """Hold each capacitive port open at DC, unless that adds over `cost` of the fit's squared error to an entry.

    An open port i draws no current, so S_ij(0) is 1 for j = i and otherwise 0. Blocks are split into entries
    that are held and entries that are not; the function that is returned joins their coefficients again.
    """
    is_open, fit_step = capacitive.copy(), whole.allowance / policy.MARGIN_SHARE
    for block in whole.blocks:
        at_dc, entries = block.rows(np.zeros(1))[:, 0].real, block.entries
        sensitivity = np.linalg.norm(at_dc @ block.directions) * block.inverse_weights
        reach = sensitivity * fit_step * np.sqrt(cost * len(at_dc))
        costly = abs(_open_values(block) - at_dc @ block.coefficients) >= reach
        is_open[entries.rows[costly]] = False
        is_open[entries.columns[costly & entries.symmetric]] = False
    parts, places = [], []
    for index, block in enumerate(whole.blocks):
        held = is_open[block.entries.rows] | is_open[block.entries.columns] & block.entries.symmetric
        for chosen in (held, ~held):
            if chosen.any():
                weights = np.broadcast_to(block.inverse_weights, len(held))[chosen]
                part = replace(block, entries=block.entries.only(chosen), inverse_weights=weights)
                part = replace(part, coefficients=block.coefficients[:, chosen])
                parts.append(part.pinned(_open_values(part)) if chosen is held else part)
                places.append((index, chosen))

    def joined(coefficients: Sequence[Real]) -> Sequence[Real]:
        values = [np.empty_like(block.coefficients) for block in whole.blocks]
        for (index, chosen), part in zip(places, coefficients, strict=True):
            values[index][:, chosen] = part
        return values

    return replace(whole, blocks=parts, build=lambda coefficients: whole.build(joined(coefficients))), joined


def _open_values(block: EntryBlock) -> Real:
    return np.asarray((block.entries.rows == block.entries.columns) * (1 - policy.LEAST_MARGIN))


def _certificate(limits: StabilityLimits, shown: bool, largest: float) -> StabilityCertificate:
    bands = limits.conditional_bands
    if not shown:
        sentence = "NOT SHOWN to be as stable as its data: the model may oscillate where the part would not"
    elif not bands:
        sentence = "unconditionally stable from DC to infinity"
        if limits.worst > 1 + policy.DOUBTFUL_EXCESS[0]:
            sentence += "; the data falls short of that only within its noise"
    else:
        sentence = f"conditionally stable, as the data is {_in_words(bands)}"
        sentence += "; its scaled gain is nowhere above the data's worst"
        envelope = limits.scaled_gain
        last = np.flatnonzero(envelope.values > 1 + policy.LOSSLESS).max()
        if last + 1 < len(envelope.f):
            sentence += f", and unconditionally stable above {engineering(envelope.f[last + 1], 'Hz')}"
    return StabilityCertificate(shown, shown and not bands, bands, largest, limits.worst, sentence)


def _in_words(bands: Sequence[tuple[float, float]]) -> str:
    if len(bands) >= MOST_LISTED:
        return f"in {len(bands)} bands from {frequency_band(bands[0][0], bands[-1][1])}"
    named = (
        f"from {frequency_band(low, high)}" if low < high else f"at {engineering(low, 'Hz')}" for low, high in bands
    )
    return " and ".join(named)
