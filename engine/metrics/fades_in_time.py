"""A simulation in time: how long fades last, and how many blocks fail at each interleaver depth.

A block fails when its mean error ratio, with a tracking threshold, is above the FEC limit. Time is
simulated in stretches, which are independent runs of consecutive samples.

The interrogator's jitter can move thousands of times faster than the CubeSat's attitude, so no one
time step suits both, and there are two passes. The fast pass follows the fast pointing errors
through many short stretches, with the slow errors frozen at a new random value in each. It gives
the short fades and the short depths. It also records the mean error ratio that each stretch would
have at each of a series of slow losses. The slow pass then follows the slow errors with a longer
time step, and at each step takes the error ratio of one recorded stretch, chosen at random. If all
the errors move at similar speeds, only the fast pass is needed.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from engine.link.link import Link
from engine.metrics.outage import threshold_of
from engine.metrics.time_steps import Pace, paces_of
from engine.numerics.arrays import Array, Indices, Mask
from engine.numerics.progress import Progress, silent
from engine.numerics.quadrature.distributions import factor_segments, peak_power_w
from engine.numerics.quadrature.segments import Segments
from engine.numerics.sampling.monte_carlo import squared_product
from engine.numerics.sampling.pattern_table import PatternTable
from engine.numerics.sampling.time_series import (
    Tally,
    failing_fractions,
    moving_jitter,
    spell_lengths,
)
from engine.scenario.study_settings import Simulation

_SAMPLES_A_TRIAL = 64
# The slow pass takes this fraction of the number of samples that the fast pass takes.
_SLOW_SAMPLE_FRACTION = 1 / 8
_SAMPLES_AT_ONCE = 1 << 17
_MOST_KEPT_STRETCHES = 1 << 15
# The steps in the table of error ratio against loss, and in the two axes (fast loss and slow loss)
# of the table that the slow pass is built on.
_LOSS_STEPS, _FAST_LOSS_BINS, _SLOW_LOSS_LEVELS = 1 << 14, 512, 96
_TRACE_SAMPLES = 1000
# Near the smallest number of single precision, so that a logarithm stays finite.
_LEAST_SINGLE = np.float32(1e-37)
_LENGTH_BINS_A_DECADE = 5


@dataclass(frozen=True)
class FadesInTime:
    """The results of a simulation in time, with the required margin taken off.

    Each interval is a 95% confidence interval, given as its low and high ends.
    """

    trace_s: Array
    trace_power_w: Array
    """The received power at the times `trace_s`, around a deep fade early in the simulation."""
    threshold_w: float
    length_edges_s: Array
    fades_per_s_by_length: Array
    """The rate of the fades whose length lies between each two of `length_edges_s`."""
    fades_per_s: float
    fades_per_s_interval: tuple[float, float]
    depth_s: Array
    failing_fraction: Array
    """The fraction of blocks that fail, for each of the interleaver depths `depth_s`."""
    failing_interval: Array
    """The interval of each failing fraction, shaped (depths, 2)."""
    simulated_s: float
    """The time that the slow pass covered, or the fast pass if it is the only one."""


class _PointingLoss:
    """The combined loss of some of a link's factors, measured from their peak."""

    def __init__(self, link: Link, segments: Sequence[Segments], places: Sequence[int]) -> None:
        factors = link.factors()
        self._tables = [PatternTable(factors[place], segments[place].peak) for place in places]
        self._frequencies_hz = [float(factors[place].frequency_hz[0]) for place in places]

    def loss_nepers(
        self, rng: np.random.Generator, stretches: int, samples: int, step_s: float
    ) -> Array:
        """Return a new random history of the loss, shaped (stretches, samples)."""
        amplitudes = [
            next(table.amplitudes(moving_jitter(rng, stretches, samples, frequency_hz * step_s)))
            for table, frequency_hz in zip(self._tables, self._frequencies_hz, strict=True)
        ]
        gain = (
            squared_product(amplitudes) if amplitudes else np.ones(stretches * samples, np.float32)
        )
        return np.asarray(-np.log(gain.clip(_LEAST_SINGLE, 1))).reshape(stretches, samples)


class _Pass:
    """The running counts of fades and failing blocks in one pass of the simulation."""

    def __init__(self, pace: Pace, length_edges_s: Array) -> None:
        self.step_s, self.samples, self._cycle_s = pace.step_s, pace.samples, pace.cycle_s
        self._edges_s = length_edges_s
        self.depth_s = pace.step_s * 2.0 ** np.arange(pace.samples.bit_length())
        self.failing, self.fades = Tally(len(self.depth_s)), Tally(1)
        self.counts, self.simulated_s = np.zeros(len(length_edges_s) - 1), 0.0

    def stretch_counts(self, total_samples: float, progress: Progress) -> Iterator[int]:
        """Yield the number of stretches in each batch, and report progress after each."""
        stretches = max(_SAMPLES_AT_ONCE // self.samples, 1)
        count = max(math.ceil(total_samples / (stretches * self.samples)), 2)
        for done in range(count):
            yield stretches
            progress((done + 1) / count, "")

    def add(self, down: Mask, error_ratio: Array, fec_ber: float) -> None:
        """Count a batch of stretches. Both arrays are shaped (stretches, samples)."""
        stretch, lengths = spell_lengths(down)
        stretch_s = self.samples * self.step_s
        self.counts += np.histogram(lengths * self.step_s, self._edges_s)[0]
        self.fades.add(np.bincount(stretch, minlength=len(down))[:, None] / stretch_s)
        self.failing.add(failing_fractions(error_ratio, fec_ber))
        self.simulated_s += len(down) * stretch_s

    def failing_interval(self) -> Array:
        # A failure lasts a block, or a good part of a cycle if blocks are shorter than that.
        one_failure_s = np.maximum(self.depth_s, self._cycle_s / 8)
        return np.asarray(np.minimum(self.failing.interval(one_failure_s / self.depth_s[-1]), 1))


class _Simulation:
    """The state that the two passes have in common, for a link of one row."""

    def __init__(self, link: Link, settings: Simulation) -> None:
        segments = factor_segments(link)
        self._noise, self._fec_ber = link.noise, float(link.system.fec_ber[0])
        self._rng = np.random.default_rng(settings.seed)
        self._samples = _SAMPLES_A_TRIAL * settings.trials
        self.peak_w = float(peak_power_w(link, segments)[0])
        self.threshold_w = float(threshold_of(link.system)[0])
        # The link is in outage whenever its loss from the peak is greater than this.
        self._spare_nepers = math.log(self.peak_w / min(self.threshold_w, 1e100))
        # The tables of loss extend to a power so weak that the error ratio is a half.
        self._span_nepers = max(
            math.log(self.peak_w / (0.01 * float(link.noise.faintest_w()[0]))), 1
        )
        self._error_ratios = self._error_ratio(np.linspace(0, self._span_nepers, _LOSS_STEPS + 1))

        fast, slow = paces_of(link)
        self._fast_errors = _PointingLoss(link, segments, fast.factors)
        self._slow_errors = _PointingLoss(link, segments, slow.factors if slow else [])
        slowest = slow or fast
        self.length_edges_s = _length_edges_s(fast.step_s, slowest.step_s * slowest.samples)
        self.fast = _Pass(fast, self.length_edges_s)
        self.slow = _Pass(slow, self.length_edges_s) if slow else None
        self.trace_nepers = np.empty(0)
        self._stretch_means: list[Array] = []

    def _error_ratio(self, loss_nepers: Array) -> Array:
        return self._noise.error_ratio(self.peak_w * np.exp(-loss_nepers)).astype(np.float32)

    def _loss_index(self, loss_nepers: Array, steps: int) -> Indices:
        """Return the index of the nearest loss, in a table with this many even steps."""
        index = np.minimum(loss_nepers * (steps / self._span_nepers) + 0.5, steps)
        return np.asarray(index.astype(np.int32).astype(np.intp))

    def run_fast(self, progress: Progress) -> None:
        """Run the fast pass, a batch of stretches at a time.

        First the fast losses are drawn. Next, if a slow pass will follow, each stretch's histogram
        of them is turned into its mean error ratio at every level of slow loss, and recorded.
        Finally one constant slow loss is added to each stretch, and its fades and failing blocks
        are counted.
        """
        fast = self.fast
        # The levels are closest together near zero, where most slow losses lie.
        slow_nepers = self._span_nepers * np.linspace(0, 1, _SLOW_LOSS_LEVELS + 1) ** 2
        by_level = self._error_ratio(
            np.linspace(0, self._span_nepers, _FAST_LOSS_BINS + 1)[:, None] + slow_nepers
        )
        for stretches in fast.stretch_counts(self._samples, progress):
            loss_nepers = self._fast_errors.loss_nepers(
                self._rng, stretches, fast.samples, fast.step_s
            )
            if self.slow and stretches * len(self._stretch_means) < _MOST_KEPT_STRETCHES:
                bins = (
                    self._loss_index(loss_nepers, _FAST_LOSS_BINS)
                    + len(by_level) * np.arange(stretches)[:, None]
                )
                fractions = (
                    np.bincount(bins.ravel(), minlength=stretches * len(by_level)) / fast.samples
                )
                self._stretch_means.append(
                    fractions.reshape(stretches, -1).astype(np.float32) @ by_level
                )
            loss_nepers += self._slow_errors.loss_nepers(self._rng, stretches, 2, 0)[:, :1]
            if not len(self.trace_nepers):
                self.trace_nepers = _around_deepest(loss_nepers)
            error_ratio = self._error_ratios[self._loss_index(loss_nepers, _LOSS_STEPS)]
            fast.add(loss_nepers > self._spare_nepers, error_ratio, self._fec_ber)

    def run_slow(self, slow: _Pass, progress: Progress) -> None:
        """Run the slow pass, after the fast one.

        First the recorded error ratios are adjusted to the length of a slow step. Next the slow
        losses are drawn, and each step takes a random recorded stretch, whose log error ratio is
        interpolated at that loss. Finally the fades and failing blocks are counted.
        """
        means = np.concatenate(self._stretch_means)
        # A slow step averages over n short stretches, which divides their spread by √n.
        spread = math.sqrt(self.fast.samples * self.fast.step_s / slow.step_s)
        log_means = np.log(means.mean(axis=0) * (1 - spread) + spread * means + _LEAST_SINGLE)
        for stretches in slow.stretch_counts(_SLOW_SAMPLE_FRACTION * self._samples, progress):
            loss_nepers = self._slow_errors.loss_nepers(
                self._rng, stretches, slow.samples, slow.step_s
            )
            position = _SLOW_LOSS_LEVELS * np.sqrt(np.minimum(loss_nepers / self._span_nepers, 1))
            level = np.minimum(position.astype(np.intp), _SLOW_LOSS_LEVELS - 1)
            stretch = self._rng.integers(len(log_means), size=level.shape)
            lower, upper = log_means[stretch, level], log_means[stretch, level + 1]
            error_ratio = np.exp(lower + (position - level) * (upper - lower))
            # This pass counts only the fades in which the slow loss alone causes an outage.
            slow.add(loss_nepers > self._spare_nepers, error_ratio, self._fec_ber)


def _length_edges_s(step_s: float, longest_s: float) -> Array:
    """Return the bin edges for the lengths of fades, spaced about evenly on a log scale.

    A length is a whole number of samples. The edges lie halfway between whole numbers, so that
    every bin contains a possible length.
    """
    count = math.ceil(_LENGTH_BINS_A_DECADE * math.log10(longest_s / step_s)) + 2
    return np.asarray(
        step_s * (np.unique(np.round(10 ** (np.arange(count) / _LENGTH_BINS_A_DECADE))) - 0.5)
    )


def _around_deepest(loss_nepers: Array) -> Array:
    """Return the losses around the deepest fade of the stretch in which the loss varies most.

    That choice avoids a stretch that is dark throughout, unless all of them are.
    """
    stretch = loss_nepers[np.ptp(loss_nepers, axis=1).argmax()]
    samples = min(_TRACE_SAMPLES, len(stretch))
    return np.asarray(np.roll(stretch, samples // 2 - int(stretch.argmax()))[:samples])


def fades_in_time(link: Link, settings: Simulation, progress: Progress = silent) -> FadesInTime:
    """Return the simulated fades and block failures of a link that has one row.

    The fast pass takes 64 samples for each of the settings' trials.
    """
    run = _Simulation(link.as_judged(), settings)
    passes = [run.fast, run.slow] if run.slow else [run.fast]
    fast_part = 1 - _SLOW_SAMPLE_FRACTION if run.slow else 1.0
    run.run_fast(lambda done, remark: progress(fast_part * done, remark))
    if run.slow:
        run.run_slow(
            run.slow, lambda done, remark: progress(fast_part + (1 - fast_part) * done, remark)
        )
    low, high = np.sum(
        [one.fades.interval(1 / one.depth_s[-1])[0] for one in passes], axis=0
    ).tolist()
    # If both passes have the same depth, the fast pass's result is used.
    depth_s, first = np.unique(np.concatenate([one.depth_s for one in passes]), return_index=True)
    return FadesInTime(
        np.arange(len(run.trace_nepers)) * run.fast.step_s,
        run.peak_w * np.exp(-run.trace_nepers.astype(float)),
        run.threshold_w,
        run.length_edges_s,
        np.sum([one.counts / one.simulated_s for one in passes], axis=0),
        float(sum(one.fades.mean[0] for one in passes)),
        (low, high),
        depth_s,
        np.concatenate([one.failing.mean for one in passes])[first],
        np.concatenate([one.failing_interval() for one in passes])[first],
        passes[-1].simulated_s,
    )
