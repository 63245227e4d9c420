"""The streaming decoder for 1030 MHz: blocks of samples in, interrogations out."""

import numpy as np

from dsp.arrays import unpacked
from dsp.errors import DegarbleError
from dsp.samples import check_rate
from dsp.uplink.reader import HeardInterrogation, interrogations_in, uplink_pulses
from dsp.uplink.waveforms import INTERROGATION_FREQUENCY_HZ

_CHUNK_S = 8e-3
_MARGIN_S = 60e-6
_SAME_S = 1e-6
_LARGEST = 1e15  # The power of a larger value could overflow, so it is dropped as NaN is.


class UplinkDecoder:
    """Call `feed` with whole samples in blocks of any size, then `flush`."""

    def __init__(self, sample_format: str, rate_hz: float, frequency_hz: float) -> None:
        check_rate(rate_hz)
        if not abs(frequency_hz - INTERROGATION_FREQUENCY_HZ) < rate_hz / 2:
            raise DegarbleError(
                f"a band centred on {frequency_hz / 1e6:g} MHz excludes 1030 MHz; "
                "leave out --uplink, or correct the frequency if it is wrong"
            )
        self._format, self._rate_hz = sample_format, rate_hz
        self._mixer_turns = (frequency_hz - INTERROGATION_FREQUENCY_HZ) / rate_hz
        self._chunk, self._margin = round(_CHUNK_S * rate_hz), round(_MARGIN_S * rate_hz)
        self._waiting = np.zeros(0, np.complex64)
        self._first_waiting = self._next_own = 0
        self._last_t = -1.0

    @property
    def seconds(self) -> float:
        return self._next_own / self._rate_hz

    def feed(self, data: bytes) -> list[HeardInterrogation]:
        with np.errstate(invalid="ignore"):  # Some NaNs signal.
            samples = unpacked(data, self._format)
        values = samples.view(np.float32)
        values[~(np.abs(values) < _LARGEST)] = 0
        self._waiting = np.concatenate([self._waiting, samples])
        return self._decode(self._chunk + self._margin)

    def flush(self, gap_samples: int = 0) -> list[HeardInterrogation]:
        """At the end, or before a gap."""
        heard = self._decode(1)
        self._first_waiting = self._next_own = self._next_own + gap_samples
        self._waiting = self._waiting[:0]
        return heard

    def _decode(self, needed: int) -> list[HeardInterrogation]:
        heard, end = [], self._first_waiting + len(self._waiting)
        while end - self._next_own >= needed:
            own_end = min(self._next_own + self._chunk, end)
            samples = self._waiting[: own_end + self._margin - self._first_waiting]
            if self._mixer_turns:
                turns = self._mixer_turns * np.arange(len(samples))
                samples = ((samples - samples.mean()) * np.exp(2j * np.pi * turns)).astype("c8")
            pulses = uplink_pulses(samples, self._rate_hz)
            # Two chunks may time one a little differently, so both look just past the seam.
            earliest_t = max(self._next_own / self._rate_hz - _SAME_S, self._last_t + _SAME_S)
            for each in interrogations_in(pulses, self._first_waiting / self._rate_hz):
                if earliest_t <= each.t < own_end / self._rate_hz:
                    heard.append(each)
                    self._last_t = each.t
            keep = max(own_end - self._margin, self._first_waiting)
            self._waiting = self._waiting[keep - self._first_waiting :]
            self._first_waiting, self._next_own = keep, own_end
        return heard
