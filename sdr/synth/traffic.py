"""What a scenario's aircraft send: squitters, and replies to radars that ask at random."""

import heapq
import math
from collections.abc import Callable, Iterator
from itertools import count

import numpy as np

from dsp.gillham import altitude_to_code
from sdr.synth import frames
from sdr.synth.emissions import Emission, Voice, mode_ac_emission, mode_s_emission
from sdr.synth.scenario import Aircraft, Scenario

_DEAD_TIME_S = 35e-6
_INTERROGATOR_CODES = (0, 3, 58)
_NMI_PER_DEGREE = 60


def emissions(scenario: Scenario, rng: np.random.Generator) -> Iterator[Emission]:
    """In time order, and only those that end within the scenario."""
    transponders = map(_Transponder, scenario.aircraft, rng.spawn(len(scenario.aircraft)))
    return heapq.merge(
        *(each.emissions(scenario.seconds) for each in transponders), key=lambda each: each.t
    )


class _Transponder:
    def __init__(self, aircraft: Aircraft, rng: np.random.Generator) -> None:
        self._aircraft = aircraft
        self._rng = rng
        self._address = int(aircraft.address or "0", 16)
        self._voice = Voice(
            snr_db=aircraft.snr_db, offset_hz=aircraft.offset_hz, coherent=aircraft.coherent
        )
        self._positions_sent = count()
        track = math.radians(aircraft.track_deg)
        self._east_kt = aircraft.speed_kt * math.sin(track)
        self._north_kt = aircraft.speed_kt * math.cos(track)

    def emissions(self, seconds: float) -> Iterator[Emission]:
        aircraft = self._aircraft
        schedules = [self._at_random(aircraft.mode_ac_per_s, self._mode_ac)]
        if aircraft.address:
            schedules += [
                self._at_random(aircraft.mode_s_per_s, self._mode_s),
                self._every(0.8, 1.2, lambda _: frames.all_call_reply(self._address)),
                self._every(0.4, 0.6, self._position),
                self._every(0.4, 0.6, self._velocity),
                self._every(4.8, 5.2, self._identification),
            ]
        free_s = 0.0
        for emission in heapq.merge(*schedules, key=lambda each: each.t):
            if emission.end_s >= seconds:
                return
            if emission.t >= free_s:
                free_s = emission.end_s + _DEAD_TIME_S
                yield emission

    def _at_random(self, per_s: float, send: Callable[[float], Emission]) -> Iterator[Emission]:
        t = 0.0
        while per_s:
            t += self._rng.exponential(1 / per_s)
            yield send(t)

    def _every(
        self, least_s: float, most_s: float, frame: Callable[[float], bytes]
    ) -> Iterator[Emission]:
        t = self._rng.uniform(0, min(least_s, 0.5))
        while True:
            yield mode_s_emission(t, frame(t), self._voice)
            t += self._rng.uniform(least_s, most_s)

    def _mode_ac(self, t: float) -> Emission:
        codes = (self._aircraft.squawk, altitude_to_code(self._aircraft.altitude_ft))
        return mode_ac_emission(t, codes[self._rng.integers(2)], self._voice)

    def _mode_s(self, t: float) -> Emission:
        aircraft, address, rng = self._aircraft, self._address, self._rng
        comm_b = frames.identification_message(aircraft.callsign) if rng.random() < 0.5 else b""
        choices = (
            frames.all_call_reply(address, _INTERROGATOR_CODES[rng.integers(3)]),
            frames.air_to_air_reply(address, aircraft.altitude_ft),
            frames.altitude_reply(address, aircraft.altitude_ft, comm_b),
            frames.identity_reply(address, aircraft.squawk, comm_b),
        )
        return mode_s_emission(t, choices[rng.integers(4)], self._voice)

    def _position(self, t: float) -> bytes:
        aircraft, degrees_per_kt = self._aircraft, t / 3600 / _NMI_PER_DEGREE
        stretch = 1 / math.cos(math.radians(aircraft.latitude_deg))
        message = frames.position_message(
            aircraft.latitude_deg + self._north_kt * degrees_per_kt,
            aircraft.longitude_deg + self._east_kt * degrees_per_kt * stretch,
            aircraft.altitude_ft,
            odd=bool(next(self._positions_sent) % 2),
        )
        return frames.extended_squitter(self._address, message)

    def _velocity(self, _: float) -> bytes:
        message = frames.velocity_message(self._east_kt, self._north_kt, 0)
        return frames.extended_squitter(self._address, message)

    def _identification(self, _: float) -> bytes:
        message = frames.identification_message(self._aircraft.callsign)
        return frames.extended_squitter(self._address, message)
