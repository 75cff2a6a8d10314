"""A realistic first scenario, from the few things that a planner knows about a new mission."""

from collections.abc import Mapping
from typing import Any

from engine.scenario.acquisition import GPS_ERROR_M, POSITION_ERROR
from engine.scenario.cubesat_sizes import CubeSatSize
from engine.scenario.design import design_range_km, possible_ranges_km
from engine.scenario.presets import AS_BUILT
from engine.scenario.scenario import Scenario

# Both are assumed: the time from finding the CubeSat to reading it, and the slower rates on offer.
_LOCK_S, _RATE_HALVINGS = 30, 3
# By size, the diameter of a cat's eye that takes at most a third of the CubeSat, and that third.
_REFLECTORS_CM_U = {"1U": (5, 0.33), "3U": (7.5, 1), "6U": (10, 2), "12U": (10, 4)}
# The link of two satellites that pass each other is judged here, unless they are never so close.
_PASSING_RANGE_KM = 400


def own_mission(size: CubeSatSize, answers: Mapping[str, Any]) -> Scenario:
    """Return the scenario with these values by key, on real hardware.

    Raises ScenarioError, with a fault for each answer that cannot be used.
    """
    diameter_cm, volume_u = _REFLECTORS_CM_U[size.name]
    hardware = {
        **AS_BUILT.values,
        "retroreflector.diameter_cm": diameter_cm,
        "requirement.max_volume_u": volume_u,
        "modulator.rate_halvings": _RATE_HALVINGS,
    }
    values = {**hardware, **size.values, "contacts.acquisition_s": _LOCK_S, **answers}
    if is_formation := answers.get("contacts.interrogator_keeps") == "formation":
        values["orbit.interrogator_altitude_km"] = answers.get("orbit.cubesat_altitude_km")
    asked = Scenario().with_values(values)
    closest_km, farthest_km = possible_ranges_km(asked.orbit)
    if is_formation:
        # A formation needs GPS anyway. Its plots would otherwise start from a metre.
        start_km = max(design_range_km(asked) / 2, closest_km)
        return asked.with_values({POSITION_ERROR: GPS_ERROR_M, "range.start_km": start_km})
    design_km = min(max(_PASSING_RANGE_KM, closest_km), farthest_km)
    return asked.with_values({"range.design_km": design_km})
