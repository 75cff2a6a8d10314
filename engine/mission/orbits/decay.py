"""How a scenario's CubeSat falls, and how much that depends on the Sun."""

import math
from bisect import bisect_left

import numpy as np

from engine.physics.atmosphere import TOP_OF_ATMOSPHERE_M
from engine.physics.constants import EARTH_RADIUS_M
from engine.physics.drag import REENTRY_ALTITUDE_KM, Fall, fall_from
from engine.scenario.errors import Fault, ScenarioError
from engine.scenario.mission_settings import YEAR_S, Drag
from engine.scenario.scenario import Scenario
from engine.scenario.study_settings import Pinned

QUIET_SUN_SFU, ACTIVE_SUN_SFU = 70.0, 200.0
# Real CubeSats fell least, against the model, under a quiet Sun. So that end of the range also
# takes this fraction of the density.
QUIET_DENSITY_FRACTION = 0.4
LONGEST_LIFETIME_YEARS = 25.0
"""A lifetime beyond this is too uncertain to state."""
_ALTITUDE_STEP_KM = 25


def has_drag(scenario: Scenario | Pinned) -> bool:
    """Return whether the CubeSat is on a designed orbit that is flown with drag."""
    contacts = scenario.contacts
    return scenario.drag.mass_kg is not None and contacts.is_designed and contacts.nodal_drift


def drag_of(scenario: Scenario) -> Drag:
    """Return the drag that is flown, which has no mass if the height is held."""
    return scenario.drag if has_drag(scenario) else Drag(mass_kg=None)


def fall_of(drag: Drag, altitude_km: float) -> Fall | None:
    """Return the fall from this altitude, or None if the CubeSat holds its height.

    Raises ScenarioError if it starts too low to have an orbit.
    """
    if drag.mass_kg is None:
        return None
    if altitude_km <= REENTRY_ALTITUDE_KM:
        cause = (
            f"with drag, a CubeSat at {altitude_km:g} km has already re-entered. Raise it above "
            f"{REENTRY_ALTITUDE_KM:g} km, or clear drag.mass_kg."
        )
        raise ScenarioError(Fault("orbit.cubesat_altitude_km", cause))
    ballistic_m2_kg = drag.coefficient * drag.area_m2 / drag.mass_kg
    return fall_from(1e3 * altitude_km, ballistic_m2_kg, drag.solar_flux_sfu)


def time_to_reentry_s(drag: Drag, altitude_km: float) -> float:
    """Return how long the fall from this altitude takes, or infinity if there is none."""
    fall = fall_of(drag, altitude_km)
    return fall.reentry_s if fall else math.inf


def reentry_s(scenario: Scenario, within_s: float | None = None) -> float | None:
    """Return when drag brings the CubeSat down, if that is within this time or its life."""
    time_s = time_to_reentry_s(drag_of(scenario), scenario.orbit.cubesat_altitude_km)
    return time_s if time_s < (within_s or scenario.mission.life_s) else None


def altitude_after_km(drag: Drag, altitude_km: float, time_s: float) -> float:
    """Return the altitude after falling from this one for this long, or that of re-entry."""
    if (fall := fall_of(drag, altitude_km)) is None:
        return altitude_km
    return (float(np.interp(time_s, fall.time_s, fall.radius_m)) - EARTH_RADIUS_M) / 1e3


def under_active_sun(drag: Drag) -> Drag:
    """Return the inputs for the fastest fall. A flux beyond the usual range widens it."""
    return drag.model_copy(update={"solar_flux_sfu": max(drag.solar_flux_sfu, ACTIVE_SUN_SFU)})


def under_quiet_sun(drag: Drag) -> Drag:
    """Return the inputs for the slowest fall."""
    # Only the product of the density and the drag coefficient matters.
    coefficient = QUIET_DENSITY_FRACTION * drag.coefficient
    flux_sfu = min(drag.solar_flux_sfu, QUIET_SUN_SFU)
    return drag.model_copy(update={"solar_flux_sfu": flux_sfu, "coefficient": coefficient})


def lifetime_years(scenario: Scenario) -> tuple[float, float] | None:
    """Return the shortest and longest time to re-entry, each up to 25 years. None with no drag."""
    if not has_drag(scenario):
        return None
    shortest, longest = (
        time_to_reentry_s(under_sun(scenario.drag), scenario.orbit.cubesat_altitude_km) / YEAR_S
        for under_sun in (under_active_sun, under_quiet_sun)
    )
    return min(shortest, LONGEST_LIFETIME_YEARS), min(longest, LONGEST_LIFETIME_YEARS)


def lasting_altitude_km(scenario: Scenario) -> float:
    """Return the lowest round altitude from which the CubeSat lasts its life in an active Sun."""
    drag, life_s = under_active_sun(scenario.drag), scenario.mission.life_s
    first_km = _ALTITUDE_STEP_KM * math.ceil(scenario.orbit.cubesat_altitude_km / _ALTITUDE_STEP_KM)
    altitudes_km = range(first_km, int(TOP_OF_ATMOSPHERE_M / 1e3) + 1, _ALTITUDE_STEP_KM)
    too_low = bisect_left(altitudes_km, life_s, key=lambda km: time_to_reentry_s(drag, km))
    return float(first_km + too_low * _ALTITUDE_STEP_KM)
