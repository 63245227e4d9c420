"""Turns one aircraft's position reports into positions that never jump."""

from dataclasses import dataclass

from surveillance.passive.cpr import Position, Report, decode_near, decode_pair


@dataclass(frozen=True)
class PositionLimits:
    pair_s: float = 10
    """The most time between the even and odd report of a pair."""
    reference_s: float = 60
    """How long a position may serve to decode the next."""
    fastest_kt: float = 1200
    """For an aircraft that has not given its speed."""
    fastest_on_surface_kt: float = 200
    speed_margin: float = 1.5
    slack_nmi: float = 0.15
    """Positions are up to half a second old when sent."""
    refusals: int = 6
    """After so many in a row, it is the position held that is taken to be wrong."""


class PositionFilter:
    """A position is shown once two pairs with no report in common agree, so that no single bad
    report can place an aircraft. After that, each must be within its reach of the last."""

    def __init__(self, limits: PositionLimits) -> None:
        self._limits = limits
        self._reports: dict[bool, Report] = {}
        self._held: tuple[float, Position] | None = None
        self._confirmed = False
        self._refusals = 0

    def update(
        self, report: Report, speed_kt: float | None, hint: Position | None
    ) -> Position | None:
        limits = self._limits
        if self._held and (
            report.t - self._held[0] > limits.reference_s or self._refusals >= limits.refusals
        ):
            self._held, self._confirmed, self._refusals = None, False, 0
        other = self._reports.get(not report.odd)
        self._reports[report.odd] = report
        if self._held and self._confirmed:
            position = decode_near(report, self._held[1])
        elif other and other.on_surface == report.on_surface and report.t - other.t < limits.pair_s:
            position = decode_pair(report, other, hint)
            self._reports.clear()
        else:
            return None
        if position is None:
            return None
        if self._is_in_reach(report, position, speed_kt):
            self._held, self._confirmed, self._refusals = (report.t, position), True, 0
            return position
        if self._confirmed:
            self._refusals += 1
        else:
            self._held = (report.t, position)
        return None

    def _is_in_reach(self, report: Report, position: Position, speed_kt: float | None) -> bool:
        if self._held is None:
            return False
        limits = self._limits
        if speed_kt is not None:
            reach_kt = limits.speed_margin * speed_kt + 50
        else:
            reach_kt = limits.fastest_on_surface_kt if report.on_surface else limits.fastest_kt
        hours = (report.t - self._held[0]) / 3600
        return position.distance_nmi(self._held[1]) <= reach_kt * hours + limits.slack_nmi
