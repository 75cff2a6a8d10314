"""Noise of an avalanche photodiode, referred to the optical power at its input.

Dividing the current by M R removes the gain and the dark current, which no metric depends on.
"""

from dataclasses import dataclass

import numpy as np

from engine._arrays import Array, Rows, Values
from engine.physics.constants import ELECTRON_CHARGE_C, LIGHT_SPEED_M_S, PLANCK_J_S


@dataclass(frozen=True)
class Noise(Rows):
    """σ²(P) = B NEP² + (2qFB/R)(P + P_bg) + B RIN P², with P/N_ext in the off state."""

    thermal_w2: Array
    shot_w: Array
    intensity: Array
    background_w: Array
    extinction_ratio: Array

    def sigma_w(self, power_w: Values) -> Array:
        dark_w2 = self.thermal_w2 + self.shot_w * self.background_w
        return np.asarray(np.sqrt(dark_w2 + power_w * (self.shot_w + self.intensity * power_w)))

    def faintest_w(self) -> Array:
        """About the least power that changes the current's mean or its variance noticeably."""
        dark_w = self.sigma_w(0)
        return np.asarray(dark_w**2 / (dark_w * (1 + np.sqrt(self.intensity)) + self.shot_w))

    def variance_terms_w2(self, power_w: Array) -> dict[str, Array]:
        return {
            "thermal": self.thermal_w2,
            "signal_shot": self.shot_w * power_w,
            "background_shot": self.shot_w * self.background_w,
            "intensity": self.intensity * power_w**2,
        }


def shot_noise_w(bandwidth_hz: Values, excess_noise: Values, responsivity_a_w: Values) -> Array:
    """Shot-noise variance for each watt of light."""
    return np.asarray(2 * ELECTRON_CHARGE_C * excess_noise * bandwidth_hz / responsivity_a_w)


def quantum_efficiency(responsivity_a_w: float, wavelength_m: float) -> float:
    return responsivity_a_w * PLANCK_J_S * LIGHT_SPEED_M_S / (ELECTRON_CHARGE_C * wavelength_m)
