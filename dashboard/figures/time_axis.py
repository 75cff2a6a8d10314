"""What the charts against time share, whether of the whole life or of the chosen span."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from itertools import pairwise
from typing import Any, Literal

import numpy as np

from dashboard.figures import chart
from dashboard.figures.chart import Figure, Panel, Trace
from engine.mission.data.cubesat_totals import fullest
from engine.mission.data.delivery import Delivery
from engine.mission.data.radio_totals import sent_by_link_gb
from engine.mission.data.relay import InterrogatorTotals
from engine.mission.data.store import StoreLevels
from engine.numerics.arrays import Array
from engine.scenario.labels import gigabytes_text

DAY_S = 86_400
OPTICAL_SERIES, RADIO_SERIES = 2, 6
"""The colours of the two links, as places in the palette."""
_MOST_POINTS = 6000
_NO_DATA = "To follow the data on board, enter a value for mission.data_gb_per_day."
# By the number of panels, the part of the height that each takes.
_DOMAINS = {
    2: [(0.48, 1), (0, 0.4)],
    3: [(0.68, 1), (0.32, 0.62), (0, 0.26)],
    4: [(0.77, 1), (0.46, 0.73), (0.23, 0.41), (0, 0.18)],
}
TWO_PANELS_PX, _MORE_PANEL_PX = 360, 120


def _thinned(time_s: Array, values: Array) -> tuple[Array, Array]:
    """Return fewer points, keeping the highest and lowest of each run so that no peak is lost."""
    if len(time_s) <= _MOST_POINTS:
        return time_s, values
    starts = np.linspace(0, len(values), _MOST_POINTS // 2 + 1).astype(int)
    extremes = [a + at(values[a:b]) for a, b in pairwise(starts) for at in (np.argmin, np.argmax)]
    kept = np.unique([0, *extremes, len(values) - 1])
    return time_s[kept], values[kept]


@dataclass(frozen=True)
class TimeAxis:
    """An axis of UTC dates, on which times are given in seconds from `start_utc`."""

    name: Literal["life", "span"]
    """The page links the cursor and the zoom of all figures whose axes have the same name."""
    start_utc: datetime
    length_s: float

    def stamps(self, time_s: Array) -> list[str | None]:
        """Return the times as ISO dates for Plotly, with None for NaN."""
        start = np.datetime64(self.start_utc.replace(tzinfo=None), "ms")
        moments = start + (np.nan_to_num(time_s) * 1e3).astype("timedelta64[ms]")
        pairs = zip(moments, np.isfinite(time_s), strict=True)
        return [str(moment) if is_known else None for moment, is_known in pairs]

    def line(self, name: str, time_s: Array, y: Array, series: int | str, **style: Any) -> Trace:
        """Return a line trace against time, thinned if it has too many points."""
        time_s, y = _thinned(time_s, y)
        return chart.line(name, [], y, series, **style) | {"x": self.stamps(time_s)}

    def figure(
        self, traces: list[Trace], y: dict[str, Any], height_px: int = 230, **layout: Any
    ) -> Figure:
        """Return a figure with this as its x axis."""
        x = chart.axis("Time (UTC)", type="date", range=self.stamps(np.array([0, self.length_s])))
        meta = {"againstTime": self.name, "height": height_px}
        return chart.figure(traces, x, y, meta=meta, **layout)

    def panels(self, panels: Sequence[Panel], height_px: int) -> Figure:
        """Return a figure of two to four panels, one above another, that share this axis."""
        layout = self.figure([], {}, height_px)["layout"]
        domains, shared = _DOMAINS[len(panels)], {"hoversubplots": "axis", "meta": layout["meta"]}
        return chart.stacked(panels, layout["xaxis"], domains, **shared)


def _interrogator_panel(axis: TimeAxis, interrogators: Sequence[InterrogatorTotals]) -> Panel:
    relay = max(interrogators, key=lambda one: one.peak_stored_gb)
    name = f"On {relay.name}, the fullest" if interrogators[1:] else "On the interrogator"
    time_s, stored_gb, _ = relay.store_levels
    line = axis.line(name, time_s, stored_gb, 1, width=1.25)
    return [line], chart.axis("Interrogator (GB)", rangemode="tozero")


def _sent_panel(axis: TimeAxis, levels: StoreLevels, by_radio_gb: Array) -> Panel:
    sent = [
        axis.line(f"{link}: {gigabytes_text(sent_gb[-1])}", levels.time_s, sent_gb, series)
        for link, sent_gb, series in (
            ("Sent by the optical link", (levels.sent_gb - by_radio_gb).clip(0), OPTICAL_SERIES),
            ("Sent by the radio", by_radio_gb, RADIO_SERIES),
        )
    ]
    return sent, chart.axis("Sent (GB)", rangemode="tozero")


def store_figure(axis: TimeAxis, delivery: Delivery, storage_gb: float | None) -> Figure:
    """Return a chart of the data on board the CubeSat that needs the most storage.

    Further panels show the fullest interrogator, and what each of two links has sent so far.
    """
    cubesat = fullest(delivery.cubesats)
    if (levels := cubesat.store_levels) is None:
        return chart.empty(_NO_DATA)
    name = f"On {cubesat.name}, the fullest" if delivery.cubesats[1:] else "On the CubeSat"
    traces = [axis.line(name, levels.time_s, levels.stored_gb, 0, width=1.25)]
    # A limit far above the level would flatten it.
    if storage_gb is not None and storage_gb <= 10 * levels.stored_gb.max():
        limit = chart.limit(f"Storage, {storage_gb:.12g} GB", [], np.full(2, storage_gb))
        traces.append(limit | {"x": axis.stamps(np.array([0, axis.length_s]))})
    panels = [(traces, chart.axis("CubeSat (GB)", rangemode="tozero"))]
    if delivery.interrogators:
        panels.append(_interrogator_panel(axis, delivery.interrogators))
    if cubesat.radio_mbps:
        by_radio_gb = sent_by_link_gb(levels, cubesat.radio_mbps, cubesat.rate_mbps)
        panels.append(_sent_panel(axis, levels, by_radio_gb))
    if not panels[1:]:
        return axis.figure(*panels[0])
    return axis.panels(panels, TWO_PANELS_PX + _MORE_PANEL_PX * len(panels[2:]))
