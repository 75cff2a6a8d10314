"""Charts of the mission's life: its data, its orbits and the Sun, and the rates that it flies."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from dashboard.figures import chart
from dashboard.figures.altitudes import MARGIN_SERIES, margin_name
from dashboard.figures.chart import Figure, Trace
from dashboard.figures.time_axis import DAY_S, RADIO_SERIES, TimeAxis, store_figure
from engine import Scenario
from engine.advice.summaries.orbits import sun_by_source
from engine.analysis.fading import Curve
from engine.mission.orbits.decay import falling_cubesats, falling_interrogators
from engine.mission.step_function import gigabytes_between
from engine.mission.studies.lifetimes import LEAST_DRAG_FACTOR
from engine.mission.studies.outlook_result import Outlook
from engine.numerics.arrays import Array
from engine.scenario.labels import gigabytes_text
from engine.scenario.mission_settings import Mission

_BAR_WIDTH_FRACTION = 0.88
# A life that is no longer than this many days has a bar for each of them.
_MOST_DAILY_BARS = 200
# The angle's axis reaches at least this far, so that rounding noise does not look like drift.
_LEAST_TOP_DEG = 5
# The orbits change slowly, so this many points draw them for a life of any length.
_ORBIT_POINTS = 366
_DATA, _ALTITUDE, _ANGLE, _SUN = "GB a day", "Altitude (km)", "Planes (°)", "Sun (sfu)"
_HEIGHT_PX = 430
_LEAST_DRAG_SERIES = 2
# These are for the Sun as it is observed, forecast and repeated.
_SUN_SERIES = (4, 3, 7)


def _life_axis(outlook: Outlook) -> TimeAxis:
    """Return the time axis of the whole life, which goes on after any re-entry."""
    return TimeAxis("life", outlook.start_utc, outlook.life_days * DAY_S)


def _periods(outlook: Outlook) -> tuple[Array, Array, list[str]]:
    """Return the edges in seconds, the GB a day and the name of each month, or of each day."""
    if outlook.life_days > _MOST_DAILY_BARS:
        days, gigabytes = np.array([(month.days, month.gigabytes) for month in outlook.months]).T
        names = [f"{month.start_utc:%B %Y}" for month in outlook.months]
    else:
        days = np.diff(np.append(np.arange(outlook.life_days), outlook.life_days))
        gigabytes, names = outlook.daily_gigabytes, [f"Day {n + 1}" for n in range(len(days))]
    return np.append(0, days.cumsum()) * DAY_S, gigabytes / days, names


def _bars(outlook: Outlook, name: str) -> Trace:
    edges_s, daily_gb, periods = _periods(outlook)
    return {
        "type": "bar",
        "name": name,
        "legendgroup": "0",
        "x": _life_axis(outlook).stamps((edges_s[1:] + edges_s[:-1]) / 2),
        "y": chart.numbers(daily_gb),
        "width": chart.numbers(_BAR_WIDTH_FRACTION * np.diff(edges_s) * 1e3),
        "customdata": periods,
        "hovertemplate": "%{customdata}: %{y:.4~r} GB a day<extra></extra>",
        "marker": {"color": chart.colour(0), "opacity": 0.55},
    }


def _orbit_line(outlook: Outlook, name: str, daily: Array, shown: str) -> Trace:
    """Return a line through daily values of the flight, until the CubeSat re-enters."""
    last_day = int(np.ceil(outlook.flown_s / DAY_S))
    days = np.unique(np.linspace(0, last_day, _ORBIT_POINTS).round().astype(int))
    line = _life_axis(outlook).line(name, np.minimum(days * DAY_S, outlook.flown_s), daily[days], 0)
    return line | {"showlegend": False, "hovertemplate": f"{shown}<extra></extra>"}


def _other_falls(scenario: Scenario, outlook: Outlook) -> Iterator[Trace]:
    """Yield the first CubeSat's altitude with more and less drag, and a falling interrogator's."""
    cubesat, life_s = falling_cubesats(scenario)[0], scenario.mission.life_s
    for name, craft, series in (
        (margin_name(scenario), cubesat.with_drag(scenario.drag.margin_factor), MARGIN_SERIES),
        ("Half the drag", cubesat.with_drag(LEAST_DRAG_FACTOR), _LEAST_DRAG_SERIES),
        ("Interrogator", next(iter(falling_interrogators(scenario)), None), chart.INK),
    ):
        if craft:
            time_s = np.linspace(0, min(craft.lifetime_s(life_s), life_s), _ORBIT_POINTS)
            line = _life_axis(outlook).line(
                name, time_s, craft.altitudes_km(time_s), series, width=1.5
            )
            yield line | {"hovertemplate": f"{name}: %{{y:.1f}} km<extra></extra>"}


def _sun(scenario: Scenario, outlook: Outlook) -> Iterator[Trace]:
    """Yield the flux in steps of a month, with a line for each of its sources."""
    for part, series in zip(sun_by_source(scenario), _SUN_SERIES, strict=False):
        if len(part.flux_sfu):
            flux_sfu = np.append(part.flux_sfu, part.flux_sfu[-1])
            line = _life_axis(outlook).line(part.name, part.edges_s, flux_sfu, series, shape="hv")
            yield line | {"hovertemplate": f"{part.name}: %{{y:.0f}} sfu<extra></extra>"}


def _data_made(outlook: Outlook) -> list[Trace]:
    """Return a line at the data that is made each day, if any is."""
    if not (outlook.storage and outlook.storage.made_gigabytes):
        return []
    daily_gb = sum(
        one.storage.made_gigabytes * DAY_S / one.span_s for one in outlook.cubesats if one.storage
    )
    line = chart.limit(f"Made: {gigabytes_text(daily_gb)} a day", [], np.full(2, daily_gb))
    return [line | {"x": _life_axis(outlook).stamps(np.array([0, outlook.flown_s]))}]


def _radio(outlook: Outlook) -> list[Trace]:
    """Return a line of what the radios could carry, if there are any."""
    rates_mbps = [one.radio_mbps for one in outlook.cubesats if one.radio_mbps]
    if not rates_mbps:
        return []
    edges_s = _periods(outlook)[0]
    middles_s, lengths_s = (edges_s[1:] + edges_s[:-1]) / 2, np.diff(edges_s)
    gigabytes = np.sum([gigabytes_between(rate, edges_s) for rate in rates_mbps], axis=0)
    name = f"Radio: {gigabytes_text(gigabytes.sum() / outlook.life_days)} a day"
    line = _life_axis(outlook).line(name, middles_s, gigabytes * DAY_S / lengths_s, RADIO_SERIES)
    return [line | {"hovertemplate": "Radio: %{y:.4~r} GB a day<extra></extra>"}]


def _reentry(outlook: Outlook) -> list[Trace]:
    """Return a mark at the end of the first CubeSat's fall, if that is within the life."""
    if (flown_s := outlook.cubesats[0].span_s) >= round(outlook.life_days * DAY_S):
        return []
    mark = chart.dots("Re-entry", [], outlook.altitude_km[-1:], chart.BAD)
    return [mark | {"x": _life_axis(outlook).stamps(np.array([flown_s])), "hoverinfo": "skip"}]


def _panels(scenario: Scenario, outlook: Outlook) -> dict[str, list[Trace]]:
    """Return the traces of each panel from the top, by the title of its axis."""
    link = f"Optical link: {gigabytes_text(outlook.gigabytes_per_day)} a day"
    data = [_bars(outlook, link), *_radio(outlook), *_data_made(outlook)]
    angle = [_orbit_line(outlook, "Planes apart", outlook.plane_angle_deg, "%{y:.2f}° apart")]
    if not falling_cubesats(scenario):
        return {_DATA: data, _ANGLE: angle}
    altitude = _orbit_line(outlook, "Nominal drag", outlook.altitude_km, "Altitude: %{y:.1f} km")
    altitude |= {"showlegend": True, "legendgroup": "altitude"}
    return {
        _DATA: data,
        _ALTITUDE: [altitude, *_other_falls(scenario, outlook), *_reentry(outlook)],
        _ANGLE: angle,
        _SUN: list(_sun(scenario, outlook)),
    }


def _axis(title: str, traces: Sequence[Trace]) -> dict[str, Any]:
    axis = chart.axis(title)
    if title == _ALTITUDE:
        return axis
    top = 1.1 * max(max(trace["y"]) for trace in traces)
    return axis | {"range": [0, max(top, _LEAST_TOP_DEG) if title == _ANGLE else top or 1]}


def whole_life(scenario: Scenario, outlook: Outlook) -> Figure:
    """Return the data of each period, above the altitude, the angle between the planes and the Sun.

    Without drag, the altitude and the Sun are left out.
    """
    panels = [
        (traces, _axis(title, traces)) for title, traces in _panels(scenario, outlook).items()
    ]
    figure = _life_axis(outlook).panels(panels, _HEIGHT_PX)
    figure["layout"]["xaxis"]["hoverformat"] = "%d %b %Y"
    return figure


def data_by_month(outlook: Outlook) -> Figure:
    """Return what the links could carry and what is made, by month or by day, in one panel."""
    traces = [_bars(outlook, "Optical link"), *_radio(outlook), *_data_made(outlook)]
    figure = _life_axis(outlook).figure(traces, _axis(_DATA, traces))
    figure["layout"]["xaxis"]["title"] = {"text": ""}
    return figure


def store_over_life(outlook: Outlook, mission: Mission) -> Figure:
    """Return a chart of the data on board over the life."""
    return store_figure(_life_axis(outlook), outlook.delivery, mission.storage_gb)


def rate_by_range(designed: Curve | None, flown: Curve) -> Figure:
    """Return a chart of the delivered rate against range, as designed and as flown.

    `designed` is None for element sets. They have no single curve, since their aberration differs
    from pass to pass.
    """
    dots = chart.dots("As flown", flown.x, flown.y, 2, size=7, line={"width": 0})
    traces = [dots] if len(flown.x) else []
    if designed:
        traces.append(chart.line("Ideal circular orbits", designed.x, designed.y, width=1.5))
    if not any(any(trace["y"]) for trace in traces):
        return chart.empty(
            "The link does not close at any range. Open Requirements, above, to see why."
        )
    range_km = [km for trace in traces for km in trace["x"]]
    # A formation stays at one range, so without a curve the axis needs some room around it.
    room_km = 0 if designed else 0.05 * max(range_km)
    span_km = max(min(range_km) - room_km, 0), max(range_km) + room_km
    y = chart.axis("Throughput (Mbit/s)", rangemode="tozero")
    return chart.figure(traces, chart.axis(chart.RANGE_AXIS, range=list(span_km)), y)
