"""Where the two satellites are at any moment, and what the interrogator sees."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from functools import lru_cache

import numpy as np

from engine.mission.designed_orbit import DesignedOrbit, designed_orbits
from engine.mission.element_orbit import ROLES, ElementOrbit, chosen_sets
from engine.numerics.arrays import Array, Mask, Rows
from engine.physics import orbit, sun
from engine.physics.constants import EARTH_RADIUS_M
from engine.physics.sun import DAY_S
from engine.scenario.design import orbit_radius_m
from engine.scenario.scenario import Scenario

DESIGNED_START = datetime(2026, 3, 20, 12, tzinfo=UTC)
_SUN_RADIUS_RAD = 4.65e-3


@dataclass(frozen=True)
class LineOfSight(Rows):
    time_s: Array
    range_m: Array
    transverse_m_s: Array
    speed_m_s: Array
    clearance_m: Array
    """Of the line of sight, over the grazing altitude."""
    sun_clearance_rad: Array
    """Of the boresight, beyond the exclusion angle. Negative means dazzled."""
    zenith_cosine: Array

    @property
    def is_clear(self) -> Mask:
        """Of both Earth and the Sun."""
        return (self.clearance_m >= 0) & (self.sun_clearance_rad >= 0)


def start_of(scenario: Scenario) -> datetime:
    epochs = (elements.epoch_utc for elements in chosen_sets(scenario))
    return scenario.contacts.start_utc or max(epochs, default=DESIGNED_START)


@lru_cache(maxsize=8)
def _daily_sun(start: datetime, days: int) -> Array:
    """A straight line between two days is good to 1e-4°."""
    return sun.sun_direction(start.timestamp() + np.arange(days + 1) * DAY_S)


class Ephemeris:
    """Both orbits over the scenario's span. Times are seconds from `start`."""

    def __init__(self, scenario: Scenario) -> None:
        self._scenario, self.sets = scenario, chosen_sets(scenario)
        self.start, self.span_s = start_of(scenario), scenario.contacts.hours * 3600
        self.orbits: Sequence[ElementOrbit | DesignedOrbit] = [
            ElementOrbit(elements, role, self.start)
            for elements, role in zip(self.sets, ROLES, strict=False)
        ] or designed_orbits(scenario, self.start)
        in_view_rad = scenario.receiver.half_fov_urad * 1e-6 + _SUN_RADIUS_RAD
        self.sun_exclusion_rad = max(math.radians(scenario.contacts.sun_exclusion_deg), in_view_rad)

    def plane_angle_rad(self, time_s: Array) -> Array:
        first, second = (one.pole(time_s) for one in self.orbits)
        sine = np.linalg.norm(np.cross(first, second, axis=0), axis=0)
        return np.asarray(np.arctan2(sine, orbit.dot(first, second)))

    def sun_at(self, time_s: Array) -> Array:
        daily = _daily_sun(self.start, math.ceil(self.span_s / DAY_S))
        axes = [np.interp(time_s / DAY_S, np.arange(len(axis)), axis) for axis in daily]
        return np.asarray(axes / np.linalg.norm(axes, axis=0))

    def sight(self, time_s: Array) -> LineOfSight:
        scenario = self._scenario
        cubesat, interrogator = (one.state(time_s) for one in self.orbits)
        motion, here = orbit.relative_motion(cubesat, interrogator), interrogator.position_m
        grazing_m = orbit_radius_m(scenario.orbit.grazing_altitude_km)
        sun_clearance_rad, zenith_cosine = np.full(len(time_s), np.pi), np.zeros(len(time_s))
        if scenario.contacts.include_sun:
            sunward = self.sun_at(time_s)
            boresight = (cubesat.position_m - here) / np.maximum(motion.range_m, 1e-9)
            angle_rad = np.arccos(np.clip(orbit.dot(boresight, sunward), -1, 1))
            # A Sun that the Earth hides dazzles nobody.
            hidden = orbit.lowest_radius_m(here, here + 1e9 * sunward) < EARTH_RADIUS_M
            sun_clearance_rad = np.where(hidden, np.pi, angle_rad - self.sun_exclusion_rad)
            zenith_cosine = sun.backdrop_zenith_cosine(here, boresight, sunward)
        return LineOfSight(
            time_s,
            motion.range_m,
            motion.transverse_m_s,
            np.hypot(motion.transverse_m_s, motion.receding_m_s),
            orbit.lowest_radius_m(cubesat.position_m, here) - grazing_m,
            sun_clearance_rad,
            zenith_cosine,
        )
