"""A table of a costly function, whose entries are computed only when they are first needed."""

from collections.abc import Callable

import numpy as np

from engine.numerics.arrays import Array, cubic


class LazyTable:
    """A smooth function of one variable, interpolated between multiples of a fixed step.

    Because the step is fixed, a value does not depend on which others have been asked for.
    """

    def __init__(self, function: Callable[[Array], Array], step: float) -> None:
        self._function, self._step = function, step
        self._entries: dict[int, float] = {}

    def at(self, x: Array) -> Array:
        """Return the function at each x, by a cubic through the four nearest entries."""
        position = x / self._step
        cells, cell_of = np.unique(np.floor(position).astype(np.intp), return_inverse=True)
        around = cells + np.arange(-1, 3)[:, None]
        if missing := [n for n in np.unique(around).tolist() if n not in self._entries]:
            values = self._function(np.array(missing) * self._step)
            self._entries.update(zip(missing, values.tolist(), strict=True))
        entries = np.array([[self._entries[n] for n in row] for row in around.tolist()])
        return cubic(position - cells[cell_of], *entries[:, cell_of])
