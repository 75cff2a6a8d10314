"""The view of the search for the CubeSat, which Geometry and the report share."""

from dataclasses import replace

from dashboard.components.templates import render
from dashboard.components.view import PLOTTED_RANGES, Context, View
from dashboard.figures import acquisition as figures
from dashboard.figures.chart import Figure
from engine import Scenario
from engine.advice.summaries.acquisition import search_sentences
from engine.analysis.search_time import beam_trades
from engine.scenario.acquisition import (
    ELEMENT_SET_ERROR_M,
    GPS_ERROR_M,
    POSITION_ERROR,
    SEARCH_BEAM,
    assumes_zoom,
)
from engine.scenario.design import design_range_km, full_divergence_urad


def search_choices(scenario: Scenario) -> dict[str, dict[str, float | None]]:
    """Return the other ways to search that are worth a try, as changes by their labels."""
    error_m = scenario.acquisition.position_error_m
    choices: dict[str, dict[str, float | None]] = {}
    if error_m is None or error_m < ELEMENT_SET_ERROR_M:
        choices["Search from element sets"] = {POSITION_ERROR: ELEMENT_SET_ERROR_M}
    if error_m is None or error_m > GPS_ERROR_M:
        choices["Search from a GPS fix"] = {POSITION_ERROR: GPS_ERROR_M}
    if assumes_zoom(scenario, scenario.acquisition):
        own_urad = float(f"{full_divergence_urad(scenario):.4g}")
        choices["Search without zoom optics"] = {SEARCH_BEAM: own_urad}
    if error_m is not None and scenario.acquisition.divergence_urad is not None:
        choices["Search with the best beam"] = {SEARCH_BEAM: None}
    return choices


def _answer(context: Context) -> str:
    sentences = search_sentences(context.scenario, design_range_km(context.scenario))
    return render(
        "search_time",
        s=context.scenario,
        sentences=sentences,
        choices=search_choices(context.scenario),
    )


def _chart(context: Context) -> Figure:
    scenario = context.scenario
    trades = list(beam_trades(scenario, design_range_km(scenario)).values())
    return figures.search_time(trades, scenario.acquisition.divergence_urad is not None)


_CHART = View(
    "search-time",
    "Search time against the search beam's width",
    "The interrogator scans a spiral until it hears the CubeSat. A wider beam needs fewer steps, "
    "but returns less light.",
    _chart,
    at_range=True,
    uses=("acquisition",),
    ignores=lambda _: ("name", *PLOTTED_RANGES),
    wide=True,
)
SEARCH_ANSWER = replace(
    _CHART, id="search-answer", title="", reading="", draw=_answer, is_chart=False
)
SEARCH_TIME = replace(_CHART, answer=SEARCH_ANSWER)
