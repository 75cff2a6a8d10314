"""What a laser terminal would deliver over the life, on the same orbits.

A terminal points ahead, so aberration does not weaken its link. It is up whenever the line of sight
is clear and within its reach, which is found with the scenario's fixed background.
"""

from functools import lru_cache

from engine.mission.contacts.windows import Windows
from engine.mission.data.cubesat_totals import CubeSatTotals
from engine.mission.orbits.ephemeris import life_ephemeris
from engine.mission.rate.model import WithinReach
from engine.mission.step_function import StepFunction
from engine.mission.studies.life import fly, life_of
from engine.mission.studies.radio_life import life_totals
from engine.scenario.acquisition import AcquisitionSettings
from engine.scenario.fields import Affects, inputs_up_to
from engine.scenario.mission_settings import Fleet
from engine.scenario.scenario import Scenario
from engine.scenario.sections import LONGEST_RANGE_KM

# This sends the most data that can be made in a day within a tenth of a second.
_BOUNDLESS_MBPS = 1e12


@lru_cache(maxsize=64)
def _flown(life: Scenario, reach_m: float, rate_mbps: float) -> tuple[Windows, StepFunction]:
    # A terminal acquires in its own way, which is not modelled, so it pays for no search.
    life = life.model_copy(update={"acquisition": AcquisitionSettings(position_error_m=None)})
    flight = fly(life, lambda _: WithinReach(reach_m, rate_mbps), lambda _: None)
    return flight.windows, flight.rate_mbps


def terminal_totals(scenario: Scenario, reach_km: float | None, rate_mbps: float) -> CubeSatTotals:
    """Return the totals of a terminal with this reach and rate, on the first CubeSat alone.

    The CubeSat keeps any radio that it has.
    """
    life = life_of(scenario, Affects.STORE)
    # This call raises for a fleet that cannot be flown, although only its first CubeSat is.
    life_ephemeris(life)
    alone = life.model_copy(update={"fleet": Fleet()})
    # The reach stands for the whole link, so an edit to the hardware need not repeat the life.
    windows, delivered = _flown(
        inputs_up_to(alone, Affects.PASSES), 1e3 * (reach_km or 0), rate_mbps
    )
    return life_totals(alone, windows, delivered)[0]


def perfect_optics_totals(scenario: Scenario) -> CubeSatTotals:
    """Return the totals that no optical link on these orbits can better.

    They are those of a link with no limit on its reach or its rate, which is acquired at once.
    """
    contacts = scenario.contacts.model_copy(update={"acquisition_s": 0.0})
    at_once = scenario.model_copy(update={"contacts": contacts})
    return terminal_totals(at_once, LONGEST_RANGE_KM, _BOUNDLESS_MBPS)
