"""When the link is up, and how much data is delivered."""

from collections.abc import Callable
from dataclasses import fields, replace
from typing import Any

from dashboard.components import mission_views
from dashboard.components.screen_view import SCREEN
from dashboard.components.settings_forms import LIVE_HOURS
from dashboard.components.templates import render
from dashboard.components.view import Context, Page, Tab, View, shared
from dashboard.figures import chart, scenes
from dashboard.figures import contacts as figures
from dashboard.figures.chart import Figure
from dashboard.formats import csv_text
from engine import Scenario, ScenarioError
from engine.advice.findings.span import unlike_the_life
from engine.advice.rounding import percent_text
from engine.advice.summaries.link import link_notices
from engine.mission.orbits.craft import craft_names
from engine.mission.studies.outlook import outlook_without_stores
from engine.mission.studies.radio_passes import RadioPass
from engine.mission.studies.scenes import film_of
from engine.mission.studies.span_result import Window
from engine.results.contacts import ContactPlan, plan_contacts

_ROWS_SHOWN = 200
_SUMMARY_ID = "contact-summary"
_NEEDS_JOB = f"Press Find contacts to study a span of more than {LIVE_HOURS} h."
_plan = shared(plan_contacts)


def _view(
    view_id: str,
    title: str,
    reading: str,
    show: Callable[[ContactPlan], Figure | str],
    applies_to: Callable[[Scenario], bool] = lambda _: True,
    **view_options: Any,
) -> View:
    """Return a view that passes the span's contact plan to `show`. All such views share one plan.

    The view is hidden while only one satellite is chosen, or if `applies_to` is false for the
    scenario. For a span over `LIVE_HOURS`, it waits for the job, which the summary offers.
    """

    def draw(context: Context) -> Figure | str:
        if mission_views.next_step(context.scenario):
            return ""
        try:
            return draw_span(context)
        except ScenarioError:
            # Only the summary reports orbits that cannot be propagated. The other cards hide.
            if view_id == _SUMMARY_ID:
                raise
            return ""

    def draw_span(context: Context) -> Figure | str:
        scenario = context.scenario
        if not applies_to(scenario):
            return ""
        if scenario.contacts.hours > LIVE_HOURS and not context.job:
            return chart.empty(_NEEDS_JOB) if view_id == _SUMMARY_ID else ""
        return show(_plan(scenario, progress=context.progress))

    return View(
        view_id,
        title,
        reading,
        draw,
        "contacts",
        uses=mission_views.MISSION_KEYS,
        ignores=lambda _: ("range.",),
        **view_options,
    )


def _windows_csv(plan: ContactPlan) -> str:
    rows = [window.to_dict() for window in plan.windows]
    return csv_text([field.name for field in fields(Window)], rows)


def _windows(plan: ContactPlan) -> str:
    shown = {"windows": plan.windows, "shown": _ROWS_SHOWN, "craft": craft_names(plan.scenario)}
    return render("windows", csv=_windows_csv(plan), **shown)


def _radio_passes(plan: ContactPlan) -> str:
    try:
        passes = plan.radio_passes
    except ScenarioError as error:
        return render("message", text=str(error))
    if not passes:
        return render("message", text="The radio has no pass in this span.")
    csv = csv_text([field.name for field in fields(RadioPass)], map(RadioPass.to_dict, passes))
    return render("radio_passes", plan=plan, passes=passes, shown=_ROWS_SHOWN, csv=csv)


def _is_fleet(scenario: Scenario) -> bool:
    return len(craft_names(scenario).cubesats) > 1


def _fleet(plan: ContactPlan) -> str:
    totals, count = plan.totals, len(plan.ephemeris.orbits.interrogators)
    who = "On average an interrogator" if count > 1 else "The interrogator"
    lead = (
        f"{who} is busy for {percent_text(totals.busy_share)} of the span, and reading for "
        f"{percent_text(totals.contact_s / count / plan.ephemeris.span_s)}."
    )
    if plan.storage and totals.delivered_gigabytes:
        sent_gb = sum(window.sent_gigabytes or 0 for window in plan.windows)
        filled = percent_text(min(sent_gb / totals.delivered_gigabytes, 1))
        lead += f" Data fills {filled} of what those windows could carry."
    return render(
        "fleet",
        s=plan.scenario,
        cubesats=plan.cubesats,
        label="Each CubeSat in the span",
        lead=lead,
        windows=plan.windows,
        csv=_windows_csv(plan),
    )


def _beside_the_life(plan: ContactPlan) -> str:
    outlook = outlook_without_stores(plan.scenario)
    unlike = list(unlike_the_life(plan, outlook))
    return render("span_and_life", totals=plan.totals, outlook=outlook, unlike=unlike)


def _summary(plan: ContactPlan) -> str:
    on_other_pages = {notice.code for notice in link_notices(plan.scenario)}
    span_notices = [notice for notice in plan.span_notices if notice.code not in on_other_pages]
    return render("contacts", plan=plan, span_notices=span_notices)


def _with_windows(
    show: Callable[[ContactPlan], Figure | str],
) -> Callable[[ContactPlan], Figure | str]:
    """Return `show`, changed to show nothing for a span with no window. Its summary says why."""
    return lambda plan: show(plan) if plan.windows else ""


SPAN_SUMMARY = replace(
    _view(_SUMMARY_ID, "", "", _summary, is_chart=False, wide=True),
    # It leaves out the notices that are given for the link, which depend on the ranges.
    at_range=True,
    ignores=lambda _: (),
)
SPAN_AND_LIFE = _view(
    "span-and-life", "", "", _beside_the_life, is_slow=True, is_chart=False, wide=True
)
STATES = _view(
    "states",
    "When the link is up, and why it is down",
    "If several causes keep the link down at once, the highest of their rows is marked. Each "
    "interrogator's lane shows when it reads a CubeSat, and when a ground station sees it.",
    figures.states,
)
FLEET = _view("fleet", "Each CubeSat in the span", "", _fleet, _is_fleet, is_chart=False, wide=True)
SCHEDULE = _view(
    "schedule",
    "Schedule",
    "The bars show which CubeSat is being read, and any thin lines show a radio's passes. The "
    "other charts follow a pair whose link is up, or else the nearest pair.",
    figures.schedule,
    _is_fleet,
)
_SPAN = (
    SCREEN,
    SPAN_SUMMARY,
    SPAN_AND_LIFE,
    FLEET,
    _view(
        "span-scene",
        "The orbits at the cursor's time",
        "Point at a chart, or move the slider below.",
        lambda plan: scenes.through_span(film_of(plan), plan),
        is_chart=False,
    ),
    SCHEDULE,
    STATES,
    _view("time-range", "Range between the satellites", "", figures.ranges),
    _view("time-rate", "Rate of the link", "The area under it is the capacity.", figures.rate),
    _view("time-aberration", "Velocity aberration", "", figures.aberration),
    _view("time-store", "Data on board", "The storage starts empty.", figures.store),
    _view("windows", "Windows", "", _with_windows(_windows), is_chart=False, wide=True),
    _view(
        "by-window",
        "Capacity by window",
        "Click a bar to zoom to that window.",
        _with_windows(figures.data_by_window),
    ),
    _view(
        "by-day",
        "Capacity by day",
        "The first and last days may be partial.",
        _with_windows(figures.data_by_day),
    ),
    _view(
        "radio-passes",
        "Radio passes",
        "",
        _radio_passes,
        lambda scenario: scenario.radio.is_flown,
        is_chart=False,
        wide=True,
    ),
)
_LIFE = (
    mission_views.LIFE_SUMMARY,
    replace(mission_views.WHOLE_LIFE, wide=False),
    replace(mission_views.CLOSURE, wide=False),
    mission_views.LIFE_IN_WORDS,
    mission_views.FLEET_OVER_LIFE,
)
_DATA = tuple(
    replace(view, wide=True)
    for view in (mission_views.STORE_OVER_LIFE, mission_views.RATE_BY_RANGE)
)

PAGE = Page(
    "Mission",
    (
        Tab("life", "The whole life", _LIFE),
        Tab("altitude", "How high to fly", (mission_views.ALTITUDES,)),
        Tab("data", "Storage and rate", _DATA),
        Tab("span", "A span in detail, and real satellites", _SPAN, "contacts"),
    ),
    sections=("orbit", "mission", "relay", "drag"),
    judges_design_range=False,
)
