"""Turn a recording, a log of replies or a radar's plots into tracks."""

from __future__ import annotations

import argparse
import re
import sys
from collections.abc import Iterable, Iterator
from contextlib import closing
from datetime import UTC, datetime
from itertools import chain
from typing import TYPE_CHECKING

from degarble._decoding import Decoding, Settings
from degarble._probing import is_text
from degarble.cli import options, reports, scope
from degarble.cli.messages import ProgressBar, print_rows, warn
from degarble.output.writer import Destination
from dsp.decoder import DEFAULT_LOOK_BACK_S
from dsp.errors import DegarbleError
from sdr.recordings.opening import open_bytes, open_recording, peek_at

if TYPE_CHECKING:
    from degarble.feeds.logs import LogReader
    from degarble.scope.cockpit import CockpitView
    from degarble.scope.session import Session
    from dsp.interrogations import Sweep
    from dsp.records import Reply
    from sdr.recordings.stream import ByteStream
    from surveillance.passive.picture import Picture

_PICTURE_OUTPUTS = ("jsonl", "sbs", "text")


def _address(text: str) -> str:
    if not re.fullmatch(r"(0x)?[0-9a-f]{6}", text.strip().lower()):
        raise argparse.ArgumentTypeError(f"{text!r} is not six hexadecimal digits such as 4D2023")
    return text.strip()[-6:].upper()


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "file",
        metavar="FILE",
        help="IQ; Beast, AVR or JSON Lines replies; or ASTERIX plots; - for standard input",
    )
    options.add_facts(parser)
    options.add_decoding(parser, DEFAULT_LOOK_BACK_S)
    options.add_site(parser)
    options.add_output(parser, "text", tuple(dict.fromkeys(reports.OUTPUTS + _PICTURE_OUTPUTS)))
    parser.add_argument(
        "--ignore-ids",
        action="store_true",
        help="track plots without their Mode S addresses and the radar's own track numbers",
    )
    parser.add_argument(
        "--own",
        type=_address,
        metavar="ADDRESS",
        help="replay ADS-B as seen from this aircraft, with advisories by the 1983 draft logic",
    )
    reports.add_arguments(parser)


def run(chosen: argparse.Namespace) -> int:
    settings = Settings(chosen.effort, chosen.look_back, antenna=chosen.antenna)
    settings.check()
    options.protect_recordings(chosen.path, [chosen.file, chosen.antenna, chosen.site_file])
    head = peek_at(chosen.file)
    with scope.opened(chosen, chosen.file) as session:
        _track(head, settings, chosen, session)
    return 0


def _track(
    head: bytes, settings: Settings, chosen: argparse.Namespace, session: Session | None
) -> None:
    from degarble.asterix.files import is_asterix
    from degarble.feeds.logs import LogReader, log_format_of
    from sdr.recordings.annotations import sweeps_of
    from sdr.recordings.replay import turn_deg_per_s

    if not chosen.format and is_asterix(chosen.file, head):
        if chosen.own:
            raise DegarbleError("--own needs ADS-B replies, and plots have none; leave it out")
        _track_plots(chosen, session)
    elif log_format := log_format_of(head):
        with open_bytes(chosen.file, warn) as stream:
            reader = LogReader(log_format, stream.name)
            batches = _logged(stream, reader)
            first = next(batches)
            _listen(chain([first], batches), None, chosen.start or reader.start, chosen, session)
    elif is_text(head):
        raise DegarbleError(
            f"{chosen.file} is text with no replies; give IQ, or a Beast, AVR or JSON Lines log"
        )
    else:
        with open_recording(chosen.file, options.facts_given(chosen), warn) as source:
            sweeps, decoding = sweeps_of(source), Decoding(source, settings, warn)
            if session:
                session.watch(decoding)
            if not chosen.own and (deg_per_s := turn_deg_per_s(sweeps)):
                _track_sweeps(decoding, sweeps, deg_per_s, chosen, session)
            else:
                _listen(decoding.batches(), decoding, decoding.facts.start, chosen, session)


def _track_plots(chosen: argparse.Namespace, session: Session | None) -> None:
    from degarble.asterix.blocks import PLOTS
    from degarble.asterix.files import records_in
    from degarble.ground.plots import tracked_plots
    from surveillance.ground.site import Site

    site = reports.chosen_site(chosen) or Site()
    with open_bytes(chosen.file, warn) as stream:
        records, early = records_in(stream, warn), []
        for record in records:
            early.append(record)
            if record[0] == PLOTS:
                break
        else:
            raise DegarbleError(
                f"{stream.name} holds no ASTERIX plots of category 048; "
                "check what it was recorded from"
            )
        events = tracked_plots(chain(early, records), site, with_ids=not chosen.ignore_ids)
        midnight = chosen.start and chosen.start.astimezone(UTC).replace(
            hour=0, minute=0, second=0, microsecond=0
        )
        rows = reports.write(events, chosen, midnight, ProgressBar(stream.name, None), session)
    print_rows(f"{stream.name}: ASTERIX plots", rows)


def _track_sweeps(
    decoding: Decoding,
    sweeps: list[Sweep],
    deg_per_s: float,
    chosen: argparse.Namespace,
    session: Session | None,
) -> None:
    from degarble.ground.recording import tracked_recording
    from surveillance.ground.site import Site

    source, has_monopulse = decoding.source, decoding.facts.antenna is not None
    if not has_monopulse:
        warn(f"{source.name} is read without monopulse, so azimuths are rough and fruit gets in")
    batches = session.overheard(decoding.batches()) if session else decoding.batches()
    site = reports.chosen_site(chosen) or Site()
    events = tracked_recording(batches, sweeps, deg_per_s, site, has_monopulse=has_monopulse)
    bar = ProgressBar(source.name, source.share_read)
    rows = reports.write(events, chosen, decoding.facts.start, bar, session)
    scans = (sweeps[-1].interrogation.t - sweeps[0].interrogation.t) * deg_per_s / 360
    if scans < 3:
        warn(f"a track takes three scans to confirm, and {source.name} has {scans:.1f}")
    print_rows(f"{source.name}: {scans:.1f} scans of {360 / deg_per_s:.3g} s", rows)


def _listen(
    batches: Iterable[Iterable[Reply]],
    decoding: Decoding | None,
    start: datetime | None,
    chosen: argparse.Namespace,
    session: Session | None,
) -> None:
    """The passive picture, for replies to interrogations that are not known."""
    from degarble.output.intruders import OUTPUTS
    from degarble.output.tracks import TrackWriter
    from degarble.scope.cockpit import CockpitView
    from degarble.scope.passive import PassiveView
    from surveillance.passive.cpr import Position
    from surveillance.passive.picture import Picture

    radar_only = {
        "--ignore-ids": chosen.ignore_ids,
        "--site-file": chosen.site_file,
        "--udp": chosen.udp,
        f"--output {chosen.output}": chosen.output
        not in (None, *_PICTURE_OUTPUTS, *(OUTPUTS if chosen.own else ())),
    }
    if flag := next((flag for flag, is_given in radar_only.items() if is_given), None):
        raise DegarbleError(
            f"{flag} is for plots, or a recording with a rotating radar's interrogations, and "
            f"{chosen.file} is neither; leave it out"
        )
    site = Position(*chosen.site) if chosen.site else None
    picture, cockpit = Picture(site), CockpitView() if session and chosen.own else None
    bar = ProgressBar(chosen.file, decoding.source.share_read if decoding else None)
    if session:
        session.view = PassiveView(picture, site, cockpit)
        batches = session.played(batches, decoding)
    if chosen.own:
        _replay(batches, picture, cockpit, chosen, bar)
        return
    with closing(Destination(chosen.output, chosen.path, _PICTURE_OUTPUTS)) as destination:
        writer = TrackWriter(destination, picture, start or datetime.now(UTC))
        with bar:
            for batch in batches:
                writer.hear(batch)
                bar.update()
        writer.finish()
    mode_s = sum(each.address is not None for each in writer.aircraft_seen())
    if destination.output_format != "text" or not sys.stdout.isatty():
        print_rows(
            f"{chosen.file}: replies up to {picture.t:.1f} s",
            {
                "Mode S": f"{mode_s} aircraft",
                "Mode A/C": f"{len(writer.aircraft_seen()) - mode_s} more aircraft",
                "radars": str(len(picture.radars())),
            },
        )


def _replay(
    batches: Iterable[Iterable[Reply]],
    picture: Picture,
    cockpit: CockpitView | None,
    chosen: argparse.Namespace,
    bar: ProgressBar,
) -> None:
    from degarble.airborne.replay import replayed
    from degarble.output.intruders import OUTPUTS, IntruderWriter

    wanted = chosen.output or (chosen.path.suffix[1:].lower() if chosen.path else None)
    if wanted in ("sbs", "ast", "pcap"):
        raise DegarbleError(f"--own cannot write {wanted}; use {', '.join(OUTPUTS)}")
    with closing(Destination(chosen.output, chosen.path, OUTPUTS)) as destination, bar:
        writer = IntruderWriter(destination)
        for scan in replayed(batches, picture, chosen.own):
            writer.write(*scan)
            if cockpit:
                cockpit.hear(*scan)
            bar.update()
    print_rows(f"{chosen.file}: from {chosen.own}, up to {picture.t:.1f} s", writer.rows())


def _logged(stream: ByteStream, reader: LogReader) -> Iterator[list[Reply]]:
    count = 0
    for data in chain(stream.pieces(), [None]):
        if replies := reader.flush() if data is None else reader.feed(data):
            count += len(replies)
            yield replies
    if not count:
        raise DegarbleError(
            f"{stream.name} holds no valid replies; check that it is a log of Mode S or A/C"
        )
    if left_out := reader.refused + reader.clock.strays:
        warn(
            f"left out {left_out:,} entries of {stream.name} that are damaged or "
            "from no known address"
        )
    if reader.clock.untimed > count / 2:
        warn(f"{stream.name} has no timestamps, so times are guessed and Mode A/C cannot be paired")
