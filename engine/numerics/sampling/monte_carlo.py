"""The distribution of received power by drawing random pointing errors, as the paper does.

Draws are made in chunks and added straight to a histogram, so memory does not grow with the number
of trials. Every row uses the same draws. Curves against range are therefore smooth, and a row's
result does not depend on which other ranges were asked for.

Importance sampling draws large errors more often than they really occur, and gives them smaller
weights to compensate. The segments of the quadrature method are used only to find the histogram's
peak and span, and whether a cutoff can block the light.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from engine.numerics.arrays import Array, Indices, Mask, Rows, sum_by
from engine.numerics.distribution import Detail, Distribution, from_levels
from engine.numerics.factor import Channel, Jitter
from engine.numerics.progress import Progress
from engine.numerics.quadrature.distributions import factor_segments, peak_power_w, span_nepers
from engine.numerics.quadrature.resolution import DEFAULT
from engine.numerics.sampling.pattern_table import TABLE_SIGMAS, PatternTable

# A chunk is small enough for the processor's cache.
_CHUNK_TRIALS = 2**15
# Importance sampling draws half of the values of θ²/2σ² uniformly between 0 and this, which reaches
# errors as rare as 2e-15.
_DEEPEST_EXPONENT = 34.0
# Tuned limits on the number of bins. Between them it is √trials: with more bins than that, their
# sampling noise would pass for information.
_FEWEST_BINS, _MOST_BINS = 128, 8192
# With more bins than this, the spike from a ring's crest stands out from the sampling noise.
_FINE_FROM_BINS = 2000
# The histogram goes a little deeper than quadrature's lattice, and has a span even without fading.
_SPAN_ALLOWANCE, _SHORTEST_SPAN_NEPERS = 1.05, 1e-3
# Near the smallest normal number in single precision.
_TINY_GAIN = np.float32(1e-37)


@dataclass(frozen=True)
class Sample(Rows):
    """The Monte Carlo histogram of each row, with what its confidence intervals need."""

    distribution: Distribution
    square_mass: Array
    """For each bin, the sum of its draws' squared weights, where all the weights sum to 1."""
    mean_w: Array
    can_vanish: Mask
    """Whether an angle can pass a cutoff, so that the power can be exactly zero."""
    largest_weight: Array
    """The largest weight that a draw can have, where a plain draw has the weight 1."""


def _jitter(radius: Array, rng: np.random.Generator) -> Jitter:
    """Return errors of these lengths, whose directions are drawn only if they are asked for."""

    def axes() -> tuple[Array, Array]:
        # Half a turn is enough, because the total angle is the same on both sides of the offset.
        bearing = rng.random(len(radius), dtype=np.float32) * np.float32(np.pi)
        return radius * np.cos(bearing), radius * np.sin(bearing)

    return Jitter(radius, axes)


def _draw(
    factors: int, trials: int, seed: int, importance: bool
) -> Iterator[tuple[list[Jitter], Array | None]]:
    """Yield, for each chunk of trials, every factor's errors and the trials' weights.

    The weights are None without importance sampling.
    """
    rng = np.random.default_rng(seed)
    # Bearings are drawn only for a factor with an offset. With a stream for each factor, giving
    # one an offset leaves every other draw as it was.
    bearing_streams = rng.spawn(factors)
    for start in range(0, trials, _CHUNK_TRIALS):
        count = min(_CHUNK_TRIALS, trials - start)
        # For a circular Gaussian error, θ²/2σ² is exponentially distributed.
        exponent = rng.standard_exponential((factors, count))
        weight = None
        if importance:
            # Half of these are positive, and those replace the plain draws.
            uniform = rng.uniform(-_DEEPEST_EXPONENT, _DEEPEST_EXPONENT, (factors, count))
            exponent = np.where(uniform > 0, uniform, exponent)
            # The uniform density over the true one. A weight is the true density over their mean.
            density_ratio = np.exp(exponent) / _DEEPEST_EXPONENT
            density_ratio[exponent >= _DEEPEST_EXPONENT] = 0
            weight = np.prod(2 / (1 + density_ratio), axis=0)
        radius = np.minimum(np.sqrt(2 * exponent.astype(np.float32)), TABLE_SIGMAS)
        yield list(map(_jitter, radius, bearing_streams)), weight


def _aligned_depth_nepers(depth_nepers: Array, threshold_nepers: Array, bins: int) -> Array:
    """Return the histogram's span, stretched so that one edge falls on the outage threshold.

    Outages are then counted exactly, with no interpolation inside a bin.
    """
    edge = np.floor(bins * np.sqrt(np.clip(threshold_nepers / depth_nepers, 0, 1)))
    inside = (edge >= 1) & (edge < bins)
    return np.where(inside, threshold_nepers * (bins / np.maximum(edge, 1)) ** 2, depth_nepers)


def squared_product(amplitudes: Sequence[Array]) -> Array:
    """Return the square of the product of the amplitudes, which is the power gain.

    It works in one new array, since allocating one for each step would cost a tenth of the time.
    """
    first, *others = amplitudes
    product = first * (others.pop(0) if others else 1)
    for amplitude in others:
        product *= amplitude
    return np.asarray(np.square(product, out=product))


def _bin_index(gain: Array, depth_nepers: float, bins: int) -> Indices:
    """Return each gain's bin, counted from the peak. `gain` is clipped in place.

    The edges are evenly spaced in the square root of the loss, so the bins are finest at the sharp
    edge at the peak. The index `bins` collects every loss beyond the span.
    """
    np.clip(gain, _TINY_GAIN, np.float32(1), out=gain)
    place = np.sqrt(np.log(gain) * float(-(bins**2) / depth_nepers))
    return np.asarray(np.minimum(place, bins).astype(np.int32).astype(np.intp))


def sample(
    channel: Channel,
    threshold_w: Array,
    trials: int,
    seed: int,
    importance: bool,
    progress: Progress,
) -> Sample:
    """Return each row's histogram of received power, from `trials` random draws.

    The rows must differ only in range. `threshold_w` is the outage threshold, and `importance`
    turns on importance sampling.
    """
    # First, choose each row's bins and tabulate each factor's pattern.
    rows = len(channel)
    segments, factors = factor_segments(channel), channel.factors()
    peak_w = peak_power_w(channel, segments)
    bins = int(np.clip(np.sqrt(trials), _FEWEST_BINS, _MOST_BINS))
    depth_nepers = span_nepers(channel, segments, threshold_w, DEFAULT.least_span_nepers)
    depth_nepers = np.maximum(_SPAN_ALLOWANCE * depth_nepers, _SHORTEST_SPAN_NEPERS)
    depth_nepers = _aligned_depth_nepers(depth_nepers, np.log(peak_w) - np.log(threshold_w), bins)
    tables = [
        PatternTable(factor, factor_cut.peak)
        for factor, factor_cut in zip(factors, segments, strict=True)
    ]

    # Next, draw the errors a chunk at a time, and add each row's gains to its histogram.
    mass, square_mass = np.zeros((2, rows, bins + 1))
    mean, trials_done = np.zeros(rows), 0
    for jitters, weight in _draw(len(factors), trials, seed, importance):
        square_weight = None if weight is None else weight**2
        by_factor = map(PatternTable.amplitudes, tables, jitters)
        for row, amplitudes in enumerate(zip(*by_factor, strict=True)):
            gain = squared_product(amplitudes)
            mean[row] += gain.sum() if weight is None else gain @ weight
            index = _bin_index(gain, depth_nepers[row], bins)
            mass[row] += sum_by(index, weight, bins + 1)
            if square_weight is not None:
                square_mass[row] += sum_by(index, square_weight, bins + 1)
        trials_done += len(gain)
        progress(trials_done / trials, "")

    # Finally, normalise the sums, and reorder them from rising loss to rising power.
    total = mass.sum(axis=1, keepdims=True)
    beyond = np.minimum(np.cumsum(mass[:, ::-1], axis=1)[:, ::-1] / total, 1)
    detail = Detail.FINE if bins > _FINE_FROM_BINS else Detail.SMOOTH
    loss_nepers = depth_nepers[:, None] * (np.arange(bins + 1) / bins) ** 2
    squares = (square_mass if importance else mass)[:, ::-1] / total**2
    return Sample(
        from_levels(peak_w, np.exp(-loss_nepers), beyond, detail),
        np.insert(squares, 1, 0, axis=1),
        peak_w * mean / total[:, 0],
        np.any([factor_cut.blocked > 0 for factor_cut in segments], axis=0),
        # Half of the draws are plain ones, so each factor can at most double a weight.
        np.full(rows, 2.0 ** len(factors) if importance else 1.0),
    )
