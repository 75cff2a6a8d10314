"""Gaussian noise whose variance is a quadratic in the signal, for a signal of two levels.

It is the paper's Eq. 34, referred to optical power. The solvers need only σ at a given power.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from engine.numerics.arrays import Array, Rows, Values
from engine.numerics.decision import least_error_ratio


@dataclass(frozen=True)
class Spread(Rows):
    """σ²(P), as its three coefficients. They are all that a mixture's many components copy."""

    dark_w2: Array
    shot_w: Array
    intensity: Array

    def variance_w2(self, power_w: Values) -> Array:
        return np.asarray(self.dark_w2 + power_w * (self.shot_w + self.intensity * power_w))

    def sigma_w(self, power_w: Values) -> Array:
        return np.asarray(np.sqrt(self.variance_w2(power_w)))


@dataclass(frozen=True)
class Noise(Rows):
    """σ²(P) = B NEP² + (2qFB/R)(P + P_bg + P_leak) + B RIN (P² + P_leak²).

    The off state has P/N_ext.
    """

    thermal_w2: Array
    shot_w: Array
    intensity: Array
    background_w: Array
    extinction_ratio: Array
    leak_w: Array

    @cached_property
    def spread(self) -> Spread:
        dark_w2 = self.thermal_w2 + self.shot_w * self.background_w + self._leak_w2()
        return Spread(dark_w2, self.shot_w, self.intensity)

    def sigma_w(self, power_w: Values) -> Array:
        return self.spread.sigma_w(power_w)

    def _leak_w2(self) -> Array:
        return np.asarray(self.leak_w * (self.shot_w + self.intensity * self.leak_w))

    def error_ratio(self, power_w: Array) -> Array:
        """At this on-state power, with the best threshold for it."""
        off_w = power_w / self.extinction_ratio
        return least_error_ratio(power_w - off_w, self.sigma_w(off_w), self.sigma_w(power_w))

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
            "leak": self._leak_w2(),
        }
