"""Simulated planners for two minutes, on a two-worker server that this script starts.

Each asks as the page does: for what is in sight, and then for the rest until the next edit.
"""

import json
import random
import socket
import sys
import tempfile
import time
from collections import Counter, defaultdict
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import ExitStack, suppress
from dataclasses import replace
from http.client import HTTPException
from pathlib import Path

import numpy as np

from dashboard.settings import Settings
from dashboard.web.callbacks import POLL_MS
from dashboard.web.navigation import PAGES, views_on
from engine.scenario.urls import from_query, query_of
from tests.benchmarks.timing import peak_megabytes
from tests.support.catalogues import STATION, as_csv, catalogue
from tests.support.dash_client import Job, answer_on, asking, edit, in_answer_order
from tests.support.processes import dashboard, fetch

CROWDS, SECONDS, IDLE_CONNECTIONS = (40, 100), 120, 40
_JOB_SHARE, _THINKING_SECONDS, _IN_SIGHT = 1 / 12, (2, 6), 5
_HUNG_SECONDS = 900
_STATION = query_of((f"contacts.interrogator.{key}", value) for key, value in STATION)
# Each kind's page, and what it adds to the query.
_JOBS = {
    "monte-carlo": ("Overview", ""),
    "time-simulation": ("Channel", ""),
    "contacts": ("Mission", "contacts.hours=720&fleet.count=3"),
    "screen": ("Mission", _STATION.removeprefix("version=2&")),
    "search": ("Optimization", "search.vary.1.key=interrogator.full_divergence_urad"),
    "map": ("Optimization", ""),
}
_UPLOAD = as_csv(catalogue(100)).encode()


def views_as_opened(page):
    """The verdict and the first tab's views, with the best remedy on the Overview."""
    first_tab = replace(PAGES[page], tabs=PAGES[page].tabs[:1])
    names = ["headline", *(["best-remedy"] if page == "Overview" else []), *first_tab.views]
    return {name: views_on(page)[name] for name in names}


class Planner:
    def __init__(self, url, number, pool, seconds, counts):
        self.url, self.name, self.pool = url, f"user{number}", pool
        self.seconds, self.counts, self.rng = seconds, counts, random.Random(number)
        self.started, self.connections, self.job = [], [], None

    def check(self, page, query, found):
        """A key is a digest of the inputs, so it exposes a result that was meant for another."""
        scenario, views = from_query(query), views_on(page)
        for name, content in found.items():
            is_preview = views[name].preview and not content["key"]
            assert is_preview or content["key"] == views[name].key(scenario)
            assert not content.get("refused"), content

    def run_job(self, kind, page, query, is_wanted=lambda: True, **more):
        start = time.perf_counter()
        if kind == "screen":
            more["upload"] = json.loads(fetch(f"{self.url}/_elements", _UPLOAD)[1])["catalogue"]
        if kind == "monte-carlo":
            more["views"] = list(views_as_opened(page))
        job = Job(self.url, query, kind, page, **more)
        while not (outcome := job.poll()):
            assert time.perf_counter() - start < _HUNG_SECONDS
            if not is_wanted():
                job.cancel()
                self.counts["jobs ended by the next edit"] += 1
                return
            time.sleep(POLL_MS / 1000)
        if "queue is full" in outcome.get("error", ""):
            self.counts["jobs told that the queue is full"] += 1
            return
        assert "result" in outcome, outcome
        self.seconds["job, with its wait"].append(time.perf_counter() - start)
        self.counts[f"{kind} jobs done"] += 1
        self.check(page, query, outcome["result"])

    def read_later(self, connection, page, query, names, start):
        try:
            found = answer_on(connection)["views"]
        except (OSError, HTTPException, ValueError, AssertionError):
            if connection in self.connections:
                raise
            self.counts["later requests ended by the next edit"] += 1
            return
        self.seconds["later request"].append(time.perf_counter() - start)
        assert list(found) == names
        self.check(page, query, found)
        if deferred := [name for name in names if found[name].get("deferred")]:
            self.run_job(
                "deferred", page, query, lambda: connection in self.connections, views=deferred
            )

    def edit_once(self):
        earlier, self.connections = self.connections, []
        for connection in earlier:
            with suppress(OSError, AttributeError):
                connection.sock.shutdown(socket.SHUT_RDWR)
        page = self.rng.choice(list(PAGES))
        query = f"version=2&name={self.name}&interrogator.power_w={self.rng.uniform(1, 9):.6}"
        views = views_as_opened(page)
        usual = [name for name in views if not views[name].is_slow]
        # A notice or a line of text takes next to no room, so it is in sight as well as four views.
        in_sight = _IN_SIGHT + sum(name.startswith(("notices-", "dominant")) for name in usual)
        start = time.perf_counter()
        found = edit(self.url, page, query, usual[:in_sight])["views"]
        self.seconds["edit"].append(time.perf_counter() - start)
        assert list(found) == in_answer_order(usual[:in_sight])
        assert not any(content.get("deferred") for content in found.values())
        self.check(page, query, found)

        slow = ["headline", *(name for name in views if views[name].is_slow)]
        for names, urgency in ((usual[in_sight:], "out_of_sight"), (slow, "slow")):
            if names:
                connection = asking(self.url, page, query, names, False, urgency=urgency)
                self.connections.append(connection)
                self.begin(self.read_later, connection, page, query, names, start)
        if self.rng.random() < _JOB_SHARE and (not self.job or self.job.done()):
            kind = self.rng.choice(list(_JOBS))
            self.job = self.begin(self.run_job, kind, _JOBS[kind][0], f"{query}&{_JOBS[kind][1]}")

    def begin(self, *work):
        self.started.append(self.pool.submit(*work))
        return self.started[-1]

    def work(self, until):
        while time.monotonic() + (pause := self.rng.uniform(*_THINKING_SECONDS)) < until:
            time.sleep(pause)
            self.edit_once()
        for started in self.started:
            started.result()


def check_health(url, users, seconds):
    while wait(users, timeout=0.2).not_done:
        start = time.perf_counter()
        assert fetch(f"{url}/healthz")[0] == 200
        seconds["health check"].append(time.perf_counter() - start)


def crowd(app, count, duration_s):
    """Prints what they met, and gives the number of failures."""
    seconds, counts, until = defaultdict(list), Counter(), time.monotonic() + duration_s
    with ThreadPoolExecutor(6 * count) as pool:
        numbers = range(1000 * count, 1001 * count)
        users = [
            pool.submit(Planner(app.url, n, pool, seconds, counts).work, until) for n in numbers
        ]
        check_health(app.url, users, seconds)
    failures = [user.exception() for user in users if user.exception()]
    print(f"With {count} at once:")
    for name, taken in sorted(seconds.items()):
        median, high, most = np.percentile(taken, [50, 95, 100])
        print(f"  {name} ({len(taken)}): median {median:.2f} s, 95% {high:.2f}, most {most:.2f}")
    megabytes = sum(process.memory_full_info().pss for process in app.family()) / 1e6
    print(f"  {dict(sorted(counts.items()))}\n  Server memory afterwards: {megabytes:.0f} MB")
    peaks = (f"{peak_megabytes(worker.pid):.0f}" for worker in app.generation(1))
    print(f"  Each web worker's peak so far: {' and '.join(peaks)} MB")
    print(f"  Errors, or hung, lost or crossed results: {len(failures)}", *map(repr, failures))
    return len(failures)


def main():
    crowds = [int(count) for count in sys.argv[1:]] or CROWDS
    with (
        tempfile.TemporaryDirectory() as folder,
        dashboard(Path(folder), workers=2, view_seconds=Settings().view_seconds) as app,
        ExitStack() as stack,
    ):
        Job(app.url, "simulation.trials=100").end()
        # So that both workers have done what they do only once, such as checking the claims.
        for page in [*PAGES] * 6:
            edit(app.url, page, "", views_on(page))
        failures = crowd(app, 1, 40)
        for _ in range(IDLE_CONNECTIONS):
            stack.enter_context(socket.create_connection(("127.0.0.1", app.port)))
        return bool(failures + sum(crowd(app, count, SECONDS) for count in crowds))


if __name__ == "__main__":
    sys.exit(main())
