import os
import pickle

import diskcache
import pytest
from kombu.exceptions import OperationalError

from dashboard.errors import SettingsError
from dashboard.jobs.celery_manager import ClusterManager
from dashboard.jobs.disk_store import DiskStore
from dashboard.jobs.redis_store import RedisStore
from dashboard.jobs.registry import Registry
from dashboard.jobs.runner import run_job
from dashboard.jobs.store import StoreError
from dashboard.settings import Settings, load_settings
from tests.support.processes import redis


class MakesFolder:
    """Harmless, but shows whether it was ever unpickled."""

    def __init__(self, path):
        self.path = str(path)

    def __reduce__(self):
        return os.mkdir, (self.path,)


@pytest.fixture(params=["disk", "redis"])
def store(request, tmp_path):
    if request.param == "disk":
        yield DiskStore(tmp_path / "cache", cache_mb=1)
    else:
        with redis(tmp_path) as broker:
            yield RedisStore(f"redis://127.0.0.1:{broker.port}", cache_mb=1)


def test_results_stay_within_the_size_limit(store):
    for number in range(30):
        store.remember(f"result {number}", "x" * 100_000)
    kept = [number for number in range(30) if store.recall(f"result {number}")]
    assert 29 in kept
    assert len(kept) <= 10


def test_no_pickle_is_read(tmp_path):
    store, trap = DiskStore(tmp_path / "cache", 1), MakesFolder(tmp_path / "unpickled")
    store.set("a", 1)
    with diskcache.Cache(tmp_path / "cache" / "jobs") as stock:
        stock.set("row", trap)
        stock.set("bytes", pickle.dumps(trap))
        assert (store.get("row"), store.get("bytes"), store.get("a")) == (None, None, 1)
        assert not (tmp_path / "unpickled").exists()
        stock.get("row")
    assert (tmp_path / "unpickled").exists()


def test_the_folder_is_made_private_and_a_shared_one_is_refused(tmp_path):
    for name, mode in (("loose", 0o755), ("shared", 0o1777)):
        (tmp_path / name).mkdir()
        (tmp_path / name).chmod(mode)
    DiskStore(tmp_path / "loose", 1).set("a", 1)
    assert (tmp_path / "loose").stat().st_mode & 0o777 == 0o700
    with pytest.raises(StoreError, match="another user"):
        DiskStore(tmp_path / "shared", 1).set("a", 1)


def test_a_crash_gives_a_plain_message_and_is_not_cached(tmp_path):
    settings = Settings(cache_dir=tmp_path / "cache")
    registry = Registry(settings)
    registry.register("job", "key")
    registry.admit("job")
    run_job(settings, "job", lambda _progress, _request: 1 / 0, None, "key")
    assert registry.poll("job").outcome == {
        "error": "The job failed with an internal error, which the server has logged."
    }
    assert registry.store.recall("key") is None


def test_a_job_that_no_process_takes_up_is_given_up_once_it_is_first(tmp_path, monkeypatch):
    monkeypatch.setattr("dashboard.jobs.registry._LAUNCH_SECONDS", -1)
    registry = Registry(Settings(cache_dir=tmp_path / "cache"))
    for job in ("first", "second"):
        assert registry.register(job, "key")
        assert registry.admit(job)
    assert registry.poll("second").outcome is None
    assert registry.poll("first").outcome == {"error": "The job stopped unexpectedly."}


def test_a_tab_that_comes_after_the_outcome_has_expired_gets_the_cached_result(tmp_path):
    registry = Registry(settings := Settings(cache_dir=tmp_path / "cache"))
    registry.register("job", "key")
    run_job(settings, "job", lambda _progress, _request: 7, {}, "key")
    registry.store.delete("outcome:job")
    assert registry.poll("job").outcome == {"result": 7}


def test_the_broker_and_the_store_both_check_the_certificate(tmp_path):
    def connect(url):
        registry = Registry(Settings(redis_url=url))
        broker = ClusterManager(registry, str).handle.connection_for_write()
        return (lambda: broker.ensure_connection(max_retries=0).close()), registry.shared_secret

    with redis(tmp_path, tls=True) as server:
        trusted = server.trusting_url
        unknown, misnamed = trusted.partition("?")[0], trusted.replace("127.0.0.1", "localhost")
        for url, cause in ((unknown, "self.signed"), (misnamed, "mismatch")):
            for attempt in connect(url):
                with pytest.raises((OperationalError, StoreError), match=cause):
                    attempt()
        for attempt in (*connect(trusted), *connect(f"{unknown}?ssl_cert_reqs=none")):
            attempt()


@pytest.mark.parametrize(
    ("ending", "database"),
    [("?socket_timeout=5", 0), ("/3?health_check_interval=30&socket_keepalive=1", 3), ("?db=2", 2)],
)
def test_the_broker_and_the_store_both_take_a_urls_options(tmp_path, ending, database):
    with redis(tmp_path) as server:
        registry = Registry(Settings(redis_url=f"redis://127.0.0.1:{server.port}{ending}"))
        with ClusterManager(registry, str).handle.connection_for_write() as broker:
            registry.store.set("probe", 1)
            assert broker.default_channel.client.get("retrolink:probe") == b"1"
            assert int(broker.default_channel.client.client_info()["db"]) == database


@pytest.mark.parametrize(
    ("ending", "cause"),
    [
        ("?socket_timeout=soon", "socket_timeout cannot have"),
        ("?colour=red", "colour cannot be used. Allowed: db"),
        ("?ssl_ca_certs=ca.pem", "ssl_ca_certs cannot be used"),
        ("/1?db=2", "one database"),
        ("/jobs", "one database"),
    ],
)
def test_a_url_that_cannot_work_is_refused_at_the_start(ending, cause):
    with pytest.raises(SettingsError, match=f"RETROLINK_REDIS_URL: .*{cause}") as refusal:
        load_settings(redis_url=f"redis://:secret@127.0.0.1:6379{ending}")
    assert "secret" not in str(refusal.value)


def test_quick_jobs_pass_waiting_long_ones_but_none_that_runs_or_is_next(tmp_path):
    registry = Registry(Settings(cache_dir=tmp_path / "cache", max_jobs=1))
    yields_s = {"running": 500, "next": 500, "long": 500, "medium": 100, "quick": 0, "later": 0}
    for count, (job, seconds) in enumerate(yields_s.items()):
        assert registry.has_waiting_jobs() == (count > 1)
        assert registry.register(job, job)
        assert registry.admit(job, seconds)
    in_order = sorted(yields_s, key=registry.place_in_queue)
    assert in_order == ["running", "next", "quick", "later", "medium", "long"]
    for job in in_order[1:]:
        registry.finish(job, None)
    assert not registry.has_waiting_jobs()
