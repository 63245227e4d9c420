from dsp._parts import Parts
from dsp.efforts import Effort
from dsp.mode_s._addresses import RosterView
from dsp.monopulse.antenna import Antenna
from dsp.samples import Layout

class ChunkResult:
    end_s: float
    samples: int
    clipped: int
    invalid: int
    noise_powers: list[float]

class ChunkDecoder:
    def __init__(self, layout: Layout, effort: Effort, antenna: Antenna | None) -> None: ...
    def keep_parts(self) -> Parts: ...
    def decode(
        self, raw: memoryview, first_sample: int, own_first: int, own_end: int, roster: RosterView
    ) -> ChunkResult: ...
