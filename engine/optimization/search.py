"""Seeded differential evolution over the inputs that a search varies."""

from collections.abc import Sequence
from itertools import product
from typing import Any

import numpy as np

from engine.metrics.accuracy import FULL
from engine.numerics.arrays import Array
from engine.numerics.progress import Progress, cached_studies_report_to, portions
from engine.optimization.objective import INFEASIBLE, Objective
from engine.scenario.scenario import Scenario

MAX_GENERATIONS = 150
# Generations without an improvement, after which the search stops.
_PATIENCE = 25
# The first sample is tried in parts of about a generation each, so that progress is reported.
_SCOUTING_BATCHES = 4


def _population_size(input_count: int) -> int:
    """Return the number of designs in each generation, for this many varied inputs."""
    if input_count < 2:
        return 32
    return 64 if input_count < 6 else 128


def most_evaluations(scenario: Scenario) -> int:
    """Return about the most designs that this scenario's search can try."""
    return _population_size(len(scenario.search.vary)) * (MAX_GENERATIONS + 1)


def search(
    objective: Objective,
    seed: int,
    progress: Progress,
    starts: Sequence[Array] = (),
    tolerance: float = 5e-4,
) -> tuple[Array, bool, bool]:
    """Return the best point, whether it is feasible, and whether the search converged.

    First a wide sample of the unit cube is tried. Its best points and some random ones then make
    the first population of the evolution. Finally the best points are judged at full accuracy.
    """
    from scipy.optimize import differential_evolution
    from scipy.stats import qmc

    input_count = len(objective.vary)
    size, rng = _population_size(input_count), np.random.default_rng(seed)
    # The first sample is wide and includes the corners, so that it can find a narrow lobe or a thin
    # feasible region at an edge.
    corners = list(product((0.0, 1.0), repeat=input_count))
    scouts = np.vstack([*starts, corners, qmc.Sobol(input_count, rng=rng).random(4 * size)])
    # A search for data samples its orbits while it scouts, and flies a life for each finalist.
    weights = (1, 2, 1) if objective.reads_mission else (1, 10, 0.1)
    (scouting, evolving, choosing), costs = portions(progress, *weights), []
    for number, batch in enumerate(np.array_split(scouts, _SCOUTING_BATCHES)):
        scouting(number / _SCOUTING_BATCHES, "Trying a wide sample")
        costs.append(objective.try_points(batch))
    order = np.argsort(np.concatenate(costs), kind="stable")
    population = scouts[np.concatenate([order[: size // 2], rng.permutation(order[size // 2 :])])]
    history: list[float] = []

    def report(intermediate_result: Any) -> bool:
        best = float(intermediate_result.fun)
        history.append(best)
        remark = objective.progress_text(best, np.clip(intermediate_result.x, 0, 1))
        evolving(1 - 0.95 ** len(history), remark)
        # Returning True stops a search that has ceased to improve.
        return len(history) > _PATIENCE and history[-_PATIENCE - 1] - best < tolerance / 5

    # SciPy replaces a point that leaves its box by a random one. So the box is a little larger than
    # the cube, and points are clipped to the cube, which lets the search come to rest on a bound.
    evolve: Any = differential_evolution  # its stubs do not describe a vectorised search
    result = evolve(
        lambda points: objective.try_points(np.clip(points.T, 0, 1)),
        [(-0.05, 1.05)] * input_count,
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
    with cached_studies_report_to(choosing):
        return (*_best_finalist(objective, tolerance), result.nit < MAX_GENERATIONS)


def _best_finalist(objective: Objective, tolerance: float) -> tuple[Array, bool]:
    """Return the best of the points tried, at full accuracy, and whether it is feasible."""
    points, costs = (np.concatenate(column) for column in zip(*objective.tried, strict=True))
    order = np.argsort(costs, kind="stable")
    # The best points lie on a limit and may fail at full accuracy, so the finalists also include
    # points from further and further down the ranking.
    ranks = np.unique(np.geomspace(1, len(order), objective.finalists).astype(int)) - 1
    finalists = points[order[ranks]]
    # An optimum that nearly rests on a bound is reported on it.
    first = finalists[0]
    snapped = np.where(np.minimum(first, 1 - first) < 0.01, first.round(), first)
    finalists = np.vstack([snapped, finalists])
    exact = objective.costs_of([objective.values(point) for point in finalists], FULL)
    if exact[0] < INFEASIBLE:
        exact[0] -= tolerance / 5
    best = int(np.argmin(exact))
    return finalists[best], bool(exact[best] < INFEASIBLE)
