"""When the link is up, and how much data is delivered."""

from collections.abc import Callable
from dataclasses import fields
from typing import Any

from dashboard.components import mission_views
from dashboard.components.remedy_views import MISSION_REMEDIES
from dashboard.components.screen_view import SCREEN
from dashboard.components.settings_forms import LIVE_HOURS
from dashboard.components.templates import render
from dashboard.components.view import Context, Group, Page, View, remembered
from dashboard.figures import chart
from dashboard.figures import contacts as figures
from dashboard.figures.chart import Figure
from dashboard.formats import csv_text
from engine import Scenario, ScenarioError
from engine.advice.notices.mission import unlike_the_life
from engine.advice.verdict.mission_text import percent_text
from engine.mission.orbits.names import cubesat_names
from engine.mission.studies.outlook import outlook_without_stores
from engine.mission.studies.radio_passes import RadioPass
from engine.mission.studies.span_result import Window
from engine.results.contacts import ContactPlan, plan_contacts

_ROWS_SHOWN = 200
_SUMMARY_ID = "contact-summary"
_NEEDS_JOB = f"A span over {LIVE_HOURS} h runs in the background. Press Find contacts."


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
    scenario. For a span over `LIVE_HOURS`, it asks the user to run the job.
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
            is_chart = view_options.get("is_chart", True)
            return chart.empty(_NEEDS_JOB) if is_chart else render("message", text=_NEEDS_JOB)
        return show(
            remembered(("contacts", scenario), lambda: plan_contacts(scenario, context.progress))
        )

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
    shown = {"windows": plan.windows, "shown": _ROWS_SHOWN, "is_fleet": len(plan.cubesats) > 1}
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
    return len(cubesat_names(scenario)) > 1


def _fleet(plan: ContactPlan) -> str:
    totals, store = plan.totals, plan.storage
    lead = (
        f"The interrogator is busy for {percent_text(totals.busy_share)} of the span, and reading "
        f"for {percent_text(totals.contact_s / plan.ephemeris.span_s)}."
    )
    if store and totals.delivered_gigabytes:
        optical_gb = store.sent_gigabytes - ((plan.radio and plan.radio.sent_gigabytes) or 0)
        filled = percent_text(min(max(optical_gb / totals.delivered_gigabytes, 0), 1))
        lead += f" Data fills {filled} of what those windows could carry."
    label = "Each CubeSat in the span"
    return render("fleet", cubesats=plan.cubesats, label=label, lead=lead, csv=_windows_csv(plan))


def _beside_the_life(plan: ContactPlan) -> str:
    outlook = outlook_without_stores(plan.scenario)
    unlike = list(unlike_the_life(plan, outlook))
    return render("span_and_life", totals=plan.totals, outlook=outlook, unlike=unlike)


SPAN_SUMMARY = _view(
    _SUMMARY_ID, "", "", lambda p: render("contacts", plan=p), is_chart=False, wide=True
)
SPAN_AND_LIFE = _view(
    "span-and-life", "", "", _beside_the_life, is_slow=True, is_chart=False, wide=True
)
STATES = _view(
    "states",
    "Why the link is down",
    "Each moment is in one row: the first cause, from the top, that breaks the optical link. Time "
    "spent finding the CubeSat and locking on has a row below those. A radio's passes are in the "
    "last row.",
    figures.states,
    wide=True,
)
FLEET = _view("fleet", "Each CubeSat in the span", "", _fleet, _is_fleet, is_chart=False, wide=True)
SCHEDULE = _view(
    "schedule",
    "Schedule",
    "Who is read when. The charts below follow that CubeSat, and between windows the nearest. "
    "With a radio, its passes are the thin lines.",
    figures.schedule,
    _is_fleet,
    wide=True,
)
_TIMELINE = (
    _view("time-range", "Range", "Between the two satellites.", figures.ranges, wide=True),
    _view("time-rate", "Delivered rate", "At the rate step in use.", figures.rate, wide=True),
    _view("time-aberration", "Aberration", "From the true relative velocity.", figures.aberration),
    _view("time-store", "Data on board", "The store starts empty.", figures.store),
)
_DATA = (
    _view("windows", "Windows", "", _windows, is_chart=False, wide=True),
    _view("by-window", "Data by window", "Click a bar to zoom to it.", figures.data_by_window),
    _view(
        "by-day",
        "Data by day",
        "What the windows could carry. The first and last days may be partial.",
        figures.data_by_day,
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
    mission_views.LIFE_IN_WORDS,
    mission_views.WHOLE_LIFE,
    mission_views.CLOSURE,
    mission_views.STORE_OVER_LIFE,
    mission_views.RATE_BY_RANGE,
    mission_views.FLEET_OVER_LIFE,
)

PAGE = Page(
    "Contacts",
    (
        Group("What should I change?", (MISSION_REMEDIES,)),
        Group("How much data is delivered over the mission's life?", _LIFE),
        Group("Which satellites, and from when?", (SCREEN,), "contacts"),
        Group(
            "What happens in that span?",
            (SPAN_SUMMARY, SPAN_AND_LIFE, FLEET, SCHEDULE, STATES, *_TIMELINE),
        ),
        Group("What does each window carry?", _DATA),
    ),
    judges_design_range=False,
)
