"""The retroreflector's effective area and return beam.

The obliquity κ is f/a for a cat's eye of focal length f, and L/a for a hollow corner cube of depth
L, where a is the aperture's radius. `index` is the refractive index n of a solid cube.
"""

import numpy as np

from engine.numerics.arrays import TINY, Array, Values
from engine.physics.diffraction import uniform_amplitude

EXPANSION_PER_K = {"aluminium": 23.6e-6, "Invar": 1.3e-6}
"""Linear thermal expansion near 20 °C, of alloy 6061 and of Invar 36."""


def cutoff_rad(obliquity: Values, index: Values = 1.0) -> Array:
    """Return the angle of incidence θ, in radians, beyond which no light is returned.

    The entrance and exit pupils stop overlapping where tan θ′ = 1/κ (Eqs. 14 and 16), and Snell's
    law gives sin θ = n sin θ′.
    """
    return np.asarray(np.arcsin(np.minimum(index / np.hypot(1, obliquity), 1)))


def effective_area_fraction(incidence_rad: Values, obliquity: Values, index: Values = 1.0) -> Array:
    """Return the fraction η of the aperture's area that returns light at this angle of incidence.

    It is η = (2/π)(ψ − cos ψ sin ψ) cos θ, where cos ψ = κ tan θ′, and zero beyond the cutoff. This
    is Eq. 14 for a hollow corner cube, and Eq. 16 for a cat's eye with a thin, paraxial lens. In a
    solid, coated cube, Snell's law bends the ray first: sin θ = n sin θ′.
    """
    incidence = np.minimum(incidence_rad, np.pi / 2)
    sine = np.sin(incidence) / index
    cosine = np.minimum(obliquity * sine / np.sqrt(1 - sine**2 + TINY), 1)
    overlap = np.arccos(cosine) - cosine * np.sqrt(1 - cosine**2)
    return np.asarray(np.maximum(2 / np.pi * overlap * np.cos(incidence), 0))


def return_amplitude(area_fraction: Values, x: Values) -> Array:
    """Return the far-field amplitude of the returned beam. Its square is L_rr.

    Eq. 19 gives L_rr = η² L_u(X), where X = √η (πD/λ) sin α. It holds for an evenly lit reflector
    at a small angle of incidence, where the pupil is still nearly round.
    """
    return np.asarray(area_fraction * uniform_amplitude(x))


def focus_shift_m(defocus_waves: float, f_number: float, wavelength_m: float) -> float:
    """Return the shift δ of a cat's eye's mirror along its axis that gives this defocus.

    The mirror's image of the focus moves by 2δ, and a shift z of a focus bends the wave at the rim
    by z/8N² (Wyant and Creath, Basic Wavefront Aberration Theory). So w = δ/(4N²λ).
    """
    return 4 * f_number**2 * wavelength_m * defocus_waves
