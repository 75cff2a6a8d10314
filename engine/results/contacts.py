"""A contact study, with its notices."""

from dataclasses import asdict, dataclass
from typing import Any

from engine.advice.mission_notices import contact_notices
from engine.advice.notice import Notice
from engine.link.link import system_of
from engine.mission.plan import ContactStudy
from engine.mission.windows import find_contacts
from engine.numerics.progress import Progress, silent
from engine.scenario.dates import time_text
from engine.scenario.scenario import Scenario, scenario_document


@dataclass(frozen=True)
class ContactPlan(ContactStudy):
    notices: tuple[Notice, ...]

    def to_dict(self) -> dict[str, Any]:
        return {
            "scenario": scenario_document(self.scenario),
            "start_utc": time_text(self.start_utc),
            "windows": [window.to_dict() for window in self.windows],
            **asdict(self.totals),
            "seconds_by_state": self.seconds_by_state(),
            "notices": [notice._asdict() for notice in self.notices],
        }


def plan_contacts(scenario: Scenario, progress: Progress = silent) -> ContactPlan:
    """Raises ScenarioError for element sets that cannot be used."""
    found = find_contacts(scenario, system_of(scenario), progress)
    return ContactPlan(**vars(found), notices=tuple(contact_notices(found)))
