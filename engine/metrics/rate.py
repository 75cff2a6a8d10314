"""The data rate that a link delivers.

The modulator can halve its rate a set number of times, and each such rate is called a rate step.
The link takes the fastest step that closes under its rate rule, and delivers nothing if none does.
"""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from engine.link.link import Link, System, system_of
from engine.metrics.criteria import limit_of
from engine.metrics.performance import performance
from engine.metrics.rate_rules import rule_of
from engine.numerics.arrays import Array
from engine.scenario.design import Design


def full_rate_mbps(system: System) -> Array:
    """Return each row's data rate in Mbit/s, after the FEC's overhead."""
    return system.modulator.mbps(1 / (1 + system.fec_overhead))


def rate_steps(system: System) -> list[System]:
    """Return the system at each rate that any of its rows may take, the fastest first."""
    most = int(system.modulator.rate_halvings.max(initial=0))
    return [system.with_bandwidth_scaled(0.5**step) for step in range(most + 1)]


def _delivered_at_one_step_mbps(link: Link, known: Mapping[str, Array] | None = None) -> Array:
    rule = rule_of(link.system)
    metrics = known or performance(link, rule.criteria)
    closes = np.all([metrics[name] <= limit_of(link.system, name) for name in rule.criteria], 0)
    fraction = np.where(closes, rule.fraction_delivered(metrics["outage"]), 0)
    return np.asarray(fraction * full_rate_mbps(link.system))


def delivered_mbps(link: Link, known: Mapping[str, Array] | None = None) -> Array:
    """Return each row's delivered rate in Mbit/s, with the required margin taken off.

    Pass the nominal BER and outage at the full rate if they are known.
    """
    if link.system.required_margin_db.any():
        link, known = link.as_judged(), None
    mbps = _delivered_at_one_step_mbps(link, known)
    for step, system in enumerate(rate_steps(link.system)[1:], 1):
        may_slow_down = (mbps == 0) & (system.modulator.rate_halvings >= step)
        slower = replace(link, system=system).take(may_slow_down)
        mbps[may_slow_down] = _delivered_at_one_step_mbps(slower)
    return mbps


def data_rate_mbps(design: Design) -> float:
    """Return the full data rate of one design, in Mbit/s."""
    return float(full_rate_mbps(system_of(design))[0])
