"""Runs one job inside its own process, within its deadline and its memory ceiling."""

import logging
import os
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from typing import Any

import psutil

from dashboard.jobs.board import UNAVAILABLE, Board, Outcome, failure
from dashboard.jobs.store import StoreError
from dashboard.settings import Settings
from engine import ScenarioError
from engine.numerics.progress import Progress

Work = Callable[[Progress, Any], Any]

_BEAT_SECONDS = 0.2
_GRACE_SECONDS = 1.5
_log = logging.getLogger(__name__)


class _StoppedError(Exception):
    """Raised from the progress callback, to unwind work that must end."""


class _Watch(threading.Thread):
    """Beats the job's pulse, and ends the job when it is unwanted or over a limit."""

    def __init__(self, board: Board, job: str, shutting_down: Callable[[], bool]) -> None:
        super().__init__(daemon=True)
        self._board, self._job, self._shutting_down = board, job, shutting_down
        self._progress: dict[str, Any] = {"waiting": True}
        self._deadline = float("inf")
        self.done = threading.Event()
        self.stopping = False
        self.outcome: Outcome | None = None

    def begin(self) -> None:
        self._deadline = time.monotonic() + self._board.settings.job_seconds
        self.report(0, "")

    def report(self, share: float, remark: str) -> None:
        if self.stopping:
            raise _StoppedError
        self._progress = {"share": share, "remark": remark or self._progress.get("remark", "")}

    def _must_stop(self) -> bool:
        settings = self._board.settings
        if self._shutting_down():
            self.outcome = failure("The worker was shut down before the job ended.")
        elif time.monotonic() > self._deadline:
            self.outcome = failure(
                f"The job passed this server's deadline of {settings.job_seconds:g} s. "
                "Ask for less work, or use the command line."
            )
        elif psutil.Process().memory_info().rss > settings.job_memory_mb * 10**6:
            self.outcome = failure(
                f"The job passed this server's memory ceiling of {settings.job_memory_mb} MB. "
                "Ask for less work, or use the command line."
            )
        try:
            self._board.pulse(self._job, self._progress)
            return self.outcome is not None or not self._board.is_wanted(self._job)
        except StoreError:
            self.outcome = failure(UNAVAILABLE)
            return True

    def run(self) -> None:
        while not self._must_stop():
            if self.done.wait(_BEAT_SECONDS):
                return
        self.stopping = True
        if not self.done.wait(_GRACE_SECONDS):
            with suppress(StoreError):
                self._board.finish(self._job, self.outcome)
            os._exit(1)


def _attempt(board: Board, watch: _Watch, job: str, work: Work, request: Any) -> Outcome | None:
    try:
        while board.jobs_ahead(job) >= board.settings.max_jobs and not watch.stopping:
            time.sleep(_BEAT_SECONDS)
        watch.begin()
        return {"result": work(watch.report, request)}
    except _StoppedError:
        return watch.outcome
    except ScenarioError as error:
        return failure(str(error))
    except StoreError:
        return failure(UNAVAILABLE)
    except Exception:
        _log.exception("A job failed")
        return failure("The job failed with an internal error, which the server has logged.")


def run_job(
    settings: Settings,
    job: str,
    work: Work,
    request: Any,
    result_key: str,
    shutting_down: Callable[[], bool] = bool,
) -> None:
    board = Board(settings)
    watch = _Watch(board, job, shutting_down)
    try:
        board.pulse(job, {"waiting": True})
        board.expect_pulse(job)
        watch.stopping = not board.is_wanted(job)
        watch.start()
        outcome = _attempt(board, watch, job, work, request)
        watch.done.set()
        watch.join()
        if outcome and "result" in outcome:
            with suppress(StoreError):
                board.store.remember(result_key, outcome["result"])
        board.finish(job, outcome)
    except StoreError as error:
        _log.error("A job could not report: %s", error)
