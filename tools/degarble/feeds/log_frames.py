"""Finds the frames in Beast bytes and AVR text. None stands for one that is damaged."""

import re

from degarble.feeds.log_clock import Frame
from dsp.parity import syndrome

SELF_NAMING_FORMATS = (11, 17, 18)
"""The others have their address only as an overlay on their parity."""

_BEAST_BODY_BYTES = {1: 9, 2: 14, 3: 21}
_BEAST_FRAME = re.compile(
    b"\x1a(?:%s|[123\x1a])"
    % b"|".join(b"%d((?:[^\x1a]|\x1a\x1a){%d})" % each for each in _BEAST_BODY_BYTES.items())
)
_LONGEST_BEAST_FRAME = 44
_AVR_FRAME = re.compile(
    rb"(?:[*:]|[@%](?P<ticks>X{12})|<(?P<marked>X{12})(?P<signal>XX))"
    rb"(?P<payload>X{4}|X{14}|X{28});".replace(b"X", b"[0-9A-Fa-f]")
)
_PART_OF_AVR = re.compile(rb"[*@%<][0-9A-Fa-f]{4}|[0-9A-Fa-f]{4};")


def downlink_format_of(frame: bytes) -> int | None:
    """None if there is no such format, or the length or the parity shows damage."""
    if len(frame) not in (7, 14):
        return None
    number = min(frame[0] >> 3, 24)
    if number not in ((0, 4, 5, 11) if len(frame) == 7 else (16, 17, 18, 20, 21, 24)):
        return None
    if number in SELF_NAMING_FORMATS and syndrome(frame) >= (80 if number == 11 else 1):
        return None
    return number


def is_beast(head: bytes) -> bool:
    covered = sum(len(found[0]) for found in _BEAST_FRAME.finditer(head) if found.lastindex)
    return covered > max(0.7 * len(head) - _LONGEST_BEAST_FRAME / 2, 0)


def is_avr(head: bytes) -> bool:
    return _AVR_FRAME.search(head) is not None


def beast_frames(data: bytes) -> tuple[list[Frame | None], bytes]:
    """And the bytes at the end that may begin another."""
    frames: list[Frame | None] = []
    matches = list(_BEAST_FRAME.finditer(data))
    used = max(len(data) - _LONGEST_BEAST_FRAME, 0)
    while matches and not matches[-1].lastindex and matches[-1].start() >= used:
        matches.pop()
    for found in matches:
        if found.lastindex:
            body = found[found.lastindex].replace(b"\x1a\x1a", b"\x1a")
            if any(body):  # All zeros is a heartbeat.
                frames.append(Frame(int.from_bytes(body[:6]), body[6], body[7:]))
        elif found[0] != b"\x1a\x1a":
            frames.append(None)
    return frames, data[max(used, matches[-1].end() if matches else 0) :]


def avr_frames(entries: list[bytes]) -> list[Frame | None]:
    """Each entry is a line, or as much of one as ends in a semicolon."""
    frames: list[Frame | None] = []
    for entry in entries:
        if found := _AVR_FRAME.search(entry):
            ticks = int(found["ticks"] or found["marked"] or b"0", 16)
            payload = bytes.fromhex(found["payload"].decode())
            if ticks or any(payload):  # All zeros is a heartbeat.
                frames.append(Frame(ticks, int(found["signal"] or b"0", 16), payload))
        elif _PART_OF_AVR.search(entry):
            frames.append(None)
    return frames
