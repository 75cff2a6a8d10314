"""Relative motion of two satellites.

Vectors run along the first axis, so that each component is one contiguous array.
"""

from typing import NamedTuple

import numpy as np

from engine.numerics.arrays import Array, Values
from engine.physics.constants import EARTH_MU_M3_S2, LIGHT_SPEED_M_S

# Keeps a divisor above zero when the two positions coincide.
_LEAST_DISTANCE_M = 1e-9


class State(NamedTuple):
    position_m: Array
    velocity_m_s: Array


class RelativeMotion(NamedTuple):
    range_m: Array
    transverse_m_s: Array
    receding_m_s: Array


def angular_rate_rad_s(radius_m: Values) -> Array:
    """ω = √(μ/r³), for a circular orbit about a point mass (Eq. 50)."""
    return np.asarray(np.sqrt(EARTH_MU_M3_S2 / radius_m**3))


def circular_state(
    radius_m: Values, phase_rad: Values, inclination_rad: Values = 0.0, node_rad: Values = 0.0
) -> State:
    """r (cos θ, cos i sin θ, sin i sin θ) and its rate of change, as in the paper's appendix.

    The phase θ counts from the ascending node, and we turn the whole about the pole to that node.
    """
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
    """The scalar product, along the first axis."""
    return np.asarray(first[0] * second[0] + first[1] * second[1] + first[2] * second[2])


def relative_motion(cubesat: State, interrogator: State) -> RelativeMotion:
    """z = |r|, v⊥ = |v × r|/z and v∥ = v·r/z, as in the paper's appendix; our v∥ keeps its sign."""
    line = interrogator.position_m - cubesat.position_m
    velocity = interrogator.velocity_m_s - cubesat.velocity_m_s
    distance = np.sqrt(dot(line, line))
    direction = line / np.maximum(distance, _LEAST_DISTANCE_M)
    receding = dot(velocity, direction)
    across = velocity - receding * direction
    return RelativeMotion(distance, np.sqrt(dot(across, across)), receding)


def phase_at_range_rad(first_radius_m: Values, second_radius_m: Values, range_m: Values) -> Array:
    """Solve the law of cosines, z² = A² + B² − 2AB cos θ, keeping its digits at a metre.

    θ is the orbital phase, whatever the planes' separation, while one satellite is on their node.
    """
    excess = np.maximum(range_m**2 - (first_radius_m - second_radius_m) ** 2, 0)
    half_sine = np.sqrt(excess / (4 * first_radius_m * second_radius_m))
    return np.asarray(2 * np.arcsin(np.minimum(half_sine, 1)))


def line_of_sight_limit_m(
    first_radius_m: float, second_radius_m: float, grazing_radius_m: float
) -> float:
    """√(A² − R²) + √(B² − R²): the two tangents to a sphere of the grazing radius R.

    Plain geometry. The paper's appendix gives the same limit as an angle, with R Earth's radius.
    """
    return sum(
        float(np.sqrt(radius**2 - grazing_radius_m**2))
        for radius in (first_radius_m, second_radius_m)
    )


def lowest_radius_m(first_m: Array, second_m: Array) -> Array:
    """min |r₁ + t(r₂ − r₁)| for t in 0 to 1: the line's least radius, by plain geometry."""
    line = second_m - first_m
    along = -dot(first_m, line) / np.maximum(dot(line, line), _LEAST_DISTANCE_M**2)
    lowest = first_m + np.clip(along, 0, 1) * line
    return np.sqrt(dot(lowest, lowest))


def aberration_rad(transverse_m_s: Values) -> Array:
    """α = 2v⊥/c (Eq. 17): how far the returning beam misses the interrogator, for v ≪ c."""
    return np.asarray(2 * transverse_m_s / LIGHT_SPEED_M_S)


def round_trip_doppler_hz(receding_m_s: Values, wavelength_m: float) -> Array:
    """−2v∥/λ: the first-order Doppler shift, once on each leg. The paper gives no formula."""
    return np.asarray(-2 * receding_m_s / wavelength_m)


def round_trip_delay_s(range_m: Values) -> Array:
    """2z/c, by plain geometry, with the range held fixed while the light travels."""
    return np.asarray(2 * range_m / LIGHT_SPEED_M_S)


def kepler_elements(position_m: Array, velocity_m_s: Array) -> tuple[float, ...]:
    """Mean motion in rad/s, eccentricity, and inclination, node, perigee and mean anomaly in rad.

    From one state on an ellipse, by the vis-viva equation and e = v × h/μ − r/|r|. Each angle
    is measured from the one before, so their sum stays right on a circular or equatorial orbit.
    """
    radius_m, momentum = np.linalg.norm(position_m), np.cross(position_m, velocity_m_s)
    per_axis_m = 2 / radius_m - velocity_m_s @ velocity_m_s / EARTH_MU_M3_S2
    to_perigee = np.cross(velocity_m_s, momentum) / EARTH_MU_M3_S2 - position_m / radius_m
    eccentricity = min(float(np.linalg.norm(to_perigee)), 1)
    node = np.arctan2(momentum[0], -momentum[1])
    to_node = np.array([np.cos(node), np.sin(node), 0])
    ahead = np.cross(momentum / np.linalg.norm(momentum), to_node)
    perigee, latitude = (np.arctan2(v @ ahead, v @ to_node) for v in (to_perigee, position_m))
    true = latitude - perigee
    eccentric = np.arctan2(np.sqrt(1 - eccentricity**2) * np.sin(true), eccentricity + np.cos(true))
    return (
        float(np.sqrt(EARTH_MU_M3_S2 * max(per_axis_m, 0) ** 3)),
        eccentricity,
        float(np.arctan2(np.hypot(*momentum[:2]), momentum[2])),
        float(node),
        float(perigee),
        float(eccentric - eccentricity * np.sin(eccentric)),
    )
