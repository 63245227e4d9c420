"""A reply processor as those of the reports were: a threshold and leading edges, and no phase.

It is here to be compared with, and because BCAS read squitters that parity could not check.
"""

import math
from functools import cache

import numpy as np
from numpy.typing import NDArray

from dsp.arrays import Samples
from dsp.monopulse.antenna import Antenna
from dsp.parity import frame_address
from dsp.records import ModeACReply, ModeSReply
from dsp.samples import SNR_BANDWIDTH_HZ
from dsp.waveforms import MODE_AC_SLOT_US, MODE_AC_WIDTH_US, PREAMBLE_CHIPS, SLOT_BITS

Values = NDArray[np.float64]

_VIDEO_RATE_HZ = 9.6e6
_THRESHOLD_DB = 11  # Over the noise.
_RISE_US = 0.35
_RINGING_US, _RINGING_SHARE = 1.0, 0.25
_WIDE_US = 0.75
_TOLERANCE_US = 0.2
_BRACKET_SLOTS = 14
_SHORT_BITS = 56
_DATA_US = 8
_LEAST_SAMPLED_SHARE = 0.65  # Of a pulse's peak, when that falls between two samples.


def may_hold_frames(samples: Samples, rate_hz: float, noise_dbfs: float) -> bool:
    """Whether there are pulses enough for a preamble. It spares silence the cost of a `Video`."""
    least = _LEAST_SAMPLED_SHARE * _threshold(noise_dbfs, rate_hz)
    loud = np.flatnonzero(np.abs(samples) > least) // samples.shape[1]
    later = len(PREAMBLE_CHIPS) - 1
    return bool((loud[later:] - loud[:-later] < 1e-6 * _DATA_US * rate_hz).any())


def _threshold(noise_dbfs: float, rate_hz: float) -> float:
    return math.sqrt(10 ** ((noise_dbfs + _THRESHOLD_DB) / 10) * rate_hz / SNR_BANDWIDTH_HZ)


class Video:
    """The envelope of all beams together, and its pulses."""

    def __init__(
        self,
        samples: Samples,
        rate_hz: float,
        first_t: float,
        noise_dbfs: float,
        antenna: Antenna | None = None,
    ) -> None:
        """`samples` has a column for each channel."""
        from scipy import fft

        factor, count = math.ceil(_VIDEO_RATE_HZ / rate_hz), len(samples)
        beams = samples[:, : antenna.beams if antenna else 1].T
        if factor > 1:
            size = 2 * fft.next_fast_len(count // 2 + 1)
            spectrum = fft.fft(beams, size)
            wide = np.zeros((len(beams), size * factor), np.complex64)
            wide[:, : size // 2], wide[:, -size // 2 :] = np.split(spectrum * factor, 2, axis=1)
            beams = fft.ifft(wide, overwrite_x=True)[:, : count * factor]
        self._beams, self._antenna = np.abs(beams), antenna
        self._level = level = self._beams.max(axis=0) if len(beams) > 1 else self._beams[0]
        self._first_t, self._per_us, self._noise_dbfs = first_t, 1e-6 * rate_hz * factor, noise_dbfs
        self._threshold = _threshold(noise_dbfs, rate_hz)

        leading = self._rises(level) / self._per_us
        trailing = (len(level) - 1 - self._rises(level[::-1].copy())[::-1]) / self._per_us
        # Where two pulses run together, the second's edge is placed from its end.
        begun = np.append(-np.inf, leading)[np.searchsorted(leading, trailing)]
        hidden = trailing[trailing - begun > _WIDE_US] - MODE_AC_WIDTH_US
        self._edges_us: Values = np.sort(np.concatenate([leading, hidden, [-1e9, 1e9]]))

    def mode_ac(self) -> list[ModeACReply]:
        slots_us = MODE_AC_SLOT_US * np.arange(_BRACKET_SLOTS + 1, dtype=np.float64)
        starts = self._starts(slots_us[-1:])
        gaps = np.flatnonzero(np.diff(starts) > slots_us[-1] + 1) + 1
        return [each for group in np.split(starts, gaps) for each in self._read(group, slots_us)]

    def _read(self, starts: Values, slots_us: Values) -> list[ModeACReply]:
        """Brackets that overlap."""
        apart = (starts[None, :] - starts[:, None]) / MODE_AC_SLOT_US
        in_step = np.abs(apart - np.rint(apart)) < _TOLERANCE_US / MODE_AC_SLOT_US
        in_step &= (np.abs(apart) > 0.5) & (np.abs(apart) < _BRACKET_SLOTS + 0.5)
        # A phantom has its F1 in an earlier reply and its F2 in a later one (ATC-65 2.2).
        real = ~((in_step & (apart < 0)).any(axis=1) & (in_step & (apart > 0)).any(axis=1))
        replies = []
        for index in np.flatnonzero(real):
            times_us = starts[index] + slots_us[1:-1]
            is_one = self._has_edge(times_us)
            others = np.rint(apart[index, in_step[index] & real])[:, None]
            slots = np.arange(1, _BRACKET_SLOTS)
            is_shared = ((others <= slots) & (slots <= others + _BRACKET_SLOTS)).any(axis=0)
            level = self._level_at(starts[index] + slots_us[[0, -1]] + MODE_AC_WIDTH_US / 2)
            is_lit = self._level_at(times_us + MODE_AC_WIDTH_US / 2) > level.min() / 2
            doubtful = np.where(is_one, is_shared, is_lit)
            clearer_us = starts[index] + slots_us[-1] * int(level[1] < level[0])
            azimuth_deg = self._azimuth_deg(clearer_us + MODE_AC_WIDTH_US / 2)
            level_dbfs = 20 * math.log10(level.min() + 1e-12)
            replies.append(
                ModeACReply(
                    t=self._first_t + 1e-6 * float(starts[index]),
                    code=f"{np.dot(is_one, SLOT_BITS):04o}",
                    low_confidence=f"{np.dot(doubtful, SLOT_BITS):04o}",
                    level_dbfs=level_dbfs,
                    snr_db=level_dbfs - self._noise_dbfs,
                    azimuth_deg=azimuth_deg,
                    boresight=None if azimuth_deg is None else False,
                )
            )
        return replies

    def unchecked_frames(self) -> list[ModeSReply]:
        """56 bits after each preamble, right or wrong (ATC-111 appendix)."""
        frames, free_us = [], 0.0
        chips_us = _DATA_US + 0.25 + 0.5 * np.arange(2 * _SHORT_BITS)
        for start_us in self._starts(np.array(PREAMBLE_CHIPS[1:]) / 2).tolist():
            if start_us < free_us:
                continue
            free_us = start_us + _DATA_US + _SHORT_BITS
            level = float(self._level_at(start_us + 0.25 + np.array(PREAMBLE_CHIPS) / 2).min())
            first, second = self._level_at(start_us + chips_us).reshape(-1, 2).T
            frame = np.packbits(first > second).tobytes()
            level_dbfs = 20 * math.log10(level + 1e-12)
            frames.append(
                ModeSReply(
                    t=self._first_t + 1e-6 * start_us,
                    hex=frame.hex().upper(),
                    df=min(frame[0] >> 3, 24),
                    address=f"{frame_address(frame):06X}",
                    low_confidence=np.packbits((first > level / 2) == (second > level / 2))
                    .tobytes()
                    .hex()
                    .upper(),
                    level_dbfs=level_dbfs,
                    snr_db=level_dbfs - self._noise_dbfs,
                )
            )
        return frames

    def _rises(self, level: NDArray[np.float32]) -> Values:
        """Where it passes half of the peak that follows, in samples."""
        rise, around = (round(us * self._per_us) for us in (_RISE_US, _RINGING_US))
        at = np.flatnonzero(level[1:] > self._threshold / 2)
        peaks = level.take(at + np.arange(1, rise + 2)[:, None], mode="clip").max(axis=0)
        is_edge = (level[at] < peaks / 2) & (level[at + 1] >= peaks / 2) & (peaks > self._threshold)
        at, peaks = at[is_edge], peaks[is_edge]
        nearby = level.take(at + np.arange(-around, around + 2)[:, None], mode="clip").max(axis=0)
        places = at + (peaks / 2 - level[at]) / (level[at + 1] - level[at])
        kept: Values = places[peaks > _RINGING_SHARE * nearby]
        return kept

    def _starts(self, later_us: Values) -> Values:
        edges_us = self._edges_us[1:-1]
        starts = edges_us[self._has_edge(edges_us[:, None] + later_us).all(axis=1)]
        kept: Values = starts[np.diff(starts, prepend=-np.inf) > 2 * _TOLERANCE_US]
        return kept

    def _has_edge(self, times_us: Values) -> NDArray[np.bool_]:
        following = self._edges_us[np.searchsorted(self._edges_us, times_us - _TOLERANCE_US)]
        return following < times_us + _TOLERANCE_US

    def _level_at(self, times_us: Values) -> NDArray[np.float32]:
        levels: NDArray[np.float32] = self._level.take(
            np.rint(times_us * self._per_us).astype(int), mode="clip"
        )
        return levels

    def _azimuth_deg(self, time_us: float) -> float | None:
        """By amplitudes alone, so not for a difference beam, whose sign is in its phase."""
        if self._antenna is None or self._antenna.kind == "sum-difference":
            return None
        angles_deg, rows = _table_of(self._antenna)
        heard = self._beams.take(round(time_us * self._per_us), axis=1, mode="clip")
        return angles_deg[int(np.argmax(rows @ heard))]


@cache
def _table_of(antenna: Antenna) -> tuple[list[float], Values]:
    angles_deg, rows = antenna.fine_table()
    return angles_deg, np.array(rows)
