"""The two limits that a link must meet, in a form on which root finders converge quickly.

A BER or an outage falls by decades within a few dB, so a secant through it lands far from the root.
Its probit is much closer to a straight line. That is the number of σ beyond which a Gaussian's tail
has the same probability. Headroom is the distance from the limit on that scale, and only its sign
and its zero have a meaning.
"""

from collections.abc import Sequence
from typing import Literal

import numpy as np
from scipy.special import ndtri

from engine.link.link import Link, System
from engine.metrics.accuracy import Accuracy
from engine.metrics.performance import CRITERIA, Criterion, performance
from engine.metrics.rate_rules import rule_of
from engine.numerics.arrays import Array, Mask

Goal = Criterion | Literal["closing"]
"""One limit, or all the limits of the link's rate rule at once."""

# These keep the probit finite, and positive where its logarithm is taken.
_PROBABILITY_LIMITS, _LEAST_SIGMAS = (1e-17, 1 - 1e-6), 1e-6
# Tuned so that the headrooms of both criteria have a similar scale. It does not move their zeros.
_OUTAGE_SCALE_SIGMAS = 4


def limit_of(system: System, criterion: Criterion) -> Array:
    """Return each row's limit on the BER or the outage, under its rate rule."""
    if criterion == "ber":
        return system.fec_ber
    return rule_of(system).outage_limit(system.max_outage)


def accuracy_for_limits(
    accuracy: Accuracy, system: System, criteria: Sequence[Criterion]
) -> Accuracy:
    """Return the accuracy as it applies to the tightest of these limits in any row."""
    return accuracy.for_limit(min(float(limit_of(system, c).min(initial=1.0)) for c in criteria))


def _probit(probability: Array, criterion: Criterion) -> Array:
    """Return a measure that falls as the probability rises, nearly linearly in log power."""
    sigmas = -ndtri(np.clip(probability, *_PROBABILITY_LIMITS))
    if criterion == "ber":
        return np.asarray(np.log(np.maximum(sigmas, _LEAST_SIGMAS)))
    return np.asarray(sigmas / _OUTAGE_SCALE_SIGMAS)


def headroom_of(probability: Array, system: System, criterion: Criterion) -> Array:
    """Return the headroom of each row's BER or outage. It is positive where the limit is met."""
    limit = limit_of(system, criterion)
    return _probit(probability, criterion) - _probit(limit, criterion)


def _criteria_of(system: System, goal: Goal) -> tuple[Criterion, ...]:
    """Return the limits that must all be met to reach this goal."""
    return rule_of(system).criteria if goal == "closing" else (goal,)


def headroom(link: Link, goals: Sequence[Goal], accuracy: Accuracy) -> Array:
    """Return the headroom with the required margin taken off, shaped (goals, rows)."""
    groups = [_criteria_of(link.system, goal) for goal in goals]
    criteria = [name for name in CRITERIA if any(name in group for group in groups)]
    accuracy = accuracy_for_limits(accuracy, link.system, criteria)
    metrics = performance(link.as_judged(), criteria, accuracy)
    each = {name: headroom_of(metrics[name], link.system, name) for name in criteria}
    return np.stack([np.min([each[name] for name in group], axis=0) for group in groups])


def criteria_met(
    link: Link, nominal: dict[str, Array] | None = None
) -> tuple[dict[str, Array], dict[Criterion, Mask]]:
    """Return each row's BER and outage with the required margin taken off, and which are met.

    Every verdict is decided by this function. Pass the `nominal` metrics if they are known; they
    are used where no margin is required.
    """
    judged = link.as_judged()
    metrics = nominal if nominal and judged is link else performance(judged, CRITERIA)
    return metrics, {name: metrics[name] <= limit_of(link.system, name) for name in CRITERIA}
