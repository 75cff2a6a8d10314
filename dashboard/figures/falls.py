"""The measured falls of real CubeSats, against those that the model gives."""

from collections.abc import Sequence

import numpy as np

from dashboard.figures import chart
from dashboard.figures.chart import Figure
from engine.advice.validation.measured_falls import MeasuredFall

_SPAN_KM = np.array([2.0, 400.0])
_TICKS_KM = [2, 5, 10, 20, 50, 100, 200]
# Each group's name, its colour's index, and the flux from which and below which it runs.
_BY_FLUX = (
    ("Under 100 sfu", 2, 0, 100),
    ("100 to 150 sfu", 0, 100, 150),
    ("Over 150 sfu", 1, 150, 1e3),
)


def measured_against_model(falls: Sequence[MeasuredFall]) -> Figure:
    """Return a point for each fall, with the lines of equality and of the spread's two ends."""
    ratios = [fall.ratio for fall in falls]
    traces = [
        chart.line("Equal", _SPAN_KM, _SPAN_KM, chart.MUTED, width=1.5) | {"hoverinfo": "skip"}
    ]
    # The two ends of the spread are one trace, with a break between them.
    ends_km = [*(min(ratios) * _SPAN_KM), np.nan, *(max(ratios) * _SPAN_KM)]
    spread = f"{min(ratios):.2f} and {max(ratios):.2f} times the model"
    traces.append(chart.limit(spread, [*_SPAN_KM, np.nan, *_SPAN_KM], ends_km))
    for name, series, low_sfu, high_sfu in _BY_FLUX:
        some = [fall for fall in falls if low_sfu <= fall.flux_sfu < high_sfu]
        dots = chart.dots(name, [f.model_fall_km for f in some], [f.fall_km for f in some], series)
        dots["customdata"] = [f"{f.name}, {f.first_date} to {f.last_date}" for f in some]
        dots["hovertemplate"] = "%{customdata}<br>%{y:.1f} km, against %{x:.1f} km<extra></extra>"
        dots["meta"]["customColumn"] = "CubeSat and dates"
        traces.append(dots)
    x, y = (
        chart.log_axis(title, *_SPAN_KM) | {"tickvals": _TICKS_KM}
        for title in ("The model's fall (km)", "Measured fall (km)")
    )
    return chart.figure(traces, x, y, hovermode="closest", meta={"height": 480})
