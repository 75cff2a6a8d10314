"""Laser terminals that a CubeSat could carry instead of a retroreflector."""

import math

from engine.physics.pointing import sigma_of_three_sigma
from engine.scenario.fields import Section, choice, number, text
from engine.scenario.sections import DIVERGENCE_URAD, JITTER_URAD, LOSS_DB, POWER_W

_URAD_PER_DEG = math.radians(1) * 1e6


# The inputs that describe one laser terminal for the comparison.
# fmt: off
class Terminal(Section):
    name: str = text("My terminal", "Name", 60, "How the terminal is listed.")
    power_w: float = number(0.5, "Optical power", "W", POWER_W, "Power in the on state.")
    divergence_urad: float = number(
        150, "Full divergence", "µrad", DIVERGENCE_URAD, "Full angle of the beam.")
    divergence_as: str = choice(
        "fwhm", "Divergence given at", {"fwhm": "FWHM", "one_over_e2": "1/e²"},
        "The level at which the divergence is measured.")
    jitter_urad: float = number(
        20, "Jitter per axis", "µrad", JITTER_URAD, "Random pointing error of the beam.")
    jitter_as: str = choice(
        "1sigma", "Jitter given as", {"1sigma": "1σ", "3sigma": "3σ"}, "How the jitter is quoted.")
    modulator_loss_db: float = number(
        0, "Modulator loss", "dB", LOSS_DB, "Zero when the power is quoted after the modulator.")
    draw_w: float = number(10, "Power draw", "W", (0, 1e5), "Electrical power while sending.")
    volume_u: float = number(1, "Volume", "U", (0, 1e5), "Room that the terminal takes.")
# fmt: on


def jitter_sigma_rad(terminal: Terminal) -> float:
    """Return the terminal's 1σ pointing jitter on each axis in radians, however it was quoted."""
    quoted_rad = terminal.jitter_urad * 1e-6
    return sigma_of_three_sigma(quoted_rad) if terminal.jitter_as == "3sigma" else quoted_rad


# These figures are as collected in arXiv:2601.13829. OCSD draws 10 to 20 W, so 15 W is used.
FLOWN = {
    "click": Terminal(
        name="CLICK B/C", power_w=0.2, divergence_urad=71, jitter_urad=16, draw_w=30, volume_u=2
    ),
    "ocsd": Terminal(
        name="OCSD",
        power_w=2,
        divergence_urad=0.06 * _URAD_PER_DEG,
        jitter_urad=0.024 * _URAD_PER_DEG,
        jitter_as="3sigma",
        draw_w=15,
        volume_u=1.5,
    ),
    "osiris4cubesat": Terminal(
        name="OSIRIS4CubeSat",
        power_w=0.1,
        divergence_urad=200,
        divergence_as="one_over_e2",
        jitter_urad=50,
        jitter_as="3sigma",
        draw_w=8.5,
        volume_u=0.3,
    ),
}
# The 3σ jitter of OSIRIS4CubeSat as measured in orbit (doi 10.1364/oe.537889).
OSIRIS_MEASURED_JITTER_URAD = 140.0
