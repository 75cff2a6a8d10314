"""One HTML file with a scenario's verdict, advice, charts and inputs, which needs no network."""

from collections.abc import Sequence
from importlib.resources import files
from pathlib import Path

import engine
from dashboard.components import fade_views, mission_views
from dashboard.components.field_search import field_labels
from dashboard.components.form import form_sections, spec_of
from dashboard.components.headline import HEADLINE
from dashboard.components.remedy_views import MISSION_REMEDIES, link_remedies_html
from dashboard.components.search_view import SEARCH_ANSWER, SEARCH_TIME
from dashboard.components.shared_views import METRIC_VIEWS, metric_view
from dashboard.components.templates import ASSETS, render
from dashboard.components.view import Context, View
from dashboard.figures.chart import Figure
from dashboard.pages import comparison, contacts, overview
from dashboard.pages.channel import GAIN_DENSITY
from dashboard.pages.geometry import FACTOR_BY_SEPARATION
from engine import Scenario, ScenarioError
from engine.mission.orbits.element_orbit import ROLES
from engine.numerics.progress import Progress, silent
from engine.scenario.design import design_range_km
from engine.scenario.keys import changes, value_at
from engine.scenario.labels import places_by_station
from engine.scenario.mission_settings import Contacts
from engine.scenario.terminals import Terminal
from engine.scenario.unused import unused_keys
from engine.scenario.urls import to_query

PLOTLY_SCRIPT = Path(str(files("plotly") / "package_data" / "plotly.min.js"))
_SCRIPTS = (PLOTLY_SCRIPT, ASSETS / "10-theme.js", ASSETS / "17-labels.js")
_REMEDIES_SHOWN = 8


def _chapters(scenario: Scenario) -> dict[str, list[View]]:
    """Return the views of the report, by the title of their chapter."""
    mission = [
        mission_views.LIFE_IN_WORDS,
        mission_views.WHOLE_LIFE,
        mission_views.CLOSURE,
        mission_views.STORE_OVER_LIFE,
        mission_views.RATE_BY_RANGE,
        mission_views.FLEET_OVER_LIFE,
        contacts.SPAN_SUMMARY,
        contacts.SPAN_AND_LIFE,
        contacts.SCHEDULE,
        contacts.STATES,
    ]
    compared = [comparison.STANDINGS]
    if scenario.comparison.pinned or scenario.comparison.terminals:
        compared += comparison.CHARTS
    if scenario.comparison.pinned:
        compared.append(comparison.DIFFERENCES)
    reach = [*map(metric_view, METRIC_VIEWS), GAIN_DENSITY, FACTOR_BY_SEPARATION]
    search = {"How long does it take to find the CubeSat?": [SEARCH_ANSWER, SEARCH_TIME]}
    radio = {"Would a radio do better?": [mission_views.DOWNLINKS]}
    return {
        "How much data is delivered?": mission,
        **(search if scenario.acquisition.searches else {}),
        **(radio if scenario.radio.is_flown else {}),
        "How does it compare?": compared,
        "How far does it reach, and how does it fade?": [fade_views.IN_WORDS, *reach],
        "Where does the power go?": [overview.BUDGET, overview.WATERFALL, overview.ASSUMPTIONS],
    }


def _drawn(views: Sequence[View], context: Context) -> list[tuple[View, Figure | str]]:
    """Return each view with its figure or HTML, leaving out those with nothing to show."""
    drawn: list[tuple[View, Figure | str]] = []
    for index, view in enumerate(views):
        part = context.part(index, len(views))
        part.progress(0, "")
        try:
            content = view.draw(part)
        except ScenarioError as error:
            content = render("message", text=str(error))
        is_shown = content and (isinstance(content, str) or "data" in content)
        # Repeated content is dropped, because an element set that cannot be propagated makes every
        # view fail with the same message.
        if is_shown and isinstance(content, str | dict) and all(content != old for _, old in drawn):
            drawn.append((view, content))
    return drawn


def _input_tables(scenario: Scenario) -> dict[str, list[str]]:
    """Return the keys of every input that the report's figures depend on, by table heading."""
    unused = unused_keys(scenario)
    tables = {
        section.title: [key for key in section.common + section.more if key not in unused]
        for section in form_sections()
        if section.name != "simulation"
    }
    tables["Span"] = ["contacts.start_utc", "contacts.hours"]
    for number in range(1, len(scenario.comparison.terminals) + 1):
        prefix = f"comparison.terminals.{number}"
        tables[f"Your terminal {number}"] = [f"{prefix}.{name}" for name in Terminal.model_fields]
    for role in ROLES:
        if elements := getattr(scenario.contacts, role):
            changed_values = changes(elements, f"contacts.{role}.")
            tables[str(Contacts.model_fields[role].title)] = list(changed_values)
    return tables


def report_html(scenario: Scenario, dashboard_url: str, progress: Progress = silent) -> str:
    """Return the whole report as HTML, with a link to the scenario at `dashboard_url`."""
    # The context names a job, so that views draw even a span that is too long for an edit.
    context, views_by_chapter = Context(scenario, "report", progress), _chapters(scenario)
    chapters = {
        title: _drawn(views, context.part(index, len(views_by_chapter)))
        for index, (title, views) in enumerate(views_by_chapter.items())
    }
    drawn = [pair for pairs in chapters.values() for pair in pairs]
    return render(
        "report",
        s=scenario,
        headline=HEADLINE.draw(Context(scenario)),
        design_range_km=design_range_km(scenario),
        # With no job named, only the first remedy is sought.
        mission_remedies=MISSION_REMEDIES.draw(Context(scenario)),
        link_remedies=link_remedies_html(scenario, _REMEDIES_SHOWN),
        chapters=chapters,
        figures={view.id: shown for view, shown in drawn if isinstance(shown, dict)},
        tables=_input_tables(scenario),
        stations=places_by_station(scenario.radio),
        labels=field_labels(),
        spec_of=spec_of,
        at=value_at,
        version=engine.__version__,
        url=f"{dashboard_url}?{to_query(scenario)}",
        style=(ASSETS / "retrolink.css").read_text("utf-8"),
        scripts=[path.read_text("utf-8").replace("</script", r"<\/script") for path in _SCRIPTS],
    )
