"""Figures read from waveforms. Each waveform is (steps, probes), on an even time grid."""

from dataclasses import dataclass

import numpy as np
from scipy.fft import next_fast_len

from causalfit.core.arrays import Real

_ENVELOPE_WINDOWS = 8
_EYE_PHASES = 64


@dataclass(frozen=True)
class Eye:
    """The opening in volts and seconds, both 0 for a closed eye. Bits are best read at `centre` + k `bit_time`."""

    height: float
    width: float
    bit_time: float
    centre: float


def peak_of(difference: Real) -> float:
    """Infinite for a waveform that has run away."""
    return float(np.nan_to_num(abs(difference).max(), nan=np.inf, posinf=np.inf))


def rms_of(difference: Real) -> float:
    """The largest of the probes' RMS values."""
    peak = peak_of(difference)
    return peak * float(np.sqrt(np.mean((difference / peak) ** 2, axis=0)).max()) if 0 < peak < np.inf else peak


def windowed_rms(waveform: Real) -> Real:
    """The amplitude in each eighth of the record, for ringing too long to compare cycle by cycle."""
    return np.array([[rms_of(part)] for part in np.array_split(waveform, _ENVELOPE_WINDOWS)])


def magnitude(signal: Real, modulated: bool) -> Real:
    """|signal|, or the envelope of a modulated one: the magnitude of its analytic signal."""
    if not modulated:
        return np.asarray(abs(signal))
    size = 2 * next_fast_len(len(signal))
    return np.asarray(2 * abs(np.fft.ifft(np.fft.rfft(signal, size), size)[: len(signal)]))


def above(waveform: Real, cycles_per_step: float) -> Real:
    """The part of a waveform that lies above a frequency."""
    held = np.pad(waveform, ((0, next_fast_len(len(waveform)) - len(waveform)), (0, 0)), mode="edge")
    mirrored = np.concatenate([held, held[::-1]])  # so that the record's ends make no edge
    spectrum = np.fft.rfft(mirrored, axis=0) * (np.fft.rfftfreq(len(mirrored)) > cycles_per_step)[:, None]
    return np.fft.irfft(spectrum, axis=0)[: len(waveform)]


def crossing(time: Real, signal: Real, level: float) -> float:
    """When the signal first reaches the level; infinite if it never does."""
    index = int(np.argmax(signal >= level))
    if index == 0:
        return 0.0 if signal[0] >= level else np.inf
    return float(np.interp(level, signal[index - 1 : index + 1], time[index - 1 : index + 1]))


def eye_of(time: Real, signal: Real, bits: tuple[int, ...], bit_time: float) -> Eye:
    """The eye of a received signal whose sent bits are known. An inverted signal has an eye too."""
    sent = np.array(bits, bool)
    starts = np.arange(len(sent)) * bit_time
    lags = np.arange(0, time[-1] - starts[-1], bit_time / 8)
    matches = np.interp(lags[:, None] + starts, time, signal) @ (sent - sent.mean())
    best = int(abs(matches).argmax())
    phases = lags[best] + np.linspace(-bit_time, bit_time, 2 * _EYE_PHASES + 1)
    received = np.interp(phases[:, None] + starts, time, signal) * np.sign(matches[best])
    ones, zeros = received[:, sent].min(axis=1), received[:, ~sent].max(axis=1)
    centre = int((ones - zeros).argmax())
    threshold = (ones[centre] + zeros[centre]) / 2
    width = np.count_nonzero((ones > threshold) & (zeros < threshold)) * bit_time / _EYE_PHASES
    return Eye(max(float(ones[centre] - zeros[centre]), 0.0), min(width, bit_time), bit_time, float(phases[centre]))


def energy_returned(voltages: Real, currents: Real, z0: Real) -> float:
    """The largest ratio, at any time, of the energy out of the ports to the energy in: at most 1 if passive.

    That is ∫ |b|² dt / ∫ |a|² dt from rest. Triverio, Grivet-Talocia, Nakhla, Canavero and Achar, "Stability,
    causality, and passivity in electrical interconnect models", IEEE Trans. Advanced Packaging, 2007.
    """
    peak = peak_of(voltages)
    if not 0 < peak < np.inf:
        return peak
    incident, reflected = (
        np.cumsum((((voltages + sign * z0 * currents) / peak) ** 2 / z0).sum(axis=1)) for sign in (1, -1)
    )
    begun = incident > 1e-6 * incident[-1]
    return float((reflected[begun] / incident[begun]).max(initial=0))
