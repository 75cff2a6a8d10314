"""Requests take turns at a worker's processor, the most urgent first.

Threads that compute together share one interpreter, so all of them finish late. Here the requests
wait in a line instead. Each is due at its arrival time plus a delay for its urgency, and only the
one that is due first computes. The others wait at the engine's checkpoints, where a request also
stops if its client has left. A delay only gives more urgent requests a head start, so none waits
for ever.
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
# A request that has used `_LONG_FROM_S` of processor time counts as long, and becomes due
# `_LONG_DELAY_S` later. One user's hard scenario then lets the ordinary edits of others pass.
_LONG_FROM_S, _LONG_DELAY_S = 0.5, 5
# Paused work keeps its arrays in memory. Once this many requests hold long work, any further one
# drops its work and does it again later.
_MOST_PAUSED = 3
# A request that passes no checkpoint for this long may be blocked, on a slow client or on a lock
# that a waiting request holds. The line then passes over it.
_STALLED_S = 0.3
# Most checkpoints are skipped, since a file's reader passes one every few microseconds.
_CHECK_EVERY_S = 0.003
# Checking the client's connection is a system call. If it were made more often than the interpreter
# switches threads, the other threads would never run.
_ASK_CLIENT_EVERY_S = 0.05


class Unwanted(Interruption):
    """The client has left."""


class OverBudget(Interruption):
    """The request has used all of its processor time."""


class _PutOff(Interruption):
    """The work is dropped, to be done from its start when its turn comes."""


_line: list["Turn"] = []
_resting: set["Turn"] = set()
_line_lock = threading.Lock()


def requests_in_line() -> int:
    """Return the number of this worker's requests that are computing, waiting or resting."""
    return len(_line) + len(_resting)


def requests_due() -> int:
    """Return the number of requests that an edit would have to wait for, if it came now."""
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
        self._delay_s = _DELAY_S[urgency]
        self.due = time.monotonic() + self._delay_s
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
        """Return whether this request has the turn but has passed no checkpoint for too long."""
        return not self._is_waiting and time.monotonic() - self._checked_at > _STALLED_S

    def _is_first(self) -> bool:
        with _line_lock:
            return _first_in_line() is self

    def _check_client(self) -> None:
        if time.monotonic() - self._asked_at > _ASK_CLIENT_EVERY_S:
            self._asked_at = time.monotonic()
            if not self._is_wanted():
                raise Unwanted

    def rest_until_due(self) -> None:
        """Leave the processor to other processes until this request is due. Raises Unwanted.

        Call it before joining the line. Its delay then starts again, so that edits still pass it.
        """
        _resting.add(self)
        try:
            while (left_s := self.due - time.monotonic()) > 0:
                time.sleep(min(left_s, _STALLED_S))
                self._check_client()
        finally:
            _resting.remove(self)
        self.due += self._delay_s

    def wait(self) -> None:
        """Block until no other request is due before this one. Raises Unwanted."""
        self._is_waiting = True
        while not self._is_first():
            self._called.wait(_STALLED_S)
            self._called.clear()
            self._check_client()
        self._checked_at, self._is_waiting = time.monotonic(), False
        self._check_client()

    def _check(self) -> None:
        """Run at each of the engine's checkpoints, to stop or pause the work if need be.

        First the request is stopped if it is over its budget. Next, if it has just become long, it
        moves back in the line, and drops its work if too many others hold long work already.
        Finally it waits until it is first.
        """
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
        """Wait for the turn, and then run the block. Checkpoints raise Unwanted or OverBudget."""
        self.wait()
        with watched_by(self._check):
            yield

    def compute(self, work: Callable[[], T]) -> T:
        """Return the result of `work`, run as in a `computing` block.

        The work must be safe to repeat, since it may be dropped once and started again.
        """
        began_s, self._can_start_again = time.thread_time(), True
        with suppress(_PutOff), self.computing():
            return work()
        # What was dropped is not charged to the budget.
        self._started_s += time.thread_time() - began_s
        with self.computing():
            return work()
