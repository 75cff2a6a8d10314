"""How near two satellites must be for a link to stand any chance, and how fast it can change."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from engine.link.link import System
from engine.metrics.outage import threshold_of
from engine.numerics.arrays import Array, Values

# Two low satellites in opposite orbits.
_HEAD_ON_M_S = 16_000.0
_VELOCITIES_M_S = np.append(0, np.geomspace(1, 2 * _HEAD_ON_M_S, 255))


@dataclass(frozen=True)
class RangeBound:
    """From the factors' own bounds, in the far field."""

    ranges_m: Array
    x_per_m_s: float
    """How fast the transverse velocity can carry the link across its finest pattern."""

    def at(self, transverse_m_s: Values) -> Array:
        """No link closes beyond this range, at this velocity or a higher one."""
        return np.asarray(np.interp(transverse_m_s, _VELOCITIES_M_S, self.ranges_m))


def range_bound(system: System) -> RangeBound:
    """For a system of one row."""
    needed_w = threshold_of(system)
    # Each velocity takes the bound of the one before, so that a line between two is a bound too.
    slower_m_s = np.append(0, _VELOCITIES_M_S[:-1])
    at_a_metre = system.at(np.ones(len(slower_m_s)), slower_m_s, far_field=True)
    even_m_s = np.linspace(0, _HEAD_ON_M_S, 161)
    factors = system.at(np.ones(len(even_m_s)), even_m_s, far_field=True).factors()
    steps_x = np.diff([factor.steady_x() for factor in factors])
    return RangeBound(
        (at_a_metre.power_bound_w() / needed_w) ** 0.25, float(np.abs(steps_x).max() / even_m_s[1])
    )


def widest(bounds: Sequence[RangeBound]) -> RangeBound:
    ranges_m = np.max([bound.ranges_m for bound in bounds], axis=0)
    return RangeBound(ranges_m, max(bound.x_per_m_s for bound in bounds))
