"""How long work reports on itself, without knowing who runs it."""

from collections.abc import Callable

Progress = Callable[[float, str], None]
"""Takes the share done, from 0 to 1, and a short remark that may be empty."""


def silent(share: float, remark: str) -> None:
    """The progress callback for when nobody is watching."""


def portion(progress: Progress, index: int, count: int) -> Progress:
    """The callback for one of `count` equal parts of a job."""
    return lambda share, remark: progress((index + share) / count, remark)
