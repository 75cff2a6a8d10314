"""The search for the CubeSat."""

from collections.abc import Sequence

import numpy as np

from dashboard.figures import chart
from dashboard.figures.chart import Figure, Trace
from engine.advice.summaries.acquisition import beam_text, distance_text
from engine.analysis.search_time import BeamTrade, SearchTime
from engine.scenario.acquisition import ELEMENT_SET_ERROR_M, GPS_ERROR_M
from engine.scenario.mission_settings import YEAR_S

_KNOWN_FROM = {ELEMENT_SET_ERROR_M: "Element set", GPS_ERROR_M: "GPS fix"}
_COLOURS = {ELEMENT_SET_ERROR_M: 0, GPS_ERROR_M: 2}
_TOO_FAINT = "So little light returns at the design range that any search would take over a year."
# Each axis reaches this factor beyond its data, so that the marks at the ends are whole.
_ROOM_ACROSS, _ROOM_UP = 1.15, 2.5


def _curve(trade: BeamTrade) -> Trace:
    error_m = trade.position_error_m
    name = f"{_KNOWN_FROM.get(error_m, 'Your position error')}, {distance_text(error_m)}"
    return chart.line(name, trade.search_s.x, trade.search_s.y, _COLOURS.get(error_m, 1))


def _marks(name: str, searches: Sequence[SearchTime], symbol: str, size: int) -> Trace:
    """Return a mark on each curve. Its name gives the width, if that is the same for them all."""
    beams_urad = [search.divergence_urad for search in searches]
    if len(widths := set(map(beam_text, beams_urad))) == 1:
        name += f", {widths.pop()}"
    search_s = [search.search_s for search in searches]
    return chart.dots(name, beams_urad, search_s, chart.INK, symbol=symbol, size=size)


def search_time(trades: Sequence[BeamTrade], has_set_beam: bool) -> Figure:
    """Return a chart of the search time against the beam's width, for each position error."""
    least_s = min(trade.best.search_s for trade in trades)
    if least_s > YEAR_S:
        return chart.empty(_TOO_FAINT)
    traces = [
        *map(_curve, trades),
        _marks("The link's own beam", [trade.own for trade in trades], "square", 10),
        _marks("Best beam", [trade.best for trade in trades], "star", 14),
    ]
    if has_set_beam:
        traces.append(_marks("Your beam", [trade.used for trade in trades], "circle", 10))
    beams_urad = trades[0].search_s.x
    most_s = min(max(trade.search_s.y.max() for trade in trades), YEAR_S)
    decades = np.log10([beams_urad[0] / _ROOM_ACROSS, beams_urad[-1] * _ROOM_ACROSS]).tolist()
    x = chart.axis("Search beam, 1/e² full angle (µrad)", type="log", range=decades)
    x |= {"dtick": "D2" if np.ptp(decades) < 3 else 1, "tickformat": "~r", "hoverformat": ".3~r"}
    y = chart.log_axis("Search time (s)", least_s / _ROOM_UP, most_s * _ROOM_UP)
    return chart.figure(traces, x, y | {"tickformat": "~r", "hoverformat": ".3~r"})
