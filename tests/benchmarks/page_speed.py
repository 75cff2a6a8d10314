"""From an edit to redrawn charts, in Chromium against gunicorn on the same machine."""

import itertools
import statistics
import tempfile
from pathlib import Path

from dashboard.pages.registry import PAGES
from tests.support.processes import chromium, dashboard
from tests.support.tab import Tab

_EDITS = 11
_FRESH = itertools.count(1)
# Ends at the frame after the visible views are drawn, and again when all of them are.
_TIMED_CHANGE = """async ([selector, value]) => {
    const input = document.querySelector(selector), start = performance.now();
    const drawn = new Promise(go => addEventListener("retrolink-visible-drawn", go, {once: true}));
    input.value = value;
    input.dispatchEvent(new Event("change", {bubbles: true}));
    await drawn;
    await new Promise(requestAnimationFrame);
    const visible = performance.now() - start;
    while (document.body.dataset.state !== "ready") await new Promise(go => setTimeout(go, 5));
    return [visible, performance.now() - start];
}"""
_ROUND_TRIP = """async () => {
    const start = performance.now();
    await (await fetch("/healthz")).text();
    return performance.now() - start;
}"""


def medians_ms(tab, selector, first, step):
    values = [str(first + step * next(_FRESH)) for _ in range(_EDITS + 2)]
    times = [tab.page.evaluate(_TIMED_CHANGE, [selector, value]) for value in values]
    return [statistics.median(column) for column in zip(*times[2:], strict=True)]


def main():
    with (
        tempfile.TemporaryDirectory() as folder,
        dashboard(Path(folder)) as app,
        chromium() as browser,
    ):
        tab = Tab(browser, app.url).open("/")
        idle = statistics.median(tab.page.evaluate(_ROUND_TRIP) for _ in range(_EDITS))
        print(f"An empty request: {idle:.0f} ms\nIn ms: edit (visible), edit (all), range")
        for name in PAGES:
            # A page is timed with charts in view, even if it opens on a form or a table.
            tab.go(name).page.locator(
                ".chart:has(.js-plotly-plot)"
            ).first.scroll_into_view_if_needed()
            visible, whole = medians_ms(tab, '[name="interrogator.power_w"]', 2, 1e-4)
            moved, _ = medians_ms(tab, "#range-slider", 420, 1)
            print(f"{name}: {visible:.0f}, {whole:.0f}, {moved:.0f}")


if __name__ == "__main__":
    main()
