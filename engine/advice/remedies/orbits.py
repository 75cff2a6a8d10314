"""Other orbits or station keeping that would keep a link alive, each tried before it is offered."""

from collections.abc import Iterator
from typing import Any, NamedTuple

from engine.advice.remedies.change import Change
from engine.advice.remedies.orbit_changes import (
    KEEPS,
    formations,
    higher,
    is_disturbed,
    one_plane,
    station_keeping,
)
from engine.advice.verdict.life_text import active_sun_delta_v_text
from engine.advice.verdict.mission_cautions import needs_other_launch
from engine.mission.studies.decline import decline_of
from engine.mission.studies.gaps import contact_lost_by_s
from engine.mission.studies.outlook import outlook_of
from engine.mission.studies.outlook_result import Outlook
from engine.scenario.errors import ScenarioError
from engine.scenario.labels import delta_v_text, gigabytes_text
from engine.scenario.redesign import redesigned
from engine.scenario.scenario import Scenario

# Less of a gain than this is not worth other orbits, or else station keeping on the present ones.
_WORTH_OTHER_ORBITS, _WORTH_KEEPING = 1.5, 1.1


class OrbitRemedy(NamedTuple):
    """A change with which the link lasts the life, the data that it gives, and what it costs."""

    label: str
    values: dict[str, Any]
    """The keys to set; None unsets one."""
    gigabytes_per_day: float
    delta_v_m_s: float
    remarks: str
    """What must stand beside the offer: what its Δv leaves out."""

    @property
    def text(self) -> str:
        """Return the offer in one line, for a button."""
        text = f"{self.label}: {gigabytes_text(self.gigabytes_per_day)} a day"
        return f"{text}, for {delta_v_text(self.delta_v_m_s)}" if self.delta_v_m_s else text


def _lasts(scenario: Scenario, outlook: Outlook) -> bool:
    """Return whether the CubeSat stays up, and the link is neither lost nor parted for long."""
    if outlook.reentry_s is not None or outlook.worst_gap.cause == "planes":
        return False
    if is_disturbed(scenario) and decline_of(scenario, outlook):
        return False
    return contact_lost_by_s(outlook.windows.spans_s, outlook.flown_s) is None


def _other_orbits(scenario: Scenario) -> Iterator[Change]:
    """Yield each other arrangement of the orbits, the smallest change first."""
    yield from one_plane(scenario)
    yield from formations(scenario, is_kept=is_disturbed(scenario))


def _trials(scenario: Scenario, before: Outlook) -> Iterator[tuple[Change, float]]:
    """Yield each change to try, with the least ratio of new data to old that is worthwhile."""
    if before.reentry_s is not None:
        # A change that saves the CubeSat is worthwhile, however little it carries.
        lift, raised = higher(scenario)
        # Planes that have parted, and are not sun-synchronous, would part higher up too.
        parts_anyway = before.worst_gap.cause == "planes" and not scenario.contacts.sun_synchronous
        alone = () if parts_anyway else (Change(),)
        for change in (*alone, *station_keeping(raised), *_other_orbits(raised)):
            yield Change((lift, *change.steps)), 0
    elif _lasts(scenario, before):
        yield from ((change, _WORTH_KEEPING) for change in station_keeping(scenario))
    else:
        yield from ((change, 1) for change in station_keeping(scenario))
        yield from ((change, _WORTH_OTHER_ORBITS) for change in _other_orbits(scenario))


def _offer(change: Change, changed: Scenario, after: Outlook) -> OrbitRemedy:
    """Return the offer of this change, given the scenario and the outlook that it leads to."""
    remarks = []
    if after.delta_v_m_s:
        remarks += ["The Δv does not count the interrogator's own drag."]
        remarks += active_sun_delta_v_text(changed)
    return OrbitRemedy(
        change.label, change.values, after.gigabytes_per_day, after.delta_v_m_s, " ".join(remarks)
    )


def is_only_on_paper(change: Change, changed: Scenario) -> bool:
    """Return whether other orbits would work only because the model leaves something out."""
    return KEEPS in change.values and needs_other_launch(changed)


def orbit_remedy(scenario: Scenario) -> OrbitRemedy | None:
    """Return the first change of designed orbits with which the link lasts, and carries more.

    Other orbits are tried only if the link does not last as it is. Station keeping is tried
    whenever there is drag or a launch error to follow. If nothing helps, the result is None.
    """
    before = outlook_of(scenario)
    if before.is_statistical:
        return None
    for change, least_ratio in _trials(scenario, before):
        try:
            changed = redesigned(scenario, change.values)
            if is_only_on_paper(change, changed):
                continue
            after = outlook_of(changed)
        except ScenarioError:
            continue
        is_worthwhile = after.gigabytes_per_day > least_ratio * before.gigabytes_per_day
        if is_worthwhile and _lasts(changed, after) and not after.cut_off:
            return _offer(change, changed, after)
    return None
