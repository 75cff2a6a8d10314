"""Example scenarios, each of which illustrates one point about the link."""

from collections.abc import Mapping
from datetime import UTC, datetime
from typing import Any, Literal, NamedTuple

from engine.scenario.acquisition import GPS_ERROR_M, POSITION_ERROR

Half = Literal["hardware", "mission"]
HALVES: dict[Half, tuple[str, ...]] = {
    "hardware": (
        *("interrogator", "retroreflector", "modulator", "receiver", "background"),
        *("requirement.decoder", "tolerances"),
    ),
    "mission": ("orbit", "range", "mission", "drag", "acquisition", "contacts", "fleet", "relay"),
}
"""The sections and keys that a preset of each kind replaces, which the other kind leaves alone.

The radio, the stations and the requirements' limits are in neither, so that no preset changes them
unasked.
"""
NAME_JOINER = " + "
"""What stands between the names of two presets that are combined."""


class Preset(NamedTuple):
    """An example scenario: its name, the lesson that it shows, and the keys that it changes."""

    name: str
    lesson: str
    values: dict[str, Any]
    sources: Mapping[str, str] = {}
    """For real hardware and missions, where a value comes from, or that it is assumed."""
    half: Half = "hardware"

    def changes(self) -> dict[str, Any]:
        """Return the dotted keys and values to set, with the name."""
        return {"name": self.name, **self.values}

    def own_values(self) -> dict[str, Any]:
        """Return the values without those of the other half, which its lesson may also need."""
        others = HALVES["mission" if self.half == "hardware" else "hardware"]
        return {key: value for key, value in self.values.items() if not key.startswith(others)}


# These values are assumed, as typical of an InGaAs avalanche photodiode at 1550 nm.
INGAAS_APD = {
    "receiver.responsivity_a_w": 0.93,
    "receiver.apd_gain": 10,
    "receiver.excess_noise_factor": 5.5,
    "receiver.nep_pw_rthz": 0.45,
}


def _with_sources(name: str, lesson: str, values: dict[str, tuple[Any, str]]) -> Preset:
    """Return a preset from a mapping of each key to its value and that value's source."""
    sources = {key: source for key, (_, source) in values.items()}
    return Preset(name, lesson, {key: value for key, (value, _) in values.items()}, sources)


PAPER = Preset(
    "The paper as published",
    "A 2 W laser at 850 nm reads a 10 cm cat's eye at 1 GHz. The modulator's power is that for a "
    "field of view of 1°, but it returns light from any angle.",
    {"modulator.unlimited_field": True, "modulator.half_fov_deg": 1},
)
_LAUNCH = datetime(2028, 1, 1, tzinfo=UTC)
_FROM_GPS = "Assumed: a recent GPS fix, which a formation needs anyway"
AS_BUILT = _with_sources(
    "As built",
    "With real optics, a real field of view and a required margin of 3 dB, the strongest laser "
    "that can be bought reaches 350 km, at a tenth of the rate.",
    {
        "interrogator.power_w": (3, "Assumed: the strongest single-mode laser at 850 nm"),
        "modulator.bandwidth_ghz": (0.1, "Chosen, so that the link passes"),
        "modulator.half_fov_deg": (1.7, "Chosen, so that pointing stays inside it"),
        "modulator.gaps_lose_light": (True, "Assumed: no microlenses fill the gaps"),
        "modulator.fill_factor": (0.9, "Assumed: narrow gaps, which then cost 1.9 dB"),
        "interrogator.bias_urad": (1, "Assumed: as large as the jitter"),
        "retroreflector.bias_deg": (0.2, "Assumed: a fifth of the 3σ pointing"),
        "interrogator.wavefront_nm": (40, "Assumed: about λ/20"),
        "retroreflector.wavefront_nm": (60, "Assumed: λ/14, just diffraction limited"),
        "interrogator.obscuration": (0.25, "Assumed: a Cassegrain's secondary"),
        "interrogator.isolation_db": (90, "Assumed"),
        "receiver.threshold": ("tracking", "Assumed: a receiver with gain control"),
        "requirement.decoder": ("hard", "Assumed: the simpler decoder"),
        "requirement.margin_db": (3, "Assumed: a usual design margin"),
        "orbit.interrogator_altitude_km": (600, "Chosen, so that the two come close enough"),
        "range.design_km": (350, "Chosen, so that the link passes"),
    },
)
_SOLID_CUBE = _with_sources(
    "25 mm solid cube",
    "At 1550 nm it sends 10 Mbit/s across a 200 km formation. It tolerates a pointing error of 5°, "
    "and takes under 0.1U.",
    {
        "retroreflector.kind": ("corner_cube", "Chosen"),
        "retroreflector.diameter_cm": (2.5, "Chosen"),
        "retroreflector.refractive_index": (1.444, "Sourced: fused silica, by Malitson's formula"),
        "retroreflector.pointing_3sigma_deg": (5, "Assumed: coarse attitude control"),
        "interrogator.wavelength_nm": (1550, "Chosen"),
        "interrogator.power_w": (10, "Chosen, so that the link passes"),
        "modulator.bandwidth_ghz": (0.01067, "Chosen: 10 Mbit/s after the FEC"),
        "modulator.extinction_ratio": (2, "Sourced: the paper's limit for InP"),
        "receiver.threshold": ("tracking", "Assumed: so little contrast needs it"),
        **{key: (value, "Assumed: an InGaAs APD") for key, value in INGAAS_APD.items()},
        "background.solar_irradiance_w_m2_nm": (0.271, "Sourced: ASTM E490"),
        "orbit.cubesat_altitude_km": (470, "Chosen, so that it lasts its year and then re-enters"),
        "orbit.interrogator_altitude_km": (470, "Chosen: the CubeSat's own height"),
        "contacts.start_utc": (_LAUNCH, "Chosen"),
        "contacts.interrogator_keeps": ("formation", "Chosen, since drag would part the two"),
        "contacts.lead_km": (200, "Chosen"),
        POSITION_ERROR: (GPS_ERROR_M, _FROM_GPS),
        "range.start_km": (150, "Chosen"),
    },
)

PRESETS = (
    PAPER,
    AS_BUILT,
    Preset(
        "5 W laser",
        "Gain falls as range⁴ and aberration grows, so 2.5 times the power buys only a fifth more "
        "reach.",
        {"interrogator.power_w": 5},
    ),
    Preset(
        "Real 1° modulator",
        "The link never closes, whatever the laser's power, because the pointing error is outside "
        "the field of view for 1.1% of the time.",
        {"modulator.half_fov_deg": 1},
    ),
    Preset(
        "Real 1.45° modulator",
        "With twice the paper's pixels the link meets both limits, but only out to a design range "
        "of 430 km.",
        {"modulator.half_fov_deg": 1.45, "range.design_km": 430},
    ),
    Preset(
        "Same-altitude formation",
        "At a design range of 300 km the return is 8 dB stronger than the default's at 500 km, "
        "despite over 15 times the aberration. Up close the laser must back off.",
        {"orbit.interrogator_altitude_km": 400, "range.design_km": 300},
        half="mission",
    ),
    Preset(
        "Planes 5° apart",
        "Aberration moves the return beam's centre off the receiver and costs 3 dB.",
        {"orbit.plane_separation_deg": 5},
        half="mission",
    ),
    Preset(
        "1550 nm, InP modulator",
        "An extinction ratio of 2 tolerates little fading: it takes twice the divergence and 10 "
        "times the power, even at a tenth of the bandwidth.",
        {
            "interrogator.wavelength_nm": 1550,
            "interrogator.power_w": 20,
            "interrogator.full_divergence_urad": 20,
            "modulator.extinction_ratio": 2,
            "modulator.bandwidth_ghz": 0.1,
            **INGAAS_APD,
            "background.solar_irradiance_w_m2_nm": 0.271,
        },
    ),
    _SOLID_CUBE,
    Preset(
        "Camera mission",
        "A 6U makes 20 GB a day for three years from January 2028. The pair meets every three "
        "days, so 32 GB of storage would lose over 40% of it, and 96 GB loses none. As the CubeSat "
        "sinks from 500 km, the interrogator follows its plane, for a Δv of 9 m/s.",
        {
            "contacts.start_utc": _LAUNCH,
            "orbit.cubesat_altitude_km": 500,
            "orbit.interrogator_altitude_km": 600,
            "range.design_km": 400,
            "contacts.sun_synchronous": True,
            "contacts.ltan_h": 10.5,
            "contacts.acquisition_s": 60,
            "contacts.hours": 240,
            "mission.data_gb_per_day": 20,
            "mission.storage_gb": 96,
            "mission.years": 3,
            "contacts.interrogator_keeps": "plane",
        },
        {"contacts.acquisition_s": "Assumed"},
        half="mission",
    ),
    Preset(
        "Relay of six interrogators",
        "From 300 km above, one of six reads the CubeSat every four hours. Its 10 GB a day is on "
        "the ground within six hours, with no radio. With five, it would be late.",
        {
            "contacts.start_utc": _LAUNCH,
            "orbit.cubesat_altitude_km": 470,
            "orbit.interrogator_altitude_km": 770,
            "range.design_km": 400,
            "contacts.sun_synchronous": True,
            "contacts.ltan_h": 10.5,
            "contacts.interrogator_keeps": "plane",
            "relay.count": 6,
            "mission.data_gb_per_day": 10,
            "mission.max_latency_h": 6,
        },
        half="mission",
    ),
    Preset(
        "Formation, 150 km ahead",
        "In one dawn-dusk orbit the link is up all year on a fortieth of the default's laser "
        "power, but only because the interrogator follows the sinking 6U, for a Δv of 2.4 m/s.",
        {
            "contacts.start_utc": _LAUNCH,
            "orbit.cubesat_altitude_km": 470,
            "orbit.interrogator_altitude_km": 470,
            "interrogator.power_w": 0.05,
            "contacts.sun_synchronous": True,
            "contacts.ltan_h": 6,
            "contacts.lead_km": 150,
            "contacts.interrogator_keeps": "formation",
            "mission.data_gb_per_day": 1000,
            "relay.downlink_mbps": 1000,
            POSITION_ERROR: GPS_ERROR_M,
        },
        {POSITION_ERROR: _FROM_GPS, "relay.downlink_mbps": "Chosen, to pass on 1000 GB a day"},
        half="mission",
    ),
    Preset(
        "Release from a carrier",
        "A 6U is released for a demonstration of three months, and both craft fall freely. Drag "
        "parts them, so there is a link for only the first 17 days.",
        {
            "contacts.start_utc": _LAUNCH,
            "orbit.cubesat_altitude_km": 450,
            "orbit.interrogator_altitude_km": 450,
            "range.design_km": 300,
            "contacts.sun_synchronous": True,
            "contacts.ltan_h": 6,
            "contacts.lead_km": -20,
            "contacts.interrogator_keeps": "nothing",
            "drag.interrogator_m2_kg": 0.004,
            "mission.years": 0.25,
            "mission.data_gb_per_day": 0,
            "mission.max_wait_days": 90,
            POSITION_ERROR: GPS_ERROR_M,
        },
        {
            "drag.interrogator_m2_kg": "Assumed: a compact carrier",
            "mission.data_gb_per_day": "Chosen: it sends only test patterns",
            "mission.max_wait_days": "Chosen, since a demonstration needs only its first days",
            POSITION_ERROR: "Assumed: the carrier tracks what it has released",
        },
        half="mission",
    ),
)


def presets_named_in(scenario_name: str) -> list[Preset]:
    """Return the preset that has this name, or the two whose names it joins."""
    return [preset for preset in PRESETS if preset.name in scenario_name.split(NAME_JOINER)]
