"""Rice's distribution: the length of a steady offset plus a round Gaussian error.

All lengths are in units of the error's σ on one axis. With no offset it is Rayleigh's.
"""

import numpy as np
from scipy.special import i0e, ndtr, ndtri

from engine.numerics.arrays import TINY, Array

# From this offset on, the length is Gaussian about √(offset² + 1), and its direction plays no part.
GAUSSIAN_FROM_SIGMAS = 3000.0
# Further than this from the offset, a tail is below the smallest float.
_WIDEST_SIGMAS = 40.0
# Further than this, a tail is below 1e-80, and a Gaussian's serves.
_EXACT_WITHIN_SIGMAS = 20.0


def segment_weights(nodes: Array, offset: Array) -> Array:
    """Proportional to the probability between each node and the next, for an offset a row.

    It is the density r exp(−(r² + ν²)/2) I₀(rν) at the middle, with the midpoint rule's leading
    correction.
    """
    offset = offset[:, None]
    middle, width = (nodes[:, 1:] + nodes[:, :-1]) / 2, np.diff(nodes, axis=1)
    distance2 = (middle - offset) ** 2
    weight = middle * width * np.exp(-distance2 / 2)
    if offset.any():
        weight *= i0e(middle * offset)
    curvature = distance2 - 1 - 2 * (middle - offset) / (middle + offset + TINY)
    return np.asarray(weight * (1 + width**2 / 24 * curvature) + TINY)


def density(length: Array, offset: Array) -> Array:
    """r exp(−(r² + ν²)/2) I₀(rν)."""
    gap = np.clip(length - offset, -_WIDEST_SIGMAS, _WIDEST_SIGMAS)
    return np.asarray(length * np.exp(-(gap**2) / 2) * i0e(length * offset))


def tail_probability(length: Array, offset: Array) -> Array:
    """The probability of a greater length: Marcum's Q₁(offset, length)."""
    gap = np.clip(length - offset, -_WIDEST_SIGMAS, _WIDEST_SIGMAS)
    tail = np.exp(-(gap**2) / 2)
    if offset.any():
        # It takes a third of a second to load, so only an offset pays for it.
        from scipy.stats import ncx2

        tail = np.where(offset > 0, ndtr(0.5 / np.maximum(offset, 1) - gap), tail)
        exact = (
            (offset > 0) & (offset < GAUSSIAN_FROM_SIGMAS) & (np.abs(gap) < _EXACT_WITHIN_SIGMAS)
        )
        tail[exact] = ncx2.sf(length[exact] ** 2, 2, offset[exact] ** 2)
    return np.asarray(tail)


def length_exceeded(probability: float, offset: float) -> float:
    """The length that is passed with this probability."""
    if offset == 0:
        return float(np.sqrt(-2 * np.log(probability)))
    if offset >= GAUSSIAN_FROM_SIGMAS:
        return float(np.hypot(offset, 1) - ndtri(probability))
    from scipy.stats import ncx2

    return float(np.sqrt(ncx2.isf(probability, 2, offset**2)))
