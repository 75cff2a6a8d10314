"""Which requirements a mission meets over its life. It is decided here, and worded elsewhere."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from engine.advice.verdict.backlog import enough_storage_gb, keeps_up
from engine.advice.verdict.life_text import first_decay, lifetime_range_text
from engine.advice.verdict.requirements import SATURATION_MISSED, RequirementRow
from engine.analysis.limits import resource_failures
from engine.analysis.resources import resources_of
from engine.analysis.saturation import is_lost_to_saturation
from engine.mission.data.cubesat_totals import CubeSatTotals, fleet_storage
from engine.mission.data.store import Storage
from engine.mission.orbits.decay import (
    LONGEST_LIFETIME_YEARS,
    has_drag,
    lifetime_years,
    reentry_s,
    time_to_reentry_s,
)
from engine.mission.orbits.element_orbit import chosen_sets
from engine.mission.studies.life import CERTAIN_DECAY_DAYS, year_ends_s
from engine.mission.studies.outlook import outlook_of
from engine.mission.studies.outlook_result import is_out_of_contact, longest_gap_of_any_s
from engine.physics.sun import DAY_S
from engine.scenario.labels import gigabytes_text
from engine.scenario.mission_settings import HOUR_S, YEAR_S, Mission
from engine.scenario.scenario import Scenario
from engine.scenario.study_settings import Pinned


class Judgement(NamedTuple):
    """How a mission stands against its requirements, before any cautions."""

    rows: tuple[RequirementRow, ...]
    """Those of contact, data, latency, life and saturation that apply."""
    overused: tuple[str, ...]
    """The CubeSat's limits on power and volume that are exceeded. Their rows are the link's."""
    enough_storage_gb: float | None
    """The store that loses nothing, rounded up. None with no data rate, or if none is enough."""

    @property
    def failures(self) -> tuple[str, ...]:
        """Return the names of the requirements that are missed."""
        return *(row.name for row in self.rows if not row.met), *self.overused

    def rows_with(self, has_caution: bool) -> tuple[RequirementRow, ...]:
        """Return the rows with the mission's cautions marked on that of contact, which is first."""
        contact, *others = self.rows
        if has_caution and contact.met:
            remark = f"{contact.remark}. The mark here stands for the mission's cautions"
            contact = replace(contact, has_caution=True, remark=remark)
        return contact, *others


def undecided_rows(scenario: Scenario | Pinned) -> tuple[RequirementRow, ...]:
    """Return the rows that apply to this mission, with what each requires and nothing more."""
    mission = scenario.mission
    requirements = (
        ("contact", None, "h", True),
        ("data", 1.0, "GB", bool(mission.data_gb_per_day)),
        ("latency", mission.max_latency_h, "h", mission.max_latency_h is not None),
        ("life", float(mission.years), "years", has_drag(scenario)),
    )
    return tuple(
        RequirementRow(name, required, None, None, unit, met=False, is_decided=False)
        for name, required, unit, applies in requirements
        if applies
    )


def worst_latency_s(cubesats: Sequence[CubeSatTotals]) -> float | None:
    """Return the age of the oldest byte, or the longest gap if no data is made.

    It is None if data is made, but none is ever stored or sent.
    """
    if (store := fleet_storage(cubesats)) is None or not store.made_gigabytes:
        return longest_gap_of_any_s(cubesats)
    return None if store.oldest_byte_h is None else HOUR_S * store.oldest_byte_h


def _least_fraction_sent(cubesats: Sequence[CubeSatTotals], mission: Mission) -> float:
    """Return the fraction of the data so far that has been sent, at the worst year's end."""
    ends_s = np.array(year_ends_s(cubesats[0].span_s))
    histories = [one.store_levels for one in cubesats if one.store_levels]
    sent_gb = np.mean([np.interp(ends_s, one.time_s, one.sent_gb) for one in histories], axis=0)
    return float(np.min(sent_gb / ((mission.data_gb_per_day or 0) * ends_s / DAY_S)))


def _data_row(
    row: RequirementRow,
    mission: Mission,
    cubesats: Sequence[CubeSatTotals],
    store: Storage,
    enough_gb: float | None,
) -> RequirementRow:
    if enough_gb is None:
        # A backlog that grows for ever is not kept, however large the store.
        sent = _least_fraction_sent(cubesats, mission)
        return replace(row, achieved=sent, remark="The backlog grows, whatever the storage")
    remark = f"It needs {gigabytes_text(enough_gb)} of storage"
    if store.lost_at_reentry_gigabytes:
        remark += ", and what is on board at re-entry is lost"
    needed_gb, spare_gb = store.lossless_storage_gigabytes, None
    if mission.storage_gb is not None:
        # A fleet's schedule changes with its storage, and one that is large enough may need less.
        if enough_gb > mission.storage_gb:
            needed_gb = min(needed_gb, enough_gb)
        spare_gb = mission.storage_gb - needed_gb
    return replace(
        row,
        achieved=1 - store.lost_gigabytes / store.made_gigabytes,
        margin=spare_gb,
        met=not store.lost_gigabytes,
        remark=remark,
    )


def _latency_row(
    row: RequirementRow, mission: Mission, cubesats: Sequence[CubeSatTotals]
) -> RequirementRow:
    if (latency_s := worst_latency_s(cubesats)) is None or row.required is None:
        return replace(row, remark="No data is stored or sent")
    spare_h = row.required - latency_s / HOUR_S
    remark = "With no data rate, this is the longest gap"
    if mission.data_gb_per_day:
        remark = "Optical data counts as delivered when it reaches the interrogator"
    return replace(
        row, achieved=latency_s / HOUR_S, margin=spare_h, met=spare_h >= 0, remark=remark
    )


def _life_row(row: RequirementRow, scenario: Scenario) -> RequirementRow:
    lasts_s = time_to_reentry_s(scenario.drag, scenario.orbit.cubesat_altitude_km)
    years, by_sun = min(lasts_s / YEAR_S, LONGEST_LIFETIME_YEARS), lifetime_years(scenario)
    remark = ""
    if by_sun and by_sun[0] < LONGEST_LIFETIME_YEARS:
        remark = f"The orbit lasts {lifetime_range_text(by_sun)}, depending on the Sun"
        if by_sun[0] < scenario.mission.years <= years:
            remark += ", so an active Sun would end the mission early"
    spare_years, is_met = years - scenario.mission.years, reentry_s(scenario) is None
    return replace(row, achieved=years, margin=spare_years, met=is_met, remark=remark)


def judge(
    scenario: Scenario,
    cubesats: Sequence[CubeSatTotals],
    overused: Sequence[str] = (),
    with_unlimited_storage: Sequence[CubeSatTotals] = (),
    is_cut_short: bool = False,
) -> Judgement:
    """Return the judgement on these totals, whether of a reflector, a terminal or a radio alone.

    Pass the totals `with_unlimited_storage` if they differ, as a fleet's schedule may.
    `is_cut_short` says that contact ends for a reason which the totals may not show.
    """
    mission, store = scenario.mission, fleet_storage(cubesats)
    unlimited = with_unlimited_storage or cubesats
    enough_gb = enough_storage_gb(unlimited) if keeps_up(unlimited, mission) else None

    def decided_rows() -> Iterator[RequirementRow]:
        for row in (replace(one, is_decided=True) for one in undecided_rows(scenario)):
            if row.name == "contact":
                is_lost = is_cut_short or any(map(is_out_of_contact, cubesats))
                gap_h = longest_gap_of_any_s(cubesats) / HOUR_S
                remark = "The figure is the longest gap"
                yield replace(row, achieved=gap_h, met=not is_lost, remark=remark)
            elif row.name == "data" and store:
                yield _data_row(row, mission, cubesats, store, enough_gb)
            elif row.name == "latency":
                yield _latency_row(row, mission, cubesats)
            else:
                yield _life_row(row, scenario)

    return Judgement(tuple(decided_rows()), tuple(overused), enough_gb)


def is_about_to_decay(scenario: Scenario) -> bool:
    """Return whether a chosen element set has decayed, or is certain to."""
    return first_decay(scenario, chosen_sets(scenario))[0] < CERTAIN_DECAY_DAYS * DAY_S


def judge_mission(scenario: Scenario) -> Judgement:
    """Return the judgement on the scenario's own mission, from the full study of its life.

    Raises ScenarioError for element sets that cannot be flown that long.
    """
    outlook = unlimited = outlook_of(scenario)
    if outlook.cubesats[1:] and outlook.storage and outlook.storage.overflow_gigabytes:
        # A fleet's schedule follows its stores, so only a study without the limit shows the need.
        unlimited = outlook_of(scenario.with_values({"mission.storage_gb": None}))
    judgement = judge(
        scenario,
        outlook.cubesats,
        resource_failures(resources_of(scenario), scenario.requirement),
        unlimited.cubesats,
        # A CubeSat with a radio can outlast the interrogator.
        is_cut_short=is_about_to_decay(scenario) and not outlook.radio,
    )
    if is_lost_to_saturation(scenario, outlook.link_when_up):
        return judgement._replace(rows=(*judgement.rows, SATURATION_MISSED))
    return judgement
