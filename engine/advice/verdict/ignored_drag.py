"""Whether a mission that is flown without drag would fare much worse with it.

No mass is given for such a mission, so a typical 6U stands in for its CubeSat.
"""

from collections.abc import Callable
from typing import NamedTuple

from engine.advice.verdict.life_text import lifetime_range_text, optical
from engine.advice.verdict.mission_limits import judge_mission
from engine.advice.verdict.requirements import failure_names_text
from engine.mission.orbits.decay import reentry_s
from engine.mission.studies.outlook import outlook_without_stores
from engine.physics.drag import REENTRY_ALTITUDE_KM
from engine.scenario.cubesat_sizes import SIZES
from engine.scenario.labels import gigabytes_text, time_span_text
from engine.scenario.scenario import Scenario

_TYPICAL_SIZE = SIZES["6U"]
_TYPICAL_NAME = f"a {_TYPICAL_SIZE.mass_kg:g} kg {_TYPICAL_SIZE.name}"
# Drag matters if it leaves less than this fraction of the data.
_LEAST_FRACTION = 0.8


class Fare(NamedTuple):
    """How a mission fares with one choice of links."""

    capacity: float
    """What the links could carry, in any one unit."""
    failures: tuple[str, ...]


class DragOffer(NamedTuple):
    """The words and the keys of the offer to switch drag on."""

    label: str
    values: dict[str, float]


def ignores_drag(scenario: Scenario) -> bool:
    """Return whether the orbits are designed and drifting, and no mass is given."""
    contacts = scenario.contacts
    return contacts.is_designed and contacts.nodal_drift and scenario.drag.mass_kg is None


def _can_fly_with_drag(scenario: Scenario) -> bool:
    """Return whether the CubeSat starts high enough for drag to be switched on."""
    return scenario.orbit.cubesat_altitude_km > REENTRY_ALTITUDE_KM


def _fare_of_reflector(scenario: Scenario) -> Fare:
    return Fare(
        outlook_without_stores(scenario).gigabytes_per_day, judge_mission(scenario).failures
    )


def drag_matters(
    scenario: Scenario, fare_of: Callable[[Scenario], Fare] = _fare_of_reflector
) -> bool:
    """Return whether drag is ignored, and would fail a requirement or cost much of the data.

    `fare_of` studies a scenario's links. It is not called if the CubeSat re-enters.
    """
    if not ignores_drag(scenario):
        return False
    if not _can_fly_with_drag(scenario):
        return True
    flown = scenario.with_values(_TYPICAL_SIZE.values)
    if reentry_s(flown) is not None:
        return True
    if not (held := fare_of(scenario)).capacity and "contact" in held.failures:
        return False
    sinking = fare_of(flown)
    is_newly_failing = bool(set(sinking.failures) - set(held.failures))
    return is_newly_failing or sinking.capacity < _LEAST_FRACTION * held.capacity


def failures_with_drag(scenario: Scenario) -> tuple[str, ...]:
    """Return what only drag would make this mission fail on. It is nothing if drag is on."""
    if not ignores_drag(scenario):
        return ()
    if not _can_fly_with_drag(scenario):
        return ("life",)
    flown = scenario.with_values(_TYPICAL_SIZE.values)
    if reentry_s(flown) is not None:
        return ("life",)
    held_failures = judge_mission(scenario).failures
    return tuple(name for name in judge_mission(flown).failures if name not in held_failures)


def drag_offer(scenario: Scenario) -> DragOffer | None:
    """Return the offer to switch drag on, wherever drag is ignored and matters."""
    if not _can_fly_with_drag(scenario) or not drag_matters(scenario):
        return None
    return DragOffer(f"Switch drag on, for {_TYPICAL_NAME}", _TYPICAL_SIZE.values)


def with_drag_text(scenario: Scenario) -> str:
    """Return a sentence on what drag would do, for a scenario in which it matters."""
    if not _can_fly_with_drag(scenario):
        return f"With drag, no CubeSat stays in orbit at {REENTRY_ALTITUDE_KM:g} km or lower."
    outlook = outlook_without_stores(scenario.with_values(_TYPICAL_SIZE.values))
    carry = f"carry {gigabytes_text(outlook.gigabytes_per_day)} a day"
    link = optical(scenario, "link")
    if outlook.reentry_s is None or outlook.lifetime_years is None:
        text = f"With drag, the {link} to {_TYPICAL_NAME} would {carry}"
        if failures := failures_with_drag(scenario):
            text += f", and the mission would fail on {failure_names_text(failures)}"
        return f"{text}."
    after, spread = time_span_text(outlook.reentry_s), lifetime_range_text(outlook.lifetime_years)
    return (
        f"With drag, {_TYPICAL_NAME} would re-enter after about {after} ({spread}, depending on "
        f"the Sun), and the {link} would {carry}."
    )
