"""Missions that several tests share."""

import engine
from engine.advice.rounding import reach_text
from engine.mission.studies.life_delivery import life_delivery
from engine.mission.studies.terminal_outlook import first_cubesat_alone, terminal_readout
from engine.scenario.cubesat_sizes import SIZES
from engine.scenario.own_mission import own_mission
from engine.scenario.presets import PRESETS
from engine.scenario.stations import STATIONS
from engine.scenario.urls import to_query

# So strong and slow that it closes on many rings, with a field wide enough for albedo to matter.
SLOW_IN_SUNLIGHT = {
    "orbit": {"plane_separation_deg": 60, "interrogator_altitude_km": 410},
    "interrogator.power_w": 10,
    "modulator.bandwidth_ghz": 0.001,
    "receiver": {"half_fov_urad": 10_000, "bandpass_nm": 10},
    "contacts.initial_phase_deg": 0,
}
AS_PUBLISHED = {
    "modulator.unlimited_field": True,
    "modulator.half_fov_deg": 1,
    "drag.mass_kg": None,
    "drag.area_m2": 0.055,
    "drag.solar_flux_sfu": 150,
    "drag.interrogator_m2_kg": 0,
    "acquisition.position_error_m": None,
    "relay.downlink_mbps": None,
}
# So loose an outage limit leaves the BER to decide, as it does in the older reference values.
BER_ALONE = {"requirement.max_outage": 0.9}
ALWAYS_CONNECTED = {"relay.downlink_mbps": None}
# A life of 73 days, for tests that do not depend on its length. The disposal limit still applies.
SHORT = {"mission.years": 0.2}
FIVE_WATTS = {"interrogator.power_w": 5}
NO_SUN = {"contacts.include_sun": False}
SUN_SYNCHRONOUS = {"contacts.sun_synchronous": True}
STEADY_SUN = {"drag.solar_flux_sfu": 150}
_ABOVE = SUN_SYNCHRONOUS | {"orbit.interrogator_altitude_km": 600}
# A 6U meets both life and disposal for one or two years under this Sun, and for three from 2028.
CAMERA = _ABOVE | STEADY_SUN | {"orbit.cubesat_altitude_km": 525}
FROM_2028 = _ABOVE | {"orbit.cubesat_altitude_km": 500, "contacts.start_utc": "2028-01-01"}
PICTURES = {"mission.data_gb_per_day": 20, "mission.storage_gb": 32}
FORMATION = {"orbit.interrogator_altitude_km": 400, "contacts.lead_km": 150}
SEARCH = {"acquisition.position_error_m": 1000}
SIX_U = {"drag.mass_kg": 10}
KEEPS_PLANE = {"contacts.interrogator_keeps": "plane"}
KEEPS_FORMATION = {"contacts.interrogator_keeps": "formation"}
CROSSLINK = {"radio.rate_mbps": 2, "radio.to": "interrogator", "radio.reach_km": 1000}


def radio(rate_mbps, *names):
    """A radio to the built-in stations with these names."""
    by_name = {station.name: station for station in STATIONS}
    return {"radio.rate_mbps": rate_mbps, "radio.stations": [by_name[name] for name in names]}


def mission(*changes):
    """The defaults, with each of these mappings applied in turn."""
    return engine.Scenario().with_values({k: v for values in changes for k, v in values.items()})


def paper(*changes):
    """The same from the paper as published, with no drag or search, as the references have it."""
    return PAPER.with_values({k: v for values in changes for k, v in values.items()})


def terminal_totals(scenario, reach_km, rate_mbps):
    """The life of a laser terminal with this reach and rate, on the first CubeSat."""
    alone = first_cubesat_alone(scenario)
    return life_delivery(alone, terminal_readout(alone, reach_km, rate_mbps)).cubesats[0]


def shown_reach(*changes):
    """The engine's BER reach for these changes to the defaults, as a page must show it."""
    return reach_text(engine.evaluate(mission(*changes), 500).reach.ber_km)


PAPER = mission(AS_PUBLISHED)
PAPER_QUERY = to_query(PAPER)


GUIDES_MISSION = own_mission(
    SIZES["6U"],
    FROM_2028
    | KEEPS_PLANE
    | {"contacts.ltan_h": 10.5}
    | {"mission.data_gb_per_day": 10, "mission.storage_gb": 24, "mission.years": 3},
)
FORMATION_EXAMPLE = next(one.values for one in PRESETS if one.name == "Formation, 150 km ahead")
