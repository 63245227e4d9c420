"""Finds the radars in range from the gaps between the Mode A/C replies that they draw.

An aircraft in a radar's beam answers every interrogation, so the gaps between its replies are
multiples of that radar's repetition interval, give or take its stagger. Gaps between replies with
the same code show the length of the radar's cycle of modes; gaps between different codes show the
interrogations within it.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Integers = NDArray[np.int64]

LONGEST_GAP_US = 45_000
MODE_C_DELAY_US = 13  # A radar that keeps P1 steady draws Mode C replies this much later than A.
_COARSE_BIN_US = 500
_GAPS_US = np.arange(LONGEST_GAP_US) + 0.5
_SWEEPS = np.arange(1, 21)
_CONTRASTS = np.array([1.15, 2.0, 5.0, 20.0])[:, None, None]  # Of a tooth over the background.
_TALL_TOOTH = 6
# For each interlace: its cycle, and after which numbers of sweeps a code can repeat and change.
_INTERLACES = {
    "one mode": (1, _SWEEPS > 0, _SWEEPS < 0),
    "AC": (2, _SWEEPS % 2 == 0, _SWEEPS % 2 == 1),
    "AAC or ACC": (3, _SWEEPS > 0, _SWEEPS % 3 != 0),
    "A, C and a third mode": (3, _SWEEPS % 3 == 0, _SWEEPS % 3 != 0),
}


@dataclass(frozen=True)
class RhythmLimits:
    intervals_us: tuple[float, float] = (2000, 10_000)
    staggers_us: tuple[float, ...] = (8, 20, 40, 80, 160, 320)
    least_evidence: float = 24
    """In nats, for a comb of gaps against the background."""
    sure_evidence: float = 45
    most_radars: int = 16


class Rhythm(NamedTuple):
    interval_us: float
    stagger_us: float
    cycle: int
    """Interrogations before the modes repeat."""
    interlace: str
    evidence: float = 0

    @property
    def tolerance_us(self) -> float:
        return self.stagger_us + MODE_C_DELAY_US + 1


class Gaps:
    """Histograms of the gaps between replies, a microsecond to a bin."""

    def __init__(self) -> None:
        self.same: Floats = np.zeros(LONGEST_GAP_US)
        self.different: Floats = np.zeros(LONGEST_GAP_US)

    def add(self, gaps_us: Floats, same_code: NDArray[np.bool_], kept_share: float) -> None:
        bins = gaps_us.astype(np.int64)
        self.same = kept_share * self.same + np.bincount(bins[same_code], minlength=LONGEST_GAP_US)
        self.different = kept_share * self.different + np.bincount(
            bins[~same_code], minlength=LONGEST_GAP_US
        )

    def weights(self) -> Floats:
        """For each gap, the log odds that it is one aircraft's and not chance.

        Most staggers take a few exact values, so this is far sharper than a radar's tolerance.
        """
        counts = self.same + self.different
        nearby = np.convolve(counts, np.ones(5), "same") - 1  # Less the gap being judged.
        odds: Floats = np.log(np.maximum(nearby / (5 * _background(counts) + 0.5), 0.1))
        return odds


class _Combs:
    """Weighs rows of evenly spaced windows on a histogram against its background."""

    def __init__(self, counts: Floats) -> None:
        self._counts = counts.copy()
        self._in_use = np.ones(LONGEST_GAP_US)
        self._sum()

    def _sum(self) -> None:
        """The background is the mean of what is left, so other radars' teeth count as chance."""
        background = (
            self._in_use * _smoothed(self._counts) / np.maximum(_smoothed(self._in_use), 0.05)
        )
        self._sums = [np.concatenate([[0], np.cumsum(each)]) for each in (self._counts, background)]

    def evidence(self, centres_us: Floats, half_width_us: float) -> Floats:
        """Poisson log odds of a tooth at each centre, for each of the contrasts."""
        low, high = (
            np.minimum(centres_us + edge, LONGEST_GAP_US).astype(np.int64)
            for edge in (-half_width_us, half_width_us + 1)
        )
        seen, expected = (sums[high] - sums[low] for sums in self._sums)
        nats: Floats = seen * np.log(_CONTRASTS) - expected * (_CONTRASTS - 1)
        # One tall tooth is no rhythm.
        return np.where(nats > 0, _TALL_TOOTH * np.log1p(np.maximum(nats, 0) / _TALL_TOOTH), nats)

    def centre_of(self, period_us: float, half_width_us: float) -> float:
        """The period that fits the gaps in its teeth best."""
        multiples = np.rint(_GAPS_US / period_us)
        weights = (
            multiples * self._counts * (abs(_GAPS_US - multiples * period_us) <= half_width_us)
        )
        return float(weights @ _GAPS_US / (weights @ multiples)) if weights.any() else period_us

    def remove(self, centres_us: Floats, half_width_us: float) -> None:
        for centre_us in centres_us:
            tooth = slice(int(centre_us - half_width_us), int(centre_us + half_width_us) + 1)
            self._counts[tooth] = self._in_use[tooth] = 0
        self._sum()


def find_rhythms(gaps: Gaps, limits: RhythmLimits) -> list[Rhythm]:
    """The strongest comb is taken and removed, until none is left."""
    same, different = _Combs(gaps.same), _Combs(gaps.different)
    rhythms: list[Rhythm] = []
    for _ in range(limits.most_radars):
        nats, rhythm = max(_best_comb(same, different, each, limits) for each in limits.staggers_us)
        if nats < limits.least_evidence:
            break
        cycle_us = same.centre_of(rhythm.interval_us * rhythm.cycle, 1.3 * rhythm.stagger_us)
        rhythm = rhythm._replace(interval_us=cycle_us / rhythm.cycle, evidence=nats)
        centres_us = rhythm.interval_us * _SWEEPS
        _, repeats, changes = _INTERLACES[rhythm.interlace]
        # The tails of its stagger are the same radar's.
        same.remove(centres_us[repeats], 1.3 * rhythm.stagger_us + 4)
        different.remove(centres_us[changes], rhythm.tolerance_us)
        if not any(_is_left_by(rhythm, each) for each in rhythms):
            rhythms.append(rhythm)
    return rhythms


def _is_left_by(rhythm: Rhythm, found: Rhythm) -> bool:
    """What is left of a radar's teeth makes a comb at its interval, or a multiple of it."""
    multiple = max(round(rhythm.interval_us / found.interval_us), 1)
    return abs(rhythm.interval_us - multiple * found.interval_us) <= found.stagger_us / 4


def _best_comb(
    same: _Combs, different: _Combs, stagger_us: float, limits: RhythmLimits
) -> tuple[float, Rhythm]:
    shortest_us, longest_us = limits.intervals_us
    count = round(math.log(longest_us / shortest_us) * LONGEST_GAP_US / stagger_us / 1.5)
    intervals_us = np.geomspace(shortest_us, longest_us, count)
    centres_us = np.outer(intervals_us, _SWEEPS)
    repeated = same.evidence(centres_us, stagger_us)
    changed = different.evidence(centres_us, stagger_us + MODE_C_DELAY_US)
    trials = []
    for name, (cycle, repeats, changes) in _INTERLACES.items():
        # Gaps between two aircraft can mimic changes of code, so there must be repeats as well.
        repeat_nats = (repeated @ repeats).max(0)
        nats = np.minimum(repeat_nats + (changed @ changes).max(0), 3 * repeat_nats)
        best = nats.argmax()
        trials.append(
            (float(nats[best]), Rhythm(float(intervals_us[best]), stagger_us, cycle, name))
        )
    return max(trials, key=lambda trial: trial[0] - 2 * trial[1].cycle)


def _smoothed(counts: Floats) -> Floats:
    return np.repeat(_neighbourhoods(counts).mean(1), _COARSE_BIN_US)


def _neighbourhoods(counts: Floats) -> Floats:
    coarse = counts.reshape(-1, _COARSE_BIN_US).mean(1)
    return np.lib.stride_tricks.sliding_window_view(np.pad(coarse, 10, "reflect"), 21)


def _background(counts: Floats) -> Floats:
    """A running median, which the combs' teeth hardly raise."""
    medians = np.median(_neighbourhoods(counts), 1)
    return np.repeat(np.maximum(medians, 0.25 * counts.mean() + 1e-3), _COARSE_BIN_US)
