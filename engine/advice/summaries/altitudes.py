"""How high to fly: the band of starting altitudes in words, or else what would open one."""

import math
from collections.abc import Iterable, Iterator
from datetime import datetime
from functools import lru_cache
from typing import Any, NamedTuple

from engine.mission.orbits.decay import falling_cubesats, falling_interrogators
from engine.mission.orbits.start import start_of
from engine.mission.studies.lifetimes import altitude_band_km
from engine.physics.solar_flux import CYCLE_YEARS, flux_table, months_after
from engine.scenario.labels import life_text, listed, years_text
from engine.scenario.scenario import Scenario


class Opening(NamedTuple):
    """A change of one input with which some starting altitudes meet both life and disposal."""

    label: str
    key: str
    value: Any
    altitude_km: float
    """The middle of the band that it opens."""


def _band_text(scenario: Scenario, band_km: tuple[float, float]) -> str:
    """Return the band as words that follow "start", such as "between 480 and 510 km"."""
    low_km, high_km = band_km
    if scenario.mission.disposal_years is None:
        return f"at {low_km:g} km or higher"
    return f"at {low_km:g} km" if low_km == high_km else f"between {low_km:g} and {high_km:g} km"


def _first(scenario: Scenario, key: str, choices: Iterable[tuple[Any, str]]) -> Iterator[Opening]:
    """Yield the first of these values, each with its label, that opens a band."""
    section, name = key.split(".")
    for value, label in choices:
        changed = getattr(scenario, section).model_copy(update={name: value})
        if band_km := altitude_band_km(scenario.model_copy(update={section: changed})):
            yield Opening(label, key, value, sum(band_km) // 2)
            return


def _launches(start: datetime, step_months: int) -> Iterator[tuple[datetime, str]]:
    """Yield each January and July for a solar cycle, going one way from the start."""
    dates = (months_after(start, step_months * n) for n in range(1, 12 * CYCLE_YEARS + 1))
    # A date for which the Sun has already been observed is past.
    for one in dates:
        if one.month % 6 == 1 and (step_months > 0 or one >= flux_table().forecast_from):
            yield one, f"a launch in {one:%B %Y}"


@lru_cache(maxsize=4)
def openings_of(scenario: Scenario) -> tuple[Opening, ...]:
    """Return the least change of the life, of the date each way, and of the margin on the drag."""
    quarters = range(math.ceil(4 * scenario.mission.years) - 1, 0, -1)
    lives = ((count / 4, f"a life of {life_text(count / 4)}") for count in quarters)
    tenths = range(math.ceil(10 * scenario.drag.margin_factor) - 1, 9, -1)
    factors = ((count / 10, f"a drag margin of {count / 10:g}") for count in tenths)
    has_dates = scenario.drag.solar_flux_sfu is None and scenario.contacts.is_designed
    dated = (_launches(start_of(scenario), step) for step in (-1, 1) if has_dates)
    return (
        *_first(scenario, "mission.years", lives),
        *(one for dates in dated for one in _first(scenario, "contacts.start_utc", dates)),
        *_first(scenario, "drag.margin_factor", factors),
    )


def openings_text(scenario: Scenario) -> str:
    """Return the sentences on what would open a band, for a scenario that has none."""
    if not (openings := openings_of(scenario)):
        return ""
    changes = listed([one.label for one in openings], "or")
    is_margin = openings[-1].key == "drag.margin_factor"
    known = " A lower margin needs a drag that is better known." if is_margin else ""
    return f"Some altitudes would be suitable with {changes}.{known}"


def where_to_start_text(scenario: Scenario) -> str:
    """Return a clause to end a sentence on a re-entry that is too early or too late."""
    if not falling_cubesats(scenario):
        return ""
    if band_km := altitude_band_km(scenario):
        return f", so it should start {_band_text(scenario, band_km)}"
    return ", and no starting altitude meets both life and disposal"


def altitudes_text(scenario: Scenario) -> str:
    """Return the sentences on the band, or on what would open one. They are empty with no drag."""
    if not falling_cubesats(scenario):
        return ""
    mission, start = scenario.mission, f"From {start_of(scenario):%B %Y}"
    if scenario.drag.solar_flux_sfu is not None:
        start = f"At a steady {scenario.drag.solar_flux_sfu:g} sfu"
    is_free = bool(falling_interrogators(scenario))
    aim = f"last {years_text(mission.years)} with {scenario.drag.margin_factor:g} times the drag"
    if mission.disposal_years is not None:
        aim += f", and to re-enter within {life_text(mission.disposal_years)} of the mission's end"
    aim += ". The interrogator must outlast the mission too." if is_free else "."
    if band_km := altitude_band_km(scenario):
        return f"{start}, the CubeSat should start {_band_text(scenario, band_km)} to {aim}"
    none = (
        f"{start}, no starting altitude allows the {'mission' if is_free else 'CubeSat'} to {aim}"
    )
    return f"{none} {openings_text(scenario)}".strip()


def outside_band_text(scenario: Scenario) -> str:
    """Return a sentence on the first CubeSat that starts outside the band, if there is one."""
    low_km, high_km = altitude_band_km(scenario) or (0, math.inf)
    if scenario.mission.disposal_years is None:
        high_km = math.inf
    for one in falling_cubesats(scenario):
        # The true edges lie within a kilometre beyond the whole ones.
        if not low_km - 1 < one.altitude_km < high_km + 1:
            side = "low" if one.altitude_km < low_km else "high"
            return f"At {one.altitude_km:.0f} km, {one.name} starts too {side}."
    return ""
