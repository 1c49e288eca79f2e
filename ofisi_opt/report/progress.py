"""Progress on standard error, for runs long enough to need it."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

_QUIET_SECONDS = 2.0


@contextmanager
def progress_line(enabled: bool) -> Iterator[Callable[[str, int, int], None]]:
    """A callback for (task, done, total): one rewritten line on a terminal, a few in a log."""
    terminal = enabled and sys.stderr is not None and sys.stderr.isatty()
    due = time.monotonic() + _QUIET_SECONDS
    width = 0

    def show(task: str, done: int, total: int) -> None:
        nonlocal due, width
        if enabled and time.monotonic() >= due:
            line = f"{task}: {done} of {total}".ljust(width)
            width = len(line) if terminal else 0
            print(line, end="\r" if terminal else "\n", file=sys.stderr, flush=True)
            due = time.monotonic() + (0.2 if terminal else 5.0)

    try:
        yield show
    finally:
        if width:
            print(" " * width, end="\r", file=sys.stderr, flush=True)
