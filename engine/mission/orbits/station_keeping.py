"""What the interrogator does to stay with the CubeSat, and the Δv that it costs.

The interrogator is taken to have no drag of its own.
"""

import math
from abc import ABC, abstractmethod
from typing import ClassVar, NamedTuple

import numpy as np

from engine.mission.orbits.decay import altitude_after_km, drag_of
from engine.numerics.arrays import Values
from engine.physics.oblateness import matching_inclination_rad
from engine.physics.orbit import angular_rate_rad_s
from engine.scenario.design import orbit_radius_m
from engine.scenario.orbit_checks import stated_inclination_rad
from engine.scenario.scenario import Scenario


class Circle(NamedTuple):
    """The size and the tilt of a circular orbit, at one moment or at many."""

    radius_m: Values
    inclination_rad: Values

    @property
    def speed_m_s(self) -> Values:
        """Return the circular speed."""
        return self.radius_m * angular_rate_rad_s(self.radius_m)


class StationKeeping(ABC):
    """A rule that gives the interrogator's orbit from the CubeSat's."""

    name: ClassVar[str]
    """Its choice of `contacts.interrogator_keeps`."""
    follows_cubesat: ClassVar[bool] = True

    def __init__(self, scenario: Scenario) -> None:
        orbit, contacts = scenario.orbit, scenario.contacts
        cubesat_km, interrogator_km = orbit.cubesat_altitude_km, orbit.interrogator_altitude_km
        planned_rad = stated_inclination_rad(contacts, cubesat_km)
        self.planned_cubesat = Circle(orbit_radius_m(cubesat_km), planned_rad)
        self.launched_cubesat = Circle(
            orbit_radius_m(cubesat_km), planned_rad + math.radians(contacts.inclination_error_deg)
        )
        self.stated = Circle(
            orbit_radius_m(interrogator_km),
            stated_inclination_rad(contacts, interrogator_km)
            + math.radians(orbit.plane_separation_deg),
        )
        """The interrogator's orbit as the inputs state it."""

    @abstractmethod
    def interrogator(self, cubesat: Circle) -> Circle:
        """Return the interrogator's orbit while the CubeSat is on this one."""

    @property
    def launch(self) -> Circle:
        """Return the orbit into which the interrogator must be launched."""
        return self.interrogator(self.planned_cubesat)

    @property
    def launch_offset_rad(self) -> float:
        """Return how far the inclination of that orbit is from the one that the inputs state."""
        return abs(float(self.launch.inclination_rad) - float(self.stated.inclination_rad))

    def delta_v_m_s(self, final_radius_m: float) -> float:
        """Return the Δv to follow the CubeSat's launch error, and then its fall to this radius.

        A slow change of inclination costs the speed times the angle, and a slow spiral costs the
        change of the circular speed.
        """
        start = self.interrogator(self.launched_cubesat)
        fallen = self.launched_cubesat._replace(radius_m=final_radius_m)
        end = self.interrogator(fallen)
        inclinations_rad = [float(one.inclination_rad) for one in (self.launch, start, end)]
        turning_m_s = start.speed_m_s * np.abs(np.diff(inclinations_rad)).sum()
        return float(turning_m_s + abs(end.speed_m_s - start.speed_m_s))


class KeepsHeight(StationKeeping):
    """It stays on its own orbit."""

    name, follows_cubesat = "height", False

    def interrogator(self, cubesat: Circle) -> Circle:
        return self.stated


class KeepsPlane(StationKeeping):
    """It holds its height, at the inclination at which its node turns with the CubeSat's."""

    name = "plane"

    def interrogator(self, cubesat: Circle) -> Circle:
        radius_m = self.stated.radius_m
        return Circle(radius_m, matching_inclination_rad(radius_m, *cubesat))


class KeepsFormation(StationKeeping):
    """It shares the CubeSat's radius and inclination, and so keeps its lead and its node offset."""

    name = "formation"

    def interrogator(self, cubesat: Circle) -> Circle:
        return cubesat


_KINDS = {kind.name: kind for kind in (KeepsHeight, KeepsPlane, KeepsFormation)}


def station_keeping_of(scenario: Scenario) -> StationKeeping:
    """Return the rule that the scenario's interrogator follows on designed orbits."""
    return _KINDS[scenario.contacts.interrogator_keeps](scenario)


def delta_v_over_life_m_s(scenario: Scenario) -> float:
    """Return the Δv of station keeping until the life ends, or the CubeSat re-enters."""
    if not scenario.contacts.is_designed:
        return 0.0
    start_km = scenario.orbit.cubesat_altitude_km
    final_km = altitude_after_km(drag_of(scenario), start_km, scenario.mission.life_s)
    return station_keeping_of(scenario).delta_v_m_s(orbit_radius_m(final_km))
