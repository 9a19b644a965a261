"""Direct convolution with the raw data's impulse response, which owes nothing to a fit.

Band-limited data rings before t = 0, and cutting that off would change the response within the band. So linear
terminations, with reflections Γ and launched waves e, are closed around the spectrum before the inverse FFT:

    a = (I - Γ S)⁻¹ e,    v = √z0 (a + S a).

Only diodes are stepped, against the impulse response of the impedance that the closed network shows them.

Djordjević, Sarkar and Harrington, "Analysis of lossy transmission lines with arbitrary nonlinear terminal
networks", IEEE Trans. Microwave Theory and Techniques, 1986.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from causalfit.core.arrays import Complex, Real
from causalfit.core.samples import Samples
from causalfit.transient.convolution import block_length, toeplitz
from causalfit.transient.diodes import Diodes
from causalfit.transient.spectrum import FADE, Spectrum
from causalfit.transient.terminations import Termination, at_frequencies

_PERIODS = 8  # The FFT's period over the record's length: what a slow response needs to die before it wraps.
_CHUNK_ENTRIES = 500_000


class DirectConvolution:
    """A causal impulse response (M, P, P) as a convolution: b[n] = Σ h[m] a[n - m].

    The sum is taken by uniformly partitioned FFTs. Stockham, "High-speed convolution and correlation", AFIPS
    Spring Joint Computer Conference, 1966.
    """

    def __init__(self, response: Real, step: float, *, block: int | None = None) -> None:
        ports = response.shape[1]
        length = block or block_length(ports)
        parts = -(-len(response) // length)
        padded = np.zeros(((parts + 1) * length, ports, ports))
        padded[: len(response)] = response
        self.kernel, self.step = padded[:length], step
        # An input k blocks back reaches the next block through parts k - 1 and k of the response.
        pairs = np.stack([padded[part * length : (part + 2) * length] for part in range(parts)])
        self._spectra = np.fft.rfft(pairs, axis=1).transpose(1, 2, 0, 3).reshape(length + 1, ports, parts * ports)
        self._past = np.zeros((length + 1, parts * ports, 1), complex)

    def history(self) -> Real:
        return np.fft.irfft((self._spectra @ self._past)[:, :, 0], axis=0)[len(self.kernel) :]

    def advance(self, inputs: Real) -> None:
        length, ports = inputs.shape
        self._past[:, ports:] = self._past[:, :-ports]
        self._past[:, :ports, 0] = np.fft.rfft(inputs, 2 * length, axis=0)


@dataclass(frozen=True, eq=False)
class DataResponse:
    """Port `voltages` (steps, P), and the `effects` (E, P) of some errors in S on each port's a + b.

    An effect is a part of the launched wave. Between matched ports it is the mean of the error over the source's
    spectrum; reflecting loads magnify it.
    """

    voltages: Real
    effects: Real


def simulate_data(
    samples: Samples,
    step: float,
    terminations: Sequence[Termination],
    voltages: Real,
    currents: Real | None = None,
    *,
    errors: Sequence[Real] = (),
) -> DataResponse:
    """The counterpart of `simulate` for data. The sources should have no spectrum outside the data's band.

    Each of `errors` (K, P, P) is the size of an error in S whose effect is wanted.
    """
    samples.require_points(4, "a transient of the data")
    steps, ports = voltages.shape
    size = 1 << (_PERIODS * steps - 1).bit_length()
    f = np.fft.rfftfreq(size, step)
    f = f[f <= FADE * samples.f[-1]]
    f[0] = f[1] * 1e-3  # An open on a DC block is singular at DC itself.
    sources = voltages, np.zeros_like(voltages) if currents is None else currents
    changes = [_changes(source, size, len(f)) for source in sources]
    diodes, root = Diodes(terminations), np.sqrt(samples.z0)
    reflection, per_volt, per_ampere = at_frequencies(terminations, samples.z0, f)
    launched = np.dstack(
        [per_volt * changes[0] + per_ampere * changes[1], per_ampere[:, :, None] * np.eye(ports)[:, diodes.ports]]
    )
    chunks = _closed_loop(samples, f, reflection, launched, np.reshape(errors, (-1, *samples.s.shape)))
    spectra, gains = map(np.concatenate, zip(*chunks, strict=True))
    spectra *= root[:, None]
    # The weights are the spectrum of the sources themselves, as far as the record resolves it.
    weights = np.linalg.norm(launched[:, :, 0], axis=1) / np.maximum(f, 1 / (2 * np.pi * steps * step))
    effects = np.tensordot(weights, gains, 1) / (weights.sum() or 1)
    response = _integrated(spectra[:, :, 0], size, steps)
    if diodes.ports:
        response += _clamping(diodes, response, _causal(spectra[:, :, 1:], f / samples.f[-1], size, steps), step)
    return DataResponse(response, effects)


def _changes(source: Real, size: int, count: int) -> Complex:
    """The first `count` bins of the spectrum of a source's changes, which may end on another level than it began."""
    spectrum, used = np.zeros((count, source.shape[1]), complex), source.any(axis=0)
    spectrum[:, used] = np.fft.rfft(np.diff(source[:, used], axis=0, prepend=0), size, axis=0)[:count]
    return spectrum


def _closed_loop(
    samples: Samples, f: Real, reflection: Complex, launched: Complex, errors: Real
) -> Iterator[tuple[Complex, Real]]:
    """In chunks: a + b for each column of launched waves, and how far each error in S moves the first column's.

    To first order Δ(a + b) = (I + Γ)(I - S Γ)⁻¹ ΔS a. The entries of ΔS add as independent errors do.
    """
    spectrum, ports = Spectrum(samples.f, samples.s), samples.ports
    nearest = np.minimum(np.searchsorted(samples.f, f), len(samples.f) - 1)
    for chunk in np.array_split(np.arange(len(f)), 1 + len(f) * ports**2 // _CHUNK_ENTRIES):
        s, gamma, a = spectrum(f[chunk]), reflection[chunk, :, None], launched[chunk]
        inverse = np.eye(ports)
        if gamma.any():
            inverse = np.linalg.inv(np.eye(ports) * (1 + 1e-12) - s * gamma.swapaxes(1, 2))
            a = a + gamma * (inverse @ (s @ a))
        variance = abs((1 + gamma) * inverse) ** 2 @ (errors[:, nearest[chunk]] ** 2 @ abs(a[:, :, :1]) ** 2)
        size = np.linalg.norm(launched[chunk, :, :1], axis=1) + 1e-300
        yield a + s @ a, (np.sqrt(variance[..., 0]) / size).swapaxes(0, 1)


def _integrated(changes: Complex, size: int, steps: int) -> Real:
    """The waveforms whose changes have this spectrum."""
    slopes = np.fft.irfft(changes, size, axis=0)
    return np.asarray(np.cumsum(slopes[:steps] - _drift(slopes, steps), axis=0))


def _drift(periodic: Real, steps: int) -> Real:
    """The mean of the `steps` samples before t = 0. Nothing happens there, so it is a slow tail that has wrapped."""
    window = np.hanning(steps + 2)[1:-1]
    return np.asarray(np.tensordot(window, periodic[-steps:], 1) / window.sum())


def _causal(impedance: Complex, position: Real, size: int, steps: int) -> Real:
    """`steps` samples of the causal impulse response with the impedance's real part, which is held above the band.

    `position` is each frequency over the band's top.
    """
    inside = impedance.real[position <= 1]
    even = np.fft.irfft(inside - inside[-1], size, axis=0)[:steps]
    tapered = impedance[position <= 1] * np.cos(np.pi / 2 * position[position <= 1, None, None]) ** 2
    even -= _drift(np.fft.irfft(tapered, size, axis=0), steps)
    even[1:] *= 2
    even[0] += inside[-1]
    return np.asarray(even)


def _clamping(diodes: Diodes, unclamped: Real, impedance: Real, step: float) -> Real:
    """What the diodes' currents add to every port's voltage, through `impedance` (steps, P, D)."""
    steps = len(unclamped)
    network = DirectConvolution(impedance[:, diodes.ports], step)
    length = len(network.kernel)
    matrix = toeplitz(network.kernel, length)
    driven = np.pad(unclamped[:, diodes.ports], ((0, -steps % length), (0, 0)))
    currents = np.zeros_like(driven)
    for start in range(0, steps, length):
        now = slice(start, start + length)
        currents[now] = diodes.currents(driven[now] + network.history(), matrix)
        network.advance(currents[now])
    spectra = np.fft.rfft(impedance, 2 * steps, axis=0) @ np.fft.rfft(currents[:steps], 2 * steps, axis=0)[:, :, None]
    return np.fft.irfft(spectra[:, :, 0], axis=0)[:steps]
