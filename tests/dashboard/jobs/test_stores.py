import os
import pickle

import diskcache
import pytest

from dashboard.jobs.disk_store import DiskStore
from dashboard.jobs.redis_store import RedisStore
from dashboard.jobs.registry import Registry
from dashboard.jobs.runner import run_job
from dashboard.jobs.store import StoreError
from dashboard.settings import Settings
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
    registry.admit("job")
    run_job(settings, "job", lambda _progress, _request: 1 / 0, None, "key")
    assert registry.poll("job").outcome == {
        "error": "The job failed with an internal error, which the server has logged."
    }
    assert registry.store.recall("key") is None


def test_a_job_that_no_process_takes_up_is_given_up_once_it_is_first(tmp_path, monkeypatch):
    monkeypatch.setattr("dashboard.jobs.registry._LAUNCH_SECONDS", -1)
    registry = Registry(Settings(cache_dir=tmp_path / "cache"))
    assert registry.admit("first")
    assert registry.admit("second")
    assert registry.poll("second").outcome is None
    assert registry.poll("first").outcome == {"error": "The job stopped unexpectedly."}
