from dsp._batch import ReplyBatch
from dsp._chunk import ChunkResult
from dsp.mode_s._addresses import RosterView

class Ledger:
    mode_s_count: int
    repaired_count: int
    mode_ac_count: int
    sure_mode_ac_count: int
    addresses: set[int]
    def __init__(self, repair_depth: int) -> None: ...
    def roster(self, t_s: float) -> RosterView: ...
    def enter(self, chunk: ChunkResult) -> None: ...
    def release(self, before_s: float) -> ReplyBatch: ...
