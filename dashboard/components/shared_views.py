"""Views, and the studies behind them, that several pages use."""

from collections.abc import Callable, Sequence

import numpy as np

from dashboard.components.view import MONTE_CARLO, Context, View, shared
from dashboard.figures import metrics
from dashboard.figures.chart import Figure
from dashboard.figures.metrics import Series
from engine.analysis.derived import plotted_span_km
from engine.analysis.sweep import Columns, Variant, curves, sampled_curves
from engine.metrics.performance import METRICS, Metric
from engine.numerics.arrays import Array
from engine.numerics.progress import Progress
from engine.scenario.design import without_range
from engine.scenario.study_settings import Simulation

Span = tuple[float, float]
_SAMPLED_RANGES = 13
_POINTS_FOR_MANY = 41

METRIC_VIEWS = {
    "air_bits": (
        "AIR against range",
        "No code can carry more bits in each symbol with this receiver.",
    ),
    "ber": ("BER against range", "Below the FEC limit, an interleaved code corrects the errors."),
    "outage": (
        "Outage against range",
        "This is the fraction of time for which the signal is too weak to decode.",
    ),
}


def ranges_km(context: Context, most_points: int = 0, span_km: Span | None = None) -> Array:
    """Return the ranges to plot, over `span_km` or else the scenario's plotted span.

    There are as many as the scenario asks for, but at most `most_points` unless that is zero.
    """
    points = context.scenario.range.points
    start_km, stop_km = span_km or plotted_span_km(context.scenario)
    if not most_points or points <= most_points:
        return np.linspace(start_km, stop_km, points)
    # When points are scarce, more go to short ranges, where a retroreflector's curves bend.
    offset_km = stop_km / 10
    spread_km = np.geomspace(start_km + offset_km, stop_km + offset_km, most_points) - offset_km
    return np.asarray(np.clip(spread_km, start_km, stop_km))


@shared
def _curves(
    variants: tuple[Variant, ...],
    range_km: tuple[float, ...],
    metric_names: tuple[Metric, ...],
    with_required_margin: bool,
) -> list[Columns]:
    return curves(variants, np.array(range_km), metric_names, with_required_margin)


@shared
def _sampled_curves(
    variants: tuple[Variant, ...], span_km: Span, settings: Simulation, *, progress: Progress
) -> list[Columns | None]:
    return sampled_curves(variants, np.linspace(*span_km, _SAMPLED_RANGES), settings, progress)


def series_of(
    context: Context,
    variants: Sequence[Variant],
    metric_names: tuple[Metric, ...],
    span_km: Span | None = None,
    most_points: int = _POINTS_FOR_MANY,
) -> list[Series]:
    """Return each variant's metrics against range, with sampled points in a Monte Carlo job.

    Views that plot the same variants share their curves.
    """
    span_km = span_km or plotted_span_km(context.scenario)
    plotted = tuple(variants), tuple(ranges_km(context, most_points, span_km)), metric_names
    exact = _curves(*plotted, False)
    margins_db = [variant.design.requirement.margin_db for variant in variants]
    judged: Sequence[Columns | None] = [None] * len(variants)
    sampled = judged
    if any(margins_db):
        judged = _curves(*plotted, True)
    if settings := context.sampling:
        sampled = _sampled_curves(tuple(variants), span_km, settings, progress=context.progress)
    return [
        Series(variant.name, exact[n], sampled[n], judged[n] if margin_db else None, margin_db)
        for n, (variant, margin_db) in enumerate(zip(variants, margins_db, strict=True))
    ]


def scenario_series(context: Context) -> Series:
    """Return every metric of the scenario's own link, at all of its plotted ranges."""
    variant = Variant(context.scenario.name or "This link", without_range(context.scenario))
    return series_of(context, [variant], METRICS, most_points=0)[0]


def metric_view(metric: str) -> View:
    """Return the view of one of `METRIC_VIEWS` against range, for the scenario's own link."""

    def draw(context: Context) -> Figure:
        scenario = context.scenario
        return metrics.metric_against_range(
            [scenario_series(context)], metric, plotted_span_km(scenario), scenario.requirement
        )

    return View(metric.removesuffix("_bits"), *METRIC_VIEWS[metric], draw, job=MONTE_CARLO)


def air_drawer(
    variants_of: Callable[[Context], Sequence[Variant]], metric: str = "air_bits"
) -> Callable[[Context], Figure]:
    """Return a view's `draw` function, which plots the AIR of each variant against range."""

    def draw(context: Context) -> Figure:
        series, scenario = series_of(context, variants_of(context), ("air_bits",)), context.scenario
        return metrics.metric_against_range(
            series, metric, plotted_span_km(scenario), scenario.requirement
        )

    return draw
