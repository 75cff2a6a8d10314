"""From an edit to redrawn charts, and from a first visit to its first chart, in Chromium.

`--beside FOLDER` also times the checkout in that folder, taking turns with this one.
"""

import argparse
import itertools
import sys
import tempfile
from contextlib import ExitStack
from pathlib import Path

import numpy as np

from dashboard.web.navigation import PAGES
from tests.support.processes import chromium, dashboard
from tests.support.tab import Tab

_ROUNDS, _VISITS = 5, 15
_FIELDS = {
    "interrogator.power_w": 2,
    "interrogator.full_divergence_urad": 10,
    "receiver.nep_pw_rthz": 0.14,
    "retroreflector.diameter_cm": 9.9,
}
# Every release has the Mission page at this path.
_PATHS = {name: page.path for name, page in PAGES.items()} | {"Mission": "/contacts"}
RUN_FROM = "import sys; sys.path.insert(0, {!r}); from dashboard.cli import main; main()"
_FRESH = itertools.count(1)
# Ends at the frame after the visible views are drawn, and again when all that are open are.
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
_NOTE_THE_FIRST_CHART = """new MutationObserver(() => {
    if (document.querySelector(".main-svg")) window.firstChartMs ??= performance.now();
}).observe(document, {childList: true, subtree: true})"""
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


def show(label, times_ms):
    """Each checkout's time, and the first's over the second's."""
    ratio = f" ({times_ms[0] / times_ms[1]:.0%})" if len(times_ms) > 1 else ""
    print(f"{label}: {' beside '.join(f'{ms:.0f} ms' for ms in times_ms)}{ratio}", flush=True)


def time_changes(name, tabs):
    """A round edits each of the four inputs, and the first round only warms up."""
    for tab in tabs:
        tab.open(_PATHS[name])
    for change in [edit, move] if PAGES[name].judges_design_range else [edit]:
        changes = [change() for _ in range((1 + _ROUNDS) * len(_FIELDS))]
        times = [[tab.page.evaluate(_TIMED_CHANGE, one) for tab in tabs] for one in changes]
        rounds = np.reshape(times, (1 + _ROUNDS, len(_FIELDS), len(tabs), 2))[1:]
        in_sight, whole = np.median(rounds.mean(axis=1), axis=0).T
        show(f"{name}, {change.__name__}, in sight", in_sight)
        show(f"{name}, {change.__name__}, all that is open", whole)


def first_chart_ms(browser, url):
    tab = Tab(browser, url)
    tab.context.add_init_script(_NOTE_THE_FIRST_CHART)
    taken_ms = tab.open("/").page.evaluate("firstChartMs")
    tab.context.close()
    return taken_ms


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--beside", type=Path)
    parser.add_argument("pages", nargs="*", default=list(PAGES))
    options = parser.parse_args()
    with ExitStack() as stack:
        urls = []
        for checkout in filter(None, (Path.cwd(), options.beside)):
            run = RUN_FROM.format(str(checkout.resolve()))
            folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
            urls.append(stack.enter_context(dashboard(folder, (sys.executable, "-c", run))).url)
        browser = stack.enter_context(chromium())
        tabs = [Tab(browser, url).open("/") for url in urls]
        idle_ms = [[tab.page.evaluate(_ROUND_TRIP) for tab in tabs] for _ in range(11)]
        show("An empty request", np.median(idle_ms, axis=0))
        visits_ms = [[first_chart_ms(browser, url) for url in urls] for _ in range(_VISITS)]
        show("A first visit's first chart", np.median(visits_ms, axis=0))
        for name in options.pages:
            time_changes(name, tabs)


if __name__ == "__main__":
    main()
