"""Fades in time: how often, how long, and what an interleaver does about them."""

from collections.abc import Sequence

import numpy as np

from dashboard.figures import chart
from dashboard.figures.chart import Figure, Trace
from engine.advice.summaries.fades import LONGEST_DEPTH_S, fading_text, length_text, no_fades_text
from engine.metrics.fade_rate import Fading
from engine.metrics.fades_in_time import FadesInTime
from engine.numerics.arrays import Array, decibels

_DECADES_SHOWN = 10
# Deeper than this below the threshold, a fade is drawn as running off the chart.
_DEEPEST_DB = 15


def _log_axis_for(title: str, values: Sequence[float]) -> dict[str, object]:
    top = 3 * max(values)
    return chart.log_axis(title, max(min(values) / 3, top / 10**_DECADES_SHOWN), top)


def rate_by_range(range_km: Array, fadings: Sequence[Fading]) -> Figure:
    """Return a chart of the fades per second against range, in all and by pointing error."""
    total_per_s = [fading.fades_per_s for fading in fadings]
    if not any(total_per_s):
        return chart.empty(no_fades_text(range_km, fadings))
    traces = [chart.line("All fades", range_km, total_per_s, "var(--line)", width=7)]
    for series, (cause, label) in enumerate(fadings[0].cause_labels.items()):
        cause_per_s = [fading.fades_per_s_by_cause[cause] for fading in fadings]
        # An error that never causes a thousandth of the fades is left out.
        if any(part > 1e-3 * whole for part, whole in zip(cause_per_s, total_per_s, strict=True)):
            traces.append(chart.line(f"From {label}", range_km, cause_per_s, series))
    y = _log_axis_for("Fades a second", [rate for rate in total_per_s if rate])
    return chart.against_range(traces, (float(range_km[0]), float(range_km[-1])), y)


def length_by_range(range_km: Array, fadings: Sequence[Fading]) -> Figure:
    """Return a chart of the mean length of a fade against range."""
    lengths_ms = [fading.mean_fade_ms or np.nan for fading in fadings]
    known_ms = [length for length in lengths_ms if length > 0]
    if not known_ms:
        return chart.empty(no_fades_text(range_km, fadings))
    # Where the link is almost always down, the mean fade lasts years, so the axis is cut short.
    shown_ms = np.minimum(known_ms, 1e5 * min(known_ms)).tolist()
    traces = [chart.line("This link", range_km, lengths_ms)]
    y = _log_axis_for("Mean fade (ms)", shown_ms)
    return chart.against_range(traces, (float(range_km[0]), float(range_km[-1])), y)


def received_power(fades: FadesInTime) -> Figure:
    """Return a chart of a simulated stretch of received power, with the outage threshold."""
    time_ms, power_dbm = fades.trace_s * 1e3, decibels(fades.trace_power_w * 1e3)
    traces = [chart.line("Received, in the on state", time_ms, power_dbm, width=1.25)]
    low_dbm, high_dbm = float(power_dbm.min()), float(power_dbm.max())
    if np.isfinite(fades.threshold_w):
        level_dbm = float(decibels(fades.threshold_w * 1e3))
        name = f"Outage threshold, {level_dbm:.1f} dBm"
        traces.append(chart.limit(name, time_ms[[0, -1]], [level_dbm] * 2))
        floor_dbm = min(level_dbm, high_dbm) - _DEEPEST_DB
        low_dbm, high_dbm = max(min(low_dbm, level_dbm), floor_dbm), max(high_dbm, level_dbm)
    y = chart.axis("Power (dBm)", range=[low_dbm - 0.5, high_dbm + 0.5], hoverformat=".2f")
    return chart.figure(traces, chart.axis("Time (ms)"), y)


def lengths(fades: FadesInTime, by_formula: Fading) -> Figure:
    """Return a histogram of the lengths of the simulated fades."""
    rates = fades.fades_per_s_by_length
    if not rates.any():
        if not by_formula.fades_per_s:
            return chart.empty(fading_text(by_formula, margin_db=0))
        simulated = length_text(fades.simulated_s)
        return chart.empty(
            f"No fade began and ended in {simulated}. More trials make a longer run."
        )
    first, last = np.flatnonzero(rates)[[0, -1]]
    edges_s = fades.length_edges_s[first : last + 2]
    rates = rates[first : last + 1]
    y = _log_axis_for("Fades a second in each bin", rates[rates > 0].tolist())
    trace = chart.line("Simulated", np.repeat(edges_s, 2)[1:-1], np.repeat(rates, 2))
    x = chart.log_axis("Length of fade (s)", edges_s[0] / 1.5, edges_s[-1] * 1.5)
    return chart.figure([trace | {"fill": "tozeroy"}], x, y)


def failing_blocks(fades: FadesInTime, max_outage: float) -> Figure:
    """Return a chart of the fraction of blocks that fail against the interleaver's depth."""
    depth_s, fraction, has_failures = (
        fades.depth_s,
        fades.failing_fraction,
        fades.failing_fraction > 0,
    )
    points = chart.dots(
        "Simulated, with 95% intervals", depth_s[has_failures], fraction[has_failures], size=7
    )
    traces: list[Trace] = [
        points | chart.error_bars(fraction[has_failures], fades.failing_interval[has_failures], 0)
    ]
    if not has_failures.all():
        upper_bound = fades.failing_interval[~has_failures, 1]
        name = "Upper bound: no block failed"
        traces.append(
            chart.dots(name, depth_s[~has_failures], upper_bound, 2, symbol="triangle-down")
        )
    span_s = [depth_s[0] / 1.5, depth_s[-1] * 1.5]
    traces.append(chart.limit(f"Outage limit, {max_outage:g}", span_s, [max_outage] * 2))
    y = chart.probability_axis("Fraction of blocks that fail", traces)
    name, ends = f"Longest practical, {LONGEST_DEPTH_S:g} s", [chart.PROBABILITY_FLOOR, 1]
    traces.append(chart.line(name, [LONGEST_DEPTH_S] * 2, ends, chart.BAD, dash="dot"))
    x = chart.log_axis("Interleaver depth (s)", *span_s)
    return chart.figure(traces, x, y, hovermode="closest")
