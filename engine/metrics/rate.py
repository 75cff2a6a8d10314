"""The rate rule: the bits a second that a link delivers. Verdict, search and mission all ask it.

Fades are taken to be interleaved, so a rate holds while its BER is within the FEC limit. The link
takes the fastest of its rate steps that holds, and delivers nothing if none does.
"""

from dataclasses import replace

import numpy as np

from engine.link.link import Link, System, system_of
from engine.metrics.performance import performance
from engine.numerics.arrays import Array
from engine.scenario.design import Design


def full_rate_mbps(system: System) -> Array:
    """After the FEC's overhead."""
    return system.modulator.mbps(1 / (1 + system.fec_overhead))


def at_rate_step(system: System, step: int) -> System:
    """Step 0 is the full rate, and each step halves it."""
    return system.with_bandwidth_scaled(0.5**step)


def rate_steps(system: System) -> list[System]:
    """The system at each rate that any of its rows may take, the fastest first."""
    most = int(system.modulator.rate_halvings.max(initial=0))
    return [at_rate_step(system, step) for step in range(most + 1)]


def delivered_mbps(link: Link, full_rate_ber: Array | None = None) -> Array:
    """After the required margin. Give the nominal BER at the full rate, if it is known."""
    if link.system.required_margin_db.any():
        link, full_rate_ber = link.as_judged(), None
    ber = performance(link, ["ber"])["ber"] if full_rate_ber is None else full_rate_ber
    mbps = (ber <= link.system.fec_ber) * full_rate_mbps(link.system)
    for step, system in enumerate(rate_steps(link.system)[1:], 1):
        trying = (mbps == 0) & (system.modulator.rate_halvings >= step)
        slower = replace(link, system=system).take(trying)
        holds = performance(slower, ["ber"])["ber"] <= slower.system.fec_ber
        mbps[trying] = holds * full_rate_mbps(slower.system)
    return np.asarray(mbps)


def data_rate_mbps(design: Design) -> float:
    """The full rate of one design."""
    return float(full_rate_mbps(system_of(design))[0])
