"""The bit error ratio of one fixed decision threshold."""

from typing import NamedTuple

import numpy as np
from scipy.special import ndtr

from engine._arrays import TINY, Array, pick
from engine.channel.distribution import Distribution
from engine.metrics import gaussian
from engine.metrics.mixture import Mixture
from engine.physics.photodetector import Noise

_MAX_STEPS = 60
_RELATIVE_GAIN = 3e-4
_NEGLIGIBLE_BER = 1e-15


class Decision(NamedTuple):
    ber: Array
    threshold_w: Array


class BinResponse(NamedTuple):
    """For each bin of the gain: the chance of a wrong decision, and the current's density."""

    error: Array
    density: Array


def bin_responses(
    distribution: Distribution, noise: Noise, threshold_w: Array
) -> tuple[BinResponse, BinResponse]:
    """The off state's and the on state's, at one threshold a row."""
    noise = noise.take(np.s_[:, None])
    # A bin's centre overstates the gain's variance, and its mean understates it by as much.
    centre = (distribution.centres_w + distribution.means_w) / 2
    half_width = np.diff(distribution.edges_w, axis=1) / 2

    def respond(share: Array | float, sign: int) -> BinResponse:
        sigma = noise.sigma_w(centre * share)
        x = sign * (threshold_w[:, None] - centre * share) / sigma
        error, density = ndtr(x), gaussian.density(x)
        half = half_width * share / sigma
        wide = half > 0.5
        if wide.any():
            error[wide], density[wide] = gaussian.averaged(x[wide], half[wide])
        return BinResponse(error, density / sigma)

    return respond(1 / noise.extinction_ratio, -1), respond(1.0, 1)


def errors_at(
    distribution: Distribution, noise: Noise, threshold_w: Array
) -> tuple[Array, Array, Array, Array]:
    """P(error | 0), p(i | 0), P(error | 1) and p(i | 1) at the threshold."""
    mass = distribution.mass
    off, on = bin_responses(distribution, noise, threshold_w)
    a, b, c, d = (np.einsum("ij,ij->i", mass, values) for values in (*off, *on))
    return a, b, c, d


def _first_guess(mixture: Mixture) -> tuple[Array, Array, Array]:
    """The best of the mixture's thresholds, and a bracket around it."""
    errors = np.cumsum(mixture.on, axis=1)[:, :-1] + np.cumsum(mixture.off[:, ::-1], 1)[:, -2::-1]
    best = errors <= errors.min(axis=1, keepdims=True) * (1 + 1e-12)
    last = errors.shape[1] - 1
    # The states may lie so far apart that a run of thresholds makes no error at all.
    left, right = best.argmax(axis=1), last - best[:, ::-1].argmax(axis=1)
    thresholds = mixture.thresholds_w
    low, before, first, final, after, high = (
        pick(thresholds, np.clip(column, 0, last))
        for column in (left - 5, left - 1, left, right, right + 1, right + 5)
    )
    # The mixture's Gaussians are cut short, so it cannot place the threshold for very rare errors.
    rare = errors.min(axis=1) < 1e-6
    low, high = np.where(rare, 0, low), np.where(rare, thresholds[:, -1], high)
    below, above = (
        np.log((pick(mixture.on, cell) + 1e-40) / (pick(mixture.off, cell) + 1e-40))
        for cell in (left, left + 1)
    )
    share = np.clip(-below / np.maximum(above - below, 1e-12), 0, 1)
    crossing = (before + first + share * (after - before)) / 2
    return np.where(left == right, crossing, (first + final) / 2), low, high


def best_decision(distribution: Distribution, noise: Noise, mixture: Mixture) -> Decision:
    """The lowest mean error ratio, where the two densities cross."""
    trial, low, high = _first_guess(mixture)
    ber, threshold = np.full(len(trial), 0.5), trial.copy()
    rows = np.arange(len(trial))
    for step in range(_MAX_STEPS):
        off_error, off_density, on_error, on_density = errors_at(distribution, noise, trial)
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
        threshold[rows[better & ~going]] += move[better & ~going] * (found[better & ~going] > 1e-12)
        if not going.any():
            break
        newton = trial + move
        inside = (newton > low) & (newton < high) & (step % 4 != 3)
        trial = np.where(inside, newton, (low + high) / 2)
        rows, trial, low, high = (values[going] for values in (rows, trial, low, high))
        distribution, noise = distribution.take(going), noise.take(going)
    return Decision(np.where(ber < 1e-100, 0, ber), threshold)
