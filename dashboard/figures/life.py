"""The mission's life in one picture: its data, its altitude and its planes, on one time axis."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from dashboard.figures import chart
from dashboard.figures.chart import Figure, Trace
from dashboard.figures.time_axis import DAY_S, RADIO_SERIES, TimeAxis
from engine.mission.step_function import gigabytes_between
from engine.mission.studies.outlook_result import Outlook
from engine.numerics.arrays import Array
from engine.scenario.labels import gigabytes_text

_BAR_WIDTH_FRACTION = 0.88
# The angle's axis reaches at least this far, so that rounding noise does not look like drift.
_LEAST_TOP_DEG = 5
# The orbits change slowly, so this many points draw them for a life of any length.
_ORBIT_POINTS = 366
_DATA, _ALTITUDE, _ANGLE = "Data (GB a day)", "Altitude (km)", "Planes apart (°)"
_HEIGHT_PX = 430
# The name and the colour's index of each end of the range, in the order of `outlooks_by_sun`.
_SUNS = (("Quiet Sun", 2), ("Active Sun", 1))


def life_axis(outlook: Outlook) -> TimeAxis:
    """Return the time axis of the whole life, which goes on after any re-entry."""
    return TimeAxis("life", outlook.start_utc, outlook.life_days * DAY_S)


def _by_month(outlook: Outlook) -> tuple[Array, Array, Array]:
    """Return each month's middle and length in seconds, and its GB a day."""
    days, gigabytes = np.array([(month.days, month.gigabytes) for month in outlook.months]).T
    return (days.cumsum() - days / 2) * DAY_S, days * DAY_S, gigabytes / days


def _bars(outlook: Outlook, name: str) -> Trace:
    middles_s, lengths_s, daily_gb = _by_month(outlook)
    return {
        "type": "bar",
        "name": name,
        "legendgroup": "0",
        "x": life_axis(outlook).stamps(middles_s),
        "y": chart.numbers(daily_gb),
        "width": chart.numbers(_BAR_WIDTH_FRACTION * lengths_s * 1e3),
        "customdata": [f"{month.start_utc:%B %Y}" for month in outlook.months],
        "hovertemplate": "%{customdata}: %{y:.4~r} GB a day<extra></extra>",
        "marker": {"color": chart.colour(0), "opacity": 0.55},
    }


def _orbit_lines(outlook: Outlook, name: str, series: int, **style: Any) -> dict[str, Trace]:
    """Return the lines of the altitude and of the angle until re-entry, by their axes' titles."""
    last_day = int(np.ceil(outlook.flown_s / DAY_S))
    days = np.unique(np.linspace(0, last_day, _ORBIT_POINTS).round().astype(int))
    time_s = np.minimum(days * DAY_S, outlook.flown_s)
    columns = {
        _ALTITUDE: ("altitude", outlook.altitude_km, "%{y:.1f} km"),
        _ANGLE: ("angle between the planes", outlook.plane_angle_deg, "%{y:.2f}° apart"),
    }
    return {
        title: life_axis(outlook).line(f"{name}, {what}", time_s, values[days], series, **style)
        | {"showlegend": False, "hovertemplate": f"{name}: {shown}<extra></extra>"}
        for title, (what, values, shown) in columns.items()
    }


def _data_made(outlook: Outlook) -> list[Trace]:
    """Return a line at the data that is made each day, if there is a data rate."""
    if outlook.storage is None:
        return []
    daily_gb = outlook.storage.made_gigabytes * DAY_S / outlook.flown_s
    line = chart.limit(f"Made: {gigabytes_text(daily_gb)} a day", [], np.full(2, daily_gb))
    return [line | {"x": life_axis(outlook).stamps(np.array([0, outlook.flown_s]))}]


def _radio(outlook: Outlook) -> list[Trace]:
    """Return a line of what the radios could carry in each month, if there are any."""
    rates_mbps = [one.radio_mbps for one in outlook.cubesats if one.radio_mbps]
    if not rates_mbps:
        return []
    middles_s, lengths_s, _ = _by_month(outlook)
    edges_s = np.append(0, lengths_s.cumsum())
    gigabytes = np.sum([gigabytes_between(rate, edges_s) for rate in rates_mbps], axis=0)
    name = f"Radio: {gigabytes_text(gigabytes.sum() / outlook.life_days)} a day"
    line = life_axis(outlook).line(name, middles_s, gigabytes * DAY_S / lengths_s, RADIO_SERIES)
    return [line | {"hovertemplate": "Radio: %{y:.4~r} GB a day<extra></extra>"}]


def _reentry(outlook: Outlook) -> list[Trace]:
    """Return a mark at the re-entry, if it is within the life."""
    if outlook.reentry_s is None:
        return []
    mark = chart.dots("Re-entry", [], outlook.altitude_km[-1:], chart.BAD)
    return [
        mark | {"x": life_axis(outlook).stamps(np.array([outlook.reentry_s])), "hoverinfo": "skip"}
    ]


def _with_mean(name: str, outlook: Outlook) -> str:
    return f"{name}: {gigabytes_text(outlook.gigabytes_per_day)} a day"


def _panels(outlook: Outlook, flux_sfu: float, by_sun: Sequence[Outlook]) -> dict[str, list[Trace]]:
    """Return the traces of each panel from the top, by the title of its axis."""
    has_drag = outlook.lifetime_years is not None
    name = f"Solar flux of {flux_sfu:g} sfu" if has_drag else "No drag"
    bars_name = f"Optical link, {name[0].lower()}{name[1:]}" if outlook.radio else name
    panels = {_DATA: [_bars(outlook, _with_mean(bars_name, outlook))]}
    panels |= {title: [line] for title, line in _orbit_lines(outlook, name, 0).items()}
    for (sun, series), other in zip(_SUNS, by_sun, strict=False):
        middles_s, _, daily_gb = _by_month(other)
        data = life_axis(other).line(_with_mean(sun, other), middles_s, daily_gb, series, width=1.5)
        panels[_DATA].append(
            data | {"hovertemplate": f"{sun}: %{{y:.4~r}} GB a day<extra></extra>"}
        )
        for title, line in _orbit_lines(other, sun, series, width=1.5).items():
            panels[title].append(line)
    panels[_DATA] += _radio(outlook) + _data_made(outlook)
    panels[_ALTITUDE] += _reentry(outlook)
    if not has_drag:
        del panels[_ALTITUDE]
    return panels


def _axis(title: str, traces: Sequence[Trace]) -> dict[str, Any]:
    axis = chart.axis(title)
    if title == _ALTITUDE:
        return axis
    top = 1.1 * max(max(trace["y"]) for trace in traces)
    return axis | {"range": [0, max(top, _LEAST_TOP_DEG) if title == _ANGLE else top or 1]}


def whole_life(outlook: Outlook, flux_sfu: float, by_sun: Sequence[Outlook]) -> Figure:
    """Return the data by month, above the CubeSat's altitude and the angle between the planes.

    `by_sun` holds the outlooks under a quiet and an active Sun, or is empty. Without drag the
    altitude does not change, and is left out.
    """
    panels = _panels(outlook, flux_sfu, by_sun)
    figure = life_axis(outlook).panels(
        [(traces, _axis(title, traces)) for title, traces in panels.items()],
        _HEIGHT_PX,
    )
    figure["layout"]["xaxis"]["hoverformat"] = "%d %b %Y"
    return figure


def data_by_month(outlook: Outlook) -> Figure:
    """Return what the links could carry in each month, and what is made, in one small panel."""
    traces = [_bars(outlook, "Optical link"), *_radio(outlook), *_data_made(outlook)]
    figure = life_axis(outlook).figure(traces, _axis("GB a day", traces))
    figure["layout"]["xaxis"]["title"] = {"text": ""}
    return figure
