"""Pointing errors in time, and the statistics of the fades that they cause.

The errors are stationary Gaussian processes with a Gaussian-shaped spectrum. Time is simulated in
independent blocks of samples, called stretches. Each stretch is a sum of sinusoids with random
amplitudes, computed by an inverse FFT. It is periodic, so its end joins its start and no fade is
cut short there. A spell is a run of consecutive samples in which the link is down.
"""

import numpy as np

from engine.numerics.arrays import TINY_TO_SQUARE, Array, Indices, Mask, Values
from engine.numerics.factor import Jitter
from engine.numerics.sampling.intervals import mean_interval

# The spectrum is truncated at this many times its RMS frequency.
_SPECTRUM_WIDTHS = 5


def _axis(rng: np.random.Generator, stretches: int, samples: int, cycles_a_sample: float) -> Array:
    """Return the error on one axis, with unit variance, for all the stretches end to end."""
    from scipy.fft import irfft

    rms_harmonic = cycles_a_sample * samples
    harmonics = np.arange(min(int(_SPECTRUM_WIDTHS * rms_harmonic) + 1, samples // 2))
    power = np.exp(-((harmonics / max(rms_harmonic, TINY_TO_SQUARE)) ** 2) / 2)
    # Normalise to unit variance. Every harmonic but the constant one also has a negative frequency,
    # and has both a sine and a cosine part.
    amplitude = samples * np.sqrt(power / (2 * power.sum() - 1) / np.where(harmonics > 0, 2, 1))
    normals = rng.standard_normal((stretches, 2 * len(harmonics)), np.float32)
    return np.asarray(
        irfft(normals.view(np.complex64) * amplitude.astype(np.float32), samples)
    ).ravel()


def moving_jitter(
    rng: np.random.Generator, stretches: int, samples: int, cycles_a_sample: float
) -> Jitter:
    """Return a pointing error in time, as `stretches` × `samples` values end to end.

    It has unit σ on each axis, and `cycles_a_sample` is its RMS frequency in cycles per sample.
    """
    along, across = (_axis(rng, stretches, samples, cycles_a_sample) for _ in range(2))
    return Jitter(np.sqrt(along**2 + across**2), lambda: (along, across))


def spell_lengths(down: Mask) -> tuple[Indices, Indices]:
    """Return the index of each spell's stretch, and the spell's length in samples.

    `down` is shaped (stretches, samples). The end of a stretch joins its start, so a spell may wrap
    around. A stretch that is down throughout gives no spell, because none begins in it.
    """
    before = np.roll(down, 1, axis=1)
    stretch, starts = np.nonzero(down & ~before)
    stops = np.nonzero(before & ~down)[1]
    # For each spell, find the first spell of its stretch and the number of spells there.
    first = stretch.searchsorted(stretch)
    counts = np.bincount(stretch, minlength=len(down))[stretch]
    # In a stretch that starts inside a spell, the first stop belongs to the last start.
    shift = np.where(before[stretch, 0], 1, 0)
    stop_index = first + (np.arange(len(starts)) - first + shift) % np.maximum(counts, 1)
    return stretch, (stops[stop_index] - starts) % down.shape[1]


def failing_fractions(error_ratio: Array, limit: float) -> Array:
    """Return the fraction of blocks whose mean error ratio exceeds `limit`, by block length.

    `error_ratio` is shaped (stretches, samples), and the number of samples must be a power of two.
    The result has a row for each stretch, and a column for blocks of each of 1, 2, 4 … samples.
    """
    fractions = [(error_ratio > limit).mean(axis=1)]
    while error_ratio.shape[1] > 1:
        error_ratio = (error_ratio[:, ::2] + error_ratio[:, 1::2]) / 2
        fractions.append((error_ratio > limit).mean(axis=1))
    return np.stack(fractions, axis=1)


class Tally:
    """The running mean and variance of several figures over stretches, in constant memory."""

    def __init__(self, figures: int) -> None:
        self._count, self._sums, self._squares = 0, np.zeros(figures), np.zeros(figures)

    def add(self, by_stretch: Array) -> None:
        """Include more stretches, given their figures shaped (stretches, figures)."""
        self._count += len(by_stretch)
        self._sums += by_stretch.sum(axis=0)
        self._squares += np.square(by_stretch, dtype=float).sum(axis=0)

    @property
    def mean(self) -> Array:
        """Return the mean of each figure over the stretches so far."""
        return np.asarray(self._sums / self._count)

    def interval(self, one_event: Values) -> Array:
        """Return the 95% confidence interval of each mean, shaped (figures, 2).

        It allows for one more event than was seen, which would add `one_event` to its stretch's
        figure.
        """
        stretch_variance = np.maximum(self._squares / self._count - self.mean**2, 0)
        mean_variance = stretch_variance / max(self._count - 1, 1)
        unseen = np.full_like(mean_variance, one_event / self._count)
        return mean_interval(self.mean, mean_variance, unseen)
