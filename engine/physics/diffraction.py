"""Far-field patterns of circular apertures, in the reduced angle X = (πD/λ) sin θ.

Amplitudes keep their sign, so they interpolate cleanly through a null; a pattern is the square.
"""

from functools import cache

import numpy as np
from scipy.special import j0, j1

from engine.numerics.arrays import Array, Values

TRUNCATION_RATIO = 1.12
GAUSSIAN_ONE_OVER_E2_X = 2.958008040
GAUSSIAN_HALF_POWER_X = 1.823989295
FIRST_NULL_X = 3.831705970

_SERIES_FROM_X = 24.0
_TABLE_STEP_X = 1 / 1024


def reduced_scale(diameter_m: Values, wavelength_m: Values) -> Array:
    """πD/λ. Its square is the aperture's ideal gain."""
    return np.asarray(np.pi * diameter_m / wavelength_m)


def aperture_for_divergence_m(full_angle_rad: Values, wavelength_m: Values) -> Array:
    """The aperture whose truncated Gaussian beam has this true 1/e² full angle."""
    return np.asarray(2 * GAUSSIAN_ONE_OVER_E2_X * wavelength_m / (np.pi * full_angle_rad))


def divergence_for_aperture_rad(diameter_m: Values, wavelength_m: Values) -> Array:
    return np.asarray(2 * GAUSSIAN_ONE_OVER_E2_X / reduced_scale(diameter_m, wavelength_m))


def half_power_share() -> float:
    """FWHM over the 1/e² full angle, for the truncated Gaussian."""
    return GAUSSIAN_HALF_POWER_X / GAUSSIAN_ONE_OVER_E2_X


def far_field_distance_m(diameter_m: Values, wavelength_m: Values) -> Array:
    return np.asarray(2 * diameter_m**2 / wavelength_m)


def free_space_gain(range_m: Values, wavelength_m: Values) -> Array:
    """(λ/4πz)², one way."""
    return np.asarray((wavelength_m / (4 * np.pi * range_m)) ** 2)


def uniform_amplitude(x: Values) -> Array:
    """2 J₁(X)/X: the root of the Airy pattern L_u."""
    x = np.maximum(np.abs(x), 1e-30)
    return np.asarray(2 * j1(x) / x)


def uniform_envelope(x: Values) -> Array:
    """An upper bound on L_u that falls steadily: 8/πX³, with room for the first rings."""
    return np.asarray(1 / np.maximum(np.abs(x) ** 3 / 2.8, 1))


def gaussian_amplitude(x: Values) -> Array:
    """√2 β ∫₀¹ exp(−β²u) J₀(X√u) du: the root of L_g, for an aperture β waists in radius."""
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
    x = np.arange(0, _SERIES_FROM_X + 2 * _TABLE_STEP_X, _TABLE_STEP_X)
    nodes, weights = np.polynomial.legendre.leggauss(20)
    u = (nodes + 1) / 2
    integral = j0(x[:, None] * np.sqrt(u)) @ (weights / 2 * np.exp(-(TRUNCATION_RATIO**2) * u))
    table = np.sqrt(2) * TRUNCATION_RATIO * integral
    return table, np.diff(table)


def _gaussian_series(x: Array) -> Array:
    """Lommel's series Σ (2β²/X)ⁿ Jₙ(X), whose terms fall tenfold each at these X."""
    ratio = 2 * TRUNCATION_RATIO**2 / x
    previous, bessel, power = j0(x), j1(x), ratio
    total = power * bessel
    for order in range(1, 7):
        previous, bessel = bessel, 2 * order / x * bessel - previous
        power = power * ratio
        total += power * bessel
    return np.asarray(np.sqrt(2) / TRUNCATION_RATIO * np.exp(-(TRUNCATION_RATIO**2)) * total)


def encircled_energy(x: Values) -> Array:
    """The share of an Airy spot within X of its centre: 1 − J₀² − J₁² (Rayleigh)."""
    x = np.asarray(x)
    # The closed form cancels to nothing near the centre.
    return np.where(x < 0.01, x**2 / 4 * (1 - x**2 / 8), 1 - j0(x) ** 2 - j1(x) ** 2)
