"""Receive from a radio: replies, feeds and a table of aircraft."""

from __future__ import annotations

import argparse
import errno
import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing, contextmanager
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from degarble._decoding import Settings
from degarble.cli import devices, options, scope
from degarble.cli.messages import print_rows, warn
from degarble.cli.signals import stop_on_signal
from degarble.feeds import USUAL_PORTS
from degarble.output import _encode
from degarble.output.summary import total_rows
from degarble.output.writer import ReplyWriter
from dsp.errors import DegarbleError

if TYPE_CHECKING:
    from degarble.feeds.server import FeedServer
    from degarble.live.receivers import Receiver
    from surveillance.passive.picture import Picture

_LOOK_BACK_S = 0.08


def add_arguments(parser: argparse.ArgumentParser) -> None:
    devices.add_arguments(parser, "beast://HOST:PORT, avr://HOST:PORT, ")
    options.add_decoding(parser, _LOOK_BACK_S)
    options.add_site(parser)
    options.add_output(parser, "a table of aircraft")
    feeds = parser.add_argument_group("feeds")
    for feed, port in USUAL_PORTS.items():
        feeds.add_argument(
            f"--{feed}-port",
            type=options.port,
            metavar="N",
            help=f"0 picks a free one (default: {port})",
        )
    feeds.add_argument("--no-feeds", action="store_true", help="open only the ports that are named")
    feeds.add_argument(
        "--bind",
        default="127.0.0.1",
        metavar="ADDRESS",
        help="0.0.0.0 serves the feeds to other machines too (default: 127.0.0.1)",
    )
    feeds.add_argument(
        "--mode-ac", action="store_true", help="send Mode A/C to clients that have not asked"
    )
    feeds.add_argument("--json-dir", type=Path, metavar="FOLDER", help="write tar1090's files here")
    scope.add_arguments(parser, paced=None)


def run(chosen: argparse.Namespace) -> int:
    from degarble.feeds.tar1090 import Tar1090Files
    from degarble.live.receivers import INPUT_FEEDS, FeedReceiver, RadioReceiver
    from degarble.live.tracking import Tracking
    from degarble.scope.passive import PassiveView
    from surveillance.passive.cpr import Position
    from surveillance.passive.picture import Picture

    settings = Settings(chosen.effort, chosen.look_back, antenna=chosen.antenna)
    settings.check()
    profile = devices.chosen_profile(chosen)
    options.protect_recordings(chosen.path, [profile.radio.device, chosen.hw, chosen.antenna])
    site = Position(*chosen.site) if chosen.site else None
    if profile.site and not site:
        site = Position(profile.site.latitude_deg, profile.site.longitude_deg)
    picture = Picture(site)
    shows_table = sys.stdout.isatty() and (chosen.path or not chosen.output)
    writes_replies = chosen.path or not shows_table
    with ExitStack() as stack:
        writer = stack.enter_context(closing(ReplyWriter(chosen.output, chosen.path)))
        files = Tar1090Files(chosen.json_dir) if chosen.json_dir else None
        receiver: RadioReceiver | FeedReceiver
        if profile.radio.device.partition("://")[0].lower() in INPUT_FEEDS:
            receiver = FeedReceiver(profile.radio.device, warn, chosen.seconds)
            server = stack.enter_context(closing(_serve(chosen)))
        else:
            server = stack.enter_context(closing(_serve(chosen)))
            capture = stack.enter_context(devices.capturing(profile.radio, chosen))
            receiver = RadioReceiver(capture, settings, profile.antenna, warn)
        if session := stack.enter_context(scope.opened(chosen, receiver.name)):
            session.view = PassiveView(picture, site)
            if isinstance(receiver, RadioReceiver):
                receiver.decoder.watcher = session.see
                session.lost_samples = lambda: sum(list(capture.lost_samples.values()))
        stack.enter_context(stop_on_signal(receiver.stopping.set))
        show = stack.enter_context(_table_view(receiver, server)) if shows_table else lambda _: None
        tracking = stack.enter_context(Tracking(picture, server, files, show, session, warn))
        _relay(receiver, server, writer if writes_replies else None, tracking.put)

    rows = _receiver_rows(receiver)
    rows["aircraft"] = f"{len(picture.aircraft()):,}"
    if tracking.skipped_replies:
        rows["aircraft"] += (
            f" (the picture fell behind, and missed {tracking.skipped_replies:,} replies)"
        )
    if server.cut_off:
        rows["cut off"] = ", ".join(
            f"{count} ({reason})" for reason, count in server.cut_off.items()
        )
    print_rows(f"{receiver.name}: {receiver.t:.1f} s", rows)
    return 0


def _relay(
    receiver: Receiver, server: FeedServer, writer: ReplyWriter | None, track: Callable[..., None]
) -> None:
    has_begun = False
    for batch in receiver.batches():
        if len(batch):
            server.publish("beast", partial(_encode.beast_feed, batch))
            server.publish("avr", partial(_encode.avr_feed, batch))
        track(batch, receiver.t, receiver.start)
        if writer and not has_begun and (len(batch) or receiver.t > 0):
            has_begun = True
            writer.begin(receiver.start)
        if writer and has_begun:
            writer.write(batch)


def _serve(chosen: argparse.Namespace) -> FeedServer:
    from degarble.feeds.server import FeedServer

    server = FeedServer(chosen.bind, mode_ac=chosen.mode_ac)
    for feed, usual_port in USUAL_PORTS.items():
        named_port = getattr(chosen, f"{feed}_port")
        if chosen.no_feeds and named_port is None:
            continue
        port = usual_port if named_port is None else named_port
        try:
            server.listen(feed, port)
        except OSError as error:
            reason = (error.strerror or "").partition(" (while")[0]
            problem = f"cannot serve {feed} on {chosen.bind}:{port} ({reason})"
            if named_port is None and error.errno == errno.EADDRINUSE:
                warn(f"{problem}; going on without it, or choose another with --{feed}-port")
                continue
            server.close()
            raise DegarbleError(f"{problem}; change --bind or --{feed}-port") from error
    server.start()
    if server.ports:
        served = ", ".join(f"{feed} {chosen.bind}:{port}" for feed, port in server.ports.items())
        print(f"feeds: {served}", file=sys.stderr, flush=True)
    return server


def _receiver_rows(receiver: Receiver) -> dict[str, str]:
    from degarble.live.advice import gain_advice
    from degarble.live.receivers import FeedReceiver, RadioReceiver

    if isinstance(receiver, FeedReceiver):
        return {
            "replies": f"{receiver.replies:,} ({receiver.reader.refused:,} frames refused)",
            "outages": str(receiver.outages),
        }
    assert isinstance(receiver, RadioReceiver)
    totals = receiver.decoder.totals()
    rows = total_rows(totals) | devices.loss_rows(receiver.capture)
    if receiver.governor.lowerings:
        rows["effort"] = f"{receiver.effort} at the end (lowerings: {receiver.governor.lowerings})"
    if not receiver.capture.radio.keeps_time:
        rows["gain"] = gain_advice(totals, receiver.capture.radio.converter_bits)
    return rows


@contextmanager
def _table_view(receiver: Receiver, server: FeedServer) -> Iterator[Callable[[Picture], None]]:
    from rich.live import Live

    from degarble.live.receivers import RadioReceiver
    from degarble.output.tables import picture_view

    def show(picture: Picture) -> None:
        status = f"{receiver.name}  {picture.t:.0f} s  clients {server.client_count}"
        if isinstance(receiver, RadioReceiver):
            lost = receiver.capture.lost_samples.total()
            status += f"  effort {receiver.effort}  lost samples {lost:,}"
        view = picture_view(picture.aircraft(), picture.radars(), picture.t, status)
        live.update(view, refresh=True)

    with Live(auto_refresh=False) as live:
        yield show
