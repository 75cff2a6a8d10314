"""What both methods produce, and all that the metrics see of the channel."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from engine._arrays import TINY, Array, Rows, pick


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

    @cached_property
    def mass(self) -> Array:
        return np.diff(self.below, axis=1)

    @cached_property
    def centres_w(self) -> Array:
        return np.asarray((self.edges_w[:, 1:] + self.edges_w[:, :-1]) / 2)

    @cached_property
    def means_w(self) -> Array:
        """Each bin's mean, which lies off its centre on the side where the density is higher."""
        centre, width = self.centres_w[:, 2:], np.diff(self.edges_w[:, 2:], axis=1)
        density = self.mass[:, 2:] / (width + 1e-200)
        slope = np.gradient(density, axis=1) / (np.gradient(centre, axis=1) + 1e-200) * width
        lean = np.clip(slope, -2 * density, 2 * density) / (12 * density + TINY)
        return np.hstack([self.centres_w[:, :2], centre + lean * width])

    def probability_below(self, power_w: Array) -> Array:
        """For one power a row. Tails fall exponentially, so their logarithm is interpolated."""
        upper = np.minimum(
            np.sum(self.edges_w <= power_w[:, None], axis=1), self.edges_w.shape[1] - 1
        )
        low_w, high_w = pick(self.edges_w, upper - 1), pick(self.edges_w, upper)
        low, high = pick(self.below, upper - 1), pick(self.below, upper)
        share = np.clip((power_w - low_w) / np.maximum(high_w - low_w, 1e-200), 0, 1)
        return np.asarray(
            np.where(high < 20 * low, low ** (1 - share) * high**share, low + share * (high - low))
        )

    def quantile_w(self, probability: float) -> Array:
        rows = zip(self.below, self.edges_w, strict=True)
        return np.array([np.interp(probability, below, edges) for below, edges in rows])


def from_losses(peak_w: Array, loss_nepers: Array, beyond: Array) -> Distribution:
    """From the probability that ln(peak/power) exceeds each of a rising row of values."""
    zero = np.zeros((len(peak_w), 1))
    edges_w = peak_w[:, None] * np.exp(-loss_nepers[:, ::-1])
    below = beyond[:, ::-1]
    return Distribution(np.hstack([zero, zero, edges_w]), np.hstack([zero, below[:, :1], below]))
