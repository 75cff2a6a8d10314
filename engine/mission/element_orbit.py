"""An orbit from an element set, by SGP4."""

import math
from datetime import UTC, datetime, timedelta
from typing import Any

import numpy as np

from engine.numerics.arrays import Array
from engine.physics.orbit import State
from engine.physics.sun import DAY_S
from engine.scenario.errors import Fault, ScenarioError
from engine.scenario.mission_settings import ElementSet
from engine.scenario.scenario import Scenario

ROLES = ("cubesat", "interrogator")

_SGP4_ZERO = datetime(1949, 12, 31, tzinfo=UTC)


def _satellite(elements: ElementSet) -> Any:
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


def object_label(elements: ElementSet) -> str:
    number = str(elements.catalogue_number or "")
    return f"{elements.name} ({number})" if elements.name and number else elements.name or number


def chosen_sets(scenario: Scenario) -> list[ElementSet]:
    """Both element sets, or none for designed orbits."""
    cubesat, interrogator = scenario.contacts.cubesat, scenario.contacts.interrogator
    if cubesat is None or interrogator is None:
        if cubesat or interrogator:
            cause = "choose its element set too, or clear the other one for designed orbits."
            raise ScenarioError(Fault(f"contacts.{ROLES[cubesat is not None]}", cause))
        return []
    if cubesat == interrogator or 0 < cubesat.catalogue_number == interrogator.catalogue_number:
        cause = f"{object_label(cubesat)} is the CubeSat too. Choose two different objects."
        raise ScenarioError(Fault("contacts.interrogator", cause))
    return [cubesat, interrogator]


class ElementOrbit:
    """Times are seconds from `start`. Raises ScenarioError where SGP4 fails."""

    def __init__(self, elements: ElementSet, role: str, start: datetime) -> None:
        self._elements, self._role, self._start = elements, role, start
        self._satellite = _satellite(elements)
        self._age_s = (start - elements.epoch_utc).total_seconds()
        # Long after a decay SGP4 gives positions again, so the way to the start is checked too.
        self.state(np.linspace(-self._age_s, 0, 2000))

    def state(self, time_s: Array) -> State:
        satellite, elements = self._satellite, self._elements
        days = (self._age_s + time_s) / DAY_S
        whole_days = np.full(len(days), satellite.jdsatepoch)
        errors, km, km_s = satellite.sgp4_array(whole_days, satellite.jdsatepochF + days)
        failed = (errors != 0) | ~np.isfinite(km).all(axis=1)
        if failed.any():
            moment = self._start + timedelta(seconds=float(time_s[failed.argmax()]))
            cause = (
                f"the orbit of {object_label(elements) or 'this object'} has decayed, or cannot be "
                f"propagated, at {moment:%Y-%m-%d %H:%M} UTC. Its epoch is "
                f"{elements.epoch_utc:%Y-%m-%d}: use a span nearer to that, or newer elements."
            )
            raise ScenarioError(Fault(f"contacts.{self._role}", cause))
        return State(km.T.copy() * 1e3, km_s.T.copy() * 1e3)

    def pole(self, time_s: Array) -> Array:
        """The unit normal of the orbit's plane."""
        position_m, velocity_m_s = self.state(time_s)
        normal = np.cross(position_m, velocity_m_s, axis=0)
        return np.asarray(normal / np.linalg.norm(normal, axis=0))
