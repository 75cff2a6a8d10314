"""Build many variations of a design, and compute one named figure for each.

Maps, tornado charts (which rank the inputs by their effect) and searches all compare these figures.
They allow for the required margin and for any tolerances, as the verdict's do.
"""

from collections.abc import Mapping, Sequence
from functools import lru_cache

import numpy as np
from pydantic import ValidationError

from engine.analysis.resources import worst_resources
from engine.analysis.saturation import backed_off_headroom, saturations_uw
from engine.analysis.sweep import held_values
from engine.analysis.tolerance_effects import estimated_rss_margins_db
from engine.link.link import System, design_link, system_of
from engine.metrics.accuracy import MARGIN_ESTIMATE, QUICK, Accuracy
from engine.metrics.criteria import criteria_met, headroom
from engine.metrics.margin import closing_margins_db
from engine.metrics.performance import CRITERIA, METRICS, Criterion, in_users_units, performance
from engine.metrics.rate import delivered_mbps
from engine.metrics.rate_rules import INTERLEAVING, rule_of
from engine.metrics.reach import spans
from engine.numerics.arrays import Array
from engine.scenario import keys
from engine.scenario.design import Design, design_range_km, without_range
from engine.scenario.errors import Fault, ScenarioError
from engine.scenario.redesign import with_tolerances_of
from engine.scenario.tolerances import tolerances_of

BINDING_MARGIN = "binding_margin_db"
"""The least margin among the limits of the rate rule. A tornado may ask for it, but not a map."""
CHECKS = (*CRITERIA, "saturation", "power", "volume")
"""The limits of the link that a change of its design can move."""
# An estimated RSS margin may be a few thousandths of a dB too kind.
_IN_HAND_DB = 0.02
# These put an RSS margin, and the lack of one, on about the scale of a headroom.
_DB_PER_HEADROOM, _NO_MARGIN_EXCESS = 10, 5


@lru_cache(maxsize=64)
def _fixed_keys(design: Design, *varied_keys: str) -> dict[str, object]:
    return keys.changes(without_range(design)) | held_values(design, varied_keys)


def candidate(design: Design, values: Mapping[str, float], at_range: bool) -> Design | None:
    """Return the design with these values, or None if they cannot go together.

    With `at_range` it keeps the design range, so orbits that cannot have that range are refused.
    Any tolerances move with their inputs.
    """
    fixed = _fixed_keys(design, *values)
    kept_range = {"range.design_km": design_range_km(design)} if at_range else {}
    try:
        return with_tolerances_of(design, keys.build(Design, fixed | kept_range | dict(values)))
    except (ScenarioError, ValidationError):
        return None


def refuse_free_field(design: Design, varied_keys: Mapping[str, str]) -> None:
    """Raise ScenarioError if the varied inputs would give a meaningless result.

    The modulator's field of view cannot be varied while the link treats it as unlimited, and the
    divergence cannot be varied together with the aperture. `varied_keys` maps the key of each
    varied input to the setting that names it, which is where the error is reported.
    """
    setting = varied_keys.get("modulator.half_fov_deg")
    if setting and design.modulator.unlimited_field:
        cause = (
            "modulator.half_fov_deg cannot be varied while the field of view is unlimited, as it "
            "would shrink at no cost. Set modulator.unlimited_field to false."
        )
        raise ScenarioError(Fault(setting, cause))
    setting = varied_keys.get("interrogator.full_divergence_urad")
    if setting and "interrogator.aperture_cm" in varied_keys:
        cause = "the aperture decides the divergence, so only one of the two can be varied."
        raise ScenarioError(Fault(setting, cause))


def resource_excess(designs: Sequence[Design]) -> Array:
    """Return the logs of power and volume divided by their limits, shaped (2, designs).

    A positive value is over its limit. A tiny allowance lets a value exactly on its limit pass.
    """
    used = [(worst_resources(design), design.requirement) for design in designs]
    ratios = [
        (
            resources.cubesat_power_w / limit.max_cubesat_power_w,
            resources.volume_u / limit.max_volume_u,
        )
        for resources, limit in used
    ]
    return np.asarray(np.log(np.array(ratios).reshape(-1, 2).T) - 1e-9)


def link_shortfall(designs: Sequence[Design], accuracy: Accuracy) -> Array:
    """Return how far BER, outage and saturation are missed at the design range, in three rows.

    A positive value is a failure. A limit that the designs' rate rule lacks gets −1.
    """
    link = design_link(*designs)
    criteria = rule_of(link.system).criteria
    binds = np.isin(CRITERIA, criteria)
    excess = -np.ones((len(CRITERIA), len(designs)))
    excess[binds] = -headroom(link, criteria, accuracy)
    if tolerances_of(designs[0]):
        spare_db = _spare_db(designs, QUICK if accuracy is QUICK else MARGIN_ESTIMATE)
        # With no RSS margin at all, the nominal design still shows a search which way to go.
        lacking = _NO_MARGIN_EXCESS + np.maximum(excess, 0)
        with_rss = np.where(
            np.isnan(spare_db), lacking, (_IN_HAND_DB - spare_db) / _DB_PER_HEADROOM
        )
        excess[binds] = with_rss[binds]
    return np.vstack([excess, -backed_off_headroom(link, saturations_uw(designs), accuracy)])


def check_excesses(designs: Sequence[Design], accuracy: Accuracy) -> Array:
    """Return how far each of `CHECKS` is missed, shaped (checks, designs). Zero or less is met."""
    return np.vstack([link_shortfall(designs, accuracy), resource_excess(designs)])


def _spare_db(designs: Sequence[Design], accuracy: Accuracy) -> Array:
    """Return the margins beyond the required one, shaped (criteria, designs), or NaN for none."""
    required_db = [design.requirement.margin_db for design in designs]
    return np.asarray(estimated_rss_margins_db(designs, accuracy) - required_db)


def system_metric(system: System, range_m: Array, metric: str) -> Array:
    """Return a metric for each row at its range, or NaN where it has no value.

    Reaches and margins are at `QUICK` accuracy, since a map or a tornado needs so many of them.
    """
    criterion: Criterion = "outage" if metric.startswith("outage") else "ber"
    if metric == "closing_reach_km":
        return np.asarray(spans(system, ["closing"], QUICK).reach_m[0] / 1e3)
    if metric.endswith("_reach_km"):
        system = INTERLEAVING.applied_to(system)
        return np.asarray(spans(system, [criterion], QUICK).reach_m[0] / 1e3)
    values, possible = np.full(len(system), np.nan), system.orbits.can_have(range_m)
    link = system.take(possible).at(range_m[possible])
    if metric == BINDING_MARGIN:
        values[possible] = closing_margins_db(link, QUICK)
    elif metric == "delivered_mbps":
        values[possible] = delivered_mbps(link)
    elif metric in CRITERIA:
        values[possible] = criteria_met(link)[0][metric]
    else:
        wanted = [name for name in METRICS if name == metric.replace("air_mbps", "air_bits")]
        values[possible] = in_users_units(link, performance(link, wanted))[metric]
    return values


def metric_values(designs: Sequence[Design], metric: str) -> Array:
    """Return one of `MAP_METRICS` for each design at its design range, or else NaN."""
    if metric in ("cubesat_power_w", "volume_u"):
        return np.array([getattr(worst_resources(design), metric) for design in designs])
    if metric.endswith("_margin_db"):
        return np.asarray(_spare_db(designs, QUICK)[int(metric.startswith("outage"))])
    range_m = np.array([design_range_km(design) * 1e3 for design in designs])
    return system_metric(system_of(*designs), range_m, metric)
