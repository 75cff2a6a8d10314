"""The normal distribution, and its average over an interval."""

import numpy as np
from scipy.special import ndtr

from engine._arrays import Array


def density(x: Array) -> Array:
    # Underflow is slow, and nothing here needs a density below 1e-150.
    return np.asarray(np.exp(np.minimum(x * x, 700) * -0.5) / np.sqrt(2 * np.pi))


def averaged(x: Array, half_width: Array) -> tuple[Array, Array]:
    """The CDF and the density, each averaged over x ± half_width."""
    # The lower tail keeps its digits, so the upper one is found by symmetry.
    low, high = -np.abs(x) - half_width, -np.abs(x) + half_width
    at_low, at_high = ndtr(low), ndtr(high)
    area = high * at_high + density(high) - low * at_low - density(low)
    tail = np.maximum(area, 0) / (2 * half_width)
    return np.where(x < 0, tail, 1 - tail), (at_high - at_low) / (2 * half_width)
