"""How often two satellites at different heights pass each other."""

import math

from engine.mission.orbits.element_orbit import chosen_sets
from engine.physics.orbit import angular_rate_rad_s
from engine.physics.sun import DAY_S
from engine.scenario.design import orbit_radius_m
from engine.scenario.scenario import Scenario


def _revolutions_per_s(altitude_km: float) -> float:
    return float(angular_rate_rad_s(orbit_radius_m(altitude_km))) / math.tau


def revisit_s(scenario: Scenario) -> float:
    """Return the synodic period of the interrogator and the first CubeSat, at the start.

    That is the time in which the lower one gains a lap. It is infinite for equal heights.
    """
    if sets := chosen_sets(scenario):
        first, second = (sets[index].mean_motion_rev_day / DAY_S for index in (0, -1))
    else:
        orbit = scenario.orbit
        heights_km = orbit.cubesat_altitude_km, orbit.interrogator_altitude_km
        first, second = map(_revolutions_per_s, heights_km)
    return 1 / abs(first - second) if first != second else math.inf
