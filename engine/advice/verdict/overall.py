"""The one verdict on a scenario: the table of requirements, with the sentences that go with it."""

from dataclasses import dataclass, replace

from engine.advice.notices.notice import Notice
from engine.advice.verdict.link import Verdict, verdict_of
from engine.advice.verdict.mission import MissionVerdict, mission_verdict
from engine.advice.verdict.mission_limits import undecided_rows
from engine.advice.verdict.requirements import RequirementRow, RequirementTable
from engine.scenario.errors import ScenarioError
from engine.scenario.scenario import Scenario
from engine.scenario.study_settings import Pinned


@dataclass(frozen=True)
class Overall:
    """The verdict on a link and its mission, or as much of it as is known so far."""

    table: RequirementTable
    link: Verdict
    mission: MissionVerdict | None = None
    """None if no need is stated, while the life is being studied, or if it cannot be."""
    why_undecided: str = ""
    """Why the life cannot be studied."""

    @property
    def cautions(self) -> list[Notice]:
        """Return the link's cautions, and then those that only the mission has."""
        stated = {caution.code for caution in self.link.cautions}
        of_mission = self.mission.cautions if self.mission else ()
        return [*self.link.cautions, *(one for one in of_mission if one.code not in stated)]


def joined(
    link: RequirementTable, flown: Scenario | Pinned, mission_rows: tuple[RequirementRow, ...]
) -> RequirementTable:
    """Return a link's table with the rows of its mission added."""
    on_radio = f"The radio's {flown.radio.power_w:g} W does not count against this limit"
    link_rows = tuple(
        replace(row, remark=on_radio) if row.name == "power" and flown.radio.is_flown else row
        for row in link.link
    )
    own_rows = tuple(row for row in mission_rows if row not in link_rows)
    return RequirementTable(link.range_km, link_rows, flown.mission.years, own_rows)


def table_of(scenario: Scenario, mission_rows: tuple[RequirementRow, ...]) -> RequirementTable:
    """Return the table of the scenario's own link, with these rows for its mission."""
    return joined(verdict_of(scenario).table, scenario, mission_rows)


def link_alone(scenario: Scenario) -> Overall:
    """Return the verdict with the rows of any mission undecided. It studies no orbit."""
    rows = undecided_rows(scenario) if scenario.mission.is_stated else ()
    return Overall(table_of(scenario, rows), verdict_of(scenario))


def with_mission(scenario: Scenario, mission: MissionVerdict) -> Overall:
    """Return the verdict with the rows of a mission that has been studied."""
    table = table_of(scenario, mission.rows)
    return Overall(table, verdict_of(scenario), mission)


def overall_verdict(scenario: Scenario) -> Overall:
    """Return the whole verdict. If the orbits cannot be flown for the life, it says why."""
    if not scenario.mission.is_stated:
        return link_alone(scenario)
    try:
        return with_mission(scenario, mission_verdict(scenario))
    except ScenarioError as error:
        return replace(link_alone(scenario), why_undecided=str(error))
