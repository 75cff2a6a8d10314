"""The delay from turning to a CubeSat until it has been acquired.

An acquisition may begin at any moment of a pass. Where it gets much faster as the two approach, it
pays to wait, so the beginning that finishes first is the one taken.
"""

from array import array
from bisect import bisect_right
from collections.abc import Callable

import numpy as np

from engine.numerics.arrays import Array, Indices, batches, expand, least_of_each

DurationAt = Callable[[Array], Array]
"""Returns how long an acquisition takes if it begins at each of some times."""

# Moments this far apart follow the geometry round an orbit. A very long pass has fewer.
_STEP_S, _MOST_MOMENTS = 60.0, 2000
# The best beginning is sought among at least this many moments, and then in finer grids around it.
_LEAST_MOMENTS, _FINER_MOMENTS, _FINER_GRIDS = 33, 9, 3
# A fleet's delays are kept for every pass at once, so a short pass has only a few moments.
_LEAST_TURNS = 5


def _moment_counts(length_s: Array, least: int) -> Indices:
    return np.ceil(length_s / _STEP_S + 1).clip(least, _MOST_MOMENTS).astype(np.intp)


def _even_moments(first_s: Array, last_s: Array, counts: Indices) -> tuple[Indices, Array]:
    """Return evenly spaced times from each first to its last, and the index of each one's span."""
    span, place = expand(counts)
    fraction = place / (counts[span] - 1)
    return span, first_s[span] * (1 - fraction) + last_s[span] * fraction


def _first_finish_s(duration_at: DurationAt, first_s: Array, last_s: Array) -> Array:
    """Return the soonest finish of an acquisition that begins between each first and its last."""
    finish_s = np.full(len(first_s), np.inf)
    counts = _moment_counts(last_s - first_s, _LEAST_MOMENTS)
    for _ in range(1 + _FINER_GRIDS):
        span, begin_s = _even_moments(first_s, last_s, counts)
        finishes_s = begin_s + duration_at(begin_s)
        best, step_s = least_of_each(span, finishes_s), (last_s - first_s) / (counts - 1)
        finish_s = np.minimum(finish_s, finishes_s[best])
        first_s = np.maximum(first_s, begin_s[best] - step_s)
        last_s = np.minimum(last_s, begin_s[best] + step_s)
        counts = np.full(len(counts), _FINER_MOMENTS)
    return finish_s


def delays_from_start_s(duration_at: DurationAt, passes_s: Array) -> Array:
    """Return the delay from the start of each pass. It exceeds the pass if no beginning will do."""
    if not len(passes_s):
        return np.empty(0)
    start_s, end_s = passes_s.T
    # No acquisition that begins after the first one would have finished can finish sooner.
    last_s = np.minimum(end_s, start_s + duration_at(start_s))
    finishes_s = [
        _first_finish_s(duration_at, start_s[some], last_s[some])
        for some in batches(_moment_counts(last_s - start_s, _LEAST_MOMENTS))
    ]
    return np.asarray(np.concatenate(finishes_s) - start_s)


class TurnDelays:
    """The delay after a turn to one CubeSat at any time in its passes, for a fleet's schedule."""

    def __init__(self, turns_s: Array, delays_s: Array) -> None:
        # These are Python's own arrays, because a schedule reads them one value at a time.
        self._turns_s, self._delays_s = array("d", turns_s), array("d", delays_s)

    def at(self, turn_s: float) -> float:
        """Return the delay, interpolated linearly between the turns that were computed."""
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
    _, turns_s = _even_moments(start_s, end_s, _moment_counts(end_s - start_s, _LEAST_TURNS))
    # An infinite duration cannot be interpolated, and one as long as the study is just as useless.
    finishes_s = turns_s + np.minimum(duration_at(turns_s), end_s[-1])
    # Each turn takes the soonest finish of any later beginning. One that is in a later pass does
    # no harm, since it still falls after the end of this pass.
    soonest_s = np.minimum.accumulate(finishes_s[::-1])[::-1]
    return TurnDelays(turns_s, soonest_s - turns_s)
