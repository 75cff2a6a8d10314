"""How real CubeSats fell, beside what the model of drag gives. Nothing is fitted to them.

Nine have measured falls. Their altitudes are means above 6371 km, from element sets of the US Space
Force's catalogue, as distributed by Space-Track, CelesTrak and AMSAT. The flux is the mean F10.7
between the two dates, from CelesTrak's space-weather file. Each interval is over 500 days long,
with a fall of at least 4 km. The true masses and areas are not known, so the model takes those
typical of each size.

The 88 lifetimes in `reentries.csv` are from Jonathan McDowell's General Catalog of Artificial Space
Objects (GCAT). They are the CubeSats of a standard size in an extract of it that started above
350 km on nearly circular orbits and have re-entered, without Planet's Doves, which steer by drag.
Each is flown under the observed Sun, as a tumbling box with no panels.
"""

import csv
from dataclasses import dataclass
from functools import cache, cached_property
from pathlib import Path
from typing import NamedTuple

from engine.mission.orbits.decay import Falling, Sun
from engine.mission.studies.lifetimes import Lifetimes, lifetimes_of_craft
from engine.physics.oblateness import EQUATOR_ABOVE_MEAN_KM
from engine.scenario.cubesat_sizes import SIZES, CubeSatSize
from engine.scenario.dates import read_time
from engine.scenario.mission_settings import YEAR_S, Drag
from engine.scenario.scenario import Scenario

_SIZES = SIZES | {"2U": CubeSatSize("2U", 2, (10, 10, 22.7))}


@dataclass(frozen=True)
class MeasuredFall:
    """One CubeSat's mean altitude on two dates."""

    name: str
    size: str
    first_date: str
    last_date: str
    first_km: float
    last_km: float
    flux_sfu: float

    @property
    def fall_km(self) -> float:
        """Return how far it fell."""
        return self.first_km - self.last_km

    @cached_property
    def model_fall_km(self) -> float:
        """Return how far the model has it fall, which is at most as far as re-entry."""
        size = SIZES[self.size]
        first, last = read_time(self.first_date), read_time(self.last_date)
        ballistic_m2_kg = Drag().coefficient * size.area_m2 / size.mass_kg
        cubesat = Falling(self.first_km, ballistic_m2_kg, Sun(first, self.flux_sfu))
        return self.first_km - cubesat.altitude_after_km((last - first).total_seconds())

    @property
    def ratio(self) -> float:
        """Return the measured fall divided by the model's."""
        return self.fall_km / self.model_fall_km


MEASURED_FALLS = (
    MeasuredFall("SEEDS-2", "1U", "2010-07-10", "2015-03-01", 628.2, 607.9, 122),
    MeasuredFall("SEEDS-2", "1U", "2015-03-01", "2017-01-19", 607.9, 601.9, 100),
    MeasuredFall("SEEDS-2", "1U", "2021-12-13", "2024-02-11", 596.8, 568.6, 143),
    MeasuredFall("SEEDS-2", "1U", "2024-02-11", "2025-09-19", 568.6, 506.3, 178),
    MeasuredFall("SwissCube", "1U", "2011-03-01", "2015-03-01", 722.2, 713.1, 128),
    MeasuredFall("SwissCube", "1U", "2021-12-13", "2024-02-11", 708.3, 702.1, 143),
    MeasuredFall("SwissCube", "1U", "2024-02-11", "2025-09-19", 702.1, 692.3, 178),
    MeasuredFall("FUNcube-1", "1U", "2015-03-02", "2017-01-19", 634.4, 629.4, 100),
    MeasuredFall("FUNcube-1", "1U", "2021-12-13", "2024-02-11", 625.1, 602.6, 143),
    MeasuredFall("FUNcube-1", "1U", "2024-02-11", "2025-09-19", 602.6, 559.7, 178),
    MeasuredFall("JY1Sat", "1U", "2021-12-13", "2024-02-11", 583.0, 556.9, 143),
    MeasuredFall("JY1Sat", "1U", "2024-02-11", "2025-09-18", 556.9, 500.6, 178),
    MeasuredFall("Nayif-1", "1U", "2017-03-04", "2019-01-17", 502.5, 494.7, 73),
    MeasuredFall("Nayif-1", "1U", "2019-01-17", "2020-06-04", 494.7, 490.5, 70),
    MeasuredFall("Nayif-1", "1U", "2020-06-04", "2021-12-13", 490.5, 481.0, 79),
    MeasuredFall("AO-92", "1U", "2018-01-21", "2020-05-19", 502.8, 497.7, 70),
    MeasuredFall("AO-92", "1U", "2020-05-19", "2021-12-13", 497.7, 491.2, 79),
    MeasuredFall("EQUiSat", "1U", "2019-01-17", "2020-06-04", 400.8, 355.7, 70),
    MeasuredFall("Aalto-1", "3U", "2017-12-02", "2020-05-19", 508.8, 504.5, 70),
    MeasuredFall("ELFIN-A", "3U", "2018-09-24", "2020-05-20", 461.1, 448.9, 70),
)


class Reentry(NamedTuple):
    """One CubeSat from its first known orbit to its re-entry."""

    name: str
    size: str
    mass_kg: float
    first_date: str
    altitude_km: float
    years: float
    model_years: Lifetimes

    @property
    def ratio(self) -> float:
        """Return the model's nominal lifetime divided by the real one."""
        return self.model_years.nominal / self.years

    @property
    def is_early(self) -> bool:
        """Return whether it fell sooner than the model has it fall with the default margin."""
        return self.years < self.model_years.shortest

    @property
    def is_late(self) -> bool:
        """Return whether it lasted longer than the model has it last with half the drag."""
        return self.years > self.model_years.longest


def _reentry(row: dict[str, str], defaults: Scenario) -> Reentry:
    first, mass_kg = read_time(row["first_date"]), float(row["mass_kg"])
    # We take the catalogue's heights to be above the equator.
    altitude_km = (float(row["perigee_km"]) + float(row["apogee_km"])) / 2 + EQUATOR_ABOVE_MEAN_KM
    ballistic_m2_kg = defaults.drag.coefficient * _SIZES[row["size"]].area_m2 / mass_kg
    cubesat = Falling(altitude_km, ballistic_m2_kg, Sun(first))
    return Reentry(
        name=row["name"],
        size=row["size"],
        mass_kg=mass_kg,
        first_date=row["first_date"],
        altitude_km=altitude_km,
        years=(read_time(row["last_date"]) - first).total_seconds() / YEAR_S,
        model_years=lifetimes_of_craft(cubesat, defaults),
    )


@cache
def reentries() -> tuple[Reentry, ...]:
    """Return the CubeSats in the order of their launch."""
    lines = Path(__file__).with_name("reentries.csv").read_text("utf-8").splitlines()
    defaults = Scenario()
    return tuple(_reentry(row, defaults) for row in csv.DictReader(lines))
