"""The metrics of many links at once, by quadrature. Every study builds on this."""

from collections import defaultdict
from collections.abc import Collection
from dataclasses import dataclass
from typing import Literal

import numpy as np

from engine.link.link import Link
from engine.metrics.error_ratio import LEAST_PROBABILITY, best_decision
from engine.metrics.information import air_bits, tracking_air_bits
from engine.metrics.outage import outage_threshold_w
from engine.numerics.arrays import Array
from engine.numerics.distribution import Distribution
from engine.numerics.mixture import BAND_SIGMAS, mixture
from engine.numerics.noise import Noise
from engine.numerics.quadrature import distributions
from engine.numerics.resolution import DEFAULT, Resolution

Metric = Literal["air_bits", "tracking_air_bits", "ber", "outage"]
METRICS: tuple[Metric, ...] = ("air_bits", "tracking_air_bits", "ber", "outage")


@dataclass(frozen=True)
class Accuracy:
    resolution: Resolution = DEFAULT
    band_sigmas: float = BAND_SIGMAS
    """The width of the mixture's bands of current, in σ of the noise."""


USUAL = Accuracy()
# Fades rarer than this cannot move the AIR.
AIR_ONLY = Accuracy(Resolution(rarest=1e-4, tail_roughness=0.3))


def metrics_of(
    distribution: Distribution,
    noise: Noise,
    outage_w: Array,
    wanted: Collection[Metric],
    band_sigmas: float = BAND_SIGMAS,
) -> dict[str, Array]:
    found = {}
    if set(wanted) - {"outage"}:
        mixed = mixture(distribution, noise, band_sigmas)
        if "air_bits" in wanted:
            found["air_bits"] = air_bits(mixed)
        if "ber" in wanted:
            found["ber"] = best_decision(distribution, noise, mixed).ber
        if "tracking_air_bits" in wanted:
            found["tracking_air_bits"] = tracking_air_bits(mixed, noise)
    if "outage" in wanted:
        outage = distribution.probability_below(outage_w)
        found["outage"] = np.where(outage < LEAST_PROBABILITY, 0, np.minimum(outage, 1))
    return found


def performance(
    link: Link, wanted: Collection[Metric] = METRICS, accuracy: Accuracy = USUAL
) -> dict[str, Array]:
    """The wanted metrics and `mean_signal_power_w`, one value a row."""
    noise = link.noise
    outage_w = np.full(len(link), np.inf)
    if "outage" in wanted and len(link):
        outage_w = outage_threshold_w(noise, link.system.fec_ber)
    found: dict[str, Array] = defaultdict(lambda: np.empty(len(link)))
    for rows, distribution, mean_w in distributions(link, outage_w, accuracy.resolution):
        found["mean_signal_power_w"][rows] = mean_w
        part = metrics_of(
            distribution, noise.take(rows), outage_w[rows], wanted, accuracy.band_sigmas
        )
        for name, values in part.items():
            found[name][rows] = values
    return {name: found[name] for name in ("mean_signal_power_w", *wanted)}


def in_users_units(link: Link, found: dict[str, Array]) -> dict[str, Array]:
    """The metrics of either method, with the range in km, the gain in dB and the AIR in Mbit/s."""
    rates = {
        name.replace("air_bits", "air_mbps"): link.system.modulator.mbps(found[name])
        for name in ("air_bits", "air_bits_interval")
        if name in found
    }
    gain_db = link.gain_db(found["mean_signal_power_w"])
    return found | rates | {"range_km": link.range_m / 1e3, "mean_gain_db": gain_db}
