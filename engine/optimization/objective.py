"""What the search minimises: a cost for each point of the unit cube of the varied inputs."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import compress

import numpy as np

from engine.analysis.design_metrics import candidate, link_shortfall, resource_excess
from engine.analysis.resources import resources_of
from engine.link.link import Link, design_link, system_of
from engine.metrics.rate import delivered_mbps, full_rate_mbps, reach_criterion
from engine.metrics.reach import spans
from engine.numerics.arrays import TINY, Array
from engine.optimization.field_map import is_logarithmic, spaced
from engine.scenario.design import Design
from engine.scenario.labels import gigabytes_text, rate_text, value_label
from engine.scenario.study_settings import Bounds, bounds_of, judged_at_range

# Feasible designs cost less than this, so any of them beats any infeasible one.
INFEASIBLE = 100.0
WORST_SHORTFALL = 50.0
IMPOSSIBLE = 1e4
# Keeps the search's quick metrics, which are a little rough, on the right side of a limit.
_GUARD = 1e-3


def rounded_value(bounds: Bounds, share: Array) -> float:
    """Rounded, so that the design reported is exactly the one that was judged."""
    low, high = bounds_of(bounds)
    value = float(spaced(bounds, share))
    size = value if is_logarithmic(bounds) else high - low
    return min(max(round(value, 3 - math.floor(math.log10(size))), low), high)


def _throughput_mbps(link: Link) -> Array:
    """If it meets its limits. Resending loses a share of the rate even then."""
    if link.system.retransmits.any():
        return np.asarray(np.maximum(delivered_mbps(link), TINY))
    return full_rate_mbps(link.system)


@dataclass
class Objective:
    """Costs over the unit cube of the varied inputs. Lower is better."""

    design: Design
    vary: Sequence[Bounds]
    goal: str
    """A key of `OBJECTIVES`."""
    evaluations: int = 0
    least_feasible_power_w: float = math.inf
    finalists: int = 14
    """How many of the points tried are judged again at full precision."""
    tried: list[tuple[Array, Array]] = field(default_factory=list)

    def values(self, point: Array) -> dict[str, float]:
        pairs = zip(self.vary, point, strict=True)
        return {bounds.key: rounded_value(bounds, share) for bounds, share in pairs}

    def refined(self, values: dict[str, float]) -> dict[str, float]:
        """A last improvement of the best design, for objectives that have one."""
        return values

    def costs(self, points: Array, quick: bool = True) -> Array:
        costs = self.costs_of([self.values(point) for point in points], quick)
        if quick:
            self.tried.append((points.copy(), costs))
        return costs

    def costs_of(self, values: list[dict[str, float]], quick: bool) -> Array:
        at_range = judged_at_range(self.goal)
        held = {i: d for i, v in enumerate(values) if (d := candidate(self.design, v, at_range))}
        costs = np.full(len(values), IMPOSSIBLE)
        excess = np.maximum(resource_excess(list(held.values())), 0).sum(axis=0)
        # The budgets always bind, so breaking one is worse than a link that does not close.
        costs[list(held)] = INFEASIBLE + WORST_SHORTFALL + excess
        if rows := list(compress(held, excess == 0)):
            costs[rows] = self._link_costs(
                [held[i] for i in rows], [values[i] for i in rows], quick
            )
        self.evaluations += len(values)
        return costs

    def _link_costs(
        self, designs: list[Design], values: list[dict[str, float]], quick: bool
    ) -> Array:
        if self.goal.endswith("reach"):
            system, criterion = reach_criterion(system_of(*designs), self.goal)
            found = spans(system, [criterion], quick)
            closes = np.isfinite(found.reach_m[0])
            cost = -np.log(np.where(closes, found.reach_m[0], 1) / 1e3)
            missing = np.where(closes, 0, found.shortfall[0] + 1e-6)
        else:
            missing = np.maximum(link_shortfall(designs, quick) + _GUARD * quick, 0).sum(axis=0)
            if self.goal == "throughput":
                cost = -np.log(_throughput_mbps(design_link(*designs)))
            elif self.goal == "cubesat-power":
                cost = np.log([resources_of(design).cubesat_power_w for design in designs])
            else:
                cost = self._first_field_cost(np.array([v[self.vary[0].key] for v in values]))
        for design in compress(designs, missing == 0):
            power_w = resources_of(design).cubesat_power_w
            self.least_feasible_power_w = min(self.least_feasible_power_w, power_w)
        return np.where(missing > 0, INFEASIBLE + np.minimum(missing, WORST_SHORTFALL), cost)

    def _first_field_cost(self, value: Array) -> Array:
        low, high = bounds_of(self.vary[0])
        return np.asarray(np.log(value) if low > 0 else (value - low) / (high - low))

    def progress_text(self, cost: float, point: Array) -> str:
        if cost >= INFEASIBLE:
            return "Nothing feasible yet"
        first = self.vary[0].key
        best = {
            "throughput": rate_text(math.exp(-cost)),
            "data": f"{gigabytes_text(math.exp(-cost))} a day",
            "cubesat-power": f"{math.exp(cost):.3f} W",
            "first-field": value_label(first, self.values(point)[first]),
        }.get(self.goal, f"{math.exp(-cost):.1f} km")
        return f"Best so far: {best}"
