"""A sample of a life's geometry, on which many designs can be tried.

Range and transverse velocity do not depend on the hardware, so they are computed once for each pair
of orbits. Only the moments at which some design might close are kept. If there are still too many,
evenly spread runs of them stand for the whole life.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from engine.link.link import system_of
from engine.metrics.rate import rate_steps
from engine.mission.orbits.ephemeris import Ephemeris, LineOfSight, life_ephemeris
from engine.mission.rate.closable import closest_moment
from engine.mission.sight.range_bound import RangeBound, range_bound, widest
from engine.mission.sight.refinement import steps_that_may_close
from engine.mission.sight.scan import Scan, scan_of
from engine.numerics.arrays import Array, Indices, Mask, decibels
from engine.physics.sun import DAY_S
from engine.scenario.design import Design
from engine.scenario.scenario import Scenario
from engine.scenario.sections import SHORTEST_RANGE_KM

_MOST_MOMENTS = 24_000
_MOMENTS_IN_A_RUN = 200
RANGES, VELOCITIES = 48, 96
"""The sizes of the grids on which a design's margin is computed."""


class OnGrid(NamedTuple):
    """Where some values lie on a grid. It is found once, for all the tables that are read there."""

    grid: Array
    before: Indices
    fraction: Array

    def read(self, table: Array) -> Array:
        """Return a table over the grid, interpolated linearly at the values."""
        return np.asarray(table[self.before] + self.fraction * np.diff(table)[self.before])


def _on_grid(values: Array, grid: Array) -> OnGrid:
    position = np.interp(values, grid, np.arange(len(grid)))
    before = np.minimum(position.astype(np.intp), len(grid) - 2)
    return OnGrid(grid, before, position - before)


@dataclass(frozen=True)
class SampledLife:
    """The moments of the sample, in order of time."""

    ephemeris: Ephemeris
    resumed_s: Array
    """The start of each unbroken run of moments, where a link may have been acquired before."""
    time_s: Array
    is_step: Mask
    """Whether each moment and the next are neighbours, with no time left out between them."""
    range_db: OnGrid
    transverse_m_s: OnGrid
    is_clear: Mask
    is_sunlit: Mask
    """Whether a sunlit Earth lies behind the CubeSat."""
    zenith_cosine: float
    """The mean over the sunlit moments."""
    days: float
    """The number of days whose passes would add up to this sample."""


def _near_steps(scan: Scan, bound: RangeBound) -> Iterator[tuple[LineOfSight, Indices]]:
    """Yield each piece's moments, and the indices of the steps in which some design may close."""
    for piece in scan.pieces():
        sight = piece.sight
        yield sight, np.flatnonzero(steps_that_may_close(sight, bound))


def _sampled_steps(scan: Scan, bound: RangeBound) -> tuple[LineOfSight, Array, float]:
    """Return the sample's moments, the start of each of its steps, and its fraction of near time.

    One pass counts the near steps. A second keeps every nth run of them.
    """
    count = sum(len(steps) for _, steps in _near_steps(scan, bound))
    if not count:
        # With no pass at all, the closest approach still shows which design comes nearest to one.
        closest = scan.picked(closest_moment)
        start_s = closest.time_s[closest_moment(closest)]
        return scan.ephemeris.sight(start_s + np.arange(2)), start_s, 1
    every = math.ceil(count / _MOST_MOMENTS)
    parts, starts_s, passed, near_s, sampled_s = [], [], 0, 0.0, 0.0
    for sight, steps in _near_steps(scan, bound):
        run = (passed + np.arange(len(steps))) // _MOMENTS_IN_A_RUN
        sampled = steps[run % every == 0]
        parts.append(sight.take(np.union1d(sampled, sampled + 1)))
        starts_s.append(sight.time_s[sampled])
        passed += len(steps)
        near_s += np.diff(sight.time_s)[steps].sum()
        sampled_s += np.diff(sight.time_s)[sampled].sum()
    return LineOfSight.in_order(parts), np.concatenate(starts_s), sampled_s / near_s


def bound_for_all(designs: Sequence[Design]) -> RangeBound:
    """Return a range bound for all of these designs, at its slowest rate in the dark."""
    slowest = rate_steps(system_of(*designs))[-1]
    dark = replace(slowest, noise=replace(slowest.noise, background_w=np.zeros(len(designs))))
    return widest([range_bound(dark.take([row])) for row in range(len(designs))])


def sampled_life(life: Scenario, bound: RangeBound) -> SampledLife:
    """Return the sample for the first pair. `bound` must hold for every design to be tried."""
    ephemeris = life_ephemeris(life).pairs()[0]
    near, starts_s, fraction = _sampled_steps(scan_of(ephemeris, bound), bound)
    is_step = np.isin(near.time_s[:-1], starts_s)
    range_db = decibels(np.maximum(near.range_m, SHORTEST_RANGE_KM * 1e3))
    # The grid is finer at low velocities, where the return beam's main lobe is.
    velocities_m_s = (near.transverse_m_s.max() + 1) * np.linspace(0, 1, VELOCITIES) ** 2
    is_sunlit = near.zenith_cosine > 0
    return SampledLife(
        ephemeris,
        near.time_s[np.append(True, ~is_step) & (near.time_s > 0)],
        near.time_s,
        is_step,
        range_db=_on_grid(range_db, np.linspace(range_db.min(), range_db.max() + 1e-3, RANGES)),
        transverse_m_s=_on_grid(near.transverse_m_s, velocities_m_s),
        is_clear=near.is_clear,
        is_sunlit=is_sunlit,
        zenith_cosine=float(near.zenith_cosine[is_sunlit].mean()) if is_sunlit.any() else 0.0,
        days=life.mission.life_s / DAY_S * fraction,
    )
