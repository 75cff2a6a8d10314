"""The least change, along a given direction, that meets some limits.

A direction moves one input or two by a *strength*: an input grows by the factor e to that power.
Strengths rise up a ladder until the limits are met, and the bracket is then narrowed. All
directions take each step together, since many links cost little more than one.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from engine.analysis.design_metrics import candidate, resource_excess
from engine.analysis.limits import criteria_met, detector_power_w, modulator_miss_probability
from engine.link.link import design_link
from engine.metrics.criteria import CRITERIA, headroom_of
from engine.metrics.rate import binding_criteria
from engine.numerics.arrays import TINY, Array, Mask
from engine.scenario.design import Design, design_specs, outage_limit

CHECKS = (*CRITERIA, "power", "volume", "hidden_outage_floor", "detector_saturated")
LIMITS = np.arange(len(CHECKS)) < 4

_LADDER = (0.04, 0.15, 0.4, 0.9, 1.8, 3.5, 7.0)
# An input that starts at zero may help only within a narrow band, as a lobe angle does.
_LADDER_FROM_ZERO = (0.1, 0.25, 0.4, 0.55, 0.75, 1.0, 1.5, 2.5)
_PRECISION = 0.01
_MOST_NARROWINGS = 14
_DB_PER_NEPER = 10 / math.log(10)
_IMPOSSIBLE = 1e3


class Move(NamedTuple):
    key: str
    start: float
    sign: int
    low: float
    high: float

    def value(self, strength: float) -> float:
        spec = design_specs()[self.key]
        if spec.unit.startswith("dB"):
            moved = self.start + self.sign * strength * _DB_PER_NEPER
        elif self.start:
            moved = self.start * math.exp(self.sign * strength * math.copysign(1, self.start))
        else:
            moved = self.sign * strength * max(spec.usual)
        return min(max(moved, self.low), self.high)


def excesses(design: Design, changes: Sequence[Mapping[str, float]]) -> Array:
    """For each change, by how much each of `CHECKS` is missed, as `evaluate` judges it."""
    found = np.full((len(changes), len(CHECKS)), _IMPOSSIBLE)
    tried = {row: one for row, own in enumerate(changes) if (one := candidate(design, own, True))}
    if not tried:
        return found
    designs, link = list(tried.values()), design_link(*tried.values())
    values, binding = criteria_met(link)[0], binding_criteria(link.system)
    columns = [
        -headroom_of(values[name], link.system, name) if name in binding else -np.ones(len(link))
        for name in CRITERIA
    ]
    floors = [
        modulator_miss_probability(one) / outage_limit(one) if one.modulator.unlimited_field else 0
        for one in designs
    ]
    loads = detector_power_w(link) / [one.receiver.saturation_uw * 1e-6 for one in designs]
    shares = np.log(np.array([floors, loads]) + TINY)
    found[list(tried)] = np.vstack([*columns, resource_excess(designs), shares]).T
    return found


@dataclass
class Path:
    """One direction, with the strengths known to miss and to meet, and the excess at each."""

    moves: tuple[Move, ...]
    held: Mapping[str, float]
    misses: tuple[float, float] = (0, math.inf)
    meets: tuple[float, float] | None = None
    least_excess: float = math.inf

    def values(self, strength: float) -> dict[str, float]:
        return {**self.held, **{move.key: move.value(strength) for move in self.moves}}

    def learn(self, strength: float, excess: float) -> None:
        self.least_excess = min(self.least_excess, excess)
        if self.meets and strength >= self.meets[0]:
            return
        if excess <= 0:
            self.meets = strength, excess
        elif strength > self.misses[0]:
            self.misses = strength, excess

    def guesses(self) -> list[float]:
        """Either side of where a straight line meets the limits, and the middle as a safeguard."""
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
    found = excesses(design, [path.values(strength) for path, strength in tries])
    worst: list[float] = found[:, wanted].max(axis=1).tolist()
    for (path, strength), excess in zip(tries, worst, strict=True):
        path.learn(strength, excess)
    return worst


def follow(design: Design, paths: Sequence[Path], wanted: Mask) -> None:
    """Finds each path's `meets`, for the wanted ones of `CHECKS`, if it has and needs one."""
    starts = list({tuple(path.held.items()): path.held for path in paths}.values())
    at_start = excesses(design, starts)[:, wanted].max(axis=1).tolist()
    for path in paths:
        path.misses = 0, at_start[starts.index(path.held)]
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
        # A path goes on while it helps, or while the link is so far down that nothing shows.
        climbing = [
            path
            for (path, _), old, new in zip(tries, before, after, strict=True)
            if not path.meets and (new < old or (new == old and (old > 1 or rung > 0)))
        ]
    for _ in range(_MOST_NARROWINGS):
        _try(design, [(path, guess) for path in paths for guess in path.guesses()], wanted)
