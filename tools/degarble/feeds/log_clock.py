"""Turns another receiver's 12 MHz counts, which have no parity and may restart, into times."""

from typing import NamedTuple

_TICKS_PER_S = 12e6
_NO_CLOCK = (0, 0xFF004D4C4154)  # The second marks a frame made up by multilateration.
_MARKS_S = {2: 20.3e-6, 7: 64e-6, 14: 64e-6}
_UNTIMED_FRAMES_PER_S = 200
JUMP_S = 2


class Frame(NamedTuple):
    ticks: int
    signal: int
    payload: bytes

    @property
    def is_timed(self) -> bool:
        return self.ticks not in _NO_CLOCK

    @property
    def clock_s(self) -> float:
        return self.ticks / _TICKS_PER_S - _MARKS_S[len(self.payload)]


class LogClock:
    def __init__(self) -> None:
        self.untimed = self.strays = 0
        self._origin_s: float | None = None
        self._t = self._last_clock_s = self._last_arrival_s = 0.0
        self._held: Frame | None = None

    def restart(self) -> None:
        self._origin_s = self._held = None

    def time(self, frame: Frame, arrival_s: float | None) -> list[tuple[float, Frame]]:
        """A frame whose count jumps is held until the next shows whether the clock went with it."""
        if not frame.is_timed:
            self.untimed += 1
            step_s = 1 / _UNTIMED_FRAMES_PER_S if self._origin_s is None else 0
            self._t = self._t + step_s if arrival_s is None else max(arrival_s, self._t)
            return [(self._t, frame)]
        timed = []
        if self._held and self._follows(frame, arrival_s):
            self._held = None
            self.strays += 1
        elif self._held:
            timed = self.flush(arrival_s)
        if self._follows(frame, arrival_s):
            return [*timed, self._accept(frame, arrival_s)]
        self._held = frame
        return timed

    def flush(self, arrival_s: float | None = None) -> list[tuple[float, Frame]]:
        held, self._held = self._held, None
        return [self._accept(held, arrival_s)] if held else []

    def _follows(self, frame: Frame, arrival_s: float | None) -> bool:
        waited_s = (arrival_s or 0) - self._last_arrival_s
        step_s = frame.clock_s - self._last_clock_s
        return self._origin_s is None or -JUMP_S < step_s < waited_s + JUMP_S

    def _accept(self, frame: Frame, arrival_s: float | None) -> tuple[float, Frame]:
        # A receiver that restarts sets its clock back. Only in a file can it leap ahead.
        is_leap = arrival_s is None and 0 < frame.clock_s - self._last_clock_s < 86_400
        if self._origin_s is None or not (is_leap or self._follows(frame, arrival_s)):
            self._origin_s = frame.clock_s - max(arrival_s or 0, self._t)
        self._last_clock_s, self._last_arrival_s = frame.clock_s, arrival_s or 0
        t = max(frame.clock_s - self._origin_s, 0)
        self._t = max(self._t, t)
        return round(t, 9), frame
