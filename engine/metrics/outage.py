"""Outage: the fraction of the time in which the capacity is less than the FEC limit requires.

These are the paper's Eqs. 40 and 44. The capacity C(g) at the channel gain g rises with the power,
so an outage is a power below one threshold. The threshold depends on the noise and the FEC limit
but not on the fading. So it is solved once and cached, and each outage is then a single value of
the power's CDF. For a hard decoder, the threshold is instead the power at which the error ratio
equals the FEC limit.
"""

from functools import lru_cache

import numpy as np
from scipy.special import ndtri

from engine.link.link import System
from engine.metrics.information import equivocation_bits
from engine.numerics.arrays import TINY, Array, Indices, Mask, distinct_rows
from engine.numerics.noise import Noise
from engine.numerics.roots import roots_in_tables

# The powers that are tried first, relative to the first guess. The close ones bracket the usual
# root, and the far ones show whether there is a root at all.
_BRACKET_NEPERS = np.array([-30, -3, -0.5, 0, 0.5, 3, 30.0])
# Far finer than any lattice, so that the threshold adds no error of its own.
_TOLERANCE_NEPERS = 1e-7
# Finer than for the AIR, since a strict FEC limit leaves only a tiny equivocation.
_STEP_SIGMAS = 0.125
# The best probability of sending "on" (the prior) is near a half. It is found from a parabola
# through three priors this far apart, and may move from a half by at most the second value.
_PRIOR_STEP, _MOST_PRIOR_SHIFT = 0.02, 0.15
# Keeps a curvature, or a logarithm's argument, positive in spite of rounding.
_ROUNDING = 1e-12
# Bounds the memory of one solution, and the size of a key in the cache.
_MODELS_AT_ONCE = 64


def binary_entropy_bits(probability: Array) -> Array:
    """Return the binary entropy H₂(p), for probabilities strictly between 0 and 1."""
    rest = 1 - probability
    return np.asarray(
        -(probability * np.log(probability) + rest * np.log1p(-probability)) / np.log(2)
    )


def _capacity_shortfall_bits(power_w: Array, noise: Noise) -> Array:
    """Return 1 − C(g) at each fixed on-state power, with the capacity maximised over the prior."""

    def shortfall(prior: Array) -> Array:
        equivocation = equivocation_bits(power_w, noise, prior, _STEP_SIGMAS)
        return np.asarray(1 - binary_entropy_bits(prior) + equivocation)

    priors = 0.5 + _PRIOR_STEP * np.array([-1, 0, 1]).reshape(3, *[1] * power_w.ndim)
    below, middle, above = shortfall(priors)
    shift = _PRIOR_STEP * (below - above) / (2 * np.maximum(below + above - 2 * middle, _ROUNDING))
    best_prior = 0.5 + np.clip(shift, -_MOST_PRIOR_SHIFT, _MOST_PRIOR_SHIFT)
    return np.asarray(np.minimum(middle, shortfall(best_prior)))


def _thresholds_w(models: Array) -> Array:
    """Return the outage threshold of each model, or infinity if no power is enough.

    A model is a row of `models`: the columns of `Noise`, the FEC limit, and whether the decoder is
    hard. First the threshold is guessed in closed form. Next a few powers around the guess are
    tried, to bracket it. Finally a root finder refines it, in the log of the power.
    """
    noise, fec_ber, hard = Noise(*models.T[:-2]), models.T[-2], models.T[-1] > 0
    log_allowed = np.log(np.where(hard, fec_ber, binary_entropy_bits(fec_ber)))

    def excess(nepers: Array, rows: Indices) -> Array:
        """Return a measure that is positive where the power exp(nepers) is enough.

        The shortfall falls roughly as exp(−P²), so the log of its log is nearly a straight line.
        """
        power_w, row_noise = np.exp(nepers), noise.take(rows)
        by_hard = row_noise.error_ratio(power_w) if hard.any() else 0
        by_soft = 0 if hard.all() else _capacity_shortfall_bits(power_w, row_noise)
        shortfall = np.where(hard[rows], by_hard, by_soft)
        return np.log(np.maximum(np.log(shortfall + TINY) / log_allowed[rows], _ROUNDING))

    # The first guess is the power at which a hard decision would just meet the FEC limit.
    sigmas = -2 * ndtri(fec_ber) / (1 - 1 / noise.extinction_ratio)
    guess = np.log(sigmas * noise.sigma_w(0) + sigmas**2 / 4 * noise.shot_w)
    trial_nepers = guess + _BRACKET_NEPERS[:, None]
    values = excess(trial_nepers, np.arange(len(models)))
    enough = values > 0
    rows = np.flatnonzero(enough[-1])
    upper = np.maximum(enough[:, rows].argmax(axis=0), 1)
    # Intensity noise grows with the signal, so it may be that no power is enough.
    threshold_w = np.full(len(models), np.inf)
    tables = trial_nepers.T[rows], values.T[rows]
    threshold_w[rows] = np.exp(
        roots_in_tables(
            lambda nepers, subset: excess(nepers, rows[subset]), *tables, upper, _TOLERANCE_NEPERS
        )
    )
    return threshold_w


@lru_cache(maxsize=64)
def _cached_thresholds_w(models: tuple[tuple[float, ...], ...]) -> Array:
    return _thresholds_w(np.array(models))


def outage_threshold_w(noise: Noise, fec_ber: Array, hard: Mask | bool = False) -> Array:
    """Return the on-state power below which each row is in outage, or infinity if it always is.

    For a soft decoder this is where C(g) = 1 − H₂(FEC limit). Where `hard` is set, it is where the
    error ratio equals the FEC limit.
    """
    models = np.array(np.broadcast_arrays(*noise.columns(), fec_ber, hard))
    first, kind = distinct_rows(*models)
    distinct = tuple(map(tuple, models.T[first].tolist()))
    chunks = (distinct[at : at + _MODELS_AT_ONCE] for at in range(0, len(first), _MODELS_AT_ONCE))
    return np.concatenate([_cached_thresholds_w(chunk) for chunk in chunks])[kind]


def threshold_of(system: System) -> Array:
    """Return each row's outage threshold, in W.

    Below this power neither the BER limit nor the outage limit can be met, even without fading.
    """
    return outage_threshold_w(system.noise, system.fec_ber, system.decodes_hard)
