"""The receiver's Gaussian noise for on-off keying, whose variance is quadratic in the power.

This is the paper's Eq. 34 referred to optical power, which means that currents are divided by the
detector's response and expressed in watts. The solvers need only σ at a given power.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import ndtr

from engine.numerics.arrays import TINY, Array, Rows, Values


def _least_error_ratio(distance: Values, off_sigma: Values, on_sigma: Values) -> Array:
    """Return the lowest error ratio that a single threshold can achieve.

    `distance` is the on state's mean minus the off state's, in the same unit as the two σ. The on
    state must not have the smaller σ.

    The best threshold lies where the two densities cross, which is a root of a quadratic. The root
    is written in a form that avoids cancellation when the two σ are nearly equal.
    """
    # Work in units of the off state's σ, with its mean at zero.
    distance, sigma_ratio = distance / off_sigma, on_sigma / off_sigma
    log_variance_ratio = 2 * np.log(sigma_ratio)
    root = np.sqrt(distance**2 + (sigma_ratio**2 - 1) * log_variance_ratio)
    threshold = (distance**2 + sigma_ratio**2 * log_variance_ratio) / (
        distance + sigma_ratio * root + TINY
    )
    return np.asarray((ndtr(-threshold) + ndtr((threshold - distance) / sigma_ratio)) / 2)


@dataclass(frozen=True)
class Spread(Rows):
    """The noise variance as a polynomial in the power P: dark + shot × P + intensity × P².

    A mixture copies the noise for each of its many components, and needs only these three numbers.
    """

    dark_w2: Array
    shot_w: Array
    intensity: Array

    def variance_w2(self, power_w: Values) -> Array:
        """Return the variance of the noise at this received power."""
        return np.asarray(self.dark_w2 + power_w * (self.shot_w + self.intensity * power_w))

    def sigma_w(self, power_w: Values) -> Array:
        """Return the standard deviation of the noise at this received power."""
        return np.asarray(np.sqrt(self.variance_w2(power_w)))


@dataclass(frozen=True)
class Noise(Rows):
    """The noise sources of each row, and the extinction ratio between its two symbols.

        σ²(P) = B NEP² + (2qFB/R)(P + P_bg + P_leak) + B RIN (P² + P_leak²)

    Here `thermal_w2` is B NEP², `shot_w` is 2qFB/R, and `intensity` is B RIN. If the on state has
    the power P, the off state has P / `extinction_ratio`. docs/glossary.md defines the symbols.
    """

    thermal_w2: Array
    shot_w: Array
    intensity: Array
    background_w: Array
    extinction_ratio: Array
    leak_w: Array

    @cached_property
    def spread(self) -> Spread:
        """Return the variance as a polynomial in the signal power."""
        dark_w2 = self.thermal_w2 + self.shot_w * self.background_w + self._leak_w2()
        return Spread(dark_w2, self.shot_w, self.intensity)

    def sigma_w(self, power_w: Values) -> Array:
        """Return the standard deviation of the noise at this received power."""
        return self.spread.sigma_w(power_w)

    def _leak_w2(self) -> Array:
        return np.asarray(self.leak_w * (self.shot_w + self.intensity * self.leak_w))

    def error_ratio(self, power_w: Array) -> Array:
        """Return the bit error ratio at this fixed on-state power, with the best threshold."""
        off_w = power_w / self.extinction_ratio
        return _least_error_ratio(power_w - off_w, self.sigma_w(off_w), self.sigma_w(power_w))

    def faintest_w(self) -> Array:
        """Return roughly the least power that noticeably changes the current's mean or variance."""
        dark_w = self.sigma_w(0)
        return np.asarray(dark_w**2 / (dark_w * (1 + np.sqrt(self.intensity)) + self.shot_w))

    def variance_terms_w2(self, power_w: Array) -> dict[str, Array]:
        """Return each noise source's contribution to the variance at this power, by name."""
        return {
            "thermal": self.thermal_w2,
            "signal_shot": self.shot_w * power_w,
            "background_shot": self.shot_w * self.background_w,
            "intensity": self.intensity * power_w**2,
            "leak": self._leak_w2(),
        }
