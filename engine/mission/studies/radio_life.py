"""The radio over a mission's whole life. It does not depend on the optical link."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from engine.mission.contacts.windows import Windows
from engine.mission.data.cubesat_totals import CubeSatTotals, totals_by_cubesat
from engine.mission.orbits.ephemeris import life_ephemeris
from engine.mission.radio.contact import radio_contacts
from engine.mission.step_function import StepFunction
from engine.mission.studies.life import life_of, years_of
from engine.numerics.progress import cached_study_progress, portion
from engine.scenario.fields import Affects
from engine.scenario.mission_settings import YEAR_S
from engine.scenario.radio import Radio
from engine.scenario.scenario import Scenario

# Each takes this much of the bar that is left. Both are quicker than a flight.
_PROGRESS_OF_RADIOS, _PROGRESS_OF_STORES = 0.25, 0.15


class RadioLife(NamedTuple):
    """The radios from the start until the life ends, or the CubeSat re-enters."""

    rates_mbps: tuple[StepFunction, ...]
    """One for each CubeSat, or none if there is no radio."""
    idle_receivers: tuple[str, ...]
    """The names of the stations that never see any CubeSat."""


@lru_cache(maxsize=4)
def _radio_life(life: Scenario, radio: Radio) -> RadioLife:
    whole, progress = life_ephemeris(life), cached_study_progress(_PROGRESS_OF_RADIOS)
    rates_mbps, pass_counts = [], np.zeros(len(radio.receiver_names), int)
    for index in range(whole.cubesat_count):
        part = portion(progress, index, whole.cubesat_count)
        years: list[StepFunction] = []
        for year in years_of(pair := whole.of_cubesat(index)):
            part(len(years) * YEAR_S / pair.span_s, "")
            (contact,) = radio_contacts(radio, year)
            years.append(contact.rate_mbps)
            pass_counts += [len(passes_s) for passes_s in contact.passes_s]
        rates_mbps.append(StepFunction.joined(years, YEAR_S).compacted())
    counted = zip(radio.receiver_names, pass_counts, strict=True)
    return RadioLife(tuple(rates_mbps), tuple(name for name, count in counted if not count))


def radio_life(scenario: Scenario) -> RadioLife:
    """Return the scenario's radios over its life. An edit to the optical link costs it nothing."""
    if not scenario.radio.is_flown:
        return RadioLife((), ())
    return _radio_life(life_of(scenario, Affects.PASSES), scenario.radio)


def life_totals(
    scenario: Scenario, windows: Windows, rate_mbps: StepFunction
) -> tuple[CubeSatTotals, ...]:
    """Return each CubeSat's totals over the life, with these optical windows and any radio."""
    radios_mbps = radio_life(scenario).rates_mbps
    progress = cached_study_progress(_PROGRESS_OF_STORES)
    ephemeris = life_ephemeris(life_of(scenario, Affects.PASSES))
    return totals_by_cubesat(scenario, ephemeris, windows, rate_mbps, radios_mbps, progress)


def radio_alone(scenario: Scenario) -> tuple[CubeSatTotals, ...]:
    """Return each CubeSat's totals if it had its radio, and no optical link."""
    flown_s, never_s = radio_life(scenario).rates_mbps[0].edges_s[-1], np.empty((0, 2))
    no_windows = Windows(never_s, turn_s=np.empty(0), cubesats=np.empty(0, np.intp))
    return life_totals(scenario, no_windows, StepFunction.within(never_s, 0, flown_s))
