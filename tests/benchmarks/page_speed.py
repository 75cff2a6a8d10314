"""From an edit to redrawn charts, in Chromium against gunicorn, beside the first release."""

import io
import itertools
import subprocess
import sys
import tarfile
import tempfile
from pathlib import Path

import numpy as np

from dashboard.web.navigation import PAGES
from tests.support.processes import chromium, dashboard
from tests.support.tab import Tab

_FIRST_RELEASE = "7739662"
_CHANGES_A_PLACE, _PLACES_A_PAGE = 8, 4
_FIELDS = {
    "interrogator.power_w": 2,
    "interrogator.full_divergence_urad": 10,
    "receiver.nep_pw_rthz": 0.14,
    "retroreflector.diameter_cm": 9.9,
}
_FRESH = itertools.count(1)
# Ends at the frame after the visible views are drawn, and again when all of them are. The
# comparison's table has by then the columns that it had in the first release.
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
_SHOWN_VIEWS = """() =>
    [...document.querySelectorAll(".view")].filter(view => view.offsetParent).map(({id}) => id)"""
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


def times_ms(tabs, view, change):
    """Shaped (tabs, 2): medians with this view in mid-screen. The tabs take turns."""
    for tab in tabs:
        tab.page.locator(f"#{view}").evaluate("view => view.scrollIntoView({block: 'center'})")
    changes = [change() for _ in range(1 + _CHANGES_A_PLACE)]
    times = [[tab.page.evaluate(_TIMED_CHANGE, one) for tab in tabs] for one in changes]
    return np.median(times[1:], axis=0)


def first_release(folder):
    archive = subprocess.check_output(["git", "archive", _FIRST_RELEASE])
    with tarfile.open(fileobj=io.BytesIO(archive)) as files:
        files.extractall(folder, filter="data")
    return dashboard(folder, (sys.executable, "-m", "dashboard"), view_seconds=None)


def compare(name, tabs):
    old, new = (tab.go(name).page.evaluate(_SHOWN_VIEWS) for tab in tabs)
    common = [view for view in old if view in new]
    places = np.unique(np.linspace(0, len(common) - 1, _PLACES_A_PAGE).round().astype(int))
    changes = [edit, move] if PAGES[name].judges_design_range else [edit]
    for change in changes:
        times = np.array([times_ms(tabs, common[place], change) for place in places])
        then, now = times[:, :, 0].T
        each = ", ".join(
            f"{common[at]} {a:.0f}/{b:.0f}" for at, a, b in zip(places, then, now, strict=True)
        )
        print(
            f"{name}, {change.__name__}: in sight {then.mean():.0f} ms then, {now.mean():.0f} now "
            f"({each}); all of today's views {times[:, 1, 1].mean():.0f}"
        )


def main():
    with (
        tempfile.TemporaryDirectory() as old_folder,
        tempfile.TemporaryDirectory() as folder,
        first_release(Path(old_folder)) as old,
        dashboard(Path(folder)) as new,
        chromium() as browser,
    ):
        tabs = [Tab(browser, app.url).open("/") for app in (old, new)]
        idle = np.median([tabs[1].page.evaluate(_ROUND_TRIP) for _ in range(11)])
        print(f"An empty request: {idle:.0f} ms")
        for name in sys.argv[1:] or PAGES:
            compare(name, tabs)


if __name__ == "__main__":
    main()
