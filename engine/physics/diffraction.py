"""Far-field patterns of circular apertures, in the reduced angle X = (πD/λ) sin θ.

Amplitudes keep their sign, so they interpolate cleanly through a null; a pattern is the square.
"""

import numpy as np
from scipy.special import j0, j1

from engine.numerics.arrays import NEGLIGIBLE, Array, Values

# The first zero of J₁.
FIRST_NULL_X = 3.831705970

# The rings' crests tend to 8/πX³ = 2.55/X³. The main lobe's flank needs 2.73/X³, so this is safe.
_ENVELOPE_SCALE = 2.8
# Closer to the centre, 1 − J₀² − J₁² loses its digits.
_SMALL_SPOT_X = 0.01


def reduced_scale(diameter_m: Values, wavelength_m: Values) -> Array:
    """πD/λ, the ka of Eq. 2. Its square is the aperture's ideal gain, the 4πA/λ² of Eq. 1."""
    return np.asarray(np.pi * diameter_m / wavelength_m)


def far_field_distance_m(diameter_m: Values, wavelength_m: Values) -> Array:
    """2D²/λ, the usual convention: from there on, the rim's path is within λ/16 of the centre's."""
    return np.asarray(2 * diameter_m**2 / wavelength_m)


def free_space_gain(range_m: Values, wavelength_m: Values) -> Array:
    """(λ/4πz)², one way, as in Eq. 8. It holds in the far field; `near_field` corrects it."""
    return np.asarray((wavelength_m / (4 * np.pi * range_m)) ** 2)


def strehl_loss_db(wavefront_m: Values, wavelength_m: Values) -> Array:
    """The loss exp(−(2πσ/λ)²) for an RMS error σ (Mahajan 1982). It holds down to about 0.3."""
    return np.asarray(10 / np.log(10) * (2 * np.pi * wavefront_m / wavelength_m) ** 2)


def uniform_amplitude(x: Values) -> Array:
    """2 J₁(X)/X: the root of the Airy pattern L_u (Eq. 2), for an evenly lit, unobscured disc."""
    x = np.maximum(np.abs(x), NEGLIGIBLE)
    return np.asarray(2 * j1(x) / x)


def uniform_envelope(x: Values) -> Array:
    """min(1, 2.8/X³): our own upper bound on L_u, from J₁'s asymptote. It never rises."""
    return np.asarray(1 / np.maximum(np.abs(x) ** 3 / _ENVELOPE_SCALE, 1))


def encircled_energy(x: Values) -> Array:
    """E = 1 − J₀² − J₁²: the share of an Airy spot within X of its centre; Eq. 2, integrated."""
    x = np.asarray(x)
    return np.where(x < _SMALL_SPOT_X, x**2 / 4 * (1 - x**2 / 8), 1 - j0(x) ** 2 - j1(x) ** 2)
