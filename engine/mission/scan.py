"""Moments close enough together that no window falls between two of them.

The span is sampled evenly. A step in which the pair cannot come within the link's range bound is
left alone, and the others are split until little changes across each. The extremes between samples
are then added, since a window that barely opens lies at one.
"""

from collections.abc import Callable, Sequence

import numpy as np

from engine.mission.ephemeris import Ephemeris, LineOfSight
from engine.mission.range_bound import RangeBound
from engine.mission.sampling import Sampling, sampling_for
from engine.numerics.arrays import Array, Indices, Mask, expand
from engine.numerics.progress import Progress

_STEPS_AT_ONCE = 20_000
_MAX_SPLIT = 7
# A step is not split below this, which is about how long the fastest fly-by's window lasts.
_SHORTEST_STEP_S = 0.1
_LEFT_OUT_RATIO = 1.5
# Speed and range peak at most this much higher inside a step than at its ends.
_BETWEEN_SAMPLES = 1.1
# Gravity's gradient turns the relative velocity by at most 1.5 n² × range; n is the lowest orbit's.
_TIDAL_PER_S2 = 2.3e-6
# Edges fall on this grid, so that they do not depend on the samples that found them.
_EDGE_GRID_S = 2.0**-10
# A curve that changes by less than this share of itself is flat but for rounding.
_FLAT_SHARE = 1e-6


def _in_order(parts: Sequence[LineOfSight]) -> LineOfSight:
    whole = LineOfSight.join(parts)
    return whole.take(np.unique(whole.time_s, return_index=True)[1])


def with_moments(ephemeris: Ephemeris, sight: LineOfSight, time_s: Array) -> LineOfSight:
    return _in_order([sight, ephemeris.sight(time_s)]) if len(time_s) else sight


def turning_points_s(time_s: Array, values: Array) -> Array:
    """The vertex of a parabola through each local extreme and its neighbours."""
    change = np.diff(values)
    slope = change / np.diff(time_s)
    flat = np.abs(change[:-1] - change[1:]) < _FLAT_SHARE * np.abs(values[1:-1])
    at = np.flatnonzero((slope[:-1] * slope[1:] < 0) & ~flat)
    before, after = ((time_s[at + step] + time_s[at + step + 1]) / 2 for step in (0, 1))
    return np.asarray(before + (after - before) * slope[at] / (slope[at] - slope[at + 1]))


def _larger(values: Array) -> Array:
    return np.asarray(np.maximum(values[1:], values[:-1]))


def _travel_and_closest_m(sight: LineOfSight) -> tuple[Array, Array]:
    travel_m = _larger(sight.speed_m_s) * np.diff(sight.time_s)
    closest_m = (sight.range_m[1:] + sight.range_m[:-1] - _BETWEEN_SAMPLES * travel_m) / 2
    return travel_m, np.maximum(closest_m, 1)


def steps_that_may_close(sight: LineOfSight, bound: RangeBound) -> Mask:
    """For each step from one moment to the next."""
    closest_m = _travel_and_closest_m(sight)[1]
    near = np.flatnonzero(closest_m < bound.ranges_m[0])
    # Range × transverse velocity is an angular momentum, which only gravity's gradient changes.
    farthest_m = _BETWEEN_SAMPLES * _larger(sight.range_m)[near]
    least_m2_s = -_larger(-sight.range_m * sight.transverse_m_s)[near]
    turned_m_s = _TIDAL_PER_S2 * farthest_m * np.diff(sight.time_s)[near] / 2
    slowest_m_s = least_m2_s / np.maximum(farthest_m, 1) - turned_m_s
    may_close = np.zeros(len(closest_m), bool)
    may_close[near] = closest_m[near] < bound.at(slowest_m_s)
    return may_close


def near_moments(sight: LineOfSight, bound: RangeBound) -> Mask:
    """Those at either end of a step that may close."""
    may_close = steps_that_may_close(sight, bound)
    return np.asarray(np.append(may_close, False) | np.append(False, may_close))


def _moments_between_s(sight: LineOfSight, bound: RangeBound, sampling: Sampling) -> Array:
    """They split the steps in which the link may be up, more finely the faster things change."""
    step_s, (travel_m, closest_m) = np.diff(sight.time_s), _travel_and_closest_m(sight)
    pieces = np.maximum.reduce(
        [
            step_s / sampling.near_step_s,
            travel_m / closest_m / sampling.turn_rad,
            np.abs(np.diff(sight.transverse_m_s)) * bound.x_per_m_s / sampling.step_x,
        ]
    )
    # A step far longer than the sampling's is a stretch that was left out as too far.
    is_sampled = (step_s > _SHORTEST_STEP_S) & (step_s < _LEFT_OUT_RATIO * sampling.step_s)
    pieces *= steps_that_may_close(sight, bound) & is_sampled
    counts = np.ceil(np.clip(pieces, 1, _MAX_SPLIT)).astype(np.intp)
    step, piece = expand(counts - 1)
    return np.asarray(sight.time_s[step] + step_s[step] * (piece + 1) / counts[step])


def refined(
    ephemeris: Ephemeris, bound: RangeBound, sampling: Sampling, sight: LineOfSight
) -> LineOfSight:
    while len(between_s := _moments_between_s(sight, bound, sampling)):
        sight = with_moments(ephemeris, sight, between_s)
    # Squares, since a distance or an angle that passes close to zero is a hyperbola.
    sun_rad2 = (sight.sun_clearance_rad + ephemeris.sun_exclusion_rad) ** 2
    curves = sight.range_m**2, sight.clearance_m, sun_rad2
    turns = np.concatenate([turning_points_s(sight.time_s, curve) for curve in curves])
    return with_moments(ephemeris, sight, turns.round(3).clip(sight.time_s[0], sight.time_s[-1]))


def scan(ephemeris: Ephemeris, bound: RangeBound, progress: Progress) -> LineOfSight:
    sampling = sampling_for(ephemeris.span_s)
    time_s = np.linspace(0, ephemeris.span_s, int(ephemeris.span_s / sampling.step_s) + 3)
    parts = []
    for start in range(0, len(time_s) - 1, _STEPS_AT_ONCE):
        # Parts overlap by a step, so that a turning point on a seam is still seen.
        even = ephemeris.sight(time_s[start : start + _STEPS_AT_ONCE + 2])
        parts.append(refined(ephemeris, bound, sampling, even))
        progress(min((start + _STEPS_AT_ONCE) / len(time_s), 1), "")
    return _in_order(parts)


def changes_of_level(
    ephemeris: Ephemeris, time_s: Array, level: Indices, level_at: Callable[[LineOfSight], Indices]
) -> tuple[Array, Indices]:
    """A whole number that was sampled at these times, as the edges of spans and its value in each.

    Each change of one is found by bisection, since the Sun's glare and Earth's limb are jumps.
    """
    at, nth = expand(np.abs(np.diff(level)))
    rise = np.sign(level[at + 1] - level[at])
    passed = level[at] + rise * (nth + 0.5)
    early, late = np.floor(time_s[at] / _EDGE_GRID_S), np.ceil(time_s[at + 1] / _EDGE_GRID_S)
    while len(open_ := np.flatnonzero(late - early > 1)):
        middle = (early[open_] + late[open_]) // 2
        moments_s, place = np.unique(middle * _EDGE_GRID_S, return_inverse=True)
        changed = (level_at(ephemeris.sight(moments_s))[place] - passed[open_]) * rise[open_] > 0
        late[open_[changed]], early[open_[~changed]] = middle[changed], middle[~changed]
    order = np.argsort(late, kind="stable")
    edges_s = np.minimum([0, *late[order] * _EDGE_GRID_S, ephemeris.span_s], ephemeris.span_s)
    levels = level[0] + np.append(0, rise[order].cumsum())
    lasting = np.diff(edges_s) > 0
    return np.append(edges_s[:-1][lasting], ephemeris.span_s), levels[lasting]
