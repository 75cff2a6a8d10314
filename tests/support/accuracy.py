"""The promised tolerances, and a resolution far finer than the product's."""

import numpy as np

from engine.channel.link import system_of
from engine.channel.quadrature import Resolution
from engine.studies.performance import Effort, performance

FINE = Effort(
    Resolution(steps=1536, fineness=6, rarest=1e-14, tail_roughness=0.01, bulk_roughness=1e-3),
    cell_sigmas=0.1,
)


def misses(found, truth):
    """Each error as a share of its tolerance, so that anything over 1 is a miss."""
    shares = {}
    for name, value in truth.items():
        if name in ("air_bits", "tracking_air_bits"):
            shares[name] = abs(found[name] - value) / 5e-4
        elif name in ("ber", "outage"):
            deep = value < 1e-12
            shares[name] = found[name] / 1e-11 if deep else abs(found[name] / value - 1) / 0.02
        elif name == "mean_signal_power_w":
            shares[name] = abs(10 * np.log10(found[name] / value)) / 0.01
    return shares


def default_against_fine(scenario):
    link = system_of(scenario).at(np.array([scenario.range.design_km * 1e3]))
    found, truth = (
        {name: float(values[0]) for name, values in result.items()}
        for result in (performance(link), performance(link, effort=FINE))
    )
    return misses(found, truth), truth
