"""Noise of an avalanche photodiode, referred to the optical power at its input.

Dividing the current by M R removes the gain and the dark current, which no metric depends on.
"""

import numpy as np

from engine.numerics.arrays import Array, Values
from engine.physics.constants import ELECTRON_CHARGE_C, LIGHT_SPEED_M_S, PLANCK_J_S


def shot_noise_w(bandwidth_hz: Values, excess_noise: Values, responsivity_a_w: Values) -> Array:
    """2qFB/R: the shot noise's variance for each watt of light; Eq. 32 times B, over (MR)².

    R is the responsivity at unit gain. Taking this noise as Gaussian needs many photons a bit.
    """
    return np.asarray(2 * ELECTRON_CHARGE_C * excess_noise * bandwidth_hz / responsivity_a_w)


def quantum_efficiency(responsivity_a_w: float, wavelength_m: float) -> float:
    """Rhc/(qλ): electrons for each photon, by definition, with R at unit gain."""
    return responsivity_a_w * PLANCK_J_S * LIGHT_SPEED_M_S / (ELECTRON_CHARGE_C * wavelength_m)
