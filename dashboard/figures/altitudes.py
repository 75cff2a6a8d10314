"""The CubeSat's lifetime against its starting altitude, with the band that suits its mission."""

import numpy as np

from dashboard.figures import chart
from dashboard.figures.chart import Figure, Trace
from engine import Scenario
from engine.mission.orbits.decay import Falling, falling_cubesats
from engine.mission.studies.lifetimes import (
    ALTITUDES_KM,
    altitude_band_km,
    horizon_s,
    lifetimes_by_altitude_s,
    lifetimes_of_craft,
)
from engine.numerics.arrays import Array
from engine.results.mission_sweep import changes_to_start_at
from engine.scenario.fields import value_text
from engine.scenario.labels import life_text
from engine.scenario.mission_settings import YEAR_S

_TICKS_YEARS = [0.02, 0.05, 0.1, 0.2, 0.5, 1, 2, 5, 10, 25, 50, 100]
# The chart starts at this fraction of the life, and reaches this far beyond the present altitude.
_SHORTEST_FRACTION, _ROOM_KM = 0.2, 10
_BAND = "rgba(0, 158, 115, 0.25)"
# The life's chart gives these two the same colours.
_NOMINAL_SERIES, MARGIN_SERIES = 0, 1


def margin_name(scenario: Scenario) -> str:
    """Return the legend's name for a curve with the drag multiplied by the margin factor."""
    return f"{scenario.drag.margin_factor:g} times the drag"


def _curve(scenario: Scenario, name: str, series: int, km: Array, years: Array) -> Trace:
    """Return a line of the finite lifetimes. On designed orbits, a click takes an altitude."""
    km, years = km[np.isfinite(years)], years[np.isfinite(years)]
    line = chart.line(name, km, years, series)
    if scenario.contacts.is_designed:
        changes = (changes_to_start_at(scenario, one) for one in km.tolist())
        line["meta"]["edits"] = [{k: value_text(v) for k, v in one.items()} for one in changes]
    return line | {"hovertemplate": f"{name}: %{{y:.3~r}} years<extra></extra>"}


def _band(band_km: tuple[float, float], span_years: tuple[float, float]) -> Trace:
    (low_km, high_km), (least, most) = band_km, span_years
    x, y = [low_km, low_km, high_km, high_km], [least, most, most, least]
    name = f"Meets both: {low_km:g} to {high_km:g} km"
    # A band of a single altitude has no area, so it is drawn as a line.
    area = chart.line(name, x, y, _BAND, width=3 if low_km == high_km else 0)
    return area | {"fill": "toself", "fillcolor": _BAND, "hoverinfo": "skip"}


def _limits(scenario: Scenario, span_km: list[float]) -> list[Trace]:
    mission = scenario.mission
    limits = [chart.limit(f"Life: {life_text(mission.years)}", span_km, [mission.years] * 2)]
    if mission.disposal_years is not None:
        years = mission.years + mission.disposal_years
        limits.append(chart.limit(f"Re-enter by {life_text(years)}", span_km, [years] * 2, "dot"))
    return limits


def _present(scenario: Scenario, cubesats: list[Falling]) -> Trace:
    """Return marks on both curves at each CubeSat's own altitude. Beyond the horizon they stop."""
    marks = []
    for one in cubesats:
        lasts = lifetimes_of_craft(one, scenario)
        marks += [(one.altitude_km, lasts.nominal), (one.altitude_km, lasts.shortest)]
    km, years = np.transpose(marks)
    return chart.dots("This mission", km, years, chart.INK) | {"hoverinfo": "skip"}


def lifetime_by_altitude(scenario: Scenario) -> Figure:
    """Return the nominal lifetime, and that with the margin, for a scenario whose CubeSat falls."""
    cubesats, factor = falling_cubesats(scenario), scenario.drag.margin_factor
    within_s, least_years = horizon_s(scenario.mission), _SHORTEST_FRACTION * scenario.mission.years
    nominal, shortest = (
        lifetimes_by_altitude_s(cubesats[0], times, within_s) / YEAR_S for times in (1, factor)
    )
    present = _present(scenario, cubesats)
    of_note_km = [*ALTITUDES_KM[(nominal >= least_years) & np.isfinite(shortest)], *present["x"]]
    span_km = [min(of_note_km) - _ROOM_KM, max(of_note_km) + _ROOM_KM]
    span_years = min([least_years, *filter(None, present["y"])]) / 1.1, 1.1 * within_s / YEAR_S
    shown = np.flatnonzero((span_km[0] <= ALTITUDES_KM) & (span_km[1] >= ALTITUDES_KM))
    band_km, km = altitude_band_km(scenario), ALTITUDES_KM[shown]
    traces = [
        *([_band(band_km, span_years)] if band_km else []),
        _curve(scenario, "Nominal drag", _NOMINAL_SERIES, km, nominal[shown]),
        _curve(scenario, margin_name(scenario), MARGIN_SERIES, km, shortest[shown]),
        *_limits(scenario, span_km),
        present,
    ]
    x = chart.axis("Starting altitude (km)", range=span_km, hoverformat=".0f")
    y = chart.log_axis("Years to re-entry", *span_years) | {"tickvals": _TICKS_YEARS}
    return chart.figure(traces, x, y, meta={"height": 400})
