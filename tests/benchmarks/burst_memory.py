"""The memory that one web worker reaches when many heavy requests come at once."""

import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import psutil

from dashboard.settings import Settings
from dashboard.web.navigation import views_on
from tests.benchmarks.timing import peak_megabytes
from tests.support.dash_client import edit
from tests.support.processes import dashboard, fetch

_AT_ONCE = 40
_FORMATION = (
    "orbit.interrogator_altitude_km=400&contacts.lead_km=100&fleet.spacing_deg=0.03"
    "&drag.mass_kg=auto"
)
_RINGS = "retroreflector.diameter_cm=200&modulator.bandwidth_ghz=1e-7&contacts.nodal_drift=no"


def contacts_page(query):
    return lambda url, own: edit(url, "Mission", f"{query}&{own}", views_on("Mission"), timeout=600)


def report(url, own):
    body = f"{url}/?{_FORMATION}&fleet.count=30&mission.data_gb_per_day=1&{own}".encode()
    assert fetch(f"{url}/_report", body, timeout=600)[0] == 202


BURSTS = {
    "Mission page for the baseline": contacts_page("version=2"),
    "Mission page for 60 CubeSats in formation": contacts_page(f"{_FORMATION}&fleet.count=60"),
    "Mission page for a 200 cm reflector": contacts_page(f"{_RINGS}&orbit.cubesat_altitude_km=507"),
    "Reports for 30 CubeSats in formation": report,
}


def main():
    settings = {"workers": 1, "view_seconds": Settings().view_seconds}
    for name, ask in BURSTS.items():
        with tempfile.TemporaryDirectory() as folder, dashboard(Path(folder), **settings) as app:
            fetch(f"{app.url}/healthz")
            (worker,) = app.generation(1)
            before_mb = peak_megabytes(worker.pid)
            # Each has its own power, so that none is served from another's work.
            powers = [f"interrogator.power_w={20 + number / 4}" for number in range(_AT_ONCE)]
            with ThreadPoolExecutor(_AT_ONCE) as pool:
                list(pool.map(ask, [app.url] * _AT_ONCE, powers))
            after_mb = psutil.Process(worker.pid).memory_info().rss / 1e6
            print(
                f"{name}, {_AT_ONCE} at once: from {before_mb:.0f} MB to a peak of",
                f"{peak_megabytes(worker.pid):.0f} MB, and {after_mb:.0f} MB afterwards",
            )


if __name__ == "__main__":
    main()
