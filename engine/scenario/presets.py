"""Example scenarios, each with one thing to teach."""

from typing import Any, NamedTuple


class Preset(NamedTuple):
    name: str
    lesson: str
    values: dict[str, Any]

    def changes(self) -> dict[str, Any]:
        return {"name": self.name, **self.values} if self.values else {}


PRESETS = (
    Preset("The paper's baseline", "2 W at 850 nm, a 10 cm cat's eye, 1 GHz.", {}),
    Preset(
        "5 W laser",
        "Gain falls as range⁴ and aberration grows, so 2.5 times the power buys only a fifth more "
        "reach.",
        {"interrogator.power_w": 5},
    ),
    Preset(
        "Real 1° modulator",
        "Never closes: pointing leaves the array 1.1% of the time, whatever the laser's power.",
        {"modulator.unlimited_field": False},
    ),
    Preset(
        "Real 1.45° modulator",
        "Twice the pixels meet both limits, but only with the design range moved in from 500 to "
        "430 km.",
        {
            "modulator.unlimited_field": False,
            "modulator.half_fov_deg": 1.45,
            "range.design_km": 430,
        },
    ),
    Preset(
        "Same-altitude formation",
        "At a design range of 300 km the return is 8 dB stronger than the baseline's at 500 km, "
        "despite over 15 times the aberration. Up close the detector saturates.",
        {"orbit.interrogator_altitude_km": 400, "range.design_km": 300},
    ),
    Preset(
        "Planes 5° apart",
        "Aberration moves the return beam's centre off the receiver and costs 3 dB.",
        {"orbit.plane_separation_deg": 5},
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
            "receiver.responsivity_a_w": 0.93,
            "receiver.apd_gain": 10,
            "receiver.excess_noise_factor": 5.5,
            "receiver.nep_pw_rthz": 0.45,
            "background.solar_irradiance_w_m2_nm": 0.271,
        },
    ),
    Preset(
        "Camera mission",
        "20 GB a day from 525 km, read from 600 km. The pair meets every four days, so 32 GB of "
        "storage would lose over half of the pictures, and 96 GB loses none.",
        {
            "orbit.cubesat_altitude_km": 525,
            "orbit.interrogator_altitude_km": 600,
            "range.design_km": 400,
            "modulator.unlimited_field": False,
            "modulator.half_fov_deg": 1.5,
            "contacts.sun_synchronous": True,
            "contacts.ltan_h": 10.5,
            "contacts.acquisition_s": 60,
            "contacts.hours": 240,
            "mission.data_gb_per_day": 20,
            "mission.storage_gb": 96,
        },
    ),
    Preset(
        "Formation, 150 km ahead",
        "In one dawn-dusk orbit the link is up all year and never faces the Sun, and a fortieth "
        "of the baseline's laser power is enough.",
        {
            "orbit.cubesat_altitude_km": 525,
            "orbit.interrogator_altitude_km": 525,
            "range.design_km": 150,
            "interrogator.power_w": 0.05,
            "modulator.unlimited_field": False,
            "modulator.half_fov_deg": 1.5,
            "contacts.sun_synchronous": True,
            "contacts.ltan_h": 6,
            "contacts.lead_km": 150,
        },
    ),
)
