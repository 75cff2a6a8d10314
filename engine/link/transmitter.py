"""The laser and its telescope: a truncated Gaussian beam, and the jitter that moves it."""

from dataclasses import dataclass

import numpy as np

from engine.numerics.arrays import Array, Rows
from engine.numerics.factor import Factor, Rings
from engine.physics import diffraction
from engine.scenario import terminals
from engine.scenario.design import Design
from engine.scenario.terminals import Terminal

# L_g is the Airy pattern of an aperture about this much smaller, with weaker rings.
_WIDER_THAN_AIRY = 1.3
# Its rings are followed one by one out to this X.
_EVEN_RINGS_X = 60.0


@dataclass(frozen=True)
class BeamFactor(Factor):
    """L_g, at the transmit pointing error."""

    x_per_rad: Array

    name = "pointing"

    def reduced_angle(self, angle_rad: Array) -> Array:
        return self.x_per_rad[:, None] * np.sin(angle_rad)

    def amplitude_at(self, angle_rad: Array, x: Array) -> Array:
        return diffraction.gaussian_amplitude(x)

    def upper_bound(self) -> Array:
        return np.full(len(self.x_per_rad), diffraction.gaussian_amplitude(0.0) ** 2)

    def bound_beyond(self, angle_rad: Array) -> Array:
        return diffraction.uniform_envelope(angle_rad * self.x_per_rad / _WIDER_THAN_AIRY)

    def rings(self) -> Rings:
        rows = len(self.x_per_rad)
        return Rings(self.x_per_rad, np.zeros(rows), np.full(rows, _EVEN_RINGS_X))


@dataclass(frozen=True)
class Transmitter(Rows):
    power_w: Array
    diameter_m: Array
    jitter_rad: Array
    loss_db: Array

    def factor(self, wavelength_m: Array) -> BeamFactor:
        centred, uncut = np.zeros(len(wavelength_m)), np.full(len(wavelength_m), np.inf)
        x_per_rad = diffraction.reduced_scale(self.diameter_m, wavelength_m)
        return BeamFactor(self.jitter_rad, centred, uncut, x_per_rad)


def transmit_diameter_m(design: Design) -> float:
    laser = design.interrogator
    if laser.aperture_cm is not None:
        return laser.aperture_cm / 100
    divergence_rad, wavelength_m = laser.full_divergence_urad * 1e-6, laser.wavelength_nm * 1e-9
    return float(diffraction.aperture_for_divergence_m(divergence_rad, wavelength_m))


def transmitter_values(design: Design, terminal: Terminal | None) -> dict[str, float]:
    """The interrogator's own, or those of a terminal on the CubeSat."""
    laser = design.interrogator
    if terminal:
        divergence_rad = terminals.full_divergence_rad(terminal)
        aperture_m = diffraction.aperture_for_divergence_m(
            divergence_rad, laser.wavelength_nm * 1e-9
        )
        power_w, diameter_m = terminal.power_w, float(aperture_m)
        jitter_rad = terminals.jitter_sigma_rad(terminal)
    else:
        power_w, diameter_m = laser.power_w, transmit_diameter_m(design)
        jitter_rad = laser.jitter_urad * 1e-6
    return {
        "power_w": power_w,
        "diameter_m": diameter_m,
        "jitter_rad": jitter_rad,
        "loss_db": laser.optical_loss_db,
    }
