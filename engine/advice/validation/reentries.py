"""How long 88 real CubeSats stayed in orbit, beside what the model of drag gives.

The figures in `reentries.csv` are from Jonathan McDowell's General Catalog of Artificial Space
Objects (GCAT). They are the CubeSats of a standard size in an extract of it that started above
350 km on nearly circular orbits and have re-entered, without Planet's Doves, which steer by drag.
Each is flown under the observed Sun, as a tumbling box with no panels.
"""

import csv
from functools import cache
from pathlib import Path
from typing import NamedTuple

from engine.mission.orbits.decay import Falling, Sun
from engine.mission.studies.lifetimes import Lifetimes, lifetimes_of_craft
from engine.physics.oblateness import EQUATOR_ABOVE_MEAN_KM
from engine.scenario.cubesat_sizes import SIZES, CubeSatSize
from engine.scenario.dates import read_time
from engine.scenario.mission_settings import YEAR_S
from engine.scenario.scenario import Scenario

_SIZES = SIZES | {"2U": CubeSatSize("2U", 2, (10, 10, 22.7))}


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
    lines = Path(__file__).with_suffix(".csv").read_text("utf-8").splitlines()
    defaults = Scenario()
    return tuple(_reentry(row, defaults) for row in csv.DictReader(lines))
