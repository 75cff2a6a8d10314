"""The sentences of a mission's verdict. Whether it passes is decided in `mission`."""

import math
from collections.abc import Iterator

import numpy as np

from engine.advice.notices.notice import km_text
from engine.advice.rounding import round_up
from engine.advice.verdict.life_text import decline_text, drift_text
from engine.advice.verdict.link import budget_at
from engine.advice.verdict.link_text import listed, power_advice
from engine.link.link import system_of
from engine.metrics.rate import delivered_mbps
from engine.mission.studies.decline import decline_of
from engine.mission.studies.outlook_result import Outlook
from engine.physics.sun import DAY_S
from engine.scenario import keys
from engine.scenario.design import without_range
from engine.scenario.labels import day_text, gigabytes_text, time_span_text, years_text
from engine.scenario.mission_settings import YEAR_S, Mission
from engine.scenario.scenario import Scenario
from engine.scenario.sections import LONGEST_RANGE_KM, SHORTEST_RANGE_KM

_CAUSES = {
    "aberration": "aberration turns the return beam away whenever the two are near enough",
    "sun": "the Sun or a sunlit Earth blinds the receiver whenever the two are near enough",
    "acquiring": "each pass is shorter than the time that acquisition takes",
}
_MOST_NAMED = 4


def percent_text(fraction: float) -> str:
    """Return a fraction as a percentage, which is never rounded to none or to all."""
    if 0 < fraction < 0.01:
        return "under 1%"
    return "over 99%" if 0.99 < fraction < 1 else f"{fraction:.0%}"


def lead_text(outlook: Outlook) -> str:
    """Return the first sentence, on the life's GB a day and its longest gap."""
    link = f"Over {years_text(len(outlook.years))} the link"
    if not outlook.window_count:
        return f"{link} is never up."
    # With a data rate, the link carries only as much as there is to send.
    carries = "could carry" if outlook.storage else "carries"
    daily = f"{carries} {gigabytes_text(outlook.gigabytes_per_day)} a day"
    until = "" if outlook.reentry_s is None else " before re-entry"
    if len(fleet := outlook.cubesats) > 1:
        return (
            f"{link} to {len(fleet)} CubeSats {daily}, and the longest gap for any one of them"
            f"{until} is {time_span_text(outlook.longest_cubesat_gap_s)}."
        )
    if not outlook.longest_gap_s:
        return f"{link} {daily}, and is never down{until}."
    return f"{link} {daily}, and the longest gap{until} is {time_span_text(outlook.longest_gap_s)}."


def _why_down(scenario: Scenario, outlook: Outlook) -> str:
    """Return a clause on the cause of the worst gap."""
    gap = outlook.worst_gap
    if gap.cause == "planes":
        return drift_text(scenario, outlook, math.ceil(gap.start_s / DAY_S))
    return _CAUSES.get(gap.cause, "the two drift out of each other's reach")


def _never_up_text(scenario: Scenario, outlook: Outlook) -> Iterator[str]:
    """Yield why the link is never up, and the laser power that it needs if range is the cause."""
    cause = outlook.worst_gap.cause
    closest_km = float(f"{np.clip(outlook.min_range_km, SHORTEST_RANGE_KM, LONGEST_RANGE_KM):.4g}")
    # A fixed velocity allows any range, which matters because element sets may be at any.
    still = keys.changed(without_range(scenario), {"orbit.transverse_velocity_m_s": 0})
    link = system_of(still).at(np.array([closest_km * 1e3]))
    # The study solves nothing for a link that never comes near to closing, and then blames range.
    if cause == "range" and delivered_mbps(link)[0] > 0:
        cause = "aberration"
    if cause in _CAUSES:
        yield f"There is no contact, because {_CAUSES[cause]}."
        return
    yield (
        f"The link does not close at {km_text(outlook.min_range_km)} km, which is the closest "
        "that the two come."
    )
    if cause == "range":
        yield from power_advice(still, link, budget_at(still, closest_km))


def contact_text(scenario: Scenario, outlook: Outlook) -> Iterator[str]:
    """Yield why the link is never up, is lost, fades, or has a long gap with the planes apart."""
    if not outlook.window_count:
        yield from _never_up_text(scenario, outlook)
        return
    gap, why = outlook.worst_gap, _why_down(scenario, outlook)
    decline = decline_of(scenario, outlook)
    if decline and decline.cause == "formation":
        yield decline_text(scenario, outlook, decline)
    if outlook.ends_after_s is not None:
        yield f"Contact is lost after {day_text(gap.start_s)}, because {why}."
        if gap.end_s < outlook.flown_s:
            yield f"It does not return until {day_text(gap.end_s)}."
    elif (first_s := outlook.windows.spans_s[0, 0]) >= YEAR_S:
        yield f"There is no contact until {day_text(first_s)}, because {why}."
    elif gap.cause == "planes":
        yield f"That gap starts on {day_text(gap.start_s)}, because {why}."
    elif decline and decline.cause != "formation":
        yield decline_text(scenario, outlook, decline)


def fleet_text(outlook: Outlook) -> Iterator[str]:
    """Yield what each CubeSat of a fleet gets, and which of them are out of contact."""
    if len(outlook.cubesats) == 1 or not outlook.window_count:
        return
    daily_gb = [one.delivered_gigabytes / outlook.life_days for one in outlook.cubesats]
    least, most = gigabytes_text(min(daily_gb)), gigabytes_text(max(daily_gb))
    yield f"Each gets {least} a day." if least == most else f"Each gets {least} to {most} a day."
    if (names := [one.name for one in outlook.cut_off]) and outlook.ends_after_s is None:
        if len(names) > _MOST_NAMED:
            names = [*names[: _MOST_NAMED - 1], f"{len(names) - _MOST_NAMED + 1} more"]
        yield f"Contact with {listed(names)} is never made, or is lost."


def data_text(outlook: Outlook, mission: Mission, enough_gb: float | None) -> Iterator[str]:
    """Yield how much data is lost, the storage that would be enough, and the latency."""
    if (store := outlook.storage) is None or not store.made_gigabytes:
        return
    made = f"{gigabytes_text(mission.data_gb_per_day or 0)} made each day"
    if len(outlook.cubesats) > 1:
        made += " on each CubeSat"
    if store.lost_gigabytes:
        lost = percent_text(store.lost_gigabytes / store.made_gigabytes)
        yield f"Of the {made}, {lost} is lost to a full store."
    if enough_gb is None and outlook.cut_off:
        yield f"Without contact, the {made} cannot all be sent, however large the store."
    elif enough_gb is None:
        needed = gigabytes_text(round_up(store.lossless_storage_gigabytes))
        yield (
            f"The link does not keep up with the {made}, so the backlog keeps growing. Within this "
            f"life it would reach {needed}."
        )
    elif store.lost_gigabytes:
        yield f"{gigabytes_text(enough_gb)} of storage would lose nothing."
    else:
        enough = gigabytes_text(enough_gb)
        yield f"The {made} needs {enough} of storage, and none is lost to a full store."
    if outlook.reentry_s is not None and store.left_gigabytes:
        yield f"At re-entry, {gigabytes_text(store.left_gigabytes)} is lost with the CubeSat."
    if store.mean_latency_h is not None and store.max_latency_h:
        worst_s = 3600 * store.max_latency_h
        mean = time_span_text(3600 * store.mean_latency_h, worst_s)
        worst = time_span_text(worst_s)
        yield f"The latency of the data that is sent is {mean} on average, and {worst} at worst."
