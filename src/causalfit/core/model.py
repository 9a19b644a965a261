"""The pole-residue model of a scattering matrix."""

from __future__ import annotations

import hashlib
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from importlib import import_module
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from causalfit.core.arrays import Complex, Real, frozen
from causalfit.core.certificate import PassivityCertificate
from causalfit.core.json_data import plain_data
from causalfit.core.lumped import Lumped, impedance
from causalfit.core.provenance import Provenance, tied
from causalfit.core.samples import Samples
from causalfit.errors import InputError

if TYPE_CHECKING:
    import skrf
    from skrf.vectorFitting import VectorFitting

_BESIDE_POLE = 1.1  # At a sharp resonance itself, the response turns on the pole's last digits.
_SAME_RESPONSE = 1e-7


@dataclass(frozen=True, eq=False)
class Term:
    """exp(-s delay) (constant + sum of residues[n] / (s - poles[n]) + the conjugates).

    `poles` (N,) are in rad/s, and hold each real pole and the upper member of each complex pair;
    only a complex pole brings a conjugate. `residues` is (N, P, P), `constant` (P, P), `delay` in seconds.
    """

    poles: Complex
    residues: Complex
    constant: Real
    delay: float = 0.0

    def __post_init__(self) -> None:
        poles, residues = frozen(self.poles, complex), frozen(self.residues, complex)
        constant = frozen(self.constant, float)
        square = (len(constant), len(constant))
        if poles.ndim != 1 or constant.shape != square or residues.shape != (len(poles), *square):
            raise InputError("the shapes of the poles, residues and constant do not agree")
        if not all(np.isfinite(values).all() for values in (poles, residues, constant, self.delay)):
            raise InputError("the model holds NaN or infinity")
        if np.any(poles.real >= 0) or np.any(poles.imag < 0):
            raise InputError("poles must be stable, and a complex pair is given by its upper member")
        if np.any(residues[poles.imag == 0].imag):
            raise InputError("a real pole has a complex residue")
        if self.delay < 0:
            raise InputError("a delay is negative")
        for name, value in (("poles", poles), ("residues", residues), ("constant", constant)):
            object.__setattr__(self, name, value)

    @property
    def symmetric(self) -> bool:
        return all(np.array_equal(part, part.swapaxes(-1, -2)) for part in (self.constant, self.residues))

    def evaluate(self, f: ArrayLike) -> Complex:
        """The (K, P, P) response at frequencies in hertz."""
        s = 2j * np.pi * np.atleast_1d(np.asarray(f, float))[:, None]
        flat, pairs = self.residues.reshape(len(self.poles), self.constant.size), self.poles.imag > 0
        fractions = s - np.concatenate([self.poles, self.poles[pairs].conj()])
        values = np.reciprocal(fractions, out=fractions) @ np.vstack([flat, flat[pairs].conj()])
        values += self.constant.ravel()
        if self.delay:
            values *= np.exp(-s * self.delay)
        return np.asarray(values.reshape(len(s), *self.constant.shape))


@dataclass(frozen=True, eq=False, repr=False)
class Model:
    """S(s) as the sum of an undelayed `Term`, held in the first three fields, and any `delayed` ones.

    `z0` (P,) holds the ports' reference resistances. `provenance` is JSON data on where the model
    came from; docs/model-file.md lists its keys, and any of them may be absent. It is tied to the
    coefficients: a copy with other ones loses what was measured, such as the error and the passivity verdict.
    A two-port's `noise` takes two unit white sources to its noise waves at port 1, in units of sqrt(kT).
    A two-terminal part's `network` lies in series between the two ports; a copy with other coefficients loses it.
    """

    poles: Complex
    residues: Complex
    constant: Real
    z0: Real
    port_names: tuple[str, ...] = ()
    delayed: tuple[Term, ...] = ()
    provenance: Mapping[str, Any] = field(default_factory=dict)
    noise: Term | None = None
    network: Lumped | None = None

    def __post_init__(self) -> None:
        first = Term(self.poles, self.residues, self.constant)
        ports = len(first.constant)
        if np.size(self.z0) not in (1, ports) or any(len(term.constant) != ports for term in self.delayed):
            raise InputError("the model's parts disagree on the number of ports")
        z0 = frozen(np.broadcast_to(self.z0, (ports,)), float)
        if not np.all(np.isfinite(z0) & (z0 > 0)):
            raise InputError("reference resistances must be positive")
        if self.port_names and len(self.port_names) != ports:
            raise InputError(f"{len(self.port_names)} port names for {ports} ports")
        if self.noise and (ports, len(self.noise.constant), self.noise.delay) != (2, 2, 0):
            raise InputError("a noise model is a 2 x 2 term without delay, and belongs to a two-port")
        for name in ("poles", "residues", "constant"):
            object.__setattr__(self, name, getattr(first, name))
        object.__setattr__(self, "z0", z0)
        if self.network and not self._is_in_series(self.network):
            object.__setattr__(self, "network", None)
        if self.provenance:
            object.__setattr__(self, "provenance", tied(self.provenance, whole_checksum(self)))

    def __repr__(self) -> str:
        delays = f", {len(self.delayed)} delays" if self.delayed else ""
        return f"<Model: {self.ports} ports, order {self.order}{delays}>"

    @property
    def ports(self) -> int:
        return len(self.z0)

    @cached_property
    def terms(self) -> tuple[Term, ...]:
        """The undelayed term, then the delayed ones."""
        return (Term(self.poles, self.residues, self.constant), *self.delayed)

    @property
    def order(self) -> int:
        """The number of distinct poles, a complex pair counting as two."""
        poles = distinct_poles(self)
        return len(poles) + int(np.count_nonzero(poles.imag))

    @property
    def reciprocal(self) -> bool:
        """Whether S equals its transpose exactly."""
        return all(term.symmetric for term in self.terms)

    def evaluate(self, f: ArrayLike) -> Complex:
        """`s[k, i, j]` at frequencies in hertz."""
        first, *others = self.terms
        return sum((term.evaluate(f) for term in others), first.evaluate(f))

    def sample(self, f: ArrayLike) -> Samples:
        return Samples(np.asarray(f, float), self.evaluate(f), self.z0, self.port_names)

    def to_network(self, f: ArrayLike) -> skrf.Network:
        """The model sampled at frequencies in hertz."""
        return self.sample(f).to_network()

    def passivity(self) -> PassivityCertificate:
        """Test the coefficients from DC to infinity, whatever the provenance says."""
        # The test is a later stage, which imports this module; it is loaded when first called for.
        certificate: PassivityCertificate = import_module("causalfit.passivity.assessment").assess(self)[0]
        return certificate

    def state_space(self) -> tuple[Real, Real, Real, Real]:
        """Real (A, B, C, D) with S(s) = C (sI - A)^-1 B + D, and order x ports states."""
        self._require_no_delay("a state-space form")
        size = len(self.poles) + int(np.count_nonzero(self.poles.imag))
        a, b, c = np.zeros((size, size)), np.zeros((size, 1)), np.zeros((size, self.ports, self.ports))
        row = 0
        for pole, residue in zip(self.poles, self.residues, strict=True):
            if pole.imag:
                a[row : row + 2, row : row + 2] = [[pole.real, pole.imag], [-pole.imag, pole.real]]
                b[row], c[row], c[row + 1] = 2, residue.real, residue.imag
            else:
                a[row, row], b[row], c[row] = pole.real, 1, residue.real
            row += 2 if pole.imag else 1
        identity = np.eye(self.ports)
        outputs = c.transpose(1, 0, 2).reshape(self.ports, size * self.ports)
        return np.kron(a, identity), np.kron(b, identity), outputs, self.constant.copy()

    def to_skrf(self, network: skrf.Network | None = None) -> VectorFitting:
        """The same model as a `skrf.vectorFitting.VectorFitting`, attached to `network` or to its own samples."""
        from skrf.vectorFitting import VectorFitting

        self._require_no_delay("skrf.vectorFitting.VectorFitting")
        if network is None:
            low, high = stated(self).band or (0, np.abs(self.poles).max(initial=1) / (2 * np.pi))
            network = self.to_network(np.linspace(low, high, 201))
        fitting = VectorFitting(network)
        fitting.poles = self.poles.copy()
        fitting.residues = self.residues.reshape(len(self.poles), self.ports**2).T.copy()
        fitting.constant_coeff = self.constant.flatten()
        fitting.proportional_coeff = np.zeros(self.ports**2)
        return fitting

    @classmethod
    def from_skrf(cls, fitting: VectorFitting) -> Model:
        """The model held by a `skrf.vectorFitting.VectorFitting` that was fitted to S-parameters."""
        if fitting.poles is None:
            raise InputError("the VectorFitting object has not been fitted")
        if np.any(fitting.proportional_coeff):
            raise InputError("a term proportional to frequency is unbounded; fit with fit_proportional=False")
        z0 = fitting.network.z0
        if np.any(z0.imag) or np.any(z0 != z0[0]):
            raise InputError("the fitted network's references must be real and constant; renormalise it first")
        ports = z0.shape[1]
        poles = np.array(fitting.poles, complex)
        residues = np.array(fitting.residues, complex).T.reshape(len(poles), ports, ports)
        residues[poles.imag == 0] = residues[poles.imag == 0].real
        constant = np.real(fitting.constant_coeff).reshape(ports, ports).copy()
        return cls(poles, residues, constant, z0[0].real, tuple(fitting.network.port_names or ()))

    def _is_in_series(self, network: Lumped) -> bool:
        omega = np.append(abs(self.poles), 1.0) * _BESIDE_POLE
        reflection = 1 / (1 + self.z0.sum() / impedance(network, 1j * omega))[:, None, None]
        plain = self.ports == 2 and self.z0[0] == self.z0[1] and not (self.delayed or self.noise)
        expected = np.where(np.eye(2), reflection, 1 - reflection)
        return plain and np.allclose(self.evaluate(omega / (2 * np.pi)), expected, rtol=0, atol=_SAME_RESPONSE)

    def _require_no_delay(self, form: str) -> None:
        if self.delayed:
            raise InputError(f"{form} cannot hold a model with delays")


def restated(model: Model, **facts: Any) -> Model:
    """The model with these fields of its provenance set."""
    return replace(model, provenance=replace(stated(model), **facts).to_dict())


def stated(model: Model) -> Provenance:
    """What the model's provenance says, typed."""
    return Provenance.read(plain_data(model.provenance))


def reconfirmed(model: Model) -> Model:
    """The model, without a claim of passivity that is false.

    A claim that comes with no checksum was written by hand, or by release 0.1.0, whose test could pass a nearly
    lossless model with a slight gain. It is tested again.
    """
    claims = stated(model)
    if claims.passive and not claims.checksum and not (found := model.passivity()).passive:
        return restated(model, passive=False, passivity_test=found.test, singular_value=found.sigma)
    return model


def whole_checksum(model: Model) -> str:
    return checksum(model.z0, (*model.terms, *filter(None, [model.noise])))


def checksum(z0: Real, terms: Iterable[Term]) -> str:
    """The SHA-256 of the references and the terms' values."""
    digest = hashlib.sha256(z0.astype("<f8").tobytes())
    for term in terms:
        for values in (np.array([term.delay], float), term.constant, term.poles, term.residues):
            # Adding zero turns -0.0 into 0.0, as some JSON tools do.
            digest.update((values.ravel().view(float) + 0.0).astype("<f8", copy=False).data)
    return digest.hexdigest()


def distinct_poles(model: Model) -> Complex:
    """The poles of all its terms, sorted, each once."""
    return np.unique(np.concatenate([term.poles for term in model.terms]))


def on_ports(model: Model, ports: list[int]) -> Model:
    """With the others ended in their references."""
    first, *delayed = (
        Term(term.poles, term.residues[:, ports][:, :, ports], term.constant[np.ix_(ports, ports)], term.delay)
        for term in model.terms
    )
    return Model(first.poles, first.residues, first.constant, model.z0[ports], delayed=tuple(delayed))
