"""The receiving telescope, and the fraction of its focused spot that the detector captures.

A name that ends in `_x` is a reduced angle, X = (πD/λ) sin θ, in which a ring is about π wide.
"""

from dataclasses import dataclass

import numpy as np

from engine.numerics.arrays import Array, Rows
from engine.numerics.factor import Factor, Rings
from engine.physics import detector_capture, diffraction
from engine.scenario.design import Design, transmit_diameter_m

# When the spot is this far inside the detector's rim, the captured fraction hardly changes.
_DEEP_INSIDE_X = 10.0
# Quadrature's segments are evenly spaced within this distance of the rim. The first value applies
# where the spot's rings affect the captured fraction, and the second where they do not.
_EVEN_RINGS_X, _EVEN_RIM_X = 60.0, 6.0


@dataclass(frozen=True)
class CaptureFactor(Factor):
    """The fraction L_rx of the received light that lands on the detector.

    Its angle is the receiver's pointing error, which is offset by the velocity aberration.
    """

    x_per_rad: Array
    radius_x: Array
    """The detector's radius, which is the half field of view as a reduced angle."""

    name = "detector"
    cause = "receive_jitter"
    label = "receive jitter"
    depends_on_range = False

    def reduced_angle(self, angle_rad: Array) -> Array:
        return self.x_per_rad[:, None] * np.sin(angle_rad)

    def amplitude_at(self, angle_rad: Array, x: Array) -> Array:
        return np.sqrt(detector_capture.tabulated_fraction(self.radius_x, np.abs(x)))

    def upper_bound(self) -> Array:
        return np.ones(len(self.radius_x))

    def bound_beyond(self, angle_rad: Array) -> Array:
        """Return the lesser of two bounds on the captured fraction at this angle and beyond.

        One is the detector's area times the greatest intensity that can fall on it. The other is
        all the light that lies at least as far from the spot's centre as the detector does.
        """
        gap_x = np.maximum(self.x_per_rad * np.sin(angle_rad) - self.radius_x, 0)
        on_area = self.radius_x**2 / 4 * diffraction.uniform_envelope(gap_x)
        return np.asarray(np.minimum(on_area, 1 / (1 + gap_x)))

    def rough_amplitude(self, angle_rad: Array) -> Array:
        near_rim = angle_rad.max(axis=1) * self.x_per_rad > self.radius_x - _DEEP_INSIDE_X
        amplitude = np.ones(angle_rad.shape)
        amplitude[near_rim] = self.take(near_rim).amplitude(angle_rad[near_rim])
        return amplitude

    def steady_x(self) -> Array:
        beyond_rim_x = self.offset_rad * self.x_per_rad - self.radius_x
        return np.asarray(np.maximum(beyond_rim_x, -_DEEP_INSIDE_X))

    def rings(self) -> Rings:
        ringing = self.radius_x < detector_capture.RINGS_MATTER_BELOW_X
        return Rings(self.x_per_rad, self.radius_x, np.where(ringing, _EVEN_RINGS_X, _EVEN_RIM_X))


@dataclass(frozen=True)
class Receiver(Rows):
    """The receiving telescope of each row."""

    diameter_m: Array
    jitter_rad: Array
    loss_db: Array
    field_rad: Array
    """The detector's half field of view."""
    open_fraction: Array
    """The unobscured fraction of the aperture's area. The spot is assumed to keep its shape."""

    def factor(self, wavelength_m: Array, aberration_rad: Array, jitter_hz: Array) -> CaptureFactor:
        """Return the receiver's fading factor, for jitter with the RMS frequency `jitter_hz`."""
        x_per_rad = diffraction.reduced_scale(self.diameter_m, wavelength_m)
        no_cutoff = np.full(len(x_per_rad), np.inf)
        radius_x = x_per_rad * np.sin(self.field_rad)
        return CaptureFactor(
            self.jitter_rad, aberration_rad, no_cutoff, jitter_hz, x_per_rad, radius_x
        )


def receive_diameter_m(design: Design) -> float:
    """Return the receive aperture's diameter, which is the transmitter's unless it is set."""
    aperture_cm = design.receiver.aperture_cm
    return aperture_cm / 100 if aperture_cm else transmit_diameter_m(design)


def open_fraction(design: Design) -> float:
    """Return the fraction of the aperture's area that the central obscuration leaves open."""
    return 1 - design.interrogator.obscuration**2


def receiver_values(design: Design) -> dict[str, float]:
    """Return one row of `Receiver` for this design, by attribute name."""
    receiver = design.receiver
    return {
        "diameter_m": receive_diameter_m(design),
        "jitter_rad": receiver.jitter_urad * 1e-6,
        "loss_db": receiver.optical_loss_db,
        "field_rad": receiver.half_fov_urad * 1e-6,
        "open_fraction": open_fraction(design),
    }
