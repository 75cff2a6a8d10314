"""How much more laser power a failing link needs."""

import numpy as np

from engine.advice.rounding import round_up
from engine.analysis.budget import Budget
from engine.link.link import Link
from engine.metrics.criteria import criteria_met
from engine.metrics.performance import Criterion
from engine.metrics.rate_rules import rule_of
from engine.numerics.arrays import Array, Indices, Mask
from engine.numerics.safe_end import last_step_met

_STEP_DB = 0.01
# With a leak the margin rises ever more slowly with the laser, and has settled this far up.
_MOST_EXTRA_FOR_LEAK_DB = 60


def shortfall_db(spare_db: float) -> float:
    """Return the dB to add for a negative spare margin, rounded up to 0.01 dB."""
    return round_up(-spare_db, places=2)


def laser_shortfalls_db(link: Link, budget: Budget) -> dict[Criterion, float | None]:
    """Return the laser power to add for each limit that is missed, or None where none is enough."""
    shortfalls_db: dict[Criterion, float | None] = {}
    for name in rule_of(link.system).criteria:
        spare_db = budget.spare_db(name)
        if spare_db is None:
            shortfalls_db[name] = None
        elif spare_db < 0 and link.noise.leak_w[0]:
            shortfalls_db[name] = _shortfall_with_leak_db(link, name, shortfall_db(spare_db))
        elif spare_db < 0:
            shortfalls_db[name] = shortfall_db(spare_db)
    return shortfalls_db


def _shortfall_with_leak_db(link: Link, name: Criterion, least_db: float) -> float | None:
    """The leak's noise grows with the laser, so it takes more than the margin that is lacking."""

    # The steps count a loss, as they do for a margin, so more power is a negative number of them.
    def meets(steps: Array, rows: Indices) -> Mask:
        gain_db = np.minimum(-steps * _STEP_DB, least_db + _MOST_EXTRA_FOR_LEAK_DB)
        return criteria_met(link.take(rows).with_laser_scaled(10 ** (gain_db / 10)))[1][name]

    (steps,) = last_step_met(meets, np.array([-least_db / _STEP_DB]))
    return None if np.isnan(steps) else max(round(float(-steps * _STEP_DB), 2), least_db)
