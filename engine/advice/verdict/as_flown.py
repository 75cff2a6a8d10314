"""Whether the link's rows, which assume one geometry, hold for the passes that are flown."""

from functools import lru_cache

import numpy as np

from engine.advice.notices.notice import km_text
from engine.advice.verdict.mission_text import percent_text
from engine.link.link import design_link
from engine.metrics.accuracy import MARGIN_ESTIMATE
from engine.metrics.margin import estimated_margins_db
from engine.metrics.rate_rules import rule_of
from engine.mission.studies.flown_moments import farthest_flown_km, moments_at_every_range
from engine.mission.studies.outlook import outlook_without_stores
from engine.numerics.arrays import Array
from engine.physics.orbit import aberration_rad
from engine.scenario.design import Design, design_of, design_range_km
from engine.scenario.scenario import Scenario

_NOTABLE_DB = 1.0
# The flown passes at the design range are the moments that are nearest to it.
_NEAREST = 40
# The margin is solved for at the middle of each tenth of those, in order of aberration.
_QUANTILES = np.linspace(0.05, 0.95, 10)
# A design range this near to a flown one counts as flown.
_SAME_RANGE = 1.03


@lru_cache(maxsize=16)
def _losses_db(design: Design, flown_m_s: tuple[float, ...]) -> Array:
    """Return how much less binding margin the design has at each velocity than at its own."""
    assumed = design_link(design)
    velocities_m_s = np.append(assumed.transverse_m_s, flown_m_s)
    link = assumed.system.at(assumed.range_m.repeat(len(velocities_m_s)), velocities_m_s)
    margins_db = estimated_margins_db(link, rule_of(link.system).criteria, MARGIN_ESTIMATE).min(0)
    # NaN means that no power is enough, and nothing is worse than a design for which that holds.
    if np.isnan(margins_db[0]):
        return np.zeros(len(flown_m_s))
    return np.where(np.isnan(margins_db[1:]), np.inf, margins_db[0] - margins_db[1:])


def _urad_text(transverse_m_s: float) -> str:
    return f"{float(f'{1e6 * aberration_rad(transverse_m_s):.2g}'):g} µrad"


def as_flown_text(scenario: Scenario) -> str:
    """Return a sentence if the design range is never flown, or is flown with much less margin."""
    moments, range_km = moments_at_every_range(scenario), design_range_km(scenario)
    if not len(moments):
        return ""
    closest_km = min(outlook_without_stores(scenario).min_range_km, moments.range_m.min() / 1e3)
    farthest_km = farthest_flown_km(scenario)
    if not closest_km / _SAME_RANGE <= range_km <= farthest_km * _SAME_RANGE:
        bound, km = ("least", closest_km) if range_km < closest_km else ("most", farthest_km)
        return f"This range is never flown: the two are at {bound} {km_text(km)} km apart."

    nearest_first = np.argsort(np.abs(np.log(moments.range_m / (1e3 * range_km))))
    flown_m_s = np.quantile(moments.transverse_m_s[nearest_first[:_NEAREST]], _QUANTILES)
    losses_db = _losses_db(design_of(scenario), tuple(flown_m_s))
    if not (is_worse := losses_db > _NOTABLE_DB).any():
        return ""
    typical = np.flatnonzero(is_worse)[is_worse.sum() // 2]
    when = "In the passes that are flown"
    if not is_worse.all():
        when = f"For about {percent_text(is_worse.mean())} of the time that is flown"
    effect = "no laser power is enough"
    if np.isfinite(losses_db[typical]):
        effect = f"the margin is about {losses_db[typical]:.0f} dB less than these rows show"
    assumed = _urad_text(float(design_link(scenario).transverse_m_s[0]))
    return (
        f"{when} at this range, {effect}, because the aberration is about "
        f"{_urad_text(flown_m_s[typical])} and not {assumed}."
    )
