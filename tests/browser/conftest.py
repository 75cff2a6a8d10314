import pytest

from tests.support.processes import chromium, dashboard_without_errors
from tests.support.tab import Tab

# Holding each context keeps the garbage collector from hiding one that the page has not given up.
_COUNT_CONTEXTS = """{
    const [contexts, get] = [new Set(), HTMLCanvasElement.prototype.getContext];
    HTMLCanvasElement.prototype.getContext = function (kind, ...more) {
        const context = get.call(this, kind, ...more);
        if (context && kind.includes("webgl")) contexts.add(context);
        return context;
    };
    window.liveContexts = () => [...contexts].filter(context => !context.isContextLost());
}"""


@pytest.fixture(scope="session")
def server(tmp_path_factory):
    """It has one worker, so that each study is computed once. Other tests cover two workers."""
    with dashboard_without_errors(tmp_path_factory.mktemp("server"), workers=1) as running:
        yield running


@pytest.fixture(scope="session")
def browser():
    with chromium(for_tests=True) as launched:
        yield launched


@pytest.fixture(scope="session")
def webgl_tab(browser, server):
    """Playwright allows one driver in a thread, so this browser shares that of the usual one."""
    with chromium(webgl=True, beside=browser, for_tests=True) as launched:
        tab = Tab(launched, server.url, has_touch=True)
        tab.context.add_init_script(_COUNT_CONTEXTS)
        yield tab
        assert tab.problems == []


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
        # The bar that grows while the page is busy would be redrawn 60 times a second.
        options["reduced_motion"] = "reduce"
        tab = spare_tabs.pop() if is_usual and spare_tabs else Tab(browser, url, **options)
        tabs.append(tab)
        reusable.extend([tab] * is_usual)
        tab.page.set_viewport_size({"width": width, "height": 900})
        return tab.draw_only(marker and marker.args).open(path)

    yield open_tab
    problems = [problem for tab in tabs for problem in tab.problems]
    for tab in tabs:
        if tab in reusable:
            spare_tabs.append(tab.cleared())
        else:
            tab.context.close()
    assert problems == []
