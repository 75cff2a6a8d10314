"""Monte Carlo against quadrature, and the falls of real CubeSats against the model of drag."""

from collections.abc import Sequence

import numpy as np

from dashboard.figures import chart
from dashboard.figures.chart import Figure, Trace
from engine.advice.validation.real_falls import MeasuredFall, Reentry
from engine.analysis.sweep import Columns
from engine.numerics.arrays import Array

_METRICS = {"air_bits": "AIR", "ber": "BER", "outage": "Outage"}
_SPAN_KM = np.array([2.0, 400.0])
_TICKS_KM = [2, 5, 10, 20, 50, 100, 200]
_SPAN_YEARS = np.array([0.08, 30.0])
_TICKS_YEARS = [0.1, 0.2, 0.5, 1, 2, 5, 10, 20]
# Each group's name, its colour's index, and the flux from which and below which it runs.
_BY_FLUX = (
    ("Under 100 sfu", 2, 0, 100),
    ("100 to 150 sfu", 0, 100, 150),
    ("Over 150 sfu", 1, 150, 1e3),
)


def agreement(exact: Columns, sampled: Columns, span_km: tuple[float, float]) -> Figure:
    """Return a chart of the Monte Carlo estimate less the quadrature value, against range.

    Each difference is divided by the distance from the estimate to the end of its 95% interval, on
    the side where the quadrature value lies. The two agree if the point is within ±1.
    """
    traces = []
    for index, (metric, name) in enumerate(_METRICS.items()):
        estimate = np.where(
            sampled["outage_is_upper_bound"] & (metric == "outage"), 0, sampled[metric]
        )
        low, high = sampled[f"{metric}_interval"].T
        half_interval = np.where(exact[metric] > estimate, high - estimate, estimate - low)
        # Where every draw gives the same answer, there is nothing to compare.
        difference = (estimate - exact[metric]) / np.where(
            (half_interval > 1e-12) & (estimate < 1), half_interval, np.nan
        )
        symbol = ("circle", "square", "diamond")[index]
        traces.append(chart.dots(name, exact["range_km"], difference, index, symbol=symbol, size=8))
    band = [*span_km, np.nan, *span_km], [1, 1, np.nan, -1, -1]
    traces.append(chart.limit("95% interval", *band))
    return chart.against_range(traces, span_km, chart.axis("Difference (half-intervals)"))


def _beside_equality(
    traces: list[Trace], titles: tuple[str, str], span: Array, ticks: Sequence[float]
) -> Figure:
    """Return the traces on two like axes, over the line on which model and measurement agree."""
    equal = chart.line("Equal", span, span, chart.MUTED, width=1.5) | {"hoverinfo": "skip"}
    x, y = (chart.log_axis(title, *span) | {"tickvals": ticks} for title in titles)
    return chart.figure([equal, *traces], x, y, hovermode="closest", meta={"height": 480})


def measured_against_model(falls: Sequence[MeasuredFall]) -> Figure:
    """Return a point for each fall, with the lines of equality and of the spread's two ends."""
    ratios = [fall.ratio for fall in falls]
    # The two ends of the spread are one trace, with a break between them.
    ends_km = [*(min(ratios) * _SPAN_KM), np.nan, *(max(ratios) * _SPAN_KM)]
    spread = f"{min(ratios):.2f} and {max(ratios):.2f} times the model"
    traces = [chart.limit(spread, [*_SPAN_KM, np.nan, *_SPAN_KM], ends_km)]
    for name, series, low_sfu, high_sfu in _BY_FLUX:
        some = [fall for fall in falls if low_sfu <= fall.flux_sfu < high_sfu]
        dots = chart.dots(name, [f.model_fall_km for f in some], [f.fall_km for f in some], series)
        dots["customdata"] = [f"{f.name}, {f.first_date} to {f.last_date}" for f in some]
        dots["hovertemplate"] = "%{customdata}<br>%{y:.1f} km, against %{x:.1f} km<extra></extra>"
        dots["meta"]["customColumn"] = "CubeSat and dates"
        traces.append(dots)
    titles = "The model's fall (km)", "Measured fall (km)"
    return _beside_equality(traces, titles, _SPAN_KM, _TICKS_KM)


def lifetimes_against_model(reentries: Sequence[Reentry], factor: float) -> Figure:
    """Return a point for each CubeSat, with a bar over the range of the model's lifetimes."""
    traces = []
    early = f"Fell sooner than with {factor:g} times the drag"
    for name, series, is_early in (("Within the model's range", 0, False), (early, 1, True)):
        some = [one for one in reentries if one.is_early == is_early]
        shortest, nominal, longest = np.array([one.model_years for one in some]).T
        dots = chart.dots(name, nominal, [one.years for one in some], series, size=7)
        bars = chart.error_bars(nominal, np.column_stack([shortest, longest]), series)["error_y"]
        dots["error_x"] = bars | {"thickness": 0.5, "width": 0}
        dots["customdata"] = [f"{one.name}, from {one.first_date}" for one in some]
        dots["hovertemplate"] = "%{customdata}<br>%{y:.2f} years, against %{x:.2f}<extra></extra>"
        dots["meta"]["customColumn"] = "CubeSat and start"
        traces.append(dots)
    titles = "The model's lifetime (years)", "Real lifetime (years)"
    return _beside_equality(traces, titles, _SPAN_YEARS, _TICKS_YEARS)
