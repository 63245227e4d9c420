"""Sends batches of replies to standard output or a file, in the chosen format."""

import json
import os
import sys
from collections.abc import Callable
from datetime import UTC, datetime, timedelta
from pathlib import Path
from typing import IO

from degarble.output import _encode
from dsp._batch import ReplyBatch
from dsp.errors import DegarbleError

OUTPUT_FORMATS = ("jsonl", "avr", "beast", "csv", "text")
_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)


class ReplyWriter:
    """A file is opened only by `begin`, so a bad input never costs an earlier output."""

    def __init__(self, output_format: str | None, path: Path | None) -> None:
        self.on_terminal = path is None and sys.stdout.isatty()
        by_name = path.suffix.lower().removeprefix(".") if path else ""
        default = by_name if by_name in OUTPUT_FORMATS else "text" if self.on_terminal else "jsonl"
        self.output_format = output_format or default
        if self.output_format == "beast" and self.on_terminal:
            raise DegarbleError("Beast output is binary; send it to a pipe, or to a file with -o")
        self._path = path
        self._file: IO[bytes] | None = None
        self._encode: Callable[[ReplyBatch], bytes] = _encode.avr

    def begin(self, start: datetime | None, name: str = "") -> None:
        """Before each recording. A `name` goes into each record, to tell several apart."""
        is_first = self._file is None
        if is_first:
            self._file = self._opened()
        start_ns = None
        if start and 1970 <= start.year < 2200:
            start_ns = 1000 * ((start - _EPOCH) // timedelta(microseconds=1))
        if self.output_format == "jsonl":
            quoted = json.dumps(name).encode() if name else b""
            self._encode = lambda batch: _encode.jsonl(batch, start_ns, quoted)
        elif self.output_format == "csv":
            quoted = b'"%s"' % os.fsencode(name.replace('"', '""')) if name else b""
            self._encode = lambda batch: _encode.csv(batch, start_ns, quoted)
            self._send(_encode.CSV_HEADER * is_first)
        elif self.output_format == "text":
            self._begin_text(None if start_ns is None else start, name)
        else:
            self._encode = _encode.avr if self.output_format == "avr" else _encode.beast

    def _begin_text(self, start: datetime | None, name: str) -> None:
        from degarble.output import terminal

        colour = self.on_terminal and not os.environ.get("NO_COLOR")
        self._encode = lambda batch: "".join(
            terminal.line(reply, start, colour=colour) for reply in batch
        ).encode()
        self._send(os.fsencode(f"{name}\n" * bool(name) + terminal.heading(start)))

    def write(self, batch: ReplyBatch) -> None:
        if len(batch):
            self._send(self._encode(batch))

    def close(self) -> None:
        if self._path and self._file:
            self._file.close()

    def _opened(self) -> IO[bytes]:
        try:
            return self._path.open("wb", buffering=0) if self._path else sys.stdout.buffer
        except OSError as error:
            raise cannot_write(str(self._path), error) from error

    def _send(self, data: bytes) -> None:
        assert self._file is not None
        try:
            while data:
                data = data[self._file.write(data) :]
            self._file.flush()
        except BrokenPipeError:
            raise
        except OSError as error:
            raise cannot_write(str(self._path or "standard output"), error) from error


class OutputError(DegarbleError):
    """Nothing more can be written, so there is no use in going on to other inputs."""


def cannot_write(name: str, error: OSError) -> OutputError:
    return OutputError(
        f"cannot write {name}: {error.strerror}; check the folder and its free space"
    )
