"""`degarble live` on an rtl_tcp server on loopback, with fifty clients of which one is stuck."""

import re
import selectors
import socket
import statistics
import subprocess
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import ExitStack, suppress
from itertools import count
from pathlib import Path
from typing import NamedTuple

from benchmarks.tables import table
from sdr.synth.scenario import SCENARIOS
from sdr.synth.synthesis import scenario_source

_RATE_HZ = 2.4e6
_BLOCK_BYTES = 2**15
_FEEDS = ["beast"] * 29 + ["avr"] * 10 + ["sbs"] * 10
_LONG_FRAME = re.compile(b"\x1a3([^\x1a]{6})[^\x1a]\x8d")


class _Run(NamedTuple):
    summary: str
    wall_s: float
    memory_mb: list[float]
    delays_s: list[float]


def live(folder: Path) -> str:
    source = scenario_source(SCENARIOS.load("quiet-sky"), "quiet-sky", "cu8")
    samples = b"".join(block.data for block in source.blocks)
    rows = []
    for seconds, is_paced in ((3600, False), (30, True)):
        run = _measure(samples, seconds, folder, is_paced=is_paced)
        lost, cut_off = (
            re.findall(f"{row} +(.*)", run.summary) or ["0"] for row in ("lost samples", "cut off")
        )
        memory = " / ".join(
            f"{run.memory_mb[int(share * len(run.memory_mb))]:.0f}" for share in (0.1, 0.5, 0.95)
        )
        delays = f"{1e3 * statistics.median(run.delays_s):.0f} / {1e3 * max(run.delays_s):.0f}"
        pace = f"{seconds / run.wall_s:.0f} times real time" if not is_paced else "real time"
        rows.append([f"{seconds} s, {pace}", *lost, *cut_off, memory, delays if is_paced else "-"])
    return table(["Signal", "Lost samples", "Clients cut off", "Memory, MB", "Delay, ms"], rows)


def _serve(listener: socket.socket, samples: bytes, starts: list[float], is_paced: bool) -> None:
    with listener.accept()[0] as connection, suppress(ConnectionError):
        connection.sendall(b"RTL0" + bytes(8))
        twice = memoryview(2 * samples)
        starts.append(time.monotonic())
        for first in count(0, _BLOCK_BYTES):
            if is_paced:
                due = starts[0] + (first + _BLOCK_BYTES) / 2 / _RATE_HZ
                time.sleep(max(due - time.monotonic(), 0))
            connection.sendall(twice[first % len(samples) :][:_BLOCK_BYTES])


def _measure(samples: bytes, seconds: float, folder: Path, *, is_paced: bool) -> _Run:
    starts: list[float] = []
    memory_mb: list[float] = []
    delays_s: list[float] = []
    with ExitStack() as stack:
        radio = stack.enter_context(socket.create_server(("127.0.0.1", 0)))
        command = [str(Path(sys.executable).with_name("degarble")), "live", "--mode-ac"]
        command += ["--device", f"rtl_tcp://127.0.0.1:{radio.getsockname()[1]}"]
        command += ["--seconds", str(seconds), "--json-dir", str(folder), "-o", "/dev/null"]
        command += [f"--{feed}-port=0" for feed in set(_FEEDS)]
        process = stack.enter_context(subprocess.Popen(command, stderr=subprocess.PIPE, text=True))
        assert process.stderr
        ports = dict(re.findall(r"(\w+) 127\.0\.0\.1:(\d+)", process.stderr.readline()))
        _stuck, *clients = (
            stack.enter_context(socket.create_connection(("127.0.0.1", int(ports[feed]))))
            for feed in ("beast", *_FEEDS)
        )
        threading.Thread(target=_serve, args=(radio, samples, starts, is_paced)).start()
        for data in _first_clients_data(clients):
            now = time.monotonic()
            if len(memory_mb) <= 2 * (now - starts[0]):
                pages = Path(f"/proc/{process.pid}/statm").read_text().split()[1]
                memory_mb.append(int(pages) * 4096 / 1e6)
            if found := _LONG_FRAME.search(data):
                delays_s.append(now - starts[0] - int.from_bytes(found[1]) / 12e6)
        return _Run(process.stderr.read(), time.monotonic() - starts[0], memory_mb, delays_s)


def _first_clients_data(clients: list[socket.socket]) -> Iterator[bytes]:
    """Reads every client until all are closed."""
    with selectors.DefaultSelector() as selector:
        for client in clients:
            selector.register(client, selectors.EVENT_READ, client)
        while selector.get_map():
            for key, _ in selector.select():
                if not (data := key.data.recv(2**20)):
                    selector.unregister(key.data)
                elif key.data is clients[0]:
                    yield data
