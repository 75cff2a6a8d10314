"""After each fault the job ends in a plain message or its result, and a retry works."""

import itertools
import resource
import shutil
import signal
from contextlib import suppress

import psutil
import pytest

from tests.support.dash_client import Job, edit
from tests.support.processes import RETROLINK, Service, dashboard, redis, wait_for

ENDLESS = "simulation.trials=1e8"
SEEDS = itertools.count()


def fresh_job(app):
    return Job(app.url, f"simulation.trials=1000&simulation.seed={next(SEEDS)}").end()


def assert_recovers(app):
    assert edit(app.url, "Overview", "")["status"]["valid"]
    assert "result" in fresh_job(app) or "result" in fresh_job(app)


@pytest.fixture(scope="module")
def app(tmp_path_factory):
    with dashboard(tmp_path_factory.mktemp("faults"), workers=2) as running:
        yield running


@pytest.mark.xdist_group("local faults")
class TestOneMachine:
    @pytest.fixture
    def job(self, app):
        wait_for(lambda: not app.generation(3))
        started = Job(app.url, ENDLESS).running()
        yield started
        started.cancel()
        assert_recovers(app)
        wait_for(lambda: not app.generation(3))

    def test_job_killed(self, app, job):
        for process in app.generation(3):
            process.kill()
        assert job.end() == {"error": "The job stopped unexpectedly."}

    def test_web_workers_killed(self, app):
        job = Job(app.url, "simulation.trials=1.5e7").running()
        workers = app.generation(1)
        for process in workers:
            process.kill()
        wait_for(lambda: len(set(app.generation(1)) - set(workers)) == 2)
        assert "result" in job.end()

    def test_cache_deleted(self, app, job):
        wait_for(lambda: shutil.rmtree(app.folder / "cache", ignore_errors=True) or job.poll())
        assert "lost" in job.end()["error"] or "job store" in job.end()["error"]
        assert_recovers(app)
        assert (app.folder / "cache").stat().st_mode & 0o777 == 0o700

    def test_cache_corrupt(self, app, job):
        for path in (app.folder / "cache").glob("*/cache.db*"):
            with path.open("r+b") as file:
                file.write(b"\xa5" * path.stat().st_size)
        assert "error" in job.end()

    def test_disk_full(self, app, job):
        def limit_file_size(size):
            for process in [*app.generation(1), *app.generation(2), *app.generation(3)]:
                # The job may end as soon as an earlier one in the list is limited.
                with suppress(psutil.NoSuchProcess):
                    process.rlimit(resource.RLIMIT_FSIZE, (size, resource.RLIM_INFINITY))

        limit_file_size(0)
        assert "store is full" in job.end()["error"]
        assert "store is full" in fresh_job(app)["error"]
        assert edit(app.url, "Overview", "")["status"]["valid"]
        limit_file_size(resource.RLIM_INFINITY)

    def test_shutdown_leaves_no_job_and_a_restart_says_so(self, app, job):
        app.process.send_signal(signal.SIGTERM)
        assert app.process.wait(60) == 0
        wait_for(lambda: not app.family(), seconds=10)
        app.start()
        assert "error" in job.end()


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    folder = tmp_path_factory.mktemp("cluster")
    with redis(folder, tls=True) as broker:
        shared = {"redis_url": broker.trusting_url, "max_jobs": 1}
        worker = Service([RETROLINK, "worker"], folder, worker_processes=1, **shared)
        with worker, dashboard(folder, workers=2, **shared) as app:
            wait_for(lambda: "result" in fresh_job(app))
            yield app, worker, broker


@pytest.mark.xdist_group("cluster faults")
class TestCelery:
    def test_same_results_with_queue_cancel_and_cache(self, cluster, server):
        app, _, _ = cluster
        first, query = Job(app.url, ENDLESS).running(), "simulation.trials=3000"
        second = Job(app.url, query)
        assert (second.poll(), second.progress["place"]) == (None, 1)
        first.cancel()
        assert second.end()["result"] == Job(server.url, query).end()["result"]
        assert Job(app.url, query).poll()["cached"]
        assert not (app.folder / "cache").exists()

    def test_job_killed(self, cluster):
        app, worker, _ = cluster
        job = Job(app.url, ENDLESS).running()
        for process in worker.generation(1):
            process.kill()
        assert job.end() == {"error": "The job stopped unexpectedly."}
        assert_recovers(app)

    def test_worker_shutdown_and_restart(self, cluster):
        app, worker, _ = cluster
        job = Job(app.url, ENDLESS).running()
        worker.process.send_signal(signal.SIGTERM)
        assert "shut down" in job.end()["error"]
        wait_for(lambda: worker.process.poll() is not None and not worker.family())
        assert "No worker is running" in fresh_job(app)["error"]
        worker.start()
        wait_for(lambda: "result" in fresh_job(app))

    def test_redis_goes_away_and_returns(self, cluster):
        app, _, broker = cluster
        job = Job(app.url, ENDLESS).running()
        broker.kill()
        assert "cannot reach its job store" in job.end()["error"]
        assert "cannot reach its job store" in fresh_job(app)["error"]
        assert edit(app.url, "Overview", "")["status"]["valid"]
        broker.start()
        wait_for(lambda: "result" in fresh_job(app))
