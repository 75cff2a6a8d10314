"""The bit error ratio of one fixed decision threshold."""

from typing import NamedTuple

import numpy as np

from engine.numerics.arrays import TINY, Array, Indices, batches, pick, sum_by
from engine.numerics.components import Currents, MixtureComponents, bins_of
from engine.numerics.distribution import Distribution
from engine.numerics.mixture import Mixture
from engine.numerics.noise import Noise

_MAX_STEPS = 60
_RELATIVE_GAIN = 3e-4
_NEGLIGIBLE_BER = 1e-15


class Decision(NamedTuple):
    ber: Array
    threshold_w: Array


class _Errors:
    """Wrong decisions of both states, from components that `in_both_states` gave."""

    def __init__(self, states: MixtureComponents, noise: Noise) -> None:
        self._rows = len(noise.shot_w)
        self._states, self._row = states, states.row % self._rows
        sign = np.where(states.row < self._rows, -1.0, 1.0)
        self.by_slab = Currents(states, noise.take(self._row), sign).below

    def by_row(self, rows: Indices, threshold_w: Array) -> Array:
        """P(error | 0), P(error | 1), p(i | 0) and p(i | 1), each at its row's threshold."""
        at_w = np.full(self._rows, np.nan)
        at_w[rows] = threshold_w
        at_w = at_w[self._row]
        component = np.flatnonzero(~np.isnan(at_w))
        state, mass = self._states.row[component], self._states.mass[component]
        sums = [
            sum_by(state, mass * v, 2 * self._rows)
            for v in self.by_slab(component, at_w[component])
        ]
        return np.concatenate(sums).reshape(4, -1)[:, rows]


def errors_by_bin(distribution: Distribution, noise: Noise, threshold_w: Array) -> Array:
    """The chance that a symbol in each bin is read wrongly, at one threshold a row."""
    states = bins_of(distribution).in_both_states(noise.extinction_ratio)
    at_w = np.tile(threshold_w, 2)[states.row]
    error, _ = _Errors(states, noise).by_slab(np.arange(len(at_w)), at_w)
    return np.asarray(error.reshape(2, *distribution.mass.shape).mean(axis=0))


def errors_at(mixture: Mixture, noise: Noise, threshold_w: Array) -> Array:
    """P(error | 0), P(error | 1), p(i | 0) and p(i | 1) of a single row, at many thresholds."""
    states, errors = mixture.states, _Errors(mixture.states, noise)
    mass, count = states.mass * (states.row == np.arange(2)[:, None]), len(states.row)
    parts = []
    for some in batches(np.full(len(threshold_w), count)):
        at_w = threshold_w[some]
        found = errors.by_slab(np.tile(np.arange(count), len(at_w)), at_w.repeat(count))
        parts.append(np.concatenate([mass @ values.reshape(-1, count).T for values in found]))
    return np.hstack(parts)


def _first_guess(mixture: Mixture, peak_w: Array) -> tuple[Array, Array, Array]:
    """The best of the mixture's thresholds, and a bracket around it."""
    errors = np.cumsum(mixture.on, axis=1)[:, :-1] + np.cumsum(mixture.off[:, ::-1], 1)[:, -2::-1]
    best = errors <= errors.min(axis=1, keepdims=True) * (1 + 1e-12)
    last = errors.shape[1] - 1
    # The states may lie so far apart that a run of thresholds makes no error at all.
    left, right = best.argmax(axis=1), last - best[:, ::-1].argmax(axis=1)
    columns = np.array([left - 5, left - 1, left, right, right + 1, right + 5]).clip(0, last)
    low, before, first, final, after, high = pick(mixture.thresholds_w, columns)
    # The mixture's Gaussians are cut short, so it cannot place the threshold for very rare errors.
    rare = errors.min(axis=1) < 1e-6
    low, high = np.where(rare, 0, low), np.where(rare, np.maximum(peak_w, high), high)
    around = np.array([left, left + 1])
    below, above = np.log((pick(mixture.on, around) + 1e-40) / (pick(mixture.off, around) + 1e-40))
    share = np.clip(-below / np.maximum(above - below, 1e-12), 0, 1)
    crossing = (before + first + share * (after - before)) / 2
    return np.where(left == right, crossing, (first + final) / 2), low, high


def best_decision(distribution: Distribution, noise: Noise, mixture: Mixture) -> Decision:
    """The lowest mean error ratio, where the two densities cross."""
    trial, low, high = _first_guess(mixture, distribution.edges_w[:, -1])
    ber, threshold = np.full(len(trial), 0.5), trial.copy()
    rows, errors = np.arange(len(trial)), _Errors(mixture.states, noise)
    for step in range(_MAX_STEPS):
        off_error, on_error, off_density, on_density = errors.by_row(rows, trial)
        found = (off_error + on_error) / 2
        better = found < ber[rows]
        ber[rows[better]], threshold[rows[better]] = found[better], trial[better]

        # Beyond either state's bulk the densities point the wrong way.
        rising = ((on_density > off_density) & (off_error < 0.99)) | (on_error > 0.99)
        low, high = np.where(rising, low, trial), np.where(rising, trial, high)
        # Newton's step on the log of the densities' ratio, taking each tail as an exponential.
        rate = off_density / (off_error + TINY) + on_density / (on_error + TINY)
        move = np.log((off_density + TINY) / (on_density + TINY)) / (rate + 1e-100)
        # A tail that has underflowed has no slope to follow.
        move = np.where(np.minimum(off_error, on_error) < 1e-140, (low + high) / 2 - trial, move)
        move = np.clip(move, low - trial, high - trial)
        expected_gain = np.abs((on_density - off_density) * move) / 2
        going = (expected_gain > _RELATIVE_GAIN * found) & (found > _NEGLIGIBLE_BER)
        # The last step is too small to need checking: the errors follow a parabola.
        last = better & ~going & (found > 1e-12)
        threshold[rows[last]] += move[last]
        ber[rows[last]] -= expected_gain[last] / 2
        if not going.any():
            break
        newton = trial + move
        inside = (newton > low) & (newton < high) & (step % 4 != 3)
        trial = np.where(inside, newton, (low + high) / 2)
        rows, trial, low, high = (values[going] for values in (rows, trial, low, high))
    return Decision(np.where(ber < 1e-100, 0, ber), threshold)
