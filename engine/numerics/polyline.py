"""A function that is linear between knots, with its exact integral."""

from typing import NamedTuple

import numpy as np

from engine.numerics.arrays import Array, Indices, Values


class Place(NamedTuple):
    """Where some points lie among the knots. It serves every polyline with the same knots."""

    segment: Indices
    offset: Array
    """The distance from the start of the segment."""


class Polyline:
    """Values at rising knots, joined by straight lines. A single value makes it constant."""

    def __init__(self, knots: Array, values: Values) -> None:
        self._knots, self._values = knots, np.broadcast_to(values, knots.shape)
        self._slopes = np.diff(self._values) / np.diff(knots)
        self._is_constant = not self._slopes.any()
        areas = np.diff(knots) * (self._values[1:] + self._values[:-1]) / 2
        self._integrals = np.append(0, np.cumsum(areas))

    def locate(self, points: Array) -> Place:
        """Return the place of each point. One beyond an end is put at that end."""
        inside = points.clip(self._knots[0], self._knots[-1])
        segment = self._knots[1:-1].searchsorted(inside, "right")
        return Place(segment, inside - self._knots[segment])

    def at(self, place: Place) -> Array:
        """Return the value at each place, or one value for them all if it is constant."""
        if self._is_constant:
            return np.asarray(self._values[0])
        return np.asarray(self._values[place.segment] + self._slopes[place.segment] * place.offset)

    def integral(self, place: Place) -> Array:
        """Return the integral from the first knot to each place."""
        mean = (self._values[place.segment] + self.at(place)) / 2
        return np.asarray(self._integrals[place.segment] + mean * place.offset)
