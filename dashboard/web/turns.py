"""Requests take turns at a worker's processor, the most urgent first.

Threads that compute together share one interpreter, so all of them finish late. Here each request
is due at its arrival plus a delay for its kind, and only the one due first computes. The others
wait at the engine's checkpoints, where a request also stops if its client has left. A delay is
only a head start, so nothing waits for ever.
"""

import math
import threading
import time
from bisect import bisect, insort
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Self, TypeVar

from dashboard.messages import Urgency
from engine.numerics.checkpoints import Interruption, watched_by

T = TypeVar("T")

# Work out of sight waits longer than a user does between edits, so a busy server mostly skips it.
_DELAY_S: dict[Urgency, float] = {"in_sight": 0, "slow": 6, "out_of_sight": 10}
# One user's hard scenario lets the ordinary edits of others pass.
_LONG_FROM_S, _LONG_DELAY_S = 0.5, 5
# Work that is paused keeps its arrays. Beyond this many, long work is dropped and done again later.
_MOST_PAUSED = 3
# A request this long without a checkpoint may be blocked, on a slow client or on a lock that a
# waiting one holds. It keeps nobody waiting.
_STALLED_S = 0.3
# A file's reader passes a checkpoint every few microseconds.
_CHECK_EVERY_S = 0.003
# Asking after the client is a system call. Made more often than the interpreter switches threads,
# it would keep the others from ever running.
_ASK_CLIENT_EVERY_S = 0.05


class Unwanted(Interruption):
    """The client has left."""


class OverBudget(Interruption):
    """The request has used all of its processor time."""


class _PutOff(Interruption):
    """The work is dropped, to be done from its start when its turn comes."""


_line: list["Turn"] = []
_line_lock = threading.Lock()


def requests_in_line() -> int:
    return len(_line)


def requests_due() -> int:
    """Those in line that an edit would have to wait for, if it came now."""
    with _line_lock:
        return bisect(_line, time.monotonic(), key=lambda turn: turn.due)


def _first_in_line() -> "Turn | None":
    return next((turn for turn in _line if not turn.is_stalled()), None)


class Turn:
    """One request's place in line, from the start of its `with` block to the end."""

    def __init__(
        self, urgency: Urgency, is_wanted: Callable[[], bool], budget_s: float = math.inf
    ) -> None:
        self._is_wanted, self._budget_s = is_wanted, budget_s
        self.due = time.monotonic() + _DELAY_S[urgency]
        self._checked_at = self._next_check_at = self._asked_at = -math.inf
        self._is_waiting, self._is_long = True, False
        self._can_start_again = self._holds_long_work = False
        self._called = threading.Event()

    def __enter__(self) -> Self:
        self._started_s = time.thread_time()
        self._join()
        return self

    def __exit__(self, *_: object) -> None:
        self._leave()

    def _join(self) -> None:
        with _line_lock:
            insort(_line, self, key=lambda turn: turn.due)

    def _leave(self) -> None:
        with _line_lock:
            _line.remove(self)
            if first := _first_in_line():
                first._called.set()

    def is_stalled(self) -> bool:
        return not self._is_waiting and time.monotonic() - self._checked_at > _STALLED_S

    def _is_first(self) -> bool:
        with _line_lock:
            return _first_in_line() is self

    def _check_client(self) -> None:
        if time.monotonic() - self._asked_at > _ASK_CLIENT_EVERY_S:
            self._asked_at = time.monotonic()
            if not self._is_wanted():
                raise Unwanted

    def wait(self) -> None:
        """Until no other request is due before this one. Raises Unwanted."""
        self._is_waiting = True
        while not self._is_first():
            self._called.wait(_STALLED_S)
            self._called.clear()
            self._check_client()
        self._checked_at, self._is_waiting = time.monotonic(), False
        self._check_client()

    def _check(self) -> None:
        if (now := time.monotonic()) < self._next_check_at:
            return
        used_s = time.thread_time() - self._started_s
        if used_s > self._budget_s:
            raise OverBudget
        self._next_check_at = now + _CHECK_EVERY_S
        if used_s > _LONG_FROM_S and not self._is_long:
            self._leave()
            self.due, self._is_long = self.due + _LONG_DELAY_S, True
            self._join()
            with _line_lock:
                paused = sum(turn._holds_long_work for turn in _line)
            if self._can_start_again and paused >= _MOST_PAUSED:
                raise _PutOff
            self._holds_long_work = True
        self.wait()

    @contextmanager
    def computing(self) -> Iterator[None]:
        """The engine's work in this block may raise Unwanted or OverBudget."""
        self.wait()
        with watched_by(self._check):
            yield

    def compute(self, work: Callable[[], T]) -> T:
        """As in a `computing` block, for work that can be dropped and done again."""
        began_s, self._can_start_again = time.thread_time(), True
        with suppress(_PutOff), self.computing():
            return work()
        # What was dropped is not charged to the budget.
        self._started_s += time.thread_time() - began_s
        with self.computing():
            return work()
