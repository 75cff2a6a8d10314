"""Where the two satellites are at any moment, and what the interrogator sees."""

import math
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from typing import Any

import numpy as np

from engine.numerics.arrays import Array, Rows
from engine.physics import orbit, sun
from engine.physics.constants import EARTH_RADIUS_M
from engine.physics.orbit import State
from engine.scenario.design import orbit_radius_m
from engine.scenario.errors import Fault, ScenarioError
from engine.scenario.scenario import Scenario
from engine.scenario.study_settings import ElementSet

CIRCULAR_START = datetime(2026, 3, 20, 12, tzinfo=UTC)
_SGP4_ZERO = datetime(1949, 12, 31, tzinfo=UTC)
_SUN_STEP_S = 6 * 3600
_SUN_RADIUS_RAD = 4.65e-3
_ROLES = ("cubesat", "interrogator")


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


def object_label(elements: ElementSet) -> str:
    number = str(elements.catalogue_number or "")
    return f"{elements.name} ({number})" if elements.name and number else elements.name or number


def _satellite(elements: ElementSet) -> Any:
    from sgp4.api import WGS72, Satrec

    satellite = Satrec()
    # The catalogue number plays no part, and sgp4 refuses the longer ones.
    satellite.sgp4init(
        *(WGS72, "i", 0, (elements.epoch_utc - _SGP4_ZERO) / timedelta(days=1)),
        *(elements.bstar, 0.0, 0.0, elements.eccentricity),
        *map(math.radians, (elements.perigee_deg, elements.inclination_deg)),
        math.radians(elements.mean_anomaly_deg),
        elements.mean_motion_rev_day * 2 * math.pi / 1440,
        math.radians(elements.node_deg),
    )
    return satellite


def chosen_sets(scenario: Scenario) -> list[ElementSet]:
    """Both element sets, or none for circular orbits."""
    cubesat, interrogator = scenario.contacts.cubesat, scenario.contacts.interrogator
    if cubesat is None or interrogator is None:
        if cubesat or interrogator:
            cause = "choose its element set too, or clear the other one for circular orbits."
            raise ScenarioError(Fault(f"contacts.{_ROLES[cubesat is not None]}", cause))
        return []
    if cubesat == interrogator or 0 < cubesat.catalogue_number == interrogator.catalogue_number:
        cause = f"{object_label(cubesat)} is the CubeSat too. Choose two different objects."
        raise ScenarioError(Fault("contacts.interrogator", cause))
    return [cubesat, interrogator]


class Ephemeris:
    """Times are seconds from `start`."""

    def __init__(self, scenario: Scenario) -> None:
        self._scenario, self.sets = scenario, chosen_sets(scenario)
        latest = max((elements.epoch_utc for elements in self.sets), default=CIRCULAR_START)
        self.start = scenario.contacts.start_utc or latest
        self.span_s = scenario.contacts.hours * 3600
        self._satellites = [_satellite(elements) for elements in self.sets]
        self._sun_times_s = np.arange(0, self.span_s + _SUN_STEP_S, _SUN_STEP_S)
        self._sun = sun.sun_direction(self.start.timestamp() + self._sun_times_s)
        # Long after a decay SGP4 gives positions again, so the way to the span is checked too.
        for index, elements in enumerate(self.sets):
            self._propagate(
                index, np.linspace((elements.epoch_utc - self.start).total_seconds(), 0, 2000)
            )

    def _propagate(self, index: int, time_s: Array) -> State:
        satellite, elements = self._satellites[index], self.sets[index]
        days = ((self.start - elements.epoch_utc).total_seconds() + time_s) / sun.DAY_S
        whole_days = np.full(len(days), satellite.jdsatepoch)
        errors, km, km_s = satellite.sgp4_array(whole_days, satellite.jdsatepochF + days)
        failed = (errors != 0) | ~np.isfinite(km).all(axis=1)
        if failed.any():
            moment = self.start + timedelta(seconds=float(time_s[failed.argmax()]))
            cause = (
                f"the orbit of {object_label(elements) or 'this object'} has decayed, or cannot be "
                f"propagated, at {moment:%Y-%m-%d %H:%M} UTC. Its epoch is "
                f"{elements.epoch_utc:%Y-%m-%d}: use a span nearer to that, or newer elements."
            )
            raise ScenarioError(Fault(f"contacts.{_ROLES[index]}", cause))
        return State(km.T.copy() * 1e3, km_s.T.copy() * 1e3)

    def states(self, time_s: Array) -> tuple[State, State]:
        """The CubeSat's and the interrogator's."""
        if self.sets:
            return self._propagate(0, time_s), self._propagate(1, time_s)
        orbits, settings = self._scenario.orbit, self._scenario.contacts

        def circle(altitude_km: float, phase_deg: float, tilt_deg: float) -> State:
            radius_m = orbit_radius_m(altitude_km)
            phase_rad = math.radians(phase_deg) + orbit.angular_rate_rad_s(radius_m) * time_s
            tilt_rad = math.radians(settings.inclination_deg + tilt_deg)
            return orbit.circular_state(
                radius_m, phase_rad, tilt_rad, math.radians(settings.node_deg)
            )

        return circle(orbits.cubesat_altitude_km, 0, 0), circle(
            orbits.interrogator_altitude_km, settings.initial_phase_deg, orbits.plane_separation_deg
        )

    def sun_at(self, time_s: Array) -> Array:
        axes = [np.interp(time_s, self._sun_times_s, axis) for axis in self._sun]
        return np.asarray(axes / np.linalg.norm(axes, axis=0))

    def sight(self, time_s: Array) -> LineOfSight:
        scenario, (cubesat, interrogator) = self._scenario, self.states(time_s)
        motion, here = orbit.relative_motion(cubesat, interrogator), interrogator.position_m
        grazing_m = orbit_radius_m(scenario.orbit.grazing_altitude_km)
        sun_clearance_rad, zenith_cosine = np.full(len(time_s), np.pi), np.zeros(len(time_s))
        if scenario.contacts.include_sun:
            sunward = self.sun_at(time_s)
            boresight = (cubesat.position_m - here) / np.maximum(motion.range_m, 1e-9)
            angle_rad = np.arccos(np.clip(orbit.dot(boresight, sunward), -1, 1))
            in_view_rad = scenario.receiver.half_fov_urad * 1e-6 + _SUN_RADIUS_RAD
            excluded_rad = max(math.radians(scenario.contacts.sun_exclusion_deg), in_view_rad)
            # A Sun that the Earth hides dazzles nobody.
            hidden = orbit.lowest_radius_m(here, here + 1e9 * sunward) < EARTH_RADIUS_M
            sun_clearance_rad = np.where(hidden, np.pi, angle_rad - excluded_rad)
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
