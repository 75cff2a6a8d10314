"""Margin: the dB of laser power that could be lost before a limit is crossed."""

from collections.abc import Sequence

import numpy as np

from engine._arrays import Array, Indices, decibels, pick
from engine._roots import find_roots
from engine.channel.link import Link
from engine.metrics.outage import outage_threshold_w
from engine.studies.criteria import CRITERIA, Criterion, effort_for_limits, headroom
from engine.studies.performance import performance

# Mean powers to try, in dB over the outage threshold. At the last, only fading and RIN are left.
_RUNGS_DB = np.array([[-10.0, 1, 4, 8], [14, 25, 50, 120]])
_TOLERANCE_DB = 0.002


def margins_db(link: Link, criteria: Sequence[Criterion] = CRITERIA, quick: bool = False) -> Array:
    """Shaped (criteria, rows). Negative is power lacking; NaN means that no power is enough."""
    effort = effort_for_limits(link.system, criteria, quick)
    threshold_w = outage_threshold_w(link.system.noise, link.system.fec_ber)
    possible = np.isfinite(threshold_w)
    mean_w = performance(link, [], effort)["mean_signal_power_w"]
    now_db = decibels(mean_w) - decibels(np.where(possible, threshold_w, 1))

    def room(level_db: Array, rows: Indices) -> Array:
        scaled = link.take(rows).with_power_scaled(10 ** ((level_db - now_db[rows]) / 10))
        return headroom(scaled, criteria, effort)

    rungs_db = _RUNGS_DB.ravel()
    found = np.full((len(criteria), len(link), len(rungs_db)), -np.inf)
    for block in np.arange(len(rungs_db)).reshape(_RUNGS_DB.shape):
        open_rows = np.flatnonzero(possible & ~(found >= 0).any(axis=2).all(axis=0))
        rows, rungs = np.repeat(open_rows, len(block)), np.tile(block, len(open_rows))
        found[:, rows, rungs] = room(rungs_db[rungs], rows)

    which, rows = np.nonzero((found >= 0).any(axis=2))
    upper = np.maximum((found[which, rows] >= 0).argmax(axis=1), 1)
    needed_db = find_roots(
        lambda level_db, some: pick(room(level_db, rows[some]).T, which[some]),
        (rungs_db[upper - 1], rungs_db[upper]),
        (found[which, rows, upper - 1], found[which, rows, upper]),
        _TOLERANCE_DB * (10 if quick else 1),
    )
    margins = np.full((len(criteria), len(link)), np.nan)
    margins[which, rows] = now_db[rows] - needed_db
    return margins
