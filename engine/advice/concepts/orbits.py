"""Where a concept's interrogators fly: in formation, or on an orbit of their own.

The link is strongest, and a meeting longest, where the two orbits are closest. So a fly-by takes
the nearest altitude from which the interrogators come by often enough.
"""

import math
from collections.abc import Iterator

from engine.advice.concepts.concept import ALTITUDE, KEEPS, PLACED, RANGE, STORAGE, usual_span
from engine.advice.trials import Values
from engine.mission.orbits.decay import falling_cubesats
from engine.mission.orbits.revisit import revisit_s
from engine.mission.orbits.station_keeping import is_affordable
from engine.mission.studies.life_delivery import life_delivery, no_readout
from engine.physics.sun import DAY_S
from engine.scenario.acquisition import GPS_ERROR_M, POSITION_ERROR
from engine.scenario.errors import ScenarioError
from engine.scenario.mission_settings import INTERROGATOR_COUNT, USUAL_LEAD_KM
from engine.scenario.redesign import redesigned
from engine.scenario.scenario import Scenario

LEAST_GAP_KM = 50
"""How far apart the orbits of a fly-by stay. Closer ones would meet less than once a week."""
_STEP_KM = 5


def formation_values(needs: Scenario) -> Values:
    """Return a formation at the usual distance, in which the CubeSat reports a GPS fix."""
    error_m, drifts = needs.acquisition.position_error_m, needs.contacts.nodal_drift
    return PLACED | {
        INTERROGATOR_COUNT: 1,
        ALTITUDE: needs.orbit.cubesat_altitude_km,
        KEEPS: "formation" if drifts else "height",
        RANGE: None if drifts else USUAL_LEAD_KM,
        "contacts.lead_km": USUAL_LEAD_KM,
        # Its charts would otherwise start from a metre.
        "range.start_km": USUAL_LEAD_KM / 2,
        POSITION_ERROR: GPS_ERROR_M if error_m is None else min(error_m, GPS_ERROR_M),
    }


def _altitudes_km(needs: Scenario) -> list[float]:
    """Return the usual altitudes that stay clear of the sinking CubeSat, the nearest first."""
    start_km = end_km = needs.orbit.cubesat_altitude_km
    for cubesat in falling_cubesats(needs):
        end_km = cubesat.altitude_after_km(needs.mission.life_s)
    low_km, high_km = map(int, usual_span(ALTITUDE))
    usual_km = map(float, range(high_km, low_km - 1, -_STEP_KM))
    clear_km = (km for km in usual_km if not end_km - LEAST_GAP_KM < km < start_km + LEAST_GAP_KM)
    return sorted(clear_km, key=lambda km: abs(km - start_km))


def _orbits_keeping(needs: Scenario, keeps: str) -> Iterator[tuple[Values, bool]]:
    """Yield each orbit on which this station keeping is possible, and whether it is affordable."""
    for km in _altitudes_km(needs):
        gap_km = round(abs(km - needs.orbit.cubesat_altitude_km), 9)
        values = PLACED | {INTERROGATOR_COUNT: 1, ALTITUDE: km, KEEPS: keeps, RANGE: gap_km}
        try:
            yield values, is_affordable(redesigned(needs, values))
        except ScenarioError:
            continue


def fly_by_orbits(needs: Scenario) -> Iterator[list[Values]]:
    """Yield the orbits for each kind of station keeping, the nearest first.

    Keeping the plane comes first, since planes that part end the link. If no orbit is within the
    limit on Δv, the nearest is yielded alone, so that the judge can say so.
    """
    for keeps in ("plane", "height") if needs.contacts.nodal_drift else ("height",):
        if possible := list(_orbits_keeping(needs, keeps)):
            yield [values for values, is_within in possible if is_within] or [possible[0][0]]


def wait_for_station_s(placed: Scenario) -> float:
    """Return the longest time for which no station sees the interrogator."""
    timed = placed.with_values({"mission.data_gb_per_day": 1, "fleet.count": 1})
    return life_delivery(timed, no_readout(timed)).longest_without_station_s


def longest_revisit_s(needs: Scenario, ground_s: float) -> float:
    """Return the longest time between meetings that the latency and a usual store allow."""
    mission = needs.mission
    filled_s = DAY_S * usual_span(STORAGE)[1] / (mission.data_gb_per_day or math.ulp(1))
    return min(mission.greatest_age_s - ground_s, filled_s)


def revisit_on_s(needs: Scenario, orbit: Values) -> float:
    """Return the time between the meetings with one interrogator on this orbit."""
    placed = needs.orbit.model_copy(update={"interrogator_altitude_km": orbit[ALTITUDE]})
    return revisit_s(needs.model_copy(update={"orbit": placed})) * needs.relay.count
