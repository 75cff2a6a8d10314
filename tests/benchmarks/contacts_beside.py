"""The whole `contacts` command, taking turns with that of the checkout in another folder."""

import argparse
import subprocess
import sys
import time
from pathlib import Path

import numpy as np

from tests.benchmarks.page_speed import RUN_FROM, show

_ROUNDS = 9
_CAMERA = (
    "contacts.sun_synchronous=true orbit.cubesat_altitude_km=525 "
    "orbit.interrogator_altitude_km=600 mission.data_gb_per_day=20"
)
# Stating every default that has changed gives both checkouts the same scenario.
_REAL = (
    "modulator.unlimited_field=false modulator.half_fov_deg=1.5 drag.mass_kg=10 "
    "drag.area_m2=0.071 acquisition.position_error_m=1000"
)
_FORMATION = (
    "orbit.cubesat_altitude_km=525 orbit.interrogator_altitude_km=525 contacts.lead_km=150 "
    "contacts.interrogator_keeps=formation range.design_km=150"
)
_CASES = {
    "Each checkout's defaults": "",
    "The present defaults, in both": _REAL,
    "The paper as published": "version=1",
    "A camera, on each checkout's defaults": _CAMERA,
    "A camera with drag and a search, for three years": f"{_CAMERA} {_REAL} mission.years=3",
    "A kept formation": f"{_FORMATION} {_REAL}",
    "A fleet of six": f"{_CAMERA} {_REAL} fleet.count=6",
}


def taken_ms(checkout, changes):
    options = [f"--set={change}" for change in changes.split()]
    command = [sys.executable, "-c", RUN_FROM.format(str(checkout.resolve())), "contacts", *options]
    start = time.perf_counter()
    subprocess.run([*command, "--format=json"], check=True, capture_output=True)
    return 1e3 * (time.perf_counter() - start)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    checkouts = Path.cwd(), parser.parse_args().folder
    for name, changes in _CASES.items():
        rounds = [[taken_ms(one, changes) for one in checkouts] for _ in range(_ROUNDS)]
        show(name, np.median(rounds, axis=0))


if __name__ == "__main__":
    main()
