"""The sentences on a life's orbits: the Sun, the fall, and what the interrogator spends."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from engine.advice.case import Case
from engine.advice.rounding import lifetime_text
from engine.advice.summaries.altitudes import altitudes_text
from engine.mission.orbits.decay import (
    falling_cubesats,
    falling_interrogators,
    lowest_interrogator_name,
    sun_of,
)
from engine.mission.orbits.station_keeping import delta_v_of, station_keeping_of
from engine.mission.studies.lifetimes import horizon_s, lifetimes_of
from engine.numerics.arrays import Array
from engine.physics.solar_flux import flux_table
from engine.scenario.labels import (
    date_text,
    day_text,
    delta_v_text,
    listed,
    upper_first,
)
from engine.scenario.mission_settings import YEAR_S
from engine.scenario.scenario import Scenario


class SunPart(NamedTuple):
    """The months of a life whose flux has one source. There may be none."""

    name: str
    """For a legend."""
    source: str
    """To follow the word "as" in a sentence."""
    edges_s: Array
    flux_sfu: Array


def sun_by_source(scenario: Scenario) -> list[SunPart]:
    """Return the Sun of the life: as it is stated, or as observed, forecast and repeated."""
    sun, table = sun_of(scenario), flux_table()
    edges_s, flux_sfu = sun.over(scenario.mission.life_s)
    if sun.steady_sfu is not None:
        return [SunPart("Steady Sun", "stated", edges_s, flux_sfu)]
    forecast, repeated = (
        int(edges_s[:-1].searchsorted((at - sun.start).total_seconds()))
        for at in (table.forecast_from, table.repeated_from)
    )
    cycle = "repeated from an earlier cycle"
    parts = (
        ("Sun as observed", "observed", 0, forecast),
        (
            f"Sun as forecast, from {table.forecast_from:%b %Y}",
            f"forecast on {date_text(table.issued)}",
            forecast,
            repeated,
        ),
        (f"Sun {cycle}", cycle, repeated, len(flux_sfu)),
    )
    return [
        SunPart(name, source, edges_s[first : stop + 1], flux_sfu[first:stop])
        for name, source, first, stop in parts
    ]


def sun_text(scenario: Scenario) -> str:
    """Return the sentence on the Sun that the life is flown under, and where that comes from."""
    parts = [part for part in sun_by_source(scenario) if len(part.flux_sfu)]
    flux_sfu = np.concatenate([part.flux_sfu for part in parts])
    span = " to ".join(dict.fromkeys(f"{sfu:.0f}" for sfu in (flux_sfu.min(), flux_sfu.max())))
    sources = listed([part.source for part in parts], "and then")
    return f"The solar flux is {span} sfu over the life, as {sources}."


def lifetimes_text(scenario: Scenario) -> str:
    """Return the sentence on how long the CubeSat stays in orbit, which is empty with no drag."""
    if (lifetimes := lifetimes_of(scenario)) is None:
        return ""
    horizon_years = horizon_s(scenario.mission) / YEAR_S
    shortest, nominal, longest = (lifetime_text(years, horizon_years) for years in lifetimes)
    margin = f"{scenario.drag.margin_factor:g} times the drag"
    if shortest == longest:
        return f"The orbit lasts {shortest}, even with {margin}."
    if falling_cubesats(scenario)[1:]:
        return (
            f"The first CubeSat to re-enter lasts {nominal}, or {shortest} with {margin}. With "
            f"half the drag, the last one lasts {longest}."
        )
    return f"The orbit lasts {nominal}, or {shortest} with {margin} and {longest} with half."


def fall_text(case: Case) -> Iterator[str]:
    """Yield how far drag lowers the CubeSat, when it may re-enter, and where it should start."""
    scenario = case.scenario
    if not (cubesats := falling_cubesats(scenario)):
        return
    yield sun_text(scenario)
    first, drag = cubesats[0], scenario.drag
    start_km, end_km = first.altitude_km, first.altitude_after_km(scenario.mission.life_s)
    if case.outlook.reentry_s is None and start_km - end_km >= 1:
        yield (
            f"Drag lowers {first.name} ({drag.mass_kg:g} kg, {drag.area_m2:g} m²) from "
            f"{start_km:.0f} to {end_km:.0f} km."
        )
    yield lifetimes_text(scenario)
    yield altitudes_text(scenario)


def keeping_text(scenario: Scenario) -> Iterator[str]:
    """Yield what the interrogator does over the life, and what that asks of it."""
    contacts, life_s = scenario.contacts, scenario.mission.life_s
    who = lowest_interrogator_name(scenario)
    if free := min(falling_interrogators(scenario), key=lambda one: one.altitude_km, default=None):
        down_s, end_km = free.lifetime_s(life_s), free.altitude_after_km(life_s)
        end = f"sinks to {end_km:.0f} km" if down_s > life_s else f"re-enters on {day_text(down_s)}"
        yield f"{upper_first(who)} falls freely, and {end}."
    delta_v_m_s = delta_v_of(scenario).total_m_s
    needs = f"needs {f'{delta_v_text(delta_v_m_s)} of' if delta_v_m_s else 'no'} Δv"
    if not contacts.interrogator_follows:
        if delta_v_m_s:
            yield f"To hold its altitude, {who} {needs}."
        return
    if contacts.interrogator_keeps == "plane":
        launch_deg = math.degrees(station_keeping_of(scenario).launch.inclination_rad)
        needs = f"must be launched at an inclination of {launch_deg:.2f}°, and {needs}"
    is_plane = contacts.interrogator_keeps == "plane"
    aim = "follow the CubeSat's plane" if is_plane else "keep formation"
    yield f"To {aim}, {who} {needs}."
