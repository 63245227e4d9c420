"""What goes to standard error: errors, warnings, progress and the summary."""

import sys
import time
from collections.abc import Callable
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from rich.progress import Progress

CHECK_FAILED = 1
BAD_INPUT = 2
INTERRUPTED = 130
_LONG_S = 0.5


def report_error(error: Exception | str) -> None:
    print(f"degarble: {error}", file=sys.stderr)


def warn(message: str) -> None:
    print(f"degarble: warning: {message}", file=sys.stderr)


class ProgressBar:
    """Appears on a terminal once the work has proved long, and leaves nothing behind."""

    def __init__(self, name: str, share_done: Callable[[], float] | None) -> None:
        self._name = name
        self._share_done = share_done if sys.stderr.isatty() else None
        self._due = time.monotonic() + _LONG_S
        self._bar: Progress | None = None

    def __enter__(self) -> "ProgressBar":
        return self

    def __exit__(self, *_: object) -> None:
        if self._bar:
            self._bar.stop()

    def update(self) -> None:
        if self._share_done is None or time.monotonic() < self._due:
            return
        self._due = time.monotonic() + 0.1
        if self._bar is None:
            from rich.console import Console
            from rich.markup import escape
            from rich.progress import Progress

            self._bar = Progress(
                console=Console(stderr=True),
                auto_refresh=False,
                transient=True,
                redirect_stdout=False,
            )
            self._bar.add_task(escape(self._name), total=1)
            self._bar.start()
        self._bar.update(self._bar.task_ids[0], completed=self._share_done(), refresh=True)


def print_rows(title: str, rows: dict[str, str]) -> None:
    print(title, *(f"  {name:12} {text}" for name, text in rows.items()), sep="\n", file=sys.stderr)
