"""The answer in words, and the headline figures behind it."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from engine.channel.link import system_of
from engine.scenario.design import Design, design_of, design_range_km
from engine.studies.budget import Budget, budget_of
from engine.studies.derived import plotted_ranges_km
from engine.studies.evaluate import Reach, notices_of, reach_of
from engine.studies.fading import design_link
from engine.studies.notice import Notice, km_text
from engine.studies.notices import modulator_miss_probability
from engine.studies.performance import performance
from engine.studies.resources import Resources, data_rate_mbps, resources_of, within
from engine.studies.sweep import varied


@dataclass(frozen=True)
class Verdict:
    sentence: str
    range_km: float
    air_bits: float
    air_mbps: float
    ber: float
    outage: float
    delivered_mbps: float
    meets_ber: bool
    meets_outage: bool
    meets_power: bool
    meets_volume: bool
    reach: Reach
    resources: Resources
    budget: Budget
    notices: tuple[Notice, ...]


def rate_text(rate_mbps: float) -> str:
    for unit, size in (("Gbit/s", 1e3), ("Mbit/s", 1), ("kbit/s", 1e-3)):
        if rate_mbps >= size * 0.9995:
            return f"{rate_mbps / size:.3g} {unit}"
    return f"{rate_mbps * 1e6:.3g} bit/s"


@lru_cache(maxsize=128)
def _reach(design: Design) -> Reach:
    return reach_of(system_of(design))[0]


def _why_power_cannot_help(design: Design, limit: float, share_of_misses: float) -> str:
    missed = 0 if design.modulator.unlimited_field else modulator_miss_probability(design)
    if missed * share_of_misses > limit:
        return (
            f"pointing leaves the modulator's {design.modulator.half_fov_deg:g}° field "
            f"{100 * missed:.2g}% of the time. Widen the field or tighten the CubeSat's pointing"
        )
    return (
        "fades or the laser's own noise outweigh the contrast between on and off. Lower the "
        "jitter, the pointing error or the intensity noise, or raise the extinction ratio"
    )


def _remedy(design: Design, margin_db: float | None, limit: float, share_of_misses: float) -> str:
    if margin_db is None:
        return f"no laser power is enough: {_why_power_cannot_help(design, limit, share_of_misses)}"
    return f"it needs {max(-margin_db, 0.1):.1f} dB more power"


def _sentence(design: Design, reach: Reach, budget: Budget, meets: tuple[bool, bool]) -> str:
    at, limits = f"at {km_text(budget.range_km)} km", design.requirement
    if not meets[0]:
        remedy = _remedy(design, budget.ber_margin_db, limits.fec_ber, 0.5)
        if reach.ber_km is None:
            return f"Does not close at any range; {at} {remedy}."
        limit = f"The FEC limit is met out to {km_text(reach.ber_km)} km."
        return f"Does not close {at}, where {remedy}. {limit}"
    sentence = f"Delivers {rate_text(data_rate_mbps(design))} {at}"
    if reach.ber_km is not None and reach.ber_km >= 0.999 * budget.range_km:
        sentence += f" and meets the FEC limit out to {km_text(reach.ber_km)} km"
    elif reach.ber_km is not None:
        sentence += f", beyond a gap in the link that starts at {km_text(reach.ber_km)} km"
    if meets[1]:
        return f"{sentence}."
    remedy = _remedy(design, budget.outage_margin_db, limits.max_outage, 1)
    return f"{sentence}. For the outage limit {at}, {remedy}."


@lru_cache(maxsize=128)
def _verdict(design: Design) -> Verdict:
    link, limits = design_link(design), design.requirement
    point = {
        name: float(v[0]) for name, v in performance(link, ["air_bits", "ber", "outage"]).items()
    }
    reach, resources, budget = _reach(varied(design, {})), resources_of(design), budget_of(link)
    meets = point["ber"] <= limits.fec_ber, point["outage"] <= limits.max_outage
    range_km = np.append(plotted_ranges_km(design), design_range_km(design))
    return Verdict(
        _sentence(design, reach, budget, meets),
        budget.range_km,
        point["air_bits"],
        point["air_bits"] * design.modulator.bandwidth_ghz * 1e3,
        point["ber"],
        point["outage"],
        data_rate_mbps(design) * meets[0],
        *meets,
        within(resources.cubesat_power_w, limits.max_cubesat_power_w),
        within(resources.volume_u, limits.max_volume_u),
        reach,
        resources,
        budget,
        tuple(notices_of(design, link.system.at(range_km * 1e3), reach, resources)),
    )


def verdict_of(design: Design) -> Verdict:
    return _verdict(design_of(design))
