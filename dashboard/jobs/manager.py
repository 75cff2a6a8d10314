"""Dash background-callback managers that put every job on the board."""

import logging
import multiprocessing
import os
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from dash.background_callback.managers import BaseBackgroundCallbackManager

from dashboard.errors import SettingsError
from dashboard.jobs.board import LOST, UNAVAILABLE, Board, Outcome, Standing, failure
from dashboard.jobs.runner import Work, run_job
from dashboard.jobs.store import StoreError
from engine import ScenarioError

Vet = Callable[[Any], str]
"""Gives a request's key in the result cache, or raises ScenarioError to refuse it."""

_FULL = "The server is busy and its queue is full. Please try again in a minute."
_log = logging.getLogger(__name__)


class BoardManager(BaseBackgroundCallbackManager):
    """A job's id is its Dash cache key. The callback's output is the job's outcome.

    Every way for a job to end is an outcome, since Dash says nothing of a job that just vanishes.
    """

    def __init__(self, board: Board, vet: Vet) -> None:
        self.board, self._vet = board, vet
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

    def standing(self, job: str) -> Standing:
        return self.board.poll(job)

    def make_job_fn(self, fn: Work, progress: object, key: str | None = None) -> Work:
        return fn

    def call_job_fn(self, key: str, job_fn: Work, args: list[Any], context: object) -> str:
        try:
            if outcome := self._start(key, job_fn, args[0]):
                self.board.finish(key, outcome)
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
            if (result := self.board.store.recall(result_key)) is not None:
                return {"result": result, "cached": True}
        if not self.board.admit(job):
            return failure(_FULL)
        self.launch(job, work, request, result_key)
        return None

    def get_progress(self, key: str) -> list[dict[str, Any]]:
        """Dash asks for progress and then for the result, so one look at the board serves both."""
        try:
            standing = self.standing(key)
        except StoreError as error:
            _log.error("A job could not be polled: %s", error)
            standing = Standing(failure(UNAVAILABLE))
        self._polled.outcome = standing.outcome
        # The clock makes each answer new, which tells the page that the server is alive.
        return [(standing.progress or {}) | {"clock": time.time()}]

    def get_result(self, key: str, job: str | None) -> Any:
        if job != key:
            return failure(UNAVAILABLE if job else LOST)
        return self._polled.outcome or self.UNDEFINED

    def job_running(self, job: str) -> bool:
        return not self._polled.outcome

    def terminate_job(self, job: str | None) -> None:
        with suppress(StoreError):
            self.board.withdraw(str(job))

    def get_updated_props(self, key: str | None) -> dict[str, Any]:
        return {}


def _run_politely(*arguments: Any) -> None:
    """Jobs share the processors with edits, which someone is waiting for."""
    if hasattr(os, "nice"):
        os.nice(5)
    run_job(*arguments)


class LocalManager(BoardManager):
    """Each job is a process from a fork server. Forking a threaded web worker can hang."""

    def __init__(self, board: Board, vet: Vet) -> None:
        super().__init__(board, vet)
        forks = "forkserver" in multiprocessing.get_all_start_methods()
        self._context: Any = multiprocessing.get_context("forkserver" if forks else "spawn")

    def _process(self, target: Callable[..., object], *arguments: Any) -> None:
        # Keeps a stray engine.py in the working folder off the new process's path.
        os.environ["PYTHONSAFEPATH"] = "1"
        modules = {work.__module__ for work in self.func_registry.values()}
        if self._context.get_start_method() == "forkserver":
            preloaded = [__name__, *modules, "scipy.optimize", "scipy.stats"]
            self._context.set_forkserver_preload(preloaded)
        self._context.Process(target=target, args=arguments, daemon=True).start()

    def warm_up(self) -> None:
        """Start the fork server now, so that the first job does not wait for its imports."""
        threading.Thread(target=self._process, args=(int,), daemon=True).start()

    def launch(self, job: str, work: Work, request: Any, result_key: str) -> None:
        self._process(_run_politely, self.board.settings, job, work, request, result_key)
