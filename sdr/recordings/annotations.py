"""Interrogations as SigMF annotations. Each spans the time in which its replies may start."""

import math
from collections.abc import Iterator
from heapq import heappop, heappush

import msgspec

from dsp.errors import DegarbleError
from dsp.interrogations import Interrogation, Sweep
from sdr.source import LONGEST_S, Source

_INTERROGATION_KEY, _BORESIGHT_KEY = "degarble:interrogation", "degarble:boresight_deg"
_MOST_OUT_OF_ORDER = 10_000


def annotation_of(sweep: Sweep, rate_hz: float, total_samples: int) -> bytes:
    sent = sweep.interrogation
    first = min(math.floor(sent.t * rate_hz), total_samples - 1)
    end = min(math.ceil(sent.window_s()[1] * rate_hz), total_samples)
    return msgspec.json.encode(
        {
            "core:sample_start": first,
            "core:sample_count": end - first,
            "core:label": f"Mode {sent.mode}",
            _INTERROGATION_KEY: sent,
            _BORESIGHT_KEY: sweep.boresight_deg,
        }
    )


def sweeps_of(source: Source) -> Iterator[Sweep]:
    """In order of time, with no answers yet."""
    waiting: list[tuple[float, int, Sweep]] = []
    last_t = -math.inf
    for number, sweep in _numbered_sweeps(source):
        if sweep.interrogation.t < last_t:
            raise DegarbleError(
                f"annotation {number} of {source.name} is far out of order; sort them by time"
            )
        heappush(waiting, (sweep.interrogation.t, number, sweep))
        if len(waiting) > _MOST_OUT_OF_ORDER:
            last_t, _, earliest = heappop(waiting)
            yield earliest
    yield from (sweep for _, _, sweep in sorted(waiting))


def _numbered_sweeps(source: Source) -> Iterator[tuple[int, Sweep]]:
    for number, table in enumerate(source.annotations, 1):
        if not isinstance(table, dict) or _INTERROGATION_KEY not in table:
            continue
        try:
            sent = msgspec.convert(table[_INTERROGATION_KEY], Interrogation)
            boresight_deg = msgspec.convert(table.get(_BORESIGHT_KEY, sent.beam_deg), float)
            frame = bytes.fromhex(sent.uplink)
            numbers = (sent.t, sent.nearest_nmi, sent.farthest_nmi, boresight_deg)
            if not all(abs(number) < LONGEST_S for number in numbers):
                raise ValueError("a number is out of range")
            if sent.mode == "S" and len(frame) not in (7, 14):
                raise ValueError("Mode S needs its uplink frame")
        except ValueError as error:
            raise DegarbleError(
                f"annotation {number} of {source.name} is not valid ({error}); "
                "correct it or take it out"
            ) from error
        yield number, Sweep(sent, boresight_deg, [])
