"""The retroreflector's effective area and return beam.

The obliquity κ is f/a for a cat's eye and L/a for a hollow corner cube, with a the radius.
"""

import numpy as np

from engine.numerics.arrays import Array, Values
from engine.physics.diffraction import uniform_amplitude


def cutoff_rad(obliquity: Values) -> Array:
    """tan θ = 1/κ: where the entrance and exit pupils stop overlapping (Eqs. 14 and 16)."""
    return np.asarray(np.arctan2(1, obliquity))


def effective_area_share(incidence_rad: Values, obliquity: Values) -> Array:
    """η = (2/π)(ψ − cos ψ sin ψ) cos θ, where cos ψ = κ tan θ; zero past the cutoff.

    Eq. 14 for a hollow corner cube, and Eq. 16 for a cat's eye with a thin, paraxial lens.
    """
    incidence = np.minimum(incidence_rad, np.pi / 2)
    cosine = np.minimum(obliquity * np.tan(incidence), 1)
    overlap = np.arccos(cosine) - cosine * np.sqrt(1 - cosine**2)
    return np.asarray(np.maximum(2 / np.pi * overlap * np.cos(incidence), 0))


def return_amplitude(area_share: Values, x: Values) -> Array:
    """The root of L_rr = η² L_u(X), where X = √η (πD/λ) sin α (Eq. 19).

    It holds for an evenly lit reflector at small incidence, where the pupil is still nearly round.
    """
    return np.asarray(area_share * uniform_amplitude(x))
