"""The verdict on a mission's life: whether the CubeSat and contact last, and data is delivered."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal

from engine.advice.notices.link import hidden_mission_failure_text, overuse_text
from engine.advice.notices.notice import Notice
from engine.advice.verdict.acquisition_text import cost_text
from engine.advice.verdict.backlog import enough_storage_gb, keeps_up
from engine.advice.verdict.life_text import fall_text, first_and_last_year_text, keeping_text
from engine.advice.verdict.link_text import listed
from engine.advice.verdict.mission_cautions import drag_cautions, first_decay, mission_cautions
from engine.advice.verdict.mission_text import contact_text, data_text, fleet_text, lead_text
from engine.advice.verdict.radio_text import radio_text
from engine.analysis.limits import (
    State,
    real_field_matters,
    resource_failures,
    state_of,
    with_real_field,
)
from engine.analysis.resources import resources_of
from engine.mission.data.store import Storage
from engine.mission.orbits.element_orbit import chosen_sets
from engine.mission.studies.life import CERTAIN_DECAY_DAYS
from engine.mission.studies.outlook import outlook_of
from engine.mission.studies.outlook_result import (
    Outlook,
    is_out_of_contact,
)
from engine.physics.sun import DAY_S
from engine.scenario.scenario import Scenario

MissionLimit = Literal["contact", "data", "life", "power", "volume"]

_NAMES = {
    "contact": "lost contact",
    "data": "data",
    "life": "early re-entry",
    "power": "CubeSat power",
    "volume": "volume",
}
_REASONS = {
    "contact": "it does not stay in contact",
    "data": "not all of its data is delivered",
    "life": "the CubeSat re-enters too soon",
    "power": "the CubeSat draws too much power",
    "volume": "the reflector is too large",
}


def outcome_text(failures: Sequence[MissionLimit], has_caution: bool) -> str:
    """Return the verdict in a few words, for a cell of a table."""
    if failures:
        return f"Fails on {listed([_NAMES[name] for name in failures])}"
    return "Passes with a caution" if has_caution else "Passes"


def mission_failures(
    loses_contact: bool,
    keeps_up: bool,
    store: Storage | None,
    reenters: bool,
    overused: Sequence[str],
) -> tuple[MissionLimit, ...]:
    """Return the limits that a mission fails on, for a reflector's link and a terminal's alike."""
    missed: dict[MissionLimit, bool] = {
        "contact": loses_contact,
        "data": not keeps_up or bool(store and store.lost_gigabytes),
        "life": reenters,
        "power": "power" in overused,
        "volume": "volume" in overused,
    }
    return tuple(name for name in missed if missed[name])


@dataclass(frozen=True)
class MissionVerdict:
    """Everything that the page, the terminal and the report say about a mission's life."""

    outlook: Outlook
    failures: tuple[MissionLimit, ...]
    cautions: tuple[Notice, ...]
    """What could undo a pass."""
    lead: str
    """The opening, on the life's GB a day and its longest gap."""
    details: tuple[str, ...]
    """Sentences on any re-entry, the link and the data."""
    orbit_details: tuple[str, ...]
    """Sentences on station keeping, and on a fall that does not end the mission."""
    radio_details: tuple[str, ...]
    """Sentences on what a radio carries."""
    acquisition_details: tuple[str, ...]
    """Sentences on acquisition, unless it costs so much that they stand among the details."""
    enough_storage_gb: float | None
    """The store that loses nothing, rounded up. None with no data rate, or if none is enough."""

    @property
    def state(self) -> State:
        """Return whether it passes, passes with a caution, or fails."""
        return state_of(self.failures, bool(self.cautions))

    @property
    def heading(self) -> str:
        """Return the state as a sentence without its full stop, with the reasons for a failure."""
        if self.failures:
            return f"The mission fails: {listed([_REASONS[name] for name in self.failures])}"
        return "The mission passes with a caution" if self.cautions else "The mission passes"

    @property
    def caution_texts(self) -> tuple[str, ...]:
        """Return the sentences of the cautions."""
        return tuple(caution.message for caution in self.cautions)

    @property
    def explanation(self) -> str:
        """Return all the sentences that follow the heading."""
        details = *self.details, *self.orbit_details, *self.radio_details, *self.acquisition_details
        return " ".join((self.lead, *details, *self.caution_texts))


def _with_unlimited_storage(scenario: Scenario, outlook: Outlook) -> Outlook:
    """Return the outlook that shows how much storage is enough.

    That is the same outlook, unless a fleet's stores overflow: the limit then changes its schedule.
    """
    store = outlook.storage
    if len(outlook.cubesats) == 1 or not store or not store.lost_gigabytes:
        return outlook
    return outlook_of(scenario.with_values({"mission.storage_gb": None}))


def _is_acquisition_costly(outlook: Outlook) -> bool:
    """Return whether acquisition takes over a tenth as much capacity as it leaves."""
    cost = outlook.acquisition
    return bool(cost and cost.gigabytes_per_day > outlook.gigabytes_per_day / 10)


def verdict_before_drag_check(scenario: Scenario) -> MissionVerdict:
    """Return the verdict without the caution that drag is ignored, which takes a second study."""
    outlook, mission, resources = outlook_of(scenario), scenario.mission, resources_of(scenario)
    unlimited = _with_unlimited_storage(scenario, outlook)
    is_keeping_up = keeps_up(unlimited.cubesats, mission)
    enough_gb = enough_storage_gb(unlimited.cubesats) if is_keeping_up else None
    overused = resource_failures(resources, scenario.requirement)
    life_s, decay_text = first_decay(scenario, chosen_sets(scenario))
    decays = life_s < CERTAIN_DECAY_DAYS * DAY_S
    # A CubeSat with a radio can outlast the interrogator.
    loses_contact = (decays and not outlook.radio) or any(map(is_out_of_contact, outlook.cubesats))
    reenters = outlook.reentry_s is not None
    failures = mission_failures(loses_contact, is_keeping_up, outlook.storage, reenters, overused)

    cautions = list(mission_cautions(scenario, outlook))
    # The real field of view costs another study, so it is tried only if all else is clear.
    may_hide_failure = not failures and not cautions and real_field_matters(scenario)
    if may_hide_failure and verdict_before_drag_check(with_real_field(scenario)).failures:
        cautions.append(Notice("hidden_outage_floor", hidden_mission_failure_text(scenario)))

    # A re-entry is the first thing to explain. Otherwise the fall comes after the link.
    fall, keeping = list(fall_text(scenario, outlook)), list(keeping_text(scenario, outlook))
    details, orbit_details = (fall, keeping) if reenters else ([], fall + keeping)
    details += first_and_last_year_text(scenario, outlook)
    if outlook.is_statistical and life_s >= 0:
        sets = "until the decay" if decays else "with no drag"
        details.append(f"This is a statistical figure, from the element sets {sets}.")
    acquisition_details = list(cost_text(scenario, outlook.acquisition))
    if _is_acquisition_costly(outlook):
        details, acquisition_details = details + acquisition_details, []
    details += [decay_text] if decays else contact_text(scenario, outlook)
    details += [*fleet_text(outlook), *data_text(outlook, mission, enough_gb)]
    details += [overuse_text(name, resources, scenario.requirement) for name in overused]
    return MissionVerdict(
        outlook,
        failures,
        tuple(cautions),
        lead_text(outlook),
        tuple(details),
        tuple(orbit_details),
        tuple(radio_text(scenario, outlook)),
        tuple(acquisition_details),
        enough_gb,
    )


def mission_verdict(scenario: Scenario) -> MissionVerdict:
    """Return the verdict. Raises ScenarioError for element sets that cannot be flown that long."""
    verdict = verdict_before_drag_check(scenario)
    return replace(verdict, cautions=(*drag_cautions(scenario), *verdict.cautions))
