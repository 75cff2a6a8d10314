"""A map of one metric over two inputs, which also shows where the link passes."""

from dataclasses import dataclass

import numpy as np

from engine.analysis.design_metrics import (
    candidate,
    check_excesses,
    metric_values,
    refuse_free_field,
)
from engine.analysis.limits import is_fec_beyond_capacity
from engine.metrics.accuracy import QUICK
from engine.numerics.arrays import Array
from engine.numerics.progress import Progress, silent
from engine.scenario.design import Design
from engine.scenario.errors import Fault, ScenarioError
from engine.scenario.scenario import Scenario
from engine.scenario.study_settings import MAP_METRICS, Bounds, bounds_of
from engine.scenario.tolerances import toleranced_of

# Points are computed together for speed, and progress is reported after each batch.
_BUILDS_AT_ONCE = 400
# An axis is logarithmic from this ratio of its bounds. An even axis would have too few points near
# the lower bound.
_LOGARITHMIC_FROM_RATIO = 15


@dataclass(frozen=True)
class FieldMap:
    """A metric on a grid of two inputs. `values` and `excess` are shaped (len(y), len(x))."""

    x: Array
    y: Array
    values: Array
    excess: Array
    """The most by which any limit is missed. The link passes where this is zero or less."""


def is_logarithmic(bounds: Bounds) -> bool:
    """Return whether values between these bounds are spaced on a logarithmic scale."""
    low, high = bounds_of(bounds)
    return low > 0 and high >= _LOGARITHMIC_FROM_RATIO * low


def spaced(bounds: Bounds, fraction: Array) -> Array:
    """Return the value at this fraction of the way between the bounds, on their scale."""
    low, high = bounds_of(bounds)
    if is_logarithmic(bounds):
        value = low * (high / low) ** fraction
    else:
        value = low + (high - low) * fraction
    return np.asarray(np.clip(value, low, high))


def check_map(scenario: Scenario) -> None:
    """Raise ScenarioError if the map's two inputs cannot be varied together."""
    across, up = scenario.map.x.key, scenario.map.y.key
    if across == up:
        raise ScenarioError(Fault("map.y.key", f"{up} is on both axes. Choose two inputs."))
    refuse_free_field(scenario, {across: "map.x.key", up: "map.y.key"})


def field_map(scenario: Scenario, progress: Progress = silent) -> FieldMap:
    """Return the scenario's map.

    It is for the link alone, at the design range. Where the orbits cannot have that range, the link
    does not pass, but a metric that needs no range is still computed.
    """
    check_map(scenario)
    settings, design = scenario.map, toleranced_of(scenario)
    x, y = (spaced(axis, np.linspace(0, 1, settings.points)) for axis in (settings.x, settings.y))
    points = [{settings.x.key: across, settings.y.key: up} for up in y for across in x]
    values, excess = np.full(len(points), np.nan), np.ones(len(points))
    needs_range = not settings.metric.endswith(("_reach_km", "cubesat_power_w", "volume_u"))
    at_once = _BUILDS_AT_ONCE // (1 + len(design.tolerances))
    for start in range(0, len(points), at_once):
        indices = range(start, min(start + at_once, len(points)))
        at_range = {
            i: point_design for i in indices if (point_design := candidate(design, points[i], True))
        }
        shown = at_range if needs_range else _also_without_range(design, points, indices, at_range)
        if shown:
            values[list(shown)] = metric_values(list(shown.values()), settings.metric)
        if at_range:
            excess[list(at_range)] = check_excesses(list(at_range.values()), QUICK).max(axis=0)
        progress(indices.stop / len(points), _best_so_far(settings.metric, values))
    if is_fec_beyond_capacity(scenario.requirement):
        excess[:] = 1
    return FieldMap(x, y, values.reshape(len(y), -1), excess.reshape(len(y), -1))


def _also_without_range(
    design: Design, points: list[dict[str, float]], indices: range, at_range: dict[int, Design]
) -> dict[int, Design]:
    """Return the designs of `at_range`, and those that are valid only without the design range."""
    return {i: d for i in indices if (d := at_range.get(i) or candidate(design, points[i], False))}


def _best_so_far(metric: str, values: Array) -> str:
    if np.isnan(values).all():
        return ""
    least = metric in ("ber", "outage", "cubesat_power_w", "volume_u")
    best = np.nanmin(values) if least else np.nanmax(values)
    return f"Best so far: {MAP_METRICS[metric]} {best:.4g}"
