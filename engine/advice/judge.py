"""The one judge. Whatever says that a design passes, is feasible or should be flown asks here."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

from engine.advice.case import Case
from engine.advice.findings.idealisations import idealisation_cautions
from engine.advice.findings.orbits import orbit_cautions
from engine.advice.findings.radio import radio_cautions
from engine.advice.model import Finding, Requirement, RequirementRow, Verdict
from engine.advice.requirements.code import Code
from engine.advice.requirements.contact import Contact
from engine.advice.requirements.data import Data
from engine.advice.requirements.delta_v import DeltaVLimit
from engine.advice.requirements.disposal import Disposal
from engine.advice.requirements.latency import Latency
from engine.advice.requirements.life import Life
from engine.advice.requirements.link import LinkLimit
from engine.advice.requirements.resources import Power, Volume
from engine.advice.requirements.saturation import Saturation
from engine.scenario.design import design_range_km
from engine.scenario.errors import ScenarioError
from engine.scenario.scenario import Scenario
from engine.scenario.terminals import Terminal

REQUIREMENTS: list[Requirement] = [
    LinkLimit("ber", "BER"),
    LinkLimit("outage", "Outage"),
    Power(),
    Volume(),
    Code(),
    Saturation(),
    Contact(),
    Data(),
    Latency(),
    Life(),
    Disposal(),
    DeltaVLimit(),
]
"""The rows of the table, in their order."""


def _rows(case: Case, requirements: Iterable[Requirement]) -> Iterator[RequirementRow]:
    for one in requirements:
        if (one.is_of_link or case.has_mission) and one.applies(case):
            row = RequirementRow(one, one.name, one.unit, one.limit(case), *one.measure(case))
            if one.is_shown_if_met or not row.met:
                yield row


def _cautions(case: Case) -> Iterator[Finding]:
    yield from idealisation_cautions(case)
    if case.has_mission:
        yield from radio_cautions(case)
        yield from orbit_cautions(case)


def _verdict(case: Case) -> Verdict:
    return Verdict(case, tuple(_rows(case, REQUIREMENTS)), tuple(_cautions(case)))


def before_the_life(link: Verdict, error: ScenarioError | None = None) -> Verdict:
    """Return the verdict on a link alone, with its mission's rows added as not yet decided."""
    undecided = (
        RequirementRow(one, one.name, one.unit, one.limit(link.case), is_decided=False)
        for one in REQUIREMENTS
        if not one.is_of_link and one.is_shown_if_met and one.applies(link.case)
    )
    return replace(link, rows=(*link.rows, *undecided), error=error)


def on_the_orbit_alone(scenario: Scenario) -> Verdict:
    """Return the verdict on life and disposal, which no link can change and no flight decides."""
    case = Case(scenario, design_range_km(scenario), has_mission=True)
    return Verdict(case, tuple(_rows(case, (Life(), Disposal()))), ())


def judge(
    scenario: Scenario,
    *,
    mission: bool | None = None,
    range_km: float | None = None,
    terminal: Terminal | None = None,
    is_radio_alone: bool = False,
) -> Verdict:
    """Return the verdict on a scenario, whose link is judged at its design range by default.

    The life is judged too if a need is stated, unless `mission` says otherwise. If it cannot be
    flown, its rows are undecided and the verdict says why. A laser terminal may take the
    reflector's place, or the CubeSat may carry its radio alone.
    """
    has_mission = scenario.mission.is_stated if mission is None else mission
    range_km = range_km or design_range_km(scenario)
    case = Case(scenario, range_km, has_mission, terminal, is_radio_alone)
    try:
        return _verdict(case)
    except ScenarioError as error:
        if not has_mission:
            raise
        return before_the_life(_verdict(replace(case, has_mission=False)), error)
