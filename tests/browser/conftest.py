import pytest

from tests.support.processes import chromium
from tests.support.tab import Tab


@pytest.fixture(scope="session")
def browser():
    with chromium() as launched:
        yield launched


@pytest.fixture(scope="session")
def spare_tabs():
    """A tab that has compiled Plotly once loads a page in a quarter of the time."""
    return []


@pytest.fixture
def new_tab(browser, server, request, spare_tabs):
    """Each open tab has a browser context of its own, and must end with a clean console."""
    tabs, reusable, marker = [], [], request.node.get_closest_marker("views")

    def open_tab(path, url=server.url, width=1440, fresh=False, **options):
        is_usual = url == server.url and not (fresh or options)
        tab = spare_tabs.pop() if is_usual and spare_tabs else Tab(browser, url, **options)
        tabs.append(tab)
        reusable.extend([tab] * is_usual)
        tab.page.set_viewport_size({"width": width, "height": 900})
        return tab.draw_only(marker and marker.args).open(path)

    yield open_tab
    problems = [problem for tab in tabs for problem in tab.problems]
    for tab in tabs:
        if tab in reusable:
            tab.page.unroute_all()
            tab.page.goto(f"{server.url}/healthz")
            tab.page.evaluate("localStorage.clear(), sessionStorage.clear()")
            tab.problems.clear()
            spare_tabs.append(tab)
        else:
            tab.context.close()
    assert problems == []
