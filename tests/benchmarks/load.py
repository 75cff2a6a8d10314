"""Twenty simulated planners for two minutes, on a two-worker server that this script starts."""

import random
import socket
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from pathlib import Path

import numpy as np

from dashboard.web.navigation import PAGES
from engine.scenario.urls import from_query
from tests.support.dash_client import Job, edit
from tests.support.processes import dashboard

USERS, SECONDS, IDLE_CONNECTIONS = 20, 120, 40
_JOB_SHARE, _THINKING_SECONDS = 0.1, (2, 6)


def planner(url, number, until, tally):
    rng = random.Random(number)
    while time.monotonic() + (pause := rng.uniform(*_THINKING_SECONDS)) < until:
        time.sleep(pause)
        page = PAGES[rng.choice(["Overview", "Geometry", "Channel", "Noise", "Comparison"])]
        query = f"version=1&name=user{number}&interrogator.power_w={rng.uniform(1, 9):.6}"
        # As on the page, the slow views wait for those in sight.
        views = sorted(page.views, key=lambda name, page=page: page.views[name].is_slow)
        scenario, start = from_query(query), time.perf_counter()
        answer = edit(url, page.name, query, views[:4])
        tally["edit"].append(time.perf_counter() - start)
        found = answer["views"] | edit(url, page.name, query, views[4:], status=False)["views"]
        assert f"user{number}<" in answer["headline"]
        if rng.random() < _JOB_SHARE and page.name != "Geometry":
            start = time.perf_counter()
            outcome = Job(url, query, page=page.name).end(seconds=180)
            assert "result" in outcome, outcome
            tally["job"].append(time.perf_counter() - start)
            found |= outcome["result"]
        # A key is a digest of the inputs, so it exposes a result that was meant for someone else.
        assert {name: view["key"] for name, view in found.items()} == {
            name: view.key(scenario) for name, view in page.views.items()
        }
        assert not any(view.get("refused") for view in found.values())


def main():
    tally = {"edit": [], "job": []}
    with (
        tempfile.TemporaryDirectory() as folder,
        dashboard(Path(folder), workers=2) as app,
        ExitStack() as stack,
    ):
        Job(app.url, "simulation.trials=100").end()
        alone = []
        planner(app.url, USERS, time.monotonic() + 25, {"edit": alone, "job": []})
        for _ in range(IDLE_CONNECTIONS):
            stack.enter_context(socket.create_connection(("127.0.0.1", app.port)))
        until = time.monotonic() + SECONDS
        with ThreadPoolExecutor(USERS) as pool:
            users = [pool.submit(planner, app.url, number, until, tally) for number in range(USERS)]
        failures = [user.exception() for user in users if user.exception()]
        megabytes = sum(process.memory_full_info().pss for process in app.family()) / 1e6
    print(f"One user alone: edit median {np.median(alone):.2f} s")
    for name, seconds in tally.items():
        median, high = np.percentile(seconds, [50, 95])
        print(f"{len(seconds)} {name}s: median {median:.2f} s, 95th percentile {high:.2f} s")
    print(f"Server memory: {megabytes:.0f} MB")
    print(
        f"Errors, or hung, lost or crossed results: {len(failures)}", *map(repr, failures), sep="\n"
    )
    return bool(failures)


if __name__ == "__main__":
    sys.exit(main())
