"""Charts of the beam and capture patterns, and of the distribution of the gain."""

from collections.abc import Mapping, Sequence

import numpy as np

from dashboard.figures import chart
from dashboard.figures.chart import Figure
from engine.analysis.fading import Curve, Fades, GainMap
from engine.numerics.arrays import Array

# The map's shading runs between these densities per dB, as powers of ten. One blue serves both
# themes, and the faintest density is clear.
_MAP_DECADES = (-5, 0)
_MAP_SHADES = [[0, "rgba(40, 130, 205, 0.06)"], [1, "rgba(40, 130, 205, 0.95)"]]


def patterns(curves: Mapping[str, Curve], x_title: str, y_title: str) -> Figure:
    """Return a chart of named patterns, on a scale from 0 to 1."""
    traces = [chart.line(name, c.x, c.y, i) for i, (name, c) in enumerate(curves.items())]
    return chart.figure(traces, chart.axis(x_title), chart.axis(y_title, range=[-0.02, 1.03]))


def densities(
    names: Sequence[str], exact: Sequence[Curve], sampled: Sequence[Curve] | None, title: str
) -> Figure:
    """Return a chart of probability densities of the gain, with `title` on its x axis."""
    traces = [chart.line(names[i], curve.x, curve.y, i) for i, curve in enumerate(exact)]
    traces += [
        chart.sampled(names[i], curve.x, curve.y, i) for i, curve in enumerate(sampled or ())
    ]
    peaks = [curve.y.max() for curve in exact if curve.y.max() > 0]
    y = chart.axis("Probability density (1/dB)", rangemode="tozero")
    if peaks and max(peaks) > 12 * min(peaks):
        # A steady gain has a spike for a density, which would flatten the others on a linear axis.
        y = chart.log_axis(y["title"]["text"], min(peaks) / 100, 2 * max(peaks))
    return chart.figure(traces, chart.axis(title), y, hovermode="closest")


def _thresholds_db(threshold_db: float | None, margin_db: float) -> dict[str, float]:
    """Return the outage threshold by its name, and with any required margin added to it."""
    if threshold_db is None:
        return {}
    raised = {f"With the {margin_db:g} dB margin": threshold_db + margin_db}
    return {"Outage threshold": threshold_db} | (raised if margin_db else {})


def fades(exact: Fades, sampled: Fades | None, max_outage: float, margin_db: float) -> Figure:
    """Return a chart of the gain's cumulative distribution, with the outage threshold and limit."""
    curve = exact.below
    traces = [chart.line("This link", curve.x, curve.y)]
    if sampled:
        points = sampled.below
        traces.append(chart.sampled("This link", points.x, points.y, 0, points.interval))
    levels_db = _thresholds_db(exact.threshold_db, margin_db)
    shown_db = [curve.x[0], curve.x[-1], *levels_db.values()]
    span_db = [min(shown_db), max(shown_db)]
    traces.append(chart.limit(f"Outage limit, {max_outage:g}", span_db, [max_outage] * 2))
    y, ends = (
        chart.probability_axis("Probability of a lower gain", traces),
        [chart.PROBABILITY_FLOOR, 1],
    )
    for (name, db), dash in zip(levels_db.items(), ("dot", "dash"), strict=False):
        traces.append(
            chart.line(f"{name}, {db:.1f} dB", [db] * 2, ends, chart.BAD, dash=dash, width=1.5)
        )
    return chart.figure(traces, chart.axis("Gain g (dB)"), y, hovermode="closest")


def percentiles(
    names: Sequence[str],
    exact: tuple[Array, Array],
    sampled: tuple[Array, Array] | None,
    threshold_db: float | None,
    margin_db: float,
) -> Figure:
    """Return a chart of the gain's percentiles against range.

    `exact` and `sampled` each hold the ranges in km, and a row of gains in dB for each name.
    """
    range_km, gains_db = exact
    span_km = float(range_km[0]), float(range_km[-1])
    traces = [
        chart.line(
            names[i] if np.isfinite(db).any() else f"{names[i]} (no signal)", range_km, db, i
        )
        for i, db in enumerate(gains_db)
    ]
    if sampled:
        traces += [chart.sampled(names[i], sampled[0], db, i) for i, db in enumerate(sampled[1])]
    levels_db = _thresholds_db(threshold_db, margin_db)
    for (name, level_db), dash in zip(levels_db.items(), ("dash", "dot"), strict=False):
        traces.append(chart.limit(name, span_km, [level_db] * 2, dash))
    return chart.against_range(traces, span_km, chart.axis("Gain g (dB)", hoverformat=".2f"))


def density_map(gains: GainMap, margin_db: float) -> Figure:
    """Return a heat map of the gain's density against range, with its median and the threshold."""
    span_km = float(gains.range_km[0]), float(gains.range_km[-1])
    (faintest, densest), title = _MAP_DECADES, "log₁₀ density (1/dB)"
    is_shown = gains.density_per_db >= 10.0**faintest
    density = {
        "type": "heatmap",
        "name": "Gain PDF",
        "meta": {"legend": "Density, 10⁻⁵ to 1/dB", "customColumn": title},
        "x": chart.numbers(gains.range_km),
        "y": chart.numbers(gains.gain_db),
        "z": np.log10(np.where(is_shown, gains.density_per_db, np.nan)).round(2).tolist(),
        "zmin": faintest,
        "zmax": densest,
        "colorscale": _MAP_SHADES,
        "showscale": False,
        "colorbar": {"title": {"text": title, "side": "right"}, "thickness": 12, "outlinewidth": 0},
        "hoverinfo": "skip",
    }
    median = chart.line("Median", gains.range_km, gains.median_db, chart.INK, width=1)
    traces = [density, median | {"showlegend": False}]
    levels_db = _thresholds_db(gains.threshold_db, margin_db)
    for (name, level_db), dash in zip(levels_db.items(), ("dash", "dot"), strict=False):
        traces.append(chart.line(name, span_km, [level_db] * 2, chart.BAD, dash=dash, width=1.5))
        traces[-1]["hoverinfo"] = "skip"
    ends_db = chart.numbers(gains.gain_db[[0, -1]])
    y = chart.axis("Gain g (dB)", range=ends_db, nticks=7, hoverformat=".2f")
    return chart.against_range(traces, span_km, y)
