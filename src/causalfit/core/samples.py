"""The validated samples that every stage takes."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from causalfit.core.arrays import Complex, Indices, Mask, Real, frozen
from causalfit.core.references import renormalise, renormalise_error
from causalfit.core.units import frequency_band
from causalfit.errors import InputError

if TYPE_CHECKING:
    import skrf

COMMON_REFERENCE = 50.0
_SPOT_FREQUENCIES = 2


@dataclass(frozen=True, eq=False)
class NoiseParameters:
    """A two-port's noise, driven at port 1, at frequencies `f` (N,) in hertz, which need not be those of S.

    F = Fmin + (Rn / Gs) |Ys - Yopt|², with Fmin in dB and Rn, the `resistance`, in ohms. The optimum source
    reflection, a `magnitude` and an `angle` in degrees, is relative to `reference` ohms whatever the references of S.
    """

    f: Real
    minimum_figure_db: Real
    magnitude: Real
    angle: Real
    resistance: Real
    reference: float

    @property
    def optimum_reflection(self) -> Complex:
        return np.asarray(self.magnitude * np.exp(1j * np.deg2rad(self.angle)))

    @classmethod
    def from_network(cls, network: skrf.Network) -> NoiseParameters | None:
        """From scikit-rf's chain correlation matrix, 4kT0 [[Rn, (Fmin - 1)/2 - Rn Yopt*], [., Rn |Yopt|²]]."""
        from skrf.constants import K_BOLTZMANN, T0

        if network.nports != 2 or not network.noisy:
            return None
        chain = network.noise / (4 * K_BOLTZMANN * T0)
        resistance, cross = chain[:, 0, 0].real, chain[:, 0, 1]
        if not (np.isfinite(chain).all() and np.all(resistance > 0)):
            return None
        susceptance = cross.imag / resistance
        conductance = np.sqrt(np.maximum(chain[:, 1, 1].real / resistance - susceptance**2, 0))
        admittance = (conductance + 1j * susceptance) * COMMON_REFERENCE
        reflection = (1 - admittance) / (1 + admittance)
        figure = 10 * np.log10(1 + 2 * (cross.real + resistance * conductance))
        f = network.noise_freq.f.copy()
        return cls(f, figure, abs(reflection), np.angle(reflection, deg=True), resistance, COMMON_REFERENCE)

    def attach_to(self, network: skrf.Network) -> None:
        """scikit-rf takes the optimum reflection relative to the first port's reference."""
        import skrf

        step = (network.z0[0, 0] - self.reference) / (network.z0[0, 0] + self.reference)
        reflection = (self.optimum_reflection - step) / (1 - step * self.optimum_reflection)
        frequency = skrf.Frequency.from_f(self.f, unit="Hz")
        network.set_noise_a(frequency, nfmin_db=self.minimum_figure_db, gamma_opt=reflection, rn=self.resistance)


@dataclass(frozen=True, eq=False, repr=False)
class Samples:
    """S-parameters on real, constant references.

    `f` (K,) is in hertz and strictly increasing, `s[k, i, j]` is (K, P, P), and `z0` (P,) is in ohms.
    `source` is the path as the user gave it, `sha256` that file's hash, and `notes` says what was
    mended or converted on the way in. `noise` is a two-port's noise block. `rounding` broadcasts to the shape of `s`,
    and is the RMS error that the file's written digits leave in each value; it is None where that is unknown.
    `absent` (P, P) marks any entries that the file did not give, which are zero. `prepared` says what the user
    had done to the data, such as ending ports in loads.
    """

    f: Real
    s: Complex
    z0: Real
    port_names: tuple[str, ...] = ()
    source: str = ""
    sha256: str = ""
    notes: tuple[str, ...] = ()
    noise: NoiseParameters | None = None
    rounding: Real | None = None
    absent: Mask | None = None
    prepared: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        f, s = frozen(self.f, float), frozen(self.s, complex)
        if f.ndim != 1 or s.ndim != 3 or s.shape != (len(f), s.shape[1], s.shape[1]) or s.size == 0:
            raise InputError(f"expected K frequencies and K square matrices, got {f.shape} and {s.shape}", self.source)
        if not (np.isfinite(f).all() and np.isfinite(s).all()):
            raise InputError("the data holds NaN or infinity", self.source)
        if f[0] < 0 or np.any(np.diff(f) <= 0):
            raise InputError("frequencies must be non-negative and strictly increasing", self.source)
        z0 = frozen(np.broadcast_to(self.z0, s.shape[1:2]), float)
        if not np.all(np.isfinite(z0) & (z0 > 0)):
            raise InputError("reference resistances must be positive", self.source)
        if self.port_names and len(self.port_names) != len(z0):
            raise InputError(f"{len(self.port_names)} port names for {len(z0)} ports", self.source)
        if self.rounding is not None and self.rounding.shape not in (s.shape, (1, *s.shape[1:])):
            object.__setattr__(self, "rounding", None)  # It belongs to the samples that these were cut from.
        for name, value in (("f", f), ("s", s), ("z0", z0), ("port_names", tuple(self.port_names))):
            object.__setattr__(self, name, value)

    def __repr__(self) -> str:
        return f"<Samples: {self.ports} ports, {len(self.f)} points, {frequency_band(self.f[0], self.f[-1])}>"

    @property
    def ports(self) -> int:
        return len(self.z0)

    def with_s(self, s: Complex) -> Samples:
        """The same frequencies and ports with other values."""
        return replace(self, s=s)

    def at(self, rows: slice | Indices | Mask) -> Samples:
        """The same network at some of its frequencies."""
        rounding = self.rounding if self.rounding is None or len(self.rounding) == 1 else self.rounding[rows]
        return replace(self, f=self.f[rows], s=self.s[rows], rounding=rounding)

    def renormalised(self, z0: ArrayLike) -> Samples:
        """The same network on other real references: one resistance in ohms, or one for each port."""
        new = np.broadcast_to(np.asarray(z0, float), self.z0.shape)
        if np.array_equal(new, self.z0):
            return self
        s = renormalise(self.s, self.z0, new)
        rounding = None if self.rounding is None else renormalise_error(self.rounding, s, self.z0, new)
        return replace(self, s=s, z0=new, rounding=rounding)

    def require_points(self, count: int, job: str) -> None:
        if len(self.f) < count:
            cause = f"{job} needs at least {count} frequencies, and there are {len(self.f)}"
            if len(self.f) <= _SPOT_FREQUENCIES:
                cause += (
                    "; only a real, constant matrix can do with so few, and a phase shift needs a sweep of its band"
                )
            raise InputError(cause, self.source)

    @classmethod
    def from_network(cls, network: skrf.Network) -> Samples:
        """Complex or frequency-dependent references become 50 ohm, under the network's wave definition."""
        s, z0, notes = network.s.copy(), network.z0[0].real, tuple[str, ...]()
        if np.any(network.z0 != z0):
            notes = (f"references are complex or vary with frequency: renormalised to 50 ohm ({network.s_def} waves)",)
            s, z0 = renormalise(s, network.z0, COMMON_REFERENCE, network.s_def), COMMON_REFERENCE
        names = tuple(str(name) for name in network.port_names or ())
        noise = NoiseParameters.from_network(network)
        return cls(network.f.copy(), s, z0, names, network.name or "", notes=notes, noise=noise)

    def to_network(self) -> skrf.Network:
        import skrf

        frequency = skrf.Frequency.from_f(self.f.copy(), unit="Hz")
        z0 = np.tile(self.z0, (len(self.f), 1))
        network = skrf.Network(frequency=frequency, s=self.s.copy(), z0=z0, name=self.source or None)
        network.port_names = list(self.port_names) or None
        if self.noise:
            self.noise.attach_to(network)
        return network
