"""The proximity, traffic and resolution tests (CR-172445 tables 6, 7, 9, 10 and 12)."""

from enum import IntEnum
from typing import NamedTuple

from surveillance.cas.thresholds import CasParameters, Level, detection_ft


class Threat(IntEnum):
    NONE = 0
    PROXIMITY = 1
    TRAFFIC = 2
    RESOLUTION = 3


class Encounter(NamedTuple):
    """Rates are per second. With no altitude, the intruder's two are None and 0."""

    range_nmi: float
    range_rate: float
    own_ft: float
    own_rate: float
    intruder_ft: float | None
    intruder_rate: float
    radio_ft: float | None = None
    """Its own height over the ground, if that is known."""

    @property
    def above_ft(self) -> float:
        """Of its own aircraft over the intruder, Δz."""
        return 0 if self.intruder_ft is None else self.own_ft - self.intruder_ft

    @property
    def rising(self) -> float:
        return self.own_rate - self.intruder_rate

    def is_diverging(self, parameters: CasParameters) -> bool:
        return self.range_rate > parameters.least_closing_nmi_per_s

    def tau_s(self, guard_nmi: float, parameters: CasParameters) -> float:
        return (self.range_nmi - guard_nmi) / max(
            -self.range_rate, parameters.least_closing_nmi_per_s
        )

    def critical_s(self, level: Level, parameters: CasParameters) -> tuple[float, float]:
        """τ1 and τ2, between which it is closest (table 13, and note 2 of table 23)."""
        tau_s, modified_s = (
            (0, 0) if self.is_diverging(parameters) else self._taus_s(level, parameters)
        )
        return tau_s, max(modified_s, parameters.least_modified_tau_s)

    def _taus_s(self, level: Level, parameters: CasParameters) -> list[float]:
        return [
            min(max(self.tau_s(guard_nmi, parameters), 0), level.longest_tau_s)
            for guard_nmi in (0, parameters.tail_nmi)
        ]

    def miss_ft(self, level: Level, parameters: CasParameters) -> float:
        """Table 10, less the 100 ft that it adds on one side alone."""
        if self.is_diverging(parameters):
            return self.above_ft
        first, second = (
            self.above_ft + tau_s * self.rising for tau_s in self._taus_s(level, parameters)
        )
        return 0 if first * second <= 0 else min(first, second, key=abs)


def threat_of(
    encounter: Encounter,
    level: Level,
    parameters: CasParameters,
    *,
    is_pop_up: bool,
    was_threat: bool,
) -> Threat:
    range_nmi, apart_ft = encounter.range_nmi, abs(encounter.above_ft)
    is_close = range_nmi <= parameters.proximity_nmi and apart_ft <= parameters.proximity_ft
    if encounter.intruder_ft is None and encounter.own_ft > parameters.no_altitude_below_ft:
        return Threat.NONE
    can_resolve = (
        level.tau_s and encounter.intruder_ft is not None and range_nmi <= parameters.farthest_nmi
    )
    if is_pop_up:  # Its rates cannot be trusted yet.
        is_near = apart_ft < 2 * detection_ft(encounter.own_ft)
        is_resolution = is_near and range_nmi < 2 * level.guard_nmi
        is_traffic = is_near and range_nmi < 2 * level.traffic_guard_nmi
    else:
        is_resolution = _needs_resolution(encounter, level, parameters, was_threat)
        is_traffic = _is_traffic(encounter, level, parameters)
    if can_resolve and is_resolution:
        return Threat.RESOLUTION
    return Threat.TRAFFIC if is_traffic else Threat.PROXIMITY if is_close else Threat.NONE


def _passes_in_range(
    encounter: Encounter,
    guard_nmi: float,
    tau_s: float,
    diverging_nmi2_per_s: float,
    parameters: CasParameters,
) -> bool:
    if encounter.is_diverging(parameters):
        is_slow = encounter.range_nmi * encounter.range_rate < diverging_nmi2_per_s
        return is_slow and encounter.range_nmi < guard_nmi
    return encounter.tau_s(guard_nmi, parameters) <= tau_s


def _coaltitude_s(encounter: Encounter, parameters: CasParameters) -> float:
    closing = -encounter.rising if encounter.above_ft > 0 else encounter.rising
    return (
        abs(encounter.above_ft) / closing
        if closing > parameters.least_closing_ft_per_s
        else float("inf")
    )


def _is_traffic(encounter: Encounter, level: Level, parameters: CasParameters) -> bool:
    in_range = encounter.range_nmi <= level.traffic_nmi or _passes_in_range(
        encounter,
        level.traffic_guard_nmi,
        level.traffic_tau_s,
        level.traffic_diverging_nmi2_per_s,
        parameters,
    )
    is_level = abs(encounter.above_ft) <= parameters.proximity_ft
    return in_range and (is_level or _coaltitude_s(encounter, parameters) < level.traffic_tau_s)


def _needs_resolution(
    encounter: Encounter, level: Level, parameters: CasParameters, was_threat: bool
) -> bool:
    """Equations 26 to 29."""
    if not _passes_in_range(
        encounter, level.guard_nmi, level.tau_s, level.diverging_nmi2_per_s, parameters
    ):
        return False
    if was_threat and not encounter.is_diverging(parameters):
        return True
    least_ft = detection_ft(encounter.own_ft)
    will_be_near = abs(encounter.miss_ft(level, parameters)) <= least_ft
    if abs(encounter.above_ft) <= least_ft:
        return will_be_near
    coaltitude_s = _coaltitude_s(encounter, parameters)
    if coaltitude_s >= level.vertical_tau_s:
        return False
    # The size of the range then: equation 29 has no bars, and so would take in any that has passed.
    return (
        will_be_near
        or abs(encounter.range_nmi + coaltitude_s * encounter.range_rate) < level.coaltitude_nmi
    )
