"""The three ways to get a mission's data down: the optical link alone, the radio alone, or both."""

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from engine.advice.notices.notice import Notice
from engine.advice.verdict.idealisations import ideal_orbit_cautions
from engine.advice.verdict.mission import mission_verdict
from engine.advice.verdict.mission_cautions import (
    element_set_cautions,
    orbit_cautions,
)
from engine.advice.verdict.mission_limits import Judgement, judge
from engine.advice.verdict.requirements import outcome_text
from engine.analysis.limits import State, state_of
from engine.analysis.resources import resources_of
from engine.mission.data.cubesat_totals import CubeSatTotals, fleet_radio, fleet_storage
from engine.mission.orbits.element_orbit import chosen_sets
from engine.mission.studies.outlook_result import longest_gap_of_any_s
from engine.mission.studies.radio_life import radio_alone
from engine.physics.sun import DAY_S
from engine.scenario.mission_settings import YEAR_DAYS
from engine.scenario.radio import Radio
from engine.scenario.scenario import Scenario

OPTICAL_ALONE, RADIO_ALONE, BOTH = "Optical alone", "Radio alone", "Both links"


class DataFigures(NamedTuple):
    """What becomes of the data that is made. In a fleet, the amounts a day are the fleet's."""

    sent_gb_per_day: float
    lost_gb_per_day: float
    overflow_fraction: float
    """The part of the data that is lost to a full store."""
    worst_latency_s: float | None
    """The greatest age of any byte, counting those that are left on board at the end."""
    enough_storage_gb: float | None
    """None if no size is enough."""


class Downlink(NamedTuple):
    """How the mission fares over its life with one choice of links."""

    name: str
    failures: tuple[str, ...]
    cautions: tuple[str, ...]
    """What could undo a pass, in sentences. A choice that fails has none."""
    capacity_gb_per_day: float
    longest_gap_s: float
    energy_wh_per_day: float
    """What one CubeSat's links draw while they are in contact, on a mean day in orbit."""
    data: DataFigures | None
    """None if no data is made."""

    @property
    def state(self) -> State:
        """Return whether it passes, passes with a caution, or fails."""
        return state_of(self.failures, bool(self.cautions))

    @property
    def heading(self) -> str:
        """Return the verdict in a few words."""
        return outcome_text(self.failures, bool(self.cautions))


class Downlinks(NamedTuple):
    """The three choices, for one mission."""

    optical: Downlink
    radio: Downlink
    both: Downlink


def _downlink(
    name: str,
    scenario: Scenario,
    cubesats: Sequence[CubeSatTotals],
    judgement: Judgement,
    cautions: Iterable[Notice],
) -> Downlink:
    life_days, flown_days = scenario.mission.years * YEAR_DAYS, cubesats[0].span_s / DAY_S
    capacity_gb = sum(one.delivered_gigabytes for one in cubesats)
    modulator_w = resources_of(scenario).cubesat_power_w
    energy_wh = modulator_w * sum(one.contact_s for one in cubesats) / 3600
    if radio := fleet_radio(cubesats):
        capacity_gb += radio.delivered_gigabytes
        energy_wh += radio.energy_wh
    data = None
    if (store := fleet_storage(cubesats)) and store.made_gigabytes:
        data = DataFigures(
            store.sent_gigabytes / life_days,
            store.lost_gigabytes / life_days,
            store.overflow_gigabytes / store.made_gigabytes,
            None if store.oldest_byte_h is None else 3600 * store.oldest_byte_h,
            judgement.enough_storage_gb,
        )
    return Downlink(
        name,
        judgement.failures,
        () if judgement.failures else tuple(one.message for one in cautions),
        capacity_gb / life_days,
        longest_gap_of_any_s(cubesats),
        energy_wh / flown_days / len(cubesats),
        data,
    )


def _with_optical_link(name: str, scenario: Scenario) -> Downlink:
    verdict = mission_verdict(scenario)
    return _downlink(name, scenario, verdict.outlook.cubesats, verdict.judgement, verdict.cautions)


def _radio_cautions(scenario: Scenario) -> Iterator[Notice]:
    if scenario.radio.is_to_ground:
        # The interrogator then plays no part, so its element set is left out.
        yield from element_set_cautions(scenario, chosen_sets(scenario)[:-1])
        yield from ideal_orbit_cautions(scenario)
    else:
        yield from orbit_cautions(scenario)


def _radio_alone(scenario: Scenario) -> Downlink:
    """Return the mission with no reflector, and so with no limit on power or volume to meet."""
    cubesats = radio_alone(scenario)
    judgement = judge(scenario, cubesats)
    return _downlink(RADIO_ALONE, scenario, cubesats, judgement, _radio_cautions(scenario))


def downlinks_of(scenario: Scenario) -> Downlinks:
    """Return the three choices for a scenario with a radio. A fleet is scheduled for each anew.

    Raises ScenarioError for orbits that cannot be flown for the whole life.
    """
    return Downlinks(
        _with_optical_link(OPTICAL_ALONE, scenario.model_copy(update={"radio": Radio()})),
        _radio_alone(scenario),
        _with_optical_link(BOTH, scenario),
    )
