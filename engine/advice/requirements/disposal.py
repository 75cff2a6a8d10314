"""Disposal: with the nominal drag, every CubeSat must re-enter soon enough after the mission."""

import math

from engine.advice.case import Case
from engine.advice.findings.idealisations import is_drag_unknown
from engine.advice.model import Measure, Requirement, RequirementRow
from engine.advice.rounding import round_beside, round_down, spare_years_text
from engine.advice.summaries.altitudes import where_to_start_text
from engine.mission.orbits.decay import Falling, cubesats_in_drag
from engine.mission.orbits.element_orbit import is_near_circular
from engine.mission.studies.lifetimes import horizon_s, is_disposed_of
from engine.scenario.labels import counted, life_text, upper_first
from engine.scenario.mission_settings import YEAR_DAYS, YEAR_S


class Disposal(Requirement):
    """The time from the mission's end to the last re-entry. It is zero if that comes earlier."""

    name, label, unit = "disposal", "Disposal", "years"

    def applies(self, case: Case) -> bool:
        return case.scenario.mission.disposal_years is not None and bool(_judged(case))

    def limit(self, case: Case) -> float:
        return case.scenario.mission.disposal_years or 0

    def measure(self, case: Case) -> Measure:
        mission, (lasts_s, craft) = case.scenario.mission, _last_down(case)
        years = max(min(lasts_s, horizon_s(mission)) - mission.life_s, 0) / YEAR_S
        is_met, is_beyond = bool(is_disposed_of(mission, lasts_s)), math.isinf(lasts_s)
        remark = ""
        if not is_near_circular(craft.elements):
            remark = "The orbit is eccentric, and the figure is for a circle at its mean altitude"
        return Measure(years, self.limit(case) - years, is_met, remark, "", is_beyond)

    def why_missed(self, case: Case, row: RequirementRow) -> str:
        who, lingers = upper_first(_last_down(case)[1].name), self.figure_texts(row)[0]
        advice = where_to_start_text(case.scenario)
        return f"{who} stays in orbit for {lingers} after its mission{advice}."

    def limit_text(self, limit: float | None) -> str:
        return f"≤ {life_text(limit or 0)}"

    def figure_texts(self, row: RequirementRow) -> tuple[str, str]:
        years, spare = row.achieved or 0, row.margin or 0
        if row.is_bound:
            late = counted(round_down(-spare), "year")
            return f"over {counted(round_down(years), 'year')}", f"over {late} late"
        shown = counted(round_beside(years, row.required or 0, row.met), "year")
        if years < 1:
            shown = counted(math.ceil(years * YEAR_DAYS), "day")
        return shown if years else "already down", spare_years_text(spare)


def _judged(case: Case) -> list[Falling]:
    """An eccentric orbit that stays high is included, since it would otherwise pass unjudged."""
    return [one for one in cubesats_in_drag(case.scenario) if not is_drag_unknown(one.elements)]


def _last_down(case: Case) -> tuple[float, Falling]:
    within_s = horizon_s(case.scenario.mission)
    craft = max(_judged(case), key=lambda one: one.lifetime_s(within_s))
    return craft.lifetime_s(within_s), craft
