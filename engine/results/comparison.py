"""Designs and laser terminals side by side: the rows of the comparison's table."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from engine.advice.verdict.life_text import delta_v_clause, lifetime_text
from engine.advice.verdict.link import budget_on
from engine.advice.verdict.link_limits import link_rows
from engine.advice.verdict.mission import mission_verdict
from engine.advice.verdict.mission_cautions import cautions_of_any_link
from engine.advice.verdict.mission_limits import Judgement, judge, undecided_rows
from engine.advice.verdict.overall import joined
from engine.advice.verdict.radio_text import radio_name
from engine.advice.verdict.requirements import RequirementRow, RequirementTable, outcome_text
from engine.analysis.compare import Standing, compared, contenders, standings
from engine.analysis.limits import State, assess, resource_failures, state_of
from engine.link.link import system_of
from engine.metrics.rate import delivered_mbps
from engine.mission.data.store import Storage
from engine.mission.orbits.decay import lifetime_years, reentry_s
from engine.mission.orbits.station_keeping import delta_v_over_life_m_s
from engine.mission.studies.outlook_result import has_lasting_radio, is_cut_off
from engine.mission.studies.terminal_outlook import terminal_totals
from engine.scenario.acquisition import assumes_zoom
from engine.scenario.design import design_range_km
from engine.scenario.errors import ScenarioError
from engine.scenario.labels import day_text, listed, years_text
from engine.scenario.mission_settings import YEAR_DAYS
from engine.scenario.radio import Radio
from engine.scenario.scenario import Scenario
from engine.scenario.study_settings import Pinned
from engine.scenario.terminals import Terminal


class MissionRow(NamedTuple):
    """How a row's mission fares over its life."""

    state: State
    heading: str
    rows: tuple[RequirementRow, ...]
    capacity_gb_per_day: float
    """What the windows could carry."""
    sent_gb_per_day: float | None
    lost_gb_per_day: float | None
    """Both are None without a data rate."""
    years: int
    lifetime_years: tuple[float, float] | None
    """The time to re-entry under an active Sun and under a quiet one. None with no drag."""
    reentry_s: float | None
    delta_v_m_s: float
    radio: Radio

    @property
    def life_text(self) -> str:
        """Return the sentences on the length of the life, drag, station keeping and any radio."""
        drag = "without drag."
        if self.lifetime_years:
            drag = f"with drag. {lifetime_text(self.lifetime_years)}"
        text = f"The mission is judged over {years_text(self.years)}, {drag}"
        if self.reentry_s is not None:
            text += f" At the stated flux the CubeSat re-enters on {day_text(self.reentry_s)}."
        if self.delta_v_m_s:
            text += f" The interrogator {delta_v_clause(self.delta_v_m_s)}."
        if self.radio.is_flown:
            text += (
                f" A {radio_name(self.radio)} counts in the verdict and in the data delivered, but "
                "not in the other figures."
            )
        return text


class Row(NamedTuple):
    """One design or terminal in the comparison."""

    standing: Standing
    table: RequirementTable
    """Its requirements, at its own design range and over its own life."""
    delivered_mbps: float
    """At that range."""
    mission: MissionRow | None
    """None if its orbits cannot be flown for its life."""
    pays_for_search: bool


def _mission_row(
    flown: Scenario,
    judgement: Judgement,
    has_caution: bool,
    capacity_gb: float,
    store: Storage | None,
) -> MissionRow:
    days, failures = flown.mission.years * YEAR_DAYS, judgement.failures
    return MissionRow(
        state_of(failures, has_caution),
        outcome_text(failures, has_caution),
        judgement.rows_with(has_caution),
        capacity_gb / days,
        store.sent_gigabytes / days if store else None,
        store.lost_gigabytes / days if store else None,
        flown.mission.years,
        lifetime_years(flown),
        reentry_s(flown),
        delta_v_over_life_m_s(flown),
        flown.radio,
    )


def _terminal_mission(flown: Scenario, standing: Standing) -> MissionRow:
    totals = terminal_totals(flown, standing.closing_reach_km, standing.rate_mbps)
    overused = resource_failures(standing.resources, flown.requirement)
    judgement = judge(flown, [totals], overused)
    loses_a_link = is_cut_off(totals) or (bool(totals.radio) and not has_lasting_radio(totals))
    has_caution = loses_a_link or any(cautions_of_any_link(flown))
    return _mission_row(flown, judgement, has_caution, totals.delivered_gigabytes, totals.storage)


def _reflector_mission(flown: Scenario) -> MissionRow:
    verdict = mission_verdict(flown)
    capacity_gb, store = float(verdict.outlook.daily_gigabytes.sum()), verdict.outlook.storage
    return _mission_row(flown, verdict.judgement, bool(verdict.cautions), capacity_gb, store)


def _mission(design: Pinned, standing: Standing, is_terminal: bool) -> MissionRow | None:
    try:
        flown = Scenario().with_values(dict(design))
        return _terminal_mission(flown, standing) if is_terminal else _reflector_mission(flown)
    except ScenarioError:
        return None


def _pays_for_search(design: Pinned, terminal: Terminal | None) -> bool:
    return design.acquisition.searches and terminal is None


def comparison_rows(scenario: Scenario) -> Iterator[Row]:
    """Yield each row of the table: the scenario's own link first, and the stock rows last."""
    variants = contenders(scenario)
    for (_, design, terminal), variant, standing in zip(
        compared(scenario), variants, standings(variants), strict=True
    ):
        range_km, resources = design_range_km(design), standing.resources
        link = system_of(design, terminal=terminal).at(np.array([range_km * 1e3]))
        budget = budget_on(variant.design, terminal, range_km)
        assessment = assess(design, link, resources)
        mission = _mission(design, standing, terminal is not None)
        rows = link_rows(link.system, design.requirement, assessment, budget, resources)
        mission_rows = mission.rows if mission else undecided_rows(design)
        stated_rows = mission_rows if design.mission.is_stated else ()
        table = joined(RequirementTable(range_km, rows), design, stated_rows)
        pays_for_search = _pays_for_search(design, terminal)
        yield Row(standing, table, float(delivered_mbps(link)[0]), mission, pays_for_search)


def acquisition_note(scenario: Scenario) -> str:
    """Return the sentences on which rows pay for a search, or "" if all or none of them do."""
    rows = compared(scenario)
    names = [name for name, design, terminal in rows if _pays_for_search(design, terminal)]
    if len(names) in (0, len(rows)):
        return ""
    note = f"The search for the CubeSat is charged only to {listed(names)}."
    if assumes_zoom(scenario, scenario.acquisition):
        note += " This scenario's search assumes zoom optics or a beacon."
    if any(terminal for _, _, terminal in rows):
        note += (
            " A laser terminal acquires in its own way, which is not modelled, so it pays only the "
            f"constant acquisition time of {scenario.contacts.acquisition_s:g} s."
        )
    return note
