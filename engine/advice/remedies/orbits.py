"""Other orbits or station keeping that would keep a link alive, each tried before it is offered."""

from collections.abc import Iterator
from typing import Any, NamedTuple

from engine.advice.verdict.acquisition_text import is_first_too_long
from engine.advice.verdict.ignored_drag import drag_matters, with_drag_text
from engine.advice.verdict.life_text import active_sun_delta_v_text
from engine.advice.verdict.mission_cautions import needs_other_launch
from engine.mission.orbits.decay import has_drag, lasting_altitude_km
from engine.mission.studies.decline import decline_of
from engine.mission.studies.gaps import contact_lost_by_s
from engine.mission.studies.outlook import outlook_of
from engine.mission.studies.outlook_result import Outlook
from engine.scenario import keys
from engine.scenario.errors import ScenarioError
from engine.scenario.labels import delta_v_text, gigabytes_text
from engine.scenario.mission_settings import USUAL_LEAD_KM
from engine.scenario.scenario import Scenario

# Less of a gain than this is not worth other orbits, or else station keeping on the present ones.
_WORTH_OTHER_ORBITS, _WORTH_KEEPING = 1.5, 1.1
_KEEPS = "contacts.interrogator_keeps"
_ONE_PLANE = {
    "orbit.plane_separation_deg": 0,
    "contacts.node_offset_deg": 0,
    "contacts.interrogator_ltan_h": None,
}


class OrbitRemedy(NamedTuple):
    """A change with which the link lasts the life, the data that it gives, and what it costs."""

    label: str
    values: dict[str, Any]
    """The keys to set; None unsets one."""
    gigabytes_per_day: float
    delta_v_m_s: float
    only_without_drag: bool
    remarks: str
    """What must stand beside the offer: what drag would do to it, and what its Δv leaves out."""

    @property
    def text(self) -> str:
        """Return the offer in one line, for a button."""
        text = f"{self.label}: {gigabytes_text(self.gigabytes_per_day)} a day"
        if self.delta_v_m_s:
            text += f", for {delta_v_text(self.delta_v_m_s)}"
        return f"{text}, but only without drag" if self.only_without_drag else text


class _Change(NamedTuple):
    """Some keys to set, with a phrase for each part of the change."""

    phrases: tuple[str, ...]
    values: dict[str, Any]

    def then(self, other: "_Change") -> "_Change":
        """Return this change and the other one together."""
        return _Change(self.phrases + other.phrases, self.values | other.values)


def _is_disturbed(scenario: Scenario) -> bool:
    """Return whether drag or a launch error takes the CubeSat off its planned orbit."""
    return has_drag(scenario) or bool(scenario.contacts.inclination_error_deg)


def _lasts(scenario: Scenario, outlook: Outlook) -> bool:
    """Return whether the CubeSat stays up, and the link is neither lost nor parted for long."""
    if outlook.reentry_s is not None or outlook.worst_gap.cause == "planes":
        return False
    if _is_disturbed(scenario) and decline_of(scenario, outlook):
        return False
    return contact_lost_by_s(outlook.windows.spans_s, outlook.flown_s) is None


def _higher(scenario: Scenario) -> _Change:
    """Return the change that lifts both orbits alike, until the CubeSat outlasts any usual Sun."""
    orbit, cubesat_km = scenario.orbit, lasting_altitude_km(scenario)
    interrogator_km = cubesat_km + round(
        orbit.interrogator_altitude_km - orbit.cubesat_altitude_km, 6
    )
    return _Change(
        (f"both orbits {cubesat_km - orbit.cubesat_altitude_km:.0f} km higher",),
        {
            "orbit.cubesat_altitude_km": cubesat_km,
            "orbit.interrogator_altitude_km": interrogator_km,
        },
    )


def _station_keeping(scenario: Scenario) -> Iterator[_Change]:
    """Yield the ways in which the interrogator could follow the CubeSat on these orbits."""
    if not _is_disturbed(scenario):
        return
    is_level = scenario.orbit.cubesat_altitude_km == scenario.orbit.interrogator_altitude_km
    kept = "formation" if is_level else "plane"
    if kept != scenario.contacts.interrogator_keeps:
        yield _Change((f"the interrogator keeps the {kept}",), {_KEEPS: kept})


def _other_orbits(scenario: Scenario) -> Iterator[_Change]:
    """Yield each other arrangement of the orbits, the smallest change first."""
    turning = {"contacts.sun_synchronous": True}
    tilted = {k: none for k, none in _ONE_PLANE.items() if keys.value_at(scenario, k) != none}
    in_one_plane = []
    if not scenario.contacts.sun_synchronous:
        in_one_plane.append(_Change(("both sun-synchronous",), turning))
    if tilted:
        phrase = "both sun-synchronous, with no separation or offset"
        in_one_plane.append(_Change((phrase,), turning | tilted))
    for change in in_one_plane:
        yield change
        yield from map(change.then, _station_keeping(scenario))

    height_km = scenario.orbit.cubesat_altitude_km
    formation: dict[str, Any] = {"orbit.interrogator_altitude_km": height_km, **tilted}
    # Ranges that were set for the old orbits may not suit the new.
    formation |= {f"range.{name}": None for name, km in scenario.range if name != "points" and km}
    kept = ""
    if _is_disturbed(scenario):
        formation[_KEEPS], kept = "formation", ", kept by the interrogator"
    for lead_km in (USUAL_LEAD_KM, USUAL_LEAD_KM / 10):
        phrase = f"in formation, {lead_km:g} km ahead{kept}"
        yield _Change((phrase,), formation | {"contacts.lead_km": lead_km})


def _trials(scenario: Scenario, before: Outlook) -> Iterator[tuple[_Change, float]]:
    """Yield each change to try, with the least ratio of new data to old that is worthwhile."""
    if before.reentry_s is not None:
        # A change that saves the CubeSat is worthwhile, however little it carries.
        yield (higher := _higher(scenario)), 0
        heights_km = {key.removeprefix("orbit."): km for key, km in higher.values.items()}
        raised = scenario.model_copy(update={"orbit": scenario.orbit.model_copy(update=heights_km)})
        for change in (*_station_keeping(raised), *_other_orbits(raised)):
            yield higher.then(change), 0
    elif _lasts(scenario, before):
        yield from ((change, _WORTH_KEEPING) for change in _station_keeping(scenario))
    else:
        yield from ((change, 1) for change in _station_keeping(scenario))
        yield from ((change, _WORTH_OTHER_ORBITS) for change in _other_orbits(scenario))


def _offer(change: _Change, changed: Scenario, after: Outlook) -> OrbitRemedy:
    """Return the offer of this change, given the scenario and the outlook that it leads to."""
    *firsts, last = change.phrases
    label = ", ".join([*firsts, f"and {last}"]) if firsts else last
    only_without_drag = drag_matters(changed)
    remarks = [with_drag_text(changed)] if only_without_drag else []
    if after.delta_v_m_s:
        remarks += ["The Δv does not count the interrogator's own drag."]
        remarks += active_sun_delta_v_text(changed)
    return OrbitRemedy(
        label[0].upper() + label[1:],
        change.values,
        after.gigabytes_per_day,
        after.delta_v_m_s,
        only_without_drag,
        " ".join(remarks),
    )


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
            changed = scenario.with_values(change.values)
            if _KEEPS in change.values and needs_other_launch(changed):
                continue
            after = outlook_of(changed)
        except ScenarioError:
            continue
        # A formation is up at the start and pays for no search, which could hide a hopeless one.
        if is_first_too_long(after.acquisition):
            continue
        is_worthwhile = after.gigabytes_per_day > least_ratio * before.gigabytes_per_day
        if is_worthwhile and _lasts(changed, after) and not after.cut_off:
            return _offer(change, changed, after)
    return None
