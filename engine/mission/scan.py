"""Moments close enough together that no window falls between two of them."""

from collections.abc import Callable

import numpy as np

from engine.mission.ephemeris import Ephemeris, LineOfSight
from engine.mission.required_power import RequiredPowerTable
from engine.numerics.arrays import Array, Mask, expand
from engine.numerics.progress import Progress

_STEP_S = 20.0
_STEPS_AT_ONCE = 20_000
_MAX_SPLIT = 7
_SPLITS = 3
_MAX_TURN_RAD = 0.05
_MAX_STEP_X = 0.2
_EDGE_HALVINGS = 11


def with_moments(ephemeris: Ephemeris, sight: LineOfSight, time_s: Array) -> LineOfSight:
    both = LineOfSight.join([sight, ephemeris.sight(time_s)])
    return both.take(np.unique(both.time_s, return_index=True)[1])


def turning_points_s(time_s: Array, values: Array) -> Array:
    """The vertex of a parabola through each local extreme and its neighbours."""
    slope = np.diff(values) / np.diff(time_s)
    at = np.flatnonzero(slope[:-1] * slope[1:] < 0)
    before, after = ((time_s[at + step] + time_s[at + step + 1]) / 2 for step in (0, 1))
    return np.asarray(before + (after - before) * slope[at] / (slope[at] - slope[at + 1]))


def _split(ephemeris: Ephemeris, required: RequiredPowerTable, sight: LineOfSight) -> LineOfSight:
    """Split the steps in which the link may be up, more finely the faster things change."""
    step_s, change_m_s = np.diff(sight.time_s), np.abs(np.diff(sight.transverse_m_s))
    travel_m = np.maximum(sight.speed_m_s[1:], sight.speed_m_s[:-1]) * step_s
    closest_m = np.maximum((sight.range_m[1:] + sight.range_m[:-1] - 1.1 * travel_m) / 2, 1)
    slowest_m_s = np.minimum(sight.transverse_m_s[1:], sight.transverse_m_s[:-1]) - change_m_s
    may_close = closest_m < required.range_bound_m(np.maximum(slowest_m_s, 0))
    pieces = np.maximum(
        travel_m / closest_m / _MAX_TURN_RAD, change_m_s * required.x_per_m_s / _MAX_STEP_X
    )
    pieces = np.ceil(np.clip(pieces * may_close, 1, _MAX_SPLIT)).astype(np.intp)
    step, piece = expand(pieces - 1)
    if not len(step):
        return sight
    return with_moments(
        ephemeris, sight, sight.time_s[step] + step_s[step] * (piece + 1) / pieces[step]
    )


def _refined(ephemeris: Ephemeris, required: RequiredPowerTable, sight: LineOfSight) -> LineOfSight:
    for _ in range(_SPLITS):
        sight = _split(ephemeris, required, sight)
    curves = sight.range_m**2, sight.clearance_m, sight.sun_clearance_rad
    turns = np.concatenate([turning_points_s(sight.time_s, curve) for curve in curves])
    return with_moments(ephemeris, sight, turns.round(3).clip(sight.time_s[0], sight.time_s[-1]))


def scan(ephemeris: Ephemeris, required: RequiredPowerTable, progress: Progress) -> LineOfSight:
    time_s = np.linspace(0, ephemeris.span_s, int(ephemeris.span_s / _STEP_S) + 3)
    parts = []
    for start in range(0, len(time_s) - 1, _STEPS_AT_ONCE):
        # Parts overlap by a step, so that a turning point on a seam is still seen.
        part = _refined(
            ephemeris, required, ephemeris.sight(time_s[start : start + _STEPS_AT_ONCE + 2])
        )
        parts.append(part)
        progress(min((start + _STEPS_AT_ONCE) / len(time_s), 1), "")
    whole = LineOfSight.join(parts)
    return whole.take(np.unique(whole.time_s, return_index=True)[1])


def spans_where(
    ephemeris: Ephemeris, sight: LineOfSight, holds: Callable[[LineOfSight], Mask]
) -> Array:
    """The start and end of each span in which a condition holds, shaped (spans, 2)."""
    state = holds(sight)
    at = np.flatnonzero(state[1:] != state[:-1])
    early_s, late_s = sight.time_s[at], sight.time_s[at + 1]
    # Bisection, since the Sun's setting and the Earth's limb make the margin jump.
    for _ in range(_EDGE_HALVINGS):
        middle_s = (early_s + late_s) / 2
        unchanged = holds(ephemeris.sight(middle_s)) == state[at]
        early_s, late_s = (
            np.where(unchanged, middle_s, early_s),
            np.where(unchanged, late_s, middle_s),
        )
    edges_s = [[0.0] * int(state[0]), (early_s + late_s) / 2, [ephemeris.span_s] * int(state[-1])]
    return np.concatenate(edges_s).reshape(-1, 2)
