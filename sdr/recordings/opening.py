"""Opens any kind of recording as a source of samples."""

import os
import stat
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import IO, Any

from dsp.errors import DegarbleError
from dsp.samples import SAMPLE_BYTES
from sdr.recordings import npy, sigmf, wav
from sdr.recordings.names import RAW_EXTENSIONS, extension_of, facts_from_name, is_recording_name
from sdr.recordings.sigmf_metadata import read_metadata
from sdr.recordings.stream import ByteStream, cannot_open, torn_sample_message
from sdr.source import PLAUSIBLE_YEARS, Block, Facts, Source, Warn

STANDARD_INPUT = "-"
_PEEK_BYTES = 1024
_GZIP_MAGIC = b"\x1f\x8b\x08"
_OTHER_COMPRESSION = {b"\xfd7zXZ": "xz", b"\x28\xb5\x2f\xfd": "zstd", b"PK\x03\x04": "zip"}


@contextmanager
def open_recording(name: str, given: Facts, warn: Warn) -> Iterator[Source]:
    """What is `given` overrides the file's metadata, and that overrides its name."""
    with ExitStack() as files:
        source = _open(name, given, warn, files)
        if source.format_is_certain:
            says = f"{source.name} says how"
            if given.sample_format not in (None, source.facts.sample_format):
                warn(f"{says} its samples are stored, so the format given is ignored")
            if given.channels not in (None, source.facts.channels or 1):
                warn(f"{says} many channels it has, so the number given is ignored")
            given = given._replace(sample_format=None, channels=None)
        named = facts_from_name(Path(name).name)
        facts = given.or_else(source.facts).or_else(named)
        if facts.start and facts.start.year not in PLAUSIBLE_YEARS:
            warn(f"{source.name} claims to be from the year {facts.start.year}; ignoring its time")
            facts = facts._replace(start=None)
        source = source._replace(facts=facts)
        yield source if (given.channels or 1) == 1 else _in_whole_instants(source, warn)


def _in_whole_instants(source: Source, warn: Warn) -> Source:
    """Raw samples of several channels."""
    if source.facts.sample_format is None:
        raise DegarbleError(f"{source.name} does not give its sample format; give --format")
    size = SAMPLE_BYTES[source.facts.sample_format] * (source.facts.channels or 1)

    def blocks() -> Iterator[Block]:
        rest = b""
        for block in source.blocks:
            data = rest + block.data
            whole = len(data) - len(data) % size
            rest = data[whole:]
            yield Block(data[:whole])
        if rest:
            warn(torn_sample_message(source.name, len(rest)))

    return source._replace(blocks=blocks())


@contextmanager
def open_bytes(name: str, warn: Warn) -> Iterator[ByteStream]:
    """Any file or standard input, unzipped if need be."""
    if name == STANDARD_INPUT:
        yield _unzipped(_standard_input(), "standard input", warn)
        return
    with ExitStack() as files:
        yield _unzipped(_file(Path(name), files), name, warn)


def peek_at(name: str) -> bytes:
    """The first bytes, left to be read again; none if it is for `open_recording` to judge."""
    if name == STANDARD_INPUT:
        return bytes(_standard_input().peek()[:_PEEK_BYTES])
    if is_recording_name(name) or not os.path.isfile(name):  # noqa: PTH113
        return b""
    with open_bytes(name, lambda _: None) as stream:
        return stream.peek(_PEEK_BYTES)


def _standard_input() -> Any:
    if sys.stdin is None or sys.stdin.isatty():
        raise DegarbleError("standard input is not a pipe or a file; pipe something into it")
    return sys.stdin.buffer


def _file(path: Path, files: ExitStack) -> IO[bytes]:
    try:
        return files.enter_context(path.open("rb"))
    except OSError as error:
        raise cannot_open(str(path), error) from error


def _open(name: str, given: Facts, warn: Warn, files: ExitStack) -> Source:
    if name == STANDARD_INPUT:
        return _by_content(files.enter_context(open_bytes(name, warn)), given)

    path, metadata = Path(name), None
    if pair := sigmf.pair_of(path):
        meta, path = pair
        if sigmf.exists(meta):
            metadata = read_metadata(lambda: open_bytes(str(meta), warn))
            path = meta.parent / Path(metadata.dataset).name if metadata.dataset else path
        elif not (given.sample_format and given.rate_hz):
            raise DegarbleError(
                f"there is no file {meta}; put it beside the data, or give --format and --rate"
            )
    file = _file(path, files)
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
