"""The rate rule: the bits a second that a link delivers. Verdict, search and mission all ask it.

With fades interleaved, a rate holds in full while its BER is within the FEC limit. With lost frames
sent again, it holds while the outage is at most a half, less that share of itself. The link takes
the fastest of its rate steps that holds, and delivers nothing if none does.
"""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from engine.link.link import Link, System, system_of
from engine.metrics.criteria import CRITERIA, Criterion
from engine.metrics.performance import Metric, performance
from engine.numerics.arrays import Array
from engine.scenario.design import RESENDING_OUTAGE, Design


def full_rate_mbps(system: System) -> Array:
    """After the FEC's overhead."""
    return system.modulator.mbps(1 / (1 + system.fec_overhead))


def binding_criteria(system: System) -> tuple[Criterion, ...]:
    """For rows of one rule. The first decides whether the link closes."""
    return ("outage",) if system.retransmits.any() else CRITERIA


def bounding_air(system: System) -> Metric:
    """The AIR that the delivered rate cannot exceed, for rows of one rule.

    A frame that is not sent again is decoded at its own signal level, as if the threshold tracked.
    """
    return "tracking_air_bits" if system.retransmits.any() else "air_bits"


def reach_criterion(system: System, reach: str) -> tuple[System, Criterion]:
    """What a search's `reach`, which follows the rule, or its `outage-reach` is judged by."""
    if reach == "reach":
        return system, binding_criteria(system)[0]
    return system.interleaved(), "outage"


def at_rate_step(system: System, step: int) -> System:
    """Step 0 is the full rate, and each step halves it."""
    return system.with_bandwidth_scaled(0.5**step)


def rate_steps(system: System) -> list[System]:
    """The system at each rate that any of its rows may take, the fastest first."""
    most = int(system.modulator.rate_halvings.max(initial=0))
    return [at_rate_step(system, step) for step in range(most + 1)]


def _share_delivered(link: Link, known: Mapping[str, Array]) -> Array:
    resends = link.system.retransmits
    used: dict[Metric, bool] = {"ber": not resends.all(), "outage": bool(resends.any())}
    wanted = [name for name in used if used[name] and name not in known]
    found = {**known, **(performance(link, wanted) if wanted else {})}
    outage = found.get("outage", np.ones(len(link)))
    interleaved = found.get("ber", np.ones(len(link))) <= link.system.fec_ber
    return np.where(resends, (1 - outage) * (outage <= RESENDING_OUTAGE), interleaved)


def delivered_mbps(link: Link, known: Mapping[str, Array] | None = None) -> Array:
    """After the required margin. Give the nominal metrics at the full rate, if they are known."""
    if link.system.required_margin_db.any():
        link, known = link.as_judged(), None
    mbps = _share_delivered(link, known or {}) * full_rate_mbps(link.system)
    for step, system in enumerate(rate_steps(link.system)[1:], 1):
        trying = (mbps == 0) & (system.modulator.rate_halvings >= step)
        slower = replace(link, system=system).take(trying)
        mbps[trying] = _share_delivered(slower, {}) * full_rate_mbps(slower.system)
    return np.asarray(mbps)


def data_rate_mbps(design: Design) -> float:
    """The full rate of one design."""
    return float(full_rate_mbps(system_of(design))[0])
