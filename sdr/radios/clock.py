"""Keeps the count of samples true against the computer's clock.

A dongle drops samples without a mark. A delay in transit makes samples late for a while; a loss
makes all later ones late. So the least lateness over some time is what has been lost.
"""

import math

_DRIFT = 200e-6  # The most that the two crystals may differ by.
_PATIENCE_S, _LEAST_LOSS_S = 1.5, 0.05
_LEAST_WATCH_S = 0.25
_AHEAD_S = 0.1


class SampleClock:
    def __init__(self, rate_hz: float) -> None:
        self.samples = 0
        """Counted from the first, those lost included."""
        self._rate_hz = rate_hz
        self._origin_s: float | None = None
        self._last_s = self._usual_lateness_s = self._watch_start_s = 0.0
        self._least_excess_s = math.inf
        self._is_warned = False

    def arrive(self, samples: int, now_s: float) -> int:
        """Counts samples that have just come. Returns how many are now known to have been lost."""
        self.samples += samples
        if self._origin_s is None:
            self._origin_s = now_s - self.samples / self._rate_hz
            self._last_s = self._watch_start_s = now_s
        lateness_s = self._lateness_s(now_s)
        self._usual_lateness_s = min(
            self._usual_lateness_s + _DRIFT * (now_s - self._last_s), lateness_s
        )
        self._last_s = now_s
        excess_s = lateness_s - self._usual_lateness_s
        least_loss_s = 0 if self._is_warned else _LEAST_LOSS_S
        # While a backlog is still draining, it is too early to say what is missing.
        if excess_s <= least_loss_s or excess_s < self._least_excess_s - _LEAST_LOSS_S:
            self._watch_start_s = now_s
            self._least_excess_s = math.inf if excess_s <= least_loss_s else excess_s
            self._is_warned &= excess_s > 0
            return 0
        self._least_excess_s = min(self._least_excess_s, excess_s)
        if now_s - self._watch_start_s < (_LEAST_WATCH_S if self._is_warned else _PATIENCE_S):
            return 0
        return self._lose(self._least_excess_s, now_s)

    def warn_of_loss(self, now_s: float) -> None:
        if not self._is_warned:
            self._is_warned, self._watch_start_s, self._least_excess_s = True, now_s, math.inf

    def catch_up(self, now_s: float) -> int:
        """Gives up all samples that should have come by now, and returns their number."""
        if self._origin_s is None:
            return 0
        return self._lose(max(self._lateness_s(now_s) - self._usual_lateness_s, 0), now_s)

    def unsettled_loss(self) -> int:
        """At the end of a run: the samples that are late and show no sign of catching up."""
        if self._least_excess_s == math.inf or self._last_s - self._watch_start_s < _LEAST_WATCH_S:
            return 0
        return self._lose(self._least_excess_s, self._last_s)

    def is_ahead(self, now_s: float) -> bool:
        """Samples come faster than any radio could make them, so they can as well wait."""
        if self._origin_s is None:
            return False
        return self._lateness_s(now_s) < -_AHEAD_S - _DRIFT * (now_s - self._origin_s)

    def _lateness_s(self, now_s: float) -> float:
        return now_s - (self._origin_s or 0) - self.samples / self._rate_hz

    def _lose(self, seconds: float, now_s: float) -> int:
        lost = round(seconds * self._rate_hz)
        self.samples += lost
        self._watch_start_s, self._least_excess_s, self._is_warned = now_s, math.inf, False
        return lost
