"""The best threshold between two equally likely Gaussians, and how often it is wrong."""

import numpy as np
from scipy.special import ndtr

from engine.numerics.arrays import TINY, Array, Values


def least_error_ratio(distance: Values, off_sigma: Values, on_sigma: Values) -> Array:
    """For means this far apart, of which the higher has the larger σ.

    The threshold is where the densities cross, a root of a quadratic. It is written so that it
    keeps its digits when the two σ are nearly equal.
    """
    distance, ratio = distance / off_sigma, on_sigma / off_sigma
    widening = 2 * np.log(ratio)
    root = np.sqrt(distance**2 + (ratio**2 - 1) * widening)
    threshold = (distance**2 + ratio**2 * widening) / (distance + ratio * root + TINY)
    return np.asarray((ndtr(-threshold) + ndtr((threshold - distance) / ratio)) / 2)
