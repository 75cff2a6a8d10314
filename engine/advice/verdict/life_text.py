"""The sentences on a mission's life: how its data changes, its fall, and its station keeping."""

import math
from collections.abc import Iterator, Sequence
from datetime import timedelta

from engine.mission.orbits.decay import (
    LONGEST_LIFETIME_YEARS,
    lasting_altitude_km,
    under_active_sun,
)
from engine.mission.orbits.element_orbit import lifetime_s, object_label
from engine.mission.orbits.ephemeris import start_of
from engine.mission.orbits.station_keeping import delta_v_over_life_m_s, station_keeping_of
from engine.mission.studies.decline import Decline
from engine.mission.studies.outlook_result import Outlook
from engine.physics.sun import DAY_S
from engine.scenario.labels import day_text, delta_v_text, gigabytes_text, time_span_text
from engine.scenario.mission_settings import YEAR_S, ElementSet
from engine.scenario.scenario import Scenario

# The first and the last year are worth telling apart if one carries this much less than the other.
_UNLIKE_FRACTION = 0.1


def optical(scenario: Scenario, noun: str) -> str:
    """Return a noun such as "link", with "optical" before it if there is also a radio."""
    return f"optical {noun}" if scenario.radio.is_flown else noun


def _duration_text(years: float) -> str:
    if years >= LONGEST_LIFETIME_YEARS:
        return f"over {LONGEST_LIFETIME_YEARS:g} years"
    return f"{years:.1f} years" if years >= 1 else time_span_text(years * YEAR_S)


def lifetime_range_text(lifetime_years: tuple[float, float]) -> str:
    """Return the time to re-entry in a few words, from an active Sun to a quiet one."""
    return " to ".join(dict.fromkeys(map(_duration_text, lifetime_years)))


def lifetime_text(lifetime_years: tuple[float, float]) -> str:
    """Return the sentence on how long the CubeSat stays in orbit."""
    shortest, longest = map(_duration_text, lifetime_years)
    if shortest == longest:
        return f"The orbit lasts {shortest}, however active the Sun is."
    return f"The orbit lasts {shortest} under an active Sun, and {longest} under a quiet one."


def delta_v_clause(delta_v_m_s: float) -> str:
    """Return what the interrogator needs for station keeping, as the end of a sentence."""
    amount = f"{delta_v_text(delta_v_m_s)} of" if delta_v_m_s else "no"
    return f"needs {amount} Δv, not counting its own drag"


def first_decay(scenario: Scenario, sets: Sequence[ElementSet]) -> tuple[float, str]:
    """Return the seconds to these sets' first decay in the life, and a sentence on it."""
    start = start_of(scenario)
    lives = [
        (lifetime_s(elements, start, scenario.mission.life_s), object_label(elements))
        for elements in sets
    ]
    life_s, name = min(lives, default=(math.inf, ""))
    if math.isinf(life_s):
        return life_s, ""
    if life_s < 0:
        return life_s, (
            f"{name} has decayed: at the drag of its element set it came down around "
            f"{start + timedelta(seconds=life_s):%Y-%m-%d}, before the start. Set an earlier "
            "contacts.start_utc, or use newer elements."
        )
    return life_s, f"At its present drag, {name} would come down on {day_text(life_s)}."


def drift_text(scenario: Scenario, outlook: Outlook, day: int) -> str:
    """Return a clause on how far the planes part, and on what parts them if it is drag or error."""
    causes = []
    if scenario.contacts.is_designed and scenario.contacts.interrogator_keeps == "height":
        if scenario.contacts.inclination_error_deg:
            causes.append("the inclination error")
        # Other planes would part even if the CubeSat held its height.
        if outlook.lifetime_years and scenario.contacts.sun_synchronous:
            causes.append("the CubeSat's sinking")
    part = "the two orbit planes drift apart"
    if causes:
        part = f"{' and '.join(causes)} {'make' if causes[1:] else 'makes'} {part}"
    return (
        f"{part}, to {outlook.plane_angle_deg[day]:.2g}° by then and "
        f"{outlook.plane_angle_deg.max():.0f}° at most, and aberration turns the return beam away"
    )


def decline_text(scenario: Scenario, outlook: Outlook, decline: Decline) -> str:
    """Return the sentence on when the link's data falls away, and why."""
    when = day_text(decline.day * DAY_S)
    if decline.cause == "formation":
        return (
            f"The formation breaks up after {when}, because the CubeSat speeds up as it sinks and "
            "the interrogator does not follow it."
        )
    why = drift_text(scenario, outlook, decline.day)
    if decline.cause == "sinking":
        why = (
            f"the CubeSat has sunk to {outlook.altitude_km[decline.day]:.0f} km, which takes it "
            "further from the interrogator"
        )
    link = optical(scenario, "link")
    return f"From about {when} the {link} carries under half of its best, because {why}."


def first_and_last_year_text(scenario: Scenario, outlook: Outlook) -> Iterator[str]:
    """Yield the first and the last year's GB a day, if they differ much and both are flown."""
    if outlook.reentry_s is not None:
        return
    first_gb, last_gb = (outlook.years[index].gigabytes_per_day for index in (0, -1))
    if abs(first_gb - last_gb) > _UNLIKE_FRACTION * max(first_gb, last_gb):
        yield (
            f"The {optical(scenario, 'capacity')} is {gigabytes_text(first_gb)} a day in the first "
            f"year, and {gigabytes_text(last_gb)} in the last."
        )


def fall_text(scenario: Scenario, outlook: Outlook) -> Iterator[str]:
    """Yield how far drag lowers the CubeSat, when it may re-enter, and from where it would last."""
    if (lifetime_years := outlook.lifetime_years) is None:
        return
    start_km, end_km = outlook.altitude_km[[0, -1]]
    flux = f"At a solar flux of {scenario.drag.solar_flux_sfu:g} sfu"
    cubesat = f"the CubeSat ({scenario.drag.mass_kg:g} kg, {scenario.drag.area_m2:g} m²)"
    if outlook.reentry_s is not None:
        yield f"{flux}, drag brings {cubesat} down on {day_text(outlook.reentry_s)}."
    elif start_km - end_km >= 1:
        yield f"{flux}, drag lowers {cubesat} from {start_km:.0f} to {end_km:.0f} km."
    yield lifetime_text(lifetime_years)
    if lifetime_years[0] < scenario.mission.years:
        yield (
            f"To outlast the mission even under an active Sun, the CubeSat should start at "
            f"{lasting_altitude_km(scenario):g} km."
        )


def active_sun_delta_v_text(scenario: Scenario) -> Iterator[str]:
    """Yield the Δv under an active Sun, if it is more. The tanks must be sized for that."""
    active = scenario.model_copy(update={"drag": under_active_sun(scenario.drag)})
    stated, most = (delta_v_text(delta_v_over_life_m_s(one)) for one in (scenario, active))
    if most != stated:
        yield f"Under an active Sun it would need {most}."


def keeping_text(scenario: Scenario, outlook: Outlook) -> Iterator[str]:
    """Yield what station keeping asks of the interrogator."""
    if outlook.is_statistical or not (keeping := station_keeping_of(scenario)).follows_cubesat:
        return
    needs = delta_v_clause(outlook.delta_v_m_s)
    if keeping.name == "plane":
        launch_deg = math.degrees(keeping.launch.inclination_rad)
        needs = f"must be launched at an inclination of {launch_deg:.2f}°, and {needs}"
    yield f"To keep the {keeping.name}, the interrogator {needs}."
    yield from active_sun_delta_v_text(scenario)
