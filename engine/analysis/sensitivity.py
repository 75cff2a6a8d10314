"""How much the reach or the margin changes when each input is stepped down and up in turn."""

import math
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from engine.analysis.design_metrics import candidate, system_metric
from engine.link.link import System, system_of
from engine.numerics.arrays import Array, Indices
from engine.scenario import keys
from engine.scenario.design import Design, design_range_km, design_specs, without_range

_Steps = dict[str, tuple[float, float]]


@dataclass(frozen=True)
class Swing:
    """The effect on a metric of stepping one input down and up, to the two `values`."""

    key: str
    values: tuple[float, float]
    change: Array
    """The metric's change at the lower value and at the higher, or NaN where it has no value."""
    is_lost: tuple[bool, ...] = (False, False)
    """Whether each value leaves a link for which no power is enough."""

    @cached_property
    def size(self) -> float:
        """Return the larger magnitude of the two changes, or zero if both are NaN."""
        return float(np.fmax.reduce(np.abs(self.change), initial=0))


def _steps(design: Design, fraction: float) -> _Steps:
    """Return the lower and higher value to try for each numeric input, by key."""
    steps = {}
    for key, spec in design_specs().items():
        value = keys.value_at(design, key)
        overruled = spec.overruled_by and keys.value_at(design, spec.overruled_by) is not None
        if spec.kind != "number" or value is None or overruled or spec.is_requirement:
            continue
        if spec.unit.startswith("dB"):
            low, high = (value + 10 * math.log10(1 + sign * fraction) for sign in (-1, 1))
        else:
            # A fraction of zero would be no step, so the largest usual value stands in.
            step = fraction * (abs(value) or max(spec.usual))
            low, high = value - step, value + step
        steps[key] = (max(low, spec.low), min(high, spec.high))
    return steps


@lru_cache(maxsize=16)
def _stepped(design: Design, step_percent: float) -> tuple[_Steps, Indices, System]:
    """Return the steps, the positions of the trials that are kept, and a system with their rows.

    Position 0 is the unchanged design, and each input then has two positions, for its lower and its
    higher value. A trial is dropped if its design is invalid, or if its input does not change the
    link.
    """
    steps = _steps(design, step_percent / 100)
    tried = [{}, *({key: value} for key, pair in steps.items() for value in pair)]
    designs = {i: d for i, values in enumerate(tried) if (d := candidate(design, values, False))}
    system = system_of(*designs.values())
    table = np.nan_to_num(list(system.columns()), nan=-1)
    moved = (table != table[:, :1]).any(axis=0)
    # Both steps of an input stay if either moves the link; the other may rest on a bound.
    inputs = (np.array(list(designs)) + 1) // 2
    kept = np.isin(inputs, [0, *inputs[moved]])
    return steps, np.array(list(designs))[kept], system.take(kept)


@lru_cache(maxsize=16)
def changes_in(design: Design, metric: str, step_percent: float) -> list[Swing]:
    """Return the swings of the inputs that move the metric, the largest first.

    `metric` is a reach or a margin. A swing of 1% of the largest or less is left out, and one
    that loses the margin altogether comes before all the others.
    """
    steps, positions, system = _stepped(without_range(design), step_percent)
    values = np.full(1 + 2 * len(steps), np.nan)
    range_m = np.full(len(system), design_range_km(design) * 1e3)
    values[positions] = system_metric(system, range_m, metric)
    is_lost = np.zeros(len(values), bool)
    if metric.endswith("_margin_db") and not np.isnan(values[0]):
        is_lost[positions] = np.isnan(values[positions]) & system.orbits.can_have(range_m)
    pairs = zip((values[1:] - values[0]).reshape(-1, 2), is_lost[1:].reshape(-1, 2), strict=True)
    swings = [
        Swing(key, steps[key], change, tuple(lost.tolist()))
        for key, (change, lost) in zip(steps, pairs, strict=True)
    ]
    least_size = max(swing.size for swing in swings) / 100
    swings.sort(key=lambda swing: (any(swing.is_lost), swing.size), reverse=True)
    return [swing for swing in swings if any(swing.is_lost) or swing.size > least_size]
