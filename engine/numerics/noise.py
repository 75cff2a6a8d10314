"""Gaussian noise whose variance is a quadratic in the signal, for a signal of two levels.

It is the paper's Eq. 34, referred to optical power. The solvers need only σ at a given power.
"""

from dataclasses import dataclass

import numpy as np

from engine.numerics.arrays import Array, Rows, Values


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
