"""Pulses of any width and level, timed by their half-amplitude edges. For signals in the clear."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from dsp.arrays import Samples
from dsp.samples import SNR_BANDWIDTH_HZ

_FINE_RATE_HZ = 40e6
_BAND_HZ = 6e6  # On either side. It holds the chips of an interrogation, and any reply's carrier.
_DETECTION_US = 0.5
_FALSE_ALARM_NATS = 14
_BURST_MARGIN_US = 3
_SMOOTHING_US = 0.15
_LEAST_WIDTH_US = 0.2
_LONGEST_US = 35
_LEAST_POWER = 1e-37  # Single precision holds little less.
_RINGING_US = 2.5
_RINGING_SHARE = 0.07


class HeardPulse(NamedTuple):
    start_us: float
    width_us: float
    amplitude: float


class Burst(NamedTuple):
    """A stretch with pulses in it, at 40 MS/s or more."""

    start_us: float
    samples_per_us: float
    samples: Samples
    noise_power: float
    """In 2.4 MHz."""
    least_amplitude: float

    def between(self, from_us: float, to_us: float) -> Samples:
        first, end = ((each - self.start_us) * self.samples_per_us for each in (from_us, to_us))
        return self.samples[max(round(first), 0) : max(round(end), 0)]

    def amplitude_at(self, time_us: float) -> float:
        near = self.between(time_us - _SMOOTHING_US, time_us + _SMOOTHING_US)
        return float(np.abs(near).mean()) if len(near) else 0


def bursts_in(samples: Samples, rate_hz: float) -> Iterator[Burst]:
    """Most of the samples must be noise. Times count from the first of them."""
    length = max(round(_DETECTION_US * 1e-6 * rate_hz), 1)
    if len(samples) < 8 * length:
        return
    some = samples[:: max(len(samples) // 4096, 1)]
    samples = samples - np.complex64(complex(np.median(some.real), np.median(some.imag)))
    power = samples.real**2 + samples.imag**2
    some_power = power[:: len(power) // len(some)]
    # The floors are for noise that is under one step of the converter, and for none at all.
    step_power = power.min(where=power > 0, initial=power.max()) if (some_power == 0).any() else 0
    floor = max(step_power / 2, 1e-7 * power.max(), _LEAST_POWER)
    noise = max(np.median(some_power) / math.log(2), floor)
    spread = _FALSE_ALARM_NATS / length
    threshold = float(noise) * (1 + math.sqrt(2 * spread) + 0.7 * spread)
    loud = np.flatnonzero(_smoothed(power, length) > threshold)
    margin = math.ceil(_BURST_MARGIN_US * 1e-6 * rate_hz) + 4
    for run in np.split(loud, np.flatnonzero(np.diff(loud) > 2 * margin) + 1) if len(loud) else ():
        first = max(int(run[0]) - margin, 0)
        factor = math.ceil(_FINE_RATE_HZ / rate_hz)
        yield Burst(
            1e6 * first / rate_hz,
            1e-6 * factor * rate_hz,
            _refined(samples[first : run[-1] + margin], factor, rate_hz),
            float(noise) * SNR_BANDWIDTH_HZ / rate_hz,
            math.sqrt(threshold * min(2 * _BAND_HZ / rate_hz, 1)),
        )


def pulses_in(burst: Burst) -> list[HeardPulse]:
    """In time order. The strongest are taken first, so that no flank passes for a pulse."""
    per_us = burst.samples_per_us
    level = _smoothed(np.abs(burst.samples), round(_SMOOTHING_US * per_us / 2) * 2 + 1)
    middle = level[1:-1]
    is_peak = (middle > level[:-2]) & (middle >= level[2:]) & (middle > burst.least_amplitude)
    peaks = np.flatnonzero(is_peak) + 1
    floor = np.zeros(len(level), np.float32)
    pulses, reach = [], round(_LONGEST_US * per_us)
    for peak in peaks[np.argsort(-level[peaks])]:
        if level[peak] <= floor[peak]:
            continue
        rise, fall = _edges(level, peak, level[peak] / 2, reach)
        # The top of a pulse is not its highest ripple.
        quarter = (fall - rise) / 4
        amplitude = float(level[round(rise + quarter) : round(fall - quarter) + 1].mean())
        rise, fall = _edges(level, peak, amplitude / 2, reach)
        span = slice(math.floor(rise), math.ceil(fall) + 1)
        if fall - rise < _LEAST_WIDTH_US * per_us or np.isinf(floor[span]).any():
            continue
        ringing = round(_RINGING_US * per_us)
        near = floor[max(span.start - ringing, 0) : span.stop + ringing]
        np.maximum(near, _RINGING_SHARE * amplitude, out=near)
        floor[span] = np.inf
        pulses.append(HeardPulse(burst.start_us + rise / per_us, (fall - rise) / per_us, amplitude))
    return sorted(pulses)


def _edges(level: NDArray[np.float32], peak: int, half: float, reach: int) -> tuple[float, float]:
    before, after = level[peak::-1][:reach], level[peak:][:reach]
    return int(peak) - _distance(before, half), int(peak) + _distance(after, half)


def _distance(flank: NDArray[np.float32], half: float) -> float:
    under = int(np.argmax(flank < half))
    if not under:
        return len(flank) - 1
    return under - float((half - flank[under]) / (flank[under - 1] - flank[under]))


def _smoothed(values: NDArray[np.float32], length: int) -> NDArray[np.float32]:
    if length == 1:
        return values
    return np.convolve(values, np.full(length, 1 / length, np.float32), "same")


def _refined(samples: Samples, factor: int, rate_hz: float) -> Samples:
    """Interpolated, with the noise of any band that is too wide taken off."""
    count = len(samples)
    frequencies_hz = np.fft.fftfreq(count, 1 / rate_hz)
    spectrum = np.fft.fft(samples) * np.exp(-((frequencies_hz / _BAND_HZ) ** 4))
    wide = np.zeros(count * factor, np.complex128)
    wide[np.rint(frequencies_hz * count / rate_hz).astype(int)] = spectrum
    return (factor * np.fft.ifft(wide)).astype(np.complex64)
