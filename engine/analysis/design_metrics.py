"""One named figure for each of many designs: what maps, tornadoes and searches compare."""

from collections.abc import Mapping, Sequence
from functools import lru_cache

import numpy as np

from engine.analysis.resources import data_rate_mbps, resources_of
from engine.analysis.sweep import overruling_keys, varied
from engine.link.link import design_link, system_of
from engine.metrics.criteria import CRITERIA, accuracy_for_limits, headroom
from engine.metrics.margin import margins_db
from engine.metrics.performance import METRICS, performance
from engine.metrics.reach import spans
from engine.numerics.arrays import Array, decibels
from engine.scenario import keys
from engine.scenario.design import Design, design_range_km
from engine.scenario.errors import Fault, ScenarioError

LIMITS = ("power", "volume", "ber", "outage")


@lru_cache(maxsize=8)
def _fixed_keys(design: Design, *unset: str) -> dict[str, object]:
    return keys.changes(varied(design, dict.fromkeys(unset)))


def candidate(design: Design, values: Mapping[str, float], at_range: bool) -> Design | None:
    """The design with these values, or None if they cannot go together.

    With `at_range` it keeps the design range, so orbits that cannot have that range are refused.
    """
    fixed = _fixed_keys(design, *overruling_keys(values))
    held = {"range.design_km": design_range_km(design)} if at_range else {}
    try:
        return keys.build(Design, fixed | held | dict(values))
    except ScenarioError:
        return None


def refuse_free_field(design: Design, varied_keys: Mapping[str, str]) -> None:
    """`varied_keys` maps each varied input to the setting that names it."""
    setting = varied_keys.get("modulator.half_fov_deg")
    if setting and design.modulator.unlimited_field:
        cause = (
            "modulator.half_fov_deg cannot be varied while the field is unlimited, as it would "
            "shrink at no cost. Set modulator.unlimited_field to false."
        )
        raise ScenarioError(Fault(setting, cause))
    setting = varied_keys.get("interrogator.full_divergence_urad")
    if setting and "interrogator.aperture_cm" in varied_keys:
        cause = "the aperture decides the divergence, so only one of the two can be varied."
        raise ScenarioError(Fault(setting, cause))


def resource_excess(designs: Sequence[Design]) -> Array:
    """The log of power and of volume over their limits, shaped (2, designs); positive is over."""
    used = [(resources_of(design), design.requirement) for design in designs]
    ratios = [
        (has.cubesat_power_w / limit.max_cubesat_power_w, has.volume_u / limit.max_volume_u)
        for has, limit in used
    ]
    return np.asarray(np.log(np.array(ratios).reshape(-1, 2).T) - 1e-9)


def link_shortfall(designs: Sequence[Design], quick: bool) -> Array:
    """How far BER and outage are from their limits at the design range; positive is over."""
    link = design_link(*designs)
    return -headroom(link, CRITERIA, accuracy_for_limits(link.system, CRITERIA, quick))


def metric_values(designs: Sequence[Design], metric: str, quick: bool) -> Array:
    """NaN where there is no such figure: no reach, or no power that is enough."""
    criterion = CRITERIA[metric.startswith("outage")]
    if metric in ("cubesat_power_w", "volume_u"):
        return np.array([getattr(resources_of(design), metric) for design in designs])
    if metric.endswith("_reach_km"):
        return np.asarray(spans(system_of(*designs), [criterion], quick).reach_m[0] / 1e3)
    link = design_link(*designs)
    if metric.endswith("_margin_db"):
        return np.asarray(margins_db(link, [criterion], quick)[0])
    if metric == "mean_gain_db":
        return decibels(performance(link, [])["mean_signal_power_w"] / link.on_state_source_w())
    if metric == "delivered_mbps":
        closes = performance(link, ["ber"])["ber"] <= link.system.fec_ber
        return np.asarray(closes * np.array([data_rate_mbps(design) for design in designs]))
    if metric == "air_mbps":
        return np.asarray(
            metric_values(designs, "air_bits", quick) * link.system.bandwidth_hz / 1e6
        )
    return performance(link, [name for name in METRICS if name == metric])[metric]
