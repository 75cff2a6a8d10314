"""Build many variations of a design, and compute one named figure for each.

Maps, tornado charts (which rank the inputs by their effect) and searches all compare these figures.
"""

from collections.abc import Mapping, Sequence
from functools import lru_cache

import numpy as np

from engine.analysis.resources import resources_of
from engine.analysis.saturation import backed_off_headroom, saturations_uw
from engine.analysis.sweep import held_values
from engine.link.link import System, design_link, system_of
from engine.metrics.accuracy import QUICK, Accuracy
from engine.metrics.criteria import headroom
from engine.metrics.margin import closing_margins_db, estimated_margins_db
from engine.metrics.performance import METRICS, Criterion, in_users_units, performance
from engine.metrics.rate import delivered_mbps
from engine.metrics.rate_rules import INTERLEAVING, rule_of
from engine.metrics.reach import spans
from engine.numerics.arrays import Array
from engine.scenario import keys
from engine.scenario.design import Design, design_range_km, without_range
from engine.scenario.errors import Fault, ScenarioError

BINDING_MARGIN = "binding_margin_db"
"""The least margin among the limits of the rate rule. A tornado may ask for it, but not a map."""


@lru_cache(maxsize=64)
def _fixed_keys(design: Design, *varied_keys: str) -> dict[str, object]:
    return keys.changes(without_range(design)) | held_values(design, varied_keys)


def candidate(design: Design, values: Mapping[str, float], at_range: bool) -> Design | None:
    """Return the design with these values, or None if they cannot go together.

    With `at_range` it keeps the design range, so orbits that cannot have that range are refused.
    """
    fixed = _fixed_keys(design, *values)
    kept_range = {"range.design_km": design_range_km(design)} if at_range else {}
    try:
        return keys.build(Design, fixed | kept_range | dict(values))
    except ScenarioError:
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
    used = [(resources_of(design), design.requirement) for design in designs]
    ratios = [
        (
            resources.cubesat_power_w / limit.max_cubesat_power_w,
            resources.volume_u / limit.max_volume_u,
        )
        for resources, limit in used
    ]
    return np.asarray(np.log(np.array(ratios).reshape(-1, 2).T) - 1e-9)


def link_shortfall(designs: Sequence[Design], accuracy: Accuracy) -> Array:
    """Return how far each limit is missed at the design range, shaped (limits, designs).

    They are those of the designs' rate rule, and then saturation. A positive value is a failure.
    """
    link = design_link(*designs)
    backed_off = backed_off_headroom(link, saturations_uw(designs), accuracy)
    return -np.vstack([headroom(link, rule_of(link.system).criteria, accuracy), backed_off])


def system_metric(system: System, range_m: Array, metric: str) -> Array:
    """Return one of `MAP_METRICS` for each row at its range, or NaN where it has no value.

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
    elif metric.endswith("_margin_db"):
        values[possible] = estimated_margins_db(link, [criterion], QUICK)[0]
    elif metric == "delivered_mbps":
        values[possible] = delivered_mbps(link)
    else:
        wanted = [name for name in METRICS if name == metric.replace("air_mbps", "air_bits")]
        values[possible] = in_users_units(link, performance(link, wanted))[metric]
    return values


def metric_values(designs: Sequence[Design], metric: str) -> Array:
    """Return one of `MAP_METRICS` for each design at its design range, as `system_metric` does."""
    if metric in ("cubesat_power_w", "volume_u"):
        return np.array([getattr(resources_of(design), metric) for design in designs])
    range_m = np.array([design_range_km(design) * 1e3 for design in designs])
    return system_metric(system_of(*designs), range_m, metric)
