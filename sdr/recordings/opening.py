"""Opens any kind of recording as a source of samples."""

import os
import stat
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import IO, Any

from dsp.errors import DegarbleError
from sdr.recordings import npy, sigmf, wav
from sdr.recordings.names import RAW_EXTENSIONS, extension_of, facts_from_name
from sdr.recordings.stream import ByteStream, cannot_open
from sdr.source import Block, Facts, Source, Warn

STANDARD_INPUT = "-"
_GZIP_MAGIC = b"\x1f\x8b\x08"
_OTHER_COMPRESSION = {b"\xfd7zXZ": "xz", b"\x28\xb5\x2f\xfd": "zstd", b"PK\x03\x04": "zip"}


@contextmanager
def open_recording(name: str, given: Facts, warn: Warn) -> Iterator[Source]:
    """What is `given` overrides the file's metadata, and that overrides its name."""
    with ExitStack() as files:
        source = _open(name, given, warn, files)
        if source.format_is_certain and given.sample_format not in (
            None,
            source.facts.sample_format,
        ):
            warn(f"{source.name} says how its samples are stored, so the format given is ignored")
        if source.format_is_certain:
            given = given._replace(sample_format=None)
        named = facts_from_name(Path(name).name)
        yield source._replace(facts=given.or_else(source.facts).or_else(named))


def _open(name: str, given: Facts, warn: Warn, files: ExitStack) -> Source:
    if name == STANDARD_INPUT:
        if sys.stdin is None or sys.stdin.isatty():
            raise DegarbleError("standard input is not a pipe or a file; pipe samples into it")
        return _by_content(_unzipped(sys.stdin.buffer, "standard input", warn), given)

    path, metadata = Path(name), None
    if pair := sigmf.pair_of(path):
        meta, path = pair
        if meta.exists() or not (given.sample_format and given.rate_hz):
            metadata = sigmf.load_metadata(meta)
            path = meta.parent / Path(metadata.dataset).name if metadata.dataset else path
    try:
        file = files.enter_context(path.open("rb"))
    except OSError as error:
        raise cannot_open(str(path), error) from error

    if extension_of(name.lower().removesuffix(".xz")) == sigmf.ARCHIVE:
        source = sigmf.open_archive(file, name, warn, files)
    elif metadata:
        source = sigmf.read_sigmf(metadata, _unzipped(file, str(path), warn))
    else:
        source = _by_content(_unzipped(file, name, warn), given)
    status = os.fstat(file.fileno())
    if stat.S_ISREG(status.st_mode) and status.st_size:
        return source._replace(share_read=lambda: min(file.tell() / status.st_size, 1))
    return source


def _unzipped(file: IO[bytes], name: str, warn: Warn) -> ByteStream:
    stream = ByteStream(file, name, warn)
    head = stream.peek(8)
    if not head:
        raise DegarbleError(f"{name} is empty; record it again")
    if Path(name).suffix.lower() in RAW_EXTENSIONS:
        return stream  # Samples may begin with any bytes at all.
    for magic, program in _OTHER_COMPRESSION.items():
        if head.startswith(magic):
            raise DegarbleError(
                f"{name} is compressed with {program}; unpack it first, or use gzip"
            )
    if not head.startswith(_GZIP_MAGIC):
        return stream
    import gzip

    packed: Any = stream
    return ByteStream(gzip.GzipFile(fileobj=packed), name, warn)


def _by_content(stream: ByteStream, given: Facts) -> Source:
    head = stream.peek(12)
    if head[:4] in wav.MAGICS and head[8:] == b"WAVE":
        return wav.read_wav(stream)
    if head.startswith(npy.MAGIC):
        return npy.read_npy(stream)
    extension = extension_of(stream.name)
    if extension in (".wav", ".npy") and not given.sample_format:
        raise DegarbleError(
            f"{stream.name} has no {extension} header; give --format to read it as raw samples"
        )
    return Source(stream.name, Facts(), map(Block, stream.pieces()))
