"""What the inputs of the orbits must satisfy between them, for those orbits to be flown."""

import math
from collections.abc import Iterator

from engine.physics import oblateness
from engine.physics.constants import EARTH_RADIUS_M
from engine.scenario.design import orbit_radius_m
from engine.scenario.errors import Fault, Fix
from engine.scenario.mission_settings import INTERROGATOR_COUNT, USUAL_LEAD_KM, Contacts, Relay
from engine.scenario.sections import Orbit


def stated_inclination_rad(contacts: Contacts, altitude_km: float) -> float:
    """Return the inclination at this altitude, before any plane separation or launch error."""
    if contacts.sun_synchronous:
        return oblateness.sun_synchronous_inclination_rad(orbit_radius_m(altitude_km))
    return math.radians(contacts.inclination_deg)


def formation_distance_km(orbit: Orbit, contacts: Contacts) -> float | None:
    """Return how far apart a kept formation starts, to four digits, or None if there is none."""
    if not contacts.is_designed or contacts.interrogator_keeps != "formation":
        return None
    radius_m = orbit_radius_m(orbit.cubesat_altitude_km)
    lead_rad, node_rad = contacts.lead_rad(radius_m), contacts.node_offset_rad
    tilt = math.cos(stated_inclination_rad(contacts, orbit.cubesat_altitude_km))
    # The CubeSat starts at its node. The interrogator is placed in the frame of its own node.
    along_m, across_m = radius_m * math.cos(lead_rad), radius_m * math.sin(lead_rad)
    interrogator_m = along_m, across_m * tilt, across_m * math.sqrt(1 - tilt**2)
    cubesat_m = radius_m * math.cos(node_rad), -radius_m * math.sin(node_rad), 0
    return float(f"{math.dist(interrogator_m, cubesat_m) / 1e3:.4g}")


def _inputs_that_need_drift(contacts: Contacts) -> list[str]:
    """Return the keys of launch error and station keeping that are switched on."""
    is_in_use = {
        "contacts.inclination_error_deg": contacts.inclination_error_deg != 0,
        "contacts.interrogator_ltan_h": contacts.interrogator_ltan_h is not None,
        "contacts.interrogator_keeps": contacts.interrogator_follows,
    }
    return [key for key in is_in_use if is_in_use[key]]


def _sun_synchronous_faults(orbit: Orbit) -> Iterator[Fault]:
    highest_m = oblateness.HIGHEST_SUN_SYNCHRONOUS_M
    highest_km = math.floor((highest_m - EARTH_RADIUS_M) / 1e3)
    for name in ("cubesat_altitude_km", "interrogator_altitude_km"):
        if orbit_radius_m(height_km := getattr(orbit, name)) > highest_m:
            yield Fault(
                f"orbit.{name}",
                f"no orbit at {height_km:g} km is sun-synchronous. Allowed: up to {highest_km} km, "
                "or contacts.sun_synchronous off.",
            )


def _plane_faults(orbit: Orbit, contacts: Contacts) -> Iterator[Fault]:
    """Yield a fault if the interrogator's node cannot turn as fast as the CubeSat's.

    That must be possible both as planned and after the launch error.
    """
    cubesat_m = orbit_radius_m(orbit.cubesat_altitude_km)
    planned_rad = stated_inclination_rad(contacts, orbit.cubesat_altitude_km)
    highest_m = min(
        oblateness.highest_matching_radius_m(cubesat_m, planned_rad + error_rad)
        for error_rad in (0, math.radians(contacts.inclination_error_deg))
    )
    if orbit_radius_m(orbit.interrogator_altitude_km) > highest_m:
        highest_km = math.floor((highest_m - EARTH_RADIUS_M) / 1e3)
        yield Fault(
            "contacts.interrogator_keeps",
            f"the CubeSat's plane cannot be followed from {orbit.interrogator_altitude_km:g} km, "
            "since no orbit that high precesses as fast. Lower orbit.interrogator_altitude_km to "
            f"{highest_km} km or less, or let the interrogator hold its altitude.",
            Fix("Hold its altitude instead", (("contacts.interrogator_keeps", "height"),)),
        )


def _formation_faults(orbit: Orbit, contacts: Contacts) -> Iterator[Fault]:
    if (cubesat_km := orbit.cubesat_altitude_km) != orbit.interrogator_altitude_km:
        key = "orbit.interrogator_altitude_km"
        fix = Fix(f"Put the interrogator at {cubesat_km:.10g} km", ((key, cubesat_km),))
        # A lead that nobody has chosen would hold the two over 1000 km apart for good.
        if contacts.lead_km is None and contacts.initial_phase_deg == Contacts().initial_phase_deg:
            lead = ("contacts.lead_km", USUAL_LEAD_KM)
            fix = Fix(f"{fix.label}, {USUAL_LEAD_KM:g} km ahead", (*fix.changes, lead))
        yield Fault(
            "contacts.interrogator_keeps",
            f"a formation needs equal altitudes, but the CubeSat is at {cubesat_km:.10g} km and "
            f"the interrogator at {orbit.interrogator_altitude_km:.10g} km. Set {key} to "
            f"{cubesat_km:.10g} km, or follow the CubeSat's plane instead.",
            fix,
        )


def designed_orbit_faults(orbit: Orbit, contacts: Contacts) -> Iterator[Fault]:
    """Yield each reason why these designed orbits cannot be flown."""
    if contacts.sun_synchronous:
        yield from _sun_synchronous_faults(orbit)
    if not contacts.nodal_drift and (needing := _inputs_that_need_drift(contacts)):
        yield Fault(
            "contacts.nodal_drift",
            f"the planes are held fixed, so {' and '.join(needing)} cannot be used. Switch "
            "contacts.nodal_drift on.",
            Fix("Let the planes drift", (("contacts.nodal_drift", True),)),
        )
    if contacts.interrogator_ltan_h is not None and contacts.ltan_h is None:
        yield Fault(
            "contacts.interrogator_ltan_h",
            "the node offset needs the CubeSat's local time too. Set contacts.ltan_h, or clear "
            "this and use contacts.node_offset_deg.",
        )
    if contacts.interrogator_keeps == "plane":
        yield from _plane_faults(orbit, contacts)
    if contacts.interrogator_keeps == "formation":
        yield from _formation_faults(orbit, contacts)


def interrogator_count_faults(contacts: Contacts, relay: Relay) -> Iterator[Fault]:
    """Yield each reason why there cannot be this many interrogators."""
    is_formation, single = contacts.interrogator_keeps == "formation", ((INTERROGATOR_COUNT, 1),)
    if relay.count > 1 and (relay.others or not contacts.is_designed):
        yield Fault(
            INTERROGATOR_COUNT,
            f"a count of {relay.count} applies only to circular orbits. With element sets the "
            "interrogators are the objects that you choose, so set it to 1 and choose each one.",
            Fix("Use only the chosen objects", single),
        )
    elif relay.count > 1 and is_formation:
        yield Fault(
            INTERROGATOR_COUNT,
            f"a formation has only one interrogator, and not {relay.count}. Set it to 1, or change "
            "contacts.interrogator_keeps.",
            Fix("Fly one interrogator", single),
        )
    elif relay.others and is_formation:
        yield Fault(
            "contacts.interrogator_keeps",
            f"a formation has only one interrogator, and {len(relay.others) + 1} are chosen. Let "
            "them hold their altitudes, or choose only one.",
            Fix("Hold their altitudes", (("contacts.interrogator_keeps", "height"),)),
        )
