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
        "Gain falls as range⁴, so 2.5 times the power buys only a fifth more reach.",
        {"interrogator.power_w": 5},
    ),
    Preset(
        "Real 1° modulator",
        "Never closes: pointing leaves the array 1.1% of the time, whatever the laser's power.",
        {"modulator.unlimited_field": False},
    ),
    Preset(
        "Real 1.45° modulator",
        "Wide enough to meet both limits, at the cost of twice the pixels.",
        {
            "modulator.unlimited_field": False,
            "modulator.half_fov_deg": 1.45,
            "range.design_km": 430,
        },
    ),
    Preset(
        "Same-altitude formation",
        "Little aberration and a strong return; up close the detector saturates.",
        {"orbit.interrogator_altitude_km": 400, "range.design_km": 300},
    ),
    Preset(
        "Planes 5° apart",
        "Aberration moves the return beam off the receiver and costs 3 dB.",
        {"orbit.plane_separation_deg": 5},
    ),
    Preset(
        "1550 nm, InP modulator",
        "An extinction ratio of 2 tolerates little fading: it takes a wide beam and more power.",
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
)
