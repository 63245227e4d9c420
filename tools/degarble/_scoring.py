"""Compares decoded replies with what the synthesiser sent."""

from bisect import bisect_left
from collections.abc import Iterable
from dataclasses import dataclass, field

from dsp.records import ModeSReply, Reply
from sdr.synth.emissions import Emission
from sdr.synth.truth import Truth

_WINDOW_S = 1e-6


@dataclass
class Tally:
    sent: int = 0
    wrong: int = 0
    """A Mode A/C reply whose only errors are in doubtful bits is neither right nor wrong."""
    matches: list[tuple[Emission | Truth, Reply]] = field(default_factory=list)
    """Replies with every bit right, within a microsecond of when they were sent."""

    @property
    def right(self) -> int:
        return len(self.matches)


def score(
    emissions: Iterable[Emission | Truth], replies: Iterable[Reply], from_s: float = 0
) -> dict[str, Tally]:
    """By kind. What was sent before `from_s` counts neither as sent nor as right."""
    sent = list(emissions)
    times = [emission.t for emission in sent]
    tallies = {"mode_s": Tally(), "mode_ac": Tally()}
    for emission in sent:
        tallies[emission.kind].sent += emission.t >= from_s
    taken: set[int] = set()
    for reply in replies:
        tally = tallies[reply.kind]
        near = range(
            bisect_left(times, reply.t - _WINDOW_S), bisect_left(times, reply.t + _WINDOW_S)
        )
        payload = reply.hex if isinstance(reply, ModeSReply) else reply.code
        payloads = {n: sent[n].payload for n in near if sent[n].kind == reply.kind}
        match = next((n for n in payloads if n not in taken and payloads[n] == payload), None)
        doubtful = int(reply.low_confidence, 8) if reply.kind == "mode_ac" else 0
        if match is not None:
            taken.add(match)
            if sent[match].t >= from_s:
                tally.matches.append((sent[match], reply))
        elif not doubtful or (
            payloads
            and all((int(code, 8) ^ int(payload, 8)) & ~doubtful for code in payloads.values())
        ):
            tally.wrong += 1
    return tallies
