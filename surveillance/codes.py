"""Mode A/C codes with their confidence, compared and merged by ATC-65 4.4 and 4.5."""

from functools import cache, lru_cache
from typing import NamedTuple

from dsp.gillham import code_to_altitude


class Code(NamedTuple):
    bits: int
    doubtful: int = 0
    """A set bit is of low confidence."""

    def __str__(self) -> str:
        return f"{self.bits:04o}"

    @property
    def is_discrete(self) -> bool:
        """Sure, and not one of the 64 that end in 00 and are shared (5.0)."""
        return not self.doubtful and bool(self.bits & 0o77)

    def clashes(self, other: "Code", among: int = 0o7777) -> int:
        """How many bits differ that both are sure of (6.2)."""
        return ((self.bits ^ other.bits) & ~(self.doubtful | other.doubtful) & among).bit_count()

    def agrees(self, other: "Code") -> bool:
        """No bit that both are sure of differs."""
        return not (self.bits ^ other.bits) & ~(self.doubtful | other.doubtful)

    def merged(self, new: "Code") -> "Code":
        """Figure 4-11: sure beats doubtful, a doubtful 0 beats a doubtful 1, and two sure bits that
        differ give a doubtful 1. That last can only happen in Mode C."""
        ones = new.bits & self.bits | new.bits & ~new.doubtful | self.bits & ~self.doubtful
        clash = (self.bits ^ new.bits) & ~(self.doubtful | new.doubtful)
        return Code(ones, self.doubtful & new.doubtful | clash)


UNKNOWN = Code(0, 0o7777)


@lru_cache(maxsize=1 << 14)
def code_of(digits: str, low_confidence: str) -> Code:
    return Code(int(digits, 8), int(low_confidence, 8))


@cache
def feet_of(bits: int) -> int | None:
    return code_to_altitude(f"{bits:04o}")
