"""What each tolerance does to the margins, and the root sum of squares (RSS) of those effects.

The required margin is not subtracted from these margins. None means that no power is enough.
"""

import math
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from engine.link.link import design_link
from engine.metrics.accuracy import Accuracy
from engine.metrics.margin import estimated_margins_db, margins_db
from engine.metrics.performance import CRITERIA, Criterion
from engine.metrics.rate_rules import rule_for
from engine.numerics.arrays import Array, or_none
from engine.scenario.builds import build_with
from engine.scenario.design import Design, design_of
from engine.scenario.tolerances import SIDES, Side, Toleranced, toleranced_of, tolerances_of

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


def _builds(design: Design, side: Side) -> list[Design]:
    """Return the nominal design, and then a build for each input alone at this extreme."""
    nominal, changes = design_of(design), (one.values_at(side) for one in tolerances_of(design))
    return [nominal, *(build_with(nominal, values) if values else nominal for values in changes)]


@lru_cache(maxsize=64)
def _margins_db(design: Toleranced, side: Side) -> Array:
    """Shaped (criteria, builds). Each side is cached apart, as a verdict needs only the adverse."""
    return margins_db(design_link(*_builds(design, side)))


def _changes_db(design: Toleranced, side: Side, criteria: Sequence[Criterion] = ()) -> Array:
    """Return each build's change in the least margin of these limits, or else the binding one."""
    counts = np.isin(CRITERIA, criteria or rule_for(design.requirement).criteria)
    least_db = _margins_db(toleranced_of(design), side)[counts].min(axis=0)
    return np.asarray(np.round(least_db - least_db[0], 9) + 0.0)


def effects_of(design: Toleranced) -> tuple[Effect, ...]:
    """Return the effect of each tolerance, in the order in which they are listed."""
    changes_db = (map(or_none, _changes_db(design, side)[1:]) for side in SIDES)
    return tuple(map(Effect, (one.key for one in design.tolerances), *changes_db))


def adverse_costs_db(design: Toleranced, criteria: Sequence[Criterion] = ()) -> dict[str, float]:
    """Return the margin that each adverse extreme takes away, by key and with the most first.

    It is infinite if no power is then enough. Inputs that cost nothing are left out, and so are all
    of them if the nominal design has no margin.
    """
    nominal_db, *changes_db = map(or_none, _changes_db(design, "adverse", criteria))
    costs_db = {
        one.key: math.inf if change_db is None else -change_db
        for one, change_db in zip(design.tolerances, changes_db, strict=True)
        if nominal_db is not None and (change_db is None or change_db < 0)
    }
    return dict(sorted(costs_db.items(), key=lambda item: -item[1]))


def _less_rss_db(margins_db: Array) -> Array:
    """Return the nominal margin, first on the last axis, less the RSS of the losses after it."""
    losses_db = np.maximum(margins_db[..., :1] - margins_db[..., 1:], 0)
    return np.asarray(margins_db[..., 0] - np.linalg.norm(losses_db, axis=-1))


def rss_margins_db(design: Toleranced) -> dict[Criterion, float | None]:
    """Return each limit's nominal margin, less the RSS of the adverse effects that lower it."""
    margins = _less_rss_db(_margins_db(toleranced_of(design), "adverse"))
    return dict(zip(CRITERIA, map(or_none, margins), strict=True))


def rss_margin_db(design: Toleranced) -> float | None:
    """Return the least RSS margin among the limits of the design's rate rule."""
    margins = [rss_margins_db(design)[name] for name in rule_for(design.requirement).criteria]
    return or_none(np.array(margins, float).min())


def estimated_rss_margins_db(designs: Sequence[Design], accuracy: Accuracy) -> Array:
    """Return the RSS margins of many variations of one design, shaped (criteria, designs)."""
    link = design_link(*(build for design in designs for build in _builds(design, "adverse")))
    margins = estimated_margins_db(link, CRITERIA, accuracy)
    return _less_rss_db(margins.reshape(len(CRITERIA), len(designs), -1))


def tolerances_exceed_margin(design: Toleranced) -> bool:
    """Return whether there are tolerances, and the RSS margin is under the required one."""
    if not design.tolerances:
        return False
    margin_db = rss_margin_db(design)
    return margin_db is None or margin_db < design.requirement.margin_db


def reversed_keys(design: Toleranced) -> list[str]:
    """Return the inputs whose adverse extreme leaves more margin than their favourable one."""
    return [
        key
        for key, adverse_db, favourable_db in effects_of(design)
        if adverse_db is not None
        and (favourable_db is None or adverse_db > favourable_db + _NOTICEABLE_DB)
    ]
