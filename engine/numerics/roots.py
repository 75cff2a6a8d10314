"""Many bracketed roots at once.

SciPy's elementwise solver evaluates both ends again and opens with a bisection. Here each
evaluation is a whole link, the ends are known, and the functions are nearly straight.
"""

from collections.abc import Callable

import numpy as np

from engine.numerics.arrays import NEGLIGIBLE, Array, Indices, Values, pick
from engine.numerics.checkpoints import checkpoint

# Only a backstop: a smooth function takes a few steps.
_MAX_STEPS = 100
# The first steps follow a curved guess, where there is one inside the bracket.
_GUESSED_STEPS = 2
# An occasional bisection bounds the time spent on a jump.
_BISECT_EVERY = 6
# A trial stays this share of the bracket from its ends, whose values are known.
_END_CLEARANCE = 1e-9
# Tuned. Two secants may agree by chance, so their step must also be within this many tolerances.
_LAST_STEP_TOLERANCES = 20
# Three on each side of a root. With fewer, two interpolations seldom agree well enough.
_INTERPOLATED_ENTRIES = 6


def find_roots(
    function: Callable[[Array, Indices], Array],
    ends: tuple[Array, Array],
    values: tuple[Array, Array],
    tolerance: Values,
    guess: Array | None = None,
) -> Array:
    """Solve by false position (Anderson and Björck); `function` gets x and the rows it is for."""
    old_x, new_x, old_y, new_y = (np.array(part, dtype=float) for part in (*ends, *values))
    tolerance = np.broadcast_to(tolerance, new_x.shape)
    root = (old_x + new_x) / 2
    guess = np.full(len(root), np.nan) if guess is None else guess.copy()
    rows = np.flatnonzero(np.abs(new_x - old_x) > tolerance)
    for step in range(_MAX_STEPS):
        if not len(rows):
            break
        checkpoint()
        a, b, at_a, at_b = old_x[rows], new_x[rows], old_y[rows], new_y[rows]
        share = at_b / np.where(at_a == at_b, 1, at_b - at_a)
        if step < _GUESSED_STEPS:
            guessed = (guess[rows] - b) / (a - b)
            share = np.where((guessed > 0) & (guessed < 1), guessed, share)
        if (step + 1) % _BISECT_EVERY == 0:
            share = np.full(len(rows), 0.5)
        share = share.clip(_END_CLEARANCE, 1 - _END_CLEARANCE)
        x = b + (a - b) * share
        y = function(x, rows)
        crossed = (y > 0) != (at_b > 0)
        shrink = 1 - y / np.where(at_b == 0, 1, at_b)
        old_x[rows] = np.where(crossed, b, a)
        old_y[rows] = np.where(crossed, at_b, at_a * np.where(shrink > 0, shrink, 0.5))
        new_x[rows], new_y[rows] = x, y

        # Converged when the secants through both neighbours agree on a root close by.
        by_a, by_b = (
            y * (other_x - x) / np.where(y == other_y, NEGLIGIBLE, y - other_y)
            for other_x, other_y in ((a, at_a), (b, at_b))
        )
        longer = np.maximum(np.abs(by_a), np.abs(by_b))
        doubt = np.maximum(np.abs(by_a - by_b), longer / _LAST_STEP_TOLERANCES)
        close = doubt < tolerance[rows]
        guess[rows] = x + by_b + share * (by_a - by_b)
        root[rows] = np.where(close, guess[rows], x)
        rows = rows[~close & (np.abs(x - old_x[rows]) > tolerance[rows])]
    return np.asarray(root)


def roots_in_tables(
    function: Callable[[Array, Indices], Array],
    x: Array,
    y: Array,
    after: Indices,
    tolerance: Values,
) -> Array:
    """Each row of the tables changes sign just before its column `after`; NaN marks no entry.

    The entries on either side bend the first guess, which then is usually the only one needed.
    """
    columns = (after + np.arange(-2, 2)[:, None]).clip(0, x.shape[1] - 1)
    (x0, a, b, x3), (y0, at_a, at_b, y3) = pick(x, columns), pick(y, columns)
    rise = np.where(at_a == at_b, 1, at_b - at_a)
    share = at_b / rise
    bends, weights = [], []
    for outer_x, outer_y, inner_y, sign in ((x0, y0, at_a, -1), (x3, y3, at_b, 1)):
        onward = sign * (outer_y - inner_y) / rise > 0
        # Inverse quadratic interpolation, with the bracket's ends at 0 and 1 on both axes.
        place = np.where(onward, (at_b - outer_y) / rise, 2)
        bend = ((outer_x - b) / np.where(a == b, 1, a - b) - place) / (
            place * (place - 1) + NEGLIGIBLE
        )
        bends.append(np.where(onward, bend.clip(-1, 1), 0))
        weights.append(onward / (np.abs(place - share) + NEGLIGIBLE))
    bend = (bends[0] * weights[0] + bends[1] * weights[1]) / (weights[0] + weights[1] + NEGLIGIBLE)
    guess = b + (a - b) * (share + bend * share * (share - 1))
    return find_roots(function, (a, b), (at_a, at_b), tolerance, guess)


def interpolated_roots(x: Array, y: Array, after: Indices, tolerance: Values) -> Array:
    """Those roots that the tables fix to within the tolerance, with no evaluation; otherwise NaN.

    Each row of `y` falls through zero just before its column `after`, and may end in NaN. Neville's
    scheme gives x at y = 0 from the nearest entries. It is trusted if leaving out either the first
    or the last of them changes it by less than the tolerance.
    """
    last_start = np.isfinite(y).sum(axis=1) - _INTERPOLATED_ENTRIES
    start = np.minimum(np.maximum(after - _INTERPOLATED_ENTRIES // 2, 0), last_start)
    order = np.arange(_INTERPOLATED_ENTRIES)[:, None]
    # A short row repeats its first entry, and so does not count as falling.
    columns = np.maximum(start + order, 0)
    roots, near_y = pick(x, columns), pick(y, columns)
    near_y = np.where((near_y[1:] < near_y[:-1]).all(axis=0), near_y, np.nan)
    for span in range(1, _INTERPOLATED_ENTRIES):
        from_fewer, left, right = roots, near_y[:-span], near_y[span:]
        roots = (left * roots[1:] - right * roots[:-1]) / (left - right)
    agree = (np.abs(from_fewer - roots) < tolerance).all(axis=0)
    inside = (roots[0] >= pick(x, after - 1)) & (roots[0] <= pick(x, after))
    return np.where(agree & inside, roots[0], np.nan)
