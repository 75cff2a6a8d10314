"""Ephemerides of a known element set, with Astropy's frames and time scales, in each format."""

from functools import cache

import numpy as np
from astropy import coordinates, time, units
from astropy.utils import iers
from sgp4.api import Satrec

from tests.support.element_sets import TLE_LINES

iers.conf.auto_download = False
iers.conf.auto_max_age = None

START = "2025-03-14T12:00:00"
_FRAMES = {"TEME": "TEME", "GCRF": "GCRS", "ITRF": "ITRS"}


def teme_km(seconds, lines=TLE_LINES[4:6], start=START):
    moments = time.Time(start) + seconds * units.s
    _, km, km_s = Satrec.twoline2rv(*lines).sgp4_array(moments.jd1, moments.jd2)
    return moments, km, km_s


@cache
def states(frame="TEME", hours=1, step_s=120, lines=tuple(TLE_LINES[4:6]), start=START):
    """The times, and each one's six numbers in km and km/s."""
    moments, km, km_s = teme_km(np.arange(0, hours * 3600 + 1, step_s), lines, start)
    motion = coordinates.CartesianDifferential(km_s.T * units.km / units.s)
    teme = coordinates.CartesianRepresentation(km.T * units.km, differentials=motion)
    found = coordinates.TEME(teme, obstime=moments)
    if frame == "EME2000":
        found = found.transform_to(coordinates.PrecessedGeocentric(obstime=moments))
    else:
        found = found.transform_to(getattr(coordinates, _FRAMES[frame])(obstime=moments))
    km_s = found.velocity.d_xyz.to_value("km/s")
    return moments, np.vstack([found.cartesian.xyz.to_value("km"), km_s]).T


def _labels(moments, scale):
    # GPS time is TAI less 19 s.
    return (moments.tai - 19 * units.s if scale == "GPS" else getattr(moments, scale.lower())).isot


def _metadata(frame, scale):
    names = ("OBJECT_NAME", "OBJECT_ID", "CENTER_NAME", "REF_FRAME", "TIME_SYSTEM")
    return dict(zip(names, ("LANTERN", "2025-001BC", "EARTH", frame, scale), strict=True))


def _kvn(values):
    return "".join(f"{name} = {value}\n" for name, value in values.items())


def _xml(values):
    return "".join(f"<{name}>{value}</{name}>" for name, value in values.items())


def _named(label, row):
    names = ("X", "Y", "Z", "X_DOT", "Y_DOT", "Z_DOT")
    return {"EPOCH": label} | {name: f"{value:.9f}" for name, value in zip(names, row, strict=True)}


def as_formats(moments, rows, frame="TEME", scale="UTC"):
    metadata = _metadata(frame, scale)
    named = [_named(*pair) for pair in zip(_labels(moments, scale), rows, strict=True)]

    def xml(kind, some):
        data = "\n".join(f"<stateVector>{_xml(one)}</stateVector>" for one in some)
        segment = f"<segment><metadata>{_xml(metadata)}</metadata><data>{data}</data></segment>"
        return f'<?xml version="1.0"?>\n<{kind}><body>{segment}</body></{kind}>'

    system = {"TEME": "TEMEOfDate", "EME2000": "J2000", "GCRF": "ICRF", "ITRF": "Fixed"}[frame]
    epoch = moments[0].strftime("%d %b %Y %H:%M:%S")
    stk_rows = np.column_stack([(moments - moments[0]).sec, rows * 1e3])
    return {
        "oem": f"CCSDS_OEM_VERS = 2.0\nMETA_START\n{_kvn(metadata)}META_STOP\nCOMMENT a = b\n"
        + "".join(" ".join(one.values()) + "\n" for one in named),
        "oem.xml": xml("oem", named),
        "opm": f"CCSDS_OPM_VERS = 2.0\n{_kvn(metadata)}{_kvn(named[0])}MASS = 4 [kg]\n",
        "opm.xml": xml("opm", named[:1]),
        "e": f"stk.v.12.0\nBEGIN Ephemeris\nScenarioEpoch {epoch}\n"
        f"CentralBody Earth\nCoordinateSystem {system}\nEphemerisTimePosVel\n"
        + "".join(" ".join(f"{value:.9e}" for value in row) + "\n" for row in stk_rows)
        + "END Ephemeris\n",
    }
