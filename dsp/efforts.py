"""How hard the decoder looks, at each setting of effort."""

from typing import Literal, NamedTuple

EffortName = Literal["fast", "normal", "max"]


class ModeSEffort(NamedTuple):
    preamble_floor: float
    """The weakest preamble that is tried, in noise amplitudes."""
    weak_hollows: float
    """The share of a weak frame's data that may seem to have no pulse."""
    passes: int
    """Rounds of timing, carrier and bit estimation for each try."""
    repair_depth: int
    """Bits that repair may flip beyond the 24 least sure."""
    blanking_purity: float
    """A frame purer than this (0 to 1) is blanked, not subtracted: nothing seems to lie beneath."""
    retries: int
    """How often an undecoded frame is tried again when something over it has been cancelled."""
    tries_per_ms: int
    """Bounds the work that any signal can cause."""


class ModeACEffort(NamedTuple):
    bracket_floor: float
    """The weakest pair of framing pulses that is tried, in noise amplitudes."""
    lone_floor: float
    """The same for one framing pulse, where the other lies under a reply already found."""
    rounds: int
    """Rounds of fitting for replies that overlap. With 0, only the strongest of them is read."""
    tries_per_ms: int


class Effort(NamedTuple):
    burst_energy: float
    """The least energy in 26 µs that is looked at, in noise densities."""
    sweeps: int
    """How often Mode S and then Mode A/C are searched, each under what the other cancelled."""
    mode_s: ModeSEffort
    mode_ac: ModeACEffort


EFFORTS: dict[str, Effort] = {
    "fast": Effort(
        burst_energy=50,
        sweeps=1,
        mode_s=ModeSEffort(
            preamble_floor=2.0, weak_hollows=0.03, passes=2, repair_depth=0, blanking_purity=-1, retries=0, tries_per_ms=30
        ),
        mode_ac=ModeACEffort(bracket_floor=2.8, lone_floor=1e9, rounds=0, tries_per_ms=80),
    ),
    "normal": Effort(
        burst_energy=30,
        sweeps=2,
        mode_s=ModeSEffort(
            preamble_floor=1.45, weak_hollows=0.1, passes=2, repair_depth=2, blanking_purity=0.3, retries=2, tries_per_ms=60
        ),
        mode_ac=ModeACEffort(bracket_floor=2.1, lone_floor=3.2, rounds=2, tries_per_ms=150),
    ),
    "max": Effort(
        burst_energy=22,
        sweeps=3,
        mode_s=ModeSEffort(
            preamble_floor=1.2, weak_hollows=0.18, passes=3, repair_depth=4, blanking_purity=1, retries=6, tries_per_ms=200
        ),
        mode_ac=ModeACEffort(bracket_floor=1.8, lone_floor=2.7, rounds=4, tries_per_ms=400),
    ),
}
