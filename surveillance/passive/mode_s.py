"""Keeps one Mode S aircraft up to date from its frames."""

from typing import Any

import rs1090

from dsp.records import ModeSReply
from surveillance.passive.advisories import advisory_in
from surveillance.passive.cpr import Position, Report
from surveillance.passive.positions import PositionFilter, PositionLimits
from surveillance.passive.records import Aircraft

_ADVISORY_S = 20  # An advisory is repeated while it lasts, and for 18 s after.
_AIRBORNE_POSITION, _SURFACE_POSITION = "05", "06"
_FIELD_NAMES = {
    "callsign": "callsign",
    "squawk": "squawk",
    "altitude": "altitude_ft",
    "groundspeed": "speed_kt",
    "track": "track_deg",
    "vertical_rate": "climb_ft_per_min",
}


class ModeSTrack:
    def __init__(self, reply: ModeSReply, limits: PositionLimits) -> None:
        self.aircraft = Aircraft(t=reply.t, address=reply.address)
        self._positions = PositionFilter(limits)
        self._advisory_t = 0.0

    def update(self, reply: ModeSReply, hint: Position | None) -> frozenset[str]:
        """Returns the names of the aircraft's fields that this frame gave."""
        aircraft = self.aircraft
        aircraft.t = reply.t
        aircraft.mode_s_replies += 1
        aircraft.level_dbfs = reply.level_dbfs
        if advisory := advisory_in(bytes.fromhex(reply.hex)):
            aircraft.advisory, self._advisory_t = advisory, reply.t
        elif reply.t - self._advisory_t > _ADVISORY_S:
            aircraft.advisory = None

        decoded = _fields_of(reply)
        news = {
            name: decoded[key] for key, name in _FIELD_NAMES.items() if decoded.get(key) is not None
        }
        if decoded.get("bds") == _AIRBORNE_POSITION and decoded.get("source") != "barometric":
            news.pop("altitude_ft", None)
        # Comm-B does not say which register it holds, so a callsign there is only a guess.
        if aircraft.callsign is None and "bds20" in decoded and decoded["bds20"].get("callsign"):
            news["callsign"] = decoded["bds20"]["callsign"]
        if "#" in news.get("callsign", "") or news.get("callsign") == "":
            del news["callsign"]
        if decoded.get("bds") in (_AIRBORNE_POSITION, _SURFACE_POSITION) and "lat_cpr" in decoded:
            news |= self._position_news(reply.t, decoded, hint)
        for name, value in news.items():
            setattr(aircraft, name, round(value, 1) if name in ("speed_kt", "track_deg") else value)
        return frozenset(news)

    def _position_news(
        self, t: float, decoded: dict[str, Any], hint: Position | None
    ) -> dict[str, Any]:
        on_surface = decoded["bds"] == _SURFACE_POSITION
        news: dict[str, Any] = {"on_ground": on_surface}
        report = Report(
            t, decoded["parity"] == "odd", on_surface, decoded["lat_cpr"], decoded["lon_cpr"]
        )
        if position := self._positions.update(report, self.aircraft.speed_kt, hint):
            news["latitude_deg"] = round(position.latitude_deg, 6)
            news["longitude_deg"] = round(position.longitude_deg, 6)
            news["position_t"] = t
        return news


def _fields_of(reply: ModeSReply) -> dict[str, Any]:
    if reply.df in (11, 24):
        return {}
    decoded: Any = rs1090.decode(reply.hex)
    return decoded or {}
