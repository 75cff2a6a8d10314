"""Conversion between a receiver's sensitivity and the detector noise that it implies.

We define the sensitivity as the mean of the on and off powers at which a link with no fading and no
background light just meets the FEC limit, with the noise of Eq. 34 and the best threshold. The bit
error ratio falls with the power and rises with the noise, so either one can be found from the other
by a bracketing search.
"""

import math
from collections.abc import Callable
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from engine.numerics.noise import Noise


class UnfadedDetector(NamedTuple):
    """A detector with no fading or background light, described by all but its thermal noise.

    At a received power P, the shot noise's variance is `shot_w` × P and the intensity noise's is
    `intensity` × P². `fec_ber` is the highest bit error ratio that the FEC can correct.
    """

    shot_w: float
    intensity: float
    extinction_ratio: float
    fec_ber: float

    def excess_ber(self, mean_w: float, thermal_w2: float) -> float:
        """Return the bit error ratio less the FEC limit, at this mean power and noise."""
        on_w = 2 * mean_w / (1 + 1 / self.extinction_ratio)
        terms = thermal_w2, self.shot_w, self.intensity, 0, self.extinction_ratio, 0
        return float(Noise(*map(np.asarray, terms)).error_ratio(np.asarray(on_w))) - self.fec_ber


def _root(function: Callable[[float], float], low: float, high: float) -> float:
    """Return where the function changes sign, between two ends that are many decades apart."""
    from scipy.optimize import brentq

    return math.exp(brentq(lambda log: function(math.exp(log)), math.log(low), math.log(high)))


@lru_cache(maxsize=256)
def thermal_variance_w2(detector: UnfadedDetector, sensitivity_w: float) -> float:
    """Return the thermal noise variance B NEP², in W², that gives the detector this sensitivity.

    It is zero if shot noise and intensity noise alone exceed the FEC limit.
    """
    least_w2, most_w2 = (1e-9 * sensitivity_w) ** 2, (10 * sensitivity_w) ** 2
    if detector.excess_ber(sensitivity_w, least_w2) > 0:
        return 0.0
    return _root(lambda w2: detector.excess_ber(sensitivity_w, w2), least_w2, most_w2)


def sensitivity_w(detector: UnfadedDetector, thermal_w2: float) -> float:
    """Return the least mean power, in watts, at which the detector meets the FEC limit.

    It is infinite if intensity noise exceeds the limit at every power.
    """
    least_w, most_w = 1e-30, 1e6
    if detector.excess_ber(most_w, thermal_w2) > 0:
        return math.inf
    return _root(lambda mean_w: detector.excess_ber(mean_w, thermal_w2), least_w, most_w)
