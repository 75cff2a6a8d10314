"""The rate at which a link could close over time, if acquisition took no time.

This takes two steps. One pass over the scan keeps the few moments on either side of each change of
rate step. Bisection between those moments then finds when each change happens.
"""

from collections.abc import Callable

import numpy as np

from engine.mission.orbits.ephemeris import Ephemeris, LineOfSight
from engine.mission.rate.model import RateModel
from engine.mission.sight.levels import beside_changes, changes_of_level
from engine.mission.sight.scan import Scan
from engine.mission.step_function import StepFunction
from engine.numerics.arrays import Indices
from engine.numerics.progress import Progress

MomentPicker = Callable[[LineOfSight], Indices]
"""Returns the indices of some of the moments that it is given."""


def closest_moment(sight: LineOfSight) -> Indices:
    """Return the index of the moment with the shortest range, in an array of one."""
    return np.array([sight.range_m.argmin()])


def deciding_moments(
    scan: Scan, rates: RateModel, progress: Progress, also_keep: MomentPicker = closest_moment
) -> LineOfSight:
    """Return the moments beside each change of rate step.

    The moments that `also_keep` picks from each piece of the scan are among them.
    """
    parts = []
    for piece in scan.pieces(progress):
        sight = piece.with_moments(scan.ephemeris, rates.critical_times_s(piece.padded)).sight
        kept = beside_changes(rates.steps(sight))
        kept[also_keep(sight)] = True
        parts.append(sight.take(kept))
    return LineOfSight.in_order(parts)


def closable_mbps(ephemeris: Ephemeris, rates: RateModel, deciding: LineOfSight) -> StepFunction:
    """Return the rate of the fastest step that closes, over time."""
    steps = changes_of_level(ephemeris, deciding, rates.steps)
    return StepFunction(steps.edges_s, rates.mbps[steps.values.clip(0, len(rates.mbps) - 1)])
