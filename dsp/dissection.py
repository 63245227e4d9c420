"""Takes apart the samples around one reply, by decoding its chunk again.

The waveforms are those that the decoder subtracted. None is fitted afresh for the picture.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from dsp._chunk import ChunkDecoder
from dsp.arrays import Samples
from dsp.chunks import DecodedChunk
from dsp.records import Reply
from dsp.waveforms import length_us

_SAME_START_US = 0.7
_MOST_LEAD_US = 60
_MARGIN_US = 5
_POINTS_PER_US = 10


class Part(NamedTuple):
    """What was subtracted for one reply."""

    reply: Reply | None
    """None if it was not reported, as a frame that fails its parity is not."""
    kind: str
    start_us: float
    samples: Samples
    above_db: float
    """Its level against the reply that is being looked at."""


class Dissection(NamedTuple):
    """Samples are of full scale, with 1090 MHz at zero. Times count from the reply's start."""

    times_us: NDArray[np.float64]
    heard: Samples
    own: Samples
    others: list[Part]
    """Those that overlap it."""
    alone: Samples
    """What was heard, less all the other replies."""
    channel: int


class _Subtracted(NamedTuple):
    kind: str
    start_us: float
    span: slice
    samples: Samples | None
    gains: list[complex]


def dissect(decoded: DecodedChunk, reply: Reply, near: Sequence[Reply]) -> Dissection | None:
    """`near` has the replies around it. None if the reply is not in this chunk."""
    decoder = ChunkDecoder(decoded.layout, decoded.effort, decoded.antenna)
    parts = decoder.keep_parts()
    decoder.decode(*decoded.chunk, decoded.roster)
    per_us = decoded.layout.rate_hz / 1e6
    origin_us = 1e6 * (decoded.chunk.first_sample / decoded.layout.input_rate_hz - reply.t)
    found = [
        _Subtracted(
            kind,
            origin_us + edge / per_us,
            slice(first, first + length),
            None if floats is None else _complex(floats),
            gains,
        )
        for kind, edge, first, length, floats, gains in parts.subtracted
        if abs(origin_us + edge / per_us) < 4 * _MOST_LEAD_US
    ]
    own = min(
        (each for each in found if each.kind == reply.kind),
        key=lambda each: abs(each.start_us),
        default=None,
    )
    if own is None or abs(own.start_us) > _SAME_START_US:
        return None
    channel = max(range(len(own.gains)), key=lambda each: abs(own.gains[each]))
    floats, scale = parts.heard[channel]
    heard = _complex(floats)
    drawn = [scale * each for each in _drawn(found, heard, channel)]
    times_us = origin_us + np.arange(len(heard)) / per_us
    own_samples = drawn.pop(index := [each is own for each in found].index(True))
    others, from_us, until_us = [], 0.0, length_us(reply)
    for each, samples in zip(found[:index] + found[index + 1 :], drawn, strict=True):
        other = _reply_of(each, reply, near)
        end_us = each.start_us + (length_us(other) if other else _unreported_us(each, per_us))
        if each.start_us < length_us(reply) and end_us > 0 and samples.any():
            above_db = 20 * math.log10(_level(samples) / _level(own_samples))
            # With several channels, the records' levels may not be of the one that is drawn.
            if other and len(own.gains) == 1:
                above_db = (other.level_dbfs or 0) - (reply.level_dbfs or 0)
            others.append(Part(other, each.kind, each.start_us, samples, above_db))
            from_us, until_us = min(from_us, each.start_us), max(until_us, end_us)
    lead_us = min(_MOST_LEAD_US, length_us(reply))
    from_us, until_us = max(from_us, -lead_us), min(until_us, length_us(reply) + lead_us)
    shown = slice(*np.searchsorted(times_us, [from_us - _MARGIN_US, until_us + _MARGIN_US]))
    others.sort(key=lambda each: each.start_us)
    return Dissection(
        times_us[shown],
        scale * heard[shown],
        own_samples[shown],
        [each._replace(samples=each.samples[shown]) for each in others],
        (scale * heard - sum(drawn))[shown],
        channel,
    )


def envelope(
    times_us: NDArray[np.float64], samples: Samples
) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """Between samples too, since at a dongle's rate a pulse may peak there."""
    step_us = times_us[1] - times_us[0]
    factor, count = max(round(_POINTS_PER_US * step_us), 1), len(samples)
    spectrum = np.fft.fftshift(np.fft.fft(samples, 2 * count))
    sizes = factor * np.abs(np.fft.ifft(spectrum, 2 * count * factor))[: count * factor]
    return times_us[0] + step_us / factor * np.arange(len(sizes)), sizes


def _complex(floats: bytes) -> Samples:
    i, q = np.frombuffer(floats, np.float32).reshape(2, -1)
    return (i + 1j * q).astype(np.complex64)


def _drawn(found: list[_Subtracted], heard: Samples, channel: int) -> list[Samples]:
    """Each at the chunk's length. A frame that was blanked took all that the others left."""
    drawn = [np.zeros_like(heard) for _ in found]
    left = heard.copy()
    for n in sorted(range(len(found)), key=lambda n: found[n].samples is None):
        _, _, span, samples, gains = found[n]
        inside = slice(*np.clip([span.start, span.stop], 0, len(heard)))
        if samples is None:
            drawn[n][inside] = left[inside]
        elif inside.start < inside.stop:
            cut = slice(inside.start - span.start, inside.stop - span.start)
            drawn[n][inside] = gains[channel] * samples[cut]
        left -= drawn[n]
    return drawn


def _reply_of(part: _Subtracted, own: Reply, near: Sequence[Reply]) -> Reply | None:
    def apart_us(reply: Reply) -> float:
        return abs(1e6 * (reply.t - own.t) - part.start_us)

    alike = (each for each in near if each.kind == part.kind and each is not own)
    nearest = min(alike, key=apart_us, default=None)
    return nearest if nearest and apart_us(nearest) < _SAME_START_US else None


def _unreported_us(part: _Subtracted, per_us: float) -> float:
    is_long = (part.span.stop - part.span.start) / per_us > 110
    return 20.75 if part.kind == "mode_ac" else 120 if is_long else 64


def _level(samples: Samples) -> float:
    """Of its pulses."""
    sizes = np.abs(samples)
    return float(np.median(sizes[sizes >= 0.6 * sizes.max()])) + 1e-30
