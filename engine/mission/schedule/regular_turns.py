"""Short extra turns, so that a fair division of the total time leaves no CubeSat unread for weeks.

A round is the time in which every CubeSat should have a turn, which is usually a day. A CubeSat in
view gets an extra turn if its last window was over a round ago, and its next is over a round ahead.
"""

import heapq
from bisect import bisect_left, bisect_right
from collections.abc import Iterator

from engine.mission.schedule.problem import SchedulingProblem, Visit, tidied
from engine.physics.sun import DAY_S

_MOST_ACQUIRING_FRACTION = 0.005
_EXTRA_WINDOW_S = 60.0


def round_s(problem: SchedulingProblem, count: int) -> float:
    """Return how often this many CubeSats take turns: daily, unless acquiring them takes long."""
    return max(DAY_S, count * problem.typical_acquisition_s / _MOST_ACQUIRING_FRACTION)


def _gaps_s(problem: SchedulingProblem, visits: list[Visit]) -> Iterator[tuple[float, float, int]]:
    """Yield the start and the end of every gap between a CubeSat's windows, with that CubeSat."""
    closed_s = dict.fromkeys(problem.readable, 0.0)
    for cubesat, _, opens_s, closes_s in problem.windows(visits):
        yield closed_s.get(cubesat, 0.0), opens_s, cubesat
        closed_s[cubesat] = closes_s
    yield from ((start_s, problem.span_s, cubesat) for cubesat, start_s in closed_s.items())


def _extra_turns(problem: SchedulingProblem, visits: list[Visit]) -> Iterator[tuple[Visit, float]]:
    """Yield each extra turn with its end, in order of time."""
    every_s, free_s = round_s(problem, len(problem.readable)), 0.0
    waiting = sorted(
        (start_s + every_s, end_s - every_s, cubesat)
        for start_s, end_s, cubesat in _gaps_s(problem, visits)
    )
    while waiting:
        due_s, last_s, cubesat = heapq.heappop(waiting)
        if window := next(problem.windows_of_visit(cubesat, max(due_s, free_s), last_s), None):
            _, turn_s, opens_s, closes_s = window
            # A turn that cannot start yet waits again, since another may be possible before it.
            if turn_s == due_s:
                free_s = min(opens_s + _EXTRA_WINDOW_S, closes_s)
                yield Visit(turn_s, cubesat), free_s
                turn_s = free_s + every_s
            heapq.heappush(waiting, (turn_s, last_s, cubesat))


def with_regular_turns(problem: SchedulingProblem, visits: list[Visit]) -> list[Visit]:
    """Return the schedule with the extra turns. After each, the interrupted visit is resumed."""
    starts_s, whole, taken = [visit.start_s for visit in visits], [], 0
    for extra, end_s in _extra_turns(problem, visits):
        whole += [*visits[taken : bisect_left(starts_s, extra.start_s)], extra]
        if taken := bisect_right(starts_s, end_s):
            whole.append(Visit(end_s, visits[taken - 1].cubesat))
    return tidied(whole + visits[taken:])
