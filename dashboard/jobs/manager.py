"""What both of our Dash background-callback managers do: keep every job in the registry."""

import logging
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from dash.background_callback.managers import BaseBackgroundCallbackManager

from dashboard.errors import SettingsError
from dashboard.jobs.registry import LOST, UNAVAILABLE, JobStatus, Outcome, Registry, failure
from dashboard.jobs.runner import Work
from dashboard.jobs.store import StoreError
from engine import ScenarioError

Vet = Callable[[Any], str]
"""Gives a request's key in the result cache, or raises ScenarioError to refuse it."""

_FULL = "The server is busy and its queue is full. Please try again in a minute."
_log = logging.getLogger(__name__)


class RegistryManager(BaseBackgroundCallbackManager):
    """A job's id is its Dash cache key. The callback's output is the job's outcome.

    Every way for a job to end is an outcome, since Dash says nothing of a job that just vanishes.
    """

    def __init__(self, registry: Registry, vet: Vet) -> None:
        self.registry, self._vet = registry, vet
        self._polled = threading.local()
        BaseBackgroundCallbackManager.__init__(self, None)

    def launch(self, job: str, work: Work, request: Any, result_key: str) -> None:
        raise NotImplementedError

    def work(self) -> None:
        """Be a worker, until stopped."""
        raise SettingsError(
            "A worker needs RETROLINK_REDIS_URL. Without it, `serve` runs the jobs."
        )

    def warm_up(self) -> None:
        """Called once in each web process, before its first job."""

    def status(self, job: str) -> JobStatus:
        return self.registry.poll(job)

    def make_job_fn(self, fn: Work, progress: object, key: str | None = None) -> Work:
        return fn

    def call_job_fn(self, key: str, job_fn: Work, args: list[Any], context: object) -> str:
        try:
            if outcome := self._start(key, job_fn, args[0]):
                self.registry.finish(key, outcome)
        except (StoreError, OSError, EOFError) as error:
            _log.error("A job could not start: %s", error)
            self.terminate_job(key)
            # The store cannot carry this news, so the handle does.
            return "unavailable"
        return key

    def _start(self, job: str, work: Work, request: Any) -> Outcome | None:
        try:
            result_key = self._vet(request)
        except ScenarioError as error:
            return failure(str(error))
        with suppress(StoreError):
            if (result := self.registry.store.recall(result_key)) is not None:
                return {"result": result, "cached": True}
        if not self.registry.admit(job):
            return failure(_FULL)
        self.launch(job, work, request, result_key)
        return None

    def get_progress(self, key: str) -> list[dict[str, Any]]:
        """Dash asks for progress and then for the result, so one poll serves both."""
        try:
            status = self.status(key)
        except StoreError as error:
            _log.error("A job could not be polled: %s", error)
            status = JobStatus(failure(UNAVAILABLE))
        self._polled.outcome = status.outcome
        # The clock makes each answer new, which tells the page that the server is alive.
        return [(status.progress or {}) | {"clock": time.time()}]

    def get_result(self, key: str, job: str | None) -> Any:
        if job != key:
            return failure(UNAVAILABLE if job else LOST)
        return self._polled.outcome or self.UNDEFINED

    def job_running(self, job: str) -> bool:
        return not self._polled.outcome

    def terminate_job(self, job: str | None) -> None:
        with suppress(StoreError):
            self.registry.withdraw(str(job))

    def get_updated_props(self, key: str | None) -> dict[str, Any]:
        return {}
