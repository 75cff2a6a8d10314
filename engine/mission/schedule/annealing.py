"""Improves a short schedule by simulated annealing.

It tries one small change at a time. A change for the worse is sometimes kept, ever more rarely, so
that the search can leave a schedule that no single change improves.
"""

import math
import random
from collections.abc import Callable

import numpy as np

from engine.mission.schedule.problem import SchedulingProblem, Visit, tidied
from engine.numerics.checkpoints import checkpoint
from engine.numerics.progress import Progress

# The first and last temperatures. Like the scores, they are fractions of the best possible score.
_HOT, _COLD = 0.01, 1e-4
_ROUNDS = 3
_MOST_CHANGES = 18_000
# The number of changes is at most this, divided by the number of visits, CubeSats and radio steps.
_WORK = 250_000
LONGEST_SCHEDULE = 150


class _Changes:
    """The random changes that can be made to a schedule. Each takes the index of one visit."""

    def __init__(self, problem: SchedulingProblem) -> None:
        # A fixed seed, so that a scenario always has the same schedule.
        self._problem, self.random = problem, random.Random(0)
        self._spans: list[tuple[int, float, float]] = [
            (cubesat, start_s, end_s)
            for cubesat in problem.readable
            for start_s, end_s in np.reshape(problem.closable_s[cubesat], (-1, 2)).tolist()
        ]

    def _some_time_s(self) -> float:
        """Return a random length of time, from a thousandth of a pass to all of one."""
        _, start_s, end_s = self.random.choice(self._spans)
        return (end_s - start_s) * math.exp(self.random.uniform(math.log(1e-3), 0))

    def _coin_toss(self) -> bool:
        return self.random.randint(0, 1) == 1

    def shift(self, visits: list[Visit], at: int) -> list[Visit]:
        """Move one visit, or several in a row, which passes time between visits far apart."""
        stop = at + self.random.choice([1, 1, 2, self.random.randint(1, 6)])
        by_s = self._some_time_s() * self.random.choice([-1, 1])
        moved = [Visit(max(one.start_s + by_s, 0), one.cubesat) for one in visits[at:stop]]
        return visits[:at] + moved + visits[stop:]

    def snap(self, visits: list[Visit], at: int) -> list[Visit]:
        """Move a visit to the nearest edge of a pass of its CubeSat, or of the one before."""
        cubesat = visits[self.random.choice([at, at - 1])].cubesat
        edge_s = min(self._problem.closable_s[cubesat], key=lambda s: abs(s - visits[at].start_s))
        return [*visits[:at], Visit(edge_s, visits[at].cubesat), *visits[at + 1 :]]

    def insert(self, visits: list[Visit], _: int) -> list[Visit]:
        """Add a visit. After it, the interrupted visit is resumed in half of the cases."""
        cubesat, start_s, end_s = self.random.choice(self._spans)
        length_s = min(self._problem.typical_acquisition_s + self._some_time_s(), end_s - start_s)
        latest_s = end_s - length_s
        first_s = self.random.choice([start_s, latest_s, self.random.uniform(start_s, latest_s)])
        covered = [one for one in visits if one.start_s <= first_s + length_s]
        resumed = [Visit(first_s + length_s, one.cubesat) for one in covered[-1:]]
        kept = [one for one in visits if not first_s <= one.start_s <= first_s + length_s]
        return [*kept, Visit(first_s, cubesat), *(resumed if self._coin_toss() else [])]

    def drop(self, visits: list[Visit], at: int) -> list[Visit]:
        """Remove a visit, and give its time to the one before or the one after."""
        earlier = [one._replace(start_s=visits[at].start_s) for one in visits[at + 1 : at + 2]]
        return visits[:at] + (earlier if self._coin_toss() else []) + visits[at + 1 :]

    def retarget(self, visits: list[Visit], at: int) -> list[Visit]:
        """Give a visit to a CubeSat chosen at random."""
        other = visits[at]._replace(cubesat=self.random.choice(self._problem.readable))
        return [*visits[:at], other, *visits[at + 1 :]]

    def swap(self, visits: list[Visit], at: int) -> list[Visit]:
        """Exchange the CubeSats of two visits."""
        swapped, other = (
            list(visits),
            self.random.choice([at - 1, self.random.randrange(len(visits))]),
        )
        swapped[at] = visits[at]._replace(cubesat=visits[other].cubesat)
        swapped[other] = visits[other]._replace(cubesat=visits[at].cubesat)
        return swapped

    def any_one(self, visits: list[Visit]) -> list[Visit]:
        """Return the schedule after one random change, of which shifts are the commonest."""
        kinds = (
            *[self.shift] * 5,
            self.snap,
            self.insert,
            self.insert,
            self.drop,
            self.retarget,
            self.swap,
        )
        changed = self.random.choice(kinds)(visits, self.random.randrange(len(visits)))
        return tidied([one for one in changed if one.start_s < self._problem.span_s]) or visits


def annealed(
    problem: SchedulingProblem,
    visits: list[Visit],
    score: Callable[[list[Visit]], float],
    progress: Progress,
) -> list[Visit]:
    """Return the best schedule that was seen. Each round starts from the best one so far."""
    changes, best, best_score = _Changes(problem), visits, score(visits)
    size = len(visits) + len(problem.mbps) + sum(len(one.values) for one in problem.radios_mbps)
    steps = min(_MOST_CHANGES, _WORK // size) // _ROUNDS
    for round_ in range(_ROUNDS):
        visits, current_score = best, best_score
        for step in range(steps):
            checkpoint()
            temperature = _HOT * (_COLD / _HOT) ** (step / steps)
            tried = changes.any_one(visits)
            tried_score = score(tried)
            # Metropolis's rule: a loss is accepted with a probability of exp(−loss/temperature).
            if tried_score - current_score > temperature * math.log(1 - changes.random.random()):
                visits, current_score = tried, tried_score
            if current_score > best_score:
                best, best_score = visits, current_score
            if not step % 200:
                progress((round_ + step / steps) / _ROUNDS, "")
    return best
