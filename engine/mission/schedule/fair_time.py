"""The schedule that gives the least-served CubeSat the most time, by linear programming.

The span is cut into stretches in which no CubeSat's rate changes. The unknowns are the allotments:
the seconds that each CubeSat in view gets of each stretch. One programme finds the most time that
every CubeSat can have. A second keeps that much for each, and carries the most data.
"""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from engine.mission.schedule.problem import SchedulingProblem, Visit, tidied
from engine.mission.schedule.regular_turns import round_s
from engine.numerics.arrays import Array, Indices
from engine.numerics.checkpoints import checkpoint
from engine.numerics.progress import Progress

# A longer span is solved in blocks, each of which makes up for the time that the last left uneven.
_ALLOTMENTS_AT_ONCE = 3000
# This weight keeps a CubeSat's allotments together as one visit, and is too small to cost data.
_CENTRE_WEIGHT = 1e-3
_NO_TIME_S = 1e-3


def _worth(
    problem: SchedulingProblem, middle_s: Array, cubesat: Indices, rate_gb_s: Array
) -> Array:
    """Return the worth of a second of each allotment: its rate, less a little if off centre."""
    centre_s, length_s = np.empty((2, len(cubesat)))
    for number in np.unique(cubesat):
        rows, ends_s = cubesat == number, np.asarray(problem.closable_s[number])
        after = ends_s.searchsorted(middle_s[rows], "right").clip(1, len(ends_s) - 1)
        length_s[rows] = ends_s[after] - ends_s[after - 1]
        # The centres are staggered a little, so that CubeSats with the same passes do not tie.
        centre_s[rows] = ends_s[after - 1] + length_s[rows] * (
            0.49 + 0.02 * number / len(problem.mbps)
        )
    off_centre = (middle_s - centre_s) / np.maximum(length_s, np.median(length_s))
    return np.asarray(
        rate_gb_s / rate_gb_s.max()
        - _CENTRE_WEIGHT * off_centre**2 * rate_gb_s.min() / rate_gb_s.max()
    )


def _solved_s(
    length_s: Array, stretch: Indices, cubesat: Indices, worth: Array, had_s: Array
) -> Array:
    """Return the seconds of each allotment. `had_s` is the time that each CubeSat already has."""
    from scipy import sparse
    from scipy.optimize import linprog

    (stretches, in_stretch), (cubesats, of_cubesat) = (
        np.unique(values, return_inverse=True) for values in (stretch, cubesat)
    )
    ones, allotments, unit_s = (
        np.ones(len(stretch)),
        np.arange(len(stretch)),
        length_s[stretch].mean(),
    )
    # One constraint for each stretch keeps its allotments within its length. One for each CubeSat
    # keeps its time above the last variable, which is therefore the least time of any.
    shape = len(stretches) + len(cubesats), len(stretch) + 1
    below = len(stretches) + np.arange(len(cubesats))
    row = np.concatenate([in_stretch, below[of_cubesat], below])
    column = np.concatenate([allotments, allotments, np.full(len(cubesats), len(stretch))])
    rows: Any = sparse.coo_array(
        (np.concatenate([ones, -ones, np.ones(len(below))]), (row, column)), shape
    )
    limits = np.append(length_s[stretches], had_s[cubesats] - had_s[cubesats].min()) / unit_s
    least = linprog(np.append(0 * ones, -1), rows, limits).x
    assert least is not None, "giving nobody any time is always feasible"
    bounds = [*[(0, None)] * len(stretch), (least[-1] * (1 - 1e-6), None)]
    best = linprog(np.append(-worth, 0), rows, limits, bounds=bounds).x
    return np.asarray((least if best is None else best)[:-1] * unit_s)


def _turns(
    problem: SchedulingProblem, start_s: float, allotted_s: dict[int, float]
) -> Iterator[Visit]:
    """Yield the visits of one stretch, in the order of its allotments."""
    every_s = round_s(problem, len(allotted_s))
    rounds = math.ceil(sum(allotted_s.values()) / every_s) if len(allotted_s) > 1 else 1
    for _ in range(rounds):
        checkpoint()
        for cubesat, seconds in allotted_s.items():
            yield Visit(start_s, cubesat)
            start_s += seconds / rounds


def _add_visits(
    visits: list[Visit],
    problem: SchedulingProblem,
    starts_s: Array,
    cubesat: Indices,
    seconds: Array,
) -> None:
    """Add these allotments to the visits. `starts_s` holds the start of the stretch of each."""
    allotments: dict[float, dict[int, float]] = {}
    for at in np.flatnonzero(seconds > _NO_TIME_S):
        allotments.setdefault(float(starts_s[at]), {})[int(cubesat[at])] = float(seconds[at])
    for start_s, by_cubesat in allotments.items():
        # The one being read goes first, and one that the next stretch reads goes last.
        end_s = float(problem.edges_s[problem.edges_s.searchsorted(start_s) + 1])
        current, later = visits[-1].cubesat if visits else -1, allotments.get(end_s, {})
        order = sorted(by_cubesat, key=lambda n: (n != current, n in later))
        turns = _turns(problem, start_s, {n: by_cubesat[n] for n in order})
        visits[-1:] = tidied([*visits[-1:], *turns])


def fair_visits(
    problem: SchedulingProblem, charged_s: Array, progress: Progress
) -> tuple[list[Visit], float]:
    """Return the schedule, and the time that it gives the least-served CubeSat.

    `charged_s` is the time that each CubeSat is expected to lose to acquisition over the span.
    """
    is_readable = np.isin(np.arange(len(problem.mbps)), problem.readable)
    allotment_count = sum(
        np.count_nonzero(np.where(is_readable, gb_s, 0)) for _, gb_s in problem.stretches()
    )
    visits: list[Visit] = []
    had_s = np.zeros(len(charged_s))
    for edges_s, gb_s in problem.stretches():
        stretch, cubesat = np.nonzero(np.where(is_readable, gb_s, 0))
        if not len(stretch):
            continue
        length_s, seconds = np.diff(edges_s), np.zeros(len(stretch))
        middle_s = (edges_s[stretch] + edges_s[stretch + 1]) / 2
        worth = _worth(problem, middle_s, cubesat, gb_s[stretch, cubesat])
        # Each block starts with the first allotment of a stretch, so that no stretch is split.
        starts = np.unique(stretch.searchsorted(stretch[::_ALLOTMENTS_AT_ONCE]))
        for block in np.split(np.arange(len(stretch)), starts[1:]):
            # Each block bears its part of the charge, so that it can make up for it.
            had_s -= charged_s * len(block) / allotment_count
            seconds[block] = _solved_s(
                length_s, stretch[block], cubesat[block], worth[block], had_s
            )
            had_s += np.bincount(cubesat[block], seconds[block], len(had_s))
            progress(middle_s[block[-1]] / problem.span_s, "")
        _add_visits(visits, problem, edges_s[stretch], cubesat, seconds)
    return visits, float(had_s[problem.readable].min())
