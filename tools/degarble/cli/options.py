"""Flags and values that more than one command takes."""

import argparse
import re
from datetime import UTC, datetime
from pathlib import Path

from degarble.output.writer import OUTPUT_FORMATS
from dsp.efforts import EFFORTS

_MULTIPLIERS = {"": 1, "k": 1e3, "m": 1e6, "g": 1e9}


def hertz(text: str) -> float:
    found = re.fullmatch(r"(\d*\.?\d+(?:e\+?\d+)?) ?([kmg]?)(?:hz|sps|s/s)?", text.strip().lower())
    if not found:
        raise argparse.ArgumentTypeError(f"{text!r} is not a number such as 2.4M, 2400k or 2400000")
    value = float(found[1]) * _MULTIPLIERS[found[2]]
    if not found[2] and 2 <= value < 2000:
        raise argparse.ArgumentTypeError(
            f"{text} has no unit; for {text} million, write {found[1]}M"
        )
    return round(value, 3)


def utc_time(text: str) -> datetime:
    try:
        time = datetime.fromisoformat(text)
    except ValueError:
        raise argparse.ArgumentTypeError(
            f"{text!r} is not a time such as 2026-08-21T01:30:06Z"
        ) from None
    return time.replace(tzinfo=time.tzinfo or UTC)


def add_effort(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--effort",
        choices=list(EFFORTS),
        default="normal",
        help="how hard to look for weak and overlapping replies (default: normal)",
    )


def add_output(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--output",
        choices=OUTPUT_FORMATS,
        type=str.lower,
        help="default: by the extension of -o, else text on a terminal and jsonl elsewhere",
    )
    parser.add_argument(
        "-o",
        dest="path",
        type=lambda text: None if text == "-" else Path(text),
        metavar="PATH",
        help="write replies here, not to standard output",
    )
