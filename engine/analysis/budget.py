"""The itemised dB budget, from the laser to the mean power received."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from engine.link.link import Link
from engine.metrics.margin import margins_db
from engine.numerics.arrays import decibels, or_none
from engine.numerics.quadrature import factor_segments
from engine.physics.diffraction import gaussian_amplitude

_LABELS = {
    "transmit_optics": "Transmit optics",
    "transmit_gain": "Transmit aperture gain",
    "illumination": "Gaussian illumination",
    "pointing": "Transmit jitter (mean)",
    "path_out": "Path loss, out",
    "reflector_capture": "Reflector gain, capture",
    "incidence": "Incidence (mean)",
    "reflector_optics": "Reflector optics",
    "modulator": "Modulator",
    "reflector_return": "Reflector gain, return",
    "aberration": "Velocity aberration (mean)",
    "path_back": "Path loss, back",
    "near_field": "Near field",
    "receive_gain": "Receive aperture gain",
    "receive_optics": "Receive optics",
    "detector": "Detector capture (mean)",
}
_ROUND_TRIP_ONLY = ("reflector", "incidence", "aberration", "path_back")


class Term(NamedTuple):
    name: str
    label: str
    db: float
    """Gains are positive and losses negative. The laser's power, which comes first, is in dBm."""


@dataclass(frozen=True)
class Budget:
    range_km: float
    terms: tuple[Term, ...]
    received_dbm: float
    ber_margin_db: float | None
    outage_margin_db: float | None
    """None, here and for BER, when no laser power is enough."""


def _means(link: Link) -> dict[str, float]:
    pairs = zip(link.factors(), factor_segments(link), strict=True)
    return {factor.name: segments.mean[0] for factor, segments in pairs}


def budget_of(link: Link) -> Budget:
    """For a link of one row."""
    ratios = {name: values[0] for name, values in link.constant_terms().items()} | _means(link)
    # Two factors' means are each shown as what is always lost, and what their error adds.
    ratios["illumination"] = gaussian_amplitude(0.0) ** 2
    ratios["pointing"] /= ratios["illumination"]
    ratios["incidence"] = _means(replace(link, transverse_m_s=np.zeros(1)))["aberration"]
    ratios["aberration"] /= ratios["incidence"]
    labels = _LABELS | {name: name.capitalize() for name in ratios if name not in _LABELS}
    terms = [
        Term(
            "laser", "Laser power (dBm)", float(decibels(link.system.transmitter.power_w[0] * 1e3))
        )
    ]
    terms += [
        Term(name, label, float(decibels(ratios[name])) + 0.0)
        for name, label in labels.items()
        if (link.system.round_trip[0] or not name.startswith(_ROUND_TRIP_ONLY))
        and (name != "near_field" or link.near_field_db[0] > 0)
    ]
    ber_db, outage_db = margins_db(link)[:, 0]
    return Budget(
        float(link.range_m[0] / 1e3),
        tuple(terms),
        sum(term.db for term in terms),
        or_none(ber_db),
        or_none(outage_db),
    )
