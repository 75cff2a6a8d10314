"""What each tolerance does to the binding margin, and the root sum of squares (RSS) of those.

The required margin is not subtracted from these margins. None means that no power is enough.
"""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from engine.link.link import design_link
from engine.metrics.margin import margins_db
from engine.metrics.performance import CRITERIA
from engine.metrics.rate_rules import rule_for
from engine.numerics.arrays import or_none
from engine.scenario.builds import build_with
from engine.scenario.design import design_of
from engine.scenario.tolerances import Side, Toleranced, toleranced_of

# A margin is found in steps of 0.002 dB, so a smaller difference than this may be only rounding.
_NOTICEABLE_DB = 0.005


class Effect(NamedTuple):
    """The change of the binding margin with one input alone at each of its extremes.

    Attributes
    ----------
    key : str
        The input.
    adverse_db, favourable_db : float or None
        The change in dB, which is negative if the margin falls. None if no power is enough, at that
        extreme or at the nominal value.

    Examples
    --------
    >>> import engine
    >>> jitter = {"key": "interrogator.jitter_urad", "adverse": 1.1}
    >>> scenario = engine.Scenario().with_values({"tolerances": [jitter]})
    >>> (effect,) = engine.budget(scenario).effects
    >>> round(effect.adverse_db, 1), effect.favourable_db
    (-1.6, 0.0)
    """

    key: str
    adverse_db: float | None
    favourable_db: float | None


class _Margins(NamedTuple):
    nominal_db: float | None
    changes_db: tuple[float | None, ...]
    """One for each tolerance."""


@lru_cache(maxsize=64)
def _margins(design: Toleranced, side: Side) -> _Margins:
    """Each side is cached by itself, since the verdict needs only the adverse one."""
    nominal = design_of(design)
    changes = [one.values_at(side) for one in design.tolerances]
    builds = [build_with(nominal, values) if values else nominal for values in changes]
    by_criterion = margins_db(design_link(nominal, *builds))
    binds = np.isin(CRITERIA, rule_for(design.requirement).criteria)
    binding_db = by_criterion[binds].min(axis=0)
    changes_db = np.round(binding_db[1:] - binding_db[0], 9) + 0.0
    return _Margins(or_none(binding_db[0]), tuple(map(or_none, changes_db)))


def effects_of(design: Toleranced) -> tuple[Effect, ...]:
    """Return the effect of each tolerance, in the order in which they are listed."""
    design = toleranced_of(design)
    adverse, favourable = _margins(design, "adverse"), _margins(design, "favourable")
    keys = (one.key for one in design.tolerances)
    return tuple(map(Effect, keys, adverse.changes_db, favourable.changes_db))


def adverse_costs_db(design: Toleranced) -> dict[str, float]:
    """Return the margin that each adverse extreme takes away, by key and with the most first.

    It is infinite if no power is then enough. Inputs that cost nothing are left out, and so are all
    of them if the nominal design has no margin.
    """
    nominal_db, changes_db = _margins(toleranced_of(design), "adverse")
    costs_db = {
        one.key: math.inf if change_db is None else -change_db
        for one, change_db in zip(design.tolerances, changes_db, strict=True)
        if nominal_db is not None and (change_db is None or change_db < 0)
    }
    return dict(sorted(costs_db.items(), key=lambda item: -item[1]))


def rss_margin_db(design: Toleranced) -> float | None:
    """Return the nominal binding margin, less the RSS of the adverse effects that lower it."""
    nominal_db = _margins(toleranced_of(design), "adverse").nominal_db
    rss_db = math.hypot(*adverse_costs_db(design).values())
    return None if nominal_db is None or math.isinf(rss_db) else nominal_db - rss_db


def rss_spare_db(design: Toleranced) -> float | None:
    """Return the RSS margin less the required one, which is −inf if no power is enough.

    It is None if there are no tolerances.
    """
    if not design.tolerances:
        return None
    margin_db = rss_margin_db(design)
    return -math.inf if margin_db is None else margin_db - design.requirement.margin_db


def tolerances_exceed_margin(design: Toleranced) -> bool:
    """Return whether there are tolerances, and the RSS margin is under the required one."""
    return (rss_spare_db(design) or 0) < 0


def reversed_keys(design: Toleranced) -> list[str]:
    """Return the inputs whose adverse extreme leaves more margin than their favourable one."""
    return [
        key
        for key, adverse_db, favourable_db in effects_of(design)
        if adverse_db is not None
        and (favourable_db is None or adverse_db > favourable_db + _NOTICEABLE_DB)
    ]
