"""The report's first page, from which a review board can decide."""

from datetime import UTC, datetime
from typing import Any

from dashboard.components.budget_cells import line_cells, shown_columns
from dashboard.components.downlink_table import cells_of
from dashboard.components.headline import headline_html
from dashboard.components.notice_views import cautions_and_notices
from dashboard.components.remedy_views import first_remedy_text
from dashboard.components.templates import render
from engine import Scenario
from engine.advice.remedies.radio_changes import radio_step, station_sets
from engine.advice.verdict.downlink_choice import choice_text
from engine.advice.verdict.downlinks import downlinks_of
from engine.advice.verdict.left_out import left_out
from engine.advice.verdict.overall import Overall
from engine.advice.verdict.radio_text import radio_name
from engine.advice.verdict.tolerance_text import (
    chance_text,
    costliest_text,
    rss_text,
    tolerance_notices,
)
from engine.analysis.chance import chance_of_passing
from engine.analysis.tolerance_effects import rss_margin_db
from engine.numerics.progress import Progress
from engine.scenario.radio_presets import RADIO_KINDS

# Notes with more lines than this are run together, so that they fit on the page.
_MOST_LINES_OF_NOTES = 16
_ASSUMED_STATIONS = 2


def _with_a_radio(scenario: Scenario) -> Scenario:
    """Return the scenario with its own radio, or else with the fastest typical one."""
    if scenario.radio.is_flown:
        return scenario
    added = () if scenario.radio.stations else station_sets(scenario)[:_ASSUMED_STATIONS][-1]
    return scenario.with_values(radio_step(scenario, RADIO_KINDS[-1], added).values)


def _radio(scenario: Scenario) -> dict[str, Any]:
    flown = _with_a_radio(scenario)
    links = downlinks_of(flown)
    return {
        "name": radio_name(flown.radio),
        "choice": choice_text(links),
        "rows": [(link, cells_of(link)) for link in links],
    }


def _tolerance_sentences(scenario: Scenario, overall: Overall, progress: Progress) -> list[str]:
    """The verdict's caution, where it stands, has already given the RSS margin and its causes."""
    sentences = [chance_text(chance_of_passing(scenario, progress))]
    if "tolerances_exceed_margin" not in overall.link.assessment.cautions:
        sentences[:0] = rss_text(scenario), *costliest_text(scenario)
    return [*sentences, *(notice.message for notice in tolerance_notices(scenario))]


def summary_html(scenario: Scenario, overall: Overall, progress: Progress) -> str:
    """Return the page as HTML, with an empty place for the chart of the data."""
    return render(
        "summary",
        s=scenario,
        today=datetime.now(UTC),
        headline=headline_html(scenario, overall),
        cautions=cautions_and_notices(overall)[0],
        remedy=first_remedy_text(scenario),
        columns=shown_columns(scenario),
        margins=[
            row
            for row in line_cells(scenario)
            if row.line.name in ("binding_margin", "required_margin", "spare")
        ],
        rss_margin_db=rss_margin_db(scenario) if scenario.tolerances else None,
        on_tolerances=scenario.tolerances and _tolerance_sentences(scenario, overall, progress),
        mission=overall.mission,
        radio=overall.mission and _radio(scenario),
        left_out=list(left_out(scenario)),
        keeps_lines=scenario.notes.count("\n") < _MOST_LINES_OF_NOTES,
    )
