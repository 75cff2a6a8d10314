"""What the pipeline needs to know about a link: its data rate at any line of sight."""

from abc import ABC, abstractmethod
from typing import ClassVar

import numpy as np

from engine.mission.orbits.ephemeris import LineOfSight
from engine.mission.sight.range_bound import RangeBound, even_bound
from engine.mission.sight.sampling import Sampling
from engine.mission.sight.scan import Scan
from engine.mission.step_function import StepFunction
from engine.numerics.arrays import Array, Indices
from engine.numerics.progress import Progress


class RateModel(ABC):
    """A link that runs at one of a few rate steps, or is down.

    A subclass sets `mbps` and `bound`, and implements `steps`. The other methods are for a link
    that needs more than that, and do nothing here.
    """

    mbps: Array
    """The rate at each step, the fastest first, and then zero for a link that is down."""
    bound: RangeBound
    needs_tabulating: ClassVar[bool] = False
    """Whether `tabulate` must be called before `steps`."""

    @abstractmethod
    def steps(self, sight: LineOfSight) -> Indices:
        """Return each moment's index into `mbps`."""

    def extremes(self, sight: LineOfSight) -> Indices:
        """Return the indices of the few moments that a table must cover to cover them all."""
        return np.empty(0, np.intp)

    def tabulate(self, sight: LineOfSight, sampling: Sampling, progress: Progress) -> None:
        """Prepare to answer for any moment between these extremes."""
        return

    def critical_times_s(self, sight: LineOfSight) -> Array:
        """Return times between these moments at which a very short window or gap could hide."""
        return np.empty(0)

    def delivered_mbps(self, stepped_mbps: StepFunction, scan: Scan) -> StepFunction:
        """Return the rate that is delivered, given the rate step that is in use over time."""
        return stepped_mbps


class WithinReach(RateModel):
    """A link that runs at one rate whenever the line of sight is clear and short enough."""

    def __init__(self, reach_m: float, rate_mbps: float) -> None:
        self._reach_m = reach_m
        self.mbps, self.bound = np.array([rate_mbps, 0]), even_bound(reach_m)

    def steps(self, sight: LineOfSight) -> Indices:
        is_up = sight.is_clear & (sight.range_m <= self._reach_m)
        return np.where(is_up, 0, 1)
