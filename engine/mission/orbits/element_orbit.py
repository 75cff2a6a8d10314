"""An orbit from an element set, by SGP4."""

import math
from datetime import UTC, datetime, timedelta
from functools import lru_cache
from typing import Any

import numpy as np

from engine.numerics.arrays import Array, Mask
from engine.numerics.checkpoints import checkpoint
from engine.physics.constants import EARTH_RADIUS_M
from engine.physics.frames import tai_less_utc_s
from engine.physics.orbit import State
from engine.physics.sun import DAY_S
from engine.scenario.errors import Fault, ScenarioError
from engine.scenario.mission_settings import PLACEHOLDERS, ElementSet

_SGP4_ZERO = datetime(1949, 12, 31, tzinfo=UTC)
# SGP4 fails for a long while after a decay, but much later it gives positions again, which are
# meaningless. Checking it at these fractions of the way to the start finds the failure in between.
_CHECKED_FRACTIONS = np.append(0, np.geomspace(1e-4, 1, 100))
# No orbit decays and reappears this soon after its epoch, so earlier times are not checked.
_SHORTEST_LIFE_S = 6 * 3600.0
_DECAYED_M = EARTH_RADIUS_M + 80e3
DECAYING_M = EARTH_RADIUS_M + 200e3
"""An orbit that never comes this low cannot decay between two samples of it."""
_MOST_CIRCULAR_ECCENTRICITY = 0.01
_DECAY_STEP_S, _DECAY_STEPS_AT_ONCE = 30.0, 5000


def _satellite_of(elements: ElementSet) -> Any:
    """Return the sgp4 library's record for these elements."""
    from sgp4.api import WGS72, Satrec

    satellite = Satrec()
    # The catalogue number plays no part, and sgp4 refuses the longer ones.
    satellite.sgp4init(
        *(WGS72, "i", 0, (elements.epoch_utc - _SGP4_ZERO) / timedelta(days=1)),
        *(elements.bstar, 0.0, 0.0, elements.eccentricity),
        *map(math.radians, (elements.perigee_deg, elements.inclination_deg)),
        math.radians(elements.mean_anomaly_deg),
        elements.mean_motion_rev_day * 2 * math.pi / 1440,
        math.radians(elements.node_deg),
    )
    return satellite


@lru_cache(maxsize=512)
def mean_altitude_km(elements: ElementSet) -> float:
    """Return how far the mean semi-major axis at the epoch lies above a 6371 km Earth."""
    satellite = _satellite_of(elements)
    return float(satellite.a * satellite.radiusearthkm - EARTH_RADIUS_M / 1e3)


def perigee_km(elements: ElementSet) -> float:
    """Return the mean altitude of the orbit's lowest point."""
    altitude_km = mean_altitude_km(elements)
    return altitude_km - elements.eccentricity * (altitude_km + EARTH_RADIUS_M / 1e3)


def is_near_circular(elements: ElementSet | None) -> bool:
    """Return whether an orbit may be flown as a circle. One with no set is a designed circle."""
    return elements is None or elements.eccentricity <= _MOST_CIRCULAR_ECCENTRICITY


def object_label(elements: ElementSet) -> str:
    """Return the object's name and catalogue number, or whichever of them it has."""
    number = str(elements.catalogue_number or "")
    return f"{elements.name} ({number})" if elements.name and number else elements.name or number


def object_name(elements: ElementSet) -> str:
    """Return what a sentence calls the object."""
    return object_label(elements) or "the unnamed object"


def is_same_object(first: ElementSet, second: ElementSet) -> bool:
    """Return whether two sets are for one object. A placeholder number identifies nothing."""
    if first.catalogue_number != second.catalogue_number:
        return False
    return first == second or first.catalogue_number not in PLACEHOLDERS


class ElementOrbit:
    """An `Orbit` that SGP4 propagates. Where SGP4 fails, it raises ScenarioError for `key`.

    With `may_have_decayed`, an object that came down before the start is accepted, and has a
    negative lifetime.
    """

    def __init__(
        self, elements: ElementSet, key: str, start: datetime, may_have_decayed: bool = False
    ) -> None:
        self.elements, self._key, self._start = elements, key, start
        self._satellite = _satellite_of(elements)
        self._age_s = (start - elements.epoch_utc).total_seconds()
        if elements.fitted_to:
            # A TLE's users leave leap seconds out, but a fit has counted them.
            ends_s = np.array([elements.epoch_utc.timestamp(), start.timestamp()])
            self._age_s += float(np.diff(tai_less_utc_s(ends_s))[0])
        self._decayed_at_s = math.inf
        way_s = self._age_s * _CHECKED_FRACTIONS
        try:
            self.state(np.append(0, way_s[np.abs(way_s) > _SHORTEST_LIFE_S] - self._age_s))
        except ScenarioError:
            if not may_have_decayed or self._age_s <= 0:
                raise
            life_s = ElementOrbit(elements, key, elements.epoch_utc).lifetime_s(self._age_s)
            if math.isinf(life_s):
                raise
            self._decayed_at_s = life_s - self._age_s

    def propagated_km(self, time_s: Array) -> tuple[Mask, Array, Array]:
        """Return where SGP4 failed, and the positions and velocities, each shaped (times, 3)."""
        satellite, days = self._satellite, (self._age_s + time_s) / DAY_S
        whole_days = np.full(len(days), satellite.jdsatepoch)
        # For a resonant orbit, SGP4 integrates from the epoch again whenever a time turns back.
        outward = np.lexsort((np.abs(days), days < 0))
        found = satellite.sgp4_array(whole_days, satellite.jdsatepochF + days[outward])
        as_asked = np.argsort(outward, kind="stable")
        errors, km, km_s = (values[as_asked] for values in found)
        return (errors != 0) | ~np.isfinite(km[:, 0]), km, km_s

    def _is_below(self, radius_m: float, time_s: Array) -> Mask:
        checkpoint()
        failed, km, _ = self.propagated_km(time_s)
        return np.asarray(failed | (np.linalg.norm(km, axis=1) < radius_m / 1e3))

    def lifetime_s(self, span_s: float) -> float:
        """Return the last time before it decays, as `Orbit.lifetime_s` describes.

        First a coarse search finds when the orbit gets low. A fine search from there then finds
        the first moment below 80 km.
        """
        if self._decayed_at_s < 0:
            return self._decayed_at_s
        checked_s = np.union1d(span_s * _CHECKED_FRACTIONS, np.linspace(0, span_s, 1000))
        if not (low := self._is_below(DECAYING_M, checked_s)).any():
            return math.inf
        # Samples can miss a low perigee a few times, so the close search starts well before.
        first_s = max(checked_s[low.argmax()] - span_s / 100 - DAY_S, 0)
        for start_s in np.arange(first_s, span_s, _DECAY_STEP_S * _DECAY_STEPS_AT_ONCE):
            time_s = np.minimum(start_s + _DECAY_STEP_S * np.arange(_DECAY_STEPS_AT_ONCE), span_s)
            if (gone := self._is_below(_DECAYED_M, time_s)).any():
                return max(float(time_s[gone.argmax()]) - _DECAY_STEP_S, 0)
        return math.inf

    def state(self, time_s: Array) -> State:
        failed, km, km_s = self.propagated_km(time_s)
        if failed.any():
            moment = self._start + timedelta(seconds=float(time_s[failed.argmax()]))
            cause = (
                f"the orbit of {object_label(self.elements) or 'this object'} has decayed, or "
                f"cannot be propagated, at {moment:%Y-%m-%d %H:%M} UTC. Its epoch is "
                f"{self.elements.epoch_utc:%Y-%m-%d}: use a span nearer to that, or newer elements."
            )
            raise ScenarioError(Fault(self._key, cause))
        return State(km.T.copy() * 1e3, km_s.T.copy() * 1e3)

    def pole(self, time_s: Array) -> Array:
        position_m, velocity_m_s = self.state(time_s)
        normal = np.cross(position_m, velocity_m_s, axis=0)
        return np.asarray(normal / np.linalg.norm(normal, axis=0))

    def mean_radius_m(self, time_s: Array) -> Array:
        """Return the mean semi-major axis at the epoch, which holds for as long as drag is off."""
        return np.full(len(time_s), EARTH_RADIUS_M + 1e3 * mean_altitude_km(self.elements))

    def mean_angles_rad(self) -> tuple[float, float, float]:
        """Return the mean inclination, node and argument of latitude at the start."""
        satellite = self._satellite
        # The library keeps the mean elements of the last moment that it was asked for.
        satellite.sgp4_tsince(self._age_s / 60)
        return satellite.im, satellite.Om, satellite.om + satellite.mm


@lru_cache(maxsize=512)
def lifetime_s(elements: ElementSet, start: datetime, span_s: float) -> float:
    """Return the orbit's lifetime, or infinity if SGP4 cannot follow the set to the start."""
    try:
        return ElementOrbit(elements, "", start, may_have_decayed=True).lifetime_s(span_s)
    except ScenarioError:
        return math.inf
