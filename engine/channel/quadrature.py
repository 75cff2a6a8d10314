"""The gain's distribution without sampling: its logarithm is a sum, so it is a convolution.

The convolution is direct, since an FFT would bury the tails in rounding. Each row's lattice spans
only the losses that can matter, and is refined until the result is smooth on it: all of it if the
roughness is deep in the fades, or else just the part near the peak.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from engine._arrays import Array, Indices, Mask, batches, decaying
from engine.channel.cells import Cells, Grain, cut_factors
from engine.channel.distribution import Distribution, from_levels
from engine.channel.lattice import probability_beyond
from engine.channel.link import Link
from engine.physics.photodetector import Noise

_ROWS_AT_ONCE = 256
_ZOOM = 3
_MAX_ZOOMS = 6
_MAX_DOUBLINGS = 3
_MAX_DOUBLINGS_FOR_BUMPS = 2
_SHORTEST_SPAN_NEPERS = 1e-7
_NEGLIGIBLE_SHARE = 0.01
_MEETING_SIGMAS = 4.0


@dataclass(frozen=True)
class Resolution:
    steps: int = 288
    fineness: float = 1.0
    """Scales the number of cells that follow the pointing error's probability."""
    ring_fineness: float = 1.0
    """Scales the number of those that follow a pattern's rings."""
    rarest: float = 1e-12
    """The smallest probability that must come out right."""
    tail_roughness: float = 0.06
    """Allowed second difference of the CDF, over the CDF."""
    bulk_roughness: float = 0.003
    """Allowed sum of second differences of the bins, where noise is too narrow to smooth them."""
    least_span_nepers: float = 5.0

    @property
    def grain(self) -> Grain:
        return Grain(math.sqrt(-2 * math.log(self.rarest / 200)), self.fineness, self.ring_fineness)


DEFAULT = Resolution()


@dataclass(frozen=True)
class _Work:
    """The rows that are still being refined."""

    rows: Indices
    cells: list[Cells]
    noise: Noise
    peak_w: Array

    def keep(self, mask: Mask) -> "_Work":
        cells = [factor.take(mask) for factor in self.cells]
        return _Work(self.rows[mask], cells, self.noise.take(mask), self.peak_w[mask])


def factor_cells(link: Link, resolution: Resolution = DEFAULT) -> list[Cells]:
    power_w = link.unfaded_power_w + 1e-100
    noise_nepers = link.system.noise.sigma_w(power_w) / power_w
    return cut_factors(link.factors(), resolution.grain, noise_nepers)


def peak_power_w(link: Link, cells: list[Cells]) -> Array:
    peak_w = link.unfaded_power_w * math.prod(factor.peak for factor in cells)
    return np.asarray(np.maximum(peak_w, 1e-100))


def mean_power_w(link: Link, cells: list[Cells]) -> Array:
    return np.asarray(link.unfaded_power_w * math.prod(factor.mean for factor in cells))


def span_nepers(link: Link, cells: list[Cells], weakest_w: Array, least_nepers: float) -> Array:
    """How far below its peak the gain is followed: as far as it goes, or until nothing is seen."""
    floor_w = np.minimum(weakest_w / 2, _NEGLIGIBLE_SHARE * link.system.noise.faintest_w())
    visible = np.maximum(np.log(peak_power_w(link, cells) / floor_w), least_nepers)
    deepest = 1.02 * sum(factor.deepest_nepers for factor in cells)
    return np.asarray(np.maximum(np.minimum(deepest, visible), _SHORTEST_SPAN_NEPERS))


def distributions(
    link: Link, weakest_w: Array, resolution: Resolution = DEFAULT
) -> Iterator[tuple[Indices, Distribution, Array]]:
    """Groups of rows that share a lattice size: their indices, distribution and mean power.

    `weakest_w` is the lowest power whose probability will be asked for.
    """
    for start in range(0, len(link), _ROWS_AT_ONCE):
        rows = np.arange(start, min(start + _ROWS_AT_ONCE, len(link)))
        part = link if len(rows) == len(link) else link.take(rows)
        cells = factor_cells(part, resolution)
        mean_w = mean_power_w(part, cells)
        span = span_nepers(part, cells, weakest_w[rows], resolution.least_span_nepers)
        # Rounded up, so that neighbouring rows have one lattice and share their transmitter's.
        span = 2 ** (np.ceil(8 * np.log2(span)) / 8)
        work = _Work(rows, cells, part.system.noise, peak_power_w(part, cells))
        empty = np.empty((len(rows), 0))
        for done, distribution in _refine(work, span, resolution.steps, (empty, empty), resolution):
            # The metrics' memory grows with the bins that they are given at once.
            for some in batches(np.full(len(done), distribution.below.shape[1])):
                yield done[some], distribution.take(some), mean_w[done[some] - start]


def _refine(
    work: _Work,
    span: Array,
    steps: int,
    deeper: tuple[Array, Array],
    resolution: Resolution,
    zooms: int = 0,
) -> Iterator[tuple[Indices, Distribution]]:
    """`deeper` holds the levels beyond the span, and their probabilities, from earlier passes."""
    step = span / steps
    beyond = probability_beyond(work.cells, step, steps)
    level = decaying(step, steps + 1) * np.exp(step / 2)[:, None]
    level[:, 0] = 1
    # The lattice's edges lie between its points, so the next pass ends just short of this one.
    split = steps // _ZOOM + 1
    rough_top, rough_rest = _roughness(work, step, level, beyond, split, resolution)
    double = rough_rest & (steps < resolution.steps << _MAX_DOUBLINGS)
    rough_top |= _blunt_peak(work, step, (level, beyond), deeper, resolution)
    zoom = ~double & rough_top & (zooms < _MAX_ZOOMS) & (span > 10 * _SHORTEST_SPAN_NEPERS)
    done = ~double & ~zoom

    def joined(rows: Mask, start: int) -> tuple[Array, Array]:
        return (
            np.hstack([level[rows, start:], deeper[0][rows]]),
            np.hstack([beyond[rows, start:], deeper[1][rows]]),
        )

    if done.any():
        whole_level, whole_beyond = joined(done, 0)
        if zooms:
            # Two passes may disagree a little where they meet.
            whole_beyond = np.minimum.accumulate(whole_beyond, axis=1)
        yield work.rows[done], from_levels(work.peak_w[done], whole_level, whole_beyond)
    if double.any():
        same = deeper[0][double], deeper[1][double]
        yield from _refine(work.keep(double), span[double], 2 * steps, same, resolution, zooms)
    if zoom.any():
        yield from _refine(
            work.keep(zoom),
            span[zoom] / _ZOOM,
            max(steps // 2, resolution.steps),
            joined(zoom, split),
            resolution,
            zooms + 1,
        )


def _roughness(
    work: _Work, step: Array, level: Array, beyond: Array, split: int, resolution: Resolution
) -> tuple[Mask, Mask]:
    """Whether the result is too rough before the column `split`, and from it on."""
    mass = beyond[:, :-1] - beyond[:, 1:]
    # The first bin is half as wide as the others.
    mass[:, 0] *= 2
    slope = mass[:, 1:] - mass[:, :-1]
    here = beyond[:, 1:-1]
    steep = np.abs(slope) > resolution.tail_roughness * np.maximum(here, resolution.rarest / 3)

    # Only where the two states' currents can meet does it matter what the noise leaves unsmoothed.
    noise, power_w = work.noise.take(np.s_[:, None]), work.peak_w[:, None] * level[:, 1:-1]
    off_peak_w = work.peak_w[:, None] / noise.extinction_ratio
    met_w = np.minimum(power_w, off_peak_w + _MEETING_SIGMAS * noise.sigma_w(off_peak_w))
    unsmoothed = np.minimum(step[:, None] * met_w / noise.sigma_w(met_w), 1) ** 2
    # The peak is an edge, whose sharpness the first bin can only guess.
    bumps = np.abs(slope - np.hstack([mass[:, :1], slope[:, :-1]])) * unsmoothed
    top, rest = np.s_[:, : split - 2], np.s_[:, split - 2 :]
    bumpy_top, bumpy_rest = (
        bumps[part].sum(axis=1) > resolution.bulk_roughness for part in (top, rest)
    )
    # A ring's crest is a spike on any lattice, and the AIR settles long before it looks smooth.
    bumpy_rest &= mass.shape[1] < resolution.steps << _MAX_DOUBLINGS_FOR_BUMPS
    return steep[top].any(axis=1) | bumpy_top, steep[rest].any(axis=1) | bumpy_rest


def _blunt_peak(
    work: _Work,
    step: Array,
    latest: tuple[Array, Array],
    deeper: tuple[Array, Array],
    resolution: Resolution,
) -> Mask:
    """With little noise the decision threshold sits on the off state's peak.

    A blur of that edge then moves the threshold along the on state's tail, however steep it is.
    """
    off_w = work.peak_w / work.noise.extinction_ratio
    noise_nepers = work.noise.sigma_w(off_w) / off_w
    blunt = step > 0.4 * noise_nepers
    if not blunt.any():
        return np.asarray(blunt)
    steepest = np.zeros(len(step))
    for level, beyond in (latest, deeper):
        over_off = np.log(level * work.noise.extinction_ratio[:, None])
        width = over_off[:, :-1] - over_off[:, 1:]
        near = np.abs(over_off[:, 1:]) < 8 * noise_nepers[:, None] + 4 * width
        rate = -np.diff(np.log(beyond + resolution.rarest), axis=1) / width
        steepest = np.maximum(steepest, (rate * near).max(axis=1, initial=0))
    return np.asarray(blunt & (step * steepest > resolution.tail_roughness / 3))
