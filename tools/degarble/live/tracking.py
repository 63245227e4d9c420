"""Keeps the picture on a thread of its own, since its work comes in lumps and feeds cannot wait."""

import queue
import threading
import time
from collections.abc import Callable
from datetime import datetime

from degarble.feeds.sbs import sbs_lines
from degarble.feeds.server import FeedServer
from degarble.feeds.tar1090 import REFRESH_S, Tar1090Files
from degarble.scope.session import Session
from dsp._batch import ReplyBatch
from sdr.source import Warn
from surveillance.passive.picture import Picture

_MOST_BATCHES = 2000


class Tracking:
    """A context manager. `show` is called with the picture about once a second."""

    def __init__(
        self,
        picture: Picture,
        server: FeedServer,
        files: Tar1090Files | None,
        show: Callable[[Picture], None],
        session: Session | None,
        warn: Warn,
    ) -> None:
        self.picture = picture
        self.skipped_replies = 0
        self._server, self._files, self._show, self._warn = server, files, show, warn
        self._session = session
        self._queue: queue.Queue[tuple[ReplyBatch, float, datetime] | None] = queue.Queue(
            _MOST_BATCHES
        )
        self._messages = 0
        self._can_write = True
        self._failure: BaseException | None = None
        self._thread = threading.Thread(target=self._run, name="picture", daemon=True)

    def __enter__(self) -> "Tracking":
        self._thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        if self._thread.is_alive():
            self._queue.put(None)
            self._thread.join()
        self._raise_failure()

    def put(self, batch: ReplyBatch, t: float, start: datetime) -> None:
        self._raise_failure()
        try:
            self._queue.put_nowait((batch, t, start))
        except queue.Full:
            self.skipped_replies += len(batch)

    def _raise_failure(self) -> None:
        failure, self._failure = self._failure, None
        if failure:
            raise failure

    def _run(self) -> None:
        due, start = 0.0, None
        try:
            while work := self._queue.get():
                batch, t, start = work
                self._hear(batch, start)
                self.picture.advance(t)
                if self._session:
                    self._session.hear(batch)
                    self._session.advance(t)
                if time.monotonic() >= due:
                    due = time.monotonic() + REFRESH_S
                    self._refresh(start)
            if start:
                self.picture.advance(self.picture.t, is_end=True)
                self._refresh(start)
        except BaseException as error:
            self._failure = error

    def _hear(self, batch: ReplyBatch, start: datetime) -> None:
        self._messages += len(batch)
        if self._server.has_clients("sbs"):
            lines = b"".join(sbs_lines(self.picture, batch, start))
            self._server.publish("sbs", lambda _: lines)
        else:
            for reply in batch:
                self.picture.hear(reply)

    def _refresh(self, start: datetime) -> None:
        self._show(self.picture)
        if not self._files:
            return
        try:
            self._files.write(
                self.picture.aircraft(), self.picture.t, start.timestamp(), self._messages
            )
            self._can_write = True
        except OSError as error:
            if self._can_write:
                self._warn(f"cannot write {error.filename}: {error.strerror}; will keep trying")
            self._can_write = False
