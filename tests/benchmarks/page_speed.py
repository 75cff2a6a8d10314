"""From an edit to redrawn charts, in Chromium against gunicorn on the same machine."""

import itertools
import tempfile
from pathlib import Path

import numpy as np

from dashboard.web.navigation import PAGES
from tests.support.processes import chromium, dashboard
from tests.support.tab import Tab

_CHANGES_A_SCREEN = 5
_FIELDS = {
    "interrogator.power_w": 2,
    "interrogator.full_divergence_urad": 10,
    "receiver.nep_pw_rthz": 0.14,
    "retroreflector.diameter_cm": 9.9,
}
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


def edit():
    fresh = next(_FRESH)
    key = list(_FIELDS)[fresh % len(_FIELDS)]
    return [f'[name="{key}"]', str(_FIELDS[key] * (1 + 1e-5 * fresh))]


def move():
    return ["#range-slider", str(420 + next(_FRESH) % 300)]


def times_ms(tab, change):
    """Shaped (screens, changes, 2), for every screenful of the page. Each scenario is new."""
    height = tab.page.evaluate("document.documentElement.scrollHeight - innerHeight")
    times = []
    for top in np.linspace(0, height, height // tab.page.viewport_size["height"] + 2):
        tab.page.evaluate("top => scrollTo({top})", top)
        changes = [change() for _ in range(1 + _CHANGES_A_SCREEN)]
        times.append([tab.page.evaluate(_TIMED_CHANGE, one) for one in changes][1:])
    return np.array(times)


def medians(times):
    return f"{np.median(times):.0f} ({np.median(times, axis=1).max():.0f})"


def main():
    with (
        tempfile.TemporaryDirectory() as folder,
        dashboard(Path(folder)) as app,
        chromium() as browser,
    ):
        tab = Tab(browser, app.url).open("/")
        idle = np.median([tab.page.evaluate(_ROUND_TRIP) for _ in range(11)])
        print(f"An empty request: {idle:.0f} ms")
        print("Medians in ms, and the slowest screen's: edit (in sight), edit (all), range")
        for name in PAGES:
            edits, moves = times_ms(tab.go(name), edit), times_ms(tab, move)
            columns = (
                medians(edits[..., 0]),
                f"{np.median(edits[..., 1]):.0f}",
                medians(moves[..., 0]),
            )
            print(f"{name}:", ", ".join(columns))


if __name__ == "__main__":
    main()
