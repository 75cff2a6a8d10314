"""The Pareto front of CubeSat power against reach or throughput."""

from dataclasses import dataclass

import numpy as np

from engine.analysis.design_metrics import candidate, metric_values
from engine.analysis.resources import resources_of
from engine.numerics.arrays import Array
from engine.numerics.progress import Progress, portion, silent
from engine.optimization.best_design import (
    applied_values,
    as_searched,
    assumed_by_search,
    check_search,
)
from engine.optimization.objective import Objective
from engine.optimization.search import search
from engine.scenario import keys
from engine.scenario.design import Design, design_of
from engine.scenario.scenario import Scenario

POWER_LEVELS = 8
METRIC_OF = {
    "reach": "closing_reach_km",
    "outage-reach": "outage_reach_km",
    "throughput": "delivered_mbps",
}
_TOLERANCE = 3e-3


@dataclass(frozen=True)
class FrontPoint:
    cubesat_power_w: float
    benefit: float
    values: dict[str, float | None]


def undominated(points: list[FrontPoint]) -> list[FrontPoint]:
    """In order of power, those that buy more than every cheaper one does."""
    points = sorted(points, key=lambda point: (point.cubesat_power_w, -point.benefit))
    so_far = np.maximum.accumulate([0, *(point.benefit for point in points)])
    return [point for point, best in zip(points, so_far, strict=False) if point.benefit > best]


def pareto_front(scenario: Scenario, progress: Progress = silent) -> list[FrontPoint]:
    """One search under each of a falling series of power limits. Empty if nothing is feasible."""
    check_search(scenario)
    design, settings = design_of(as_searched(scenario)), scenario.search
    at_range = settings.front == "throughput"
    found: list[FrontPoint] = []
    starts: list[Array] = []

    def best_under(limit_w: float, level: int) -> Design | None:
        capped = keys.changed(design, {"requirement.max_cubesat_power_w": max(limit_w, 1e-3)})
        objective = Objective(capped, settings.vary, settings.front)
        report = portion(progress, level, POWER_LEVELS)
        point, feasible, _ = search(objective, scenario.simulation.seed, report, starts, _TOLERANCE)
        values = objective.values(point)
        best = candidate(design, values, at_range) if feasible else None
        if best:
            (benefit,) = metric_values([best], METRIC_OF[settings.front], quick=False)
            power_w = resources_of(best).cubesat_power_w
            edits = applied_values(design, values) | assumed_by_search(scenario)
            found.append(FrontPoint(power_w, float(benefit), edits))
            starts.append(point)
            cheapest.append(objective.least_feasible_power_w)
        return best

    cheapest: list[float] = []
    if best_under(design.requirement.max_cubesat_power_w, 0):
        for level in range(1, POWER_LEVELS):
            # Each search sees cheaper feasible designs, which move the lower end down.
            top_w, bottom_w = found[-1].cubesat_power_w, min(cheapest)
            if top_w <= bottom_w:
                break
            best_under(bottom_w + (top_w - bottom_w) * (1 - 1 / (POWER_LEVELS - level)), level)
    return undominated(found)
