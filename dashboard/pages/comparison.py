"""The retroreflector beside laser terminals, and beside other scenarios."""

from dashboard.components.shared_views import METRIC_VIEWS, series_of
from dashboard.components.templates import render
from dashboard.components.view import MONTE_CARLO, Context, Group, Page, View
from dashboard.figures.chart import Figure
from dashboard.figures.metrics import metric_against_range
from engine.analysis.compare import (
    batches,
    compared_span_km,
    contenders,
    delivered_at_mbps,
    differences,
    pinned_name,
    standings,
)
from engine.numerics.arrays import or_none
from engine.scenario.design import design_range_km

_POINTS = 36


def _metric(metric: str) -> View:
    def draw(context: Context) -> Figure:
        scenario, span_km = context.scenario, compared_span_km(context.scenario)
        runs = batches(contenders(scenario))
        many = [
            series
            for index, batch in enumerate(runs)
            for series in series_of(
                context.part(index, len(runs)),
                batch,
                ("air_bits", "ber", "outage"),
                span_km,
                _POINTS,
            )
        ]
        return metric_against_range(many, metric, span_km, scenario.requirement)

    view_id = f"compare-{metric.removesuffix('_bits')}"
    return View(view_id, *METRIC_VIEWS[metric], draw, MONTE_CARLO, uses=("comparison",))


def _differences(context: Context) -> str:
    scenario, pinned = context.scenario, context.scenario.comparison.pinned
    if not pinned:
        text = "Pin this scenario, then change it or choose a preset, to see the two side by side."
        return render("message", text=text)
    names = [scenario.name or "This link", *(pinned_name(d, n) for n, d in enumerate(pinned, 1))]
    return render("differences", names=names, rows=differences([scenario, *pinned]))


def _standings(context: Context) -> str:
    variants, range_km = contenders(context.scenario), design_range_km(context.scenario)
    rows = zip(
        standings(variants), map(or_none, delivered_at_mbps(variants, range_km)), strict=True
    )
    return render("standings", rows=list(rows), range_km=range_km)


_STANDINGS = View(
    "standings",
    "Reach and cost",
    "Terminals are compared on this scenario's receiver, wavelength and modulation, not as flown.",
    _standings,
    at_range=True,
    uses=("comparison",),
    is_chart=False,
    wide=True,
)
_DIFFERENCES = View(
    "differences",
    "Where the pinned scenarios differ",
    "",
    _differences,
    at_range=True,
    uses=("comparison.pinned",),
    is_chart=False,
)

_VIEWS = (_STANDINGS, *map(_metric, METRIC_VIEWS), _DIFFERENCES)

PAGE = Page("Comparison", (Group("How does it compare?", _VIEWS, "comparison"),))
