"""Seeded differential evolution over the inputs that a search varies."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import compress, product
from typing import Any

import numpy as np

from engine._arrays import Array
from engine._progress import Progress
from engine.channel.link import system_of
from engine.scenario.design import Design
from engine.scenario.scenario import Scenario
from engine.scenario.study_settings import Bounds, bounds_of
from engine.studies.criteria import CRITERIA
from engine.studies.design_metrics import (
    candidate,
    link_shortfall,
    resource_excess,
)
from engine.studies.field_map import is_logarithmic, spaced
from engine.studies.reach import spans
from engine.studies.resources import data_rate_mbps, resources_of
from engine.studies.sweep import value_label
from engine.studies.verdict import rate_text

MAX_GENERATIONS = 150
# Feasible designs cost less than this, so any of them beats any infeasible one.
_INFEASIBLE = 100.0
_WORST_SHORTFALL = 50.0
_IMPOSSIBLE = 1e4
# Keeps the search's quick metrics, which are a little rough, on the right side of a limit.
_GUARD = 1e-3


def population_size(fields: int) -> int:
    return 32 if fields < 2 else 64 if fields < 6 else 128


def most_evaluations(scenario: Scenario) -> int:
    return population_size(len(scenario.search.vary)) * (MAX_GENERATIONS + 1)


@dataclass
class Landscape:
    """Costs over the unit cube of the varied inputs. Lower is better."""

    design: Design
    vary: Sequence[Bounds]
    objective: str
    evaluations: int = 0
    least_feasible_power_w: float = math.inf
    tried: list[tuple[Array, Array]] = field(default_factory=list)

    def values(self, point: Array) -> dict[str, float]:
        """Rounded, so that the design reported is exactly the one that was judged."""
        found = {}
        for bounds, share in zip(self.vary, point, strict=True):
            low, high = bounds_of(bounds)
            value = float(spaced(bounds, share))
            size = value if is_logarithmic(bounds) else high - low
            found[bounds.key] = min(max(round(value, 3 - math.floor(math.log10(size))), low), high)
        return found

    def costs(self, points: Array, quick: bool = True) -> Array:
        at_range = not self.objective.endswith("reach")
        values = [self.values(point) for point in points]
        held = {i: d for i, v in enumerate(values) if (d := candidate(self.design, v, at_range))}
        costs = np.full(len(points), _IMPOSSIBLE)
        excess = np.maximum(resource_excess(list(held.values())), 0).sum(axis=0)
        # The budgets always bind, so breaking one is worse than a link that does not close.
        costs[list(held)] = _INFEASIBLE + _WORST_SHORTFALL + excess
        if rows := list(compress(held, excess == 0)):
            costs[rows] = self._link_costs(
                [held[i] for i in rows], [values[i] for i in rows], quick
            )
        self.evaluations += len(points)
        if quick:
            self.tried.append((points.copy(), costs))
        return costs

    def _link_costs(
        self, designs: list[Design], values: list[dict[str, float]], quick: bool
    ) -> Array:
        if self.objective.endswith("reach"):
            found = spans(system_of(*designs), [CRITERIA[self.objective != "reach"]], quick)
            closes = np.isfinite(found.reach_m[0])
            cost = -np.log(np.where(closes, found.reach_m[0], 1) / 1e3)
            missing = np.where(closes, 0, found.shortfall[0] + 1e-6)
        else:
            missing = np.maximum(link_shortfall(designs, quick) + _GUARD * quick, 0).sum(axis=0)
            if self.objective == "throughput":
                cost = -np.log([data_rate_mbps(design) for design in designs])
            elif self.objective == "cubesat-power":
                cost = np.log([resources_of(design).cubesat_power_w for design in designs])
            else:
                cost = self._first_field_cost(np.array([v[self.vary[0].key] for v in values]))
        for design in compress(designs, missing == 0):
            power_w = resources_of(design).cubesat_power_w
            self.least_feasible_power_w = min(self.least_feasible_power_w, power_w)
        return np.where(missing > 0, _INFEASIBLE + np.minimum(missing, _WORST_SHORTFALL), cost)

    def _first_field_cost(self, value: Array) -> Array:
        low, high = bounds_of(self.vary[0])
        return np.asarray(np.log(value) if low > 0 else (value - low) / (high - low))

    def progress_text(self, cost: float, point: Array) -> str:
        if cost >= _INFEASIBLE:
            return "Nothing feasible yet"
        first = self.vary[0].key
        best = {
            "throughput": rate_text(math.exp(-cost)),
            "cubesat-power": f"{math.exp(cost):.3f} W",
            "first-field": value_label(first, self.values(point)[first]),
        }.get(self.objective, f"{math.exp(-cost):.1f} km")
        return f"Best so far: {best}"


def search(
    landscape: Landscape,
    seed: int,
    progress: Progress,
    starts: Sequence[Array] = (),
    tolerance: float = 5e-4,
) -> tuple[Array, bool, bool]:
    """The best point, whether it is feasible, and whether the search converged."""
    from scipy.optimize import differential_evolution
    from scipy.stats import qmc

    fields = len(landscape.vary)
    size, rng = population_size(fields), np.random.default_rng(seed)
    # A wide first look, with the corners, so that a narrow lobe or a thin feasible edge is seen.
    corners = list(product((0.0, 1.0), repeat=fields))
    scouts = np.vstack([*starts, corners, qmc.Sobol(fields, rng=rng).random(4 * size)])
    order = np.argsort(landscape.costs(scouts), kind="stable")
    population = scouts[np.concatenate([order[: size // 2], rng.permutation(order[size // 2 :])])]
    history: list[float] = []

    def report(intermediate_result: Any) -> bool:
        best = float(intermediate_result.fun)
        history.append(best)
        remark = landscape.progress_text(best, np.clip(intermediate_result.x, 0, 1))
        progress(1 - 0.95 ** len(history), remark)
        return len(history) > 25 and history[-26] - best < tolerance / 5

    # SciPy redraws a point that leaves its box, so a rim lets the search rest on a bound.
    evolve: Any = differential_evolution  # its stubs do not describe a vectorised search
    result = evolve(
        lambda points: landscape.costs(np.clip(points.T, 0, 1)),
        [(-0.05, 1.05)] * fields,
        init=population[:size],
        maxiter=MAX_GENERATIONS,
        recombination=0.9,
        mutation=(0.4, 0.9),
        tol=0,
        atol=tolerance,
        rng=rng,
        callback=report,
        polish=False,
        vectorized=True,
        updating="deferred",
    )
    return (*_confirmed(landscape, tolerance), result.nit < MAX_GENERATIONS)


def _confirmed(landscape: Landscape, tolerance: float) -> tuple[Array, bool]:
    """The best of the points tried, judged again at full precision."""
    points, costs = (np.concatenate(column) for column in zip(*landscape.tried, strict=True))
    order = np.argsort(costs, kind="stable")
    # The very best first, then ever further back from the limits, in case they fail.
    ranks = np.unique(np.geomspace(1, len(order), 14).astype(int)) - 1
    finalists = points[order[ranks]]
    # An optimum that nearly rests on a bound is reported on it.
    first = finalists[0]
    snapped = np.where(np.minimum(first, 1 - first) < 0.01, first.round(), first)
    finalists = np.vstack([snapped, finalists])
    exact = landscape.costs(finalists, quick=False)
    exact[0] -= tolerance / 5 * (exact[0] < _INFEASIBLE)
    best = int(np.argmin(exact))
    return finalists[best], bool(exact[best] < _INFEASIBLE)
