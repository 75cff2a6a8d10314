"""The far-field pattern L_g of a Gaussian beam that is truncated by the transmit aperture.

The aperture may have a central obscuration, whose diameter is a fraction γ of the aperture's. With
γ = 0 the pattern is the paper's Eq. 3. The obscured form follows Klein and Degnan (1974).
"""

import math
from functools import cache, lru_cache

import numpy as np
from scipy.special import j0, j1

from engine.numerics.arrays import Array, Values
from engine.physics.diffraction import uniform_envelope

# β is the aperture's radius divided by the beam's waist. This value gives the most gain on the axis
# (see the text under Eq. 3).
TRUNCATION_RATIO = 1.12
# Solved from Eq. 3: where L_g falls to 1/e² and to half of its peak.
GAUSSIAN_ONE_OVER_E2_X = 2.958008040
GAUSSIAN_HALF_POWER_X = 1.823989295
# Beyond this X each term of the series is about a tenth of the last, so a few terms are used
# instead of the table.
_SERIES_FROM_X, _SERIES_TERMS = 24.0, 7
# With this step, linear interpolation in the table is accurate to 1e-7 of the peak.
_TABLE_STEP_X = 1 / 1024
# This many Gauss–Legendre nodes are exact to rounding error over the whole table.
_TABLE_NODES = 20

# L_g never exceeds the Airy envelope of an aperture that is smaller by this factor.
_WIDER_THAN_AIRY = 1.3
# At any allowed obscuration, the main lobe falls monotonically over these X and passes through both
# the half-power and the 1/e² level.
_MAIN_LOBE_X = np.arange(1, 3.1, _TABLE_STEP_X)


def _truncation_ratio(obscuration: float) -> float:
    """Return the truncation ratio β = 1.12 − 1.30γ² + 2.12γ⁴, which maximises the on-axis gain."""
    return TRUNCATION_RATIO - 1.30 * obscuration**2 + 2.12 * obscuration**4


def gaussian_amplitude(x: Values, obscuration: float = 0.0) -> Array:
    """Return the beam's far-field amplitude at the reduced angle X. Its square is L_g.

    The amplitude is √2 β ∫ exp(−β²u) J₀(X√u) du from γ² to 1. Light that the rim or the obscuration
    blocks counts as lost, so L_g(0) is at most 0.8145.
    """
    x, beta = np.abs(np.asarray(x, dtype=float)), _truncation_ratio(obscuration)
    unobscured = _disc_amplitude(x, beta)
    if not obscuration:
        return unobscured
    return np.asarray(
        unobscured - obscuration * _disc_amplitude(obscuration * x, obscuration * beta)
    )


def gaussian_envelope(x: Values, obscuration: Values) -> Array:
    """Return an upper bound on L_g that never rises with X.

    The bound is our own. It adds the amplitude bounds of the whole disc and of the obscuration.
    """
    disc_bound, obscuration_bound = (
        np.sqrt(uniform_envelope(at / _WIDER_THAN_AIRY)) for at in (x, obscuration * x)
    )
    return np.asarray(
        (disc_bound + np.sqrt(2) * TRUNCATION_RATIO * obscuration**2 * obscuration_bound) ** 2
    )


@lru_cache(maxsize=256)
def half_width_x(level: str, obscuration: float = 0.0) -> float:
    """Return the beam's half width as a reduced angle X.

    This is where L_g falls to half of its peak if `level` is "fwhm", and to 1/e² of its peak if it
    is "one_over_e2". Measuring the width on L_g in this way is our choice.
    """
    if not obscuration:
        return GAUSSIAN_HALF_POWER_X if level == "fwhm" else GAUSSIAN_ONE_OVER_E2_X
    amplitudes = gaussian_amplitude(_MAIN_LOBE_X, obscuration) / gaussian_amplitude(
        0.0, obscuration
    )
    # The signs are reversed because `np.interp` needs increasing values.
    return float(
        np.interp(-np.sqrt(0.5) if level == "fwhm" else -np.exp(-1), -amplitudes, _MAIN_LOBE_X)
    )


def aperture_for_divergence_m(
    full_angle_rad: float, wavelength_m: float, level: str, obscuration: float = 0.0
) -> float:
    """Return the aperture diameter, in metres, that gives a beam this full divergence angle θ.

    For a small angle it is D = 2Xλ/(πθ), with X from `half_width_x`.
    """
    return 2 * half_width_x(level, obscuration) * wavelength_m / (math.pi * full_angle_rad)


def _disc_amplitude(x: Array, beta: float) -> Array:
    """Return √2 β ∫₀¹ exp(−β²u) J₀(X√u) du, from a table at small X and a series at large X."""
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
    """Return the quadrature nodes u, and J₀(X√u) times each node's weight at even steps of X."""
    x = np.arange(0, _SERIES_FROM_X + 2 * _TABLE_STEP_X, _TABLE_STEP_X)
    nodes, weights = np.polynomial.legendre.leggauss(_TABLE_NODES)
    u = (nodes + 1) / 2
    return u, j0(x[:, None] * np.sqrt(u)) * weights / 2


@lru_cache(maxsize=16)
def _disc_table(beta: float) -> tuple[Array, Array]:
    """Return `_disc_amplitude`'s integral at even steps of X, and its change over each step."""
    u, bessel = _bessel_table()
    table = np.sqrt(2) * beta * (bessel @ np.exp(-(beta**2) * u))
    return table, np.diff(table)


def _disc_series(x: Array, beta: float) -> Array:
    """Return the integral of `_disc_amplitude` at large X.

    Integrating by parts gives Lommel's series, (√2/β) exp(−β²) Σ (2β²/X)ⁿ Jₙ(X) for n ≥ 1.
    """
    ratio = 2 * beta**2 / x
    previous, bessel, power = j0(x), j1(x), ratio
    total = power * bessel
    for order in range(1, _SERIES_TERMS):
        previous, bessel = bessel, 2 * order / x * bessel - previous
        power = power * ratio
        total += power * bessel
    return np.asarray(np.sqrt(2) / beta * np.exp(-(beta**2)) * total)
