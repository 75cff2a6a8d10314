"""The Pareto front of CubeSat power against reach or throughput."""

import math
from dataclasses import dataclass

import numpy as np

from engine.analysis.resources import worst_resources
from engine.numerics.arrays import Array
from engine.numerics.progress import Progress, portion, silent
from engine.optimization.best_design import (
    applied_values,
    as_searched,
    assumed_by_search,
    check_search,
)
from engine.optimization.objectives import front_objective_of
from engine.optimization.search import search
from engine.scenario.redesign import redesigned
from engine.scenario.scenario import Scenario

POWER_LEVELS = 8
_TOLERANCE = 3e-3


@dataclass(frozen=True)
class FrontPoint:
    """The best design under one limit on the CubeSat's power."""

    cubesat_power_w: float
    benefit: float
    """Its reach in km or its rate in Mbit/s, as the verdict on that design states it."""
    values: dict[str, float | None]
    """The changes that turn the scenario into that design."""


def _undominated(points: list[FrontPoint]) -> list[FrontPoint]:
    """Return, in order of power, the points that achieve more than every cheaper one."""
    points = sorted(points, key=lambda point: (point.cubesat_power_w, -point.benefit))
    so_far = np.maximum.accumulate([0, *(point.benefit for point in points)])
    return [point for point, best in zip(points, so_far, strict=False) if point.benefit > best]


def pareto_front(scenario: Scenario, progress: Progress = silent) -> list[FrontPoint]:
    """Return the front in order of power. It is empty if nothing is feasible.

    The first search is under the scenario's own power limit. Each later one is under a lower limit,
    on the way down to the least power of any feasible design seen so far.
    """
    check_search(scenario)
    searched = as_searched(scenario)
    points: list[FrontPoint] = []
    starts: list[Array] = []
    limit_w, least_w = searched.requirement.max_cubesat_power_w, math.inf
    for level in range(POWER_LEVELS):
        capped = searched.with_values({"requirement.max_cubesat_power_w": max(limit_w, 1e-3)})
        objective, report = front_objective_of(capped), portion(progress, level, POWER_LEVELS)
        best, feasible, _ = search(objective, scenario.simulation.seed, report, starts, _TOLERANCE)
        if feasible:
            edits = applied_values(searched, objective.values(best)) | assumed_by_search(scenario)
            loaded = redesigned(scenario, edits)
            benefit = front_objective_of(loaded).achieved() or 0
            points.append(FrontPoint(worst_resources(loaded).cubesat_power_w, benefit, edits))
            starts.append(best)
            least_w = min(least_w, objective.least_feasible_power_w)
        levels_left = POWER_LEVELS - 1 - level
        if not points or not levels_left or points[-1].cubesat_power_w <= least_w:
            break
        limit_w = least_w + (points[-1].cubesat_power_w - least_w) * (1 - 1 / levels_left)
    return _undominated(points)
