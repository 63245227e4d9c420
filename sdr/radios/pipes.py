"""Reads a named pipe on a thread of its own, so that a silent one cannot hold up a run.

Opening it, reading it and closing it during a read can each wait for ever, so the thread does all
three, and is left behind if need be.
"""

import threading
import time
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, suppress
from itertools import chain
from queue import Empty, Full, Queue

from sdr.radios.radio import STALL_S, RadioError
from sdr.source import Block, Source

_TICK_S = 0.25


@contextmanager
def read_aside(
    name: str, opening: AbstractContextManager[Source], seconds: float
) -> Iterator[Source]:
    """While the pipe is silent, the source yields empty blocks."""
    items: Queue[Source | Block | Exception | None] = Queue(2)
    is_left = threading.Event()

    def hand_over(item: Source | Block | Exception | None) -> bool:
        while not is_left.is_set():
            with suppress(Full):
                items.put(item, timeout=_TICK_S)
                return True
        return False

    def read() -> None:
        try:
            with opening as source:
                all(map(hand_over, chain[Source | Block | None]([source], source.blocks, [None])))
        except Exception as error:
            hand_over(error)

    def take() -> Source | Block | None:
        try:
            item = items.get(timeout=_TICK_S)
        except Empty:
            return Block(b"")
        if isinstance(item, Exception):
            raise item
        return item

    def blocks() -> Iterator[Block]:
        while isinstance(block := take(), Block):
            yield block

    threading.Thread(target=read, name="pipe", daemon=True).start()
    deadline = time.monotonic() + seconds + STALL_S
    try:
        while not isinstance(source := take(), Source):
            if time.monotonic() > deadline:
                raise RadioError(
                    f"too little came through {name} in {seconds:g} s; start what writes to it"
                )
        yield source._replace(blocks=blocks())
    finally:
        is_left.set()
