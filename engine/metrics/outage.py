"""Outage: the share of time in which the gain cannot carry the FEC limit's capacity."""

from functools import lru_cache

import numpy as np
from scipy.special import ndtri

from engine.metrics.information import equivocation_bits
from engine.numerics.arrays import TINY, Array, Indices, distinct_rows
from engine.numerics.noise import Noise
from engine.numerics.roots import roots_in_tables

_BRACKET_NEPERS = np.array([-30, -3, -0.5, 0, 0.5, 3, 30.0])
_MODELS_AT_ONCE = 64


def binary_entropy_bits(probability: Array) -> Array:
    rest = 1 - probability
    return np.asarray(
        -(probability * np.log(probability) + rest * np.log1p(-probability)) / np.log(2)
    )


def capacity_shortfall_bits(power_w: Array, noise: Noise) -> Array:
    """1 − C(g), with the capacity maximised over the input distribution."""

    def shortfall(prior: Array) -> Array:
        equivocation = equivocation_bits(power_w, noise, prior, step=0.125)
        return np.asarray(1 - binary_entropy_bits(prior) + equivocation)

    # The shortfall is close to a parabola in the prior, whose best value lies near a half.
    step = 0.02
    priors = 0.5 + step * np.array([-1, 0, 1]).reshape(3, *[1] * power_w.ndim)
    below, middle, above = shortfall(priors)
    shift = step * (below - above) / (2 * np.maximum(below + above - 2 * middle, 1e-12))
    return np.asarray(np.minimum(middle, shortfall(0.5 + np.clip(shift, -0.15, 0.15))))


def _thresholds_w(models: Array) -> Array:
    noise, fec_ber = Noise(*models.T[:-1]), models.T[-1]
    allowed = np.log(binary_entropy_bits(fec_ber))

    def excess(nepers: Array, rows: Indices) -> Array:
        shortfall = capacity_shortfall_bits(np.exp(nepers), noise.take(rows))
        return np.log(np.maximum(np.log(shortfall + TINY) / allowed[rows], 1e-12))

    sigmas = -2 * ndtri(fec_ber) / (1 - 1 / noise.extinction_ratio)
    guess = np.log(sigmas * noise.sigma_w(0) + sigmas**2 / 4 * noise.shot_w)
    marks = guess + _BRACKET_NEPERS[:, None]
    values = excess(marks, np.arange(len(models)))
    enough = values > 0
    rows = np.flatnonzero(enough[-1])
    upper = np.maximum(enough[:, rows].argmax(axis=0), 1)
    # Intensity noise grows with the signal, so it may be that no power is enough.
    threshold_w = np.full(len(models), np.inf)
    tables = marks.T[rows], values.T[rows]
    threshold_w[rows] = np.exp(
        roots_in_tables(lambda nepers, some: excess(nepers, rows[some]), *tables, upper, 1e-7)
    )
    return threshold_w


@lru_cache(maxsize=64)
def _remembered_thresholds_w(models: tuple[tuple[float, ...], ...]) -> Array:
    return _thresholds_w(np.array(models))


def outage_threshold_w(noise: Noise, fec_ber: Array) -> Array:
    """The on-state power at which C(g) = 1 − H₂(FEC limit); infinite if there is none."""
    models = np.stack([*vars(noise).values(), fec_ber], axis=1)
    first, kind = distinct_rows(*models.T)
    distinct = tuple(map(tuple, models[first].tolist()))
    chunks = (distinct[at : at + _MODELS_AT_ONCE] for at in range(0, len(first), _MODELS_AT_ONCE))
    return np.concatenate([_remembered_thresholds_w(chunk) for chunk in chunks])[kind]
