"""Write a scenario as IQ, with the truth beside it."""

from __future__ import annotations

import argparse
import os
import sys
from pathlib import Path
from typing import TYPE_CHECKING

from degarble.cli import options
from degarble.cli.messages import INTERRUPTED, warn
from degarble.output.writer import cannot_write
from dsp.errors import DegarbleError
from dsp.samples import SAMPLE_BYTES, check_rate
from sdr.recordings import sigmf
from sdr.recordings.names import RAW_EXTENSIONS

if TYPE_CHECKING:
    from sdr.synth.scenario import Scenario


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "scenario", metavar="SCENARIO", help="a name such as quiet-sky, or a TOML file"
    )
    parser.add_argument(
        "-o",
        dest="path",
        type=Path,
        required=True,
        metavar="PATH",
        help="ends in .cu8, .cs8, .cs16, .cf32 or .sigmf-data",
    )
    parser.add_argument(
        "--format",
        choices=list(SAMPLE_BYTES),
        type=str.lower,
        help="of the samples, if -o does not say",
    )
    add_scenario_overrides(parser)
    parser.add_argument(
        "--uplink", action="store_true", help="write 1030 MHz, as one of its aircraft hears it"
    )
    parser.add_argument("--force", action="store_true", help="overwrite a file that is not synth's")


def add_scenario_overrides(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--rate",
        type=options.hertz,
        metavar="HZ",
        help="sample rate, such as 2.4M (default: the scenario's)",
    )
    parser.add_argument(
        "--seconds",
        type=options.seconds,
        metavar="N",
        help="how long to run (default: the scenario's)",
    )
    options.add_seed(parser, "the scenario's")


def chosen_scenario(name: str, chosen: argparse.Namespace) -> Scenario:
    import msgspec

    from sdr.synth.scenario import SCENARIOS

    given = {"rate_hz": chosen.rate, "seconds": chosen.seconds, "seed": chosen.seed}
    overrides = {key: value for key, value in given.items() if value is not None}
    scenario = msgspec.structs.replace(SCENARIOS.load(name), **overrides)
    check_rate(scenario.rate_hz)
    return scenario


def run(chosen: argparse.Namespace) -> int:
    from degarble.cli.synth_files import check_is_ours, write_scenario

    scenario = chosen_scenario(chosen.scenario, chosen)
    data, is_sigmf, sample_format = _plan_files(chosen.path, chosen.format)
    truth = data.with_suffix(".truth.jsonl")
    if data.exists() and not data.is_file():
        truth = Path(os.devnull)
    elif not chosen.force:
        check_is_ours(data, truth)
    if sample_format in ("cu8", "cs8") and scenario.sample_format != "cu8":
        warn("8 bits cannot hold this scenario's weak replies; use cs16")
    try:
        written = write_scenario(
            scenario, data, truth, sample_format, is_sigmf=is_sigmf, is_uplink=chosen.uplink
        )
    except OSError as error:
        raise cannot_write(error.filename or str(data), error) from error
    channels = f"{written.channels} channels of " * (written.channels > 1)
    interrogations = f", with {written.annotations:,} interrogations" * bool(written.annotations)
    print(
        f"{data}: {written.seconds:g} s of {channels}{sample_format} at "
        f"{scenario.rate_hz / 1e6:g} MS/s{interrogations}\n"
        f"{truth}: {written.records:,} {'interrogations' if chosen.uplink else 'replies'}",
        file=sys.stderr,
    )
    return INTERRUPTED if written.is_cut_short else 0


def _plan_files(path: Path, given_format: str | None) -> tuple[Path, bool, str]:
    """The data file, whether it is SigMF, and the sample format."""
    extension = path.suffix.lower()
    if str(path) == "-":
        raise DegarbleError("synth writes the truth beside the samples, so give -o a file's name")
    if extension in (sigmf.DATA, sigmf.META):
        return path.with_suffix(sigmf.DATA), True, given_format or "cs16"
    by_name = RAW_EXTENSIONS.get(extension)
    if by_name and given_format not in (None, by_name):
        raise DegarbleError(
            f"{path} is named as {by_name} but --format is {given_format}; drop one"
        )
    sample_format = by_name or given_format
    if not sample_format or not path.stem or extension in (".wav", ".npy", ".gz", sigmf.ARCHIVE):
        raise DegarbleError(
            f"cannot tell how to write {path}; "
            "end its name in .cu8, .cs8, .cs16, .cf32 or .sigmf-data"
        )
    return path, False, sample_format
