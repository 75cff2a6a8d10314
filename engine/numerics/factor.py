"""What the solvers know of a link: a constant power times any number of independent factors.

A factor is a pattern, read at a random angle. It gives the pattern, the angle's distribution and a
bound on itself, and the solvers assume nothing else about it.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple, Protocol, Self

import numpy as np

from engine.numerics import rice
from engine.numerics.arrays import Array, Rows, rows_are_alike
from engine.numerics.noise import Noise

# Stands in for a jitter of zero, as a divisor.
NO_JITTER_RAD = 1e-100


class Rings(NamedTuple):
    """Where a pattern needs the shortest segments, if its X is proportional to the angle."""

    x_per_rad: Array
    sharpest_x: Array
    even_x: Array
    """Within this distance of the sharpest X the segments are even; beyond it they widen."""


@dataclass(frozen=True)
class Jitter:
    """Draws of a round Gaussian error, in units of its σ. Only an offset needs their two axes."""

    radius: Array
    find_axes: Callable[[], tuple[Array, Array]]

    @cached_property
    def along_and_across(self) -> tuple[Array, Array]:
        return self.find_axes()


@dataclass(frozen=True)
class Factor(Rows):
    """The angle is Rice distributed: `jitter_rad` on each axis, about `offset_rad`.

    A subclass gives `reduced_angle`, `amplitude_at` and `upper_bound`. Its fields must all be
    arrays of numbers, one value a row.
    """

    jitter_rad: Array
    offset_rad: Array
    cutoff_rad: Array
    """Nothing passes beyond this angle."""

    # Of its line in the budget.
    name = "fading"

    def reduced_angle(self, angle_rad: Array) -> Array:
        """The X at which the pattern is read, for angles shaped (rows, any).

        Its scale is such that the pattern's finest feature is about π wide.
        """
        raise NotImplementedError

    def amplitude_at(self, angle_rad: Array, x: Array) -> Array:
        """The root of the factor, which changes sign at a null. It may be complex."""
        raise NotImplementedError

    def upper_bound(self) -> Array:
        """The factor is no larger at any angle, in this row or with more aberration."""
        raise NotImplementedError

    def amplitude(self, angle_rad: Array) -> Array:
        return self.amplitude_at(angle_rad, self.reduced_angle(angle_rad))

    # A subclass may sharpen the next four, which only save work.

    def bound_beyond(self, angle_rad: Array) -> Array:
        """An upper bound for angles of at least this, one a row."""
        return self.upper_bound()

    def rough_amplitude(self, angle_rad: Array) -> Array:
        """Good enough to show where the factor rises and falls."""
        return self.amplitude(angle_rad)

    def steady_x(self) -> Array:
        """Where a row sits on the pattern without jitter. It may stand still where that is flat."""
        return self.reduced_angle(self.offset_rad[:, None])[:, 0]

    def rings(self) -> Rings | None:
        return None

    # The angle's distribution, to integrate and to sample.

    def in_sigmas(self, angle_rad: Array) -> Array:
        return np.asarray(angle_rad / np.maximum(self.jitter_rad, NO_JITTER_RAD))

    def angle_span_rad(self, sigmas: float) -> tuple[Array, Array]:
        """The angles within so many σ of the offset, as far as they pass the cutoff."""
        spread = sigmas * self.jitter_rad
        last = np.minimum(self.offset_rad + spread, self.cutoff_rad)
        return np.maximum(np.minimum(self.offset_rad - spread, last - self.jitter_rad), 0), last

    def segment_probabilities(self, angle_rad: Array) -> Array:
        """Between each of a row's rising angles and the next, given that it is one of those.

        Where all rows are alike, as along a range axis, one row stands for them.
        """
        nodes, offset = angle_rad / self.jitter_rad[:, None], self.in_sigmas(self.offset_rad)
        if rows_are_alike(offset, nodes):
            nodes, offset = nodes[:1], offset[:1]
        weight = rice.segment_weights(nodes, offset)
        return np.asarray(weight / weight.sum(axis=1, keepdims=True))

    def density_per_sigma(self, angle_rad: Array) -> Array:
        """At one angle a row."""
        return rice.density(self.in_sigmas(angle_rad), self.in_sigmas(self.offset_rad))

    def blocked_probability(self) -> Array:
        """Of an angle beyond the cutoff."""
        blocked, cut = np.zeros(len(self.cutoff_rad)), np.isfinite(self.cutoff_rad)
        if cut.any():
            cutoff, offset = self.in_sigmas(self.cutoff_rad), self.in_sigmas(self.offset_rad)
            blocked[cut] = rice.tail_probability(cutoff[cut], offset[cut])
        return blocked

    def drawn_sigmas(self, row: int, jitter: Jitter, below_offset: float) -> Array:
        """A row's drawn angles in σ, counted from `below_offset` σ short of its offset."""
        offset = float(self.offset_rad[row] / max(self.jitter_rad[row], NO_JITTER_RAD))
        if offset == 0:
            return jitter.radius
        along, across = jitter.along_and_across
        if offset > rice.GAUSSIAN_FROM_SIGMAS:
            # Single precision would lose the jitter beside the offset.
            return along + below_offset
        return np.asarray(np.sqrt((along + offset) ** 2 + across**2) - (offset - below_offset))


class Channel(Protocol):
    """Rows of a power that independent factors fade, and the noise that it is seen through."""

    @property
    def unfaded_power_w(self) -> Array: ...

    @property
    def noise(self) -> Noise: ...

    def factors(self) -> Sequence[Factor]: ...

    def take(self, index: Any) -> Self: ...

    def __len__(self) -> int: ...
