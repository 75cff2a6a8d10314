"""When a link's data falls away in the course of its life, without contact being lost."""

import math
from typing import Literal, NamedTuple

import numpy as np

from engine.mission.orbits.decay import falling_cubesats, has_drag
from engine.mission.studies.gaps import PARTING_DEG
from engine.mission.studies.lifetimes import is_level
from engine.mission.studies.outlook_result import Outlook
from engine.physics.sun import DAY_S
from engine.scenario.scenario import Scenario

# Data is averaged over this many days, or over this many of the longest gaps if that is more, so
# that one meeting more or less cannot halve the average.
_LEAST_DAYS, _GAPS_AVERAGED = 30, 4
# A CubeSat that has sunk less than this has not changed the range enough to be the cause.
_SINKING_KM = 10.0


class Decline(NamedTuple):
    """The number of days after which a link's data falls away, and why."""

    day: int
    cause: Literal["formation", "planes", "sinking"]


def _break_up(scenario: Scenario, outlook: Outlook) -> Decline | None:
    """Return the first day without data of a formation that sinks apart, since nobody keeps it."""
    is_kept = scenario.contacts.interrogator_keeps == "formation"
    if is_kept or not (is_level(scenario) and has_drag(scenario)):
        return None
    flown_gigabytes = outlook.daily_gigabytes[: int(outlook.flown_s / DAY_S)]
    empty_days = np.flatnonzero(flown_gigabytes == 0)
    # A pair that starts out of reach was never a formation.
    return Decline(int(empty_days[0]), "formation") if len(empty_days) and empty_days[0] else None


def _halving(outlook: Outlook) -> Decline | None:
    """Return the day from which the link carries under half of its best for good.

    First the daily data is averaged over a moving stretch of time. Next the last stretch with half
    of the best one's data is found. Finally the orbits at those two times are compared.
    """
    daily_gigabytes = outlook.daily_gigabytes[: int(outlook.flown_s / DAY_S)]
    days = max(_LEAST_DAYS, math.ceil(_GAPS_AVERAGED * outlook.longest_gap_s / DAY_S))
    if len(daily_gigabytes) < 2 * days:
        return None
    stretches_gb = np.convolve(daily_gigabytes, np.ones(days), "valid")
    last_good = int(np.flatnonzero(stretches_gb >= stretches_gb.max() / 2)[-1])
    if last_good == len(stretches_gb) - 1:
        return None
    best_day, day = int(stretches_gb.argmax()) + days // 2, last_good + days // 2 + 1
    if outlook.plane_angle_deg[day] - outlook.plane_angle_deg[best_day] > PARTING_DEG:
        return Decline(day, "planes")
    if outlook.altitude_km[best_day] - outlook.altitude_km[day] > _SINKING_KM:
        return Decline(day, "sinking")
    return None


def decline_of(scenario: Scenario, outlook: Outlook) -> Decline | None:
    """Return the link's decline, or None if it has none that the orbits' changes explain."""
    if outlook.is_statistical and not falling_cubesats(scenario):
        return None
    return _break_up(scenario, outlook) or _halving(outlook)
