"""The designed orbits on which a scenario's inputs put the CubeSats and the interrogator."""

import math
from collections.abc import Callable
from datetime import datetime
from functools import partial

import numpy as np

from engine.mission.orbits.decay import drag_of, fall_of
from engine.mission.orbits.designed_orbit import ChangingOrbit, HeldOrbit, Track
from engine.mission.orbits.orbit import Orbit
from engine.mission.orbits.station_keeping import Circle, station_keeping_of
from engine.physics.drag import Fall
from engine.physics.oblateness import node_at_local_time_rad
from engine.scenario.mission_settings import Contacts
from engine.scenario.scenario import Scenario


def _nodes_rad(contacts: Contacts, start: datetime) -> tuple[float, float]:
    """Return the CubeSat's ascending node at the start, and the interrogator's."""
    node_rad = math.radians(contacts.node_deg)
    if contacts.ltan_h is not None:
        node_rad = node_at_local_time_rad(start.timestamp(), contacts.ltan_h)
    return node_rad, node_rad + contacts.node_offset_rad


def _orbit_maker(
    circle: Circle, fall: Fall | None, drifts: bool
) -> Callable[[float, float], Orbit]:
    """Return a function from a starting node and phase to an orbit.

    With a fall, the circle has a value for each of its times.
    """
    if fall:
        return partial(ChangingOrbit, Track(fall.time_s, *circle))
    return partial(HeldOrbit, float(circle.radius_m), float(circle.inclination_rad), drifts=drifts)


def designed_orbits(scenario: Scenario, start: datetime) -> list[Orbit]:
    """Return each CubeSat's orbit, and then the interrogator's."""
    contacts, keeping = scenario.contacts, station_keeping_of(scenario)
    cubesat = keeping.launched_cubesat
    if fall := fall_of(drag_of(scenario), scenario.orbit.cubesat_altitude_km):
        cubesat = cubesat._replace(radius_m=fall.radius_m)
    cubesat_orbit = _orbit_maker(cubesat, fall, contacts.nodal_drift)
    interrogator_orbit = _orbit_maker(
        keeping.interrogator(cubesat),
        fall if keeping.follows_cubesat else None,
        contacts.nodal_drift,
    )

    cubesat_node_rad, interrogator_node_rad = _nodes_rad(contacts, start)
    ahead_rad = contacts.lead_rad(float(keeping.stated.radius_m))
    count, spacing_deg = scenario.fleet.count, scenario.fleet.spacing_deg
    behind_rad = np.radians(360 / count if spacing_deg is None else spacing_deg) * np.arange(count)
    return [
        *(cubesat_orbit(cubesat_node_rad, -rad) for rad in behind_rad.tolist()),
        interrogator_orbit(interrogator_node_rad, ahead_rad),
    ]
