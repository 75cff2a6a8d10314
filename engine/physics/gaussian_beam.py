"""The far field of a truncated Gaussian beam, with a central obscuration of γ of its diameter.

With γ = 0 it is the paper's Eq. 3. The obscured form is after Klein and Degnan (1974).
"""

import math
from functools import cache, lru_cache

import numpy as np
from scipy.special import j0, j1

from engine.numerics.arrays import Array, Values
from engine.physics.diffraction import uniform_envelope

# β, the aperture's radius over the waist that gives the most gain on the axis (under Eq. 3).
TRUNCATION_RATIO = 1.12
# Solved from Eq. 3: where L_g falls to 1/e² and to half of its peak.
GAUSSIAN_ONE_OVER_E2_X = 2.958008040
GAUSSIAN_HALF_POWER_X = 1.823989295
# From here the series' terms fall about tenfold each, so a few serve in place of the table.
_SERIES_FROM_X, _SERIES_TERMS = 24.0, 7
# Straight lines between entries are then good to 1e-7 of the peak.
_TABLE_STEP_X = 1 / 1024
# Gauss–Legendre nodes, which are exact to rounding over the whole table.
_TABLE_NODES = 20

# L_g is at most the Airy envelope of an aperture this much smaller.
_WIDER_THAN_AIRY = 1.3
# The main lobe falls steadily over these X, through both levels, at any obscuration allowed.
_MAIN_LOBE_X = np.arange(1, 3.1, _TABLE_STEP_X)


def truncation_ratio(obscuration: float) -> float:
    """β = 1.12 − 1.30γ² + 2.12γ⁴, which gives the most gain on the axis."""
    return TRUNCATION_RATIO - 1.30 * obscuration**2 + 2.12 * obscuration**4


def gaussian_amplitude(x: Values, obscuration: float = 0.0) -> Array:
    """√2 β ∫ exp(−β²u) J₀(X√u) du from γ² to 1: the root of L_g.

    It counts the light that the rim and the obscuration stop as lost, so L_g(0) is 0.8145 at most.
    """
    x, beta = np.abs(np.asarray(x, dtype=float)), truncation_ratio(obscuration)
    whole = _disc_amplitude(x, beta)
    if not obscuration:
        return whole
    return np.asarray(whole - obscuration * _disc_amplitude(obscuration * x, obscuration * beta))


def gaussian_envelope(x: Values, obscuration: Values) -> Array:
    """Our own upper bound on L_g, which never rises: the whole disc's, plus the obscuration's."""
    whole, hidden = (
        np.sqrt(uniform_envelope(at / _WIDER_THAN_AIRY)) for at in (x, obscuration * x)
    )
    return np.asarray((whole + np.sqrt(2) * TRUNCATION_RATIO * obscuration**2 * hidden) ** 2)


@lru_cache(maxsize=256)
def half_width_x(level: str, obscuration: float = 0.0) -> float:
    """The X at which L_g falls to `one_over_e2` of its peak, or to half for `fwhm` (our choice)."""
    if not obscuration:
        return GAUSSIAN_HALF_POWER_X if level == "fwhm" else GAUSSIAN_ONE_OVER_E2_X
    shares = gaussian_amplitude(_MAIN_LOBE_X, obscuration) / gaussian_amplitude(0.0, obscuration)
    return float(
        np.interp(-np.sqrt(0.5) if level == "fwhm" else -np.exp(-1), -shares, _MAIN_LOBE_X)
    )


def aperture_for_divergence_m(
    full_angle_rad: float, wavelength_m: float, level: str, obscuration: float = 0.0
) -> float:
    """D = 2Xλ/(πθ), for a small full angle θ, with X from `half_width_x`."""
    return 2 * half_width_x(level, obscuration) * wavelength_m / (math.pi * full_angle_rad)


def _disc_amplitude(x: Array, beta: float) -> Array:
    """√2 β ∫₀¹ exp(−β²u) J₀(X√u) du."""
    table, slope = _disc_table(beta)
    position = np.minimum(x, _SERIES_FROM_X) / _TABLE_STEP_X
    index = position.astype(np.intp)
    amplitude = np.asarray(table[index] + slope[index] * (position - index))
    far = x > _SERIES_FROM_X
    if far.any():
        amplitude[far] = _disc_series(x[far], beta)
    return amplitude


@cache
def _bessel_table() -> tuple[Array, Array]:
    """The nodes u, and J₀(X√u) times each one's weight at even steps of X."""
    x = np.arange(0, _SERIES_FROM_X + 2 * _TABLE_STEP_X, _TABLE_STEP_X)
    nodes, weights = np.polynomial.legendre.leggauss(_TABLE_NODES)
    u = (nodes + 1) / 2
    return u, j0(x[:, None] * np.sqrt(u)) * weights / 2


@lru_cache(maxsize=16)
def _disc_table(beta: float) -> tuple[Array, Array]:
    """The integral at even steps of X, and each step's rise."""
    u, bessel = _bessel_table()
    table = np.sqrt(2) * beta * (bessel @ np.exp(-(beta**2) * u))
    return table, np.diff(table)


def _disc_series(x: Array, beta: float) -> Array:
    """The integral by parts, as Lommel's series: (√2/β) exp(−β²) Σ (2β²/X)ⁿ Jₙ(X), n ≥ 1."""
    ratio = 2 * beta**2 / x
    previous, bessel, power = j0(x), j1(x), ratio
    total = power * bessel
    for order in range(1, _SERIES_TERMS):
        previous, bessel = bessel, 2 * order / x * bessel - previous
        power = power * ratio
        total += power * bessel
    return np.asarray(np.sqrt(2) / beta * np.exp(-(beta**2)) * total)
