"""The changes of designed orbits, and of station keeping, that may help a mission."""

import math
from collections.abc import Iterator
from typing import Any

from engine.advice.remedies.change import Change, Step
from engine.advice.rounding import round_up
from engine.mission.orbits.decay import has_drag, lasting_altitude_km
from engine.mission.orbits.revisit import revisit_s
from engine.scenario import keys
from engine.scenario.labels import time_span_text
from engine.scenario.mission_settings import USUAL_LEAD_KM
from engine.scenario.scenario import Scenario

KEEPS = "contacts.interrogator_keeps"
_INTERROGATOR_KM = "orbit.interrogator_altitude_km"
_ONE_PLANE = {
    "orbit.plane_separation_deg": 0,
    "contacts.node_offset_deg": 0,
    "contacts.interrogator_ltan_h": None,
}


def is_disturbed(scenario: Scenario) -> bool:
    """Return whether drag or a launch error takes the CubeSat off its planned orbit."""
    return has_drag(scenario) or bool(scenario.contacts.inclination_error_deg)


def _with_orbit(scenario: Scenario, **heights_km: float) -> Scenario:
    """Return the scenario at other heights. It is not validated, so its ranges may not suit."""
    return scenario.model_copy(update={"orbit": scenario.orbit.model_copy(update=heights_km)})


def higher(scenario: Scenario) -> tuple[Step, Scenario]:
    """Return the step that lifts both orbits until the CubeSat outlasts any usual Sun.

    The scenario that it leads to comes with it, for further steps to start from.
    """
    orbit, cubesat_km = scenario.orbit, lasting_altitude_km(scenario)
    apart_km = round(orbit.interrogator_altitude_km - orbit.cubesat_altitude_km, 6)
    heights_km = {
        "cubesat_altitude_km": cubesat_km,
        "interrogator_altitude_km": cubesat_km + apart_km,
    }
    step = Step(
        f"both orbits {cubesat_km - orbit.cubesat_altitude_km:.0f} km higher",
        {f"orbit.{name}": km for name, km in heights_km.items()},
        f"{orbit.cubesat_altitude_km:g} and {orbit.interrogator_altitude_km:g} km",
        f"The CubeSat needs a launch to {cubesat_km:g} km, and then stays in orbit longer.",
    )
    return step, _with_orbit(scenario, **heights_km)


def station_keeping(scenario: Scenario) -> Iterator[Change]:
    """Yield the ways in which the interrogator could follow the CubeSat on these orbits."""
    is_level = scenario.orbit.cubesat_altitude_km == scenario.orbit.interrogator_altitude_km
    kept, was_kept = "formation" if is_level else "plane", scenario.contacts.interrogator_keeps
    if is_disturbed(scenario) and kept != was_kept:
        phrase = f"the interrogator keeps the {kept}"
        yield Change().then(Step(phrase, {KEEPS: kept}, f"keeping its {was_kept}", ""))


def _tilts(scenario: Scenario) -> dict[str, Any]:
    """Return the changes that take away any separation or offset between the planes."""
    return {key: none for key, none in _ONE_PLANE.items() if keys.value_at(scenario, key) != none}


def one_plane(scenario: Scenario) -> Iterator[Change]:
    """Yield the ways to keep the planes together at these heights, the smallest change first."""
    turning, steps = {"contacts.sun_synchronous": True}, []
    if not scenario.contacts.sun_synchronous:
        before = f"an inclination of {scenario.contacts.inclination_deg:g}°"
        cost = "Both satellites need launches to sun-synchronous orbits."
        steps.append(Step("both sun-synchronous", turning, before, cost))
    if tilts := _tilts(scenario):
        phrase = "both sun-synchronous, with no separation or offset"
        if scenario.contacts.sun_synchronous:
            phrase = "no plane separation or node offset"
        cost = "Both satellites need launches to sun-synchronous orbits at one local time."
        steps.append(Step(phrase, turning | tilts, "planes that are apart", cost))
    for change in map(Change().then, steps):
        yield change
        yield from (change.then(*keeping.steps) for keeping in station_keeping(scenario))


def formations(scenario: Scenario, is_kept: bool) -> Iterator[Change]:
    """Yield a formation at the usual distance, and then a closer one."""
    orbit = scenario.orbit
    values: dict[str, Any] = {_INTERROGATOR_KM: orbit.cubesat_altitude_km, **_tilts(scenario)}
    # Plotted ranges that were set for the old orbits may not suit the new.
    values |= {f"range.{end}": None for end in ("start_km", "stop_km") if dict(scenario.range)[end]}
    values |= {KEEPS: "formation"} if is_kept else {}
    is_level = orbit.interrogator_altitude_km == orbit.cubesat_altitude_km
    before = "the present spacing" if is_level else "separate orbits"
    cost = "The interrogator must share the CubeSat's orbit"
    cost += ", and follow it down as it sinks." if is_kept else "."
    for lead_km in (USUAL_LEAD_KM, USUAL_LEAD_KM / 10):
        phrase = f"in formation, {lead_km:g} km ahead"
        phrase += ", kept by the interrogator" if is_kept else ""
        yield Change().then(Step(phrase, values | {"contacts.lead_km": lead_km}, before, cost))


def sooner_revisits(scenario: Scenario, limit_s: float) -> Iterator[Change]:
    """Yield higher orbits of the interrogator, from which it meets the CubeSat within this time."""
    cubesat_km, old_km = scenario.orbit.cubesat_altitude_km, scenario.orbit.interrogator_altitude_km
    if old_km <= cubesat_km or not 0 < limit_s < revisit_s(scenario):
        return
    # The revisit time is nearly inversely proportional to the difference in height. The second
    # height allows for a meeting that is lost to the Sun, or too short to empty the store.
    for factor in (1.05, 1.3):
        apart_km = round_up((old_km - cubesat_km) * factor * revisit_s(scenario) / limit_s, 2)
        new_km = float(math.ceil(cubesat_km + apart_km))
        between_s = revisit_s(_with_orbit(scenario, interrogator_altitude_km=new_km))
        phrase = (
            f"the interrogator at {new_km:g} km, for a meeting every "
            f"{time_span_text(between_s, digits=2)}"
        )
        cost = "The interrogator needs a higher orbit, from which each pass carries less."
        step = Step(phrase, {_INTERROGATOR_KM: new_km}, f"{old_km:g} km", cost)
        yield (change := Change().then(step))
        yield from (change.then(*keeping.steps) for keeping in station_keeping(scenario))
