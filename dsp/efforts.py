"""How hard the decoder looks, at each setting of effort."""

from typing import Literal, NamedTuple

EffortName = Literal["fast", "normal", "max"]


class ModeSEffort(NamedTuple):
    preamble_floor: float
    """The weakest preamble that is tried, in noise amplitudes."""
    passes: int
    """Rounds of timing, carrier and bit estimation for each try."""
    repair_depth: int
    """Bits that repair may flip beyond the 24 least sure."""
    cancels: bool
    """Subtract each frame and look beneath it. Otherwise it is only blanked."""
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
    """Rounds of fitting for replies that overlap."""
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
            preamble_floor=2.0, passes=2, repair_depth=0, cancels=False, retries=0, tries_per_ms=30
        ),
        mode_ac=ModeACEffort(bracket_floor=2.8, lone_floor=1e9, rounds=1, tries_per_ms=80),
    ),
    "normal": Effort(
        burst_energy=30,
        sweeps=2,
        mode_s=ModeSEffort(
            preamble_floor=1.45, passes=2, repair_depth=2, cancels=True, retries=2, tries_per_ms=60
        ),
        mode_ac=ModeACEffort(bracket_floor=2.1, lone_floor=3.2, rounds=2, tries_per_ms=150),
    ),
    "max": Effort(
        burst_energy=22,
        sweeps=3,
        mode_s=ModeSEffort(
            preamble_floor=1.2, passes=3, repair_depth=4, cancels=True, retries=6, tries_per_ms=200
        ),
        mode_ac=ModeACEffort(bracket_floor=1.8, lone_floor=2.7, rounds=4, tries_per_ms=400),
    ),
}
