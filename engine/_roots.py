"""Many bracketed roots at once.

SciPy's elementwise solver evaluates both ends again and opens with a bisection. Here each
evaluation is a whole link, the ends are known, and the functions are nearly straight.
"""

from collections.abc import Callable

import numpy as np

from engine._arrays import Array, Indices, Values

_MAX_STEPS = 100


def find_roots(
    function: Callable[[Array, Indices], Array],
    ends: tuple[Array, Array],
    values: tuple[Array, Array],
    tolerance: Values,
) -> Array:
    """Solve by false position (Anderson and Björck); `function` gets x and the rows it is for."""
    old_x, new_x, old_y, new_y = (np.array(part, dtype=float) for part in (*ends, *values))
    tolerance = np.broadcast_to(tolerance, new_x.shape)
    root = (old_x + new_x) / 2
    rows = np.flatnonzero(np.abs(new_x - old_x) > tolerance)
    for step in range(_MAX_STEPS):
        if not len(rows):
            break
        a, b, at_a, at_b = old_x[rows], new_x[rows], old_y[rows], new_y[rows]
        share = at_b / np.where(at_a == at_b, 1, at_b - at_a)
        # An occasional bisection bounds the time spent on a jump.
        x = b + (a - b) * (0.5 if step % 6 == 5 else np.clip(share, 1e-9, 1 - 1e-9))
        y = function(x, rows)
        crossed = (y > 0) != (at_b > 0)
        shrink = 1 - y / np.where(at_b == 0, 1, at_b)
        old_x[rows] = np.where(crossed, b, a)
        old_y[rows] = np.where(crossed, at_b, at_a * np.where(shrink > 0, shrink, 0.5))
        new_x[rows], new_y[rows] = x, y

        # Converged when the secants through both neighbours agree on a root close by.
        steps = np.stack(
            [
                y * (other_x - x) / np.where(y == other_y, 1e-30, y - other_y)
                for other_x, other_y in ((a, at_a), (b, at_b))
            ]
        )
        doubt = np.maximum(np.abs(steps[0] - steps[1]), np.abs(steps).max(axis=0) / 20)
        close = doubt < tolerance[rows]
        nearer = np.where(np.abs(a - x) < np.abs(b - x), *steps)
        root[rows] = np.where(close, x + nearer, x)
        rows = rows[~close & (np.abs(x - old_x[rows]) > tolerance[rows])]
    return np.asarray(root)
