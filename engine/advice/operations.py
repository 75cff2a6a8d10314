"""What a mission asks of the CubeSat beside its link: storage, and time spent facing the laser."""

import math
from typing import NamedTuple

from engine.advice.case import Case
from engine.advice.requirements.data import enough_storage_gb
from engine.advice.requirements.latency import worst_latency_s
from engine.advice.rounding import round_up
from engine.mission.orbits.revisit import revisit_s
from engine.mission.studies.outlook_result import longest_gap_of_any_s
from engine.physics.sun import DAY_S
from engine.scenario.orbit_checks import formation_distance_km

DAY_MIN = DAY_S / 60
_ROOM_FOR_WORSE_BUILD = 1.1
# With two sessions a day, a store that covers a day also covers a missed one.
_FEWEST_SESSIONS = 2


def missed_meeting_s(case: Case) -> float:
    """Return how much longer the CubeSat goes without a link if it misses one meeting or pass.

    A formation has no separate meetings, so it is taken to go unread for a day.
    """
    gap_s = longest_gap_of_any_s(case.cubesats)
    if case.is_radio_alone:
        return gap_s
    between_s = revisit_s(case.scenario)
    return max(gap_s, between_s if between_s <= 2 * gap_s or between_s < DAY_S else DAY_S)


def needed_storage_gb(case: Case) -> float | None:
    """Return the store that loses nothing even after one missed meeting, or None with no data."""
    if case.storage is None or (enough_gb := enough_storage_gb(case)) is None:
        return None
    made_gb = (case.scenario.mission.data_gb_per_day or 0) * missed_meeting_s(case) / DAY_S
    return round_up(enough_gb + made_gb, 2)


def planned_storage_gb(case: Case) -> float:
    """Return the store to plan for, which leaves room for a build that is worse than this one."""
    return round_up(_ROOM_FOR_WORSE_BUILD * (needed_storage_gb(case) or 0), 2)


class Facing(NamedTuple):
    """How long the busiest CubeSat must face an interrogator on a mean day, with acquisition."""

    min_per_day: float
    sessions_per_day: int | None = None
    """In how many evenly spaced sessions a formation is read. None if every window is used."""

    @property
    def pause_s(self) -> float:
        """Return the time between two sessions, which is the most that they add to a wait."""
        return DAY_S / self.sessions_per_day if self.sessions_per_day else 0


def facing_of(case: Case) -> Facing:
    """Return the time for which a CubeSat with a reflector must face the interrogators.

    The verdict takes it to do so in every window, which for a formation is all day. A payload needs
    that time, so a formation gets the fewest sessions that the spare latency allows.
    """
    scenario, windows = case.scenario, case.outlook.windows
    busiest = max(case.cubesats, key=lambda one: one.contact_s)
    in_windows_min = DAY_MIN * busiest.contact_s / busiest.span_s
    acquiring = windows.acquiring_s / windows.contact_s if len(windows) else 0
    always = Facing(min(in_windows_min * (1 + acquiring), DAY_MIN))
    spare_s = scenario.mission.greatest_age_s - (worst_latency_s(case) or 0)
    is_formation = formation_distance_km(scenario.orbit, scenario.contacts) is not None
    if not (is_formation and spare_s > 0 and busiest.delivered_gigabytes) or case.cubesats[1:]:
        return always
    sessions = max(math.ceil(DAY_S / spare_s), _FEWEST_SESSIONS)
    made_gb = (scenario.mission.data_gb_per_day or 0) * busiest.span_s / DAY_S
    acquisition_s = (case.outlook.acquisition and case.outlook.acquisition.mean_s) or 0
    sending_min = in_windows_min * made_gb / busiest.delivered_gigabytes
    in_sessions = Facing(sending_min + sessions * acquisition_s / 60, sessions)
    return min(always, in_sessions, key=lambda one: one.min_per_day)
