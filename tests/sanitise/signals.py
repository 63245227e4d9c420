"""Signals meant to break the decoder, and faults to lay over them. Each changes `x` in place.

`x` has a row for each instant and a column for each channel. `edges` are the rows at which the
decoder's chunks and their margins start and end.
"""

import numpy as np

from dsp.parity import with_parity
from dsp.waveforms import PREAMBLE_CHIPS, mode_ac_pulses, mode_s_pulses

ADDRESSES = (0x4CA7B5, 0x000001, 0xFFFFFF)


def pick(rng, choices):
    return choices[rng.integers(len(choices))]


def draw(x, per_us, rng, pulses, start_us, level=None):
    """One sender's pulses, with a level, carrier and direction of its own."""
    times = (np.ravel(pulses) + start_us) * per_us
    rows = np.arange(max(int(times[0]), 0), min(int(times[-1]) + 1, len(x)))
    lit = np.cumsum(np.diff(times, prepend=times[0]) * (np.arange(len(times)) % 2))
    envelope = np.interp(rows + 1, times, lit) - np.interp(rows, times, lit)
    carrier_mhz = pick(rng, [0, 0.1, 1, 3.5]) * rng.uniform(-1, 1)
    wave = envelope * np.exp(2j * np.pi * (carrier_mhz * rows / per_us + rng.random()))
    gains = [pick(rng, [0, 1, -1, 1j, 0.3, rng.normal()]) for _ in range(x.shape[1])]
    gains[0] = pick(rng, [1, 1, 1, gains[0]])
    x[rows] += (level or 10 ** rng.uniform(-2.3, -0.3)) * np.outer(wave, gains)


def frame(rng):
    df = int(pick(rng, [0, 4, 5, 11, 11, 16, 17, 17, 17, 18, 20, 21, rng.integers(32)]))
    address = int(pick(rng, [*ADDRESSES, rng.integers(1 << 24)]))
    head = bytes([df << 3 | 5]) + address.to_bytes(3) + rng.bytes(7 * (df >= 16))
    overlay = {11: int(pick(rng, [0, rng.integers(128)])), 17: 0, 18: 0}.get(df, address)
    return mode_s_pulses(with_parity(head, overlay), rng.uniform(0.4, 0.55))


def bracket(rng):
    code = f"{pick(rng, [0, 0o7777, *rng.integers(4096, size=3)]):04o}"
    width_us = pick(rng, [0.45, rng.uniform(0.2, 1.3)])
    return mode_ac_pulses(code, width_us, spi=rng.random() < 0.3, x=rng.random() < 0.2)


def silence(x, per_us, rng, edges):
    x *= rng.integers(2)


def direct_current(x, per_us, rng, edges):
    x[pick(rng, [0, rng.integers(len(x))]) :] += pick(rng, [1 + 1j, -1 - 1j, 0.3])


def tone(x, per_us, rng, edges):
    turns = pick(rng, [0.5, 0.25, rng.uniform(-0.5, 0.5)]) * np.arange(len(x))
    x += pick(rng, [0.05, 1]) * np.exp(2j * np.pi * turns)[:, None]


def endless(x, per_us, rng, pulses, period_us):
    starts_us = np.arange(0, len(x) / per_us, period_us)
    train = (starts_us[:, None] + np.ravel(pulses)).ravel()
    draw(x, per_us, rng, np.sort(train), rng.uniform(-10, 0))


def pulse_train(x, per_us, rng, edges):
    period_us = pick(rng, [1, 1.45, 2, 2.9, 4.35, 20.3, rng.uniform(0.5, 30)])
    endless(x, per_us, rng, [(0, min(rng.uniform(0.1, 3), period_us / 2))], period_us)


def preambles(x, per_us, rng, edges):
    pulses = [(chip / 2, chip / 2 + 0.5) for chip in PREAMBLE_CHIPS]
    endless(x, per_us, rng, pulses, pick(rng, [5.5, 8, 16, 64]))


def brackets(x, per_us, rng, edges):
    endless(x, per_us, rng, bracket(rng), pick(rng, [21.75, 24.65, 26.1, 31, 3.7]))


def crowd(x, per_us, rng, make, period_us):
    level, jitter_us = pick(rng, [0, 0.01, 0.3]), pick(rng, [0, period_us])
    for start_us in np.arange(-period_us, len(x) / per_us, period_us):
        draw(x, per_us, rng, make(rng), start_us + jitter_us * rng.random(), level)


def wall_of_frames(x, per_us, rng, edges):
    crowd(x, per_us, rng, frame, pick(rng, [20, 64, 120, 150]))


def wall_of_brackets(x, per_us, rng, edges):
    crowd(x, per_us, rng, bracket, pick(rng, [4.35, 8.7, 14.5, 24.65, 40]))


def replies_at_edges(x, per_us, rng, edges):
    for edge in edges:
        for _ in range(rng.integers(1, 4)):
            early_us = pick(rng, [0, 8, 20.3, 24.65, 56, 64, 120, rng.uniform(0, 120)])
            pulses = pick(rng, [frame, bracket])(rng)
            draw(x, per_us, rng, pulses, edge / per_us - early_us + rng.normal(0, 0.6))


def noise_bursts(x, per_us, rng, edges):
    for start in rng.integers(len(x), size=6):
        part = x[start : start + int(per_us * 10 ** rng.uniform(0, 2.7))]
        part += 10 ** rng.uniform(-2, 0) * rng.normal(size=part.shape)


SIGNALS = [
    *(silence, direct_current, tone, pulse_train, preambles, brackets),
    *(wall_of_frames, wall_of_brackets, replies_at_edges, noise_bursts),
]
ODD_VALUES = [0, np.nan, np.inf, -np.inf, 3e38, 9e29, 1e19, 1e-20, 1e-38, 1e-45]
ODD_SCALES = [0, 1e-44, 1e-38, 1e-30, 1e-20, 1e-4, 15, 3e4, 1e20, 1e30, 1e38]


def stretch(x, rng):
    return slice(*sorted(rng.integers(len(x) + 1, size=2)))


def odd_samples(x, rng):
    places = rng.integers(x.size, size=pick(rng, [1, 10, 1000]))
    x.flat[places] = rng.choice(rng.choice(ODD_VALUES, 2), len(places))


def odd_stretch(x, rng):
    x[stretch(x, rng)] = pick(rng, ODD_VALUES)


def odd_scale(x, rng):
    x *= pick(rng, ODD_SCALES)


def gain_step(x, rng):
    x[stretch(x, rng)] *= pick(rng, ODD_SCALES)


def odd_channel(x, rng):
    x[:, rng.integers(x.shape[1])] *= pick(rng, [0, np.nan, *ODD_SCALES])


def same_channels(x, rng):
    x[:] = x[:, :1]


FAULTS = [odd_samples, odd_stretch, odd_scale, gain_step, odd_channel, same_channels]
