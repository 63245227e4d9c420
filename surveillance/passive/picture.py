"""Every aircraft and radar that is being heard."""

import math
from dataclasses import dataclass, field

from dsp.gillham import altitude_to_code, code_to_altitude
from dsp.records import ModeSReply, Reply
from surveillance.codes import Code
from surveillance.passive.cpr import Position
from surveillance.passive.mode_ac import ModeACLimits, ModeACListener
from surveillance.passive.mode_s import ModeSTrack
from surveillance.passive.positions import PositionLimits
from surveillance.passive.records import Aircraft, Radar


@dataclass(frozen=True)
class PictureLimits:
    silence_s: float = 60
    """An aircraft that is not heard for so long is dropped."""
    altitude_match_ft: float = 150
    climb_ft_per_s: float = 50
    """For comparing altitudes that were heard at different times."""
    positions: PositionLimits = field(default_factory=PositionLimits)
    mode_ac: ModeACLimits = field(default_factory=ModeACLimits)


class Picture:
    """Give it replies in time order. A rough `site` is enough to place surface traffic."""

    def __init__(self, site: Position | None = None, limits: PictureLimits | None = None) -> None:
        self._limits = limits or PictureLimits()
        self._site = self._last_position = site
        self._tracks: dict[str, ModeSTrack] = {}
        self._mode_ac = ModeACListener(self._limits.mode_ac)
        self._mode_ac_only: list[Aircraft] = []
        self._swept_t = -math.inf
        self.t = 0.0

    def hear(self, reply: Reply) -> tuple[Aircraft, frozenset[str]] | None:
        """For a Mode S frame: its aircraft, and the names of the fields that the frame gave."""
        self.advance(reply.t)
        if not isinstance(reply, ModeSReply):
            self._mode_ac.hear(reply)
            return None
        if reply.address not in self._tracks:
            self._tracks[reply.address] = ModeSTrack(reply, self._limits.positions)
        track = self._tracks[reply.address]
        news = track.update(reply, self._site or self._last_position)
        if "position_t" in news:
            aircraft = track.aircraft
            self._last_position = Position(aircraft.latitude_deg or 0, aircraft.longitude_deg or 0)
        return track.aircraft, news

    def advance(self, t: float, *, is_end: bool = False) -> None:
        """Lets time pass with no reply."""
        self.t = t = max(t, self.t)
        if t - self._swept_t < 0.5 and not is_end:
            return
        self._swept_t = t
        self._tracks = {
            address: track
            for address, track in self._tracks.items()
            if t - track.aircraft.t < self._limits.silence_s
        }
        if self._mode_ac.advance(t, is_end=is_end):
            self._mode_ac_only = [
                each
                for each in self._mode_ac.aircraft(t)
                if not (self._tie(each) or self._is_a_mixture(each))
            ]

    def aircraft(self) -> list[Aircraft]:
        return [
            *(self._tracks[each].aircraft for each in sorted(self._tracks)),
            *self._mode_ac_only,
        ]

    def radars(self) -> list[Radar]:
        return self._mode_ac.radars(self.t)

    def _tie(self, heard: Aircraft) -> bool:
        """Gives a Mode A/C aircraft's replies to the Mode S aircraft that it is, if any."""
        known = [track.aircraft for track in self._tracks.values()]
        same_level = [each for each in known if self._is_at(each, heard.altitude_ft, heard.t)]
        owners = [each for each in same_level if each.squawk == heard.squawk]
        if heard.ambiguous and not owners:
            owners = [each for each in known if self._is_swapped(each, heard)]
        if len(owners) == 1:
            owners[0].mode_ac_replies = heard.mode_ac_replies
        elif not owners and (
            unknown := [each.address for each in same_level if each.squawk is None]
        ):
            heard.ambiguous = f"may be {' or '.join(map(str, unknown))}, whose squawk is not known"
        return bool(owners)

    def _is_a_mixture(self, heard: Aircraft) -> bool:
        """Aircraft that share a beam can have their codes paired across, or garbled together."""
        code, as_altitude_ft = int(heard.squawk or "0", 8), code_to_altitude(heard.squawk or "0000")
        known = [track.aircraft for track in self._tracks.values()]
        squawks = [(each, int(each.squawk, 8)) for each in known if each.squawk]
        if Code(code).is_discrete and any(code == squawk for _, squawk in squawks):
            return True
        level = [
            squawk for each, squawk in squawks if self._is_at(each, heard.altitude_ft, heard.t)
        ]
        is_garbled = any(
            Code(squawk).is_discrete
            and (code & squawk == squawk or (code ^ squawk).bit_count() < 2)
            for squawk in level
        )
        is_an_altitude = any(self._is_at(each, as_altitude_ft, heard.t) for each in known)
        return is_garbled or (bool(level) and is_an_altitude)

    def _is_at(self, aircraft: Aircraft, altitude_ft: int | None, t: float) -> bool:
        if aircraft.altitude_ft is None or altitude_ft is None:
            return False
        climb = aircraft.climb_ft_per_min
        ft_per_s = self._limits.climb_ft_per_s if climb is None else 10 + abs(climb) / 40
        reach_ft = self._limits.altitude_match_ft + ft_per_s * abs(aircraft.t - t)
        return abs(aircraft.altitude_ft - altitude_ft) <= reach_ft

    def _is_swapped(self, aircraft: Aircraft, heard: Aircraft) -> bool:
        if heard.squawk is None or heard.altitude_ft is None:
            return False
        return aircraft.squawk == altitude_to_code(heard.altitude_ft) and self._is_at(
            aircraft, code_to_altitude(heard.squawk), heard.t
        )
