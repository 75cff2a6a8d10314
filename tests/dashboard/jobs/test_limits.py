import json

import pytest

from tests.support.dash_client import Job, edit
from tests.support.processes import dashboard, fetch, wait_for

ENDLESS = "simulation.trials=1e8"


def test_results_are_cached_and_never_crossed(server):
    queries = [f"simulation.trials=2000&interrogator.power_w={watts}" for watts in (2.5, 3.5, 2.5)]
    first, second, twin = (job.end() for job in [Job(server.url, query) for query in queries])
    assert first["result"] == twin["result"] != second["result"]
    again = Job(server.url, "version=2&interrogator.power_w=2500mW&simulation.trials=2e3")
    assert again.poll() == {"result": first["result"], "cached": True}


def test_cancelling_one_of_two_equal_jobs_leaves_the_other(server):
    mine, yours = (Job(server.url, "simulation.trials=8e6&simulation.seed=77") for _ in range(2))
    mine.running().cancel()
    assert "error" in mine.end()
    assert "Monte Carlo" in json.dumps(yours.end()["result"])


def test_an_order_sent_again_finds_its_job_and_its_outcome(server):
    job = Job(server.url, "simulation.trials=1e8").running()
    share = job.progress["share"]
    assert job.send_order().poll() is None
    assert job.progress["share"] >= share
    job.cancel()
    assert job.poll() == job.send_order().poll() == {"error": "Cancelled."}


def test_an_order_starts_nothing_once_it_is_cancelled_or_its_job_is_forgotten(server):
    assert fetch(f"{server.url}/_cancel", b"7" * 32)[0] == 204
    assert Job(server.url, ENDLESS, id="7" * 32).poll() == {"error": "Cancelled."}
    assert "was lost" in Job(server.url, ENDLESS, has_started=True).poll()["error"]
    assert fetch(f"{server.url}/_cancel", b"secret")[0] == 400


@pytest.mark.parametrize(
    ("edited", "is_outdated"),
    [("interrogator.power_w=3", True), ("search.vary.1.key=", False), ("map.points=9", False)],
)
def test_only_an_edit_that_changes_a_jobs_views_outdates_it(server, edited, is_outdated):
    order = {"id": "8" * 32, "kind": "monte-carlo", "page": "Overview", "query": ""}
    status = edit(server.url, "Noise", edited, jobs=[order])["status"]
    assert status["outdated_jobs"] == [order["id"]] * is_outdated


@pytest.mark.parametrize(
    ("kind", "page", "query", "words"),
    [
        ("monte-carlo", "Overview", "simulation.trials=2e8", "more than this server allows"),
        ("monte-carlo", "Overview", "range.points=2001", "range.points"),
        ("monte-carlo", "Optimization", "sweep.values=1,2,3,4,5,6,7,8,9", "too many"),
        ("contacts", "Mission", "contacts.hours=9000", "contacts.hours"),
        ("map", "Optimization", "map.y.key=interrogator.full_divergence_urad", "both axes"),
        ("map", "Overview", "", "no such job"),
        (
            "front",
            "Optimization",
            "&".join(
                f"search.vary.{n}.key={part}.{name}"
                for n, (part, name) in enumerate(
                    (p, k)
                    for p in ("interrogator", "receiver")
                    for k in ("jitter_urad", "aperture_cm", "optical_loss_db")
                )
            ),
            "designs is more than this server allows, 100,000. Vary fewer inputs",
        ),
    ],
    ids=range(7),
)
def test_too_much_is_refused_before_it_starts(server, kind, page, query, words):
    assert words in Job(server.url, query, kind, page).poll()["error"]


def test_queue_abandonment_and_deadline(tmp_path):
    limits = {"max_jobs": 1, "max_queue": 2, "abandon_seconds": 4, "job_seconds": 8}
    with dashboard(tmp_path, workers=1, **limits) as app:
        Job(app.url, "simulation.trials=100").end()
        first = Job(app.url, ENDLESS).running()
        assert max(one.nice() for one in app.generation(3)) > app.generation(1)[0].nice()
        second, third, fourth = (Job(app.url, ENDLESS) for _ in range(3))
        assert "queue is full" in fourth.poll()["error"]
        assert [job.poll() or job.progress.get("place") for job in (first, second, third)] == [
            None,
            1,
            2,
        ]

        third.cancel()
        # Nobody polls the first any more, as if its tab had closed.
        second.running()
        assert "did not ask for it for 4 s" in first.poll()["error"]
        assert "limit of 8 s" in second.end()["error"]
        wait_for(lambda: not app.generation(3))


def test_memory_ceiling(tmp_path):
    with dashboard(tmp_path, workers=1, job_memory_mb=40) as app:
        assert "40 MB" in Job(app.url, ENDLESS).end()["error"]
