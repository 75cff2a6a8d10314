"""What both methods produce, and all that the metrics see of the channel.

It is a histogram of received power with uneven bins, kept as the probability below each edge. Deep
fades are at the small end of that sum, so they keep their digits.
"""

from dataclasses import dataclass
from enum import IntEnum
from functools import cached_property

import numpy as np

from engine.numerics.arrays import TINY_DIVISOR, TINY_TO_SQUARE, Array, Indices, Rows, pick

# A straight density that stays positive has its mean within this share of a bin from the centre.
_MOST_SHIFT = 1 / 6
# Tuned. A CDF that grows more than this across one bin is at an edge, not in an exponential tail.
_EXPONENTIAL_BELOW_RATIO = 20


class Detail(IntEnum):
    """How many of a histogram's edges it takes to follow its density."""

    SMOOTH = 0
    FINE = 1
    """The bins are narrow enough to show a ring's crest."""
    SPIKY = 2
    """The edges were placed around spikes, so each of them matters."""


@dataclass(frozen=True)
class Distribution(Rows):
    """A histogram of the gain for each row, scaled to the on-state power that it delivers.

    The first bin has no width: it is the atom at zero, and it also takes whatever is too weak or
    too rare to matter. The second is empty, and reaches up to the weakest power that does.
    """

    edges_w: Array
    """Rising, shaped (rows, bins + 1); the first two are zero."""
    below: Array
    """The probability below each edge: 0 at the first and 1 at the last."""
    detail: Indices
    """Each row's `Detail`."""

    @cached_property
    def mass(self) -> Array:
        return np.asarray(self.below[:, 1:] - self.below[:, :-1])

    @cached_property
    def widths_w(self) -> Array:
        return np.asarray(self.edges_w[:, 1:] - self.edges_w[:, :-1])

    @cached_property
    def centres_w(self) -> Array:
        return np.asarray((self.edges_w[:, 1:] + self.edges_w[:, :-1]) / 2)

    @cached_property
    def means_w(self) -> Array:
        """Each bin's mean, which lies off its centre on the side where the density is higher."""
        means_w = self.centres_w.copy()
        centre, width = means_w[:, 2:], self.widths_w[:, 2:]
        density = self.mass[:, 2:] / (width + TINY_DIVISOR)
        slope = _across(density) / (_across(centre) + TINY_DIVISOR) * width
        centre += (slope / (12 * density + TINY_TO_SQUARE)).clip(-_MOST_SHIFT, _MOST_SHIFT) * width
        return means_w

    def probability_below(self, power_w: Array) -> Array:
        """For one power a row. Tails fall exponentially, so their logarithm is interpolated."""
        is_above = self.edges_w > power_w[:, None]
        is_above[:, -1] = True
        upper = is_above.argmax(axis=1)
        low_w, high_w = pick(self.edges_w, upper - 1), pick(self.edges_w, upper)
        low, high = pick(self.below, upper - 1), pick(self.below, upper)
        share = np.clip((power_w - low_w) / np.maximum(high_w - low_w, TINY_DIVISOR), 0, 1)
        in_tail = high < _EXPONENTIAL_BELOW_RATIO * low
        geometric, linear = low ** (1 - share) * high**share, low + share * (high - low)
        return np.asarray(np.where(in_tail, geometric, linear))

    def quantile_w(self, probability: float) -> Array:
        rows = zip(self.below, self.edges_w, strict=True)
        return np.array([np.interp(probability, below, edges) for below, edges in rows])


def _across(values: Array) -> Array:
    """The change from each column's left neighbour to its right one. An end is its own."""
    change = np.empty(values.shape)
    np.subtract(values[:, 2:], values[:, :-2], out=change[:, 1:-1])
    change[:, 0], change[:, -1] = values[:, 1] - values[:, 0], values[:, -1] - values[:, -2]
    return change


def from_levels(
    peak_w: Array, level: Array, below: Array, detail: Detail = Detail.SMOOTH
) -> Distribution:
    """From the probability that power/peak lies below each of a falling row of levels."""
    edges_w, rising = np.zeros((2, len(peak_w), level.shape[1] + 2))
    edges_w[:, :1:-1] = peak_w[:, None] * level
    rising[:, 1], rising[:, :1:-1] = below[:, -1], below
    return Distribution(edges_w, rising, np.full(len(peak_w), detail))
