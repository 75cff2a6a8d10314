import gc
import sys

import pytest
from hypothesis import HealthCheck, settings

import dashboard as _one_blas_thread  # noqa: F401
from tests.support.processes import dashboard_without_errors

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=[*HealthCheck]
)
# `make fuzz` runs the same properties for far longer, on fresh random input.
settings.register_profile(
    "fuzz", settings.get_profile("seeded"), derandomize=False, max_examples=6000
)
settings.load_profile("seeded")


def _group_of(item):
    """A file's tests share servers and cached studies, so they run in one process.

    The browser's tests often wait, so two processes take half each while a third computes.
    """
    if item.path.parent.name == "browser":
        return "browser, first half" if item.path.name < "test_m" else "browser, second half"
    return item.nodeid.partition(".py")[0]


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    for item in items:
        if not item.get_closest_marker("xdist_group"):
            item.add_marker(pytest.mark.xdist_group(_group_of(item)))


def pytest_collection_finish():
    """The modules and the tests last for the whole run, so the collector need not visit them."""
    gc.freeze()
    gc.set_threshold(50_000)


@pytest.fixture(scope="session")
def server(tmp_path_factory):
    """Gunicorn with two workers, started beside a stray module that must not shadow ours."""
    folder = tmp_path_factory.mktemp("server")
    (folder / "engine.py").write_text("raise SystemExit('the stray engine.py was imported')")
    with dashboard_without_errors(folder, workers=2) as running:
        yield running


def _clear_engine_caches():
    for name, module in list(sys.modules.items()):
        if name.startswith("engine."):
            for value in vars(module).values():
                if hasattr(value, "cache_clear") and value.cache_parameters()["maxsize"]:
                    value.cache_clear()


@pytest.fixture
def patch_engine(monkeypatch):
    """Replace a part of the engine, so that no cached result passes into or out of the test."""

    def patch(target, value):
        monkeypatch.setattr(target, value)
        _clear_engine_caches()

    yield patch
    _clear_engine_caches()
