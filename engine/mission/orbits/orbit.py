"""What the pipeline needs to know about one satellite's orbit."""

from dataclasses import dataclass
from typing import Protocol

from engine.numerics.arrays import Array
from engine.physics.orbit import State


class Orbit(Protocol):
    """Times are seconds from the start of the study, and vectors are shaped (3, times)."""

    def state(self, time_s: Array) -> State:
        """Return the position and velocity at each time, in an Earth-centred inertial frame."""

    def pole(self, time_s: Array) -> Array:
        """Return the unit normal of the orbit's plane at each time."""

    def mean_radius_m(self, time_s: Array) -> Array:
        """Return the mean semi-major axis at each time."""

    def lifetime_s(self, span_s: float) -> float:
        """Return the time of re-entry: infinity if it outlasts the span, negative if it is past."""


@dataclass(frozen=True)
class LaterOrbit:
    """Another `Orbit`, on a clock that starts this much later."""

    orbit: Orbit
    delay_s: float

    def state(self, time_s: Array) -> State:
        return self.orbit.state(self.delay_s + time_s)

    def pole(self, time_s: Array) -> Array:
        return self.orbit.pole(self.delay_s + time_s)

    def mean_radius_m(self, time_s: Array) -> Array:
        return self.orbit.mean_radius_m(self.delay_s + time_s)

    def lifetime_s(self, span_s: float) -> float:
        return self.orbit.lifetime_s(self.delay_s + span_s) - self.delay_s
