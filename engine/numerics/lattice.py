"""The factors' cells, laid on an even lattice of losses and convolved there."""

from functools import reduce
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import as_strided

from engine.numerics.arrays import TINY, Array, decaying, distinct_rows, expand, sum_by
from engine.numerics.cells import Cells

_MOST_DIRECT_PRODUCTS = 6_000_000


class _Weights(NamedTuple):
    """The probabilities of losses of 0, 1, 2 … steps, which stop where no row has any more."""

    within: Array
    lost: Array
    """Beyond the lattice. It is summed in its own right: 1 minus the rest has no digits."""


def probability_beyond(factors: list[Cells], step_nepers: Array, steps: int) -> Array:
    """The probability that the total loss exceeds 0, ½, 1½ … `steps` − ½ steps."""
    weights, spreads = zip(*(_laid(cells, step_nepers, steps) for cells in factors), strict=True)
    # The narrowest come first, so that only the last convolution is a long one.
    narrowest_first = sorted(weights, key=lambda factor: factor.within.shape[1])
    total = reduce(lambda short, long: _convolved(short, long, steps), narrowest_first)
    rising = np.zeros((len(step_nepers), steps + 2))
    rising[:, 0], rising[:, : -total.within.shape[1] - 1 : -1] = total.lost, total.within
    beyond = rising.cumsum(axis=1)[:, :0:-1]
    beyond = beyond / beyond[:, :1]

    # Undo the lattice's blur. The widest factor's share of it is only that of a bin's average.
    blur = (sum(spreads) - reduce(np.maximum, spreads) + 1 / 12)[:, None] / 2
    mass = beyond[:, 1:-1] - beyond[:, 2:]
    before, after = mass[:, :-1], mass[:, 1:]
    most = np.minimum(before, after) / 3
    beyond[:, 2:-1] -= np.minimum(np.maximum(blur * (before - after), -most), most)
    return np.asarray(beyond)


def _convolved(first: _Weights, second: _Weights, steps: int) -> _Weights:
    short, long = sorted((first.within, second.within), key=lambda within: within.shape[1])
    rows, length = short.shape
    width = min(length + long.shape[1] - 1, steps + 1)
    padded = np.zeros((rows, length - 1 + width))
    padded[:, length - 1 : length - 1 + long.shape[1]] = long
    if length * width > _MOST_DIRECT_PRODUCTS:
        within = _by_fft(short, long, width)
    else:
        windows = as_strided(padded, (rows, width, length), (*padded.strides, padded.itemsize))
        within = np.vecdot(windows, short[:, None, ::-1].copy())
    # A loss of k steps pushes the other factor's last k points off the lattice.
    pushed_off = np.vecdot(short[:, 1:], padded[:, :-length:-1].cumsum(axis=1))
    return _Weights(within, first.lost + (1 - first.lost) * second.lost + pushed_off)


def _by_fft(short: Array, long: Array, width: int) -> Array:
    """Its rounding buries probabilities below about 1e-14, so only the finest lattices use it."""
    size = 1 << (short.shape[1] + long.shape[1]).bit_length()
    within = np.fft.irfft(np.fft.rfft(short, size) * np.fft.rfft(long, size))[:, :width]
    # Negative roundings are cleared from the sums, where they have mostly cancelled.
    beyond = np.maximum.accumulate(np.maximum(within[:, ::-1].cumsum(axis=1), 0), axis=1)
    return np.diff(beyond, axis=1, prepend=0)[:, ::-1]


def _laid(cells: Cells, step_nepers: Array, steps: int) -> tuple[_Weights, Array]:
    """Share each amplitude between its two neighbours on the lattice.

    That keeps the mean, however narrow the factor. The second result is the variance that it
    adds, in steps².
    """
    first, kind = distinct_rows(cells.first, step_nepers)
    used = int(min((cells.deepest_nepers / step_nepers).max() + 2, steps))
    weights, spread = _weights(cells.take(first), step_nepers[first], used)
    return _Weights(weights[kind, :-1], weights[kind, -1]), spread[kind]


def _weights(cells: Cells, step_nepers: Array, steps: int) -> tuple[Array, Array]:
    rows, width = len(step_nepers), steps + 2
    level = decaying(step_nepers / 2, width).copy()
    level[:, -1] = 0
    gap = np.ones((rows, width))
    gap[:, :-1] = level[:, :-1] - level[:, 1:]
    level, flat_gap = level.ravel(), gap.ravel()

    row, place = expand(cells.count)
    place += cells.first[row]
    low, high, mass = cells.low[place], cells.high[place], cells.mass[place]
    per_log, start = (-2 / step_nepers)[row], row * width
    top, bottom = (
        start + np.minimum(np.log(end + TINY) * per_log, steps).astype(np.intp)
        for end in (high, low)
    )
    middle = (low + high) / 2
    # A cell that spans bins leaves a piece in each end bin, and an even density between.
    wide = np.flatnonzero(bottom > top)
    low, high, upper, lower = low[wide], high[wide], top[wide], bottom[wide]
    density = mass[wide] / (high - low)
    upper_edge = np.minimum(np.maximum(level[upper + 1], low), high)
    lower_edge = np.minimum(np.maximum(level[lower], low), upper_edge)
    mass[wide], middle[wide] = density * (high - upper_edge), (high + upper_edge) / 2
    at = np.concatenate([top, lower])
    mass = np.concatenate([mass, density * (lower_edge - low)])
    middle = np.concatenate([middle, (low + lower_edge) / 2])
    share = ((level[at] - middle) / flat_gap[at]).clip(0, 1)
    size = rows * width
    moved = sum_by(at, mass * share, size).reshape(rows, width)
    stays = sum_by(at, mass, size).reshape(rows, width) - moved

    density *= lower > upper + 1
    change = sum_by(lower - 1, density, size) - sum_by(upper, density, size)
    # Summed from the deep end, so that rounding never swamps a rare fade.
    even = np.maximum(change.reshape(rows, width)[:, ::-1].cumsum(axis=1)[:, ::-1], 0) * gap
    even[:, -1] = 0
    weights = np.maximum(stays, 0) + even / 2
    weights[:, 1:] += (moved + even / 2)[:, :-1]
    weights[:, -1] += cells.blocked

    # Within the first bin a narrow factor is hardly spread; elsewhere it is by a sixth of a step².
    first = stays[:, 0] + moved[:, 0] + even[:, 0]
    first_spread = np.minimum(moved[:, 0] + even[:, 0] / 2, first / 6)
    return weights, first_spread + (1 - first) / 6
