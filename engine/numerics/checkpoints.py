"""Places at which long work can be paused or stopped by whoever runs it.

The innermost loops are too many calls deep for a progress callback, and their results are cached
by their arguments. So they call `checkpoint`, which does nothing unless the caller is watching.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

Watcher = Callable[[], None]
"""It may wait, or raise an Interruption."""


class Interruption(BaseException):
    """Unwinds the work. Like KeyboardInterrupt, it passes code that handles the work's errors."""


_watcher: ContextVar[Watcher | None] = ContextVar("watcher", default=None)


def checkpoint() -> None:
    if watcher := _watcher.get():
        watcher()


@contextmanager
def watched_by(watcher: Watcher) -> Iterator[None]:
    """For the work that this thread does inside the block."""
    token = _watcher.set(watcher)
    try:
        yield
    finally:
        _watcher.reset(token)
