"""The sentences on a mission's life: what it carries, how that changes, and what it costs."""

from collections.abc import Iterator
from typing import NamedTuple

from engine.advice.case import Case
from engine.advice.findings.optics import back_off_text
from engine.advice.requirements.contact import break_up_text, drift_text, lapse_text, why_down_text
from engine.advice.requirements.ground import an_interrogator
from engine.advice.requirements.latency import latency_texts
from engine.advice.rounding import percent_text
from engine.advice.summaries.acquisition import cost_text
from engine.advice.summaries.orbits import fall_text, keeping_text
from engine.mission.data.radio_totals import RadioTotals
from engine.mission.studies.decline import decline_of
from engine.mission.studies.life_delivery import radio_life
from engine.mission.studies.outlook_result import Outlook
from engine.physics.sun import DAY_S
from engine.scenario.labels import (
    counted,
    day_number,
    day_text,
    gigabytes_text,
    names_text,
    rate_text,
    stations_text,
    time_span_text,
    years_text,
)
from engine.scenario.mission_settings import HOUR_S, YEAR_DAYS
from engine.scenario.radio import Radio
from engine.scenario.scenario import Scenario

# The first and the last year are worth telling apart if one carries this much less than the other.
_UNLIKE_FRACTION = 0.1


class MissionSummary(NamedTuple):
    """What the page, the terminal and the report say about a life, in paragraphs by subject."""

    lead: str
    """The opening, on the life's GB a day and its longest gap."""
    data: str
    orbits: str
    radio: str
    acquisition: str

    @property
    def text(self) -> str:
        """Return all the paragraphs as one."""
        return " ".join(filter(None, self))


def mission_summary(case: Case) -> MissionSummary:
    """Return the summary of a reflector's life. Raises ScenarioError if it cannot be flown."""
    return MissionSummary(
        f"{lead_text(case.outlook)} {_days_text(case)}".strip(),
        " ".join((*_change_text(case), *_data_text(case))),
        " ".join((*fall_text(case), *keeping_text(case.scenario))),
        " ".join(_radio_text(case)),
        " ".join(cost_text(case.scenario, case.outlook.acquisition)),
    )


def optical(scenario: Scenario, noun: str) -> str:
    """Return a noun such as "link", with "optical" before it if there is also a radio."""
    return f"optical {noun}" if scenario.radio.is_flown else noun


def radio_name(radio: Radio) -> str:
    """Return a phrase such as "5 Mbit/s radio to Svalbard and Troll"."""
    to = stations_text(radio) if radio.is_to_ground else "the interrogator"
    return f"{rate_text(radio.rate_mbps or 0)} radio to {to}"


def _capacity_text(gigabytes_per_day: float) -> str:
    return f"could carry {gigabytes_text(gigabytes_per_day)} a day"


def _lead_with_radio_text(outlook: Outlook, radio: RadioTotals, until: str) -> str:
    by_optical, by_radio = (
        _capacity_text(daily_gb) if contact_s else "is never up"
        for daily_gb, contact_s in (
            (outlook.gigabytes_per_day, outlook.contact_s),
            (radio.delivered_gigabytes / outlook.life_days, radio.contact_s),
        )
    )
    fleet = f", for {len(outlook.cubesats)} CubeSats together," if outlook.cubesats[1:] else ""
    life = years_text(outlook.life_days / YEAR_DAYS)
    links = f"Over {life}{fleet} the optical link {by_optical}, and the radio {by_radio}."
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
    link = f"Over {years_text(outlook.life_days / YEAR_DAYS)} the link"
    if not outlook.window_count:
        return f"{link} is never up."
    daily = _capacity_text(outlook.gigabytes_per_day)
    if len(fleet := outlook.cubesats) > 1:
        return (
            f"{link} to {len(fleet)} CubeSats {daily}, and the longest gap for any one of them"
            f"{until} is {time_span_text(outlook.longest_cubesat_gap_s)}."
        )
    if not outlook.longest_gap_s:
        return f"{link} {daily}, and is never down{until}."
    return f"{link} {daily}, and the longest gap{until} is {time_span_text(outlook.longest_gap_s)}."


def _days_text(case: Case) -> str:
    """Return for how many days there is a link, which is what matters to a short demonstration."""
    outlook, is_released = case.outlook, case.scenario.contacts.interrogator_falls
    if not outlook.window_count or not (is_released or outlook.life_days < YEAR_DAYS):
        return ""
    there_is = f"There is {'an optical' if outlook.radio else 'a'} link"
    count, last_day = outlook.days_with_link, day_number(outlook.windows.up_s[-1, 1])
    if count == len(outlook.daily_gigabytes):
        return f"{there_is} on every day."
    if count == last_day:
        return f"{there_is} for the first {counted(count, 'day')}, and none after that."
    return f"{there_is} on {counted(count, 'day')}, and the last of them is day {last_day}."


def _change_text(case: Case) -> Iterator[str]:
    """Yield how the optical link changes over the life, unless that is why contact is missed."""
    scenario, outlook = case.scenario, case.outlook
    first_gb, last_gb = (outlook.years[index].gigabytes_per_day for index in (0, -1))
    is_unlike = abs(first_gb - last_gb) > _UNLIKE_FRACTION * max(first_gb, last_gb)
    if is_unlike and outlook.reentry_s is None and not outlook.life_days % YEAR_DAYS:
        yield (
            f"The {optical(scenario, 'capacity')} is {gigabytes_text(first_gb)} a day in the first "
            f"year, and {gigabytes_text(last_gb)} in the last."
        )
    if outlook.longest_gap_s > scenario.mission.longest_wait_s:
        if outlook.radio:
            lapse = lapse_text(outlook.windows.up_s, outlook.flown_s)
            yield f"The optical link is down {lapse}, because {why_down_text(case)}."
    elif decline := decline_of(scenario, outlook):
        why = {
            "formation": break_up_text(case),
            "planes": drift_text(case, decline.day),
            "sinking": f"the CubeSat has sunk to {outlook.altitude_km[decline.day]:.0f} km, which "
            "takes it further from the interrogator",
        }
        yield (
            f"From about {day_text(decline.day * DAY_S)} the {optical(scenario, 'capacity')} is "
            f"under half of its peak, because {why[decline.cause]}."
        )


def _data_text(case: Case) -> Iterator[str]:
    outlook, store = case.outlook, case.storage
    if outlook.is_statistical:
        yield "This is a statistical figure, since element sets lose their timing within weeks."
    if outlook.cubesats[1:] and outlook.window_count:
        daily_gb = [one.delivered_gigabytes / outlook.life_days for one in outlook.cubesats]
        amounts = dict.fromkeys(gigabytes_text(bound(daily_gb)) for bound in (min, max))
        source = " from the optical link" if outlook.radio else ""
        yield f"Each CubeSat gets a capacity of {' to '.join(amounts)} a day{source}."
    if outlook.back_off_db != 0:
        yield f"In its windows {back_off_text(case.scenario, outlook.back_off_db)}."
    if store and store.oldest_byte_h:
        mean, worst = latency_texts(store)
        is_left = store.oldest_byte_h > (store.max_latency_h or 0)
        left = ", for data that is still in orbit at the end" if is_left else ""
        average = f"{mean} on average, and " if store.landed_gigabytes else ""
        yield f"The latency to the ground is {average}{worst} at worst{left}."
    yield from _downlink_text(case)


def _downlink_text(case: Case) -> Iterator[str]:
    """Yield how the interrogators reach the ground, and what that asks of them."""
    scenario, delivery = case.scenario, case.delivery
    if scenario.relay.downlink_mbps is None and case.storage:
        yield "Data is taken to reach the ground as soon as an interrogator has it."
    if not (delivery.relay and delivery.relay.peak_stored_gigabytes):
        return
    who, rate = an_interrogator(delivery), rate_text(scenario.relay.downlink_mbps or 0)
    yield (
        f"With a downlink of {rate} to {stations_text(scenario.radio)}, {who} holds up to "
        f"{gigabytes_text(delivery.relay.peak_stored_gigabytes)}, and data waits there for up to "
        f"{time_span_text(HOUR_S * delivery.relay.longest_wait_h)}."
    )


def _radio_text(case: Case) -> Iterator[str]:
    """Yield each link's part of the data that is sent, and any station that is of no use."""
    scenario, outlook = case.scenario, case.outlook
    if (radio := outlook.radio) is None or not radio.contact_s:
        return
    if (store := outlook.storage) and store.sent_gigabytes and outlook.window_count:
        fraction = min((radio.sent_gigabytes or 0) / store.sent_gigabytes, 1)
        yield (
            f"The {radio_name(scenario.radio)} carries {percent_text(fraction)} of the data that "
            "is sent, and the optical link the rest."
        )
    if idle := radio_life(scenario).idle_stations:
        yield f"The CubeSat is never in sight of {names_text(idle)}."
