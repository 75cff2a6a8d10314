"""AIR, BER and outage against range, for one link or several."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from dashboard.figures import chart
from dashboard.figures.chart import Figure, Trace
from engine.analysis.sweep import Columns
from engine.metrics.rate_rules import rule_for
from engine.scenario.sections import Requirement

_TITLES = {
    "air_bits": "AIR (bit/symbol)",
    "air_mbps": "AIR (Mbit/s)",
    "ber": "Bit error ratio",
    "outage": "Outage probability",
}


class Series(NamedTuple):
    """One link's metrics against range, by quadrature and perhaps also by Monte Carlo."""

    name: str
    exact: Columns
    sampled: Columns | None = None
    judged: Columns | None = None
    """With the required margin taken off, as the verdict has them. None if none is required."""
    margin_db: float = 0


def _sampled_traces(name: str, sampled: Columns, metric: str, index: int) -> list[Trace]:
    """Return the Monte Carlo points. Where no outage was drawn, its upper bound is marked."""
    range_km, values = sampled["range_km"], sampled[metric]
    is_upper_bound = sampled["outage_is_upper_bound"] & (metric == "outage")
    interval = (
        sampled[f"{metric}_interval"][~is_upper_bound] if f"{metric}_interval" in sampled else None
    )
    traces = [
        chart.sampled(name, range_km[~is_upper_bound], values[~is_upper_bound], index, interval)
    ]
    if is_upper_bound.any():
        label = f"{name}, Monte Carlo upper bound"
        bound = chart.dots(
            label, range_km[is_upper_bound], values[is_upper_bound], index, symbol="triangle-down"
        )
        bound["meta"]["legend"] = "Upper bound: no trial was in outage"
        traces.append(bound | {"legendgroup": str(index), "showlegend": index == 0})
    return traces


def _traces_of(series: Series, metric: str, index: int) -> list[Trace]:
    """Return one metric's line, with any line for the required margin and Monte Carlo points."""
    name, exact, sampled, judged, margin_db = series
    if not len(exact["range_km"]):
        name = f"{name} (out of this span)"
    traces = [chart.line(name, exact["range_km"], exact[metric], index)]
    if judged:
        traces.append(chart.judged(name, judged["range_km"], judged[metric], index, margin_db))
    return traces + (_sampled_traces(name, sampled, metric, index) if sampled else [])


def metric_against_range(
    all_series: Sequence[Series], metric: str, span_km: tuple[float, float], limits: Requirement
) -> Figure:
    """Return a chart of one metric for each series, with the limit if it is BER or outage."""
    traces = [
        trace
        for index, series in enumerate(all_series)
        for trace in _traces_of(series, metric, index)
    ]
    title = _TITLES[metric]
    if metric == "air_mbps":
        return chart.against_range(traces, span_km, chart.axis(title, rangemode="tozero"))
    if metric == "air_bits":
        return chart.against_range(traces, span_km, chart.axis(title, range=[-0.02, 1.03]))
    name, value = ("FEC", limits.fec_ber) if metric == "ber" else ("Outage", limits.max_outage)
    traces.append(chart.limit(f"{name} limit, {value:g}", span_km, np.full(2, value)))
    limit_in_force = float(rule_for(limits).outage_limit(np.array(limits.max_outage)))
    if metric == "outage" and limit_in_force != limits.max_outage:
        name = f"Limit with retransmission, {limit_in_force:g}"
        traces.append(chart.line(name, span_km, [limit_in_force] * 2, chart.BAD, dash="dot"))
    return chart.against_range(traces, span_km, chart.probability_axis(title, traces))


def fixed_and_tracking(series: Series, span_km: tuple[float, float]) -> Figure:
    """Return a chart of one link's AIR with a fixed threshold and with a tracking one."""
    traces = _traces_of(series._replace(name="Fixed receiver"), "air_bits", 0)
    traces += _traces_of(series._replace(name="Fade-tracking receiver"), "tracking_air_bits", 1)
    y = chart.axis(_TITLES["air_bits"], range=[-0.02, 1.03])
    return chart.against_range(traces, span_km, y)
