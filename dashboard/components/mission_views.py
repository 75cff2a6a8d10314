"""The views of a whole life, which the pages and the report share."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from dashboard.components.downlink_table import cells_of, links_by_caution, records_of
from dashboard.components.search_view import search_choices
from dashboard.components.templates import render
from dashboard.components.view import PLOTTED_RANGES, Context, View
from dashboard.figures import chart
from dashboard.figures.altitudes import lifetime_by_altitude
from dashboard.figures.chart import Figure
from dashboard.figures.closure import where_it_closes
from dashboard.figures.life import rate_by_range, store_over_life, whole_life
from dashboard.formats import csv_text
from engine import Scenario, ScenarioError
from engine.advice.downlinks import downlinks_of, with_compared_radio
from engine.advice.findings.radio import RADIO_DOWN_CODE
from engine.advice.judge import judge
from engine.advice.summaries.altitudes import (
    Opening,
    altitudes_text,
    openings_of,
    outside_band_text,
)
from engine.advice.summaries.mission import mission_summary, radio_name
from engine.advice.summaries.orbits import sun_text
from engine.analysis.rate_curve import delivered_at, delivered_by_range
from engine.mission.orbits.craft import craft_names
from engine.mission.orbits.decay import falling_cubesats, has_drag
from engine.mission.studies.closure import closure_of
from engine.mission.studies.lifetimes import altitude_band_km, horizon_s
from engine.mission.studies.outlook import outlook_of, outlook_without_stores
from engine.results.mission_sweep import changes_to_start_at
from engine.scenario.mission_settings import YEAR_S
from engine.scenario.study_settings import Pinned
from engine.scenario.tolerances import Toleranced

# The groups of keys that a mission reads in addition to the link's design, and that a verdict does.
MISSION_KEYS = tuple(name for name in Pinned.model_fields if name not in Toleranced.model_fields)
VERDICT_KEYS = (*MISSION_KEYS, "tolerances")
_SUMMARY_ID = "mission"
_ORBIT_KEYS = ("contacts", "mission", "drag", "fleet", "relay")


def next_step(scenario: Scenario) -> str:
    """Return a prompt to choose the other satellite if only one has been chosen, or else ""."""
    cubesat, interrogator = scenario.contacts.cubesat, scenario.contacts.interrogator
    if interrogator and not cubesat:
        return "Next, choose the CubeSat on the Mission page, or rank the objects by capacity."
    return "Next, choose the interrogator on Mission." if cubesat and not interrogator else ""


def _view(
    view_id: str,
    title: str,
    reading: str,
    draw: Callable[[Context], Figure | str],
    **view_options: Any,
) -> View:
    """Return a slow view of the life, which draws only if the orbits are complete and usable."""

    def draw_once_chosen(context: Context) -> Figure | str:
        try:
            return "" if next_step(context.scenario) else draw(context)
        except ScenarioError:
            # Only the summary says why the life cannot be flown. The other cards hide.
            if view_id == _SUMMARY_ID:
                raise
            return ""

    return View(
        view_id,
        title,
        reading,
        draw_once_chosen,
        uses=MISSION_KEYS,
        ignores=lambda _: ("name", "range.", "contacts.hours"),
        is_slow=True,
        **view_options,
    )


def _of_the_life(template: str, scenario: Scenario, **values: Any) -> str:
    verdict = judge(scenario, mission=True).decided()
    summary, life = mission_summary(verdict.case), verdict.case.outlook
    return render(template, s=scenario, verdict=verdict, summary=summary, life=life, **values)


def _summary(context: Context) -> str:
    return _of_the_life("mission", context.scenario)


def _in_words(context: Context) -> str:
    scenario = context.scenario
    return _of_the_life(
        "mission_details",
        scenario,
        search_choices=search_choices(scenario) if scenario.acquisition.searches else {},
        horizon_years=horizon_s(scenario.mission) / YEAR_S,
    ).strip()


def _closure(context: Context) -> Figure:
    scenario = context.scenario
    return where_it_closes(closure_of(scenario), craft_names(scenario).cubesats)


def _life(context: Context) -> Figure:
    return whole_life(context.scenario, outlook_of(context.scenario))


def _altitudes(context: Context) -> str:
    scenario = context.scenario
    if not falling_cubesats(scenario):
        return render("message", text="The CubeSat's lifetime in orbit is not known.")
    openings = () if altitude_band_km(scenario) else openings_of(scenario)
    return render(
        "altitudes",
        text=f"{altitudes_text(scenario)} {outside_band_text(scenario)}",
        choices=dict(_tried(scenario, one) for one in openings),
        sun=sun_text(scenario),
        is_designed=scenario.contacts.is_designed,
    )


def _tried(scenario: Scenario, opening: Opening) -> tuple[str, dict[str, Any]]:
    """Return the label of the button that tries an opening, and the changes that it makes."""
    label, changes = f"Try {opening.label}", {opening.key: opening.value}
    if not scenario.contacts.is_designed:
        return label, changes
    altitude_km = opening.altitude_km
    return f"{label}, at {altitude_km:g} km", changes | changes_to_start_at(scenario, altitude_km)


def _lifetime_by_altitude(context: Context) -> Figure | str:
    scenario = context.scenario
    if falling_cubesats(scenario):
        return lifetime_by_altitude(scenario)
    if has_drag(scenario):
        return chart.empty("The CubeSat's orbit is too eccentric for the model of drag.")
    return chart.empty("To include drag, enter drag.mass_kg and switch contacts.nodal_drift on.")


def _rate_by_range(context: Context) -> Figure:
    outlook = outlook_without_stores(context.scenario)
    designed = None if outlook.is_statistical else delivered_by_range(context.scenario)
    return rate_by_range(designed, delivered_at(outlook.link_when_up))


def _fleet(context: Context) -> str:
    if len(craft_names(context.scenario).cubesats) == 1:
        return ""
    cubesats = outlook_of(context.scenario).cubesats
    return render(
        "fleet",
        s=context.scenario,
        cubesats=cubesats,
        label="Each CubeSat over the life",
        lead="",
        csv="",
    )


def _downlinks(context: Context) -> str:
    scenario = with_compared_radio(context.scenario)
    if not scenario.radio.is_flown:
        return ""
    links, outlook = downlinks_of(scenario), outlook_of(scenario)
    records, cautions = records_of(links), links.both.verdict.cautions
    return render(
        "downlinks",
        s=scenario,
        choice=links.advice,
        links=links,
        cells=list(map(cells_of, links)),
        cautions=links_by_caution(links),
        radio_notices=[one for one in cautions if one.code == RADIO_DOWN_CODE],
        radio_name=radio_name(scenario.radio),
        is_fleet=len(outlook.cubesats) > 1,
        csv=csv_text(list(records[0]), records),
    )


DOWNLINKS = replace(
    _view(
        "downlinks",
        "Optical alone, radio alone and both",
        "",
        _downlinks,
        is_chart=False,
        wide=True,
    ),
    # Each choice has a whole verdict, which includes the link's rows.
    at_range=True,
    uses=(*VERDICT_KEYS, "comparison.radio"),
    ignores=lambda _: ("name", *PLOTTED_RANGES, "contacts.hours"),
)
FLEET_OVER_LIFE = _view(
    "life-fleet", "Each CubeSat over the life", "", _fleet, is_chart=False, wide=True
)
LIFE_SUMMARY = _view(_SUMMARY_ID, "", "", _summary, is_chart=False, wide=True)
LIFE_IN_WORDS = _view("mission-details", "", "", _in_words, is_chart=False, wide=True)
CLOSURE = replace(
    _view(
        "closure",
        "Where the link closes",
        "The link closes in the shaded region. Each dot is a moment of the mission. Even inside "
        "the region, the Sun, acquisition or the schedule may keep the link down. Click a dot to "
        "open it on the Overview.",
        _closure,
        wide=True,
    ),
    at_range=True,
    ignores=lambda _: ("name", *PLOTTED_RANGES, "contacts.hours"),
)
WHOLE_LIFE = _view(
    "by-month",
    "Data over the mission's life",
    "The bars show what the windows could carry. The lines below them show how the orbits change, "
    "and the Sun's activity.",
    _life,
    wide=True,
)
ALTITUDES_ANSWER = View(
    "altitudes-answer", "", "", _altitudes, at_range=True, uses=_ORBIT_KEYS, is_chart=False
)
ALTITUDES = View(
    "altitudes",
    "How high should we fly?",
    "The CubeSat must outlast its mission even with the drag multiplied by the drag margin. With "
    "the nominal drag, it must re-enter within the disposal limit.",
    _lifetime_by_altitude,
    # A click unsets a design range that the new orbits cannot have.
    at_range=True,
    uses=_ORBIT_KEYS,
    answer=ALTITUDES_ANSWER,
    wide=True,
)
STORE_OVER_LIFE = _view(
    "life-store",
    "Data on board over the life",
    "The CubeSat's storage fills between contacts, and new data is lost while it is full. An "
    "interrogator holds what it has read until a ground station sees it.",
    lambda context: store_over_life(outlook_of(context.scenario), context.scenario.mission),
)
RATE_BY_RANGE = _view(
    "rate-by-range",
    "Throughput against range",
    "Each rate halving adds a step. The dots can differ from the line, because the planes and the "
    "Sun move in flight.",
    _rate_by_range,
)
