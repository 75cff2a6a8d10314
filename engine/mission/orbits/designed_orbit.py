"""Circular orbits that Earth's bulge turns: one that is held, and one that changes slowly."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np

from engine.mission.orbits.orbit import Orbit
from engine.numerics.arrays import Array, Values
from engine.numerics.polyline import Polyline
from engine.physics import oblateness, orbit
from engine.physics.drag import Fall
from engine.physics.orbit import State


class Circle(NamedTuple):
    """The size and the tilt of a circular orbit, at one moment or at many."""

    radius_m: Values
    inclination_rad: Values

    @property
    def speed_m_s(self) -> Values:
        """Return the circular speed."""
        return self.radius_m * orbit.angular_rate_rad_s(self.radius_m)


def _turning_state(circular: State, phase_ratio: Values, node_rad_s: Values) -> State:
    """Return the state on a turning plane, given the state on the same circle at rest.

    The velocity is the derivative of the position. It has one part along the orbit, which is
    `phase_ratio` times Kepler's, and another from the turning of the plane about Earth's axis.
    """
    position_m, velocity_m_s = circular
    velocity_m_s *= phase_ratio
    velocity_m_s[0] -= node_rad_s * position_m[1]
    velocity_m_s[1] += node_rad_s * position_m[0]
    return State(position_m, velocity_m_s)


def _pole(inclination_rad: Values, node_rad: Array) -> Array:
    sine, upward = np.sin(inclination_rad), np.broadcast_to(np.cos(inclination_rad), len(node_rad))
    return np.array([sine * np.sin(node_rad), -sine * np.cos(node_rad), upward])


@dataclass(frozen=True)
class HeldOrbit:
    """An `Orbit` of constant radius and inclination. Its node and phase are those at the start."""

    radius_m: float
    inclination_rad: float
    node_rad: float
    phase_rad: float
    drifts: bool

    @property
    def node_rad_s(self) -> float:
        if not self.drifts:
            return 0.0
        return float(oblateness.node_rate_rad_s(self.radius_m, self.inclination_rad))

    def state(self, time_s: Array) -> State:
        kepler_rad_s = phase_rad_s = orbit.angular_rate_rad_s(self.radius_m)
        if self.drifts:
            phase_rad_s = oblateness.latitude_rate_rad_s(self.radius_m, self.inclination_rad)
        circular = orbit.circular_state(
            self.radius_m,
            self.phase_rad + phase_rad_s * time_s,
            self.inclination_rad,
            self.node_rad + self.node_rad_s * time_s,
        )
        return _turning_state(circular, phase_rad_s / kepler_rad_s, self.node_rad_s)

    def pole(self, time_s: Array) -> Array:
        return _pole(self.inclination_rad, self.node_rad + self.node_rad_s * time_s)

    def mean_radius_m(self, time_s: Array) -> Array:
        return np.full(len(time_s), self.radius_m)

    def lifetime_s(self, span_s: float) -> float:
        return math.inf


class Track:
    """A radius and an inclination over time, and the rates at which they turn an orbit."""

    def __init__(self, fall: Fall, radius_m: Values, inclination_rad: Values) -> None:
        time_s, self.reentry_s = fall.time_s, fall.reentry_s
        self.radius_m = Polyline(time_s, radius_m)
        self.inclination_rad = Polyline(time_s, inclination_rad)
        self.node_rad_s = Polyline(time_s, oblateness.node_rate_rad_s(radius_m, inclination_rad))
        self.phase_rad_s = Polyline(
            time_s, oblateness.latitude_rate_rad_s(radius_m, inclination_rad)
        )


@dataclass(frozen=True)
class ChangingOrbit:
    """An `Orbit` of a craft that sinks, or of an interrogator that follows a sinking CubeSat.

    It ends when that fall does. The fields hold its node and phase at the start, and each advances
    by the integral of its rate.
    """

    track: Track
    node_rad: float
    phase_rad: float

    def state(self, time_s: Array) -> State:
        track, place = self.track, self.track.radius_m.locate(time_s)
        radius_m, inclination_rad = track.radius_m.at(place), track.inclination_rad.at(place)
        circular = orbit.circular_state(
            radius_m,
            self.phase_rad + track.phase_rad_s.integral(place),
            inclination_rad,
            self.node_rad + track.node_rad_s.integral(place),
        )
        phase_ratio = track.phase_rad_s.at(place) / orbit.angular_rate_rad_s(radius_m)
        # The velocity leaves out the sinking itself, and any change of inclination. For a CubeSat
        # they reach a few m/s only in the last hours, and 1 m/s is 0.007 µrad of aberration.
        return _turning_state(circular, phase_ratio, track.node_rad_s.at(place))

    def pole(self, time_s: Array) -> Array:
        track, place = self.track, self.track.radius_m.locate(time_s)
        node_rad = self.node_rad + track.node_rad_s.integral(place)
        return _pole(track.inclination_rad.at(place), node_rad)

    def mean_radius_m(self, time_s: Array) -> Array:
        radius_m = self.track.radius_m
        return np.broadcast_to(radius_m.at(radius_m.locate(time_s)), len(time_s))

    def lifetime_s(self, span_s: float) -> float:
        return self.track.reentry_s if self.track.reentry_s <= span_s else math.inf


def orbit_maker(
    circle: Circle, fall: Fall | None, drifts: bool = True
) -> Callable[[float, float], Orbit]:
    """Return a function from a starting node and phase to an orbit.

    With a fall, the circle has a value for each of its times.
    """
    if fall:
        return partial(ChangingOrbit, Track(fall, *circle))
    return partial(HeldOrbit, float(circle.radius_m), float(circle.inclination_rad), drifts=drifts)
