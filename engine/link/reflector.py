"""The retroreflector: how its tilt and the aberration dim the light that returns."""

import math
from dataclasses import dataclass

import numpy as np

from engine.link.reflector_kinds import KINDS, kind_of
from engine.numerics import rice
from engine.numerics.arrays import Array, Rows
from engine.numerics.factor import NO_JITTER_RAD, Factor
from engine.physics import diffraction
from engine.physics.pointing import sigma_of_three_sigma
from engine.scenario.design import Design

_KINDS_BY_NUMBER = list(KINDS.values())


def _by_kind(kind: Array, method: str, *arguments: Array) -> Array:
    """Rows may be of different kinds, and each kind answers for its own."""
    if not len(kind) or (kind == kind[0]).all():
        own = _KINDS_BY_NUMBER[int(kind[0]) if len(kind) else 0]
        return np.asarray(getattr(own, method)(*arguments))
    whole = np.broadcast_arrays(*arguments)
    found = np.empty(whole[0].shape)
    for number in np.unique(kind):
        rows = kind == number
        found[rows] = _by_kind(kind[rows], method, *(argument[rows] for argument in whole))
    return found


@dataclass(frozen=True)
class ReturnFactor(Factor):
    """L_rr, at the CubeSat's attitude error."""

    kind: Array
    obliquity: Array
    aberration_x: Array

    name = "aberration"

    def area_share(self, angle_rad: Array) -> Array:
        columns = self.kind, angle_rad, self.obliquity[:, None]
        # Along a range axis every row is the same.
        if all((column == column[:1]).all() for column in columns):
            columns = self.kind[:1], angle_rad[:1], self.obliquity[:1, None]
        return _by_kind(columns[0], "area_share", *columns[1:])

    def reduced_angle(self, angle_rad: Array) -> Array:
        return self.aberration_x[:, None] * np.sqrt(self.area_share(angle_rad))

    def amplitude_at(self, angle_rad: Array, x: Array) -> Array:
        return _by_kind(self.kind, "return_amplitude", self.area_share(angle_rad), x)

    def amplitude(self, angle_rad: Array) -> Array:
        """As the two above give it, with the area found once."""
        share = self.area_share(angle_rad)
        x = self.aberration_x[:, None] * np.sqrt(share)
        return _by_kind(self.kind, "return_amplitude", share, x)

    def upper_bound(self) -> Array:
        return _by_kind(self.kind, "return_bound", self.aberration_x)

    def steady_x(self) -> Array:
        return self.aberration_x


@dataclass(frozen=True)
class Reflector(Rows):
    kind: Array
    """Its place in `KINDS`."""
    diameter_m: Array
    """Zero for a one-way link, whose reflector passes everything."""
    obliquity: Array
    jitter_rad: Array
    bias_rad: Array
    loss_db: Array
    field_rad: Array
    """Beyond this incidence the modulator returns nothing."""

    def factor(self, wavelength_m: Array, aberration_rad: Array) -> ReturnFactor:
        cutoff_rad = np.minimum(_by_kind(self.kind, "cutoff_rad", self.obliquity), self.field_rad)
        x = diffraction.reduced_scale(self.diameter_m, wavelength_m) * np.sin(aberration_rad)
        return ReturnFactor(
            self.jitter_rad, self.bias_rad, cutoff_rad, self.kind, self.obliquity, x
        )

    def absent(self) -> "Reflector":
        none = np.zeros(len(self.kind))
        return Reflector(none, none, self.obliquity, none, none, none, none + np.inf)

    def probability_beyond(self, incidence_rad: float) -> float:
        """How often pointing passes this incidence, for a reflector of one row."""
        error = Factor(self.jitter_rad, self.bias_rad, np.array([incidence_rad]))
        return float(error.blocked_probability()[0])

    def incidence_exceeded_rad(self, probability: float) -> float:
        """The inverse of `probability_beyond`."""
        jitter_rad = max(float(self.jitter_rad[0]), NO_JITTER_RAD)
        return jitter_rad * rice.length_exceeded(probability, float(self.bias_rad[0]) / jitter_rad)


def reflector_values(design: Design) -> dict[str, float]:
    reflector, kind = design.retroreflector, kind_of(design)
    unlimited = design.modulator.unlimited_field
    return {
        "kind": _KINDS_BY_NUMBER.index(kind),
        "diameter_m": reflector.diameter_cm / 100,
        "obliquity": kind.obliquity(design),
        "jitter_rad": math.radians(sigma_of_three_sigma(reflector.pointing_3sigma_deg)),
        "bias_rad": 0.0,
        "loss_db": reflector.optical_loss_db,
        "field_rad": math.inf if unlimited else kind.modulator_field_rad(design),
    }


def reflector_of(design: Design) -> Reflector:
    return Reflector.from_records([reflector_values(design)])
