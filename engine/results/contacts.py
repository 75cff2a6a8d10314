"""A contact study with the year's outlook, and the advice on both."""

from dataclasses import asdict, dataclass
from functools import cached_property
from typing import Any

from engine.advice.mission_notices import contact_notices, fixed_plane_notices, unlike_the_year
from engine.advice.mission_verdict import MissionVerdict, mission_verdict
from engine.advice.notice import Notice
from engine.advice.orbit_cure import orbit_cure
from engine.link.link import system_of
from engine.mission.close_up import find_contacts
from engine.mission.plan import ContactStudy
from engine.numerics.progress import Progress, silent
from engine.scenario.dates import time_text
from engine.scenario.errors import ScenarioError
from engine.scenario.scenario import Scenario, scenario_document


@dataclass(frozen=True)
class ContactPlan(ContactStudy):
    """What concerns the year is found when it is first read, so the span never waits for it."""

    span_notices: tuple[Notice, ...]

    @cached_property
    def _year(self) -> MissionVerdict | ScenarioError:
        try:
            return mission_verdict(self.scenario)
        except ScenarioError as error:
            return error

    @property
    def verdict(self) -> MissionVerdict | None:
        """None for element sets that SGP4 cannot follow for a year; a notice says so."""
        return self._year if isinstance(self._year, MissionVerdict) else None

    @cached_property
    def year_notices(self) -> tuple[Notice, ...]:
        if self.verdict is None:
            return (Notice("no_outlook", f"There is no outlook for the year. {self._year}"),)
        return (*unlike_the_year(self, self.verdict.outlook), *fixed_plane_notices(self.scenario))

    @property
    def notices(self) -> tuple[Notice, ...]:
        return self.year_notices + self.span_notices

    def to_dict(self) -> dict[str, Any]:
        verdict = self.verdict
        cure = orbit_cure(self.scenario) if verdict else None
        return {
            "scenario": scenario_document(self.scenario),
            "start_utc": time_text(self.start_utc),
            "windows": [window.to_dict() for window in self.windows],
            **asdict(self.totals),
            "seconds_by_state": self.seconds_by_state(),
            "storage": self.storage and asdict(self.storage),
            "cubesats": [share.to_dict() for share in self.cubesats],
            "outlook": verdict and verdict.outlook.to_dict(),
            "passes": verdict and not verdict.failures,
            "failures": verdict and list(verdict.failures),
            "cure": cure and cure._asdict(),
            "notices": [notice._asdict() for notice in self.notices],
        }


def plan_contacts(scenario: Scenario, progress: Progress = silent) -> ContactPlan:
    """Raises ScenarioError for element sets that cannot be used."""
    found = find_contacts(scenario, system_of(scenario), progress)
    return ContactPlan(**vars(found), span_notices=tuple(contact_notices(found)))
