"""A realistic first scenario, from the few things that a planner knows about a new mission."""

from collections.abc import Mapping
from contextlib import suppress
from typing import Any

from engine.physics.oblateness import EQUATOR_ABOVE_MEAN_KM
from engine.scenario.acquisition import GPS_ERROR_M, POSITION_ERROR
from engine.scenario.cubesat_sizes import CubeSatSize, size_of
from engine.scenario.design import design_range_km, possible_ranges_km
from engine.scenario.errors import Fault, ScenarioError
from engine.scenario.keys import specs_of
from engine.scenario.mission_settings import INTERROGATOR_COUNT
from engine.scenario.presets import AS_BUILT
from engine.scenario.redesign import moved_tolerances, redesigned
from engine.scenario.scenario import Scenario
from engine.scenario.sections import Orbit

# Both are assumed: the time from finding the CubeSat to reading it, and the slower rates on offer.
_LOCK_S, _RATE_HALVINGS = 30, 3
# By size, the diameter of a cat's eye that takes at most a third of the CubeSat, and that third.
_REFLECTORS_CM_U = {"1U": (5, 0.33), "3U": (7.5, 1), "6U": (10, 2), "12U": (10, 4)}
# The link of two satellites that pass each other is judged here, unless they are never so close.
_PASSING_RANGE_KM = AS_BUILT.values["range.design_km"]
_KEEPS, _ALTITUDE = "contacts.interrogator_keeps", "orbit.interrogator_altitude_km"
_RANGES = ("range.design_km", "range.start_km", "range.stop_km")
_ELEMENT_SETS = ("contacts.cubesat", "contacts.interrogator", "fleet.others", "relay.others")


def _sized(size: CubeSatSize) -> dict[str, float]:
    diameter_cm, volume_u = _REFLECTORS_CM_U[size.name]
    reflector = {"retroreflector.diameter_cm": diameter_cm, "requirement.max_volume_u": volume_u}
    return reflector | size.values


def _answered(start: Scenario, values: dict[str, Any]) -> Scenario:
    """Return the scenario with these values, on designed orbits and with its ranges unset.

    If they say nothing of an interrogator, the one that is there stands in until one is chosen.
    """
    is_asked = _KEEPS in values or _ALTITUDE in values
    if not is_asked:
        values = values | {_KEEPS: "height"}
    elif values.get(_KEEPS) == "formation":
        values = values | {
            _ALTITUDE: values.get("orbit.cubesat_altitude_km"),
            INTERROGATOR_COUNT: 1,
        }
    answered = start.with_values(dict.fromkeys((*_RANGES, *_ELEMENT_SETS, "tolerances")) | values)
    if is_asked and answered.orbit.is_level and answered.contacts.lead_km is None:
        cause = "the two fly at one altitude, so say how far apart they start."
        raise ScenarioError(Fault("contacts.lead_km", cause))
    return answered


def _suited_to_orbits(scenario: Scenario) -> Scenario:
    """Return the scenario judged at a range that its orbits fly."""
    closest_km, farthest_km = possible_ranges_km(scenario.orbit)
    if scenario.contacts.interrogator_keeps == "formation":
        # A formation needs GPS anyway. Its plots would otherwise start from a metre.
        start_km = max(design_range_km(scenario) / 2, closest_km)
        return scenario.with_values({POSITION_ERROR: GPS_ERROR_M, "range.start_km": start_km})
    values = {"range.design_km": min(max(_PASSING_RANGE_KM, closest_km), farthest_km)}
    if scenario.contacts.interrogator_falls and scenario.orbit.is_level:
        # A carrier knows where it released the CubeSat, and then tracks it.
        values[POSITION_ERROR] = GPS_ERROR_M
    return scenario.with_values(values)


def above_mean_radius(answers: Mapping[str, Any]) -> dict[str, Any]:
    """Return answers whose altitudes were given above the equator, as launch providers do."""
    moved = dict(answers)
    for key in answers.keys() & {"orbit.cubesat_altitude_km", _ALTITUDE}:
        # One that cannot be read is left for the scenario to refuse, with all the other faults.
        with suppress(ValueError):
            moved[key] = round(
                specs_of(Scenario)[key].read(answers[key]) + EQUATOR_ABOVE_MEAN_KM, 1
            )
    return moved


def own_mission(size: CubeSatSize, answers: Mapping[str, Any]) -> Scenario:
    """Return the scenario with these values by key, on real hardware.

    Raises ScenarioError, with a fault for each answer that cannot be used.
    """
    assumed = {"modulator.rate_halvings": _RATE_HALVINGS, "contacts.acquisition_s": _LOCK_S}
    values = {**AS_BUILT.own_values(), **assumed, **_sized(size), **answers}
    return _suited_to_orbits(_answered(Scenario(), values))


def revised_mission(
    scenario: Scenario, size: CubeSatSize | None, answers: Mapping[str, Any]
) -> Scenario:
    """Return the scenario with these answers, and with all that they leave alone as it was.

    Another size brings its reflector. Other orbits bring their range, and replace any element sets.
    Raises ScenarioError, as `own_mission` does.
    """
    resized = _sized(size) if size and size != size_of(scenario.drag) else {}
    if _keeps_orbits(scenario, answers):
        return redesigned(scenario, {**resized, **answers})
    revised = _answered(scenario, {**resized, **answers})
    if _geometry(revised) == _geometry(scenario):
        revised = revised.with_values({"range": scenario.range})
    else:
        revised = _suited_to_orbits(revised)
    return revised.with_values({"tolerances": moved_tolerances(scenario, revised)})


def _keeps_orbits(scenario: Scenario, answers: Mapping[str, Any]) -> bool:
    sections = "orbit.", "contacts.", INTERROGATOR_COUNT
    orbits = {key: value for key, value in answers.items() if key.startswith(sections)}
    # Real satellites can be flown from another date.
    orbits.pop("contacts.start_utc", None)
    try:
        return scenario.with_values(orbits) == scenario
    except ScenarioError:
        return False


def _geometry(scenario: Scenario) -> tuple[Orbit, float]:
    return scenario.orbit, scenario.usual_range_km
