"""The delay from turning to a CubeSat until it has been acquired.

An acquisition may begin at any moment of a pass. Where it gets much faster as the two approach, it
pays to wait, so the beginning that finishes first is the one taken.

One CubeSat alone needs only the delay from the start of each pass, which is found precisely. In a
fleet the interrogator may also swing to a CubeSat in the middle of a pass, which is called a turn.
The delays after turns are needed everywhere, so they are tabulated more coarsely.

`passes_s` holds the start and the end of each pass, shaped (passes, 2).
"""

from array import array
from bisect import bisect_right
from collections.abc import Callable

import numpy as np

from engine.numerics.arrays import Array, Indices, Values, batches, expand, least_of_each

DurationAt = Callable[[Array], Array]
"""Returns how long a whole acquisition takes, with locking on, if it begins at each time."""

# Moments this far apart follow the geometry round an orbit. A very long pass has fewer.
_STEP_S, _MOST_MOMENTS = 60.0, 2000
# The best beginning is sought among moments that cut a pass into at least this many steps.
_STEPS_A_PASS = 32
# It is then sought again around the best of them, in this many grids of this many moments.
_FINER_GRIDS, _MOMENTS_A_GRID = 3, 9
# A fleet's delays are kept for every pass at once, so a short pass has only a few moments.
_LEAST_TABULATED = 5


def _moment_counts(length_s: Array, step_s: Values, least: int) -> Indices:
    return np.ceil(length_s / step_s + 1).clip(least, _MOST_MOMENTS).astype(np.intp)


def _even_moments(first_s: Array, last_s: Array, counts: Indices) -> tuple[Indices, Array]:
    """Return each moment's span and its time, for moments spread from each first to its last."""
    span, place = expand(counts)
    fraction = place / (counts[span] - 1)
    return span, first_s[span] * (1 - fraction) + last_s[span] * fraction


def _best_on_grid_s(
    duration_at: DurationAt, first_s: Array, last_s: Array, counts: Indices
) -> tuple[Array, Array]:
    """Return the best of these many beginnings between each first and its last, and its finish."""
    best_s = np.empty((2, len(counts)))
    for some in batches(counts):
        span, begin_s = _even_moments(first_s[some], last_s[some], counts[some])
        finish_s = begin_s + duration_at(begin_s)
        best = least_of_each(span, finish_s)
        best_s[:, some] = begin_s[best], finish_s[best]
    return best_s[0], best_s[1]


def delays_from_start_s(duration_at: DurationAt, passes_s: Array) -> Array:
    """Return the delay from the start of each pass. It exceeds the pass if no beginning will do.

    First a grid of beginnings is tried in every pass. Where the best is not the very start, ever
    finer grids around it then find the moment to wait for.
    """
    if not len(passes_s):
        return np.empty(0)
    start_s, end_s = passes_s.T
    # No acquisition that begins after the first one would have finished can finish sooner.
    last_s = np.minimum(end_s, start_s + duration_at(start_s))
    longest_step_s = np.minimum((end_s - start_s) / _STEPS_A_PASS, _STEP_S)
    counts = _moment_counts(last_s - start_s, longest_step_s, _MOMENTS_A_GRID)
    begin_s, finish_s = _best_on_grid_s(duration_at, start_s, last_s, counts)

    if len(waits := np.flatnonzero(begin_s > start_s)):
        begin_s, step_s = begin_s[waits], ((last_s - start_s) / (counts - 1))[waits]
        counts = np.full(len(waits), _MOMENTS_A_GRID)
        for _ in range(_FINER_GRIDS):
            around_s = np.clip([begin_s - step_s, begin_s + step_s], start_s[waits], end_s[waits])
            begin_s, finer_s = _best_on_grid_s(duration_at, around_s[0], around_s[1], counts)
            finish_s[waits] = np.minimum(finish_s[waits], finer_s)
            step_s = 2 * step_s / (_MOMENTS_A_GRID - 1)
    return np.asarray(finish_s - start_s)


class TurnDelays:
    """The delay after a turn to one CubeSat at any time in its passes, for a fleet's schedule."""

    def __init__(self, turns_s: Array, delays_s: Array) -> None:
        # These are Python's own arrays, because a schedule reads them one value at a time.
        self._turns_s, self._delays_s = array("d", turns_s), array("d", delays_s)

    def at(self, turn_s: float) -> float:
        """Return the delay by linear interpolation. The turn must lie within a pass."""
        after = bisect_right(self._turns_s, turn_s)
        if after == len(self._turns_s):
            return self._delays_s[-1]
        early_s, late_s = self._turns_s[after - 1], self._turns_s[after]
        first_s, last_s = self._delays_s[after - 1], self._delays_s[after]
        return first_s + (last_s - first_s) * (turn_s - early_s) / (late_s - early_s)


def turn_delays(duration_at: DurationAt, passes_s: Array) -> TurnDelays:
    """Return the delays after turns all through these passes."""
    if not len(passes_s):
        return TurnDelays(np.empty(0), np.empty(0))
    start_s, end_s = passes_s.T
    counts = _moment_counts(end_s - start_s, _STEP_S, _LEAST_TABULATED)
    _, turns_s = _even_moments(start_s, end_s, counts)
    durations_s = np.concatenate(
        [duration_at(turns_s[some]) for some in batches(np.ones(len(turns_s), np.intp))]
    )
    # An infinite duration cannot be interpolated. Any that outlasts all the passes is as useless.
    finishes_s = turns_s + np.minimum(durations_s, end_s[-1] - start_s[0] + _STEP_S)
    # Each turn takes the soonest finish of any later beginning. One that is in a later pass does
    # no harm, since it still falls after the end of this pass.
    soonest_s = np.minimum.accumulate(finishes_s[::-1])[::-1]
    return TurnDelays(turns_s, soonest_s - turns_s)
