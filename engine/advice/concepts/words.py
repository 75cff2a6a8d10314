"""The needs, and the concepts that meet them, in words."""

from engine.advice.rounding import duration_limit_text
from engine.metrics.rate import data_rate_mbps
from engine.mission.orbits.craft import craft_names
from engine.mission.orbits.start import start_of
from engine.scenario.cubesat_sizes import size_of
from engine.scenario.labels import (
    date_text,
    gigabytes_text,
    rate_text,
    time_span_text,
    upper_first,
    value_label,
    years_text,
)
from engine.scenario.scenario import Scenario


def needs_text(needs: Scenario) -> str:
    """Return the sentences on what the payload needs. At least one need must be stated."""
    mission, contacts, size = needs.mission, needs.contacts, size_of(needs.drag)
    count, orbit = len(craft_names(needs).cubesats), "a real orbit"
    if contacts.is_designed:
        at = f"orbit at {needs.orbit.cubesat_altitude_km:g} km"
        orbit = f"an {at} and {contacts.inclination_deg:g}°"
        orbit = f"a sun-synchronous {at}" if contacts.sun_synchronous else orbit
    who = f"{size.name} CubeSat" if size else "CubeSat"
    who = f"Each of {count} {who}s" if count > 1 else f"A {who}"
    work = f"makes {gigabytes_text(gb)} a day" if (gb := mission.data_gb_per_day) else "flies"
    within = duration_limit_text(mission.greatest_age_s)
    limit = f"must be on the ground within {within}."
    if mission.max_latency_h is None:
        limit = f"has no latency limit, so it may wait for up to {within}."
    return (
        f"{who} in {orbit} {work} for {years_text(mission.years)} from "
        f"{date_text(start_of(needs))}. The data {limit}"
    )


def interrogators_text(scenario: Scenario) -> str:
    """Return how many interrogators there are, and where they fly."""
    number = len(craft_names(scenario).interrogators)
    count = f"{number} interrogators" if number > 1 else "one interrogator"
    if not scenario.contacts.is_designed:
        return f"the {count} that you chose"
    if scenario.orbit.is_level and (lead_km := scenario.contacts.lead_km):
        return f"{count} {abs(lead_km):g} km {'ahead' if lead_km > 0 else 'behind'}"
    return f"{count} at {scenario.orbit.interrogator_altitude_km:g} km"


def reflector_text(scenario: Scenario) -> str:
    """Return the reflector's size and kind."""
    reflector = scenario.retroreflector
    return (
        f"{reflector.diameter_cm:g} cm {value_label('retroreflector.kind', reflector.kind).lower()}"
    )


def system_text(scenario: Scenario) -> str:
    """Return the three things by which one optical system is leaner than another."""
    laser = f"a laser of {scenario.interrogator.power_w:g} W"
    return f"{interrogators_text(scenario)}, {laser}, a {reflector_text(scenario)}"


def flown_text(flown: Scenario) -> str:
    """Return the sentence on what an optical system flies."""
    laser = flown.interrogator
    return (
        f"{upper_first(interrogators_text(flown))}, with a laser of {laser.power_w:g} W at "
        f"{laser.wavelength_nm:g} nm, can read a {reflector_text(flown)} at "
        f"{rate_text(data_rate_mbps(flown))}."
    )


def replaced_text(needs: Scenario) -> str:
    """Return a sentence to follow that one, if the system puts an end to a radio."""
    return " It takes the place of your radio." if needs.radio.is_flown else ""


def out_of_sight_text(ground_s: float, limit_s: float) -> str:
    """Return the sentence on interrogators that wait too long for a station."""
    return (
        f"No station sees an interrogator for up to {time_span_text(ground_s)} at a time, so no "
        f"number of them can bring the data down within {duration_limit_text(limit_s)}. That takes "
        "more stations, or a relay network."
    )
