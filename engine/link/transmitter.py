"""The laser and its telescope: a truncated Gaussian beam, and the jitter that moves it.

A name that ends in `_x` is a reduced angle, X = (πD/λ) sin θ, in which a ring is about π wide.
"""

from dataclasses import dataclass

import numpy as np

from engine.numerics.arrays import Array, Rows, rows_are_alike
from engine.numerics.factor import Factor, Rings
from engine.physics import diffraction
from engine.physics.gaussian_beam import (
    aperture_for_divergence_m,
    gaussian_amplitude,
    gaussian_envelope,
    half_width_x,
)
from engine.scenario.design import Design, transmit_diameter_m
from engine.scenario.sections import Interrogator
from engine.scenario.terminals import Terminal, jitter_sigma_rad

# Quadrature resolves each of the beam's rings out to the first of these X. If the jitter is over 30
# beam widths, that would leave too few segments for the main lobe, so the second is used.
_EVEN_RINGS_X, _FEWER_EVEN_RINGS_X = 600.0, 60.0
_WIDE_JITTER_X = 180.0
# Errors that fall more than this many σ short of the bias are so rare that they add nothing to the
# mean power, even if they land on the main lobe.
_REACHED_SIGMAS = 7.0


@dataclass(frozen=True)
class BeamFactor(Factor):
    """The transmit beam's pattern L_g. Its angle is the transmitter's pointing error."""

    x_per_rad: Array
    obscuration: Array

    name = "pointing"
    cause = "transmit_jitter"
    label = "transmit jitter"
    depends_on_range = False

    def reduced_angle(self, angle_rad: Array) -> Array:
        return self.x_per_rad[:, None] * np.sin(angle_rad)

    def amplitude_at(self, angle_rad: Array, x: Array) -> Array:
        if rows_are_alike(self.obscuration):
            return gaussian_amplitude(x, float(self.obscuration.max(initial=0)))
        amplitude = np.empty(x.shape)
        for obscuration in np.unique(self.obscuration):
            rows = self.obscuration == obscuration
            amplitude[rows] = gaussian_amplitude(x[rows], float(obscuration))
        return amplitude

    def upper_bound(self) -> Array:
        return self.amplitude(np.zeros((len(self.x_per_rad), 1)))[:, 0] ** 2

    def bound_beyond(self, angle_rad: Array) -> Array:
        return gaussian_envelope(angle_rad * self.x_per_rad, self.obscuration)

    def rings(self) -> Rings:
        """Centre the short segments on the least angle reached, where the rings are brightest."""
        nearest_x = self.angle_span_rad(_REACHED_SIGMAS)[0] * self.x_per_rad
        is_wide = self.jitter_rad * self.x_per_rad > _WIDE_JITTER_X
        even_x = np.where(is_wide, _FEWER_EVEN_RINGS_X, _EVEN_RINGS_X)
        return Rings(self.x_per_rad, nearest_x, even_x)


@dataclass(frozen=True)
class Transmitter(Rows):
    """The laser and the transmitting telescope of each row."""

    power_w: Array
    diameter_m: Array
    jitter_rad: Array
    loss_db: Array
    jitter_hz: Array
    """The RMS frequency of the pointing error."""
    bias_rad: Array
    wavefront_m: Array
    obscuration: Array
    """The diameter of the central obscuration, as a fraction of the aperture's."""

    def factor(self, wavelength_m: Array) -> BeamFactor:
        """Return the transmit beam's fading factor."""
        no_cutoff = np.full(len(wavelength_m), np.inf)
        x_per_rad = diffraction.reduced_scale(self.diameter_m, wavelength_m)
        return BeamFactor(
            self.jitter_rad, self.bias_rad, no_cutoff, self.jitter_hz, x_per_rad, self.obscuration
        )

    def divergence_rad(self, wavelength_m: Array, level: str) -> Array:
        """Return the beam's full angle, measured at the `level` "one_over_e2" or "fwhm"."""
        half_x = np.array([half_width_x(level, ratio) for ratio in self.obscuration.tolist()])
        return np.asarray(2 * half_x / diffraction.reduced_scale(self.diameter_m, wavelength_m))


def transmitter_values(design: Design, terminal: Terminal | None) -> dict[str, float]:
    """Return one row of `Transmitter` for this design, by attribute name.

    A `terminal` supplies its power, aperture and jitter. It has no bias, wavefront error or
    obscuration, and it keeps the interrogator's optical loss.
    """
    laser = design.interrogator
    basics = {
        "power_w": laser.power_w,
        "diameter_m": transmit_diameter_m(design),
        "jitter_rad": laser.jitter_urad * 1e-6,
        "loss_db": laser.optical_loss_db,
        "jitter_hz": (Interrogator() if terminal else laser).jitter_hz,
    }
    flaws = {
        "bias_rad": laser.bias_urad * 1e-6,
        "wavefront_m": laser.wavefront_nm * 1e-9,
        "obscuration": laser.obscuration,
    }
    if terminal is None:
        return basics | flaws
    beam = terminal.divergence_urad * 1e-6, laser.wavelength_nm * 1e-9, terminal.divergence_as
    return (
        basics
        | dict.fromkeys(flaws, 0.0)
        | {
            "power_w": terminal.power_w,
            "diameter_m": aperture_for_divergence_m(*beam),
            "jitter_rad": jitter_sigma_rad(terminal),
        }
    )
