"""How long any page of any scenario can hold one of a real server's threads."""

import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np

from dashboard.settings import Settings
from dashboard.web.navigation import PAGES, views_on
from engine.scenario.urls import to_query
from tests.support.dash_client import Job, edit
from tests.support.processes import dashboard
from tests.support.scenarios import whole_scenario

_SCENARIOS, _SERVERS, _MOST_SECONDS = 200, 2, 3


def survey(queries):
    """One request for each whole page, which is more than the page ever asks for at once."""
    found = []
    with (
        tempfile.TemporaryDirectory() as folder,
        dashboard(Path(folder), workers=1, view_seconds=Settings().view_seconds) as app,
    ):
        # The server's own start would otherwise be timed with the first scenario.
        Job(app.url, "simulation.trials=100").end()
        for seed, query in queries:
            for page in PAGES:
                start = time.perf_counter()
                views = edit(app.url, page, query, views_on(page), urgency="slow")["views"]
                seconds = time.perf_counter() - start
                assert list(views) == list(views_on(page))
                found.append((seconds, page, seed, any("deferred" in v for v in views.values())))
        return found, app.log.read_text()


def main():
    queries = [(seed, to_query(whole_scenario(seed))) for seed in range(_SCENARIOS)]
    with ThreadPoolExecutor(_SERVERS) as pool:
        parts = list(pool.map(survey, [queries[first::_SERVERS] for first in range(_SERVERS)]))
    found = [one for part, _ in parts for one in part]
    for page in PAGES:
        seconds, _, seeds, deferred = zip(*(one for one in found if one[1] == page), strict=True)
        print(
            f"{page}: median {np.median(seconds):.2f} s, longest {max(seconds):.2f} s "
            f"(seed {seeds[np.argmax(seconds)]}); {np.mean(deferred):.0%} left views to a job"
        )
    too_long = [one[:3] for one in found if one[0] > _MOST_SECONDS]
    print(f"Over {_MOST_SECONDS} s, of {len(found)} requests: {too_long}")
    failed = [log for _, log in parts if "Traceback" in log]
    print(f"Servers that logged an error: {len(failed)}", *failed, sep="\n")
    return bool(too_long or failed)


if __name__ == "__main__":
    sys.exit(main())
