"""One HTML file that needs no network: a page to decide from, the specification, and appendices."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from importlib.resources import files
from itertools import groupby
from pathlib import Path

import engine
from dashboard.components import budget_views, fade_views, mission_views
from dashboard.components.assets import module_url, report_style
from dashboard.components.budget_cells import tolerance_cells
from dashboard.components.field_search import field_labels
from dashboard.components.headline import whole_verdict
from dashboard.components.input_tables import input_tables, input_text
from dashboard.components.remedy_views import remedies_for_document, remedies_html
from dashboard.components.search_view import SEARCH_ANSWER, SEARCH_TIME
from dashboard.components.shared_views import METRIC_VIEWS, metric_view
from dashboard.components.specification_view import specification_for_document, specification_html
from dashboard.components.summary_page import summary_html
from dashboard.components.templates import render
from dashboard.components.view import Context, View
from dashboard.figures.chart import Figure
from dashboard.figures.life import data_by_month
from dashboard.pages import comparison, mission
from dashboard.pages.channel import GAIN_DENSITY
from dashboard.pages.geometry import FACTOR_BY_SEPARATION
from engine import Scenario, ScenarioError
from engine.advice.downlinks import with_compared_radio
from engine.advice.summaries.link import link_notices
from engine.mission.orbits.decay import falling_cubesats
from engine.numerics.progress import Progress, cached_studies_report_to, portion, portions, silent
from engine.scenario.design import design_range_km
from engine.scenario.keys import value_at
from engine.scenario.labels import places_by_station
from engine.scenario.typed_text import spec_of
from engine.scenario.urls import link_to

PLOTLY_SCRIPT = Path(str(files("plotly") / "package_data" / "plotly.min.js"))
_MOST_SERIES_AT_HALF_WIDTH = 4


def _tolerances(context: Context) -> str:
    scenario = context.scenario
    return render("tolerance_list", rows=tolerance_cells(scenario)) if scenario.tolerances else ""


_TOLERANCES = View(
    "tolerance-list",
    "Tolerances",
    "Each effect is the change of the binding margin with that input alone at that extreme.",
    _tolerances,
    is_chart=False,
)


def _is_flown(scenario: Scenario) -> bool:
    """Return whether it has a mission or real satellites. Otherwise nobody chose its orbits."""
    return scenario.mission.is_stated or not scenario.contacts.is_designed


def _chapters(scenario: Scenario) -> dict[str, list[View]]:
    """Return the views of the report by the title of their chapter, which may not apply."""
    life = [
        mission_views.LIFE_SUMMARY,
        mission_views.LIFE_IN_WORDS,
        mission_views.WHOLE_LIFE,
        mission_views.CLOSURE,
        mission_views.STORE_OVER_LIFE,
        mission_views.RATE_BY_RANGE,
        mission_views.FLEET_OVER_LIFE,
        mission.SPAN_SUMMARY,
        mission.SPAN_AND_LIFE,
        replace(mission.SCHEDULE, wide=True),
        replace(mission.STATES, wide=True),
    ]
    compared = []
    if scenario.comparison.pinned or scenario.comparison.terminals:
        compared += [comparison.STANDINGS, *comparison.CHARTS]
    if scenario.comparison.pinned:
        compared.append(comparison.DIFFERENCES)
    reach = [*map(metric_view, METRIC_VIEWS), GAIN_DENSITY, FACTOR_BY_SEPARATION]
    search = [SEARCH_ANSWER, SEARCH_TIME] if scenario.acquisition.searches else []
    altitudes = [mission_views.ALTITUDES_ANSWER, replace(mission_views.ALTITUDES, title="")]
    is_flown, has_radio = _is_flown(scenario), with_compared_radio(scenario).radio.is_flown
    return {
        "Where does the power go?": [
            budget_views.CONTROL_TABLE,
            _TOLERANCES,
            budget_views.WATERFALL,
            budget_views.ASSUMPTIONS,
        ],
        "How much data is delivered?": life if is_flown else [],
        "How high should it fly?": altitudes if is_flown and falling_cubesats(scenario) else [],
        "How long does it take to find the CubeSat?": search,
        "Would a radio do better?": [mission_views.DOWNLINKS] if has_radio else [],
        "How does it compare?": compared,
        "How far does it reach, and how does it fade?": [fade_views.IN_WORDS, *reach],
    }


def _drawn(views: Sequence[View], context: Context) -> list[tuple[View, Figure | str]]:
    """Return each view with its figure or HTML, leaving out those with nothing to show."""
    drawn: list[tuple[View, Figure | str]] = []
    for index, view in enumerate(views):
        try:
            with cached_studies_report_to(portion(context.progress, index, len(views))) as left:
                content = view.draw(replace(context, progress=left.take(0.2)))
        except ScenarioError as error:
            content = render("message", text=str(error))
        is_shown = content and (isinstance(content, str) or "data" in content)
        # Repeated content is dropped, because an element set that cannot be propagated makes every
        # view fail with the same message.
        if is_shown and isinstance(content, str | dict) and all(content != old for _, old in drawn):
            drawn.append((view, content))
    return drawn


def _side_by_side(drawn: Sequence[tuple[View, Figure | str]]) -> Iterator[str]:
    """Yield the ids of the simple charts that share their line with a neighbour."""

    def is_simple(pair: tuple[View, Figure | str]) -> bool:
        view, content = pair
        if isinstance(content, str) or view.wide or view is budget_views.WATERFALL:
            return False
        return len(content["data"]) <= _MOST_SERIES_AT_HALF_WIDTH

    for are_simple, run in groupby(drawn, is_simple):
        ids = [view.id for view, _ in run] if are_simple else []
        yield from ids[:-1] if len(ids) % 2 else ids


def _on_paper(caption: str) -> str:
    """Return a view's caption without its sentences on clicking and hovering."""
    return re.sub(r" ?(Click|Hover) [^.]*\.", "", caption)


def report_html(scenario: Scenario, dashboard_url: str, progress: Progress = silent) -> str:
    """Return the whole report as HTML, with a link to the scenario at `dashboard_url`."""
    # The context names a job, so that views draw even a span that is too long for an edit.
    judging, advising, summing, specifying, drawing = portions(progress, 2, 4, 1, 4, 4)
    context, views_by_chapter = Context(scenario, "report", drawing), _chapters(scenario)
    with cached_studies_report_to(judging):
        verdict = whole_verdict(scenario)
    advice, remedies = remedies_for_document(scenario, advising)
    summary = summary_html(verdict, next(iter(remedies), None), summing)
    specified = specification_for_document(scenario, specifying) if verdict.passes else ""
    chapters = {
        title: _drawn(views, context.part(index, len(views_by_chapter)))
        for index, (title, views) in enumerate(views_by_chapter.items())
    }
    drawn = [pair for pairs in chapters.values() for pair in pairs]
    figures = {view.id: shown for view, shown in drawn if isinstance(shown, dict)}
    if verdict.case.has_mission:
        figures["summary-chart"] = data_by_month(verdict.case.outlook)
    return render(
        "report",
        s=scenario,
        summary=summary,
        warnings=link_notices(scenario),
        design_range_km=design_range_km(scenario),
        remedies=advice and remedies_html(advice, remedies),
        specification="" if isinstance(specified, str) else specification_html(specified),
        why_no_specification=specified if isinstance(specified, str) else "",
        is_flown=_is_flown(scenario),
        chapters={title: pairs for title, pairs in chapters.items() if pairs},
        halves={one for pairs in chapters.values() for one in _side_by_side(pairs)},
        figures=figures,
        tables=input_tables(scenario),
        input_text=input_text,
        on_paper=_on_paper,
        stations=places_by_station(scenario),
        labels=field_labels(),
        spec_of=spec_of,
        at=value_at,
        version=engine.__version__,
        url=link_to(scenario, dashboard_url),
        style=report_style(),
        plotly=PLOTLY_SCRIPT.read_text("utf-8").replace("</script", r"<\/script"),
        module_url=module_url,
    )
