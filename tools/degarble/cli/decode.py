"""Decode recordings, or standard input, to replies."""

import argparse
import time
from contextlib import closing
from pathlib import Path

from degarble._decoding import Decoding, Settings
from degarble.cli import options
from degarble.cli.messages import BAD_INPUT, ProgressBar, print_summary, report_error, warn
from degarble.cli.signals import stop_on_signal
from degarble.output.writer import OutputError, ReplyWriter
from dsp.decoder import DEFAULT_LOOK_BACK_S
from dsp.errors import DegarbleError
from sdr.recordings import sigmf
from sdr.recordings.opening import open_recording


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "files", nargs="+", metavar="FILE", help="raw IQ, SigMF, WAV or .npy; - for standard input"
    )
    options.add_facts(parser)
    options.add_decoding(parser, DEFAULT_LOOK_BACK_S)
    parser.add_argument(
        "--jobs", type=int, default=1, metavar="N", help="cores to use; the replies are the same"
    )
    options.add_output(parser)


def run(chosen: argparse.Namespace) -> int:
    settings = Settings(chosen.effort, chosen.look_back, chosen.jobs)
    settings.check()
    given = options.facts_given(chosen)
    # A shell pattern names both files of a SigMF pair.
    names = list(
        {sigmf.pair_of(Path(name)) or n: name for n, name in enumerate(chosen.files)}.values()
    )
    options.protect_recordings(chosen.path, names)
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


def _decode(decoding: Decoding, writer: ReplyWriter) -> None:
    started = time.perf_counter()
    # Replies that scroll by on the terminal show the progress themselves.
    share_read = None if writer.on_terminal else decoding.source.share_read
    with (
        ProgressBar(decoding.source.name, share_read) as bar,
        stop_on_signal(decoding.stop) as caught,
    ):
        for batch in decoding.batches():
            writer.write(batch)
            bar.update()
    print_summary(decoding, time.perf_counter() - started)
    if caught:
        raise KeyboardInterrupt
