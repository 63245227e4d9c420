"""The BaseStation text format, one line for each Mode S frame that it has a message type for."""

from collections.abc import Iterable, Iterator
from datetime import UTC, datetime, timedelta

from dsp.records import ModeSReply, Reply
from surveillance.passive.picture import Picture
from surveillance.passive.records import Aircraft

_TYPES_BY_FORMAT = {0: 7, 4: 5, 5: 6, 11: 8, 16: 7, 20: 5, 21: 6}
_EMERGENCY_SQUAWKS = ("7500", "7600", "7700")


def sbs_lines(picture: Picture, replies: Iterable[Reply], start: datetime) -> Iterator[bytes]:
    """Gives the replies to the picture, and yields their lines."""
    for reply in replies:
        if (update := picture.hear(reply)) and isinstance(reply, ModeSReply):
            yield _line(reply, *update, start)


def _line(reply: ModeSReply, aircraft: Aircraft, news: frozenset[str], start: datetime) -> bytes:
    """`news` names the aircraft's fields that this frame gave. Only those are sent."""
    kind = _TYPES_BY_FORMAT.get(reply.df) or _squitter_type(aircraft, news)
    if kind is None:
        return b""

    def cell(name: str, style: str = "") -> str:
        return format(getattr(aircraft, name), style) if name in news else ""

    def flag(value: bool, *, known: bool) -> str:
        return ("-1" if value else "0") if known else ""

    status = int(reply.hex[:2], 16) & 7
    has_status = reply.df in (4, 5, 20, 21)
    time = f"{start.astimezone(UTC) + timedelta(seconds=reply.t):%Y/%m/%d,%H:%M:%S.%f}"[:-3]
    cells = (
        f"MSG,{kind},1,1,{reply.address},1,{time},{time}",
        cell("callsign"),
        cell("altitude_ft"),
        cell("speed_kt", ".0f"),
        cell("track_deg", ".0f"),
        cell("latitude_deg", ".5f"),
        cell("longitude_deg", ".5f"),
        cell("climb_ft_per_min"),
        cell("squawk"),
        flag(status in (2, 3, 4), known=has_status),
        flag(aircraft.squawk in _EMERGENCY_SQUAWKS, known="squawk" in news),
        flag(status in (4, 5), known=has_status),
        flag(aircraft.on_ground, known="on_ground" in news),
    )
    return ",".join(cells).encode() + b"\r\n"


def _squitter_type(aircraft: Aircraft, news: frozenset[str]) -> int | None:
    if "callsign" in news:
        return 1
    if "on_ground" in news:
        return 2 if aircraft.on_ground else 3
    if news & {"speed_kt", "climb_ft_per_min"}:
        return 4
    return 6 if "squawk" in news else None


class SbsEncoder:
    """For replies with no picture of their own. Positions need one."""

    def __init__(self, start: datetime) -> None:
        self._start = start
        self._picture = Picture()

    def __call__(self, replies: Iterable[Reply]) -> bytes:
        frames = (reply for reply in replies if isinstance(reply, ModeSReply))
        return b"".join(sbs_lines(self._picture, frames, self._start))
