"""The levers that change designed orbits, or their station keeping. Element sets have none."""

import math
from collections.abc import Callable, Iterable, Iterator
from typing import Any

from engine.advice.case import Case
from engine.advice.model import Remedy
from engine.advice.remedies.lever import Ladder, Lever, Steps
from engine.advice.rounding import round_up
from engine.mission.orbits.decay import has_drag
from engine.mission.orbits.revisit import revisit_s
from engine.mission.orbits.station_keeping import is_affordable_at
from engine.mission.studies.lifetimes import ALTITUDES_KM, altitude_band_km, is_level
from engine.scenario import keys
from engine.scenario.labels import time_span_text, value_label
from engine.scenario.mission_settings import INTERROGATOR_COUNT, USUAL_LEAD_KM
from engine.scenario.scenario import Scenario

_KEEPS, _LEAD = "contacts.interrogator_keeps", "contacts.lead_km"
_CUBESAT_KM, _INTERROGATOR_KM = "orbit.cubesat_altitude_km", "orbit.interrogator_altitude_km"
_ROUND_KM = 5
ONE_PLANE = {
    "orbit.plane_separation_deg": 0,
    "contacts.node_offset_deg": 0,
    "contacts.interrogator_ltan_h": None,
}
"""The values that put the two orbits in one plane at the start."""


def _keeping_step(scenario: Scenario, kept: str) -> Steps:
    if (was_kept := scenario.contacts.interrogator_keeps) == kept:
        return ()
    label, was = (value_label(_KEEPS, one).lower() for one in (kept, was_kept))
    before = f"one that {was}"
    return (Remedy({_KEEPS: kept}, {}, f"the interrogator {label}", before),)


def _keeping(scenario: Scenario) -> Steps:
    """Return the step by which the interrogator follows any drag or launch error."""
    if not (has_drag(scenario) or scenario.contacts.inclination_error_deg):
        return ()
    return _keeping_step(scenario, "formation" if is_level(scenario) else "plane")


def _also_kept(scenario: Scenario, changes: Iterable[Steps]) -> Iterator[Steps]:
    """Yield each change, and then the same with station keeping."""
    keeping = _keeping(scenario)
    for steps in changes:
        yield from (steps, steps + keeping) if keeping else (steps,)


def _interrogator_at(scenario: Scenario, new_km: float, cost: str = "") -> Remedy:
    before = f"{scenario.orbit.interrogator_altitude_km:g} km"
    return Remedy(
        {_INTERROGATOR_KM: new_km}, {}, f"the interrogator at {new_km:g} km", before, cost
    )


def _both_moved(scenario: Scenario, cubesat_km: float) -> Steps:
    """Return the steps to this altitude of the CubeSat, with the interrogator moved as far."""
    orbit = scenario.orbit
    lift_km = cubesat_km - orbit.cubesat_altitude_km
    cubesat = Remedy(
        {_CUBESAT_KM: cubesat_km},
        {_CUBESAT_KM: cubesat_km},
        f"the CubeSat at {cubesat_km:g} km",
        f"{orbit.cubesat_altitude_km:g} km",
        f"The CubeSat needs a launch that is {abs(lift_km):.3g} km "
        f"{'higher' if lift_km > 0 else 'lower'}.",
    )
    # Each is a step of its own, since a later one may put the interrogator elsewhere.
    return cubesat, _interrogator_at(scenario, round(orbit.interrogator_altitude_km + lift_km, 6))


def _round_altitudes_km(scenario: Scenario) -> list[float]:
    """Return the round altitudes that meet both life and disposal, or all if none is round."""
    if (band_km := altitude_band_km(scenario)) is None:
        return []
    whole_km = range(int(band_km[0]), int(band_km[1]) + 1)
    return [float(km) for km in [km for km in whole_km if not km % _ROUND_KM] or whole_km]


def _into_the_band(scenario: Scenario) -> Iterator[Steps]:
    """Yield the least move that meets both life and disposal: of both craft, and of the CubeSat."""
    old_km = scenario.orbit.cubesat_altitude_km
    new_km = min(_round_altitudes_km(scenario), key=lambda km: abs(km - old_km), default=old_km)
    if new_km != old_km:
        steps = _both_moved(scenario, new_km)
        yield from _also_kept(scenario, [steps] if is_level(scenario) else [steps, steps[:1]])


def _first_within_delta_v(scenario: Scenario, ladder: Iterable[Steps]) -> Iterator[Steps]:
    """Yield the first change with which the Δv is within its limit. That needs no flight."""
    for steps in ladder:
        if is_affordable_at(scenario, {k: v for step in steps for k, v in step.values.items()}):
            yield steps
            return


def _thinner_air(scenario: Scenario) -> Iterator[Steps]:
    """Yield the least lift that saves enough Δv: of the interrogator, and of both in the band."""
    old_km, orbit = scenario.orbit.interrogator_altitude_km, scenario.orbit
    if scenario.contacts.interrogator_keeps != "formation":
        cost = "The interrogator needs a higher orbit."
        higher_km = (float(km) for km in ALTITUDES_KM if km > old_km and not km % (2 * _ROUND_KM))
        apart_km = (km for km in higher_km if km != orbit.cubesat_altitude_km)
        alone = ((_interrogator_at(scenario, km, cost),) for km in apart_km)
        yield from _first_within_delta_v(scenario, alone)
    in_band_km = (km for km in _round_altitudes_km(scenario) if km > orbit.cubesat_altitude_km)
    yield from _first_within_delta_v(scenario, (_both_moved(scenario, km) for km in in_band_km))


def _turning_together(scenario: Scenario) -> Steps:
    before = f"an inclination of {scenario.contacts.inclination_deg:g}°"
    cost = "Both satellites need launches to sun-synchronous orbits."
    step = Remedy({"contacts.sun_synchronous": True}, {}, "both sun-synchronous", before, cost)
    return () if scenario.contacts.sun_synchronous else (step,)


def _untilted(scenario: Scenario) -> Steps:
    values: dict[str, Any] = {
        key: none for key, none in ONE_PLANE.items() if keys.value_at(scenario, key) != none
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
    kept = {_KEEPS: "formation"} if scenario.contacts.nodal_drift else {}
    single = {INTERROGATOR_COUNT: 1} if scenario.relay.count > 1 else {}
    for lead_km in (USUAL_LEAD_KM, USUAL_LEAD_KM / 10):
        step = Remedy(
            {_INTERROGATOR_KM: height_km, _LEAD: lead_km} | kept | single,
            {_LEAD: lead_km},
            f"a formation at {height_km:g} km, {'kept by' if kept else 'with'} "
            f"{'a single' if single else 'the'} interrogator "
            f"{lead_km:g} km ahead",
            "the present spacing" if is_level(scenario) else "separate orbits",
            "The interrogator must share the CubeSat's orbit.",
        )
        yield step, *_untilted(scenario)


def _sooner_revisits(scenario: Scenario) -> Iterator[Steps]:
    """Yield higher orbits of the interrogator, from which it meets the CubeSat often enough."""
    mission, orbit = scenario.mission, scenario.orbit
    cubesat_km, old_km = orbit.cubesat_altitude_km, orbit.interrogator_altitude_km
    limit_s = mission.greatest_age_s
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


OTHER_ALTITUDE = _lever("another altitude", _into_the_band)
THINNER_AIR = _lever("higher orbits", _thinner_air)
HELD_ALTITUDE = _lever("a held altitude", lambda scenario: [_keeping_step(scenario, "height")])
STEADY_PLANES = (
    _lever("station keeping", lambda scenario: [_keeping(scenario)]),
    _lever("orbits in one plane", _one_plane),
)
OTHER_ORBITS = (
    _lever("a higher interrogator", _sooner_revisits),
    _lever("a formation", _formations),
)
