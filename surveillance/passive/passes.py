"""Groups Mode A/C replies into beam passes: one aircraft's answers to one radar's sweep."""

from collections import defaultdict
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from dsp.records import ModeACReply
from surveillance.codes import Code, code_of
from surveillance.passive.rhythms import LONGEST_GAP_US, Floats, Integers, Rhythm

_MOST_FOLLOWERS = 96  # Bounds the work in heavy traffic, where it shortens the longest gap.
_LEVEL_SPREAD_DB = 8
_CARRIER_SPREAD_HZ = 400e3
_LEAST_WEIGHT = 0.7
_MOST_LINKS = 4


class Pairs(NamedTuple):
    """Pairs of replies that could be from one aircraft, as indices."""

    earlier: Integers
    later: Integers
    gaps_us: Floats
    same_code: NDArray[np.bool_]


class Change(NamedTuple):
    """A step from one code to the other within a pass."""

    to_code: int
    late_us: float
    weight: float


@dataclass
class Pass:
    rhythm: Rhythm
    first_t: float
    last_t: float
    codes: list[Code]
    """One or two, each merged from its replies."""
    counts: list[int] = field(default_factory=lambda: [1])
    changes: list[Change] = field(default_factory=list)
    last_sweep: int = 0
    code_by_place: dict[int, int] = field(default_factory=lambda: {0: 0})
    """Which code answers each place in the radar's cycle of modes."""

    def index_for(self, sweep: int, code: Code) -> int | None:
        """Which of the pass's codes a reply to that sweep would add to; None if it is another's."""
        if sweep <= self.last_sweep:
            return None
        index = self.code_by_place.get(sweep % self.rhythm.cycle)
        if index is not None:
            return index if self.codes[index].agrees(code) else None
        known = [n for n, each in enumerate(self.codes) if each.agrees(code)]
        if known:
            return known[0] if self.rhythm.cycle > 2 else None
        return 1 if len(self.codes) == 1 else None


def pair_up(replies: list[ModeACReply]) -> Pairs:
    times_us = 1e6 * np.array([reply.t for reply in replies])
    bits, doubtful = np.array([code_of(each.code, each.low_confidence) for each in replies]).T
    # What a feed does not carry becomes NaN, and rules nothing out.
    levels = np.array([reply.level_dbfs for reply in replies], float)
    carriers = np.array([reply.offset_hz for reply in replies], float)
    ends = np.searchsorted(times_us, times_us + LONGEST_GAP_US - 1)
    indices = np.arange(len(replies))
    followers = np.minimum(ends - indices - 1, _MOST_FOLLOWERS)
    earlier = np.repeat(indices, followers)
    later = (
        earlier + 1 + np.arange(len(earlier)) - np.repeat(followers.cumsum() - followers, followers)
    )
    unlike = (abs(levels[later] - levels[earlier]) > _LEVEL_SPREAD_DB) | (
        abs(carriers[later] - carriers[earlier]) > _CARRIER_SPREAD_HZ
    )
    earlier, later = earlier[~unlike], later[~unlike]
    differences = (bits[earlier] ^ bits[later]) & ~(doubtful[earlier] | doubtful[later])
    return Pairs(earlier, later, times_us[later] - times_us[earlier], differences == 0)


def find_passes(
    replies: list[ModeACReply], pairs: Pairs, rhythm: Rhythm, weights: Floats
) -> list[Pass]:
    """Each reply joins the longest pass that it is in step with and whose code it shares."""
    sweeps = np.rint(pairs.gaps_us / rhythm.interval_us).astype(np.int64)
    late_us = pairs.gaps_us - sweeps * rhythm.interval_us
    weight = weights[pairs.gaps_us.astype(np.int64)]
    in_step = (sweeps > 0) & (abs(late_us) <= rhythm.tolerance_us) & (weight > _LEAST_WEIGHT)
    in_step &= pairs.same_code | (sweeps % rhythm.cycle != 0)
    links: dict[int, list[tuple[int, int, float, float]]] = defaultdict(list)
    columns = (
        each[in_step].tolist() for each in (pairs.later, pairs.earlier, sweeps, late_us, weight)
    )
    for later, earlier, *link in zip(*columns, strict=True):
        links[later].append((earlier, *link))

    codes = [code_of(each.code, each.low_confidence) for each in replies]
    passes: list[Pass] = []
    seats: dict[int, tuple[Pass, int, int]] = {}  # A reply's pass, sweep and code.
    for later in sorted(links):
        code, choices = codes[later], []
        for earlier, step, late, odds in links[later][-_MOST_LINKS:]:
            t = replies[earlier].t
            seat = seats.get(earlier) or (Pass(rhythm, t, t, [codes[earlier]]), 0, 0)
            if (index := seat[0].index_for(seat[1] + step, code)) is not None:
                rank = (sum(seat[0].counts), index < len(seat[0].codes), -step)
                choices.append((rank, earlier, seat, seat[1] + step, Change(index, late, odds)))
        if not choices:
            continue
        _, earlier, seat, sweep, change = max(choices, key=lambda choice: choice[0])
        if earlier not in seats:
            seats[earlier] = seat
            passes.append(seat[0])
        _join(seat[0], replies[later].t, code, sweep, change, is_change=change.to_code != seat[2])
        seats[later] = (seat[0], sweep, change.to_code)
    return [each for each in passes if sum(each.counts) >= 3]


def unrivalled(passes: list[Pass]) -> list[Pass]:
    """Some multiples of two radars' intervals agree, so a few replies of a pass can fit both."""
    by_code: dict[int, list[Pass]] = defaultdict(list)
    for each in passes:
        for code in each.codes:
            by_code[code.bits].append(each)

    def is_beaten(own: Pass) -> bool:
        return any(
            rival.rhythm != own.rhythm
            and rival.first_t <= own.last_t
            and own.first_t <= rival.last_t
            and sum(rival.counts) > sum(own.counts)
            for code in own.codes
            for rival in by_code[code.bits]
        )

    return [each for each in passes if not is_beaten(each)]


def _join(
    beam_pass: Pass, t: float, code: Code, sweep: int, change: Change, *, is_change: bool
) -> None:
    index = change.to_code
    if index == len(beam_pass.codes):
        beam_pass.codes.append(code)
        beam_pass.counts.append(0)
    beam_pass.codes[index] = beam_pass.codes[index].merged(code)
    beam_pass.counts[index] += 1
    beam_pass.code_by_place[sweep % beam_pass.rhythm.cycle] = index
    beam_pass.last_sweep, beam_pass.last_t = sweep, t
    if is_change:
        beam_pass.changes.append(change)
