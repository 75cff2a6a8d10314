"""What a laser terminal would bring home on the same orbits.

It points ahead, so no aberration breaks its link. It is up whenever the line of sight is clear and
within its reach, with the scenario's fixed background.
"""

from functools import lru_cache

import numpy as np

from engine.mission.ephemeris import LineOfSight, ephemeris_of
from engine.mission.history import MEGABITS_PER_GIGABYTE, History
from engine.mission.outlook import OUTLOOK_DAYS, year_of
from engine.mission.range_bound import even_bound
from engine.mission.scan import changes_of_level, scan
from engine.mission.windows import after_acquisition_s
from engine.numerics.arrays import Indices
from engine.numerics.progress import silent
from engine.scenario.scenario import Scenario


@lru_cache(maxsize=64)
def _seconds_up(orbits: Scenario, reach_m: float) -> float:
    def is_up(sight: LineOfSight) -> Indices:
        return 1 * (sight.is_clear & (sight.range_m <= reach_m))

    ephemeris = ephemeris_of(orbits)
    sight = scan(ephemeris, even_bound(reach_m), silent)
    up = History(*changes_of_level(ephemeris, sight.time_s, is_up(sight), is_up))
    return float(np.diff(after_acquisition_s(up.spans_s(), orbits.contacts.acquisition_s)).sum())


def terminal_gigabytes_per_day(
    scenario: Scenario, reach_km: float | None, rate_mbps: float
) -> float:
    """For the first CubeSat, if there are several."""
    year = year_of(scenario)
    # Only what moves the line of sight, so that the result outlives an edit to the hardware.
    orbits = Scenario(orbit=year.orbit, contacts=year.contacts).with_values(
        {"receiver.half_fov_urad": scenario.receiver.half_fov_urad}
    )
    seconds = _seconds_up(orbits, reach_km * 1e3) if reach_km else 0
    return seconds * rate_mbps / MEGABITS_PER_GIGABYTE / OUTLOOK_DAYS
