"""The seam between the decoder and whatever yields samples."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:
    from datetime import datetime

Warn = Callable[[str], None]


class Block(NamedTuple):
    data: bytes
    """Interleaved I and Q."""
    gap_samples: int = 0
    """How many samples are missing just before it."""


PLAUSIBLE_YEARS = range(1970, 2200)  # Wall times are written from 64 bits of nanoseconds.


class Facts(NamedTuple):
    """What is known of a stream of samples. None means not known."""

    sample_format: str | None = None
    rate_hz: float | None = None
    frequency_hz: float | None = None
    start: datetime | None = None

    def or_else(self, other: Facts) -> Facts:
        """These facts, with the gaps filled from others."""
        return Facts._make(a if a is not None else b for a, b in zip(self, other, strict=True))


class Source(NamedTuple):
    name: str
    facts: Facts
    blocks: Iterator[Block]
    format_is_certain: bool = False
    """The format comes from a header, so there is no use in guessing another."""
    share_read: Callable[[], float] | None = None
    """From 0 to 1, where the length is known."""
