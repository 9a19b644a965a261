"""Is a model passive from DC to infinity?"""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

import numpy as np

from causalfit.core.arrays import Complex, Real
from causalfit.core.certificate import PassivityCertificate, Test
from causalfit.core.model import Model
from causalfit.passivity import policy
from causalfit.passivity.aberth import structured_eigenvalues
from causalfit.passivity.hamiltonian import dense_eigenvalues, suits_half_size, verify
from causalfit.passivity.sampling import SigmaSweep, scan, with_peaks


def assess(
    model: Model, level: float = policy.PASSIVE_LEVEL, confirm: bool = True
) -> tuple[PassivityCertificate, Real]:
    """The certificate, and the angular frequencies at which singular values above `level` were seen.

    A model that nothing proves passive is not called so. Without `confirm` the first proof is enough, which suits
    the candidates of a search. With it, the eigenvalues check a proof by sampling. And since the first violation need
    not be the worst, the test is then repeated just above it until it finds no higher one (Boyd and Balakrishnan,
    "A regularity result for the singular values of a transfer matrix and a quadratically convergent algorithm for
    computing its L-infinity norm", 1990).
    """
    test, sweep = _tested(model, level)
    tried = level
    while confirm and _has_hamiltonian(model) and (sigma := float(sweep.sigma.max())) > tried:
        tried = sigma + policy.PEAK_PRECISION * (sigma - 1) + (policy.PASSIVE_LEVEL - 1)
        sweep = sweep.joined(_tested(model, tried)[1])
    certificate = _certificate(test, sweep, level)
    return confirmed(model, certificate, level) if confirm else certificate, sweep.omega[sweep.sigma > level]


def confirmed(
    model: Model, certificate: PassivityCertificate, level: float = policy.PASSIVE_LEVEL
) -> PassivityCertificate:
    """A proof by sampling, checked by the Hamiltonian eigenvalues where they cost less than a fit does."""
    affordable = model.ports <= policy.MANY_PORTS and _has_hamiltonian(model)
    wanted = certificate.passive and certificate.test == "adaptive sampling" and affordable
    if not wanted or not (decided := _by_eigenvalues(model, level)):
        return certificate
    test, sweep = decided
    return replace(certificate, test=test) if sweep.bounded else _certificate(test, with_peaks(model, sweep), level)


def _certificate(test: Test, sweep: SigmaSweep, level: float) -> PassivityCertificate:
    sigma, peak = float(sweep.sigma.max()), float(sweep.omega[sweep.sigma.argmax()] / (2 * np.pi))
    return PassivityCertificate(sweep.bounded and sigma <= level, test, sigma, peak if peak < np.inf else None)


def _tested(model: Model, level: float) -> tuple[Test, SigmaSweep]:
    """The first test to decide whether the model keeps within `level`, and its samples.

    Sampling goes first, with as much work as the eigenvalues would take; only a model that is nearly lossless over
    a wide band needs more. Where the eigenvalues then decide nothing, or there are none, sampling goes on.
    """
    algebraic, first = _has_hamiltonian(model), policy.SAMPLES_PER_STATE * model.order * model.ports
    sweep = scan(model, level, first if algebraic else _most_samples(model))
    if algebraic and not sweep.bounded and sweep.sigma.max() <= level:
        if decided := _by_eigenvalues(model, level):
            return decided[0], with_peaks(model, decided[1].joined(sweep))
        sweep = scan(model, level, _most_samples(model))
    return "adaptive sampling", with_peaks(model, sweep)


def _by_eigenvalues(model: Model, level: float) -> tuple[Test, SigmaSweep] | None:
    """Hamiltonian eigenvalues decide only once they are verified, or lead to a violation."""
    for test, eigenvalues in _solutions(model, level):
        sweep = verify(model, eigenvalues, level)
        if sweep.bounded or sweep.sigma.max() > level:
            return test, sweep
    return None


def _solutions(model: Model, level: float) -> Iterator[tuple[Test, Complex]]:
    """Ever more careful solutions for the eigenvalues, the cheapest first."""
    solvers = [_structured] * _suits_structured(model) + [_dense] * (_dense_rows(model) <= policy.LARGEST_DENSE)
    for solver in solvers if _dense_rows(model) > policy.STRUCTURED_FROM * model.ports else solvers[::-1]:
        with suppress(np.linalg.LinAlgError):
            test, eigenvalues = solver(model, level)
            yield test, eigenvalues
            yield test, structured_eigenvalues(model, level, eigenvalues, policy.ROOT_PRECISION**2)


def _structured(model: Model, level: float) -> tuple[Test, Complex]:
    return "structured hamiltonian", structured_eigenvalues(model, level)


def _dense(model: Model, level: float) -> tuple[Test, Complex]:
    return "half-size hamiltonian" if suits_half_size(model) else "hamiltonian", dense_eigenvalues(model, level)


def _most_samples(model: Model) -> int:
    return policy.MOST_COLUMNS // model.ports


def _dense_rows(model: Model) -> int:
    return model.order * model.ports * (1 if suits_half_size(model) else 2)


def _suits_structured(model: Model) -> bool:
    return model.ports <= policy.MANY_PORTS and model.order * model.ports <= policy.LARGEST_STRUCTURED


def _has_hamiltonian(model: Model) -> bool:
    """Whether the model has a Hamiltonian whose eigenvalues come in seconds."""
    if not model.order or model.delayed:
        return False
    return _suits_structured(model) or _dense_rows(model) <= policy.LARGEST_DENSE
