"""Contacts against time."""

from datetime import timedelta
from typing import Any

import numpy as np

from dashboard.figures import chart
from dashboard.figures.chart import Figure, Trace
from engine.metrics.rate import data_rate_mbps
from engine.numerics.arrays import Array
from engine.results.contacts import ContactPlan

STATE_LABELS = {
    "up": "Link up",
    "earth": "Earth in the way",
    "range": "Too far",
    "aberration": "Aberration",
    "sun": "Sun or albedo",
}
_STATE_COLOURS: dict[str, int | str] = {
    "up": 2,
    "earth": chart.MUTED,
    "range": 0,
    "aberration": 3,
    "sun": 1,
}
_NO_WINDOWS = "No windows in this span. Lengthen it, raise the power, or bring the orbits closer."


def _stamps(plan: ContactPlan, time_s: Array) -> list[str | None]:
    start = np.datetime64(plan.start_utc.replace(tzinfo=None), "ms")
    moments = start + (np.nan_to_num(time_s) * 1e3).astype("timedelta64[ms]")
    return [str(at) if ok else None for at, ok in zip(moments, np.isfinite(time_s), strict=True)]


def _timed(plan: ContactPlan, name: str, time_s: Array, y: Array, series: int | str) -> Trace:
    return chart.line(name, [], y, series) | {"x": _stamps(plan, time_s)}


def _against_time(plan: ContactPlan, traces: list[Trace], y: dict[str, Any], **more: Any) -> Figure:
    span = _stamps(plan, np.array([0, plan.scenario.contacts.hours * 3600]))
    x = chart.axis("Time (UTC)", type="date", range=span)
    return chart.figure(traces, x, y, meta={"againstTime": True, "height": 280}, **more)


def _segments(spans_s: Array) -> Array:
    return np.hstack([spans_s, np.full((len(spans_s), 1), np.nan)]).ravel()


def states(plan: ContactPlan) -> Figure:
    traces, seconds = [], plan.seconds_by_state()
    for state, label in STATE_LABELS.items():
        time_s = _segments(plan.timeline.states[state])
        name = f"{label}: {100 * seconds[state] / sum(seconds.values()):.3g}%"
        trace = _timed(plan, name, time_s, np.zeros(0), _STATE_COLOURS[state])
        trace["line"]["width"] = 16
        # The ticks keep a window of a few seconds visible in a month.
        tick = {"symbol": "line-ns", "size": 11, "line": trace["line"] | {"width": 1, "dash": None}}
        traces.append(trace | {"y": [label] * len(time_s), "mode": "lines+markers", "marker": tick})
    order = list(STATE_LABELS.values())
    y = chart.axis("", type="category", categoryarray=order, range=[4.6, -0.6], fixedrange=True)
    return _against_time(plan, traces, y, hovermode="closest")


def ranges(plan: ContactPlan) -> Figure:
    timeline = plan.timeline
    traces = [_timed(plan, "Range", timeline.time_s, timeline.range_km, 0)]
    low, high = max(timeline.range_km.min(), 1e-3), max(timeline.range_km.max(), 1e-3)
    y = chart.axis("Range (km)", rangemode="tozero", hoverformat=".4~r")
    if high > 10 * low:
        y = chart.axis("Range (km)", type="log", dtick="D2", hoverformat=".4~r", tickformat="~r")
        y["dtick"] = 1 if high > 300 * low else "D2"
    return _against_time(plan, traces, y)


def aberration(plan: ContactPlan) -> Figure:
    traces = [_timed(plan, "Aberration", plan.timeline.time_s, plan.timeline.aberration_urad, 3)]
    return _against_time(plan, traces, chart.axis("Aberration α (µrad)", rangemode="tozero"))


def rate(plan: ContactPlan) -> Figure:
    edges_s = np.concatenate(
        [[0], np.repeat(plan.timeline.states["up"], 2), [plan.scenario.contacts.hours * 3600]]
    )
    rate_mbps = data_rate_mbps(plan.scenario)
    steps = np.array([0, *[0, rate_mbps, rate_mbps, 0] * len(plan.windows), 0])
    trace = _timed(plan, "Delivered rate", edges_s, steps, 2) | {"fill": "tozeroy"}
    y = chart.axis("Delivered rate (Mbit/s)", range=[0, 1.1 * rate_mbps])
    return _against_time(plan, [trace], y)


def _bars(name: str, x: list[Any], gigabytes: list[float], x_axis: dict[str, Any]) -> Figure:
    bars: Trace = {"type": "bar", "name": name, "x": x, "y": chart.numbers(gigabytes)}
    bars["marker"] = {"color": chart.colour(2)}
    return chart.figure([bars], x_axis, chart.axis("Delivered (GB)"), showlegend=False)


def data_by_window(plan: ContactPlan) -> Figure:
    if not plan.windows:
        return chart.empty(_NO_WINDOWS)
    count = len(plan.windows)
    x = chart.axis("Window", **({"dtick": 1} if count < 15 else {}))
    return _bars("Window", [*range(1, count + 1)], [w.delivered_gigabytes for w in plan.windows], x)


def data_by_day(plan: ContactPlan) -> Figure:
    if not plan.windows:
        return chart.empty(_NO_WINDOWS)
    days = plan.gigabytes_by_day()
    daily = {"dtick": timedelta(days=1) / timedelta(milliseconds=1)} if len(days) < 8 else {}
    x = chart.axis("Day (UTC)", type="date", tickformat="%d %b", **daily)
    return _bars("Day", [f"{day:%Y-%m-%d}" for day in days], list(days.values()), x)
