"""Draw a recording or one of its replies, or cut that reply's samples out."""

from __future__ import annotations

import argparse
import time
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING

from degarble._decoding import Decoding, Settings
from degarble.cli import options
from degarble.cli.messages import ProgressBar, print_rows, warn
from degarble.output.summary import summary_of
from degarble.output.writer import cannot_write
from dsp.decoder import DEFAULT_LOOK_BACK_S
from dsp.errors import DegarbleError
from sdr.recordings import sigmf
from sdr.recordings.opening import open_recording
from sdr.recordings.recorder import pair_for, refuse_to_overwrite, replace_whole

if TYPE_CHECKING:
    from degarble._shelf import Entry, Shelf

_PICTURES = (".png", ".svg")
_SAMPLES = (sigmf.DATA, sigmf.META)
_NEIGHBOURS_S = 300e-6


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "file", metavar="FILE", help="raw IQ, SigMF, WAV or .npy; - for standard input"
    )
    which = parser.add_mutually_exclusive_group()
    which.add_argument(
        "--reply", type=options.whole(1), metavar="N", help="the Nth that decode gives, from 1"
    )
    which.add_argument(
        "--at",
        type=options.instant,
        metavar="SECONDS",
        help="the reply that starts nearest to then",
    )
    parser.add_argument(
        "-o",
        dest="path",
        type=Path,
        metavar="PATH",
        help="ends in .png or .svg, or in .sigmf-data for a reply's samples "
        "(default: NAME.overview.png or NAME.reply-N.png)",
    )
    parser.add_argument("--force", action="store_true", help="overwrite SigMF files that exist")
    options.add_decoding(parser, DEFAULT_LOOK_BACK_S)
    options.add_facts(parser)


def run(chosen: argparse.Namespace) -> int:
    from degarble._shelf import Shelf

    settings = Settings(chosen.effort, chosen.look_back, antenna=chosen.antenna)
    settings.check()
    is_of_reply = chosen.reply is not None or chosen.at is not None
    if chosen.path:
        _check_path(chosen, is_of_reply)
    with open_recording(chosen.file, options.facts_given(chosen), warn) as source:
        decoding, shelf = Decoding(source, settings, warn), Shelf()
        (_one_reply if is_of_reply else _overview)(decoding, shelf, chosen)
    return 0


def _check_path(chosen: argparse.Namespace, is_of_reply: bool) -> None:
    path, extension = chosen.path, chosen.path.suffix.lower()
    if extension not in _PICTURES + _SAMPLES:
        raise DegarbleError(f"cannot tell how to write {path}; end it in .png, .svg or .sigmf-data")
    options.check_folder_of(path)
    if extension in _PICTURES:
        options.protect_recordings(path, [chosen.file])
    elif not is_of_reply:
        raise DegarbleError("SigMF is written for one reply; choose it with --reply or --at")
    elif pair_for(path)[1].resolve() == pair_for(Path(chosen.file))[1].resolve():
        raise DegarbleError(f"-o would overwrite {path}, which is input; choose another name")
    elif not chosen.force:
        refuse_to_overwrite(*pair_for(path))


def _entries(decoding: Decoding, shelf: Shelf) -> Iterator[Entry]:
    with ProgressBar(decoding.source.name, decoding.source.share_read) as bar:
        for batch in decoding.batches():
            for reply in batch:
                yield from shelf.hear([reply])
            shelf.release(decoding.decoder.released_s - _NEIGHBOURS_S)
            bar.update()


def _overview(decoding: Decoding, shelf: Shelf, chosen: argparse.Namespace) -> None:
    from degarble.pictures.overview import overview_picture
    from degarble.pictures.survey import Survey

    survey, decoder, started = Survey(), decoding.decoder, time.perf_counter()
    decoder.watcher, example = survey.see, None
    for entry in _entries(decoding, shelf):
        survey.hear([entry])
        if entry.overlaps and (example is None or entry.overlaps > example.overlaps):
            example = entry
    if not decoder.decoded_s:
        raise DegarbleError(f"{decoding.source.name} holds no samples; record it again")
    title, rows = summary_of(decoding, time.perf_counter() - started)
    del rows["speed"]
    facts = "; ".join(f"{name} {rows[name]}" for name in ("Mode S", "Mode A/C", "clipping"))
    path = chosen.path or _default_path(chosen.file, "overview")
    heading, file_format = f"{title}\n{facts}", path.suffix[1:].lower()
    _save(path, overview_picture(survey, decoder.layout, heading, decoder.decoded_s, file_format))
    if example:
        rows["overlaps"] = f"to see some pulled apart, add --reply {example.number}"
    print_rows(title, rows | {"picture": str(path)})


def _one_reply(decoding: Decoding, shelf: Shelf, chosen: argparse.Namespace) -> None:
    from degarble._excerpt import write_excerpt
    from degarble.output.terminal import name_of
    from degarble.pictures.reply import relation_of, reply_picture
    from degarble.pictures.style import LIGHT

    entry = _found(decoding, shelf, chosen)
    path = chosen.path or _default_path(chosen.file, f"reply-{entry.number}")
    parts, rows = shelf.dissection_of(entry), {}
    if parts:
        rows["cancelled"] = "; ".join(map(relation_of, parts.others)) or "nothing overlapped it"
    if path.suffix.lower() in _PICTURES:
        _save(path, reply_picture(entry.reply, parts, LIGHT, path.suffix[1:].lower()))
        rows["picture"] = str(path)
    elif entry.decoded is None:
        raise DegarbleError("that reply's samples were not kept; give a shorter --look-back")
    else:
        try:
            seconds = write_excerpt(
                path, decoding.source, entry.decoded, entry.reply, shelf.near(entry)
            )
        except OSError as error:
            raise cannot_write(error.filename or str(path), error) from error
        rows["samples"] = f"{pair_for(path)[1]}, {1e6 * seconds:.0f} µs"
    print_rows(f"Reply {entry.number}: {name_of(entry.reply)}, at {entry.reply.t:.6f} s", rows)


def _found(decoding: Decoding, shelf: Shelf, chosen: argparse.Namespace) -> Entry:
    """Decodes from the start, so that the same addresses are known as in `decode`."""
    decoding.decoder.watcher = shelf.see
    best: Entry | None = None
    for entry in _entries(decoding, shelf):
        if chosen.at is None:
            best = entry if entry.number == chosen.reply else best
        elif best is None or abs(entry.reply.t - chosen.at) < abs(best.reply.t - chosen.at):
            best = entry
        if best and entry.reply.t > max(best.reply.t, chosen.at or 0) + _NEIGHBOURS_S:
            return best
    name, end_s = decoding.source.name, decoding.decoder.decoded_s
    if not shelf.count:
        raise DegarbleError(f"{name} has no replies; leave out --reply or --at to see why")
    if best is None:
        raise DegarbleError(f"{name} has {shelf.count:,} replies; give --reply 1 to {shelf.count}")
    if (chosen.at or 0) > end_s:
        raise DegarbleError(f"{name} ends at {end_s:.6g} s; give an earlier --at")
    return best


def _default_path(name: str, part: str) -> Path:
    stem = "input" if name == "-" else Path(name.removesuffix(".gz")).stem
    return Path(f"{stem}.{part}.png")


def _save(path: Path, picture: bytes) -> None:
    try:
        replace_whole(path, picture)
    except OSError as error:
        raise cannot_write(str(path), error) from error
