"""Time scales to UTC, and frames of reference to TEME, the frame of SGP4.

Times are seconds since 1970 on their own scale's calendar, with 86,400 to every day.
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
_EARTH_RAD_S = 7.292115e-5
_RAD_PER_ARCSEC = np.pi / 648_000


def _erfa_leap_seconds(utc_s: Array) -> Array:
    import erfa

    with warnings.catch_warnings():
        # ERFA warns of years for which leap seconds have not been announced.
        warnings.simplefilter("ignore", erfa.ErfaWarning)
        return np.asarray(erfa.dat(*erfa.jd2cal(UNIX_EPOCH_JULIAN_DAY, utc_s / DAY_S)))


@cache
def _iers_leap_seconds() -> Array:
    """IERS Bulletin C as installed. Rows: UTC, and TAI − UTC from then on."""
    from astropy_iers_data import IERS_LEAP_SECOND_FILE

    mjd, seconds = np.loadtxt(IERS_LEAP_SECOND_FILE, usecols=(0, 4), unpack=True)
    return np.array([(mjd - _UNIX_EPOCH_MJD) * DAY_S, seconds])


def tai_less_utc_s(utc_s: Array) -> Array:
    """With every leap second that either the IERS package or ERFA knows of."""
    starts_s, seconds = _iers_leap_seconds()
    entry = (starts_s.searchsorted(utc_s, "right") - 1).clip(0)
    # ERFA adds what came before the table, and any leap second that is newer than the table.
    since_entry_s = _erfa_leap_seconds(utc_s) - _erfa_leap_seconds(starts_s)[entry]
    return np.asarray(seconds[entry] + since_entry_s)


def to_tai_s(time_s: Array, scale: TimeScale) -> Array:
    """TT = TAI + 32.184 s and GPS = TAI − 19 s, by their definitions."""
    if scale == "UTC":
        return time_s + tai_less_utc_s(time_s)
    return time_s - _AHEAD_OF_TAI_S[scale]


def to_utc_s(tai_s: Array) -> Array:
    return tai_s - tai_less_utc_s(tai_s - tai_less_utc_s(tai_s))


@cache
def _bulletin() -> Array:
    """IERS Bulletin A as installed. Rows: UTC, the pole's x and y in arcseconds, and UT1 − TAI."""
    from astropy_iers_data import IERS_A_FILE

    lines = [line for line in Path(IERS_A_FILE).read_text().splitlines() if line[58:68].strip()]
    columns = [[line[7:15], line[18:27], line[37:46], line[58:68]] for line in lines]
    mjd, x, y, ut1_less_utc_s = np.array(columns, dtype=float).T
    utc_s = (mjd - _UNIX_EPOCH_MJD) * DAY_S
    return np.array([utc_s, x, y, ut1_less_utc_s - tai_less_utc_s(utc_s)])


def _from_earth_fixed(utc_s: Array) -> tuple[Array, Array]:
    """Polar motion, and then the turn by mean sidereal time (Vallado et al., AIAA 2006-6753).

    Beyond the bulletin its last values hold. UT1 may then be 0.9 s out, or 460 m in low orbit.
    """
    import erfa

    days_s, *values = _bulletin()
    x, y, ut1_less_tai_s = (np.interp(utc_s, days_s, value) for value in values)
    ut1_s = utc_s + tai_less_utc_s(np.clip(utc_s, *days_s[[0, -1]])) + ut1_less_tai_s
    sidereal_rad = erfa.gmst82(UNIX_EPOCH_JULIAN_DAY, ut1_s / DAY_S)
    pole = erfa.tr(erfa.pom00(x * _RAD_PER_ARCSEC, y * _RAD_PER_ARCSEC, 0))
    return pole, erfa.rz(-sidereal_rad, np.eye(3))


def _from_celestial(utc_s: Array, frame: Frame) -> Array:
    """IAU 2006/2000A bias, precession and nutation, and then the equation of the equinoxes."""
    import erfa

    day = UNIX_EPOCH_JULIAN_DAY, (utc_s + tai_less_utc_s(utc_s) + _AHEAD_OF_TAI_S["TT"]) / DAY_S
    *_, precession, _, nutation, whole = erfa.pn06a(*day)
    to_true = {"GCRF": whole, "EME2000": nutation @ precession, "MOD": nutation, "TOD": np.eye(3)}
    # TEME's equinox is the one that the 1982 sidereal time counts from.
    utc_day = UNIX_EPOCH_JULIAN_DAY, utc_s / DAY_S
    return np.asarray(
        erfa.rz(erfa.gst06(*utc_day, *day, whole) - erfa.gmst82(*utc_day), to_true[frame])
    )


def to_teme(utc_s: Array, position_m: Array, velocity_m_s: Array, frame: Frame) -> Array:
    """Takes vectors shaped (times, 3), and gives both side by side, shaped (times, 6)."""
    import erfa

    if frame == "TEME":
        return np.hstack([position_m, velocity_m_s])
    if frame == "ITRF":
        pole, rotation = _from_earth_fixed(utc_s)
        position_m = erfa.rxp(pole, position_m)
        velocity_m_s = erfa.rxp(pole, velocity_m_s) + np.cross([0, 0, _EARTH_RAD_S], position_m)
    else:
        rotation = _from_celestial(utc_s, frame)
    return np.hstack([erfa.rxp(rotation, position_m), erfa.rxp(rotation, velocity_m_s)])


def to_gcrf(vectors: Array, frame: Frame, epoch_utc_s: float) -> Array:
    """From a frame "of date" that is frozen at one epoch. The vectors are shaped (times, 3)."""
    epoch = np.array(epoch_utc_s)
    to_teme_then = np.eye(3) if frame == "TEME" else _from_celestial(epoch, frame)
    return np.asarray(vectors @ (_from_celestial(epoch, "GCRF").T @ to_teme_then).T)
