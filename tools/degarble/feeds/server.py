"""Serves feeds over TCP on a thread of its own, so that no client can hold up decoding."""

import selectors
import socket
import threading
import time
from collections import Counter
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field

MOST_CLIENTS = 128
_MOST_UNSENT_BYTES = 2**20
_SEND_BUFFER_BYTES = 2**16
_MOST_INPUT_BYTES = 2**14  # In each minute. Clients have only a few settings to send.
_MINUTE_S = 60
_HEARTBEATS = {"beast": b"\x1a1" + bytes(9), "avr": b"*0000;\n", "sbs": b"\r\n"}
_MODE_AC_ON, _MODE_AC_OFF = b"\x1a1J", b"\x1a1j"


@dataclass
class _Client:
    connection: socket.socket
    feed: str
    wants_mode_ac: bool
    unsent: bytearray = field(default_factory=bytearray)
    last_input: bytes = b""
    input_bytes: int = 0
    is_idle: bool = True
    is_blocked: bool = False


class FeedServer:
    """Call `listen` for each feed, then `start`."""

    def __init__(self, host: str, *, mode_ac: bool) -> None:
        self.ports: dict[str, int] = {}
        self.cut_off: Counter[str] = Counter()
        """Clients, by the reason."""
        self._host, self._mode_ac = host, mode_ac
        self._selector = selectors.DefaultSelector()
        self._clients: list[_Client] = []
        self._lock = threading.Lock()
        self._bell, self._clapper = socket.socketpair()
        self._clapper.setblocking(False)
        self._selector.register(self._bell, selectors.EVENT_READ)
        self._is_closing = False
        self._thread = threading.Thread(target=self._serve, name="feeds", daemon=True)

    @property
    def client_count(self) -> int:
        return len(self._clients)

    def listen(self, feed: str, port: int) -> None:
        family = socket.AF_INET6 if ":" in self._host else socket.AF_INET
        listener = socket.create_server((self._host, port), family=family, backlog=MOST_CLIENTS)
        listener.setblocking(False)
        self._selector.register(listener, selectors.EVENT_READ, feed)
        self.ports[feed] = listener.getsockname()[1]

    def start(self) -> None:
        self._thread.start()

    def has_clients(self, feed: str) -> bool:
        return any(client.feed == feed for client in self._clients)

    def publish(self, feed: str, encode: Callable[[bool], bytes]) -> None:
        """`encode` is asked only for what is wanted: with Mode A/C replies, or without."""
        encoded: dict[bool, bytes] = {}
        with self._lock:
            for client in self._clients:
                if client.feed == feed and len(client.unsent) <= _MOST_UNSENT_BYTES:
                    if client.wants_mode_ac not in encoded:
                        encoded[client.wants_mode_ac] = encode(client.wants_mode_ac)
                    client.unsent += encoded[client.wants_mode_ac]
        if any(encoded.values()):
            self._ring()

    def close(self) -> None:
        self._is_closing = True
        self._ring()
        if self._thread.is_alive():
            self._thread.join()
        for client in self._clients:
            self._send(client)
        for key in list(self._selector.get_map().values()):
            assert isinstance(key.fileobj, socket.socket)
            key.fileobj.close()
        self._selector.close()
        self._clapper.close()

    def _ring(self) -> None:
        with suppress(BlockingIOError):
            self._clapper.send(b"!")

    def _serve(self) -> None:
        minute_due = time.monotonic() + _MINUTE_S
        while not self._is_closing:
            for key, events in self._selector.select(1):
                if isinstance(key.data, _Client):
                    key.data.is_blocked &= not events & selectors.EVENT_WRITE
                    if events & selectors.EVENT_READ:
                        self._read(key.data)
                elif key.data is None:
                    self._bell.recv(4096)
                else:
                    self._accept(key.fileobj, key.data)
            if time.monotonic() >= minute_due:
                minute_due += _MINUTE_S
                self._end_minute()
            for client in self._clients:
                self._send(client)

    def _accept(self, listener: object, feed: str) -> None:
        assert isinstance(listener, socket.socket)
        try:
            connection, _ = listener.accept()
        except OSError:
            return
        if len(self._clients) >= MOST_CLIENTS:
            self.cut_off["too many clients"] += 1
            connection.close()
            return
        connection.setblocking(False)
        with suppress(OSError):
            connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, True)
            connection.setsockopt(socket.SOL_SOCKET, socket.SO_SNDBUF, _SEND_BUFFER_BYTES)
        client = _Client(connection, feed, self._mode_ac)
        self._selector.register(connection, selectors.EVENT_READ, client)
        self._clients = [*self._clients, client]

    def _read(self, client: _Client) -> None:
        try:
            data = client.connection.recv(4096)
        except BlockingIOError:
            return
        except OSError:
            data = b""
        client.input_bytes += len(data)
        if not data or client.input_bytes > _MOST_INPUT_BYTES:
            self._drop(client, "sent too much" if data else None)
            return
        data, client.last_input = client.last_input + data, (client.last_input + data)[-2:]
        on, off = data.rfind(_MODE_AC_ON), data.rfind(_MODE_AC_OFF)
        if client.feed == "beast" and on != off:
            client.wants_mode_ac = on > off

    def _send(self, client: _Client) -> None:
        if len(client.unsent) > _MOST_UNSENT_BYTES:
            self._drop(client, "too slow")
            return
        if not client.unsent or client.is_blocked:
            return
        with self._lock:
            data = bytes(client.unsent[:_SEND_BUFFER_BYTES])
        try:
            sent = client.connection.send(data)
        except BlockingIOError:
            sent = 0
        except OSError:
            self._drop(client, None)
            return
        with self._lock:
            del client.unsent[:sent]
            client.is_idle, client.is_blocked = False, bool(client.unsent)
        events = selectors.EVENT_READ | selectors.EVENT_WRITE * client.is_blocked
        self._selector.modify(client.connection, events, client)

    def _end_minute(self) -> None:
        with self._lock:
            for client in self._clients:
                if client.is_idle and not client.unsent:
                    client.unsent += _HEARTBEATS[client.feed]
                client.is_idle, client.input_bytes = True, 0

    def _drop(self, client: _Client, reason: str | None) -> None:
        if reason:
            self.cut_off[reason] += 1
        self._clients = [each for each in self._clients if each is not client]
        self._selector.unregister(client.connection)
        client.connection.close()
