"""The four views of the link against range, its budget, and how it works."""

from dataclasses import replace

import numpy as np

from dashboard.components.budget_views import (
    ASSUMPTIONS,
    CHANCE_OF_PASSING,
    CONTROL_TABLE,
    TOLERANCES,
    WATERFALL,
)
from dashboard.components.notice_views import notices_on
from dashboard.components.shared_views import metric_view, ranges_km
from dashboard.components.templates import render
from dashboard.components.view import Context, Page, Tab, View
from dashboard.figures.channel import density_map
from dashboard.figures.chart import Figure
from dashboard.figures.geometry import reflector_factor
from engine.analysis.derived import derived, plotted_span_km
from engine.analysis.fading import gain_map
from engine.analysis.geometry import aberration_at_design_range_urad, reflector_factor_db

_MAP_RANGES = 81


def _reflector_factor(context: Context) -> Figure:
    range_km = ranges_km(context)
    return reflector_factor(
        range_km, {"This link": reflector_factor_db(context.scenario, range_km)}
    )


def _gain_map(context: Context) -> Figure:
    scenario = context.scenario
    range_km = np.linspace(*plotted_span_km(scenario), min(scenario.range.points, _MAP_RANGES))
    return density_map(gain_map(scenario, range_km), scenario.requirement.margin_db)


def _diagram(context: Context) -> str:
    scenario = context.scenario
    aberration_urad = aberration_at_design_range_urad(scenario)
    return render("diagram", s=scenario, derived=derived(scenario), aberration_urad=aberration_urad)


_AGAINST_RANGE = (
    View(
        "reflector-factor",
        "Reflector factor L_rr",
        "This loss is from aberration: motion turns the return beam off target.",
        _reflector_factor,
    ),
    View(
        "gain-map",
        "Probability density (PDF) of the gain",
        "Pointing errors spread the gain around its median, which is the thin line.",
        _gain_map,
    ),
    replace(metric_view("air_bits"), title="Achievable information rate (AIR)"),
    replace(metric_view("outage"), title="Outage"),
    notices_on("Overview"),
)
_BUDGET = (TOLERANCES, CHANCE_OF_PASSING, CONTROL_TABLE, WATERFALL, ASSUMPTIONS)
_DIAGRAM = View("diagram", "The link", "", _diagram, at_range=True, is_chart=False, wide=True)

PAGE = Page(
    "Overview",
    (
        Tab("four-views", "Against range", _AGAINST_RANGE),
        Tab("budget", "Budget and tolerances", _BUDGET),
        Tab("diagram", "How it works", (_DIAGRAM,)),
    ),
    sections=("interrogator", "retroreflector", "orbit"),
)
