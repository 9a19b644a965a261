"""A part's impedance, from the entries of a measurement that can see it."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from scipy.ndimage import median_filter

from causalfit.core.arrays import EPSILON, TINY, Complex, Indices, Mask, Real
from causalfit.core.samples import Samples
from causalfit.core.units import engineering
from causalfit.errors import InputError
from causalfit.fitting.policy import NOISE_BLOCK
from causalfit.fitting.weights.uncertainty import envelope, local_noise
from causalfit.quality.differences import difference_sizes, difference_weights
from causalfit.quality.noise import DIFFERENCE_ORDER
from causalfit.quality.padding import unmeasured_entries

# The RMS by which calibration alone takes a two-terminal part's entries from Kirchhoff's laws.
_CALIBRATION = 0.01
# One explanation is plainly better than another if it leaves under this share of what the other does.
_PLAINLY = 1 / 3
# A part that is nearly a wire shows only the sum of its two pads, which is then shared evenly.
_ALIKE = 0.02
# With a larger relative uncertainty, the peaks of noise in S no longer map to Z in proportion.
_UNRESOLVED = 0.1
_SPUR, _FEWEST_FOR_SPURS = 5.0, 7  # times the noise; samples


@dataclass(frozen=True, eq=False)
class PartData:
    """The impedance `z` at the frequencies `f` above 0 where the `fixture` resolves it, and any sampled `dc` ohms.

    `noise` and `doubt` are relative RMS uncertainties of `z`: the first scatters from sample to sample, and the
    second, from digits, asymmetry and negative resistance, need not. `left_out` names what is not the part's.
    `whole` is the measurement, with the entries that it lacks filled in from the impedance.
    """

    fixture: str
    f: Real
    z: Complex
    noise: Real
    doubt: Real
    dc: float | None
    left_out: str | None
    whole: Samples

    @property
    def middle(self) -> float:
        """Of the band, in rad/s."""
        return float(2 * np.pi * np.sqrt(self.f[0] * self.f[-1]))

    def at(self, rows: Indices) -> PartData:
        return replace(self, f=self.f[rows], z=self.z[rows], noise=self.noise[rows], doubt=self.doubt[rows])

    def in_series(self) -> Samples:
        """The part between two ports, as its netlist's two pins are."""
        z0 = np.full(2, self.whole.z0[0])
        at_dc = [] if self.dc is None else [min(self.dc, 1 / TINY)]
        f, s = np.r_[np.zeros(len(at_dc)), self.f], _in_fixture(np.r_[at_dc, self.z], z0, 1)
        return Samples(f, s, z0, source=self.whole.source, sha256=self.whole.sha256)


def measured_part(samples: Samples, fixture: str) -> PartData:
    """Z = z0 (1 + S11) / (1 - S11) in reflection; through a fixture, see `_through`."""
    if samples.ports > 2 or (fixture != "auto" and (fixture == "reflection") != (samples.ports == 1)):
        wanted = {"auto": "one or two ports", "reflection": "one port"}.get(fixture, "two ports")
        cause = f"--component {fixture} takes {wanted}, and the data has {samples.ports}"
        raise InputError(f"{cause}; --ports and --terminate leave fewer", samples.source)
    known, left_out, whole = ~unmeasured_entries(samples)[0], None, samples
    digits = np.broadcast_to(0 if samples.rounding is None else samples.rounding, samples.s.shape)
    with np.errstate(all="ignore"):
        if samples.ports == 1:
            fixture, seen, error = "reflection", samples.s[:, 0, 0], digits[:, 0, 0]
            z, slope = samples.z0[0] * (1 + seen) / (1 - seen), abs(2 / (1 - seen**2))
        else:
            sign = {"series": 1, "shunt": -1}.get(fixture) or _told_apart(samples, known)
            rows, columns = np.nonzero(known & ~np.eye(2, dtype=bool))
            if not len(rows):
                raise InputError("neither S21 nor S12 was measured; for S11 alone, add --ports 1", samples.source)
            fixture, both = "series" if sign > 0 else "shunt", samples.s[:, rows, columns]
            error = np.maximum(digits[:, rows, columns].max(axis=1), envelope((both[:, 0] - both[:, -1])[None] / 2)[0])
            z, slope, left_out = _through(samples, known, seen := both.mean(axis=1), sign)
            filled = np.where(known, samples.s, np.nan_to_num(_in_fixture(z, samples.z0, sign)))
            whole = replace(samples, s=filled, absent=None)
        doubt = error * slope
    # At 0 Hz an open within the data's digits is an open.
    dc = None if samples.f[0] else max(z[0].real, 0) if doubt[0] < 1 or abs(z[0]) < samples.z0[0] else np.inf
    usable = (samples.f > 0) & np.isfinite(z) & (z != 0)
    f, z, doubt, slope, log_z = samples.f[usable], z[usable], doubt[usable], slope[usable], np.log(z[usable])
    if len(f):
        doubt = np.maximum(doubt, envelope((z.real / abs(z)).clip(-_CALIBRATION, 0)[None])[0])
    # Resonances that the sweep hardly follows pass for noise in ln Z, and a table's steep ends do in S.
    noise = local_noise(f, seen[None, usable])[0] * slope
    if noise.any():  # It is zero where the sweep is too short for the differences.
        noise = np.minimum(noise, _relative_noise(f, log_z, slope))
    return PartData(fixture, f, z, noise, doubt, dc, left_out, whole).at(
        (np.hypot(noise, doubt) < _UNRESOLVED) & ~_spurs(log_z, noise)
    )


def is_two_terminal(samples: Samples) -> bool:
    """Whether this is a one-port, or plainly a part in series or in shunt between two."""
    if samples.ports != 2:
        return samples.ports == 1
    best, other = sorted(_departure(samples, np.full((2, 2), True), sign)[0] for sign in (1, -1))
    return best < min(_CALIBRATION, _PLAINLY * other)


def _relative_noise(f: Real, log_z: Complex, slope: Real) -> Real:
    """The RMS noise of ln Z, from the running median of its divided differences, which are Rayleigh distributed.

    An impedance meter's is even in ln Z. A network analyser's is even in S, and so follows the `slope` |d ln Z / dS|
    through decades within a few samples. The law that the differences keep closer to is taken.
    """
    sizes = difference_sizes(difference_weights(f, DIFFERENCE_ORDER, norm=2), log_z[:, None])[:, 0] + EPSILON
    half = DIFFERENCE_ORDER // 2
    laws = [
        law * np.pad(median_filter(sizes / law[half:-half], NOISE_BLOCK, mode="mirror"), half, "edge")
        for law in (np.ones(len(f)), slope)
    ]
    return np.asarray(min(laws, key=lambda law: abs(np.log(sizes / law[half:-half])).mean()) / np.sqrt(np.log(2)))


def _spurs(values: Complex, noise: Real) -> Mask:
    """Lone samples off a smooth curve. One of size d gives fourth differences of -4 d, 6 d, -4 d, and no more."""
    if len(values) < _FEWEST_FOR_SPURS:
        return np.zeros(len(values), bool)
    fourth = np.pad(np.diff(values, 4), 3)
    size = fourth[1:-1] / 6
    beside = np.maximum(abs(fourth[:-2] + 4 * size), abs(fourth[2:] + 4 * size))
    return np.asarray((beside < abs(size)) & (abs(size) > np.maximum(_SPUR * noise, _CALIBRATION)))


def _told_apart(samples: Samples, known: Mask) -> int:
    series, shunt = (_departure(samples, known, sign)[0] for sign in (1, -1))
    if not min(series, shunt) < _PLAINLY * max(series, shunt):
        why = "the reflections do not show" if known.diagonal().any() else "with no reflection, nothing shows"
        raise InputError(f"{why} how the part is mounted; give --component series or shunt", samples.source)
    return 1 if series < shunt else -1


def _through(samples: Samples, known: Mask, through: Complex, sign: int) -> tuple[Complex, Real, str | None]:
    """The impedance from the transmission t, |d ln Z / dt|, and a sentence on what is left out.

    In series between pads Y1 and Y2, 2 √(z1 z2) / t = z1 + z2 + z1 z2 (Y1 + Y2) + Z (1 + z1 Y1) (1 + z2 Y2). In shunt
    the same holds with every impedance and admittance exchanged.
    """
    first, second = samples.z0**sign
    departure, pads = _departure(samples, known, sign)
    near, far = 2j * np.pi * samples.f * pads[:, None]
    total, scale = 2 * np.sqrt(first * second) / through, (1 + first * near) * (1 + second * far)
    part = total - first - second - first * second * (near + far)
    values = " and ".join(engineering(value, "F" if sign > 0 else "H") for value in pads)
    said = [f"{values} {'from the pads to ground' if sign > 0 else 'in the leads'}"] * bool(pads.any())
    said += [f"{departure:.2g} RMS in the reflections, which no two-terminal part has"] * (departure > _CALIBRATION)
    return (part / scale) ** sign, abs(total / part / through), ", and ".join(said) or None


def _departure(samples: Samples, known: Mask, sign: int) -> tuple[float, Real]:
    """The RMS of the current that is lost to ground, in series, or of the voltage lost in the leads, in shunt.

    Also the two capacitances or inductances that plainly explain most of it, or zeros; their share is not counted.
    """
    s, z, lost, drawn = 2j * np.pi * samples.f, samples.z0**sign, [], []
    for port, other in ((0, 1), (1, 0)):
        if known[port, port] and known[other, port]:
            back, through = sign * samples.s[:, port, port], samples.s[:, other, port] * np.sqrt(z[port] / z[other])
            lost.append(1 - back - through)
            drawn.append(np.roll([s * z[port] * (1 + back), s * z[other] * through], port, axis=0))
    if not lost:
        return 0.0, np.zeros(2)
    left, basis = np.concatenate(lost).view(float), np.hstack(drawn).view(float).T
    scales = np.linalg.norm(basis, axis=0) + TINY
    pads = np.linalg.lstsq(basis / scales, left, rcond=_ALIKE)[0].clip(0)
    rest = np.linalg.norm(basis / scales @ pads - left)
    whole, count = float(np.linalg.norm(left)), np.sqrt(len(left) / 2)
    if abs(left).max() > _CALIBRATION and rest < _PLAINLY * whole:
        return float(rest / count), pads / scales
    return float(whole / count), np.zeros(2)


def _in_fixture(z: Complex, z0: Real, sign: int) -> Complex:
    part, (first, second) = z**sign, z0**sign
    through = 2 * np.sqrt(first * second) / (part + first + second)
    back = [sign * (1 - through * np.sqrt(ratio)) for ratio in (first / second, second / first)]
    return np.array([[back[0], through], [through, back[1]]]).transpose(2, 0, 1)
