"""Seeded differential evolution over the inputs that a search varies."""

from collections.abc import Sequence
from itertools import product
from typing import Any

import numpy as np

from engine.numerics.arrays import Array
from engine.numerics.progress import Progress
from engine.optimization.objective import INFEASIBLE, Objective
from engine.scenario.scenario import Scenario

MAX_GENERATIONS = 150


def population_size(fields: int) -> int:
    return 32 if fields < 2 else 64 if fields < 6 else 128


def most_evaluations(scenario: Scenario) -> int:
    return population_size(len(scenario.search.vary)) * (MAX_GENERATIONS + 1)


def search(
    objective: Objective,
    seed: int,
    progress: Progress,
    starts: Sequence[Array] = (),
    tolerance: float = 5e-4,
) -> tuple[Array, bool, bool]:
    """The best point, whether it is feasible, and whether the search converged."""
    from scipy.optimize import differential_evolution
    from scipy.stats import qmc

    fields = len(objective.vary)
    size, rng = population_size(fields), np.random.default_rng(seed)
    # A wide first look, with the corners, so that a narrow lobe or a thin feasible edge is seen.
    corners = list(product((0.0, 1.0), repeat=fields))
    scouts = np.vstack([*starts, corners, qmc.Sobol(fields, rng=rng).random(4 * size)])
    order = np.argsort(objective.costs(scouts), kind="stable")
    population = scouts[np.concatenate([order[: size // 2], rng.permutation(order[size // 2 :])])]
    history: list[float] = []

    def report(intermediate_result: Any) -> bool:
        best = float(intermediate_result.fun)
        history.append(best)
        remark = objective.progress_text(best, np.clip(intermediate_result.x, 0, 1))
        progress(1 - 0.95 ** len(history), remark)
        return len(history) > 25 and history[-26] - best < tolerance / 5

    # SciPy redraws a point that leaves its box, so a rim lets the search rest on a bound.
    evolve: Any = differential_evolution  # its stubs do not describe a vectorised search
    result = evolve(
        lambda points: objective.costs(np.clip(points.T, 0, 1)),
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
    return (*_confirmed(objective, tolerance), result.nit < MAX_GENERATIONS)


def _confirmed(objective: Objective, tolerance: float) -> tuple[Array, bool]:
    """The best of the points tried, judged again at full precision."""
    points, costs = (np.concatenate(column) for column in zip(*objective.tried, strict=True))
    order = np.argsort(costs, kind="stable")
    # The very best first, then ever further back from the limits, in case they fail.
    ranks = np.unique(np.geomspace(1, len(order), objective.finalists).astype(int)) - 1
    finalists = points[order[ranks]]
    # An optimum that nearly rests on a bound is reported on it.
    first = finalists[0]
    snapped = np.where(np.minimum(first, 1 - first) < 0.01, first.round(), first)
    finalists = np.vstack([snapped, finalists])
    exact = objective.costs(finalists, quick=False)
    exact[0] -= tolerance / 5 * (exact[0] < INFEASIBLE)
    best = int(np.argmin(exact))
    return finalists[best], bool(exact[best] < INFEASIBLE)
