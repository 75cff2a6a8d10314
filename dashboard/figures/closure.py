"""The chart that joins the two geometries: where the link closes, and where the mission flies."""

from collections.abc import Sequence

import numpy as np

from dashboard.figures import chart
from dashboard.figures.chart import Figure, Trace
from dashboard.figures.time_axis import OPTICAL_SERIES
from engine.mission.studies.closure import Closure, Region, urad_of
from engine.mission.studies.flown_moments import Moments
from engine.numerics.arrays import Array
from engine.scenario.labels import day_number, rate_text

# The shading's opacity, from the fastest rate step to the slowest. One blue serves both themes.
_OPACITIES, _BLUE = (0.5, 0.16), "86, 160, 220"
# If aberration spans more than this many times the main lobe, the axis is logarithmic.
_MOST_LINEAR_LOBES, _DECADES_BELOW_LOBE = 5, 2


def _shaded(name: str, region: Region, urad: Array, opacity: float) -> Trace:
    x, y = np.append(region.farthest_km, region.nearest_km[::-1]), np.append(urad, urad[::-1])
    shading = {"fill": "toself", "fillcolor": f"rgba({_BLUE}, {opacity:.3f})", "hoverinfo": "skip"}
    return chart.line(name, x, y, "rgba(0, 0, 0, 0)", width=0) | shading


def _bands(closure: Closure, urad: Array) -> list[Trace]:
    """Return each rate step's own part of the region, which lies beyond that of the step before."""
    opacities, traces = np.linspace(*_OPACITIES, len(closure.regions)), []
    faster_km = np.zeros(len(urad))
    for (mbps, region), opacity in zip(closure.regions.items(), opacities, strict=True):
        nearest_km = np.minimum(np.maximum(region.nearest_km, faster_km), region.farthest_km)
        if (region.farthest_km > nearest_km).any():
            band = Region(nearest_km, region.farthest_km)
            traces.append(_shaded(f"Closes at {rate_text(mbps)}", band, urad, opacity))
        faster_km = region.farthest_km
    return traces


def _flown(
    name: str, moments: Moments, series: int | str, floor_urad: float, cubesats: Sequence[str]
) -> list[Trace]:
    """Return the moments as dots, each with the keys that open it on the link's pages."""
    if not len(moments):
        return []
    range_km, urad = moments.range_m / 1e3, urad_of(moments.transverse_m_s)
    whose = [f", {cubesats[index]}" if cubesats[1:] else "" for index in moments.cubesat]
    days = [f"day {day_number(t)}{one}" for t, one in zip(moments.time_s, whose, strict=True)]
    trace = chart.dots(
        name, range_km, np.maximum(urad, floor_urad), series, size=5, line={"width": 0}
    )
    trace["meta"] |= {
        "edits": [
            {"range.design_km": f"{km:.4g}", "orbit.transverse_velocity_m_s": f"{m_s:.4g}"}
            for km, m_s in zip(range_km, moments.transverse_m_s, strict=True)
        ],
        "customColumn": "Moment",
    }
    hover = "%{text}: %{x:.4~r} km, %{y:.3~r} µrad<extra></extra>"
    text = list(map(chart.plain, days))
    return [trace | {"customdata": days, "text": text, "hovertemplate": hover, "cliponaxis": True}]


def _main_lobe_urad(closure: Closure) -> float:
    """Return the aberration by which the slowest step has lost half of its longest reach."""
    reach_km = list(closure.regions.values())[-1].farthest_km
    peak = reach_km.argmax()
    is_halved = reach_km[peak:] < reach_km[peak] / 2
    return float(closure.aberration_urad[peak + is_halved.argmax() if is_halved.any() else -1])


def where_it_closes(closure: Closure, cubesats: Sequence[str]) -> Figure:
    """Return the chart, with range across and aberration up."""
    top_urad, lobe_urad = float(closure.aberration_urad[-1]), _main_lobe_urad(closure)
    title, floor_urad = "Aberration (µrad)", 0.0
    y = chart.axis(title, range=[0, top_urad])
    if top_urad > _MOST_LINEAR_LOBES * lobe_urad:
        floor_urad = lobe_urad / 10**_DECADES_BELOW_LOBE
        y = chart.log_axis(title, floor_urad, top_urad)
    urad = np.maximum(closure.aberration_urad, floor_urad)

    traces = _bands(closure, urad)
    traces += _flown("Flown, link down", closure.down, 1, floor_urad, cubesats)
    traces += _flown("Flown, link up", closure.up, OPTICAL_SERIES, floor_urad, cubesats)
    assumed, (design_km, design_urad) = closure.assumed, closure.design_point
    curve = chart.line(
        "Ideal circular orbits", assumed.x, np.maximum(assumed.y, floor_urad), chart.INK
    )
    point = chart.dots(
        "Design range",
        [design_km],
        [max(design_urad, floor_urad)],
        chart.INK,
        symbol="diamond",
        size=12,
    )
    traces += [trace | {"hoverinfo": "skip"} for trace in (curve, point)]
    x = chart.axis(chart.RANGE_AXIS, range=[0, closure.farthest_km])
    return chart.figure(
        traces, x, y, hovermode="closest", meta={"height": 410, "opens": "Overview"}
    )
