"""The levers that change designed orbits, or their station keeping. Element sets have none."""

import math
from collections.abc import Callable, Iterable, Iterator
from typing import Any

from engine.advice.case import Case
from engine.advice.model import Remedy
from engine.advice.remedies.lever import Ladder, Lever, Steps
from engine.advice.rounding import round_up
from engine.mission.orbits.decay import has_drag, lasting_altitude_km
from engine.mission.orbits.revisit import revisit_s
from engine.scenario import keys
from engine.scenario.labels import time_span_text
from engine.scenario.mission_settings import HOUR_S, USUAL_LEAD_KM
from engine.scenario.scenario import Scenario

_KEEPS, _LEAD = "contacts.interrogator_keeps", "contacts.lead_km"
_CUBESAT_KM, _INTERROGATOR_KM = "orbit.cubesat_altitude_km", "orbit.interrogator_altitude_km"
_ONE_PLANE = {
    "orbit.plane_separation_deg": 0,
    "contacts.node_offset_deg": 0,
    "contacts.interrogator_ltan_h": None,
}


def _keeping(scenario: Scenario) -> Steps:
    """Return the step by which the interrogator follows any drag or launch error."""
    is_level = scenario.orbit.cubesat_altitude_km == scenario.orbit.interrogator_altitude_km
    is_disturbed = has_drag(scenario) or scenario.contacts.inclination_error_deg
    kept, was_kept = "formation" if is_level else "plane", scenario.contacts.interrogator_keeps
    step = Remedy(
        {_KEEPS: kept}, {}, f"the interrogator keeps the {kept}", f"keeping its {was_kept}"
    )
    return (step,) if is_disturbed and kept != was_kept else ()


def _also_kept(scenario: Scenario, changes: Iterable[Steps]) -> Iterator[Steps]:
    """Yield each change, and then the same with station keeping."""
    for steps in changes:
        yield from (steps, steps + _keeping(scenario)) if _keeping(scenario) else (steps,)


def _higher(scenario: Scenario) -> Iterator[Steps]:
    """Yield both orbits lifted until the CubeSat outlasts its mission under an active Sun."""
    orbit, cubesat_km = scenario.orbit, lasting_altitude_km(scenario)
    lift_km = cubesat_km - orbit.cubesat_altitude_km
    interrogator_km = round(orbit.interrogator_altitude_km + lift_km, 6)
    # Each is a step of its own, since a later one may put the interrogator elsewhere.
    cubesat = Remedy(
        {_CUBESAT_KM: cubesat_km},
        {_CUBESAT_KM: cubesat_km},
        f"the CubeSat at {cubesat_km:g} km",
        f"{orbit.cubesat_altitude_km:g} km",
        f"The CubeSat needs a launch that is {lift_km:.0f} km higher, and stays in orbit longer.",
    )
    interrogator = Remedy(
        {_INTERROGATOR_KM: interrogator_km},
        {},
        f"the interrogator at {interrogator_km:g} km",
        f"{orbit.interrogator_altitude_km:g} km",
    )
    return _also_kept(scenario, [(cubesat, interrogator)])


def _turning_together(scenario: Scenario) -> Steps:
    before = f"an inclination of {scenario.contacts.inclination_deg:g}°"
    cost = "Both satellites need launches to sun-synchronous orbits."
    step = Remedy({"contacts.sun_synchronous": True}, {}, "both sun-synchronous", before, cost)
    return () if scenario.contacts.sun_synchronous else (step,)


def _untilted(scenario: Scenario) -> Steps:
    values: dict[str, Any] = {
        key: none for key, none in _ONE_PLANE.items() if keys.value_at(scenario, key) != none
    }
    cost = "Both satellites need launches into one plane."
    step = Remedy(values, {}, "no plane separation or node offset", "planes that are apart", cost)
    return (step,) if values else ()


def _one_plane(scenario: Scenario) -> Iterator[Steps]:
    """Yield the ways to keep the planes together at these heights, the smallest change first."""
    turning, untilted = _turning_together(scenario), _untilted(scenario)
    return _also_kept(scenario, filter(None, (turning, untilted and turning + untilted)))


def steadiest_steps(case: Case) -> Steps:
    """Return all that can be done to keep the two planes together at these heights."""
    scenario = case.scenario
    steps = _turning_together(scenario) + _untilted(scenario) + _keeping(scenario)
    return steps if scenario.contacts.is_designed else ()


def _formations(scenario: Scenario) -> Iterator[Steps]:
    """Yield a formation at the usual distance, and then a closer one.

    It is kept even where drag is ignored, since drag would break it up.
    """
    height_km = scenario.orbit.cubesat_altitude_km
    is_level = scenario.orbit.interrogator_altitude_km == height_km
    kept = {_KEEPS: "formation"} if scenario.contacts.nodal_drift else {}
    for lead_km in (USUAL_LEAD_KM, USUAL_LEAD_KM / 10):
        step = Remedy(
            {_INTERROGATOR_KM: height_km, _LEAD: lead_km} | kept,
            {_LEAD: lead_km},
            f"a formation at {height_km:g} km, {'kept by' if kept else 'with'} the interrogator "
            f"{lead_km:g} km ahead",
            "the present spacing" if is_level else "separate orbits",
            "The interrogator must share the CubeSat's orbit.",
        )
        yield step, *_untilted(scenario)


def _sooner_revisits(scenario: Scenario) -> Iterator[Steps]:
    """Yield higher orbits of the interrogator, from which it meets the CubeSat often enough."""
    mission, orbit = scenario.mission, scenario.orbit
    cubesat_km, old_km = orbit.cubesat_altitude_km, orbit.interrogator_altitude_km
    limit_s = min(mission.longest_wait_s, HOUR_S * (mission.max_latency_h or math.inf))
    if old_km <= cubesat_km or not 0 < limit_s < revisit_s(scenario):
        return
    # The revisit time is nearly inversely proportional to the difference in height. The second
    # height allows for a meeting that is lost to the Sun, or too short to empty the store.
    for factor in (1.05, 1.3):
        apart_km = round_up((old_km - cubesat_km) * factor * revisit_s(scenario) / limit_s, 2)
        new_km = float(math.ceil(cubesat_km + apart_km))
        higher = orbit.model_copy(update={"interrogator_altitude_km": new_km})
        between = time_span_text(revisit_s(scenario.model_copy(update={"orbit": higher})), digits=2)
        step = Remedy(
            {_INTERROGATOR_KM: new_km},
            {_INTERROGATOR_KM: new_km},
            f"the interrogator at {new_km:g} km, for a meeting every {between}",
            f"{old_km:g} km",
            "The interrogator needs a higher orbit, from which each pass carries less.",
        )
        yield from _also_kept(scenario, [(step,)])


def _lever(name: str, changes: Callable[[Scenario], Iterable[Steps]]) -> Lever:
    def ladders(case: Case) -> Iterator[Ladder]:
        if case.scenario.contacts.is_designed:
            yield from ([steps] for steps in changes(case.scenario) if steps)

    return Lever(name, ladders)


HIGHER_ORBITS = _lever("higher orbits", _higher)
STEADY_PLANES = (
    _lever("station keeping", lambda scenario: [_keeping(scenario)]),
    _lever("orbits in one plane", _one_plane),
)
OTHER_ORBITS = (
    _lever("a higher interrogator", _sooner_revisits),
    _lever("a formation", _formations),
)
