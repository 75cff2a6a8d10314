"""Far-field patterns of circular apertures, in the reduced angle X = (πD/λ) sin θ.

Amplitudes keep their sign, so they interpolate cleanly through a null; a pattern is the square.
"""

from functools import cache

import numpy as np
from scipy.special import j0, j1

from engine.numerics.arrays import NEGLIGIBLE, Array, Values

# β, the aperture's radius over the waist that gives the most gain on the axis (under Eq. 3).
TRUNCATION_RATIO = 1.12
# Solved from Eq. 3: where L_g falls to 1/e² and to half of its peak.
GAUSSIAN_ONE_OVER_E2_X = 2.958008040
GAUSSIAN_HALF_POWER_X = 1.823989295
# The first zero of J₁.
FIRST_NULL_X = 3.831705970

# From here the series' terms fall about tenfold each, so a few serve in place of the table.
_SERIES_FROM_X, _SERIES_TERMS = 24.0, 7
# Straight lines between entries are then good to 1e-7 of the peak.
_TABLE_STEP_X = 1 / 1024
# Gauss–Legendre nodes, which are exact to rounding over the whole table.
_TABLE_NODES = 20
# The rings' crests tend to 8/πX³ = 2.55/X³. The main lobe's flank needs 2.73/X³, so this is safe.
_ENVELOPE_SCALE = 2.8
# Closer to the centre, 1 − J₀² − J₁² loses its digits.
_SMALL_SPOT_X = 0.01


def reduced_scale(diameter_m: Values, wavelength_m: Values) -> Array:
    """πD/λ, the ka of Eq. 2. Its square is the aperture's ideal gain, the 4πA/λ² of Eq. 1."""
    return np.asarray(np.pi * diameter_m / wavelength_m)


def aperture_for_divergence_m(full_angle_rad: Values, wavelength_m: Values) -> Array:
    """D = 2Xλ/(πθ), for a small full angle θ, with X where L_g falls to 1/e² (our choice)."""
    return np.asarray(2 * GAUSSIAN_ONE_OVER_E2_X * wavelength_m / (np.pi * full_angle_rad))


def divergence_for_aperture_rad(diameter_m: Values, wavelength_m: Values) -> Array:
    """θ = 2Xλ/(πD): the inverse of `aperture_for_divergence_m`."""
    return np.asarray(2 * GAUSSIAN_ONE_OVER_E2_X / reduced_scale(diameter_m, wavelength_m))


def half_power_share() -> float:
    """FWHM over the 1/e² full angle, 0.617, for the truncated Gaussian of Eq. 3."""
    return GAUSSIAN_HALF_POWER_X / GAUSSIAN_ONE_OVER_E2_X


def far_field_distance_m(diameter_m: Values, wavelength_m: Values) -> Array:
    """2D²/λ, the usual convention: from there on, the rim's path is within λ/16 of the centre's."""
    return np.asarray(2 * diameter_m**2 / wavelength_m)


def free_space_gain(range_m: Values, wavelength_m: Values) -> Array:
    """(λ/4πz)², one way, as in Eq. 8. It holds in the far field; `near_field` corrects it."""
    return np.asarray((wavelength_m / (4 * np.pi * range_m)) ** 2)


def uniform_amplitude(x: Values) -> Array:
    """2 J₁(X)/X: the root of the Airy pattern L_u (Eq. 2), for an evenly lit, unobscured disc."""
    x = np.maximum(np.abs(x), NEGLIGIBLE)
    return np.asarray(2 * j1(x) / x)


def uniform_envelope(x: Values) -> Array:
    """min(1, 2.8/X³): our own upper bound on L_u, from J₁'s asymptote. It never rises."""
    return np.asarray(1 / np.maximum(np.abs(x) ** 3 / _ENVELOPE_SCALE, 1))


def gaussian_amplitude(x: Values) -> Array:
    """√2 β ∫₀¹ exp(−β²u) J₀(X√u) du: the root of L_g (Eq. 3), for an unobscured aperture.

    It counts the light that the rim cuts off as lost, so L_g(0) is 0.8145.
    """
    x = np.abs(np.asarray(x, dtype=float))
    table, slope = _gaussian_table()
    position = np.minimum(x, _SERIES_FROM_X) / _TABLE_STEP_X
    index = position.astype(np.intp)
    amplitude = np.asarray(table[index] + slope[index] * (position - index))
    far = x > _SERIES_FROM_X
    if far.any():
        amplitude[far] = _gaussian_series(x[far])
    return amplitude


@cache
def _gaussian_table() -> tuple[Array, Array]:
    """Eq. 3's integral at even steps of X, and each step's rise."""
    x = np.arange(0, _SERIES_FROM_X + 2 * _TABLE_STEP_X, _TABLE_STEP_X)
    nodes, weights = np.polynomial.legendre.leggauss(_TABLE_NODES)
    u = (nodes + 1) / 2
    integral = j0(x[:, None] * np.sqrt(u)) @ (weights / 2 * np.exp(-(TRUNCATION_RATIO**2) * u))
    table = np.sqrt(2) * TRUNCATION_RATIO * integral
    return table, np.diff(table)


def _gaussian_series(x: Array) -> Array:
    """Eq. 3's integral by parts, as Lommel's series: (√2/β) exp(−β²) Σ (2β²/X)ⁿ Jₙ(X), n ≥ 1."""
    ratio = 2 * TRUNCATION_RATIO**2 / x
    previous, bessel, power = j0(x), j1(x), ratio
    total = power * bessel
    for order in range(1, _SERIES_TERMS):
        previous, bessel = bessel, 2 * order / x * bessel - previous
        power = power * ratio
        total += power * bessel
    return np.asarray(np.sqrt(2) / TRUNCATION_RATIO * np.exp(-(TRUNCATION_RATIO**2)) * total)


def encircled_energy(x: Values) -> Array:
    """E = 1 − J₀² − J₁²: the share of an Airy spot within X of its centre; Eq. 2, integrated."""
    x = np.asarray(x)
    return np.where(x < _SMALL_SPOT_X, x**2 / 4 * (1 - x**2 / 8), 1 - j0(x) ** 2 - j1(x) ** 2)
