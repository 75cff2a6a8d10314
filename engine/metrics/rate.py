"""The rate rule: the bits a second that a link delivers. Verdict, search and mission all ask it.

Fades are taken to be interleaved, so the link delivers its full rate while its BER is within the
FEC limit, and nothing otherwise.
"""

import numpy as np

from engine.link.link import Link, System, system_of
from engine.metrics.performance import performance
from engine.numerics.arrays import Array
from engine.scenario.design import Design


def full_rate_mbps(system: System) -> Array:
    """After the FEC's overhead."""
    return system.modulator.mbps(1 / (1 + system.fec_overhead))


def delivered_mbps(link: Link) -> Array:
    closes = performance(link, ["ber"])["ber"] <= link.system.fec_ber
    return np.asarray(closes * full_rate_mbps(link.system))


def data_rate_mbps(design: Design) -> float:
    """The full rate of one design."""
    return float(full_rate_mbps(system_of(design))[0])
