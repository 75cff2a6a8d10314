"""Varied needs of a payload, each from a seed."""

import random
from functools import cache

import engine
from engine.mission.studies.lifetimes import altitude_band_km
from engine.scenario.cubesat_sizes import SIZES
from engine.scenario.own_mission import own_mission
from engine.scenario.presets import INGAAS_APD
from engine.scenario.typical_tolerances import typical_tolerances

# Each seed takes one of these in turn, so that a few seeds meet them all.
TWISTS = (
    {},
    {"mission.max_latency_h": 9},
    {"mission.data_gb_per_day": 250},
    {"interrogator.wavelength_nm": 1550, "background.solar_irradiance_w_m2_nm": 0.271} | INGAAS_APD,
    {"requirement.fades": "retransmit", "contacts.sun_synchronous": False},
    {"mission.data_gb_per_day": None, "mission.max_latency_h": 30, "interrogator.aperture_cm": 9},
    {"receiver.sensitivity_dbm": -44, "radio.rate_mbps": 50, "acquisition.divergence_urad": 120},
    {"tolerances": "typical", "contacts.node_offset_deg": 8, "relay.count": 3},
)


def needs_of(seed, twist=None):
    """A short life at an altitude that meets both life and disposal."""
    draw, twist = random.Random(seed), dict(TWISTS[seed % len(TWISTS)] if twist is None else twist)
    has_tolerances = twist.pop("tolerances", None)
    answers = {
        "contacts.start_utc": f"{draw.randint(2027, 2030)}-{draw.randint(1, 12):02}-01",
        "contacts.sun_synchronous": True,
        "contacts.ltan_h": draw.choice([6, 10.5, 13.5]),
        "contacts.inclination_deg": draw.choice([51.6, 70, 88]),
        "mission.years": draw.choice([0.1, 0.15, 0.2]),
        "mission.data_gb_per_day": draw.choice([2, 10, 25, 60]),
        "retroreflector.pointing_3sigma_deg": draw.choice([0.5, 1]),
        "requirement.margin_db": draw.choice([1, 3]),
    }
    size = SIZES[draw.choice(["3U", "6U", "12U"])]
    top_km = altitude_band_km(own_mission(size, answers))[1]
    altitude = {"orbit.cubesat_altitude_km": top_km - draw.randint(0, 25)}
    needs = own_mission(size, answers | altitude).with_values(twist)
    return needs.with_values(typical_tolerances(needs)) if has_tolerances else needs


@cache
def found(seed):
    """Those needs and their concepts by kind. Tests that share them share an `xdist_group`."""
    needs = needs_of(seed)
    return needs, {one.kind: one for one in engine.concepts(needs).concepts}
