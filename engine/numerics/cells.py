"""One factor's pointing error, cut into cells over which its amplitude is a straight line."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from engine.numerics.arrays import Array, Indices, Mask, distinct_rows
from engine.numerics.factor import Factor
from engine.numerics.probe import Probe, probe_of, shares_of_cells

# Cells narrow outward, so that none changes the probability by more than about a fifth.
_CROWDING = 0.11
_CELLS_PER_SIGMA = 13.0
_LOBE_STEP_X = 0.09
_NEAR_PEAK = np.array([0.12, 0.3, 0.6, 1.45, 2.5])
_NEAR_DARK = np.geomspace(1e-7, 0.1, 100)
_SLOWED_BEYOND_X = 100
_MAX_CELLS = 2048
_NEGLIGIBLE_OFFSET_SIGMAS = 0.005

_OneRow = tuple[Any, ...]


class GridDensity(NamedTuple):
    sigmas: float
    """How far the pointing error is followed."""
    fineness: float
    ring_fineness: float


@dataclass(frozen=True)
class Cells:
    """The cells of many rows in one flat list. Amplitudes are over their row's peak.

    Rows that are alike, as the transmitter's are along a range axis, point to the same cells.
    """

    low: Array
    high: Array
    mass: Array
    first: Indices
    """Per row, like the fields below: where its cells start."""
    count: Indices
    peak: Array
    """The factor's largest value."""
    mean: Array
    deepest_nepers: Array
    blocked: Array
    """The probability of an angle beyond the cutoff."""

    def take(self, rows: Indices | Mask) -> "Cells":
        low, high, mass, *by_row = vars(self).values()
        return Cells(low, high, mass, *(values[rows] for values in by_row))


def cut_factors(
    factors: Sequence[Factor], grid_density: GridDensity, noise_nepers: Array
) -> list[Cells]:
    factors = tuple(map(_centred_if_near, factors))
    kinds = [distinct_rows(*vars(factor).values()) for factor in factors]
    probes = [
        _probed(factor.take(first), grid_density.sigmas).take(kind)
        for factor, (first, kind) in zip(factors, kinds, strict=True)
    ]
    cells, shares = [], shares_of_cells(probes, noise_nepers)
    for factor, (_, kind), probe, share in zip(factors, kinds, probes, shares, strict=True):
        first, kind = distinct_rows(kind, share)
        if len(first) == 1:
            cut = _cut_once(_one_row(factor), grid_density, share[0])
        else:
            cut = _cut(factor.take(first), grid_density, share[first], probe.take(first))
        cells.append(cut.take(kind))
    return cells


def _centred_if_near(factor: Factor) -> Factor:
    """Lets rows share cells. So small an offset changes no probability by 1 part in 2000."""
    near = factor.offset_rad < _NEGLIGIBLE_OFFSET_SIGMAS * factor.jitter_rad
    return replace(factor, offset_rad=np.where(near, 0, factor.offset_rad))


def _one_row(factor: Factor) -> _OneRow:
    """A hashable copy of the factor's first row."""
    return (type(factor), *(float(values[0]) for values in vars(factor).values()))


def _rebuilt(one: _OneRow) -> Factor:
    kind: type[Factor] = one[0]
    return kind(*np.array(one[1:])[:, None])


def _probed(factor: Factor, sigmas: float) -> Probe:
    alone = len(factor.jitter_rad) == 1
    return _probe_once(_one_row(factor), sigmas) if alone else probe_of(factor, sigmas)


# Root finders and neighbouring views ask for the same factor again and again.
@lru_cache(maxsize=64)
def _probe_once(one: _OneRow, sigmas: float) -> Probe:
    return probe_of(_rebuilt(one), sigmas)


@lru_cache(maxsize=64)
def _cut_once(one: _OneRow, grid_density: GridDensity, share: float) -> Cells:
    return _cut(
        _rebuilt(one), grid_density, np.array([share]), _probe_once(one, grid_density.sigmas)
    )


def _crowded(sigmas: Array) -> Array:
    return sigmas * (1 + _CROWDING * np.abs(sigmas))


def _round_up(count: Array, limit: Array) -> Indices:
    """Rows with equal counts are cut together, so there are only two counts an octave."""
    octaves = np.ceil(2 * np.log2(np.clip(count, 4, limit))) / 2
    return np.asarray(np.ceil(2**octaves).astype(np.intp))


def _cut(factor: Factor, grid_density: GridDensity, share: Array, probe: Probe) -> Cells:
    first, last = factor.angle_span_rad(grid_density.sigmas)
    # A lone factor gets more cells only while it has few rings, since many blur one another.
    share = np.minimum(share, np.maximum(_MAX_CELLS * _LOBE_STEP_X / (probe.x_span + 1), 1))
    cells_per_x = grid_density.ring_fineness * share / _LOBE_STEP_X
    jitter = np.maximum(factor.jitter_rad, 1e-100)
    ends = np.stack([_crowded((end - factor.offset_rad) / jitter) for end in (first, last)], axis=1)
    limit = _MAX_CELLS * np.maximum(grid_density.ring_fineness * np.minimum(share, 1), 1)
    # A cutoff well inside the jitter leaves a short span that still needs its cells.
    count = (
        np.maximum(ends[:, 1] - ends[:, 0], 8) * _CELLS_PER_SIGMA * grid_density.fineness * share
    )
    lobe_ends = np.zeros_like(ends)
    lobe_count = np.zeros(len(jitter), np.intp)
    if (lobes := factor.rings()) is None:
        count = np.maximum(count, 3 * probe.x_span * cells_per_x)
    else:
        scale, centre_x, even_x = (values[:, None] for values in lobes)
        lobe_ends = np.arcsinh((np.stack([first, last], axis=1) * scale - centre_x) / even_x)
        wanted = (lobe_ends[:, 1] - lobe_ends[:, 0]) * lobes[2] * cells_per_x
        lobe_count = np.where(wanted > count / 2, _round_up(wanted, 4 * limit), 0)
    counts = np.where(factor.jitter_rad > 0, _round_up(count, limit), 1)

    parts = []
    kinds = 4 * (counts + (lobe_count << 20)) + 2 * probe.dark_cutoff + probe.dark_centre
    for kind in np.unique(kinds):
        rows = np.flatnonzero(kinds == kind)
        part = factor.take(rows)
        crowded = np.linspace(ends[rows, 0], ends[rows, 1], counts[rows[0]] + 1, axis=1)
        position = 2 * crowded / (1 + np.sqrt(1 + 4 * _CROWDING * np.abs(crowded)))
        nodes = [part.offset_rad[:, None] + part.jitter_rad[:, None] * position]
        if counts[rows[0]] > 1:
            # The peak often lies at the smallest angle, where the density rises from zero.
            nodes.append(nodes[0][:, :1] + np.diff(nodes[0][:, :2]) * _NEAR_PEAK)
        if probe.dark_centre[rows[0]]:
            nodes.append(last[rows, None] * _NEAR_DARK)
        if probe.dark_cutoff[rows[0]]:
            nodes.append(last[rows, None] * (1 - _NEAR_DARK))
        if lobe_count[rows[0]]:
            start, stop = lobe_ends[rows].T
            stretched = np.linspace(start, stop, lobe_count[rows[0]] + 2, axis=1)[:, 1:-1]
            nodes.append((centre_x[rows] + even_x[rows] * np.sinh(stretched)) / scale[rows])
        angle = np.maximum(np.sort(np.hstack(nodes), axis=1), 0)
        # How far along the row each node is, counted in cells of the prevailing size.
        along = np.linspace(0, 1, angle.shape[1])[None, :]
        if lobe_count[rows[0]]:
            along = np.arcsinh((angle * scale[rows] - centre_x[rows]) / even_x[rows])
            along /= np.diff(lobe_ends[rows])
        parts.append((rows, *_weigh(part, angle, along * angle.shape[1] * _LOBE_STEP_X)))
    return _flatten(parts, factor.blocked_probability())


def _slowed(x: Array, phase: Array) -> Array:
    """Where distant rings outnumber the cells, read them as a stroboscope would.

    Each node moves by under π, to a phase one small step on from its neighbour's. The cells then
    trace slow rings with the true envelope, which have the true rings' distribution.
    """
    distant = x > _SLOWED_BEYOND_X
    if not distant.any():
        return x
    sparse = np.abs(np.diff(x, axis=1, append=x[:, -1:])) > 3 * _LOBE_STEP_X
    sparse = np.logical_or.accumulate(sparse & distant, axis=1) & distant
    return np.where(sparse, x + (phase - x + np.pi) % (2 * np.pi) - np.pi, x)


def _centre_nulls(factor: Factor, angle: Array, x: Array, amplitude: Array) -> None:
    """Move nodes so that each null is in the middle of its cell.

    The deepest fades come from a sliver around a null, and so see the density right there.
    """
    row, left = np.nonzero(amplitude[:, 1:-2] * amplitude[:, 2:-1] < 0)
    left += 1
    resolved = (np.abs(x[row, left + 1] - x[row, left]) < 0.5) & (x[row, left] < _SLOWED_BEYOND_X)
    if not resolved.any():
        return
    row, around = row[resolved, None], left[resolved, None] + np.arange(-1, 3)
    before, start, stop, after = angle[row, around].T
    at_start, at_stop = amplitude[row, around[:, 1:3]].T
    null = start + (stop - start) * at_start / (at_start - at_stop)
    half = np.minimum((stop - start) / 2, 0.6 * np.minimum(null - before, after - null))
    moved = null[:, None] + half[:, None] * [-1, 1]
    angle[row, around[:, 1:3]] = moved
    amplitude[row, around[:, 1:3]] = factor.take(row[:, 0]).amplitude(moved)


def _weigh(factor: Factor, angle: Array, slow_phase: Array) -> tuple[Array, Array]:
    """Amplitudes at the nodes, and each cell's probability given that it is within the cutoff."""
    x = factor.reduced_angle(angle)
    if (lobes := factor.rings()) is None:
        x = _slowed(x, slow_phase)
    else:
        centre_x, ringing = lobes[1][:, None], lobes[2][:, None] > 10
        x = np.where(ringing, centre_x + _slowed(x - centre_x, slow_phase), x)
    amplitude = factor.amplitude_at(angle, x)
    _centre_nulls(factor, angle, x, amplitude)
    if angle.shape[1] == 2:
        return amplitude, np.ones((len(angle), 1))
    return amplitude, factor.interval_probabilities(angle)


def _flatten(parts: list[tuple[Indices, Array, Array]], blocked: Array) -> Cells:
    peak, mean, floor = (np.empty(len(blocked)) for _ in range(3))
    pieces = []
    for rows, amplitude, mass in parts:
        size = np.abs(amplitude) + 1e-100
        largest = size.max(axis=1)
        size /= largest[:, None]
        mass = mass * (1 - blocked[rows, None])
        left, right = size[:, :-1], size[:, 1:]
        low, high = np.minimum(left, right), np.maximum(left, right)
        peak[rows] = largest**2
        mean[rows] = largest**2 * np.sum(mass * (left**2 + right**2), axis=1) / 2
        row = np.broadcast_to(rows[:, None], mass.shape)
        # A cell across a null becomes two that each run down to zero.
        null = amplitude[:, 1:] * amplitude[:, :-1] < 0
        if null.any():
            lesser = mass[null] * low[null] / (low[null] + high[null])
            pieces.append((row[null], np.zeros(len(lesser)), low[null], lesser))
            mass[null] -= lesser
            low[null] = 0
        floor[rows] = low.min(axis=1)
        pieces.append((row.ravel(), low.ravel(), high.ravel(), mass.ravel()))
    row, low, high, mass = (np.concatenate(column) for column in zip(*pieces, strict=True))
    order = row.argsort(kind="stable") if len(pieces) > 1 else np.s_[:]
    count = np.bincount(row)
    by_row = count.cumsum() - count, count, peak, mean, -2 * np.log(floor + 1e-100), blocked
    return Cells(low[order], high[order], mass[order], *by_row)
