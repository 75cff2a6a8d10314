"""What a laser terminal would bring home on the same orbits.

It points ahead, so no aberration breaks its link. It is up whenever the line of sight is clear and
within its reach, with the scenario's fixed background.
"""

from functools import lru_cache

import numpy as np

from engine.mission.ephemeris import LineOfSight, ephemeris_of
from engine.mission.history import History
from engine.mission.levels import beside_changes, changes_of_level
from engine.mission.outlook import OUTLOOK_DAYS, year_of
from engine.mission.range_bound import even_bound
from engine.mission.scan import scan_of
from engine.mission.shares import Share, shares_of
from engine.mission.windows import after_acquisition_s
from engine.numerics.arrays import Array, Indices
from engine.physics.sun import DAY_S
from engine.scenario.scenario import Scenario


@lru_cache(maxsize=64)
def _windows_s(orbits: Scenario, reach_m: float) -> Array:
    def is_up(sight: LineOfSight) -> Indices:
        return 1 * (sight.is_clear & (sight.range_m <= reach_m))

    ephemeris = ephemeris_of(orbits)
    sight = scan_of(ephemeris, even_bound(reach_m)).picked(lambda at: beside_changes(is_up(at)))
    up = History(*changes_of_level(ephemeris, sight, is_up))
    return after_acquisition_s(up.spans_s(), orbits.contacts.acquisition_s)


def terminal_year(scenario: Scenario, reach_km: float | None, rate_mbps: float) -> Share:
    """The windows and the data over the year, for the first CubeSat if there are several."""
    year = year_of(scenario)
    # Only what moves the line of sight, so that the result outlives an edit to the hardware.
    orbits = Scenario(orbit=year.orbit, contacts=year.contacts).with_values(
        {"receiver.half_fov_urad": scenario.receiver.half_fov_urad}
    )
    windows_s = _windows_s(orbits, reach_km * 1e3) if reach_km else np.empty((0, 2))
    always = History(np.array([0, OUTLOOK_DAYS * DAY_S]), np.array([rate_mbps]))
    first = np.zeros(len(windows_s), np.intp)
    return shares_of([""], windows_s, first, always.only_within(windows_s), scenario.mission)[0]
