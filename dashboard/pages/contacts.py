"""When the link is up, and how much data comes home."""

from collections.abc import Callable
from dataclasses import fields

from dashboard.components import mission_views
from dashboard.components.templates import render
from dashboard.components.view import Context, Group, Page, View, remembered
from dashboard.figures import chart
from dashboard.figures import contacts as figures
from dashboard.figures.chart import Figure
from dashboard.formats import csv_text
from engine.advice.mission_notices import unlike_the_year
from engine.mission.element_orbit import chosen_sets
from engine.mission.outlook import outlook_of
from engine.mission.plan import Window
from engine.results.contacts import ContactPlan, plan_contacts

LIVE_HOURS = 240
_ROWS_SHOWN = 200
_NEEDS_JOB = f"A span over {LIVE_HOURS} h runs in the background. Press Find contacts."


def _view(
    view_id: str,
    title: str,
    reading: str,
    show: Callable[[ContactPlan], Figure | str],
    **more: bool,
) -> View:
    def draw(context: Context) -> Figure | str:
        scenario = context.scenario
        chosen_sets(scenario)
        if scenario.contacts.hours > LIVE_HOURS and not context.job:
            is_chart = more.get("is_chart", True)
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
        **more,
    )


def _windows(plan: ContactPlan) -> str:
    rows = [window.to_dict() for window in plan.windows]
    table = csv_text([field.name for field in fields(Window)], rows)
    return render("windows", windows=plan.windows, shown=_ROWS_SHOWN, csv=table)


def _beside_the_year(plan: ContactPlan) -> str:
    outlook = outlook_of(plan.scenario)
    unlike = list(unlike_the_year(plan, outlook))
    return render("span_and_year", totals=plan.totals, outlook=outlook, unlike=unlike)


SPAN_SUMMARY = _view(
    "contact-summary", "", "", lambda p: render("contacts", plan=p), is_chart=False, wide=True
)
SPAN_AND_YEAR = _view(
    "span-and-year", "", "", _beside_the_year, needs_outlook=True, is_chart=False, wide=True
)
STATES = _view(
    "states",
    "Why the link is down",
    "Each moment is in one row: the first cause, from the top, that breaks the link.",
    figures.states,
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
    _view("by-day", "Data by day", "The first and last days may be partial.", figures.data_by_day),
)
_YEAR = (
    mission_views.MISSION_VERDICT,
    mission_views.DATA_BY_MONTH,
    mission_views.STORE_OVER_YEAR,
    mission_views.RATE_BY_RANGE,
)

PAGE = Page(
    "Contacts",
    (
        Group("How much data comes home in a year?", _YEAR),
        Group("Which satellites, and from when?", (), "contacts"),
        Group("What happens in that span?", (SPAN_SUMMARY, SPAN_AND_YEAR, STATES, *_TIMELINE)),
        Group("What does each window carry?", _DATA),
    ),
    judges_design_range=False,
)
