"""Decodes a whole recording on a worker, and brings back all that there is to write and say."""

import time
from contextlib import closing
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

from degarble._decoding import Decoding, Settings
from degarble.output.summary import summary_of
from degarble.output.writer import ReplyWriter
from dsp.errors import DegarbleError
from sdr.recordings.opening import open_recording
from sdr.source import Facts


class Decoded(NamedTuple):
    output: bytes | None
    """None if the recording could not be opened."""
    warnings: list[str]
    summary: tuple[str, dict[str, str]] | None
    error: str | None


def decoded(settings: Settings, given: Facts, output_format: str, task: tuple[str, str]) -> Decoded:
    """The task is a full path, and the label for its replies."""
    warnings: list[str] = []
    summary = problem = None
    with TemporaryDirectory() as folder:
        path, started = Path(folder, "replies"), time.perf_counter()
        try:
            with (
                closing(ReplyWriter(output_format, path)) as writer,
                open_recording(task[0], given, warnings.append) as source,
            ):
                decoding = Decoding(source, settings, warnings.append)
                writer.begin(decoding.facts.start, task[1])
                for batch in decoding.batches():
                    writer.write(batch)
                summary = summary_of(decoding, time.perf_counter() - started)
        except DegarbleError as error:
            problem = str(error)
        return Decoded(path.read_bytes() if path.exists() else None, warnings, summary, problem)
