"""The three independent random factors of the gain.

Each is a pattern, seen at a pointing error that is Rice distributed: `jitter_rad` per axis about
`offset_rad`. A laser terminal's reflector is one that passes everything.
"""

from dataclasses import dataclass

import numpy as np

from engine.numerics.arrays import Array, Rows
from engine.physics import detector_capture, diffraction, retroreflector


@dataclass(frozen=True)
class Factor(Rows):
    jitter_rad: Array
    offset_rad: Array
    cutoff_rad: Array
    """Nothing passes beyond this angle."""

    def reduced_angle(self, angle_rad: Array) -> Array:
        """Where the pattern is read, for angles shaped (rows, any)."""
        raise NotImplementedError

    def amplitude_at(self, angle_rad: Array, x: Array) -> Array:
        """The signed root of the factor."""
        raise NotImplementedError

    def lobes(self) -> tuple[Array, Array, Array] | None:
        """A pattern's X per radian, the X where it is sharpest, and how far its rings matter."""
        return None

    def amplitude(self, angle_rad: Array) -> Array:
        return self.amplitude_at(angle_rad, self.reduced_angle(angle_rad))


@dataclass(frozen=True)
class Transmitter(Factor):
    scale: Array

    def reduced_angle(self, angle_rad: Array) -> Array:
        return self.scale[:, None] * np.sin(angle_rad)

    def amplitude_at(self, angle_rad: Array, x: Array) -> Array:
        return diffraction.gaussian_amplitude(x)

    def lobes(self) -> tuple[Array, Array, Array]:
        return self.scale, np.zeros_like(self.scale), np.full_like(self.scale, 60)


@dataclass(frozen=True)
class Reflector(Factor):
    obliquity: Array
    aberration_x: Array

    def _area_share(self, angle_rad: Array) -> Array:
        obliquity = self.obliquity[:, None]
        # Along a range axis every row has the same angles.
        if (angle_rad == angle_rad[:1]).all() and (obliquity == obliquity[:1]).all():
            angle_rad, obliquity = angle_rad[:1], obliquity[:1]
        return retroreflector.effective_area_share(angle_rad, obliquity)

    def reduced_angle(self, angle_rad: Array) -> Array:
        return self.aberration_x[:, None] * np.sqrt(self._area_share(angle_rad))

    def amplitude_at(self, angle_rad: Array, x: Array) -> Array:
        return self._area_share(angle_rad) * diffraction.uniform_amplitude(x)

    def amplitude(self, angle_rad: Array) -> Array:
        share = self._area_share(angle_rad)
        return retroreflector.return_amplitude(share, self.aberration_x[:, None])


@dataclass(frozen=True)
class Receiver(Factor):
    scale: Array
    radius_x: Array

    def reduced_angle(self, angle_rad: Array) -> Array:
        return self.scale[:, None] * np.sin(angle_rad)

    def amplitude_at(self, angle_rad: Array, x: Array) -> Array:
        return np.sqrt(detector_capture.tabulated_share(self.radius_x, np.abs(x)))

    def lobes(self) -> tuple[Array, Array, Array]:
        ringing = self.radius_x < detector_capture.RINGS_MATTER_BELOW_X
        return self.scale, self.radius_x, np.where(ringing, 60.0, 6.0)
