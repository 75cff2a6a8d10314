"""The data's way over a mission's whole life: the radios, the downlinks and the stores.

The radios' and the downlinks' passes do not depend on the optical link, so each has its own cache.
"""

from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from engine.mission.contacts.windows import Readout, windows_of_one
from engine.mission.data.delivery import Delivery, delivery_of
from engine.mission.data.relay import GroundLink
from engine.mission.ground import ground_tracks
from engine.mission.orbits.ephemeris import life_ephemeris
from engine.mission.radio import RadioLink, radio_contacts
from engine.mission.step_function import StepFunction, union_of
from engine.mission.studies.life import life_of, years_of
from engine.numerics.arrays import Array
from engine.numerics.progress import cached_study_progress, portion
from engine.scenario.fields import Affects
from engine.scenario.mission_settings import YEAR_S
from engine.scenario.radio import Radio
from engine.scenario.scenario import Scenario
from engine.scenario.stations import Station

# Each takes this much of the bar that is left. All are quicker than a flight.
_PROGRESS_OF_PASSES, _PROGRESS_OF_STORES = 0.25, 0.15


class RadioLife(NamedTuple):
    """The radios from the start until the life ends, or the CubeSat re-enters."""

    links: tuple[RadioLink, ...]
    """One for each CubeSat, or none if there is no radio."""
    idle_stations: tuple[str, ...]
    """The names of the listed stations that never see any CubeSat."""


def _joined(years: Sequence[RadioLink]) -> RadioLink:
    chosen = [year.interrogator for year in years if year.interrogator]
    return RadioLink(
        StepFunction.joined([year.rate_mbps for year in years], YEAR_S).compacted(),
        StepFunction.joined(chosen, YEAR_S) if chosen else None,
    )


@lru_cache(maxsize=4)
def _radio_life(life: Scenario, radio: Radio) -> RadioLife:
    whole, progress = life_ephemeris(life), cached_study_progress(_PROGRESS_OF_PASSES)
    links, heard_by = [], set()
    for index in range(count := len(whole.orbits.cubesats)):
        part = portion(progress, index, count)
        years: list[RadioLink] = []
        for year in years_of(whole.of_cubesat(index)):
            part(len(years) * YEAR_S / whole.span_s, "")
            (contact,) = radio_contacts(radio, year)
            years.append(contact.link)
            heard_by |= {n for n, passes_s in enumerate(contact.passes_s) if len(passes_s)}
        links.append(_joined(years))
    listed = radio.station_names if radio.is_to_ground and radio.stations else []
    return RadioLife(tuple(links), tuple(s for n, s in enumerate(listed) if n not in heard_by))


def radio_life(scenario: Scenario) -> RadioLife:
    """Return the scenario's radios over its life. An edit to the optical link costs it nothing."""
    if not scenario.radio.is_flown:
        return RadioLife((), ())
    return _radio_life(life_of(scenario, Affects.PASSES), scenario.radio)


# A search for remedies comes back to the same few numbers of interrogators.
@lru_cache(maxsize=4)
def _ground_passes_s(life: Scenario, network: Sequence[Station]) -> list[Array]:
    """Return the spans in which any station sees each interrogator."""
    whole, progress = life_ephemeris(life), cached_study_progress(_PROGRESS_OF_PASSES)
    passes_s: list[list[Array]] = [[] for _ in whole.orbits.interrogators]
    for number, year in enumerate(years_of(whole)):
        for index, track in enumerate(ground_tracks(year).interrogators):
            done_s = number * YEAR_S + index / len(passes_s) * year.span_s
            progress(done_s / whole.span_s, "")
            passes_s[index].append(union_of(*track.passes_s(network)) + number * YEAR_S)
    return [union_of(*years_s) for years_s in passes_s]


def life_delivery(scenario: Scenario, readout: Readout) -> Delivery:
    """Return what becomes of the data over the life, with these optical windows and any radio."""
    life, rate_mbps = life_of(scenario, Affects.PASSES), scenario.relay.downlink_mbps
    ephemeris, radios, ground_links = life_ephemeris(life), radio_life(scenario).links, []
    if rate_mbps is not None and scenario.mission.data_gb_per_day:
        passes_s = _ground_passes_s(life, scenario.radio.network)
        ground_links = [GroundLink(spans_s, rate_mbps, ephemeris.span_s) for spans_s in passes_s]
    progress = cached_study_progress(_PROGRESS_OF_STORES)
    return delivery_of(scenario, ephemeris, readout, radios, ground_links, progress)


def no_readout(scenario: Scenario) -> Readout:
    """Return the readout over the life of CubeSats that have no optical link."""
    ephemeris, never_s = life_ephemeris(life_of(scenario, Affects.PASSES)), np.empty((0, 2))
    nothing = StepFunction.within(never_s, 0, ephemeris.span_s)
    count = len(ephemeris.orbits.cubesats)
    return Readout(windows_of_one(never_s, np.empty(0)), nothing, [nothing] * count)
