"""Conversions between time scales, and from other reference frames to TEME, which SGP4 uses.

TEME stands for "true equator, mean equinox". A time is a number of seconds since 1970 on the
calendar of its own time scale, counting 86,400 seconds for every day.
"""

import warnings
from functools import cache
from pathlib import Path
from typing import Literal

import numpy as np

from engine.numerics.arrays import Array
from engine.physics.sun import DAY_S, UNIX_EPOCH_JULIAN_DAY

Frame = Literal["TEME", "GCRF", "EME2000", "MOD", "TOD", "ITRF"]
TimeScale = Literal["UTC", "TAI", "TT", "GPS"]

_AHEAD_OF_TAI_S = {"TAI": 0.0, "TT": 32.184, "GPS": -19.0}
_UNIX_EPOCH_MJD = 40_587
EARTH_RAD_S = 7.292115e-5
_RAD_PER_ARCSEC = np.pi / 648_000


def _erfa_leap_seconds(utc_s: Array) -> Array:
    import erfa

    with warnings.catch_warnings():
        # ERFA warns of years for which leap seconds have not been announced.
        warnings.simplefilter("ignore", erfa.ErfaWarning)
        return np.asarray(erfa.dat(*erfa.jd2cal(UNIX_EPOCH_JULIAN_DAY, utc_s / DAY_S)))


@cache
def _iers_leap_seconds() -> Array:
    """Return the installed IERS Bulletin C as two rows: a UTC time, and TAI − UTC from then on."""
    from astropy_iers_data import IERS_LEAP_SECOND_FILE

    mjd, seconds = np.loadtxt(IERS_LEAP_SECOND_FILE, usecols=(0, 4), unpack=True)
    return np.array([(mjd - _UNIX_EPOCH_MJD) * DAY_S, seconds])


def tai_less_utc_s(utc_s: Array) -> Array:
    """Return TAI − UTC in seconds, with every leap second that the IERS package or ERFA knows."""
    starts_s, seconds = _iers_leap_seconds()
    entry = (starts_s.searchsorted(utc_s, "right") - 1).clip(0)
    # ERFA supplies the offsets from before the IERS table starts, and any newer leap second.
    since_entry_s = _erfa_leap_seconds(utc_s) - _erfa_leap_seconds(starts_s)[entry]
    return np.asarray(seconds[entry] + since_entry_s)


def to_tai_s(time_s: Array, scale: TimeScale) -> Array:
    """Return times on the given scale as TAI, in seconds since 1970.

    By definition, TT = TAI + 32.184 s and GPS = TAI − 19 s.
    """
    if scale == "UTC":
        return time_s + tai_less_utc_s(time_s)
    return time_s - _AHEAD_OF_TAI_S[scale]


def to_utc_s(tai_s: Array) -> Array:
    """Return TAI times as UTC, in seconds since 1970."""
    # The offset is tabulated against UTC, so it is looked up again at a first estimate of UTC.
    return tai_s - tai_less_utc_s(tai_s - tai_less_utc_s(tai_s))


@cache
def _bulletin() -> Array:
    """Return the installed IERS Bulletin A as four rows.

    They are the UTC time, the pole's x and y in arcseconds, and UT1 − TAI in seconds.
    """
    from astropy_iers_data import IERS_A_FILE

    lines = [line for line in Path(IERS_A_FILE).read_text().splitlines() if line[58:68].strip()]
    columns = [[line[7:15], line[18:27], line[37:46], line[58:68]] for line in lines]
    mjd, x, y, ut1_less_utc_s = np.array(columns, dtype=float).T
    utc_s = (mjd - _UNIX_EPOCH_MJD) * DAY_S
    return np.array([utc_s, x, y, ut1_less_utc_s - tai_less_utc_s(utc_s)])


def sidereal_angle_rad(utc_s: Array) -> Array:
    """Return the Greenwich mean sidereal time, which is how far the Earth has turned in TEME.

    It is the 1982 expression at UT1 (Vallado et al., AIAA 2006-6753). Beyond the end of the
    bulletin its last values are used. UT1 may then be wrong by 0.9 s, which is 460 m in low orbit.
    """
    import erfa

    days_s, _, _, ut1_less_tai_s = _bulletin()
    tai_s = utc_s + tai_less_utc_s(np.clip(utc_s, *days_s[[0, -1]]))
    ut1_s = tai_s + np.interp(utc_s, days_s, ut1_less_tai_s)
    return np.asarray(erfa.gmst82(UNIX_EPOCH_JULIAN_DAY, ut1_s / DAY_S))


def _from_earth_fixed(utc_s: Array) -> tuple[Array, Array]:
    """Return the two rotation matrices that take ITRF to TEME, in the order that they apply.

    The first is for polar motion, and the second rotates by the mean sidereal time.
    """
    import erfa

    days_s, *pole_arcsec, _ = _bulletin()
    x, y = (np.interp(utc_s, days_s, arcsec) * _RAD_PER_ARCSEC for arcsec in pole_arcsec)
    return erfa.tr(erfa.pom00(x, y, 0)), erfa.rz(-sidereal_angle_rad(utc_s), np.eye(3))


def _from_celestial(utc_s: Array, frame: Frame) -> Array:
    """Return the rotation matrices that take a celestial frame to TEME.

    First the IAU 2006/2000A frame bias, precession and nutation, as far as the frame needs them,
    lead to the true equator and equinox of date. Then the equation of the equinoxes leads to TEME.
    """
    import erfa

    day = UNIX_EPOCH_JULIAN_DAY, (utc_s + tai_less_utc_s(utc_s) + _AHEAD_OF_TAI_S["TT"]) / DAY_S
    *_, precession, _, nutation, gcrf_to_true = erfa.pn06a(*day)
    to_true = {
        "GCRF": gcrf_to_true,
        "EME2000": nutation @ precession,
        "MOD": nutation,
        "TOD": np.eye(3),
    }
    # TEME's equinox is the one that the 1982 sidereal time counts from.
    utc_day = UNIX_EPOCH_JULIAN_DAY, utc_s / DAY_S
    return np.asarray(
        erfa.rz(erfa.gst06(*utc_day, *day, gcrf_to_true) - erfa.gmst82(*utc_day), to_true[frame])
    )


def to_teme(utc_s: Array, position_m: Array, velocity_m_s: Array, frame: Frame) -> Array:
    """Return positions and velocities in TEME, side by side in an array of shape (times, 6).

    The arguments are in `frame` and have shape (times, 3). The units stay m and m/s.
    """
    import erfa

    if frame == "TEME":
        return np.hstack([position_m, velocity_m_s])
    if frame == "ITRF":
        pole, rotation = _from_earth_fixed(utc_s)
        position_m = erfa.rxp(pole, position_m)
        velocity_m_s = erfa.rxp(pole, velocity_m_s) + np.cross([0, 0, EARTH_RAD_S], position_m)
    else:
        rotation = _from_celestial(utc_s, frame)
    return np.hstack([erfa.rxp(rotation, position_m), erfa.rxp(rotation, velocity_m_s)])


def to_gcrf(vectors: Array, frame: Frame, epoch_utc_s: float) -> Array:
    """Return vectors of shape (times, 3) in GCRF, from an "of date" frame fixed at one epoch."""
    epoch = np.array(epoch_utc_s)
    to_teme_then = np.eye(3) if frame == "TEME" else _from_celestial(epoch, frame)
    return np.asarray(vectors @ (_from_celestial(epoch, "GCRF").T @ to_teme_then).T)
