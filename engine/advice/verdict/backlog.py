"""Whether a mission's links keep up with the data that it makes, and what storage that takes."""

from collections.abc import Sequence

import numpy as np

from engine.advice.rounding import round_up
from engine.mission.data.cubesat_totals import CubeSatTotals, fleet_storage
from engine.mission.step_function import gigabytes_until
from engine.mission.studies.gaps import gaps_until_s
from engine.mission.studies.life import year_ends_s
from engine.mission.studies.outlook_result import has_lasting_radio, is_cut_off
from engine.physics.sun import DAY_S
from engine.scenario.mission_settings import Mission


def _keeps_up(cubesat: CubeSatTotals, daily_gb: float, in_fleet: bool) -> bool:
    """Return whether one CubeSat's links have kept up with its data, at the end of each year.

    A link that ends does not count, or its first weeks could hide a backlog that grows for ever.
    """
    radio_mbps = cubesat.radio_mbps if has_lasting_radio(cubesat) else None
    has_optical_link = not is_cut_off(cubesat)

    def has_kept_up(end_s: float) -> bool:
        by_radio_gb = gigabytes_until(radio_mbps, end_s) if radio_mbps else 0
        if (rest_gb := daily_gb * end_s / DAY_S - by_radio_gb) <= 0:
            return True
        if not has_optical_link:
            return False
        if not in_fleet or (levels := cubesat.store_levels) is None:
            return gigabytes_until(cubesat.rate_mbps, end_s) >= rest_gb
        # In a fleet each window lasts only as long as its data needs, so what the windows could
        # carry shows nothing. Instead, the backlog must be no more than two gaps and a day make.
        longest_gap_s = max(gaps_until_s(cubesat.windows_s, end_s))
        backlog_gb = np.interp(end_s, levels.time_s, levels.stored_gb)
        return bool(backlog_gb <= daily_gb * (2 * longest_gap_s / DAY_S + 1))

    return all(map(has_kept_up, year_ends_s(cubesat.span_s)))


def keeps_up(cubesats: Sequence[CubeSatTotals], mission: Mission) -> bool:
    """Return whether the stores empty again and again, so that some size is enough.

    That must be so at the end of each year, or else good late years could hide a bad early one.
    """
    if not (daily_gb := mission.data_gb_per_day):
        return True
    return all(_keeps_up(cubesat, daily_gb, len(cubesats) > 1) for cubesat in cubesats)


def enough_storage_gb(cubesats: Sequence[CubeSatTotals]) -> float | None:
    """Return the store that loses nothing, rounded up, for links that keep up with the data.

    It is None if no data rate is set.
    """
    store = fleet_storage(cubesats)
    return round_up(store.lossless_storage_gigabytes) if store else None
