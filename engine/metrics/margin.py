"""Margin: the extra path loss, in dB, that a link could bear before a limit is crossed.

A change of power only scales the distribution of the received power. So the margin is first
estimated from one distribution, which is scaled down until the limit is crossed. A margin that is
stated to the user is then bracketed with the same test that decides the verdict, and the end of the
bracket that passes is reported.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from engine.link.link import Link, System
from engine.metrics.accuracy import MARGIN_ESTIMATE, Accuracy
from engine.metrics.criteria import accuracy_for_limits, criteria_met, headroom_of
from engine.metrics.outage import threshold_of
from engine.metrics.performance import CRITERIA, Criterion, metrics_of
from engine.metrics.rate_rules import rule_of
from engine.numerics.arrays import (
    TINY_TO_SQUARE,
    Array,
    Indices,
    Mask,
    decibels,
    pick,
    transmission,
)
from engine.numerics.distribution import Distribution
from engine.numerics.quadrature.distributions import distributions, factor_segments, mean_power_w
from engine.numerics.quadrature.resolution import DEFAULT
from engine.numerics.roots import roots_in_tables
from engine.numerics.safe_end import last_step_met

# The estimate searches the spans between these mean powers, given in dB above the outage threshold.
# No limit is met at the first. At the last, only fading and the laser's intensity noise (RIN) still
# matter. The others are tuned.
_LEVELS_DB = (-10.0, 9.0, 25.0, 50.0, 120.0)
# Tuned: the losses that are tried first to bracket the crossing, as fractions of the span.
_TRIAL_FRACTIONS = np.array([1, 0.45, 0.25, 0])
# This is well below the 0.01 dB to which the mean gain is accurate.
_TOLERANCE_DB = 0.002

_Headroom = Callable[[Array, Indices], Array]
"""Takes losses in dB and the row of each, and returns the headroom after each loss."""


def _headroom_by_loss(
    distribution: Distribution,
    system: System,
    threshold_w: Array,
    criterion: Criterion,
    accuracy: Accuracy,
) -> _Headroom:
    """Return a function that gives the headroom after scaling this distribution down by a loss."""

    def headroom(loss_db: Array, rows: Indices) -> Array:
        part, weaker = system.take(rows), distribution.take(rows)
        weaker = replace(weaker, edges_w=weaker.edges_w * transmission(loss_db)[:, None])
        metrics = metrics_of(
            weaker,
            part.noise,
            part.tracks_fades,
            threshold_w[rows],
            [criterion],
            accuracy.band_sigmas,
        )
        return headroom_of(metrics[criterion], part, criterion)

    return headroom


def _spare_db(headroom: _Headroom, count: int, span_db: float, most_meet: bool) -> Array:
    """Return how far each row's power can fall within the span, or NaN if it already fails.

    `most_meet` only saves time. Unless it is set, rows that fail are dropped before any loss is
    tried.
    """
    spare_db, rows = np.full(count, np.nan), np.arange(count)
    if not most_meet:
        rows = rows[headroom(np.zeros(count), rows) >= 0]
    if not len(rows):
        return spare_db
    trials_db = np.tile(span_db * _TRIAL_FRACTIONS, (len(rows), 1))
    headrooms = headroom(trials_db.ravel(), rows.repeat(len(_TRIAL_FRACTIONS))).reshape(
        len(rows), -1
    )
    met = headrooms >= 0
    spare_db[rows[met[:, 0]]] = span_db
    crosses = ~met[:, 0] & met[:, -1]
    spare_db[rows[crosses]] = roots_in_tables(
        lambda loss_db, subset: headroom(loss_db, rows[crosses][subset]),
        trials_db[crosses],
        headrooms[crosses],
        met[crosses].argmax(axis=1),
        _TOLERANCE_DB,
    )
    return spare_db


def estimated_margins_db(link: Link, criteria: Sequence[Criterion], accuracy: Accuracy) -> Array:
    """Return the margins shaped (criteria, rows). A negative one is the power that is lacking.

    First each row is raised to the top of the lowest span of power, where the noise hides least of
    its distribution. Next that distribution is scaled down until the limit is crossed. Rows that
    fail even at the top go on to the next span. Those that fail in every span get NaN.
    """
    accuracy = accuracy_for_limits(accuracy, link.system, criteria)
    threshold_w = threshold_of(link.system)
    # The mean only places each row among the spans, so the cheaper resolution is enough for it.
    cheaper = min(accuracy.resolution, DEFAULT, key=lambda resolution: resolution.fineness)
    mean_w = mean_power_w(link, factor_segments(link, cheaper))
    # A bias beyond the reflector's cutoff leaves no light to raise.
    possible = np.isfinite(threshold_w) & (mean_w > TINY_TO_SQUARE)
    present_db = decibels(mean_w) - decibels(np.where(possible, threshold_w, 1))
    margins = np.full((len(criteria), len(link)), np.nan)
    for low_db, high_db in pairwise(_LEVELS_DB):
        pending = np.flatnonzero(possible & np.isnan(margins).any(axis=0))
        if not len(pending):
            break
        raised = link.take(pending).with_power_scaled(10 ** ((high_db - present_db[pending]) / 10))
        for group, distribution, _ in distributions(
            raised, threshold_w[pending], accuracy.resolution
        ):
            for margin, criterion in zip(margins, criteria, strict=True):
                unknown = np.isnan(margin[pending[group]])
                if len(rows := pending[group][unknown]):
                    unsolved_rows = (
                        distribution.take(unknown),
                        link.system.take(rows),
                        threshold_w[rows],
                    )
                    headroom = _headroom_by_loss(*unsolved_rows, criterion, accuracy)
                    # A row gets to a later span only by failing, and is likely to fail again.
                    most_meet = low_db == _LEVELS_DB[0]
                    spare_db = _spare_db(headroom, len(rows), high_db - low_db, most_meet)
                    margin[rows] = present_db[rows] - high_db + spare_db
    return margins


def closing_margins_db(link: Link, accuracy: Accuracy) -> Array:
    """Return the least of each row's estimated margins under its rate rule, or NaN for none."""
    criteria = rule_of(link.system).criteria
    return np.asarray(estimated_margins_db(link, criteria, accuracy).min(axis=0))


def margins_db(link: Link) -> Array:
    """Return the BER and outage margins that results state, shaped (2, rows).

    The link meets each limit with that much extra path loss. A margin is below the required one
    exactly when the verdict fails on that limit, and it is NaN if no power is enough.
    """
    required_db = link.system.required_margin_db
    # Steps of loss count from the required margin, so step zero is exactly the verdict's test.
    spare_db = estimated_margins_db(link, CRITERIA, MARGIN_ESTIMATE) - required_db
    criterion, row = np.indices(spare_db.shape).reshape(2, -1)

    def meets(steps: Array, brackets: Indices) -> Mask:
        weaker = link.take(row[brackets]).with_power_scaled(transmission(steps * _TOLERANCE_DB))
        met = criteria_met(weaker)[1]
        return pick(np.column_stack([met[name] for name in CRITERIA]), criterion[brackets])

    steps = last_step_met(meets, spare_db.ravel() / _TOLERANCE_DB).reshape(spare_db.shape)
    # Rounding takes off only the error of binary fractions, as in 0.1 + 0.2.
    return np.asarray(np.round(required_db + steps * _TOLERANCE_DB, 9))
