"""What a mission asks of the CubeSat beside its link: storage, and time spent facing the laser."""

from typing import NamedTuple

from engine.advice.case import Case
from engine.advice.requirements.data import enough_storage_gb
from engine.advice.rounding import round_up
from engine.mission.orbits.revisit import revisit_s
from engine.mission.studies.outlook_result import longest_gap_of_any_s
from engine.physics.sun import DAY_S

DAY_MIN = DAY_S / 60
_ROOM_FOR_WORSE_BUILD = 1.1


def missed_meeting_s(case: Case) -> float:
    """Return how much longer the CubeSat goes without a link if it misses one meeting or pass.

    A formation has no separate meetings, so it is taken to miss a day.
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
    """How long the busiest CubeSat must face an interrogator on a mean day."""

    min_per_day: float
    """Its windows and their acquisitions, all of which the latency counts on."""
    sending_min_per_day: float | None
    """About how much of that carries data. None if no data is made."""


def facing_of(case: Case) -> Facing:
    """Return the time for which a CubeSat with a reflector must face the interrogators."""
    windows, busiest = case.outlook.windows, max(case.cubesats, key=lambda one: one.contact_s)
    in_windows_min = DAY_MIN * busiest.contact_s / busiest.span_s
    acquiring = windows.acquiring_s / windows.contact_s if len(windows) else 0
    facing_min = min(in_windows_min * (1 + acquiring), DAY_MIN)
    if busiest.sent_by_window_gb is None or not busiest.delivered_gigabytes or not case.storage:
        return Facing(facing_min, None)
    used = float(busiest.sent_by_window_gb.sum()) / busiest.delivered_gigabytes
    return Facing(facing_min, in_windows_min * used)
