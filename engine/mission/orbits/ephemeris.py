"""Where the satellites are at any moment, and what the interrogator sees."""

import math
from collections.abc import Sequence
from copy import copy
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from functools import cached_property, lru_cache
from typing import Self

import numpy as np

from engine.mission.orbits.designed_orbit import ChangingOrbit
from engine.mission.orbits.docking import check_apart
from engine.mission.orbits.element_orbit import ElementOrbit, chosen_sets, keys_of_sets
from engine.mission.orbits.launch import designed_orbits
from engine.mission.orbits.mean_orbit import life_orbits
from engine.mission.orbits.orbit import LaterOrbit, Orbit
from engine.mission.orbits.start import start_of
from engine.mission.step_function import StepFunction
from engine.numerics.arrays import Array, Indices, Mask, Rows, batches
from engine.physics import orbit, sun
from engine.physics.constants import EARTH_RADIUS_M
from engine.physics.drag import REENTRY_ALTITUDE_KM
from engine.physics.orbit import State
from engine.physics.sun import DAY_S
from engine.scenario.design import orbit_radius_m
from engine.scenario.errors import ScenarioError
from engine.scenario.mission_settings import ElementSet
from engine.scenario.scenario import Scenario

_SUN_RADIUS_RAD = 4.65e-3


@dataclass(frozen=True)
class LineOfSight(Rows):
    """The geometry between the interrogator and a CubeSat, with one row for each moment."""

    time_s: Array
    range_m: Array
    transverse_m_s: Array
    speed_m_s: Array
    """The relative speed, along the line of sight and across it together."""
    clearance_m: Array
    """How far the line of sight passes above the grazing altitude."""
    sun_clearance_rad: Array
    """How far the Sun is outside the exclusion angle. A negative value means glare."""
    zenith_cosine: Array
    """The cosine of the Sun's zenith angle on the ground behind the CubeSat; zero if it is dark."""

    @property
    def is_clear(self) -> Mask:
        """Return whether neither Earth nor the Sun is in the way."""
        return (self.clearance_m >= 0) & (self.sun_clearance_rad >= 0)

    @classmethod
    def in_order(cls, parts: Sequence[Self]) -> Self:
        """Return the moments of all the parts in order of time, without duplicates."""
        whole = cls.join(parts)
        return whole.take(np.unique(whole.time_s, return_index=True)[1])


@lru_cache(maxsize=8)
def _daily_sun(start: datetime, days: int) -> Array:
    """Return the Sun's direction once a day. Linear interpolation is then good to 1e-4°."""
    return sun.sun_direction(start.timestamp() + np.arange(days + 1) * DAY_S)


def orbits_of(
    scenario: Scenario, start: datetime, may_have_decayed: bool = True
) -> Sequence[Orbit]:
    """Return each CubeSat's orbit, and then the interrogator's."""
    if not (sets := chosen_sets(scenario)):
        return designed_orbits(scenario, start)
    pairs = zip(sets, keys_of_sets(len(sets)), strict=True)
    return [ElementOrbit(elements, key, start, may_have_decayed) for elements, key in pairs]


class Ephemeris:
    """The orbits of the CubeSats and the interrogator, and the line of sight between them.

    Times are seconds from `start`. The interrogator is the last of `orbits`. It looks at the first
    CubeSat, unless `following` says otherwise.
    """

    def __init__(self, scenario: Scenario, start: datetime, orbits: Sequence[Orbit]) -> None:
        self._scenario, self.start, self.span_s = scenario, start, scenario.contacts.hours * 3600
        self.orbits, self.cubesat_count = orbits, len(orbits) - 1
        self.reentries_s = [
            one.lifetime_s(self.span_s) if isinstance(one, ChangingOrbit) else math.inf
            for one in orbits[:-1]
        ]
        """When the model of drag brings each CubeSat down, or infinity if not within the span."""
        # Nothing is made or sent once they are all down, so the study ends there.
        self.span_s = min(self.span_s, max(self.reentries_s))
        self._target: StepFunction | None = None
        in_view_rad = scenario.receiver.half_fov_urad * 1e-6 + _SUN_RADIUS_RAD
        self.sun_exclusion_rad = max(math.radians(scenario.contacts.sun_exclusion_deg), in_view_rad)

    @property
    def sets(self) -> list[ElementSet]:
        """Return the sets that SGP4 propagates. In a span that is all the craft, or none."""
        return [one.elements for one in self.orbits if isinstance(one, ElementOrbit)]

    @property
    def reentry_s(self) -> float | None:
        """Return the first of the CubeSats' re-entries, if there is one."""
        return first_s if math.isfinite(first_s := min(self.reentries_s)) else None

    @cached_property
    def lifetimes_s(self) -> Array:
        """Return each orbit's lifetime, which is infinite if it outlasts the span."""
        return np.array([one.lifetime_s(self.span_s) for one in self.orbits])

    def following(self, target: StepFunction) -> Self:
        """Return a copy that looks, at each moment, at the CubeSat whose index `target` gives."""
        turning = copy(self)
        turning._target = target
        return turning

    def of_cubesat(self, index: int) -> Self:
        """Return the ephemeris of one CubeSat and the interrogator alone."""
        pair = copy(self)
        pair.orbits, pair.cubesat_count = [self.orbits[index], self.orbits[-1]], 1
        pair.lifetimes_s = self.lifetimes_s[[index, -1]]
        return pair

    def between(self, start_s: float, end_s: float) -> Self:
        """Return a copy for a part of the span, whose times count from the start of that part."""
        part = copy(self)
        part.start, part.span_s = self.start + timedelta(seconds=start_s), end_s - start_s
        part.orbits = [LaterOrbit(one, start_s) for one in self.orbits]
        part.lifetimes_s = self.lifetimes_s - start_s
        return part

    def cubesat_altitude_km(self, time_s: Array) -> Array:
        """Return the first CubeSat's mean altitude, or that of re-entry once it is down."""
        altitude_km = (self.orbits[0].mean_radius_m(time_s) - EARTH_RADIUS_M) / 1e3
        return np.where(time_s > self.lifetimes_s[0], REENTRY_ALTITUDE_KM, altitude_km)

    def plane_angle_rad(self, time_s: Array) -> Array:
        """Return the angle between the first CubeSat's plane and the interrogator's."""
        time_s = np.minimum(time_s, self.lifetimes_s[[0, -1]].min())
        first, second = (self.orbits[index].pole(time_s) for index in (0, -1))
        sine = np.linalg.norm(np.cross(first, second, axis=0), axis=0)
        return np.asarray(np.arctan2(sine, orbit.dot(first, second)))

    def _cubesat_state(self, index: Indices, time_s: Array) -> State:
        if self.cubesat_count == 1:
            return self.orbits[0].state(time_s)
        position_m, velocity_m_s = np.empty((2, 3, len(time_s)))
        order = np.argsort(index, kind="stable")
        # Each orbit is propagated once, to all of the moments that are its own.
        for moments in np.split(order, np.flatnonzero(np.diff(index[order])) + 1):
            if len(moments):
                state = self.orbits[index[moments[0]]].state(time_s[moments])
                position_m[:, moments], velocity_m_s[:, moments] = state
        return State(position_m, velocity_m_s)

    def utc_at(self, time_s: float) -> datetime:
        """Return the date and time that is this long after the start, to the nearest second."""
        return (self.start + timedelta(seconds=time_s + 0.5)).replace(microsecond=0)

    def sun_at(self, time_s: Array) -> Array:
        """Return the unit vector toward the Sun, shaped (3, times)."""
        daily = _daily_sun(self.start, math.ceil(self.span_s / DAY_S))
        axes = [np.interp(time_s / DAY_S, np.arange(len(axis)), axis) for axis in daily]
        return np.asarray(axes / np.linalg.norm(axes, axis=0))

    def _looked_at(self, time_s: Array) -> Indices:
        return (self._target.at(time_s) if self._target else np.zeros(len(time_s))).astype(np.intp)

    def states(self, time_s: Array) -> tuple[State, State]:
        """Return the states of the CubeSat that is being looked at, and of the interrogator."""
        index = self._looked_at(time_s)
        time_s = np.minimum(time_s, np.minimum(self.lifetimes_s[index], self.lifetimes_s[-1]))
        return self._cubesat_state(index, time_s), self.orbits[-1].state(time_s)

    def sight(self, time_s: Array) -> LineOfSight:
        """Return the line of sight at each time, to the CubeSat that is being looked at."""
        return self.sight_of(self._looked_at(time_s), time_s)

    def sight_of(self, index: Indices, time_s: Array) -> LineOfSight:
        """Return the line of sight at each time, to the CubeSat whose index is given with it.

        Once either satellite has decayed, the pair stands still with Earth in the way.
        """
        parts = batches(np.ones(len(time_s), np.intp))
        return LineOfSight.join([self._sight_of_batch(index[some], time_s[some]) for some in parts])

    def _sight_of_batch(self, index: Indices, time_s: Array) -> LineOfSight:
        last_s = np.minimum(self.lifetimes_s[index], self.lifetimes_s[-1])
        sight = self._sight_while_both_last(index, np.minimum(time_s, last_s))
        if not (is_over := time_s > last_s).any():
            return sight
        return replace(
            sight,
            time_s=time_s,
            speed_m_s=np.where(is_over, 0, sight.speed_m_s),
            clearance_m=np.where(is_over, -EARTH_RADIUS_M, sight.clearance_m),
        )

    def _sight_while_both_last(self, index: Indices, time_s: Array) -> LineOfSight:
        scenario = self._scenario
        cubesat, interrogator = self._cubesat_state(index, time_s), self.orbits[-1].state(time_s)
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


def _checked(scenario: Scenario, orbits: Sequence[Orbit]) -> Ephemeris:
    ephemeris = Ephemeris(scenario, start_of(scenario), orbits)
    if (ephemeris.lifetimes_s >= 0).all():
        check_apart(scenario, orbits)
    return ephemeris


def ephemeris_of(scenario: Scenario) -> Ephemeris:
    """Return the ephemeris of the scenario's span.

    Raises ScenarioError for orbits that cannot be flown, or that start two craft too close.
    """
    return _checked(scenario, orbits_of(scenario, start_of(scenario)))


def life_ephemeris(life: Scenario) -> Ephemeris:
    """Return the ephemeris of a scenario whose span is its whole life.

    Element sets are flown as `life_orbits` has them, since SGP4's drag does not hold for so long.
    """
    if life.contacts.is_designed:
        return ephemeris_of(life)
    return _checked(life, life_orbits(life, start_of(life)))


def starts_apart(scenario: Scenario) -> bool:
    """Return False for designed orbits that start two craft too close together."""
    try:
        if scenario.contacts.is_designed:
            ephemeris_of(scenario)
    except ScenarioError:
        return False
    return True


def farthest_latitude_deg(scenario: Scenario) -> float | None:
    """Return how far from the equator the first CubeSat goes, or None if it has decayed."""
    cubesat = orbits_of(scenario, start_of(scenario))[0]
    if cubesat.lifetime_s(0) < 0:
        return None
    return math.degrees(math.acos(min(abs(cubesat.pole(np.zeros(1))[2, 0]), 1)))
