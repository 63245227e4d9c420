"""A chunk of samples, and all that it takes to decode it again with the same result."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:
    from dsp._chunk import ChunkResult
    from dsp.efforts import Effort
    from dsp.mode_s._addresses import RosterView
    from dsp.monopulse.antenna import Antenna
    from dsp.samples import Layout


class Chunk(NamedTuple):
    raw: memoryview
    first_sample: int
    own_first: int
    own_end: int
    """The replies that start between these two are this chunk's. The rest is margin."""


class DecodedChunk(NamedTuple):
    chunk: Chunk
    layout: Layout
    effort: Effort
    antenna: Antenna | None
    roster: RosterView
    result: ChunkResult

    @property
    def from_s(self) -> float:
        return (self.chunk.first_sample + self.chunk.own_first) / self.layout.input_rate_hz

    def counts(self) -> dict[str, int]:
        """These add up over chunks."""
        samples, power = self.result.samples, self.result.noise_powers[0]
        counts = {"samples": samples, "clipped": self.result.clipped}
        if 0 < power < math.inf:
            millibels = round(1000 * math.log10(power))
            counts |= {"noise_samples": samples, "noise_mb": samples * millibels}
        return counts


def noise_dbfs_of(counts: Mapping[str, int]) -> float | None:
    """Averaged in decibels."""
    samples = counts.get("noise_samples")
    return counts["noise_mb"] / samples / 100 if samples else None


ChunkWatcher = Callable[[DecodedChunk], None]
