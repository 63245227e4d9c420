"""Altitudes in reports and tracks: their kinds, comparison and update (ATC-65 A.3 to A.5)."""

from enum import IntEnum
from functools import cache
from typing import NamedTuple

from dsp.gillham import HIGHEST_FT, LOWEST_FT, altitude_to_code
from surveillance.codes import UNKNOWN, Code, feet_of
from surveillance.ground.parameters import REPORT_SCAN_S, Parameters

_DAB_BITS = 0o7707
_LEVELS_PER_DAB_STEP = 5
_FURTHEST_INFERRED_LEVELS = 3


class Kind(IntEnum):
    """Figure A-6."""

    NONE = 0
    GARBLED_BRACKETS = 1
    BRACKETS = 2
    GARBLED = 3
    CLEAR = 4


_BRACKETS = (Kind.GARBLED_BRACKETS, Kind.BRACKETS)


class Altitude(NamedTuple):
    kind: Kind
    code: Code = UNKNOWN
    feet: int | None = None


NO_ALTITUDE = Altitude(Kind.NONE)


def altitude_of(code: Code) -> Altitude:
    if not code.bits & ~code.doubtful and code.doubtful != UNKNOWN.doubtful:
        return Altitude(Kind.GARBLED_BRACKETS if code.doubtful else Kind.BRACKETS, code)
    feet = None if code.doubtful else feet_of(code.bits)
    return Altitude(Kind.GARBLED if feet is None else Kind.CLEAR, code, feet)


@cache
def altitude_at(feet: int) -> Altitude:
    if not LOWEST_FT <= feet <= HIGHEST_FT:
        return Altitude(Kind.CLEAR, UNKNOWN, feet)
    return Altitude(Kind.CLEAR, Code(int(altitude_to_code(feet), 8)), feet)


def levels_apart(old: Altitude, new: Altitude, age_s: float, parameters: Parameters) -> float:
    """Δh of figure A-8, in hundreds of feet for each 4 s between the two."""
    most, scans = parameters.most_levels, max(age_s, parameters.scan_s) / REPORT_SCAN_S
    if old.feet is not None and new.feet is not None:
        levels = abs(old.feet - new.feet) / 100 / scans
        # A.4 would have them agree outright, though one bit may stand for 30,000 ft.
        could_be_error = levels > most and old.code.clashes(new.code) <= parameters.altitude_errors
        return most if could_be_error else levels
    if Kind.NONE in (old.kind, new.kind):
        return 0 if old.kind == new.kind else parameters.no_altitude_share * most
    if old.kind in _BRACKETS and new.kind in _BRACKETS:
        return 0
    if Kind.BRACKETS in (old.kind, new.kind):
        return parameters.no_level_share * most
    steps = 1 + max(old.code.clashes(new.code, _DAB_BITS) - parameters.altitude_errors, 0)
    levels = _LEVELS_PER_DAB_STEP * steps / max(scans, 1)
    if Kind.GARBLED_BRACKETS in (old.kind, new.kind):
        return min(levels, parameters.no_level_share * most)
    return levels


class TrackAltitude:
    __slots__ = ("altitude", "is_stale", "known_ft", "misses", "t")

    def __init__(self, altitude: Altitude, t: float) -> None:
        self.altitude, self.t, self.misses = altitude, t, 0
        self.is_stale = False
        """The "had been" kinds of figure A-7."""
        self.known_ft = altitude.feet
        """The last that was certain, for ground range."""

    def levels_from(self, new: Altitude, t: float, parameters: Parameters) -> float:
        levels = levels_apart(self.altitude, new, t - self.t, parameters)
        # The allowance grows with age, so two clear levels need no waiver, which would let a track
        # in the cone of silence go on with an aircraft far below.
        is_waived = self.is_stale and None in (self.altitude.feet, new.feet)
        return min(levels, parameters.most_levels) if is_waived else levels

    def update(self, new: Altitude, t: float, parameters: Parameters) -> None:
        """Figure A-9."""
        old = self.altitude.kind
        agrees = self.levels_from(new, t, parameters) <= parameters.most_levels / 2
        is_as_good = (
            new.kind == old == Kind.NONE
            or (new.kind == Kind.BRACKETS and old in _BRACKETS)
            or (new.kind == Kind.CLEAR and old >= Kind.GARBLED)
        )
        if (agrees and is_as_good) or (self.is_stale and self.misses <= 1):
            self.altitude, self.t, self.misses, self.is_stale = new, t, 0, False
            self.known_ft = self.known_ft if new.feet is None else new.feet
        elif new.kind == Kind.GARBLED_BRACKETS and old in _BRACKETS and not self.is_stale:
            self.altitude, self.t = altitude_of(self.altitude.code.merged(new.code)), t
            self.misses = 0
        else:
            self.miss(parameters)

    def miss(self, parameters: Parameters) -> None:
        self.misses = max(self.misses - 1, 0) if self.is_stale else self.misses + 1
        self.is_stale |= self.misses >= parameters.altitude_misses

    def inferred_ft(self, garbled: Altitude) -> int | None:
        """The level nearest the track's that has all of a garbled report's sure bits."""
        if self.altitude.feet is None or self.is_stale or garbled.kind == Kind.NONE:
            return None
        reach = range(-_FURTHEST_INFERRED_LEVELS, _FURTHEST_INFERRED_LEVELS + 1)
        near = (altitude_at(round(self.altitude.feet, -2) + 100 * levels) for levels in reach)
        fitting = [each for each in near if each.code.agrees(garbled.code)]
        track_ft = self.altitude.feet
        return min(
            fitting,
            key=lambda each: (
                abs((each.feet or 0) - track_ft) / 100
                + 2 * (each.code.bits ^ garbled.code.bits).bit_count()
            ),
            default=NO_ALTITUDE,
        ).feet
