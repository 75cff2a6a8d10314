"""p(i|0) and p(i|1): Gaussian noise mixed over the gain, as probabilities of cells of current.

Currents are referred to optical power. Cells follow the noise where it is wide, and the gain's
own bins where it is narrow, so their number stays bounded at any signal-to-noise ratio. They end
where the off state does: beyond it every current is an on symbol, and one cell is enough.
"""

from dataclasses import dataclass

import numpy as np

from engine.numerics.arrays import Array, Indices, Mask, batches, expand
from engine.numerics.components import Currents, MixtureComponents, components_of, merged
from engine.numerics.distribution import Distribution
from engine.numerics.noise import Noise

CELL_SIGMAS = 0.33
_REACH_SIGMAS = 6.0
_NEGLIGIBLE_MASS = 1e-12
_AROUND_ZERO = np.linspace(-1, 1, 32)
_MANY_BINS = 2000


@dataclass(frozen=True)
class Mixture:
    """Cell j lies between thresholds j − 1 and j; a short row repeats its last threshold."""

    thresholds_w: Array
    off: Array
    on: Array
    states: MixtureComponents
    """Both states, in components fine enough for the far tails of the noise."""


def mixture(distribution: Distribution, noise: Noise, cell_sigmas: float = CELL_SIGMAS) -> Mixture:
    rows = len(noise.shot_w)
    states = components_of(distribution, noise, min(cell_sigmas, CELL_SIGMAS))
    states = states.in_both_states(noise.extinction_ratio)
    components = merged(
        states, noise.take(states.row % rows).sigma_w(states.mean_w), 3 * cell_sigmas
    )
    components = components.take(np.flatnonzero(components.mass > _NEGLIGIBLE_MASS))
    thresholds_w, counts = _thresholds(distribution, noise, cell_sigmas)
    off, on = _cell_probabilities(
        components, noise.take(components.row % rows), thresholds_w, counts
    )
    return Mixture(thresholds_w, off, on, states)


def _thresholds(
    distribution: Distribution, noise: Noise, cell_sigmas: float
) -> tuple[Array, Indices]:
    noise = noise.take(np.s_[:, None])
    spiky = distribution.spiky.any()
    bins_a_mark = 1 if spiky else 2 if distribution.edges_w.shape[1] > _MANY_BINS else 8
    on = distribution.edges_w[:, :1:-bins_a_mark]
    off = on / noise.extinction_ratio
    dark, weakest = noise.sigma_w(0), distribution.edges_w[:, 2:3]
    ends = np.hstack([0 * dark, weakest / noise.extinction_ratio, off[:, :1], weakest, on[:, :1]])
    reach = _REACH_SIGMAS * noise.sigma_w(ends)
    # Noise that grows with the signal can take the current further below zero than the dark noise.
    lowest = (_REACH_SIGMAS * noise.sigma_w(off) - off).max(axis=1, keepdims=True)
    lowest = np.maximum(lowest, reach[:, :1])
    around_zero = dark * np.sinh(np.arcsinh(lowest / dark) * _AROUND_ZERO)
    # If the states lie far apart, the last threshold is as many σ from one as from the other.
    highest = ends[:, 2] + reach[:, 2] * np.maximum(
        (ends[:, 3] - ends[:, 2]) / (reach[:, 2] + reach[:, 3]), 1
    )
    marks = np.hstack([on, off, ends, ends - reach, ends + reach, around_zero])
    marks = np.sort(marks.clip(-lowest, highest[:, None]), axis=1)

    middle = (marks[:, 1:] + marks[:, :-1]) / 2
    size = np.abs(middle)
    local_sigma = np.minimum(noise.sigma_w(size / 2), np.sqrt(dark**2 + size**2))
    cells = (marks[:, 1:] - marks[:, :-1]) / (cell_sigmas * local_sigma)
    # Away from the ends of either state, cells finer than the gain's bins would show nothing.
    too_fine = cells > bins_a_mark / 2
    if too_fine.any():
        too_fine &= middle >= 0
        for end, distance in zip(ends.T, reach.T, strict=True):
            too_fine &= np.abs(middle - end[:, None]) >= distance[:, None]
    if spiky:
        return _with_marks(*_evenly(marks, np.where(too_fine, 0, cells)), marks, too_fine)
    return _evenly(marks, np.where(too_fine, bins_a_mark / 2, cells))


def _with_marks(
    thresholds_w: Array, counts: Indices, marks: Array, whole: Mask
) -> tuple[Array, Indices]:
    """Make a cell of each `whole` gap between marks. One that straddled a spike would blur it."""
    ends = np.pad(whole, ((0, 0), (0, 1))) | np.pad(whole, ((0, 0), (1, 0)))
    counts = counts + ends.sum(axis=1)
    both = np.hstack([thresholds_w, np.where(ends, marks, marks[:, -1:])])
    return np.sort(both, axis=1)[:, : counts.max()], counts


def _evenly(marks: Array, cells: Array) -> tuple[Array, Indices]:
    """Thresholds that put this many cells between each mark and the next, and their counts."""
    position = np.hstack([0 * cells[:, :1], cells.cumsum(axis=1)])
    counts = position[:, -1].astype(np.intp) + 2
    wanted = np.minimum(np.arange(counts.max()), position[:, -1:])
    # Laid end to end, the rows take one interpolation.
    start = (counts.cumsum() - counts)[:, None]
    return np.interp(start + wanted, (start + position).ravel(), marks.ravel()), counts


def _cell_probabilities(
    components: MixtureComponents, noise: Noise, thresholds_w: Array, counts: Indices
) -> Array:
    """Shaped (states, rows, cells)."""
    rows, columns = thresholds_w.shape
    currents, row = Currents(components, noise), components.row % rows
    # The rarer a component, the sooner its tails cease to matter.
    sigmas = np.sqrt(2 * np.log1p(components.mass * np.exp(_REACH_SIGMAS**2 / 2)))
    reach = sigmas * noise.sigma_w(components.two_points[0][1]) + currents.half_width_w
    # Complex numbers sort by their real part first, so one search serves every row.
    keys = (np.arange(rows)[:, None] + 1j * thresholds_w).ravel()
    first, last = (
        np.minimum(keys.searchsorted(row + 1j * current_w) - row * columns, counts[row])
        for current_w in (components.mean_w - reach, components.mean_w + reach)
    )

    # Each component meets only the thresholds within its reach.
    lengths, cells = last - first, np.zeros(2 * rows * (columns + 1))
    start, reached = components.row * (columns + 1), np.zeros(len(row))
    first_threshold, first_cell = row * columns + first, start + first
    met = np.flatnonzero(lengths)
    for some in batches(lengths[met]) if len(met) else ():
        own = met[some]
        run, step = expand(lengths[own])
        component, stops = own[run], lengths[own].cumsum()
        below = currents.below(component, thresholds_w.take(first_threshold[component] + step))[0]
        gained, reached[own] = below.copy(), below[stops - 1]
        gained[1:] -= below[:-1]
        gained[stops[:-1]] = below[stops[:-1]]
        np.add.at(cells, first_cell[component] + step, gained * components.mass[component])
    np.add.at(cells, start + last, (1 - reached) * components.mass)
    return np.asarray(np.maximum(cells, 0).reshape(2, rows, columns + 1))
