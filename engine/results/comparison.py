"""Designs and laser terminals side by side: the rows of the comparison's table."""

from collections.abc import Iterator
from typing import NamedTuple

from engine.advice.case import Case
from engine.advice.judge import before_the_life, judge
from engine.advice.model import Verdict
from engine.advice.summaries.mission import radio_name
from engine.advice.summaries.orbits import keeping_text, lifetimes_text
from engine.analysis.compare import Standing, compared, contenders, standings
from engine.metrics.rate import delivered_mbps
from engine.mission.data.cubesat_totals import fleet_storage
from engine.mission.orbits.start import mission_dates_text
from engine.mission.orbits.station_keeping import delta_v_of
from engine.mission.studies.lifetimes import Lifetimes, lifetimes_of
from engine.scenario.acquisition import assumes_zoom
from engine.scenario.errors import ScenarioError
from engine.scenario.labels import listed
from engine.scenario.scenario import Scenario
from engine.scenario.study_settings import Pinned
from engine.scenario.terminals import Terminal


class MissionRow(NamedTuple):
    """How a row's mission fares over its life."""

    capacity_gb_per_day: float
    """What the windows could carry."""
    sent_gb_per_day: float | None
    landed_gb_per_day: float | None
    lost_gb_per_day: float | None
    """All three are None without a data rate."""
    years: float
    lifetimes: Lifetimes | None
    delta_v_m_s: float
    life_text: str
    """The sentences on the life's dates, drag, station keeping and any radio."""


class Row(NamedTuple):
    """One design or terminal in the comparison."""

    standing: Standing
    verdict: Verdict
    """Its requirements, at its own design range and over its own life."""
    delivered_mbps: float
    """At that range."""
    mission: MissionRow | None
    """None if its orbits cannot be flown for its life."""
    pays_for_search: bool
    links: str
    """The links that it flies, in words."""


def _life_sentences(flown: Scenario) -> Iterator[str]:
    lifetimes = lifetimes_text(flown)
    drag = "" if lifetimes else ", without drag"
    yield f"The life is flown from {mission_dates_text(flown)}{drag}."
    yield from filter(None, (lifetimes, *keeping_text(flown)))
    if flown.radio.is_flown:
        yield (
            f"A {radio_name(flown.radio)} counts in the verdict and in the data delivered, but not "
            "in the other figures."
        )


def _mission_row(case: Case) -> MissionRow | None:
    flown = case.scenario
    try:
        cubesats, days = case.cubesats, flown.mission.life_days
    except ScenarioError:
        return None
    store = fleet_storage(cubesats)
    return MissionRow(
        sum(one.delivered_gigabytes for one in cubesats) / days,
        store.sent_gigabytes / days if store else None,
        store.landed_gigabytes / days if store else None,
        store.lost_gigabytes / days if store else None,
        flown.mission.years,
        lifetimes_of(flown),
        delta_v_of(flown).total_m_s,
        " ".join(_life_sentences(flown)),
    )


def _judged(design: Pinned, terminal: Terminal | None) -> tuple[Verdict, MissionRow | None]:
    try:
        verdict = judge(Scenario().with_values(dict(design)), terminal=terminal)
    except ScenarioError as error:
        # A pin's orbits are checked only here, so it may have a link but no life.
        link = judge(Scenario.model_construct(**dict(design)), mission=False, terminal=terminal)
        return before_the_life(link, error) if design.mission.is_stated else link, None
    return verdict, _mission_row(verdict.case)


def _pays_for_search(design: Pinned, terminal: Terminal | None) -> bool:
    return design.acquisition.searches and terminal is None


def comparison_rows(scenario: Scenario) -> Iterator[Row]:
    """Yield each row of the table: the scenario's own link first, and the stock rows last."""
    pairs = zip(compared(scenario), standings(contenders(scenario)), strict=True)
    for (_, design, terminal), standing in pairs:
        verdict, mission = _judged(design, terminal)
        rate_mbps = float(delivered_mbps(verdict.case.figures.link)[0])
        links = "Laser terminal" if terminal else "Reflector"
        links += f" and {radio_name(design.radio)}" if design.radio.is_flown else " alone"
        yield Row(standing, verdict, rate_mbps, mission, _pays_for_search(design, terminal), links)


def acquisition_note(scenario: Scenario) -> str:
    """Return the sentences on which rows pay for a search, or "" if all or none of them do."""
    rows = compared(scenario)
    names = [name for name, design, terminal in rows if _pays_for_search(design, terminal)]
    if len(names) in (0, len(rows)):
        return ""
    note = f"The time to search for the CubeSat is counted only for {listed(names)}."
    if assumes_zoom(scenario, scenario.acquisition):
        note += " This scenario's search assumes zoom optics or a beacon."
    if any(terminal for _, _, terminal in rows):
        note += (
            " A laser terminal acquires in its own way, which is not modelled, so it pays only the "
            f"constant acquisition time of {scenario.contacts.acquisition_s:g} s."
        )
    return note
