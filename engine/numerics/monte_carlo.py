"""The gain's distribution by drawing pointing errors, as the paper does.

Draws come in chunks of bounded memory, and every row sees the same ones, so a row's result does
not depend on which other ranges were asked for.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from engine.link.factors import Factor
from engine.link.link import Link
from engine.numerics.arrays import Array, Indices, Mask, Rows, sum_by
from engine.numerics.cells import blocked_probability
from engine.numerics.distribution import Distribution, from_levels
from engine.numerics.progress import Progress
from engine.numerics.quadrature import factor_cells, peak_power_w, span_nepers

_CHUNK_TRIALS = 1 << 15
_TABLE_SIGMAS = 9.0
_TABLE_STEPS = 4096
_COARSEST_STEP_X = 0.03
_FLAT_STEP = 1e-6
# Importance sampling draws half of each error's θ²/2σ² evenly from 0 to this: down to 2e-15.
_DEEPEST_EXPONENT = 34.0
# The other half are plain draws, so each of the three errors can at most double a weight.
LARGEST_WEIGHT = 8.0


@dataclass(frozen=True)
class Sample(Rows):
    distribution: Distribution
    square_mass: Array
    """For each bin, the sum of its draws' squared probabilities: the root of every interval."""
    mean_w: Array
    can_vanish: Mask


@dataclass(frozen=True)
class _Draws:
    """Pointing errors in units of their σ. The receiver's has a direction, as it has an offset."""

    transmit: Array
    reflector: Array
    along: Array
    across: Array
    weight: Array | None


def _draw(trials: int, seed: int, importance: bool) -> Iterator[_Draws]:
    rng = np.random.default_rng(seed)
    for start in range(0, trials, _CHUNK_TRIALS):
        count = min(_CHUNK_TRIALS, trials - start)
        exponent = rng.standard_exponential((3, count))
        bearing = rng.random(count, dtype=np.float32) * np.float32(np.pi)
        weight = None
        if importance:
            even = rng.uniform(-_DEEPEST_EXPONENT, _DEEPEST_EXPONENT, (3, count))
            exponent = np.where(even > 0, even, exponent)
            boost = (exponent < _DEEPEST_EXPONENT) * np.exp(exponent) / _DEEPEST_EXPONENT
            weight = np.prod(2 / (1 + boost), axis=0)
        radius = np.minimum(np.sqrt(2 * exponent.astype(np.float32)), _TABLE_SIGMAS)
        along, across = radius[2] * np.cos(bearing), radius[2] * np.sin(bearing)
        yield _Draws(radius[0], radius[1], along, across, weight)


class _Pattern:
    """A factor's amplitude over its peak, read from a table wherever one can resolve it."""

    def __init__(self, factor: Factor, peak: Array) -> None:
        self._factor, self._root_peak = factor, np.sqrt(peak) + 0 * factor.jitter_rad
        self.offset = factor.offset_rad / np.maximum(factor.jitter_rad, 1e-100)
        self._first = np.maximum(self.offset - _TABLE_SIGMAS, 0)
        self._step = (np.minimum(self.offset, _TABLE_SIGMAS) + _TABLE_SIGMAS) / _TABLE_STEPS
        first_rad = np.maximum(factor.offset_rad - _TABLE_SIGMAS * factor.jitter_rad, 0)
        step_rad = self._step * factor.jitter_rad
        angle = first_rad[:, None] + step_rad[:, None] * np.arange(_TABLE_STEPS + 3)
        x = factor.reduced_angle(angle)
        table = factor.amplitude_at(angle, x) / self._root_peak[:, None]
        slope = np.diff(table, axis=1)
        self._direct = np.abs(np.diff(x, axis=1)).max(axis=1) > _COARSEST_STEP_X
        self._flat = np.all(np.abs(slope) <= _FLAT_STEP * np.abs(table[:, 1:]), axis=1)
        self._table, self._slope = table.astype(np.float32), slope.astype(np.float32)

    def position(self, row: int, along: Array, across: Array | None = None) -> Array:
        """Where in the row's table these errors fall."""
        offset = float(self.offset[row])
        if across is None:
            sigmas = along
        elif offset > 3000:
            # The direction no longer matters, and single precision would lose the error.
            sigmas = along + _TABLE_SIGMAS
        else:
            sigmas = np.sqrt((along + offset) ** 2 + across**2) - float(self._first[row])
        return sigmas * float(1 / self._step[row])

    def amplitude(self, row: int, position: Array, index: Indices | None = None) -> Array:
        if self._direct[row]:
            factor = self._factor.take([row])
            sigmas = self._first[row] + self._step[row] * position.astype(float)
            exact = factor.amplitude(factor.jitter_rad * sigmas[None, :])[0]
            return np.asarray(exact / self._root_peak[row], dtype=np.float32)
        index = position.astype(np.int32).astype(np.intp) if index is None else index
        value = self._table[row].take(index, mode="wrap")
        if not self._flat[row]:
            value += self._slope[row].take(index, mode="wrap") * (position - np.floor(position))
        return np.asarray(value)


def _aligned_span(span: Array, threshold_nepers: Array, bins: int) -> Array:
    """Stretch the span so that one edge falls on the threshold, which is then counted exactly."""
    edge = np.floor(bins * np.sqrt(np.clip(threshold_nepers / span, 0, 1)))
    inside = (edge >= 1) & (edge < bins)
    return np.where(inside, threshold_nepers * (bins / np.maximum(edge, 1)) ** 2, span)


def sample(
    link: Link, threshold_w: Array, trials: int, seed: int, importance: bool, progress: Progress
) -> Sample:
    """For rows that differ in range alone."""
    rows = len(link)
    cells, (transmit, reflector, receiver) = factor_cells(link), link.factors()
    peak_w = peak_power_w(link, cells)
    # With more bins than this, their sampling noise would pass for information.
    bins = int(np.clip(np.sqrt(trials), 128, 8192))
    span = np.maximum(1.05 * span_nepers(link, cells, threshold_w, least_nepers=5), 1e-3)
    span = _aligned_span(span, np.log(peak_w) - np.log(threshold_w), bins)
    outgoing = _Pattern(transmit.take([0]), cells[0].peak[:1])
    returning, arriving = _Pattern(reflector, cells[1].peak), _Pattern(receiver, cells[2].peak)
    cutoff_sigmas = float(reflector.cutoff_rad[0] / max(reflector.jitter_rad[0], 1e-30))

    mass, square_mass = np.zeros((2, rows, bins + 1))
    mean, done = np.zeros(rows), 0
    for draws in _draw(trials, seed, importance):
        shared = outgoing.amplitude(0, outgoing.position(0, draws.transmit))
        shared *= draws.reflector <= cutoff_sigmas
        incidence = returning.position(0, draws.reflector)
        incidence_index = incidence.astype(np.intp)
        square_weight = None if draws.weight is None else draws.weight**2
        for row in range(rows):
            gain = returning.amplitude(row, incidence, incidence_index)
            gain *= arriving.amplitude(row, arriving.position(row, draws.along, draws.across))
            gain *= shared
            gain *= gain
            mean[row] += gain.sum() if draws.weight is None else gain @ draws.weight
            # Bins widen as the root of the loss, so they are finest at the peak's sharp edge.
            np.clip(gain, np.float32(1e-37), np.float32(1), out=gain)
            place = np.sqrt(np.log(gain) * float(-(bins**2) / span[row]))
            index = np.minimum(place, bins).astype(np.int32).astype(np.intp)
            mass[row] += sum_by(index, draws.weight, bins + 1)
            if square_weight is not None:
                square_mass[row] += sum_by(index, square_weight, bins + 1)
        done += len(shared)
        progress(done / trials, "")

    total = mass.sum(axis=1, keepdims=True)
    beyond = np.minimum(np.cumsum(mass[:, ::-1], axis=1)[:, ::-1] / total, 1)
    loss = span[:, None] * (np.arange(bins + 1) / bins) ** 2
    squares = (square_mass if importance else mass)[:, ::-1] / total**2
    return Sample(
        from_levels(peak_w, np.exp(-loss), beyond),
        np.insert(squares, 1, 0, axis=1),
        peak_w * mean / total[:, 0],
        blocked_probability(reflector) > 0,
    )
