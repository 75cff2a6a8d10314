"""A satellite as a ground station sees it. Vectors are shaped (3, times), as in `physics.orbit`."""

import math
from typing import NamedTuple

import numpy as np

from engine.numerics.arrays import Array
from engine.physics.frames import EARTH_RAD_S
from engine.physics.orbit import State, dot


class Site(NamedTuple):
    """A place on the ground, in the Earth-fixed frame. Both vectors are shaped (3, 1)."""

    position_m: Array
    zenith: Array


def site_at(latitude_rad: float, longitude_rad: float) -> Site:
    """Return the site at these geodetic coordinates, on the surface of the WGS 84 ellipsoid."""
    import erfa

    position_m = erfa.gd2gc(erfa.WGS84, longitude_rad, latitude_rad, 0)
    return Site(position_m[:, None], erfa.s2c(longitude_rad, latitude_rad)[:, None])


def earth_fixed(teme: State, sidereal_rad: Array) -> State:
    """Return a state in the frame that turns with the Earth (Vallado et al., AIAA 2006-6753).

    Polar motion is left out, since it moves a station by under 20 m.
    """
    cosine, sine = np.cos(sidereal_rad), np.sin(sidereal_rad)
    position_m, velocity_m_s = (
        np.array([cosine * x + sine * y, cosine * y - sine * x, z]) for x, y, z in teme
    )
    velocity_m_s[0] += EARTH_RAD_S * position_m[1]
    velocity_m_s[1] -= EARTH_RAD_S * position_m[0]
    return State(position_m, velocity_m_s)


def elevation_rad(site: Site, position_m: Array) -> Array:
    """Return the geometric elevation of an Earth-fixed position, with no refraction."""
    line_m = position_m - site.position_m
    sine = dot(line_m, site.zenith) / np.sqrt(dot(line_m, line_m))
    return np.asarray(np.arcsin(sine.clip(-1, 1)))


def height_over_mask(site: Site, satellite: State, mask_rad: float) -> tuple[Array, Array]:
    """Return z (sin e − sin e₀) in metres, and its rate of change in m/s.

    Here z is the range, e the elevation and e₀ the mask, which is the minimum elevation. It has the
    sign of e − e₀, but unlike that it is smooth through the zenith, which suits a root finder.
    """
    line_m, velocity_m_s = satellite.position_m - site.position_m, satellite.velocity_m_s
    range_m, sine = np.sqrt(dot(line_m, line_m)), math.sin(mask_rad)
    return (
        dot(line_m, site.zenith) - sine * range_m,
        dot(velocity_m_s, site.zenith) - sine * dot(line_m, velocity_m_s) / range_m,
    )
