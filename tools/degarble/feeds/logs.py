"""Reads replies that were decoded before: Beast, AVR, or degarble's own JSON Lines."""

import heapq
import math
import re
from collections import deque
from datetime import datetime
from itertools import count
from typing import TypeVar

from degarble.feeds import log_frames
from degarble.feeds.log_clock import Frame, LogClock
from degarble.feeds.log_records import RecordReader
from dsp.parity import frame_address, syndrome
from dsp.records import ModeACReply, ModeSReply, Reply, interrogator_name

_LONGEST_LINE = 4096
_ENTRY_ENDS = {"jsonl": re.compile(rb"[\r\n]"), "avr": re.compile(rb"[\r\n]|(?<=;)")}
_ADDRESS_LIFETIME_S = 60
_DISORDER_S = 0.15  # Receivers send each buffer's Mode S frames, and then its Mode A/C replies.
_MOST_REMEMBERED = 20_000

_Found = TypeVar("_Found")


def log_format_of(head: bytes) -> str | None:
    """From the first few hundred bytes; None if they look like none of the formats."""
    text = _narrowed(head)
    if re.search(rb'"kind"\s*:', text):
        return "jsonl"
    if log_frames.is_avr(text):
        return "avr"
    return "beast" if log_frames.is_beast(head) else None


def _narrowed(text: bytes) -> bytes:
    """The logs are ASCII, so this undoes any byte-order mark and PowerShell's UTF-16."""
    return text.translate(None, b"\0\xef\xbb\xbf\xfe\xff")


class LogReader:
    """Give it bytes as they come. Frames with bad parity or an unknown address are left out."""

    def __init__(self, log_format: str, name: str) -> None:
        self.refused = 0
        self.clock = LogClock()
        self._format = log_format
        self._records = RecordReader(name)
        self._rest = b""
        self._heard_at: dict[int, float] = {}
        self._recent: deque[Frame] = deque()
        self._recent_set: set[Frame] = set()
        self._waiting: list[tuple[float, int, Frame]] = []
        self._arrivals = count()

    @property
    def start(self) -> datetime | None:
        return self._records.start

    def feed(self, data: bytes, arrival_s: float | None = None) -> list[Reply]:
        """`arrival_s` is for a live feed: the time to give frames that carry none.

        Without it, the newest frames wait to be put in order, until more come or until `flush`.
        """
        if self._format == "beast":
            found, self._rest = log_frames.beast_frames(self._rest + data)
        else:
            entries = _ENTRY_ENDS[self._format].split(self._rest + _narrowed(data))
            *entries, self._rest = (each[-_LONGEST_LINE:] for each in entries)
            if self._format == "jsonl":
                return self._sound([*map(self._records.reply_in, filter(bytes.strip, entries))])
            found = log_frames.avr_frames(entries)
        frames = filter(self._is_new, self._sound(found))
        timed = [each for frame in frames for each in self.clock.time(frame, arrival_s)]
        return self._replies(timed, to_the_end=arrival_s is not None)

    def flush(self) -> list[Reply]:
        """For a last line with no end, and the frames that were waiting."""
        replies = [] if self._format == "beast" else self.feed(b"\n")
        return replies + self._replies(self.clock.flush(), to_the_end=True)

    def restart(self) -> None:
        """After a break in the bytes."""
        self._rest = b""
        self.clock.restart()

    def _sound(self, found: list[_Found | None]) -> list[_Found]:
        sound = [each for each in found if each is not None]
        self.refused += len(found) - len(sound)
        return sound

    def _replies(self, timed: list[tuple[float, Frame]], *, to_the_end: bool) -> list[Reply]:
        due, waiting = [], self._waiting
        for t, frame in timed:
            heapq.heappush(waiting, (t, next(self._arrivals), frame))
            while waiting[0][0] < t - _DISORDER_S or len(waiting) > _MOST_REMEMBERED:
                due.append(heapq.heappop(waiting))
        while to_the_end and waiting:
            due.append(heapq.heappop(waiting))
        return self._sound([self._reply(t, frame) for t, _, frame in due])

    def _is_new(self, frame: Frame) -> bool:
        """Some relays send each frame twice."""
        if not frame.is_timed:
            return True
        if frame in self._recent_set:
            return False
        self._recent.append(frame)
        self._recent_set.add(frame)
        if len(self._recent) > _MOST_REMEMBERED:
            self._recent_set.discard(self._recent.popleft())
        return True

    def _reply(self, t: float, frame: Frame) -> Reply | None:
        level_dbfs = round(20 * math.log10(frame.signal / 255), 1) if frame.signal else None
        payload = frame.payload
        if len(payload) == 2:
            nibbles = int.from_bytes(payload)
            code, spi = f"{nibbles & 0x7777:04x}", bool(nibbles & 0x80)
            return ModeACReply(
                t=t, code=code, low_confidence="0000", spi=spi, level_dbfs=level_dbfs
            )
        number = log_frames.downlink_format_of(payload)
        if number is None or not self._is_known(address := frame_address(payload), t, number):
            return None
        return ModeSReply(
            t=t,
            hex=payload.hex().upper(),
            df=number,
            address=f"{address:06X}",
            interrogator=interrogator_name(syndrome(payload)) if number == 11 else None,
            low_confidence="00" * len(payload),
            level_dbfs=level_dbfs,
        )

    def _is_known(self, address: int, t: float, downlink_format: int) -> bool:
        if downlink_format not in log_frames.SELF_NAMING_FORMATS:
            return t - self._heard_at.get(address, -math.inf) < _ADDRESS_LIFETIME_S
        if len(self._heard_at) > _MOST_REMEMBERED:
            by_time = sorted(self._heard_at.items(), key=lambda each: each[1])
            self._heard_at = dict(by_time[_MOST_REMEMBERED // 2 :])
        self._heard_at[address] = t
        return True
