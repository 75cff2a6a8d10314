import pytest

from tests.support.processes import chromium
from tests.support.tab import Tab


@pytest.fixture(scope="session")
def browser():
    with chromium() as launched:
        yield launched


@pytest.fixture
def new_tab(browser, server):
    """Each tab has a browser context of its own, and must end with a clean console."""
    tabs = []

    def open_tab(path, url=server.url, **options):
        tabs.append(Tab(browser, url, **options))
        return tabs[-1].open(path)

    yield open_tab
    for tab in tabs:
        tab.context.close()
    assert [problem for tab in tabs for problem in tab.problems] == []
