"""One HTML file with a scenario's verdict, mission, charts and inputs, which needs no network."""

from collections.abc import Iterable
from importlib.resources import files
from pathlib import Path

import engine
from dashboard.components.form import form_sections, spec_of
from dashboard.components.mission_views import (
    DATA_BY_MONTH,
    FLEET_OVER_YEAR,
    MISSION_VERDICT,
    RATE_BY_RANGE,
    STORE_OVER_YEAR,
)
from dashboard.components.shared_views import METRIC_VIEWS, own_metric
from dashboard.components.templates import ASSETS, render
from dashboard.components.view import Context, View
from dashboard.figures.chart import Figure
from dashboard.pages import contacts
from dashboard.pages.channel import GAIN_DENSITY
from dashboard.pages.geometry import FACTOR_BY_SEPARATION
from dashboard.pages.overview import ASSUMPTIONS, WATERFALL
from engine import Scenario, ScenarioError
from engine.advice.verdict import verdict_of
from engine.scenario.keys import value_at
from engine.scenario.urls import to_query

PLOTLY_SCRIPT = Path(str(files("plotly") / "package_data" / "plotly.min.js"))


def _mission_views(scenario: Scenario) -> list[View]:
    """The year, and the span if it is short enough to follow live."""
    views = [MISSION_VERDICT, DATA_BY_MONTH, STORE_OVER_YEAR, RATE_BY_RANGE, FLEET_OVER_YEAR]
    if scenario.contacts.hours <= contacts.LIVE_HOURS:
        views += [contacts.SPAN_SUMMARY, contacts.SPAN_AND_YEAR, contacts.SCHEDULE, contacts.STATES]
    return views


def _drawn(views: Iterable[View], scenario: Scenario) -> list[tuple[View, Figure | str]]:
    """Without the charts that have nothing to show."""
    drawn: list[tuple[View, Figure | str]] = []
    for view in views:
        try:
            content = view.draw(Context(scenario))
        except ScenarioError as error:
            content = render("message", text=str(error))
        is_empty = not content or (isinstance(content, dict) and "message" in content)
        # Element sets that cannot be followed fail every view in the same words.
        if not is_empty and content not in (shown for _, shown in drawn):
            drawn.append((view, content))
    return drawn


def report_html(scenario: Scenario, dashboard_url: str) -> str:
    views = (
        WATERFALL,
        ASSUMPTIONS,
        *map(own_metric, METRIC_VIEWS),
        GAIN_DENSITY,
        FACTOR_BY_SEPARATION,
    )
    scripts = (PLOTLY_SCRIPT, ASSETS / "10-theme.js")
    verdict, mission = verdict_of(scenario), _drawn(_mission_views(scenario), scenario)
    link = _drawn(views, scenario)
    return render(
        "report",
        s=scenario,
        verdict=verdict,
        budget=verdict.budget,
        mission=mission,
        link=link,
        figures={view.id: shown for view, shown in mission + link if isinstance(shown, dict)},
        sections=form_sections(),
        spec_of=spec_of,
        at=value_at,
        version=engine.__version__,
        url=f"{dashboard_url}?{to_query(scenario)}",
        style=(ASSETS / "retrolink.css").read_text("utf-8"),
        scripts=[path.read_text("utf-8").replace("</script", r"<\/script") for path in scripts],
    )
