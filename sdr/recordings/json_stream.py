"""Walks a JSON object without holding its long lists, which the standard library cannot do."""

import codecs
import json
import re
from collections.abc import Container, Iterator

from sdr.recordings.stream import ByteStream

_LONGEST_VALUE = 2**24
_SPACE = re.compile(r"[ \t\r\n]*")
_DECODER = json.JSONDecoder()


def entries_of(stream: ByteStream, listed: Container[str]) -> Iterator[tuple[str, object]]:
    """Keys and values. A `listed` key comes once for each item. Bad JSON is a ValueError."""
    text = _Text(stream)
    for _ in text.members("{", "}"):
        key = str(text.value())
        text.take(":")
        for _ in text.members("[", "]") if key in listed and text.mark() == "[" else [None]:
            yield key, text.value()
    if text.mark():
        raise text.error("Expecting the end")


class _Text:
    def __init__(self, stream: ByteStream) -> None:
        # Only descriptions go beyond ASCII, so a Windows code page does no harm.
        encoding = json.detect_encoding(stream.peek(4))
        self._pieces = codecs.iterdecode(stream.pieces(), encoding, "replace")
        self._text, self._at, self._lines_before = "", 0, 0

    def members(self, opening: str, closing: str) -> Iterator[None]:
        """Pauses before each, for the caller to read it."""
        self.take(opening)
        if self.mark() != closing:
            yield
            while self.mark() == ",":
                self._at += 1
                yield
        self.take(closing)

    def value(self) -> object:
        self.mark()
        while True:
            try:
                value, end = _DECODER.raw_decode(self._text, self._at)
            except json.JSONDecodeError as error:
                if len(self._text) < _LONGEST_VALUE and self._read_more():
                    continue
                self._at = error.pos
                raise self.error(error.msg.removesuffix(" at")) from None
            except RecursionError:
                raise self.error("Nested too deeply") from None
            # A number that is cut off, even at "1e+", looks whole.
            if end + len("e+") < len(self._text) or not self._read_more():
                self._at = end
                return value

    def mark(self) -> str:
        """The next character that is not space; empty at the end."""
        while (space := _SPACE.match(self._text, self._at)) is not None:
            self._at = space.end()
            if self._at < len(self._text) or not self._read_more():
                break
        return self._text[self._at : self._at + 1]

    def take(self, mark: str) -> None:
        if self.mark() != mark:
            raise self.error(f"Expecting {mark!r}")
        self._at += 1

    def error(self, problem: str) -> ValueError:
        line = self._lines_before + self._text.count("\n", 0, self._at) + 1
        return ValueError(f"{problem} in line {line}")

    def _read_more(self) -> bool:
        if piece := next(self._pieces, ""):
            self._lines_before += self._text.count("\n", 0, self._at)
            self._text, self._at = self._text[self._at :] + piece, 0
        return bool(piece)
