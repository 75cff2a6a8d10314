"""The sentences on why a mission misses its limit on latency."""

import math
from collections.abc import Iterator

from engine.advice.verdict.life_text import optical
from engine.advice.verdict.mission_limits import worst_latency_s
from engine.mission.orbits.revisit import revisit_s
from engine.mission.studies.outlook_result import Outlook, longest_gap_of_any_s
from engine.mission.studies.terminal_outlook import perfect_optics_totals
from engine.scenario.labels import time_span_text
from engine.scenario.mission_settings import HOUR_S
from engine.scenario.scenario import Scenario

# A gap is put down to the revisit time if it is at least this fraction of it.
_REVISIT_FRACTION = 0.5
# A latency of over this many revisit times, or gaps, has another cause as well.
_MEETINGS_MISSED = 1.5


def _is_beyond_optics(scenario: Scenario) -> bool:
    """Return whether the latency limit would be missed even by an optical link with no limits."""
    if (limit_h := scenario.mission.max_latency_h) is None:
        return False
    return (worst_latency_s([perfect_optics_totals(scenario)]) or 0) > HOUR_S * limit_h


def _beyond_optics_text(scenario: Scenario, limit: str) -> str:
    perfect, between_s = perfect_optics_totals(scenario), revisit_s(scenario)
    hidden = time_span_text(perfect.longest_gap_s)
    cause = f"Earth or the Sun blocks the line of sight for up to {hidden}"
    if _REVISIT_FRACTION * between_s <= perfect.longest_gap_s <= between_s < math.inf:
        cause = (
            f"The two satellites meet only every {time_span_text(between_s, digits=2)}, and are "
            f"out of each other's sight for up to {hidden}"
        )
    text = f"{cause}, so no optics can give a latency of {limit}."
    if perfect.radio is None:
        return text
    if (gap_s := longest_gap_of_any_s([perfect])) > HOUR_S * (scenario.mission.max_latency_h or 0):
        return f"{text} The radio still leaves gaps of {time_span_text(gap_s)}."
    return f"{text} The radio is up often enough, but is too slow to empty the store."


def latency_text(scenario: Scenario, outlook: Outlook) -> Iterator[str]:
    """Yield what keeps the latency above its limit: the orbits, the link's gaps, or a backlog."""
    limit_s, gap_s = HOUR_S * (scenario.mission.max_latency_h or 0), outlook.longest_cubesat_gap_s
    limit = time_span_text(limit_s)
    if _is_beyond_optics(scenario):
        yield _beyond_optics_text(scenario, limit)
        latency_s = worst_latency_s(outlook.cubesats) or 0
        if not outlook.radio and latency_s > _MEETINGS_MISSED * revisit_s(scenario):
            cause = "the link does not close at every meeting"
            if latency_s > _MEETINGS_MISSED * gap_s:
                cause = "some meetings do not empty the store"
            yield f"The latency reaches {time_span_text(latency_s)}, because {cause}."
    elif gap_s > limit_s:
        turns = ", or the interrogator is reading another CubeSat" if outlook.cubesats[1:] else ""
        yield (
            f"The two satellites are in sight often enough for a latency of {limit}, but for up "
            f"to {time_span_text(gap_s)} the {optical(scenario, 'link')} does not close{turns}."
        )
    else:
        yield (
            f"No gap is as long as {limit}, but the contacts do not always empty the store, so "
            "some data waits through several gaps."
        )
