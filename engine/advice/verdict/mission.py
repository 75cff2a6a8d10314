"""The verdict on a mission's life: its rows of the table, its cautions, and the sentences."""

from dataclasses import dataclass

from engine.advice.notices.link import overuse_text
from engine.advice.notices.notice import Notice
from engine.advice.verdict.acquisition_text import cost_text
from engine.advice.verdict.latency_text import latency_text
from engine.advice.verdict.life_text import (
    fall_text,
    first_and_last_year_text,
    first_decay,
    keeping_text,
)
from engine.advice.verdict.link_text import saturation_text
from engine.advice.verdict.mission_cautions import mission_cautions
from engine.advice.verdict.mission_limits import Judgement, is_about_to_decay, judge_mission
from engine.advice.verdict.mission_text import (
    contact_text,
    data_text,
    delivery_text,
    fleet_text,
    lead_text,
)
from engine.advice.verdict.radio_text import radio_text
from engine.advice.verdict.requirements import RequirementRow
from engine.analysis.limits import State, state_of
from engine.analysis.resources import resources_of
from engine.mission.orbits.element_orbit import chosen_sets
from engine.mission.studies.outlook import outlook_of
from engine.mission.studies.outlook_result import Outlook
from engine.scenario.labels import listed
from engine.scenario.scenario import Scenario

_REASONS = {
    "contact": "it does not stay in contact",
    "data": "not all of its data is delivered",
    "latency": "its data is too late",
    "life": "the CubeSat re-enters too soon",
    "saturation": "the detector saturates",
    "power": "the CubeSat draws too much power",
    "volume": "the reflector is too large",
}


@dataclass(frozen=True)
class MissionVerdict:
    """Everything that the page, the terminal and the report say about a mission's life."""

    outlook: Outlook
    judgement: Judgement
    cautions: tuple[Notice, ...]
    """What could undo a pass."""
    lead: str
    """The opening, on the life's GB a day and its longest gap."""
    reasons: tuple[str, ...]
    """Sentences on why its own rows of the table fail."""
    details: tuple[str, ...]
    """The other sentences on the link and the data."""
    overuses: tuple[str, ...]
    """Sentences on the CubeSat's power and volume, which the link's verdict has too."""
    orbit_details: tuple[str, ...]
    """Sentences on station keeping, and on a fall that does not end the mission."""
    radio_details: tuple[str, ...]
    """Sentences on what a radio carries."""
    acquisition_details: tuple[str, ...]
    """Sentences on acquisition, unless it costs so much that they stand among the details."""

    @property
    def failures(self) -> tuple[str, ...]:
        """Return the requirements that are missed."""
        return self.judgement.failures

    @property
    def rows(self) -> tuple[RequirementRow, ...]:
        """Return the mission's rows of the table of requirements."""
        return self.judgement.rows_with(bool(self.cautions))

    @property
    def enough_storage_gb(self) -> float | None:
        """Return the store that loses nothing. None with no data rate, or if none is enough."""
        return self.judgement.enough_storage_gb

    @property
    def state(self) -> State:
        """Return whether the mission alone passes, passes with a caution, or fails."""
        return state_of(self.failures, bool(self.cautions))

    @property
    def heading(self) -> str:
        """Return that state as a sentence without its full stop, with the reasons for a failure."""
        if self.failures:
            return f"The mission fails: {listed([_REASONS[name] for name in self.failures])}"
        return "The mission passes with a caution" if self.cautions else "The mission passes"

    @property
    def findings(self) -> str:
        """Return all the sentences that follow the heading, apart from the cautions."""
        first = *self.reasons, *self.details, *self.overuses
        rest = *self.orbit_details, *self.radio_details, *self.acquisition_details
        return " ".join((self.lead, *first, *rest))

    @property
    def explanation(self) -> str:
        """Return the findings and then the cautions."""
        return " ".join((self.findings, *(caution.message for caution in self.cautions)))


def _is_acquisition_costly(outlook: Outlook) -> bool:
    """Return whether acquisition takes over a tenth as much capacity as it leaves."""
    cost = outlook.acquisition
    return bool(cost and cost.gigabytes_per_day > outlook.gigabytes_per_day / 10)


def mission_verdict(scenario: Scenario) -> MissionVerdict:
    """Return the verdict. Raises ScenarioError for orbits that cannot be flown for the life."""
    outlook, judgement = outlook_of(scenario), judge_mission(scenario)
    failures, decays = judgement.failures, is_about_to_decay(scenario)
    life_s, decay_text = first_decay(scenario, chosen_sets(scenario))
    reasons: list[str] = []
    details = list(first_and_last_year_text(scenario, outlook))
    if outlook.is_statistical and life_s >= 0:
        sets = "until the decay" if decays else "with no drag"
        details.append(f"This is a statistical figure, from the element sets {sets}.")
    acquisition_details = list(cost_text(scenario, outlook.acquisition))
    if _is_acquisition_costly(outlook):
        details, acquisition_details = details + acquisition_details, []

    # The sentences on each requirement are among the reasons if it is missed.
    orbit_details: list[str] = []
    (reasons if "life" in failures else orbit_details).extend(fall_text(scenario, outlook))
    on_contact = [decay_text] if decays else list(contact_text(scenario, outlook))
    (reasons if "contact" in failures else details).extend([*on_contact, *fleet_text(outlook)])
    on_data = data_text(outlook, scenario.mission, judgement.enough_storage_gb)
    # Without contact, it goes without saying why the data is lost or late.
    (reasons if "data" in failures and "contact" not in failures else details).extend(on_data)
    if "latency" in failures and "contact" not in failures:
        reasons += latency_text(scenario, outlook)
    is_saturated = "saturation" in failures
    on_back_off = saturation_text(scenario, "In its windows", outlook.back_off_db, is_saturated)
    (reasons if is_saturated else details).extend(on_back_off)

    resources, limits = resources_of(scenario), scenario.requirement
    return MissionVerdict(
        outlook,
        judgement,
        tuple(mission_cautions(scenario, outlook)),
        lead_text(outlook),
        tuple(reasons),
        (*details, *delivery_text(outlook)),
        tuple(overuse_text(name, resources, limits) for name in judgement.overused),
        (*orbit_details, *keeping_text(scenario, outlook)),
        tuple(radio_text(scenario, outlook)),
        tuple(acquisition_details),
    )
