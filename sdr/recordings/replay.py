"""Gives a recording's replies to the interrogations that it has as annotations."""

from collections import deque
from collections.abc import Iterable, Iterator
from itertools import pairwise
from statistics import median

from dsp.interrogations import Sweep, answers_of
from dsp.records import Reply


def turn_deg_per_s(sweeps: list[Sweep]) -> float | None:
    """None unless the antenna turns steadily clockwise, as a radar's does."""
    rates = [
        (new.boresight_deg - old.boresight_deg) % 360 / (new.interrogation.t - old.interrogation.t)
        for old, new in pairwise(sweeps)
        if new.interrogation.t > old.interrogation.t
    ]
    middle = median(rates) if rates else 0
    is_steady = 2 * sum(abs(rate - middle) < 0.5 * middle for rate in rates) > len(rates)
    return middle if is_steady and 6 <= middle <= 720 else None


def answered(
    sweeps: Iterable[Sweep], batches: Iterable[Iterable[Reply]], deg_per_s: float | None
) -> Iterator[Sweep]:
    """With no `deg_per_s`, the answers have no bearing. Levels stay against full scale."""
    replies = (reply for batch in batches for reply in batch)
    heard: deque[Reply] = deque()
    for sweep in sweeps:
        asked = sweep.interrogation
        from_t, until_t = asked.window_s()
        while not (heard and heard[-1].t > until_t) and (reply := next(replies, None)):
            if reply.t >= asked.t:
                heard.append(reply)
        while heard and heard[0].t < from_t:
            heard.popleft()

        def boresight_deg(t: float, sweep: Sweep = sweep) -> float:
            return sweep.boresight_deg + (deg_per_s or 0) * (t - sweep.interrogation.t)

        answers = answers_of(heard, asked, boresight_deg if deg_per_s else None, 0, -200)
        yield Sweep(asked, sweep.boresight_deg, answers)
    deque(replies, maxlen=0)  # The decoder reports a recording's flaws at its end.
