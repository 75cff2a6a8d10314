"""The sentences of a mission's verdict. Whether it passes is decided in `mission_limits`."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from engine.advice.notices.notice import km_text
from engine.advice.rounding import round_up
from engine.advice.verdict.life_text import decline_text, drift_text, optical
from engine.advice.verdict.link import budget_at
from engine.advice.verdict.link_text import power_advice
from engine.link.link import system_of
from engine.metrics.rate import delivered_mbps
from engine.mission.data.radio_totals import RadioTotals
from engine.mission.studies.decline import decline_of
from engine.mission.studies.outlook_result import Outlook, is_out_of_contact
from engine.physics.sun import DAY_S
from engine.scenario import keys
from engine.scenario.design import without_range
from engine.scenario.labels import day_text, gigabytes_text, listed, time_span_text, years_text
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


def names_text(names: Sequence[str]) -> str:
    """Return names as a list in words. Of a long list, all but the first few are counted."""
    if len(names) > _MOST_NAMED:
        names = [*names[: _MOST_NAMED - 1], f"{len(names) - _MOST_NAMED + 1} more"]
    return listed(names)


def _capacity_text(outlook: Outlook, gigabytes_per_day: float) -> str:
    # With a data rate, a link carries only as much as there is to send.
    carries = "could carry" if outlook.storage else "carries"
    return f"{carries} {gigabytes_text(gigabytes_per_day)} a day"


def _lead_with_radio_text(outlook: Outlook, radio: RadioTotals, until: str) -> str:
    by_optical, by_radio = (
        _capacity_text(outlook, daily_gb) if contact_s else "is never up"
        for daily_gb, contact_s in (
            (outlook.gigabytes_per_day, outlook.contact_s),
            (radio.delivered_gigabytes / outlook.life_days, radio.contact_s),
        )
    )
    fleet = f", for {len(outlook.cubesats)} CubeSats together," if outlook.cubesats[1:] else ""
    links = (
        f"Over {years_text(len(outlook.years))}{fleet} the optical link {by_optical}, and the "
        f"radio {by_radio}."
    )
    if not outlook.contact_s and not radio.contact_s:
        return links
    if not (gap_s := outlook.longest_cubesat_gap_s):
        return f"{links} There is no gap in contact{until}."
    return f"{links} The longest gap without either{until} is {time_span_text(gap_s)}."


def lead_text(outlook: Outlook) -> str:
    """Return the opening of the verdict, on the life's GB a day and its longest gap."""
    until = "" if outlook.reentry_s is None else " before re-entry"
    if radio := outlook.radio:
        return _lead_with_radio_text(outlook, radio, until)
    link = f"Over {years_text(len(outlook.years))} the link"
    if not outlook.window_count:
        return f"{link} is never up."
    daily = _capacity_text(outlook, outlook.gigabytes_per_day)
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
        yield f"There is no {optical(scenario, 'contact')}, because {_CAUSES[cause]}."
        return
    yield (
        f"The {optical(scenario, 'link')} does not close at {km_text(outlook.min_range_km)} km, "
        "which is the closest that the two come."
    )
    if cause == "range":
        yield from power_advice(still, link, budget_at(still, closest_km))


def contact_text(scenario: Scenario, outlook: Outlook) -> Iterator[str]:
    """Yield why the link is never up, is lost, fades, or has a long gap with the planes apart."""
    if not outlook.window_count:
        yield from _never_up_text(scenario, outlook)
        return
    gap, why = outlook.worst_gap, _why_down(scenario, outlook)
    decline, contact = decline_of(scenario, outlook), optical(scenario, "contact")
    if decline and decline.cause == "formation":
        yield decline_text(scenario, outlook, decline)
    if outlook.ends_after_s is not None:
        yield f"{contact.capitalize()} is lost after {day_text(gap.start_s)}, because {why}."
        if gap.end_s < outlook.flown_s:
            yield f"It does not return until {day_text(gap.end_s)}."
    elif (first_s := outlook.windows.spans_s[0, 0]) >= YEAR_S:
        yield f"There is no {contact} until {day_text(first_s)}, because {why}."
    elif gap.cause == "planes":
        which = "The optical link's longest gap" if outlook.radio else "That gap"
        yield f"{which} starts on {day_text(gap.start_s)}, because {why}."
    elif decline and decline.cause != "formation":
        yield decline_text(scenario, outlook, decline)


def fleet_text(outlook: Outlook) -> Iterator[str]:
    """Yield what each CubeSat of a fleet gets, and which of them are out of contact."""
    if len(outlook.cubesats) == 1 or not outlook.window_count:
        return
    daily_gb = [one.delivered_gigabytes / outlook.life_days for one in outlook.cubesats]
    least, most = gigabytes_text(min(daily_gb)), gigabytes_text(max(daily_gb))
    amount = least if least == most else f"{least} to {most}"
    yield f"Each gets {amount} a day{' from the optical link' if outlook.radio else ''}."
    names = [one.name for one in outlook.cubesats if is_out_of_contact(one)]
    if names and outlook.ends_after_s is None:
        yield f"Contact with {names_text(names)} is never made, or is lost."


def _behind_text(outlook: Outlook) -> str:
    """Return the start of the sentence on which links do not keep up with the data."""
    if outlook.radio is None:
        return "The link does not"
    return "The radio alone does not" if outlook.cut_off else "The two links do not"


def data_text(outlook: Outlook, mission: Mission, enough_gb: float | None) -> Iterator[str]:
    """Yield how much data is lost, and the storage that would be enough."""
    if (store := outlook.storage) is None or not store.made_gigabytes:
        return
    made = f"{gigabytes_text(mission.data_gb_per_day or 0)} made each day"
    if len(outlook.cubesats) > 1:
        made += " on each CubeSat"
    if store.overflow_gigabytes:
        lost = percent_text(store.overflow_gigabytes / store.made_gigabytes)
        yield f"Of the {made}, {lost} is lost to a full store."
    if enough_gb is None and any(map(is_out_of_contact, outlook.cubesats)):
        yield f"Without contact, the {made} cannot all be sent, however large the store."
    elif enough_gb is None:
        needed = gigabytes_text(round_up(store.lossless_storage_gigabytes))
        yield (
            f"{_behind_text(outlook)} keep up with the {made}, so the backlog keeps growing. "
            f"Within this life it would reach {needed}."
        )
    elif store.overflow_gigabytes:
        yield f"{gigabytes_text(enough_gb)} of storage would lose nothing to a full store."
    else:
        enough = gigabytes_text(enough_gb)
        yield f"The {made} needs {enough} of storage, and none is lost to a full store."
    if store.lost_at_reentry_gigabytes:
        lost = gigabytes_text(store.lost_at_reentry_gigabytes)
        yield f"At re-entry, {lost} is lost with the CubeSat."


def delivery_text(outlook: Outlook) -> Iterator[str]:
    """Yield the sentence on the latency."""
    if (store := outlook.storage) is None or not store.made_gigabytes:
        return
    if store.mean_latency_h is not None and store.max_latency_h and store.oldest_byte_h:
        worst_s = 3600 * store.oldest_byte_h
        mean, worst = time_span_text(3600 * store.mean_latency_h), time_span_text(worst_s)
        is_left = store.oldest_byte_h > store.max_latency_h
        left = ", for data that is still on board at the end" if is_left else ""
        yield f"The latency is {mean} on average, and {worst} at worst{left}."
