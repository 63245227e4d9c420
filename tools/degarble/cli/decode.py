"""Decode recordings, or standard input, to replies."""

import argparse
import signal
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from degarble._decoding import Decoding, Settings
from degarble.cli import options
from degarble.cli.messages import BAD_INPUT, ProgressBar, print_summary, report_error, warn
from degarble.output.writer import OutputError, ReplyWriter
from dsp.decoder import DEFAULT_LOOK_BACK_S
from dsp.errors import DegarbleError
from dsp.samples import SAMPLE_BYTES
from sdr.recordings import sigmf
from sdr.recordings.names import is_recording_name
from sdr.recordings.opening import open_recording
from sdr.source import Facts


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "files", nargs="+", metavar="FILE", help="raw IQ, SigMF, WAV or .npy; - for standard input"
    )
    known = parser.add_argument_group("what the file may not say (these override it)")
    known.add_argument("--rate", type=options.hertz, help="sample rate, such as 2.4M")
    known.add_argument(
        "--format", choices=list(SAMPLE_BYTES), type=str.lower, help="of raw samples"
    )
    known.add_argument(
        "--frequency", type=options.hertz, help="what the radio was tuned to (default: 1090M)"
    )
    known.add_argument(
        "--start", type=options.utc_time, help="time of the first sample: 2026-08-21T01:30:06Z"
    )
    options.add_effort(parser)
    parser.add_argument(
        "--look-back",
        type=float,
        default=DEFAULT_LOOK_BACK_S,
        metavar="SECONDS",
        help="how long a frame may wait for its address, which delays output (default: 1)",
    )
    parser.add_argument(
        "--jobs", type=int, default=1, metavar="N", help="cores to use; the replies are the same"
    )
    options.add_output(parser)


def run(chosen: argparse.Namespace) -> int:
    settings = Settings(chosen.effort, chosen.look_back, chosen.jobs)
    settings.check()
    given = Facts(chosen.format, chosen.rate, chosen.frequency, chosen.start)
    # A shell pattern names both files of a SigMF pair.
    names = list(
        {sigmf.pair_of(Path(name)) or n: name for n, name in enumerate(chosen.files)}.values()
    )
    if chosen.path:
        _protect_recordings(chosen.path, names)
    status = 0
    with closing(ReplyWriter(chosen.output, chosen.path)) as writer:
        for name in names:
            try:
                with open_recording(name, given, warn) as source:
                    decoding = Decoding(source, settings, warn)
                    writer.begin(decoding.facts.start, name if len(names) > 1 else "")
                    _decode(decoding, writer)
            except OutputError:
                raise
            except DegarbleError as error:
                report_error(error)
                status = BAD_INPUT
    return status


def _protect_recordings(output: Path, names: list[str]) -> None:
    if output.is_file() and (
        is_recording_name(output.name)
        or any(Path(name).exists() and output.samefile(name) for name in names)
    ):
        raise DegarbleError(f"-o would overwrite the recording {output}; choose another name")


def _decode(decoding: Decoding, writer: ReplyWriter) -> None:
    started = time.perf_counter()
    # Replies that scroll by on the terminal show the progress themselves.
    share_read = None if writer.on_terminal else decoding.source.share_read
    with ProgressBar(decoding.source.name, share_read) as bar, _stop_on_signal(decoding) as caught:
        for batch in decoding.batches():
            writer.write(batch)
            bar.update()
    print_summary(decoding, time.perf_counter() - started)
    if caught:
        raise KeyboardInterrupt


@contextmanager
def _stop_on_signal(decoding: Decoding) -> Iterator[list[int]]:
    """Ctrl-C or SIGTERM ends the run with the replies that were being held written out."""
    caught: list[int] = []

    def stop(number: int, _: object) -> None:
        caught.append(number)
        decoding.stop()

    before = {number: signal.signal(number, stop) for number in (signal.SIGINT, signal.SIGTERM)}
    try:
        yield caught
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)
