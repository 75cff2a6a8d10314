"""The two limits that a link must meet, in a form that root finders converge on quickly."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Literal

import numpy as np
from scipy.special import ndtri

from engine.link.link import Link, System
from engine.metrics.performance import Accuracy, performance
from engine.numerics.arrays import Array
from engine.numerics.resolution import Resolution

Criterion = Literal["ber", "outage"]
CRITERIA: tuple[Criterion, ...] = ("ber", "outage")


def limit_of(system: System, criterion: Criterion) -> Array:
    return system.fec_ber if criterion == "ber" else system.max_outage


def accuracy_for_limits(
    system: System, criteria: Sequence[Criterion], quick: bool, ring_fineness: float = 3
) -> Accuracy:
    """Enough to tell a probability from its limit: far rarer fades and the AIR play no part."""
    tightest = min(float(limit_of(system, name).min(initial=1.0)) for name in criteria)
    resolution = Resolution(
        fineness=3,
        ring_fineness=ring_fineness,
        rarest=tightest / 10,
        hidden_bits=1,
        least_span_nepers=1,
    )
    if quick:
        resolution = replace(
            resolution, steps=96, fineness=0.6, ring_fineness=0.6, bulk_roughness=0.05
        )
    return Accuracy(resolution, cell_sigmas=1.0)


def _probit(probability: Array, criterion: Criterion) -> Array:
    """Falls as the probability rises, and is roughly straight in the log of the power."""
    sigmas = -ndtri(np.clip(probability, 1e-17, 1 - 1e-6))
    return np.asarray(np.log(np.maximum(sigmas, 1e-6)) if criterion == "ber" else sigmas / 4)


def headroom_of(probability: Array, system: System, criterion: Criterion) -> Array:
    """Positive where the limit is met."""
    limit = limit_of(system, criterion)
    return _probit(probability, criterion) - _probit(limit, criterion)


def headroom(link: Link, criteria: Sequence[Criterion], accuracy: Accuracy) -> Array:
    """Shaped (criteria, rows)."""
    found = performance(link, criteria, accuracy)
    return np.stack([headroom_of(found[name], link.system, name) for name in criteria])
