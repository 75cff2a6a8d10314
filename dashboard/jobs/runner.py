"""Runs one job inside its own process, within its deadline and its memory ceiling."""

import logging
import os
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from typing import Any, Protocol

import psutil

from dashboard.jobs.registry import UNAVAILABLE, Outcome, Registry, failure
from dashboard.jobs.store import StoreError
from dashboard.settings import Settings
from engine import ScenarioError
from engine.numerics.checkpoints import Interruption, watched_by


class Report(Protocol):
    """A `Progress` that can also be given what the job has drawn so far, for the tab to show.

    The bar never goes back, so a fraction of 0 leaves it where it is.
    """

    def __call__(self, fraction: float, remark: str, so_far: Any = None, /) -> None: ...


Work = Callable[[Report, Any], Any]

_HEARTBEAT_SECONDS = 0.2
# How long a job has to stop by itself before its process is ended.
_GRACE_SECONDS = 1.5
# The longest sleep of a job far back in the queue. It must wake within `_GRACE_SECONDS`.
_LONGEST_PAUSE_SECONDS = 1.0
_log = logging.getLogger(__name__)


class _Watchdog(threading.Thread):
    """A thread that sends the job's heartbeat, and ends a job that is unwanted or over a limit."""

    def __init__(self, registry: Registry, job: str, shutting_down: Callable[[], bool]) -> None:
        super().__init__(daemon=True)
        self._registry, self._job, self._shutting_down = registry, job, shutting_down
        self._progress: dict[str, Any] = {"waiting": True}
        self._deadline = float("inf")
        self.done = threading.Event()
        self.stopping = False
        self.pause_seconds = _HEARTBEAT_SECONDS
        self.outcome: Outcome | None = None

    def begin(self) -> None:
        """Start the deadline's clock, as the job leaves the queue."""
        self._deadline = time.monotonic() + self._registry.settings.job_seconds
        self.pause_seconds = _HEARTBEAT_SECONDS
        self.report(0, "")

    def check(self) -> None:
        if self.stopping:
            raise Interruption

    def report(self, fraction: float, remark: str, so_far: Any = None) -> None:
        self.check()
        news = {"remark": remark, "so_far": so_far}
        kept = {name: value or self._progress.get(name) for name, value in news.items()}
        share = max(fraction, self._progress.get("share", 0))
        self._progress = {"share": share} | {name: v for name, v in kept.items() if v}

    def _must_stop(self) -> bool:
        """Send a heartbeat, and return whether to stop. A failure is noted in `outcome`."""
        settings = self._registry.settings
        if self._shutting_down():
            self.outcome = failure("The worker was shut down before the job ended.")
        elif time.monotonic() > self._deadline:
            self.outcome = failure(
                f"The run exceeded this server's time limit of {settings.job_seconds:g} s. "
                "Ask for less work, or use the command line."
            )
        elif psutil.Process().memory_info().rss > settings.job_memory_mb * 10**6:
            self.outcome = failure(
                f"The run exceeded this server's memory limit of {settings.job_memory_mb} MB. "
                "Ask for less work, or use the command line."
            )
        try:
            self._registry.send_heartbeat(self._job, self._progress)
            return self.outcome is not None or not self._registry.is_wanted(self._job)
        except StoreError:
            self.outcome = failure(UNAVAILABLE)
            return True

    def run(self) -> None:
        """Watch until the job is done. If it must stop, ask it to, and then end its process."""
        while not self._must_stop():
            if self.done.wait(self.pause_seconds):
                return
        self.stopping = True
        if not self.done.wait(_GRACE_SECONDS):
            with suppress(StoreError):
                self._registry.finish(self._job, self.outcome)
            os._exit(1)


def _attempt(
    registry: Registry, watchdog: _Watchdog, job: str, work: Work, request: Any
) -> Outcome | None:
    """Wait in the queue, do the work, and return its outcome, or None if it became unwanted."""
    try:
        while (place := registry.place_in_queue(job)) and not watchdog.stopping:
            watchdog.pause_seconds = min(place * _HEARTBEAT_SECONDS, _LONGEST_PAUSE_SECONDS)
            time.sleep(watchdog.pause_seconds)
        watchdog.begin()
        with watched_by(watchdog.check):
            return {"result": work(watchdog.report, registry.with_upload(request))}
    except Interruption:
        return watchdog.outcome
    except ScenarioError as error:
        return failure(str(error))
    except StoreError:
        return failure(UNAVAILABLE)
    except Exception:
        _log.exception("A job failed")
        return failure("The job failed with an internal error, which the server has logged.")


def yield_to_edits() -> None:
    """Lower this process's priority, so that it gets about 1/16 of a processor that edits want."""
    if hasattr(os, "nice"):
        os.nice(12)


def run_job(
    settings: Settings,
    job: str,
    work: Work,
    request: Any,
    result_key: str,
    shutting_down: Callable[[], bool] = bool,
) -> None:
    """Run a job in this process, and record its outcome in the registry.

    First the job reports that it has started, and its watchdog begins. Next it waits for its place
    in the queue and does the work. Finally a result is cached under `result_key`, and the outcome
    is recorded for the tab's next poll.
    """
    registry = Registry(settings)
    watchdog = _Watchdog(registry, job, shutting_down)
    try:
        registry.send_heartbeat(job, {"waiting": True})
        registry.expect_heartbeat(job)
        watchdog.stopping = not registry.is_wanted(job)
        watchdog.start()
        outcome = _attempt(registry, watchdog, job, work, request)
        watchdog.done.set()
        watchdog.join()
        if outcome and "result" in outcome:
            with suppress(StoreError):
                registry.store.remember(result_key, outcome["result"])
        registry.finish(job, outcome)
    except StoreError as error:
        _log.error("A job could not report: %s", error)
