"""Passes and windows.

A pass is a span of time in which the link to one CubeSat could close. A window is the part of a
pass in which data flows: what is left after acquisition and, in a fleet, after the others' turns.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from engine.mission.contacts.acquisition import Acquisition
from engine.mission.contacts.delays import TurnDelays
from engine.mission.orbits.ephemeris import Ephemeris
from engine.mission.step_function import StepFunction, gigabytes_between
from engine.numerics.arrays import Array, Indices, Mask


@dataclass(frozen=True)
class Windows:
    """The windows of one interrogator, in order of time. They never overlap."""

    spans_s: Array
    turn_s: Array
    """When the interrogator turned to the CubeSat. From then until the window, it is acquiring."""
    cubesats: Indices
    """The index of each window's CubeSat in the fleet."""

    def __len__(self) -> int:
        return len(self.spans_s)

    @property
    def contact_s(self) -> float:
        """Return the total length of the windows."""
        return float(np.diff(self.spans_s).sum())

    @property
    def acquiring_s(self) -> float:
        """Return the total time spent on the acquisitions that led to these windows."""
        return float(np.sum(self.spans_s[:, 0] - self.turn_s))

    def gigabytes(self, rate_mbps: StepFunction) -> Array:
        """Return what each window carries at this rate."""
        return gigabytes_between(rate_mbps, self.spans_s)[:, 0]


@dataclass(frozen=True)
class Passes:
    """The passes of the CubeSat in this ephemeris, and what it costs to acquire it in each."""

    closable_mbps: StepFunction
    acquisition: Acquisition
    ephemeris: Ephemeris
    resumed_s: Array
    """The times at which a study takes up a link that is acquired already, as in a new year."""

    @cached_property
    def spans_s(self) -> Array:
        """Return the start and the end of each pass."""
        return self.closable_mbps.spans_s()

    @cached_property
    def delays_s(self) -> Array:
        """Return the time that acquisition takes from the start of each pass."""
        return self.acquisition.delays_s(self.spans_s, self.ephemeris)

    @cached_property
    def charged_s(self) -> Array:
        """Return the delay that each pass pays, which is zero for one that is only resumed."""
        # Edges are never moved off such a time, so the comparison can be exact.
        return np.where(np.isin(self.spans_s[:, 0], self.resumed_s), 0, self.delays_s)

    @property
    def has_window(self) -> Mask:
        """Return whether each pass lasts longer than its acquisition."""
        starts_s, ends_s = self.spans_s.T
        return np.asarray(starts_s + self.charged_s < ends_s)

    def turn_delays(self) -> TurnDelays:
        """Return what it costs to turn to this CubeSat after one of its passes has begun."""
        return self.acquisition.turn_delays(self.spans_s, self.ephemeris)

    def windows(self) -> Windows:
        """Return the windows that this CubeSat gets if it has the interrogator to itself."""
        starts_s, ends_s = self.spans_s[self.has_window].T
        spans_s = np.column_stack([starts_s + self.charged_s[self.has_window], ends_s])
        return Windows(spans_s, starts_s, np.zeros(len(spans_s), np.intp))
