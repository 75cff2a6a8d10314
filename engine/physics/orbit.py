"""Relative motion of two satellites.

Vectors run along the first axis, so that each component is one contiguous array.
"""

from typing import NamedTuple

import numpy as np

from engine.numerics.arrays import Array, Values
from engine.physics.constants import EARTH_MU_M3_S2, LIGHT_SPEED_M_S


class State(NamedTuple):
    position_m: Array
    velocity_m_s: Array


class RelativeMotion(NamedTuple):
    range_m: Array
    transverse_m_s: Array
    receding_m_s: Array


def angular_rate_rad_s(radius_m: Values) -> Array:
    return np.asarray(np.sqrt(EARTH_MU_M3_S2 / radius_m**3))


def circular_state(
    radius_m: Values, phase_rad: Values, inclination_rad: Values = 0.0, node_rad: Values = 0.0
) -> State:
    """A circular orbit, with the phase counted from its ascending node."""
    radius, phase = np.broadcast_arrays(radius_m, phase_rad)
    cos_node, sin_node = np.cos(node_rad), np.sin(node_rad)
    cos_tilt, sin_tilt = np.cos(inclination_rad), np.sin(inclination_rad)

    def in_space(to_node: Array, to_apex: Array) -> Array:
        level = to_apex * cos_tilt
        x, y = to_node * cos_node - level * sin_node, to_node * sin_node + level * cos_node
        return np.array([x, y, to_apex * sin_tilt])

    to_node, to_apex = radius * np.cos(phase), radius * np.sin(phase)
    rate_rad_s = angular_rate_rad_s(radius_m)
    return State(in_space(to_node, to_apex), rate_rad_s * in_space(-to_apex, to_node))


def dot(first: Array, second: Array) -> Array:
    return np.asarray(first[0] * second[0] + first[1] * second[1] + first[2] * second[2])


def relative_motion(cubesat: State, interrogator: State) -> RelativeMotion:
    """The range, and the relative velocity across the line of sight and along it."""
    line = interrogator.position_m - cubesat.position_m
    velocity = interrogator.velocity_m_s - cubesat.velocity_m_s
    distance = np.sqrt(dot(line, line))
    direction = line / np.maximum(distance, 1e-9)
    receding = dot(velocity, direction)
    across = velocity - receding * direction
    return RelativeMotion(distance, np.sqrt(dot(across, across)), receding)


def phase_at_range_rad(first_radius_m: Values, second_radius_m: Values, range_m: Values) -> Array:
    """Solve z² = A² + B² − 2AB cos θ, in a form that keeps its digits at a metre."""
    excess = np.maximum(range_m**2 - (first_radius_m - second_radius_m) ** 2, 0)
    half_sine = np.sqrt(excess / (4 * first_radius_m * second_radius_m))
    return np.asarray(2 * np.arcsin(np.minimum(half_sine, 1)))


def line_of_sight_limit_m(
    first_radius_m: float, second_radius_m: float, grazing_radius_m: float
) -> float:
    return sum(
        float(np.sqrt(radius**2 - grazing_radius_m**2))
        for radius in (first_radius_m, second_radius_m)
    )


def lowest_radius_m(first_m: Array, second_m: Array) -> Array:
    """How close the segment between two positions comes to Earth's centre."""
    line = second_m - first_m
    along = -dot(first_m, line) / np.maximum(dot(line, line), 1e-18)
    lowest = first_m + np.clip(along, 0, 1) * line
    return np.sqrt(dot(lowest, lowest))


def aberration_rad(transverse_m_s: Values) -> Array:
    """α = 2v⊥/c: how far the returning beam misses the interrogator."""
    return np.asarray(2 * transverse_m_s / LIGHT_SPEED_M_S)


def round_trip_doppler_hz(receding_m_s: Values, wavelength_m: float) -> Array:
    return np.asarray(-2 * receding_m_s / wavelength_m)


def round_trip_delay_s(range_m: Values) -> Array:
    return np.asarray(2 * range_m / LIGHT_SPEED_M_S)
