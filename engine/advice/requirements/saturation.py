"""Saturation: the link must still close with the laser backed off to spare the detector.

That must hold at the design range, and in a mission also at the rate step of every window.
"""

from functools import lru_cache

from engine.advice.case import Case
from engine.advice.findings.optics import back_off_text
from engine.advice.model import Measure, Requirement, RequirementRow
from engine.analysis.saturation import is_lost_to_saturation
from engine.mission.studies.life import life_of
from engine.mission.studies.outlook import outlook_without_stores
from engine.scenario.fields import Affects
from engine.scenario.scenario import Scenario


# Many views ask for one verdict, and many trials of a search share one life.
@lru_cache(maxsize=16)
def _is_lost_in_windows(life: Scenario) -> bool:
    return is_lost_to_saturation(life, outlook_without_stores(life).link_when_up)


class Saturation(Requirement):
    """It has no figures, since a laser that backs off is no fault in itself."""

    name, label = "saturation", "Saturation"
    is_of_link, is_shown_if_met = True, False

    def applies(self, case: Case) -> bool:
        return not case.is_radio_alone

    def measure(self, case: Case) -> Measure:
        is_lost = case.figures.is_lost_to_saturation
        if case.has_mission and case.has_reflector and not is_lost:
            is_lost = _is_lost_in_windows(life_of(case.scenario, Affects.GROUND))
        return Measure(None, None, not is_lost)

    def why_missed(self, case: Case, row: RequirementRow) -> str:
        where, most_db = f"At {case.range_km:g} km", case.figures.back_off_db
        if not case.figures.is_lost_to_saturation:
            where, most_db = "In the mission's windows", case.outlook.back_off_db
        return f"{where} {back_off_text(case.design, most_db)}, and the link then does not close."

    def limit_text(self, limit: float | None) -> str:
        return "closes with back-off"

    def figure_texts(self, row: RequirementRow) -> tuple[str, str]:
        return "does not close", ""
