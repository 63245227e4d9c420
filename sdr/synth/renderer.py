"""Draws replies as a radio would sample them.

Each reply is drawn with sloping edges at 40 MS/s or more, put on its carrier, and only then
filtered and decimated. The decoder models pulses another way, so the two share no code.
"""

import math
from collections.abc import Iterable, Iterator

import msgspec
import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from dsp.samples import REPLY_FREQUENCY_HZ, check_rate
from sdr.synth.emissions import Emission

Samples = NDArray[np.complex64]

_BLOCK_SAMPLES = 2**17
_DRAWING_RATE_HZ = 40e6
_EDGE_US = 0.08
_SNR_BANDWIDTH_HZ = 2.4e6
_FILTER_HALF_SAMPLES = 5
_KAISER_BETA = 6.0


class Receiver(msgspec.Struct, frozen=True, kw_only=True):
    rate_hz: float = 2.4e6
    frequency_hz: float = REPLY_FREQUENCY_HZ
    noise_dbfs: float = -34
    """Noise power in 2.4 MHz."""
    bandwidth_of_rate: float = 0.95
    """The width of the band between its 6 dB points."""


def render(
    emissions: Iterable[Emission], receiver: Receiver, seconds: float, rng: np.random.Generator
) -> Iterator[Samples]:
    """Blocks of samples for emissions that come in time order. Memory does not grow with time."""
    check_rate(receiver.rate_hz)
    noise_rng, phase_rng = rng.spawn(2)
    pen = _Pen(receiver, phase_rng)
    noise_power = 10 ** (receiver.noise_dbfs / 10) * receiver.rate_hz / _SNR_BANDWIDTH_HZ
    total = round(seconds * receiver.rate_hz)
    coming = (pen.draw(emission) for emission in emissions)
    drawn: list[tuple[int, Samples]] = []
    for first in range(0, total, _BLOCK_SAMPLES):
        end = min(first + _BLOCK_SAMPLES, total)
        noise = noise_rng.standard_normal(2 * (end - first), dtype=np.float32)
        block = (noise * np.float32(math.sqrt(noise_power / 2))).view(np.complex64)
        while (not drawn or drawn[-1][0] < end) and (reply := next(coming, None)):
            drawn.append(reply)
        for start, samples in drawn:
            low, high = max(start, first), min(start + len(samples), end)
            if low < high:
                block[low - first : high - first] += samples[low - start : high - start]
        drawn = [(start, samples) for start, samples in drawn if start + len(samples) > end]
        yield block


class _Pen:
    def __init__(self, receiver: Receiver, rng: np.random.Generator) -> None:
        self._receiver = receiver
        self._rng = rng
        self._oversampling = math.ceil(_DRAWING_RATE_HZ / receiver.rate_hz)
        reach = _FILTER_HALF_SAMPLES * self._oversampling
        taps = np.sinc(
            receiver.bandwidth_of_rate * np.arange(-reach, reach + 1) / self._oversampling
        ) * np.kaiser(2 * reach + 1, _KAISER_BETA)
        self._taps = (taps / taps.sum()).astype(np.complex64)

    def draw(self, emission: Emission) -> tuple[int, Samples]:
        """The number of the first sample, and the samples."""
        rate_hz, voice = self._receiver.rate_hz, emission.voice
        first = math.floor(emission.t * rate_hz) - _FILTER_HALF_SAMPLES - 1
        count = math.ceil(emission.end_s * rate_hz) + _FILTER_HALF_SAMPLES + 2 - first
        fine = np.arange((count + 2 * _FILTER_HALF_SAMPLES) * self._oversampling)
        start_s = (first - _FILTER_HALF_SAMPLES) / rate_hz - emission.t
        time_us = 1e6 * (start_s + fine / (self._oversampling * rate_hz))

        corners_us = np.ravel(emission.pulses)[:, None] + [-_EDGE_US / 2, _EDGE_US / 2]
        turns = self._rng.random(1 if voice.coherent else len(emission.pulses))
        levels = np.ones(len(emission.pulses)) * np.exp(2j * np.pi * turns)
        envelope = np.interp(time_us, corners_us.ravel(), np.outer(levels, [0, 1, 1, 0]).ravel())

        carrier_hz = voice.offset_hz + REPLY_FREQUENCY_HZ - self._receiver.frequency_hz
        angle = (2e-6 * np.pi * carrier_hz * time_us).astype(np.float32)
        signal = envelope.astype(np.complex64) * (np.cos(angle) + 1j * np.sin(angle))
        windows = sliding_window_view(signal, len(self._taps))[:: self._oversampling]
        amplitude = 10 ** ((self._receiver.noise_dbfs + voice.snr_db) / 20)
        return first, (amplitude * (windows @ self._taps)).astype(np.complex64)


def quantise(samples: Samples, sample_format: str) -> bytes:
    """Interleaved I and Q, rounded and clipped as a radio's converter would."""
    values = samples.view(np.float32)
    if sample_format == "cf32":
        return values.astype("<f4").tobytes()
    kind, scale, zero = {
        "cu8": ("u1", 128, 127.5),
        "cs8": ("i1", 128, 0),
        "cs16": ("<i2", 32768, 0),
    }[sample_format]
    limits = np.iinfo(kind)
    return bytes(np.rint(values * scale + zero).clip(limits.min, limits.max).astype(kind))
