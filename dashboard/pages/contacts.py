"""When the link is up, and how much data comes home."""

from collections.abc import Callable
from dataclasses import fields

from dashboard.components.templates import render
from dashboard.components.view import PLOTTED_RANGES, Context, Group, Page, View, remembered
from dashboard.figures import chart
from dashboard.figures import contacts as figures
from dashboard.figures.chart import Figure
from dashboard.formats import csv_text
from engine.advice.verdict import verdict_of
from engine.mission.element_orbit import chosen_sets
from engine.mission.plan import Window
from engine.results.contacts import ContactPlan, plan_contacts

LIVE_HOURS = 72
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
        uses=("contacts",),
        ignores=lambda _: PLOTTED_RANGES,
        **more,
    )


def _windows(plan: ContactPlan) -> str:
    rows = [window.to_dict() for window in plan.windows]
    table = csv_text([field.name for field in fields(Window)], rows)
    return render("windows", windows=plan.windows, shown=_ROWS_SHOWN, csv=table)


def _summary(plan: ContactPlan) -> str:
    no_margin = not plan.windows and verdict_of(plan.scenario).budget.ber_margin_db is None
    return render("contacts", plan=plan, no_margin=no_margin)


# With no windows, the summary quotes the verdict at the design range.
_SUMMARY = _view("contact-summary", "", "", _summary, at_range=True, is_chart=False, wide=True)
_TIMELINE = (
    _view(
        "states",
        "Why the link is down",
        "Each moment is in one row: the first cause, from the top, that breaks the link.",
        figures.states,
        wide=True,
    ),
    _view("time-range", "Range", "Between the two satellites.", figures.ranges, wide=True),
    _view("time-aberration", "Aberration", "From the true relative velocity.", figures.aberration),
    _view("time-rate", "Delivered rate", "The full rate in a window, else none.", figures.rate),
)
_DATA = (
    _view("windows", "Windows", "", _windows, is_chart=False, wide=True),
    _view("by-window", "Data by window", "In the order of the table.", figures.data_by_window),
    _view("by-day", "Data by day", "The first and last days may be partial.", figures.data_by_day),
)

PAGE = Page(
    "Contacts",
    (
        Group("How much data comes home?", (_SUMMARY, *_TIMELINE), "contacts"),
        Group("Window by window", _DATA),
    ),
)
