"""Pairs squawks with altitudes, from the beam passes in which their codes alternate.

Nothing in a reply says which mode it answers. Three things do: a code that is no altitude is a
squawk; a code that creeps through neighbouring altitudes is not; and many radars draw Mode C
replies 13 µs late, because its interrogation is that much longer.
"""

import math
from collections import defaultdict
from dataclasses import dataclass, field

from surveillance.codes import feet_of
from surveillance.passive.passes import Pass
from surveillance.passive.rhythms import MODE_C_DELAY_US


@dataclass(frozen=True)
class PairingLimits:
    highest_ft: int = 60_000
    fastest_climb_ft_per_s: float = 70
    least_evidence: float = 14
    """In nats, summed over passes."""
    most_from_a_pass: float = 11
    """Less than `least_evidence`: two aircraft can keep step for the length of one pass."""
    least_share: float = 0.25
    """Of the evidence for the best other pairing that has one of its codes."""
    memory_s: float = 40
    sure_of_modes: float = 3
    """Log odds."""


@dataclass
class Pairing:
    codes: list[str]
    t: float
    evidence: float = 0
    replies: int = 0
    creep: float = 0
    """Log odds that the first code is the squawk, from changes in either."""
    lateness: dict[float, list[float]] = field(default_factory=lambda: defaultdict(lambda: [0, 0]))
    """By radar stagger: how many changes of code, and how late in all the second code came."""


class Pairings:
    def __init__(self, limits: PairingLimits) -> None:
        self._limits = limits
        self._all: list[Pairing] = []

    def add(self, beam_pass: Pass) -> None:
        codes = [str(code) for code in beam_pass.codes if not code.doubtful]
        if len(codes) != 2 or all(self.altitude_ft(code) is None for code in codes):
            return
        t = beam_pass.last_t
        sharing = [each for each in self._all if codes[0] in each.codes or codes[1] in each.codes]
        squawks = {
            self.reading(each)[0]
            for each in sharing
            if each.evidence >= self._limits.least_evidence
        }
        matches = [
            (each, order)
            for each in sharing
            for order in (1, -1)
            if self._follows(each, codes[::order], t, squawks)
        ]
        if not matches:
            self._all.append(Pairing(codes, t))
            matches = [(self._all[-1], 1)]
        pairing, order = max(matches, key=lambda match: match[0].evidence)
        weight = min(
            sum(change.weight for change in beam_pass.changes), self._limits.most_from_a_pass
        )
        for side, (old, new) in enumerate(zip(pairing.codes, codes[::order], strict=True)):
            if old != new:
                pairing.creep += (2 * side - 1) * min(weight, 4) / 2
        pairing.evidence = self._evidence_at(pairing, t) + weight
        pairing.codes, pairing.t = codes[::order], max(t, pairing.t)
        pairing.replies += sum(beam_pass.counts)
        lateness = pairing.lateness[beam_pass.rhythm.stagger_us]
        for change in beam_pass.changes:
            lateness[0] += 1
            lateness[1] += order * (2 * change.to_code - 1) * change.late_us

    def confirmed(self, t: float) -> list[Pairing]:
        limits = self._limits
        self._all = [each for each in self._all if t - each.t < 1.5 * limits.memory_s]
        best: dict[str, float] = defaultdict(float)
        for each in self._all:
            for code in each.codes:
                best[code] = max(best[code], self._evidence_at(each, t))
        return [
            each
            for each in self._all
            if each.evidence >= limits.least_evidence
            and self._evidence_at(each, t)
            >= limits.least_share * min(best[code] for code in each.codes)
        ]

    def reading(self, pairing: Pairing) -> tuple[str, int, bool]:
        """The squawk, the altitude, and whether they are surely not the other way round."""
        first_ft, second_ft = map(self.altitude_ft, pairing.codes)
        odds = pairing.creep + sum(
            _timing_odds(stagger, *sums) for stagger, sums in pairing.lateness.items()
        )
        if second_ft is not None and (first_ft is None or odds >= 0):
            return (
                pairing.codes[0],
                second_ft,
                first_ft is None or odds > self._limits.sure_of_modes,
            )
        assert first_ft is not None
        return pairing.codes[1], first_ft, second_ft is None or -odds > self._limits.sure_of_modes

    def altitude_ft(self, code: str) -> int | None:
        altitude_ft = feet_of(int(code, 8))
        return None if altitude_ft is None or altitude_ft > self._limits.highest_ft else altitude_ft

    def _evidence_at(self, pairing: Pairing, t: float) -> float:
        return pairing.evidence * math.exp(min(pairing.t - t, 0) / self._limits.memory_s)

    def _follows(self, pairing: Pairing, codes: list[str], t: float, squawks: set[str]) -> bool:
        """One code is the same, and the other is too or is an altitude within reach."""
        changed = [(old, new) for old, new in zip(pairing.codes, codes, strict=True) if old != new]
        if len(changed) != 1:
            return not changed
        if changed[0][1] in squawks:
            return False  # It is another aircraft's squawk.
        old_ft, new_ft = map(self.altitude_ft, changed[0])
        reach_ft = 100 + self._limits.fastest_climb_ft_per_s * abs(t - pairing.t)
        return old_ft is not None and new_ft is not None and abs(new_ft - old_ft) <= reach_ft


def _timing_odds(stagger_us: float, count: float, late_us: float) -> float:
    """Log odds that the second code is Mode C. Half of all radars show no delay either way."""
    variance = stagger_us**2 / 3 + 4

    def against_no_delay(delay_us: float) -> float:
        nats = (delay_us * late_us - count * delay_us**2 / 2) / variance
        return max(nats, 0) + math.log1p(math.exp(-abs(nats)))

    return against_no_delay(MODE_C_DELAY_US) - against_no_delay(-MODE_C_DELAY_US)
