"""What each tolerance does to the margins, and the root sum of squares (RSS) of those effects.

The required margin is not subtracted from these margins. None means that no power is enough.
"""

import math
from collections.abc import Callable, Sequence
from functools import lru_cache, partial
from typing import NamedTuple

import numpy as np

from engine.analysis.resources import worst_resources
from engine.link.link import Link, design_link
from engine.metrics.accuracy import Accuracy
from engine.metrics.margin import estimated_margins_db, margins_db
from engine.metrics.performance import CRITERIA, Criterion
from engine.metrics.rate_rules import rule_for
from engine.numerics.arrays import Array, or_none
from engine.scenario.builds import build_with
from engine.scenario.design import Design, design_of
from engine.scenario.tolerances import SIDES, Toleranced, toleranced_of, tolerances_of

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


def _builds(design: Design) -> list[Design]:
    """Return the nominal design, and then the builds that have one input at one of its extremes.

    All the adverse builds come first, and then all the favourable ones.
    """
    nominal = design_of(design)
    changes = (one.values_at(side) for side in SIDES for one in tolerances_of(design))
    return [nominal, *(build_with(nominal, values) if values else nominal for values in changes)]


def _of_builds_db(designs: Sequence[Design], margins_of: Callable[[Link], Array]) -> Array:
    """Return the margins shaped (criteria, designs, builds). Equal builds are computed once."""
    builds = [build for design in designs for build in _builds(design)]
    rows = {build: row for row, build in enumerate(dict.fromkeys(builds))}
    margins = margins_of(design_link(*rows))[:, [rows[build] for build in builds]]
    return margins.reshape(len(CRITERIA), len(designs), -1)


@lru_cache(maxsize=64)
def _margins_db(design: Toleranced) -> Array:
    return _of_builds_db([design], margins_db)[:, 0]


def _changes_db(margins_db: Array) -> Array:
    """Return each build's change from the nominal margin. The last axis becomes (sides, inputs)."""
    changes_db = np.round(margins_db[..., 1:] - margins_db[..., :1], 9) + 0.0
    return np.stack(np.split(changes_db, len(SIDES), axis=-1), axis=-2)


def _losses_db(margins_db: Array) -> Array:
    """Return what each input costs at its worse extreme, which need not be the one called adverse.

    A wider field of view, for one, is adverse for the power and favourable for the outage.
    """
    return np.asarray(np.maximum(-_changes_db(margins_db).min(axis=-2), 0))


def _least_margins_db(design: Toleranced, criteria: Sequence[Criterion] = ()) -> Array:
    """Return each build's least margin among these limits, or else its binding one."""
    counts = np.isin(CRITERIA, criteria or rule_for(design.requirement).criteria)
    return np.asarray(_margins_db(toleranced_of(design))[counts].min(axis=0))


def effects_of(design: Toleranced) -> tuple[Effect, ...]:
    """Return the effect of each tolerance, in the order in which they are listed."""
    changes_db = (map(or_none, side) for side in _changes_db(_least_margins_db(design)))
    return tuple(map(Effect, (one.key for one in design.tolerances), *changes_db))


def tolerance_costs_db(design: Toleranced, criteria: Sequence[Criterion] = ()) -> dict[str, float]:
    """Return the margin that each input's worse extreme takes away, by key and the most first.

    It is infinite if no power is then enough. Inputs that cost nothing are left out, and so are all
    of them if the nominal design has no margin.
    """
    least_db = _least_margins_db(design, criteria)
    losses_db = np.nan_to_num(_losses_db(least_db), nan=math.inf).tolist()
    costs_db = {
        one.key: loss_db
        for one, loss_db in zip(design.tolerances, losses_db, strict=True)
        if loss_db and not np.isnan(least_db[0])
    }
    return dict(sorted(costs_db.items(), key=lambda item: -item[1]))


def _less_rss_db(margins_db: Array) -> Array:
    """Return the nominal margin, first on the last axis, less the RSS of the inputs' losses."""
    return np.asarray(margins_db[..., 0] - np.linalg.norm(_losses_db(margins_db), axis=-1))


def rss_margins_db(design: Toleranced) -> dict[Criterion, float | None]:
    """Return each limit's nominal margin, less the RSS of what each tolerance may cost it."""
    margins = _less_rss_db(_margins_db(toleranced_of(design)))
    return dict(zip(CRITERIA, map(or_none, margins), strict=True))


def rss_margin_db(design: Toleranced) -> float | None:
    """Return the least RSS margin among the limits of the design's rate rule."""
    margins = [rss_margins_db(design)[name] for name in rule_for(design.requirement).criteria]
    return or_none(np.array(margins, float).min())


def estimated_rss_margins_db(designs: Sequence[Design], accuracy: Accuracy) -> Array:
    """Return the RSS margins of many variations of one design, shaped (criteria, designs)."""
    estimate = partial(estimated_margins_db, criteria=CRITERIA, accuracy=accuracy)
    return _less_rss_db(_of_builds_db(designs, estimate))


def without_harmless_extremes(design: Toleranced) -> Toleranced:
    """Return the design without the favourable values that cost no margin, power or volume.

    A search then has fewer builds to compute. A value that is harmless here may do harm in a very
    different design, so what the search finds must still be judged with all the tolerances.
    """
    if not design.tolerances:
        return design
    gains_db = _changes_db(_margins_db(design))[:, SIDES.index("favourable")].min(axis=0)
    kept, worst = list(design.tolerances), worst_resources(design)
    for index, one in enumerate(design.tolerances):
        fewer = (*kept[:index], one.model_copy(update={"favourable": None}), *kept[index + 1 :])
        is_harmless = gains_db[index] >= 0 and one.adverse is not None
        without = design.model_copy(update={"tolerances": fewer})
        if is_harmless and worst_resources(without) == worst:
            kept = list(fewer)
    return design.model_copy(update={"tolerances": tuple(kept)})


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
