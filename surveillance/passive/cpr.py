"""Compact position reporting: the two interleaved grids of ADS-B positions."""

import math
from typing import NamedTuple

from dsp.cpr_grid import CPR_STEPS, longitude_zones

_NMI_PER_RADIAN = 60 * 180 / math.pi


class Position(NamedTuple):
    latitude_deg: float
    longitude_deg: float

    def distance_nmi(self, other: "Position") -> float:
        north, east = (math.radians(a - b) for a, b in zip(self, other, strict=True))
        narrowing = math.prod(math.cos(math.radians(each[0])) for each in (self, other))
        haversine = math.sin(north / 2) ** 2 + narrowing * math.sin(east / 2) ** 2
        return 2 * _NMI_PER_RADIAN * math.asin(min(math.sqrt(haversine), 1))


class Report(NamedTuple):
    t: float
    odd: bool
    on_surface: bool
    latitude_steps: int
    longitude_steps: int

    @property
    def span_deg(self) -> int:
        """The surface grids are four times finer, and so repeat in each quadrant."""
        return 90 if self.on_surface else 360


def decode_near(report: Report, reference: Position) -> Position | None:
    """Right if the reference is within 180 nmi, or 45 nmi on the surface."""

    def nearest(steps: int, zone_deg: float, reference_deg: float) -> float:
        return zone_deg * (round(reference_deg / zone_deg - steps / CPR_STEPS) + steps / CPR_STEPS)

    latitude = nearest(report.latitude_steps, report.span_deg / (60 - report.odd), reference[0])
    if abs(latitude) > 90:
        return None
    zone_deg = report.span_deg / max(longitude_zones(latitude) - report.odd, 1)
    return Position(latitude, _wrapped(nearest(report.longitude_steps, zone_deg, reference[1])))


def decode_pair(newer: Report, older: Report, hint: Position | None) -> Position | None:
    """The newer's position, from an even and an odd report.

    On the surface, `hint` picks the quadrant and may be thousands of miles off.
    """
    if newer.on_surface and hint is None:
        return None
    span = newer.span_deg
    centre = hint if hint and newer.on_surface else Position(0, 0)
    even, odd = (older, newer) if newer.odd else (newer, older)
    index = round((59 * even.latitude_steps - 60 * odd.latitude_steps) / CPR_STEPS)

    def unfolded(index: int, zones: int, steps: int, centre_deg: float) -> float:
        degrees = span / zones * (index % zones + steps / CPR_STEPS)
        return degrees + span * round((centre_deg - degrees) / span)

    latitudes = [unfolded(index, 60 - r.odd, r.latitude_steps, centre[0]) for r in (newer, older)]
    zones = longitude_zones(latitudes[0])
    if abs(latitudes[0]) > 90 or zones != longitude_zones(latitudes[1]):
        return None
    index = round((even.longitude_steps * (zones - 1) - odd.longitude_steps * zones) / CPR_STEPS)
    longitude = unfolded(index, max(zones - newer.odd, 1), newer.longitude_steps, centre[1])
    return Position(latitudes[0], _wrapped(longitude))


def _wrapped(longitude_deg: float) -> float:
    return (longitude_deg + 180) % 360 - 180
