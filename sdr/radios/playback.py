"""A recording or a scenario, played at true speed as if it were a radio."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from dsp.samples import SAMPLE_BYTES
from sdr.radios.pipes import read_aside
from sdr.radios.radio import BLOCK_S, Radio, Sink
from sdr.recordings.opening import open_recording
from sdr.source import Facts, Source, Warn


class Playback(Radio):
    keeps_time = True

    def __init__(self, source: Source) -> None:
        assert source.facts.sample_format and source.facts.rate_hz
        self.name, self.facts = source.name, source.facts
        self.converter_bits = 8 if source.facts.sample_format in ("cu8", "cs8") else 16
        self._blocks = source.blocks
        self._rate_hz = source.facts.rate_hz
        self._sample_bytes = SAMPLE_BYTES[source.facts.sample_format] * (source.facts.channels or 1)

    def open(self) -> None:
        """The source is open already."""

    def stream(self, sink: Sink) -> None:
        started, played, rest = time.monotonic(), 0, b""
        step = round(BLOCK_S * self._rate_hz) * self._sample_bytes
        for data, gap_samples in self._blocks:
            if sink.stopping.is_set():
                return
            if not data:
                sink.waiting()
            data = rest + data
            whole = len(data) - len(data) % self._sample_bytes
            rest = data[whole:]
            for first in range(0, whole, step):
                piece = data[first : min(first + step, whole)]
                played += gap_samples + len(piece) // self._sample_bytes
                if sink.stopping.wait(started + played / self._rate_hz - time.monotonic()):
                    return
                sink.deliver(piece, gap_samples)
                gap_samples = 0

    def close(self) -> None:
        """Whoever opened the source closes it."""


@contextmanager
def playback_of(
    name: str, given: Facts, complete: Callable[[Source, Warn], Source], warn: Warn, seconds: float
) -> Iterator[Playback]:
    """`complete` finds the facts that it lacks. A pipe has `seconds` in which to begin."""

    @contextmanager
    def opened() -> Iterator[Source]:
        with open_recording(name, given, warn) as source:
            yield complete(source, warn)

    with read_aside(name, opened(), seconds) if Path(name).is_fifo() else opened() as source:
        yield Playback(source)
