"""The retroreflector's effective area and return beam.

The obliquity κ is f/a for a cat's eye and L/a for a hollow corner cube, with a the radius.
"""

import numpy as np

from engine.numerics.arrays import Array, Values
from engine.physics.diffraction import uniform_amplitude


def cutoff_rad(obliquity: Values) -> Array:
    """The incidence at which the entrance and exit pupils stop overlapping."""
    return np.asarray(np.arctan2(1, obliquity))


def effective_area_share(incidence_rad: Values, obliquity: Values) -> Array:
    """η = (2/π)(ψ − cos ψ sin ψ) cos θ, where cos ψ = κ tan θ; zero past the cutoff."""
    incidence = np.minimum(incidence_rad, np.pi / 2)
    cosine = np.minimum(obliquity * np.tan(incidence), 1)
    overlap = np.arccos(cosine) - cosine * np.sqrt(1 - cosine**2)
    return np.asarray(np.maximum(2 / np.pi * overlap * np.cos(incidence), 0))


def return_amplitude(area_share: Values, x: Values) -> Array:
    """The root of L_rr = η² L_u(X), where X = √η (πD/λ) sin α."""
    return np.asarray(area_share * uniform_amplitude(x))
