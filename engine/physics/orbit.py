"""Orbital geometry, and the relative motion of two satellites.

A vector's three components run along the first axis, so an array of vectors has shape (3, ...) and
each component is one contiguous array.
"""

from typing import NamedTuple

import numpy as np

from engine.numerics.arrays import Array, Values
from engine.physics.constants import EARTH_MU_M3_S2, LIGHT_SPEED_M_S

# Keeps a divisor above zero when the two positions coincide.
_LEAST_DISTANCE_M = 1e-9


class State(NamedTuple):
    """A satellite's position and velocity in an Earth-centred frame, each of shape (3, ...)."""

    position_m: Array
    velocity_m_s: Array


class RelativeMotion(NamedTuple):
    """The range between two satellites, and their relative velocity.

    `transverse_m_s` is the speed across the line of sight. `receding_m_s` is the speed along it,
    which is positive while the range grows.
    """

    range_m: Array
    transverse_m_s: Array
    receding_m_s: Array


def angular_rate_rad_s(radius_m: Values) -> Array:
    """Return the angular rate ω = √(μ/r³) of a circular orbit about a point mass (Eq. 50)."""
    return np.asarray(np.sqrt(EARTH_MU_M3_S2 / radius_m) / radius_m)


def circular_state(
    radius_m: Values, phase_rad: Values, inclination_rad: Values = 0.0, node_rad: Values = 0.0
) -> State:
    """Return the position and velocity on a circular orbit.

    The position is r (cos θ, cos i sin θ, sin i sin θ), as in the paper's appendix, where the phase
    θ is measured from the ascending node. We then rotate the orbit about the polar axis, so that
    the node lies at `node_rad`.
    """
    radius, phase = np.broadcast_arrays(radius_m, phase_rad)
    cos_node, sin_node = np.cos(node_rad), np.sin(node_rad)
    cos_tilt, sin_tilt = np.cos(inclination_rad), np.sin(inclination_rad)

    # The two in-plane axes point to the ascending node and to the apex, 90° further along the
    # orbit.
    def in_space(to_node: Array, to_apex: Array) -> Array:
        equatorial = to_apex * cos_tilt
        x, y = (
            to_node * cos_node - equatorial * sin_node,
            to_node * sin_node + equatorial * cos_node,
        )
        return np.array([x, y, to_apex * sin_tilt])

    to_node, to_apex = radius * np.cos(phase), radius * np.sin(phase)
    rate_rad_s = angular_rate_rad_s(radius_m)
    return State(in_space(to_node, to_apex), rate_rad_s * in_space(-to_apex, to_node))


def dot(first: Array, second: Array) -> Array:
    """Return the scalar product of vectors whose components run along the first axis."""
    return np.asarray(first[0] * second[0] + first[1] * second[1] + first[2] * second[2])


def relative_motion(cubesat: State, interrogator: State) -> RelativeMotion:
    """Return the range z, the transverse speed v⊥ and the receding speed v∥ of two satellites.

    As in the paper's appendix, z = |r|, v⊥ = |v × r|/z and v∥ = v·r/z, but our v∥ keeps its sign.
    """
    line = interrogator.position_m - cubesat.position_m
    velocity = interrogator.velocity_m_s - cubesat.velocity_m_s
    distance = np.sqrt(dot(line, line))
    direction = line / np.maximum(distance, _LEAST_DISTANCE_M)
    receding = dot(velocity, direction)
    across = velocity - receding * direction
    return RelativeMotion(distance, np.sqrt(dot(across, across)), receding)


def phase_at_range_rad(first_radius_m: Values, second_radius_m: Values, range_m: Values) -> Array:
    """Return the angle θ at the Earth's centre, in radians, between two satellites at this range.

    It solves the law of cosines, z² = A² + B² − 2AB cos θ, in a form that stays accurate at a range
    of a metre. While one satellite is on the line where the two orbital planes cross, θ is also the
    difference in orbital phase, whatever the angle between the planes.
    """
    excess = np.maximum(range_m**2 - (first_radius_m - second_radius_m) ** 2, 0)
    half_sine = np.sqrt(excess / (4 * first_radius_m * second_radius_m))
    return np.asarray(2 * np.arcsin(np.minimum(half_sine, 1)))


def line_of_sight_limit_m(
    first_radius_m: float, second_radius_m: float, grazing_radius_m: float
) -> float:
    """Return the longest range, in metres, at which the line of sight clears the grazing radius R.

    It is the sum of the two tangents to a sphere of that radius, √(A² − R²) + √(B² − R²). The
    paper's appendix gives the same limit as an angle, with the Earth's radius for R.
    """
    return sum(
        float(np.sqrt(radius**2 - grazing_radius_m**2))
        for radius in (first_radius_m, second_radius_m)
    )


def lowest_radius_m(first_m: Array, second_m: Array) -> Array:
    """Return the least distance, in metres, from the Earth's centre to the line between two points.

    By plain geometry, this is the minimum of |r₁ + t(r₂ − r₁)| for t from 0 to 1.
    """
    line = second_m - first_m
    along = -dot(first_m, line) / np.maximum(dot(line, line), _LEAST_DISTANCE_M**2)
    lowest = first_m + np.clip(along, 0, 1) * line
    return np.sqrt(dot(lowest, lowest))


def aberration_rad(transverse_m_s: Values) -> Array:
    """Return the velocity aberration α = 2v⊥/c in radians (Eq. 17), for v ≪ c.

    This is the angle by which the returning beam misses the interrogator.
    """
    return np.asarray(2 * transverse_m_s / LIGHT_SPEED_M_S)


def round_trip_doppler_hz(receding_m_s: Values, wavelength_m: float) -> Array:
    """Return the Doppler shift of the returned light, −2v∥/λ, in hertz.

    This is the first-order shift, applied once on each leg. The paper gives no formula for it.
    """
    return np.asarray(-2 * receding_m_s / wavelength_m)


def round_trip_delay_s(range_m: Values) -> Array:
    """Return the round-trip delay 2z/c in seconds, with the range fixed while light travels."""
    return np.asarray(2 * range_m / LIGHT_SPEED_M_S)


def kepler_elements(position_m: Array, velocity_m_s: Array) -> tuple[float, ...]:
    """Return the Keplerian elements of one position and velocity on an elliptical orbit.

    In order, they are the mean motion in rad/s, the eccentricity, and then in radians the
    inclination, the ascending node, the argument of perigee and the mean anomaly.

    They follow from the vis-viva equation and e = v × h/μ − r/|r|. Each of the last three angles is
    measured from the one before, so their sum stays right on a circular or equatorial orbit, where
    they are not defined separately.
    """
    radius_m, momentum = np.linalg.norm(position_m), np.cross(position_m, velocity_m_s)
    inverse_axis_per_m = 2 / radius_m - velocity_m_s @ velocity_m_s / EARTH_MU_M3_S2
    to_perigee = np.cross(velocity_m_s, momentum) / EARTH_MU_M3_S2 - position_m / radius_m
    eccentricity = min(float(np.linalg.norm(to_perigee)), 1)
    node = np.arctan2(momentum[0], -momentum[1])
    to_node = np.array([np.cos(node), np.sin(node), 0])
    ahead = np.cross(momentum / np.linalg.norm(momentum), to_node)
    perigee, latitude = (np.arctan2(v @ ahead, v @ to_node) for v in (to_perigee, position_m))
    true_anomaly = latitude - perigee
    eccentric_anomaly = np.arctan2(
        np.sqrt(1 - eccentricity**2) * np.sin(true_anomaly), eccentricity + np.cos(true_anomaly)
    )
    return (
        float(np.sqrt(EARTH_MU_M3_S2 * max(inverse_axis_per_m, 0) ** 3)),
        eccentricity,
        float(np.arctan2(np.hypot(*momentum[:2]), momentum[2])),
        float(node),
        float(perigee),
        float(eccentric_anomaly - eccentricity * np.sin(eccentric_anomaly)),
    )
