"""p(i|0) and p(i|1): Gaussian noise mixed over the gain, as probabilities of cells of current.

Currents are referred to optical power. Cells follow the noise where it is wide, and the gain's
own bins where it is narrow, so their number stays bounded at any signal-to-noise ratio.
"""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from scipy.special import ndtr

from engine._arrays import TINY, Array, Indices, expand, sum_by
from engine.channel.distribution import Distribution
from engine.metrics import gaussian
from engine.physics.photodetector import Noise

CELL_SIGMAS = 0.33
_REACH_SIGMAS = 6.0
_NEGLIGIBLE_MASS = 1e-15
_AROUND_ZERO = np.linspace(-1, 1, 32)


@dataclass(frozen=True)
class Mixture:
    """Cell j lies between thresholds j − 1 and j; a short row repeats its last threshold."""

    thresholds_w: Array
    off: Array
    on: Array


@dataclass(frozen=True)
class _Slabs:
    """Neighbouring bins that the noise cannot tell apart, merged. One flat list for all rows."""

    row: Indices
    mass: Array
    mean_w: Array
    spread_w: Array
    skewness: Array


def mixture(distribution: Distribution, noise: Noise, cell_sigmas: float = CELL_SIGMAS) -> Mixture:
    slabs = _merge(distribution, noise, 3 * cell_sigmas)
    thresholds_w, counts = _thresholds(distribution, noise, cell_sigmas)
    off, on = (
        _cell_probabilities(slabs, share, noise.take(slabs.row), thresholds_w, counts)
        for share in (1 / noise.extinction_ratio[slabs.row], np.ones(len(slabs.row)))
    )
    return Mixture(thresholds_w, off, on)


def _merge(distribution: Distribution, noise: Noise, slab_sigmas: float) -> _Slabs:
    centre, width = distribution.means_w, np.diff(distribution.edges_w, axis=1)
    sigma = noise.take(np.s_[:, None]).sigma_w(centre)
    distance = np.cumsum(width / sigma, axis=1) + 3 * np.log(sigma / sigma[:, :1])
    label = np.floor(distance / slab_sigmas)
    opens = np.ones(centre.shape, bool)
    # The atom at zero stays alone.
    opens[:, 2:] = label[:, 2:] != label[:, 1:-1]
    starts = np.flatnonzero(opens)
    mass, centre, width = distribution.mass.ravel(), centre.ravel(), width.ravel()
    offset = centre - np.repeat(centre[starts], np.diff(starts, append=len(centre)))
    within = width**2 / 12
    total, *moments = (
        np.add.reduceat(mass * values, starts)
        for values in (1, offset, offset**2 + within, offset * (offset**2 + 3 * within))
    )
    kept = total > _NEGLIGIBLE_MASS
    total, starts = total[kept], starts[kept]
    shift, second, third = (moment[kept] / total for moment in moments)
    spread = np.sqrt(np.maximum(second - shift**2, 0))
    skewness = np.clip((third - shift * (3 * second - 2 * shift**2)) / (spread**3 + TINY), -30, 30)
    return _Slabs(
        starts // distribution.mass.shape[1], total, centre[starts] + shift, spread, skewness
    )


def _thresholds(
    distribution: Distribution, noise: Noise, cell_sigmas: float
) -> tuple[Array, Indices]:
    noise = noise.take(np.s_[:, None])
    on = distribution.edges_w[:, 2:]
    off = on / noise.extinction_ratio
    dark = noise.sigma_w(0)
    ends = np.hstack([0 * dark, off[:, :1], off[:, -1:], on[:, :1], on[:, -1:]])
    reach = _REACH_SIGMAS * noise.sigma_w(ends)
    # Noise that grows with the signal can take the current further below zero than the dark noise.
    lowest = np.max(_REACH_SIGMAS * noise.sigma_w(on[:, ::8]) - on[:, ::8], axis=1, keepdims=True)
    lowest = np.maximum(lowest, reach[:, :1])
    around_zero = dark * np.sinh(np.arcsinh(lowest / dark) * _AROUND_ZERO)
    # The two states' edges interleave, so every other one of each is enough.
    marks = np.sort(
        np.hstack([on[:, ::-2], off[:, ::-2], ends, ends - reach, ends + reach, around_zero]),
        axis=1,
    )

    middle = (marks[:, 1:] + marks[:, :-1]) / 2
    size = np.abs(middle)
    local_sigma = np.minimum(noise.sigma_w(size / 2), np.sqrt(dark**2 + size**2))
    cells = np.diff(marks, axis=1) / (cell_sigmas * local_sigma)
    # Away from the ends of either state, cells finer than the gain's bins would show nothing.
    if cells.max() > 1:
        near_end = middle < 0
        for end, distance in zip(ends.T, reach.T, strict=True):
            near_end |= np.abs(middle - end[:, None]) < distance[:, None]
        cells = np.where(near_end, cells, np.minimum(cells, 1))
    position = np.hstack([0 * dark, np.cumsum(cells, axis=1)])
    counts = position[:, -1].astype(np.intp) + 2
    whole = np.arange(counts.max())
    rows = zip(position, marks, strict=True)
    return np.array([np.interp(whole, at, mark) for at, mark in rows]), counts


def _cell_probabilities(
    slabs: _Slabs, share: Array, noise: Noise, thresholds_w: Array, counts: Indices
) -> Array:
    rows, columns = thresholds_w.shape
    mean, spread = slabs.mean_w * share, slabs.spread_w * share
    # Two points match a slab's first three moments (Gauss's rule).
    lean = slabs.skewness / 2 + np.sqrt(1 + slabs.skewness**2 / 4)
    weak, strong = np.maximum(mean - spread / lean, 0), mean + spread * lean
    strong_weight = 1 / (1 + lean**2)
    weak_sigma, strong_sigma = noise.sigma_w(weak), noise.sigma_w(strong)
    reach = _REACH_SIGMAS * strong_sigma + np.sqrt(3) * spread
    window = np.stack([mean - reach, mean + reach], axis=1)
    first, last = np.empty((2, len(mean)), np.intp)
    bounds = np.searchsorted(slabs.row, np.arange(rows + 1))
    for row, (start, stop) in enumerate(pairwise(bounds)):
        found = thresholds_w[row, : counts[row]].searchsorted(window[start:stop])
        first[start:stop], last[start:stop] = found.T

    # Each slab meets only the thresholds within its reach.
    lengths = last - first
    slab, step = expand(lengths)
    threshold = thresholds_w.ravel()[(slabs.row * columns + first)[slab] + step]
    below = ndtr((threshold - weak[slab]) / weak_sigma[slab])
    below += strong_weight[slab] * (ndtr((threshold - strong[slab]) / strong_sigma[slab]) - below)
    wide = np.flatnonzero((spread > 0.4 * weak_sigma)[slab])
    if len(wide):
        at = slab[wide]
        sigma = noise.sigma_w(mean)[at]
        x = (threshold[wide] - mean[at]) / sigma
        below[wide], _ = gaussian.averaged(x, np.sqrt(3) * spread[at] / sigma)

    gained = np.diff(below, prepend=0)
    gained[step == 0] = below[step == 0]
    reached = np.zeros(len(mean))
    reached[lengths > 0] = below[np.cumsum(lengths)[lengths > 0] - 1]
    size, start = rows * (columns + 1), slabs.row * (columns + 1)
    cells = sum_by((start + first)[slab] + step, gained * slabs.mass[slab], size)
    cells += sum_by(start + last, (1 - reached) * slabs.mass, size)
    return np.asarray(np.maximum(cells, 0).reshape(rows, columns + 1))
