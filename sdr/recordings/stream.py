"""Bytes from a file, a pipe or an archive, and their conversion to samples."""

import io
from collections.abc import Iterator
from typing import IO, Any, NamedTuple

from dsp.errors import DegarbleError
from sdr.source import Block, Warn

BLOCK_BYTES = 2**18  # Larger blocks leave the cache, and are mapped afresh for each read.
_LONGEST_HEADER_BYTES = 2**20
_NATIVE_FORMATS = {"u1": "cu8", "i1": "cs8", "<i2": "cs16", "<f4": "cf32"}


class ByteStream:
    """Read only forwards, so that a pipe does as well as a file."""

    def __init__(self, file: IO[bytes] | io.BufferedIOBase, name: str, warn: Warn) -> None:
        self.name = name
        self.warn = warn
        self._read_some = getattr(file, "read1", file.read)
        self._peeked = b""
        self._ended = False

    def read_some(self, most: int) -> bytes:
        """Whatever has arrived; empty only at the end."""
        if self._peeked:
            data, self._peeked = self._peeked[:most], self._peeked[most:]
            return data
        try:
            return b"" if self._ended else self._read_some(most)
        except Exception as error:  # Each kind of compression, and tar, has errors of its own.
            self._ended = True
            self.warn(f"{self.name} is cut short or damaged ({error}); using what came before")
            return b""

    def read(self, count: int) -> bytes:
        """Fewer only at the end."""
        parts = []
        while count > 0 and (data := self.read_some(min(count, BLOCK_BYTES))):
            parts.append(data)
            count -= len(data)
        return b"".join(parts)

    def peek(self, count: int) -> bytes:
        data = self.read(count)
        self._peeked = data + self._peeked
        return data

    def skip(self, count: int) -> None:
        for _ in self.pieces(count):
            pass

    def pieces(self, count: int | None = None) -> Iterator[bytes]:
        """The next `count` bytes, or all the rest."""
        while count is None or count > 0:
            data = self.read_some(BLOCK_BYTES if count is None else min(count, BLOCK_BYTES))
            if not data:
                return
            count = None if count is None else count - len(data)
            yield data


class ShortReads:
    """A file for a library that reads as much as a length field says, however wrong that is."""

    def __init__(self, file: IO[bytes] | ByteStream) -> None:
        self._file = file

    def read(self, count: int) -> bytes:
        if not 0 <= count <= _LONGEST_HEADER_BYTES:
            raise ValueError(f"a length of {count} bytes")
        return self._file.read(count)

    def __getattr__(self, name: str) -> Any:
        return getattr(self._file, name)


class Encoding(NamedTuple):
    """How a file with a header stores its samples."""

    component: str
    """The NumPy type of I or Q, such as "<i2". "<i3" is 24-bit."""
    channels: int = 1

    @property
    def sample_bytes(self) -> int:
        return 2 * self.channels * int(self.component[-1])

    @property
    def sample_format(self) -> str:
        """What `blocks` yields."""
        return _NATIVE_FORMATS.get(self.component, "cf32")

    def blocks(self, pieces: Iterator[bytes], stream: ByteStream) -> Iterator[Block]:
        """Each holds whole instants."""
        rest = b""
        for piece in pieces:
            data, rest = self.whole_samples(rest + piece)
            if data:
                yield Block(data)
        if rest:
            stream.warn(torn_sample_message(stream.name, len(rest)))

    def whole_samples(self, data: bytes) -> tuple[bytes, bytes]:
        """The samples in `sample_format`, and the bytes of any part of one at the end."""
        whole = len(data) - len(data) % self.sample_bytes
        return self._converted(data[:whole]), data[whole:]

    def _converted(self, data: bytes) -> bytes:
        if self.component in _NATIVE_FORMATS:
            return data
        import numpy as np

        if self.component == "<i3":
            words = np.zeros((len(data) // 3, 4), np.uint8)
            words[:, 1:] = np.frombuffer(data, np.uint8).reshape(-1, 3)
            values = words.view("<i4")
        else:
            values = np.frombuffer(data, self.component)
        full_scale = 1 if values.dtype.kind == "f" else 2.0 ** (8 * values.dtype.itemsize - 1)
        with np.errstate(over="ignore", invalid="ignore"):
            return bytes((values / full_scale - (values.dtype.kind == "u")).astype("<f4"))


def torn_sample_message(name: str, spare_bytes: int) -> str:
    plural = "s" if spare_bytes > 1 else ""
    return f"{name} ends in a torn sample; ignoring the last {spare_bytes} byte{plural}"


def cannot_open(name: str, error: OSError) -> DegarbleError:
    if isinstance(error, FileNotFoundError):
        return DegarbleError(f"there is no file {name}; check the name and the folder")
    if isinstance(error, IsADirectoryError):
        return DegarbleError(f"{name} is a folder; name a file inside it")
    return DegarbleError(
        f"cannot read {name}: {error.strerror}; check the path and its permissions"
    )
