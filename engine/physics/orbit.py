"""Relative motion of two satellites. Vectors run along the last axis."""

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
    radius_m: Values, phase_rad: Values, inclination_rad: Values = 0.0, node_rad: float = 0.0
) -> State:
    """A circular orbit, with the phase counted from its ascending node."""
    radius, phase, tilt = np.broadcast_arrays(radius_m, phase_rad, inclination_rad)
    node = np.array([np.cos(node_rad), np.sin(node_rad), 0])
    apex = np.stack([-node[1] * np.cos(tilt), node[0] * np.cos(tilt), np.sin(tilt)], axis=-1)
    cosine, sine, radius = np.cos(phase)[..., None], np.sin(phase)[..., None], radius[..., None]
    speed = radius * angular_rate_rad_s(radius)
    return State(radius * (cosine * node + sine * apex), speed * (cosine * apex - sine * node))


def relative_motion(cubesat: State, interrogator: State) -> RelativeMotion:
    line = interrogator.position_m - cubesat.position_m
    velocity = interrogator.velocity_m_s - cubesat.velocity_m_s
    distance = np.linalg.norm(line, axis=-1)
    direction = line / np.maximum(distance, 1e-9)[..., None]
    receding = np.sum(velocity * direction, axis=-1)
    transverse = np.linalg.norm(velocity - receding[..., None] * direction, axis=-1)
    return RelativeMotion(distance, transverse, receding)


def motion_at_phase(
    cubesat_radius_m: Values,
    interrogator_radius_m: Values,
    separation_rad: Values,
    phase_rad: Values,
) -> RelativeMotion:
    """The CubeSat is on the planes' line of nodes, and the interrogator this far past it."""
    cubesat_m_s, interrogator_m_s = (
        np.sqrt(EARTH_MU_M3_S2 / radius_m) for radius_m in (cubesat_radius_m, interrogator_radius_m)
    )
    cosine, sine = np.cos(phase_rad), np.sin(phase_rad)
    # In the interrogator's plane, with x along the line of nodes.
    x, y = interrogator_radius_m * cosine - cubesat_radius_m, interrogator_radius_m * sine
    x_m_s = -interrogator_m_s * sine
    y_m_s = interrogator_m_s * cosine - cubesat_m_s * np.cos(separation_rad)
    distance = np.hypot(x, y)
    per_m = 1 / np.maximum(distance, 1e-9)
    transverse = np.hypot((x * y_m_s - y * x_m_s) * per_m, cubesat_m_s * np.sin(separation_rad))
    return RelativeMotion(distance, transverse, (x * x_m_s + y * y_m_s) * per_m)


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
    along = -np.sum(first_m * line, axis=-1) / np.maximum(np.sum(line**2, axis=-1), 1e-18)
    return np.asarray(np.linalg.norm(first_m + np.clip(along, 0, 1)[..., None] * line, axis=-1))


def aberration_rad(transverse_m_s: Values) -> Array:
    """α = 2v⊥/c: how far the returning beam misses the interrogator."""
    return np.asarray(2 * transverse_m_s / LIGHT_SPEED_M_S)


def round_trip_doppler_hz(receding_m_s: Values, wavelength_m: float) -> Array:
    return np.asarray(-2 * receding_m_s / wavelength_m)


def round_trip_delay_s(range_m: Values) -> Array:
    return np.asarray(2 * range_m / LIGHT_SPEED_M_S)
