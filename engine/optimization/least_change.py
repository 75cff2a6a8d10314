"""Find the least change of a design, in a given direction, that meets some limits.

A direction, or `Path`, moves one or two inputs together. Its size is called the strength: at a
strength s, an input is multiplied or divided by exp(s). A ladder of rising strengths is tried until
the limits are met, and the bracket is then narrowed. All the paths take each step together, since
many links cost little more to compute than one.

An excess is the amount by which a check is missed. A check is met if its excess is zero or less.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from engine.analysis.design_metrics import candidate, check_excesses
from engine.metrics.accuracy import FULL
from engine.numerics.arrays import Array, Mask
from engine.scenario.design import Design, design_specs

_LADDER = (0.04, 0.15, 0.4, 0.9, 1.8, 3.5, 7.0)
# An input that starts at zero may help only within a narrow band, as a lobe angle does.
_LADDER_FROM_ZERO = (0.1, 0.25, 0.4, 0.55, 0.75, 1.0, 1.5, 2.5)
# A bracket is narrow enough when it is this fraction of each input's change.
_PRECISION = 0.01
_MOST_NARROWINGS = 14
_DB_PER_NEPER = 10 / math.log(10)
# The excess of values that cannot go together.
_IMPOSSIBLE = 1e3


class Move(NamedTuple):
    """One input's move from `start`, up or down as `sign` says, and within `low` and `high`."""

    key: str
    start: float
    sign: int
    low: float
    high: float

    def value(self, strength: float) -> float:
        """Return the input's value at this strength.

        An input in dB moves by the equivalent number of dB. One that starts at zero cannot be
        scaled, so it moves by the strength times its largest usual value.
        """
        spec = design_specs()[self.key]
        if spec.unit.startswith("dB"):
            moved = self.start + self.sign * strength * _DB_PER_NEPER
        elif self.start:
            moved = self.start * math.exp(self.sign * strength * math.copysign(1, self.start))
        else:
            moved = self.sign * strength * max(spec.usual)
        return min(max(moved, self.low), self.high)


def excesses(design: Design, changes: Sequence[Mapping[str, float]], wanted: Mask) -> Array:
    """Return, for each change of the design, the worst excess among the wanted checks.

    `wanted` is a mask over `CHECKS`.
    """
    worst = np.full(len(changes), _IMPOSSIBLE)
    tried = {
        row: one for row, change in enumerate(changes) if (one := candidate(design, change, True))
    }
    if tried:
        worst[list(tried)] = check_excesses(list(tried.values()), FULL)[wanted].max(axis=0)
    return worst


@dataclass
class Path:
    """One direction of change, and what the trials along it have shown so far."""

    moves: tuple[Move, ...]
    fixed_values: Mapping[str, float]
    """Other changes, which apply at every strength."""
    misses: tuple[float, float] = (0, math.inf)
    """The lower end of the bracket: a strength that misses the limits, and its excess."""
    meets: tuple[float, float] | None = None
    """The least strength that is known to meet the limits and its excess, if there is one."""
    least_excess: float = math.inf

    def values(self, strength: float) -> dict[str, float]:
        """Return the changes to the design at this strength, by key."""
        return {**self.fixed_values, **{move.key: move.value(strength) for move in self.moves}}

    def learn(self, strength: float, excess: float) -> None:
        """Record the excess at this strength, and narrow the bracket if it lies inside."""
        self.least_excess = min(self.least_excess, excess)
        if self.meets and strength >= self.meets[0]:
            return
        if excess <= 0:
            self.meets = strength, excess
        elif strength > self.misses[0]:
            self.misses = strength, excess

    def guesses(self) -> list[float]:
        """Return the strengths to try next, or none if there is no bracket or it is narrow enough.

        Two lie just either side of where linear interpolation gives an excess of zero. The third is
        the bracket's middle, as a safeguard.
        """
        if self.meets is None:
            return []
        (low, over), (high, under) = self.misses, self.meets
        wide, narrow = self.values(high), self.values(low)
        if all(
            abs(wide[m.key] - narrow[m.key]) <= _PRECISION * abs(wide[m.key] - m.start)
            for m in self.moves
        ):
            return []
        line = low + (high - low) * over / (over - under)
        tries = (line * (1 - _PRECISION / 4), line * (1 + _PRECISION / 4), (low + high) / 2)
        return sorted(strength for strength in tries if low < strength < high)


def _try(design: Design, tries: list[tuple[Path, float]], wanted: Mask) -> list[float]:
    """Return the excess of each pair of a path and a strength, and record it in the path."""
    changes = [path.values(strength) for path, strength in tries]
    worst: list[float] = excesses(design, changes, wanted).tolist()
    for (path, strength), excess in zip(tries, worst, strict=True):
        path.learn(strength, excess)
    return worst


def follow(design: Design, paths: Sequence[Path], wanted: Mask) -> None:
    """Set each path's `meets` to the least strength that meets the wanted ones of `CHECKS`.

    First every path is judged at its start. Next those that miss climb the ladder, until they meet
    the checks or stop improving. Finally each bracket is narrowed. `meets` stays None for a path
    that never meets the checks, and for one that already meets them at its start.
    """
    starts = list({tuple(path.fixed_values.items()): path.fixed_values for path in paths}.values())
    at_start = excesses(design, starts, wanted).tolist()
    for path in paths:
        path.misses = 0, at_start[starts.index(path.fixed_values)]
    climbing = [path for path in paths if path.misses[1] > 0]
    for rung in range(len(_LADDER_FROM_ZERO)):
        tries, before = [], []
        for path in climbing:
            from_zero = not all(move.start for move in path.moves)
            for strength in (_LADDER_FROM_ZERO if from_zero else _LADDER)[rung : rung + 1]:
                if path.values(strength) != path.values(path.misses[0]):
                    tries.append((path, strength))
                    before.append(math.inf if from_zero else path.misses[1])
        after = _try(design, tries, wanted)
        # A path goes on while its excess falls. An unchanged excess goes on too, after the first
        # rung or if the link fails so badly that an improvement would not show.
        climbing = [
            path
            for (path, _), old, new in zip(tries, before, after, strict=True)
            if not path.meets and (new < old or (new == old and (old > 1 or rung > 0)))
        ]
    for _ in range(_MOST_NARROWINGS):
        _try(design, [(path, guess) for path in paths for guess in path.guesses()], wanted)
