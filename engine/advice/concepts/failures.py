"""What a trial's failure says about the next one that is worth a flight."""

import math

from engine.advice.model import Verdict
from engine.advice.remedies.relay_levers import MISSED_RATIO
from engine.advice.requirements.latency import worst_latency_s
from engine.scenario.mission_settings import HOUR_S

# More interrogators can mend only these.
_OF_CONTACT = {"contact", "data", "latency"}
# Data that stays on board for this many times the longest gap shows a backlog.
_BACKLOG_RATIO = 1.1


def more_would_not_help(verdict: Verdict, is_nearest: bool) -> bool:
    """Return whether more interrogators could not mend a failure, even from a nearer orbit."""
    do_planes_part = is_nearest and verdict.case.outlook.worst_gap.cause == "planes"
    return do_planes_part or not _OF_CONTACT.issuperset(verdict.failures)


def late_by_s(verdict: Verdict, between_s: float) -> float:
    """Return by how much the data is late, or infinity if more frequent meetings would not help.

    They take a farther orbit, which is no use if the link already misses some, or falls behind.
    """
    case = verdict.case
    late_s = (worst_latency_s(case) or 0) - case.scenario.mission.greatest_age_s
    misses_meetings = case.outlook.longest_gap_s > MISSED_RATIO * between_s
    return math.inf if misses_meetings or late_s <= 0 else late_s


def needs_more_rate(verdict: Verdict) -> bool:
    """Return whether the data backs up, although no gap is too long."""
    case = verdict.case
    gap_s = case.outlook.longest_cubesat_gap_s
    on_board_s = HOUR_S * max(one.longest_on_board_h or 0 for one in case.cubesats)
    backs_up = "data" in verdict.failures or on_board_s > _BACKLOG_RATIO * gap_s
    return backs_up and gap_s <= case.scenario.mission.greatest_age_s
