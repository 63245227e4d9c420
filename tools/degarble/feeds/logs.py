"""Reads replies that were decoded before: Beast, AVR, or degarble's own JSON Lines."""

import math
import re
from collections import deque
from collections.abc import Iterator
from datetime import datetime, timedelta

import msgspec

from degarble.feeds.log_clock import Frame, LogClock
from dsp.errors import DegarbleError
from dsp.parity import syndrome
from dsp.records import ModeACReply, ModeSReply, Reply, interrogator_name
from sdr.source import PLAUSIBLE_YEARS

_LONGEST_LINE = 4096
_ADDRESS_LIFETIME_S = 60
_BEAST_FRAME = re.compile(
    b"\x1a(?:%s)"
    % b"|".join(b"%d((?:[^\x1a]|\x1a\x1a){%d})" % each for each in ((1, 9), (2, 14), (3, 21)))
    + b"|\x1a\x1a"
)
_LONGEST_BEAST_FRAME = 44
_AVR_LINE = re.compile(
    rb"(?:[*:]|[@%](?P<ticks>\w{12})|<(?P<marked>\w{12})(?P<signal>\w\w))(?P<payload>\w{4}|\w{14}|\w{28});"
)


class _Stamp(msgspec.Struct):
    v: int = 1
    utc: datetime | None = None


def log_format_of(head: bytes) -> str | None:
    """From the first few hundred bytes; None if they look like none of the formats."""
    text = _narrowed(head).lstrip()
    if re.match(rb'\{\s*"', text) and b'"kind"' in text:
        return "jsonl"
    if _AVR_LINE.search(text):
        return "avr"
    frames = [found for found in _BEAST_FRAME.finditer(head) if found.lastindex]
    covered = sum(len(found[0]) for found in frames)
    return "beast" if frames and covered > 0.7 * len(head) - 22 else None


def _narrowed(text: bytes) -> bytes:
    """The logs are ASCII, so this undoes any byte-order mark and PowerShell's UTF-16."""
    return text.translate(None, b"\0\xef\xbb\xbf\xfe\xff")


class LogReader:
    """Give it bytes as they come. Frames with bad parity or an unknown address are left out."""

    def __init__(self, log_format: str, name: str) -> None:
        self.start: datetime | None = None
        self.refused = 0
        self.clock = LogClock()
        self._format, self._name = log_format, name
        self._rest = b""
        self._heard_at: dict[int, float] = {}
        self._recent: deque[Frame] = deque()
        self._recent_set: set[Frame] = set()
        self._json = msgspec.json.Decoder(Reply)

    def feed(self, data: bytes, arrival_s: float | None = None) -> list[Reply]:
        """`arrival_s` is the time to give frames that carry none."""
        data = self._rest + data
        if self._format == "beast":
            frames = self._beast_frames(data)
        else:
            *lines, self._rest = re.split(rb"[\r\n]", _narrowed(data))
            self._rest = self._rest[:_LONGEST_LINE]
            if self._format == "jsonl":
                return [reply for line in lines if (reply := self._record(line))]
            frames = self._avr_frames(lines)
        new = filter(self._is_new, frames)
        return self._replies([each for frame in new for each in self.clock.time(frame, arrival_s)])

    def flush(self) -> list[Reply]:
        """For a last line with no end, and a last frame that was held."""
        replies = [] if self._format == "beast" else self.feed(b"\n")
        return replies + self._replies(self.clock.flush())

    def restart(self) -> None:
        """After a break in the bytes."""
        self._rest = b""
        self.clock.restart()

    def _replies(self, timed: list[tuple[float, Frame]]) -> list[Reply]:
        return [reply for t, frame in sorted(timed) if (reply := self._reply(t, frame))]

    def _beast_frames(self, data: bytes) -> Iterator[Frame]:
        used = 0
        for found in _BEAST_FRAME.finditer(data):
            if found.lastindex:
                used = found.end()
                body = found[found.lastindex].replace(b"\x1a\x1a", b"\x1a")
                if any(body):  # All zeros is a heartbeat.
                    yield Frame(int.from_bytes(body[:6]), body[6], body[7:])
        self._rest = data[max(used, len(data) - _LONGEST_BEAST_FRAME) :]

    def _avr_frames(self, lines: list[bytes]) -> Iterator[Frame]:
        for line in lines:
            for found in _AVR_LINE.finditer(line):
                try:
                    ticks, signal = (
                        int(found["ticks"] or found["marked"] or b"0", 16),
                        int(found["signal"] or b"0", 16),
                    )
                    frame = Frame(ticks, signal, bytes.fromhex(found["payload"].decode()))
                except ValueError:
                    self.refused += 1
                    continue
                if frame.ticks or any(frame.payload):
                    yield frame

    def _record(self, line: bytes) -> Reply | None:
        if not line.strip():
            return None
        try:
            reply: Reply = self._json.decode(line)
            stamp = msgspec.json.decode(line, type=_Stamp)
            _check_payload(reply)
        except (msgspec.DecodeError, ValueError):
            self.refused += 1
            return None
        if stamp.v > 1:
            raise DegarbleError(f"{self._name} is a version {stamp.v} reply log; upgrade degarble")
        if stamp.utc is None or stamp.utc.tzinfo is None or stamp.utc.year not in PLAUSIBLE_YEARS:
            return reply
        self.start = self.start or stamp.utc - timedelta(seconds=reply.t)
        t = (stamp.utc - self.start).total_seconds()
        # Logs that were joined each count from zero.
        return msgspec.structs.replace(reply, t=t) if t > reply.t + 1e-3 else reply

    def _is_new(self, frame: Frame) -> bool:
        """Some relays send each frame twice."""
        if not frame.is_timed:
            return True
        if frame in self._recent_set:
            return False
        self._recent.append(frame)
        self._recent_set.add(frame)
        if len(self._recent) > 20_000:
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
        number, overlay = min(payload[0] >> 3, 24), syndrome(payload)
        address = self._address_of(t, number, overlay, payload)
        if address is None:
            self.refused += 1
            return None
        return ModeSReply(
            t=t,
            hex=payload.hex().upper(),
            df=number,
            address=f"{address:06X}",
            interrogator=interrogator_name(overlay) if number == 11 else None,
            low_confidence="00" * len(payload),
            level_dbfs=level_dbfs,
        )

    def _address_of(self, t: float, number: int, overlay: int, payload: bytes) -> int | None:
        if (number >= 16) != (len(payload) == 14):
            return None
        if number in (0, 4, 5, 16, 20, 21, 24):
            return (
                overlay
                if t - self._heard_at.get(overlay, -math.inf) < _ADDRESS_LIFETIME_S
                else None
            )
        if number not in (11, 17, 18) or overlay >= (80 if number == 11 else 1):
            return None
        if len(self._heard_at) > 20_000:
            self._heard_at = dict(sorted(self._heard_at.items(), key=lambda each: each[1])[10_000:])
        address = int.from_bytes(payload[1:4])
        self._heard_at[address] = t
        return address


def _check_payload(reply: Reply) -> None:
    if isinstance(reply, ModeSReply):
        size = 28 if reply.df >= 16 else 14
        texts = {reply.hex: size, reply.low_confidence: size, reply.address: 6}
        is_valid = reply.df in (0, 4, 5, 11, 16, 17, 18, 20, 21, 24) and all(
            re.fullmatch(f"[0-9A-Fa-f]{{{length}}}", text) for text, length in texts.items()
        )
    else:
        is_valid = all(
            re.fullmatch("[0-7]{4}", text) for text in (reply.code, reply.low_confidence)
        )
    if not is_valid or not 0 <= reply.t < 1e9:
        raise ValueError(reply)
