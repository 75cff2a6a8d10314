"""A receiver's sensitivity, and the detector noise that it implies (our definition).

It is the mean of the on and off powers at which an unfaded link in the dark just meets the FEC
limit, with Eq. 34's noise and the best threshold. The error ratio falls with the power and rises
with the noise, so either can be found from the other by bisection.
"""

import math
from collections.abc import Callable
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from engine.numerics.arrays import Array, Mask, Values
from engine.numerics.noise import Noise

# Each round tries this many values, evenly in their logarithm, and keeps one step of them.
_TRIALS, _ROUNDS = 65, 8


class UnfadedDetector(NamedTuple):
    shot_w: float
    intensity: float
    extinction_ratio: float
    fec_ber: float

    def fails(self, mean_w: Values, thermal_w2: Values) -> Mask:
        on_w = 2 * mean_w / (1 + 1 / self.extinction_ratio)
        terms = thermal_w2, self.shot_w, self.intensity, 0, self.extinction_ratio, 0
        return Noise(*map(np.asarray, terms)).error_ratio(np.asarray(on_w)) > self.fec_ber


def _last_true(holds: Callable[[Array], Mask], low: float, high: float) -> float:
    """Of a condition that holds at `low` and not at `high`."""
    for _ in range(_ROUNDS):
        trials = np.geomspace(low, high, _TRIALS)
        low, high = trials[max(int(holds(trials[:-1]).sum()), 1) - 1 :][:2]
    return float(low)


@lru_cache(maxsize=256)
def thermal_variance_w2(detector: UnfadedDetector, sensitivity_w: float) -> float:
    """B NEP²; zero if shot and intensity noise alone break the limit."""
    least_w2, most_w2 = (1e-9 * sensitivity_w) ** 2, (10 * sensitivity_w) ** 2
    if detector.fails(sensitivity_w, least_w2):
        return 0.0
    return _last_true(lambda w2: ~detector.fails(sensitivity_w, w2), least_w2, most_w2)


def sensitivity_w(detector: UnfadedDetector, thermal_w2: float) -> float:
    """Infinite if intensity noise breaks the limit at any power."""
    least_w, most_w = 1e-30, 1e6
    if detector.fails(most_w, thermal_w2):
        return math.inf
    return _last_true(lambda mean_w: detector.fails(mean_w, thermal_w2), least_w, most_w)
