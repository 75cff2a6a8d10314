"""One HTML file with a scenario's verdict, budget, charts and inputs, which needs no network."""

from importlib.resources import files
from pathlib import Path

import engine
from dashboard.components.form import form_sections, spec_of
from dashboard.components.shared_views import METRIC_VIEWS, own_metric
from dashboard.components.templates import ASSETS, render
from dashboard.components.view import Context
from dashboard.pages.channel import GAIN_DENSITY
from dashboard.pages.geometry import FACTOR_BY_SEPARATION
from dashboard.pages.overview import WATERFALL
from engine import Scenario
from engine.advice.verdict import verdict_of
from engine.scenario.keys import value_at
from engine.scenario.urls import to_query

PLOTLY_SCRIPT = Path(str(files("plotly") / "package_data" / "plotly.min.js"))


def report_html(scenario: Scenario, dashboard_url: str) -> str:
    views = (WATERFALL, *map(own_metric, METRIC_VIEWS), GAIN_DENSITY, FACTOR_BY_SEPARATION)
    scripts = (PLOTLY_SCRIPT, ASSETS / "10-theme.js")
    verdict = verdict_of(scenario)
    return render(
        "report",
        s=scenario,
        verdict=verdict,
        budget=verdict.budget,
        views=views,
        figures={view.id: view.draw(Context(scenario)) for view in views},
        sections=form_sections(),
        spec_of=spec_of,
        at=value_at,
        version=engine.__version__,
        url=f"{dashboard_url}?{to_query(scenario)}",
        style=(ASSETS / "retrolink.css").read_text("utf-8"),
        scripts=[path.read_text("utf-8").replace("</script", r"<\/script") for path in scripts],
    )
