"""The effect of the Earth's oblateness on a circular orbit, to first order in J₂.

These are the secular rates of the mean elements at zero eccentricity, which SGP4 also uses. Radii
are mean semi-major axes a, n is the mean motion, and k = 1.5 J₂ (R_e/a)².
"""

import math

import numpy as np

from engine.numerics.arrays import Array, Values
from engine.physics.constants import EARTH_MU_M3_S2, EARTH_RADIUS_M
from engine.physics.orbit import angular_rate_rad_s
from engine.physics.sun import DAY_S, UNIX_EPOCH_JULIAN_DAY

J2 = 1.08262668e-3
EQUATORIAL_RADIUS_M = 6378.137e3
EQUATOR_ABOVE_MEAN_KM = (EQUATORIAL_RADIUS_M - EARTH_RADIUS_M) / 1e3
"""Our altitudes are this much greater than those that are quoted above the equator."""
# The mean Sun makes one revolution in a tropical year.
MEAN_SUN_RAD_S = 2 * math.pi / (365.2422 * 86400)
# Above this radius, even an inclination of 180° turns the node more slowly than the Sun moves.
HIGHEST_SUN_SYNCHRONOUS_M: float = (
    1.5 * J2 * EQUATORIAL_RADIUS_M**2 * math.sqrt(EARTH_MU_M3_S2) / MEAN_SUN_RAD_S
) ** (2 / 7)


def _nk_rad_s(radius_m: Values) -> Array:
    return angular_rate_rad_s(radius_m) * 1.5 * J2 * (EQUATORIAL_RADIUS_M / radius_m) ** 2


def node_rate_rad_s(radius_m: Values, inclination_rad: Values) -> Array:
    """Return the precession rate of the ascending node, dΩ/dt = −nk cos i, in rad/s."""
    return np.asarray(-_nk_rad_s(radius_m) * np.cos(inclination_rad))


def latitude_rate_rad_s(radius_m: Values, inclination_rad: Values) -> Array:
    """Return the rate of the argument of latitude, du/dt = n(1 + k(4 cos²i − 1)), in rad/s."""
    bulge_rad_s = _nk_rad_s(radius_m) * (4 * np.cos(inclination_rad) ** 2 - 1)
    return np.asarray(angular_rate_rad_s(radius_m) + bulge_rad_s)


def matching_inclination_rad(radius_m: Values, other_m: Values, other_rad: Values) -> Array:
    """Return the inclination at which an orbit's node turns with that of another orbit.

    Since nk falls as a^3.5, it is cos i = cos i_other (a/a_other)^3.5. Where there is none, the
    result is the equatorial orbit, whose node turns fastest.
    """
    return np.arccos(np.clip(np.cos(other_rad) * (radius_m / other_m) ** 3.5, -1, 1))


def highest_matching_radius_m(other_m: float, other_rad: float) -> float:
    """Return the greatest radius at which a node can turn as fast as that of this other orbit."""
    return float(other_m * abs(math.cos(other_rad)) ** (-1 / 3.5))


def sun_synchronous_inclination_rad(radius_m: float) -> float:
    """Return the inclination, in radians, at which the node precesses at the mean Sun's rate.

    No such inclination exists above `HIGHEST_SUN_SYNCHRONOUS_M`, and the result there is π.
    """
    return math.acos(max(-MEAN_SUN_RAD_S / float(_nk_rad_s(radius_m)), -1))


def node_at_local_time_rad(unix_s: float, local_time_h: float) -> float:
    """Return the right ascension, in radians, at which the mean solar time is `local_time_h`.

    It is GMST + (local time − UT), reduced to the range 0 to 2π.
    """
    import erfa

    sidereal_rad = float(erfa.gmst82(UNIX_EPOCH_JULIAN_DAY, unix_s / DAY_S))
    return (sidereal_rad + 2 * math.pi * (local_time_h / 24 - unix_s / DAY_S % 1)) % (2 * math.pi)
