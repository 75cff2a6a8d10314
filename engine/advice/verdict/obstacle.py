"""Why a link closes at none of the ranges that its orbits have."""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from engine.link.link import System
from engine.link.orbits import Orbits
from engine.metrics.accuracy import FULL_ON_FEW_NODES
from engine.metrics.reach import spans
from engine.scenario.sections import SHORTEST_RANGE_KM

Cause = Literal["aberration", "distance", "distance_and_aberration"]


@dataclass(frozen=True)
class Obstacle:
    """What keeps a link from closing at any range."""

    cause: Cause
    reach_km: float
    """The reach without the obstacle."""
    closest_km: float


def obstacle_of(system: System) -> Obstacle | None:
    """Return why a system closes nowhere, or None if neither aberration nor range is the cause.

    The link is tried without aberration, then at shorter ranges than its orbits allow, and then
    with both changes. The first trial that closes names the obstacle.
    """
    orbits = system.orbits
    aberrated = bool(orbits.fixed_transverse_m_s[0] != 0)
    trials: dict[Cause, Orbits] = {"aberration": orbits.without_aberration()} if aberrated else {}
    shortest_m = np.array([SHORTEST_RANGE_KM * 1e3])
    if orbits.closest_m[0] > shortest_m[0]:
        # The orbits give no velocity at these ranges, so the one at their closest is kept.
        trials["distance"] = replace(
            orbits,
            closest_m=shortest_m,
            farthest_m=orbits.closest_m,
            fixed_transverse_m_s=orbits.transverse_m_s(orbits.closest_m),
        )
        if aberrated:
            trials["distance_and_aberration"] = trials["distance"].without_aberration()
    for cause, other_orbits in trials.items():
        trial = replace(system, orbits=other_orbits)
        # Following every ring and ripple of these trials would take up to ten times as long.
        reach_m = spans(trial, ["closing"], FULL_ON_FEW_NODES).reach_m[0, 0]
        if np.isfinite(reach_m):
            return Obstacle(cause, float(reach_m / 1e3), float(system.orbits.closest_m[0] / 1e3))
    return None
