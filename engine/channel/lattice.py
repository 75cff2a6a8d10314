"""A factor's cells, laid on an even lattice of losses where they can be convolved."""

import numpy as np

from engine._arrays import TINY, Array, sum_by
from engine.channel.cells import Cells


def lattice_weights(cells: Cells, step_nepers: Array, steps: int) -> tuple[Array, Array]:
    """Share the probability among losses of 0, 1, … `steps` steps, and one last "beyond".

    Sharing each amplitude between its two neighbours keeps the mean, however narrow the factor.
    The second result is the variance that this adds, in steps².
    """
    if not cells.shared:
        return _weights(cells, step_nepers, steps)
    distinct, row = np.unique(step_nepers, return_inverse=True)
    weights, spread = _weights(cells.repeated(len(distinct)), distinct, steps)
    return weights[row], spread[row]


def _weights(cells: Cells, step_nepers: Array, steps: int) -> tuple[Array, Array]:
    rows, width = len(step_nepers), steps + 2
    level = np.exp(-step_nepers[:, None] / 2 * np.arange(width))
    level[:, -1] = 0
    gap = np.hstack([level[:, :-1] - level[:, 1:], np.ones((rows, 1))])
    level, flat_gap = level.ravel(), gap.ravel()

    per_log = (-2 / step_nepers)[cells.row]
    start = cells.row * width
    top, bottom = (
        start + np.minimum(np.log(end + TINY) * per_log, steps).astype(np.intp)
        for end in (cells.high, cells.low)
    )
    # A cell that spans bins leaves a piece in each end bin, and an even density between.
    wide = np.flatnonzero(bottom > top)
    low, high, upper, lower = cells.low[wide], cells.high[wide], top[wide], bottom[wide]
    density = cells.mass[wide] / (high - low)
    upper_edge = np.clip(level[upper + 1], low, high)
    lower_edge = np.clip(level[lower], low, upper_edge)
    mass, middle = cells.mass.copy(), (cells.low + cells.high) / 2
    mass[wide], middle[wide] = density * (high - upper_edge), (high + upper_edge) / 2
    at = np.concatenate([top, lower])
    mass = np.concatenate([mass, density * (lower_edge - low)])
    middle = np.concatenate([middle, (low + lower_edge) / 2])
    share = np.clip((level[at] - middle) / flat_gap[at], 0, 1)
    size = rows * width
    moved = sum_by(at, mass * share, size).reshape(rows, width)
    stays = sum_by(at, mass, size).reshape(rows, width) - moved

    density = np.where(lower > upper + 1, density, 0)
    change = sum_by(lower - 1, density, size) - sum_by(upper, density, size)
    # Summed from the deep end, so that rounding never swamps a rare fade.
    even = np.maximum(np.cumsum(change.reshape(rows, width)[:, ::-1], axis=1)[:, ::-1], 0) * gap
    even[:, -1] = 0
    weights = np.maximum(stays, 0) + even / 2
    weights[:, 1:] += (moved + even / 2)[:, :-1]
    weights[:, -1] += cells.blocked

    # Within the first bin a narrow factor is hardly spread; elsewhere it is by a sixth of a step².
    first = stays[:, 0] + moved[:, 0] + even[:, 0]
    first_spread = np.minimum(moved[:, 0] + even[:, 0] / 2, first / 6)
    return weights, first_spread + (1 - first) / 6
