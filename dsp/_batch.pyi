from collections.abc import Iterator

from dsp.records import Reply

class ReplyBatch:
    def __len__(self) -> int: ...
    def __iter__(self) -> Iterator[Reply]: ...
