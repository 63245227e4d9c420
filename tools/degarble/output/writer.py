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
from sdr.source import PLAUSIBLE_YEARS

OUTPUT_FORMATS = ("jsonl", "avr", "beast", "sbs", "csv", "text")
_BINARY = {"beast": "Beast", "ast": "ASTERIX", "pcap": "pcap"}
_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)

Encoder = Callable[[ReplyBatch], bytes]


class OutputError(DegarbleError):
    """Nothing more can be written, so there is no use in going on to other inputs."""


def cannot_write(name: str, error: OSError) -> OutputError:
    return OutputError(
        f"cannot write {name}: {error.strerror}; check the folder and its free space"
    )


class Destination:
    """A file is opened only by the first `send`, so a bad input never costs an earlier output."""

    def __init__(
        self,
        output_format: str | None,
        path: Path | None,
        formats: tuple[str, ...] = OUTPUT_FORMATS,
    ) -> None:
        if path is None and sys.stdout is None:
            raise OutputError("standard output is closed; name a file with -o")
        self.on_terminal = path is None and sys.stdout.isatty()
        by_name = path.suffix.lower().removeprefix(".") if path else ""
        by_name = {"asterix": "ast", "pcapng": "pcap"}.get(by_name, by_name)
        if not output_format and by_name in {*OUTPUT_FORMATS, *_BINARY} - {*formats}:
            raise DegarbleError(
                f"these records cannot be written as {by_name}; "
                f"end the name in one of .{', .'.join(formats)}, or give --output"
            )
        default = by_name if by_name in formats else "text" if self.on_terminal else "jsonl"
        self.output_format = output_format or default
        if self.output_format in _BINARY and self.on_terminal:
            raise DegarbleError(
                f"{_BINARY[self.output_format]} output is binary; "
                "send it to a pipe, or to a file with -o"
            )
        self._path = path
        self._file: IO[bytes] | None = None

    def send(self, data: bytes) -> None:
        try:
            if self._file is None:
                self._file = self._path.open("wb", buffering=0) if self._path else sys.stdout.buffer
            while data:
                data = data[self._file.write(data) :]
            self._file.flush()
        except BrokenPipeError:
            raise
        except OSError as error:
            raise cannot_write(str(self._path or "standard output"), error) from error

    def close(self) -> None:
        if self._path and self._file:
            self._file.close()


class ReplyWriter(Destination):
    _encoder: Encoder | None = None

    def begin(self, start: datetime | None, name: str = "") -> None:
        """Before each recording. A `name` goes into each record, to tell several apart."""
        if start and start.year not in PLAUSIBLE_YEARS:
            start = None
        start_ns = 1000 * ((start - _EPOCH) // timedelta(microseconds=1)) if start else None
        heading = b""
        if self.output_format == "jsonl":
            quoted = json.dumps(name).encode() if name else b""
            self._encoder = lambda batch: _encode.jsonl(batch, start_ns, quoted)
        elif self.output_format == "csv":
            quoted = b'"%s"' % os.fsencode(name.replace('"', '""')) if name else b""
            heading = _encode.CSV_HEADER * (self._encoder is None)
            self._encoder = lambda batch: _encode.csv(batch, start_ns, quoted)
        elif self.output_format == "text":
            from degarble.output import terminal

            colour = self.on_terminal and not os.environ.get("NO_COLOR")
            heading = os.fsencode(f"{name}\n" * bool(name) + terminal.heading(start))
            self._encoder = lambda batch: "".join(
                terminal.line(reply, start, colour=colour) for reply in batch
            ).encode()
        elif self.output_format == "sbs":
            from degarble.feeds.sbs import SbsEncoder

            self._encoder = SbsEncoder(start or datetime.now(UTC))
        else:
            self._encoder = _encode.avr if self.output_format == "avr" else _encode.beast
        self.send(heading)

    def write(self, batch: ReplyBatch) -> None:
        assert self._encoder is not None
        if len(batch):
            self.send(self._encoder(batch))
