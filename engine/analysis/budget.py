"""The itemised dB budget, from the laser to the mean power received."""

import math
from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from engine.link.link import Link
from engine.metrics.margin import margins_db
from engine.metrics.performance import Criterion
from engine.numerics.arrays import TINY_TO_SQUARE, Array, decibels, or_none
from engine.numerics.quadrature.distributions import factor_segments
from engine.physics.gaussian_beam import gaussian_amplitude

TERM_LABELS = {
    "transmit_optics": "Transmit optics",
    "transmit_wavefront": "Transmit wavefront",
    "transmit_gain": "Transmit aperture gain",
    "illumination": "Gaussian illumination",
    "transmit_obscuration": "Transmit obscuration",
    "pointing": "Transmit jitter (mean)",
    "transmit_bias": "Transmit bias (mean)",
    "path_out": "Path loss, out",
    "reflector_capture": "Reflector gain, capture",
    "incidence": "Incidence (mean)",
    "reflector_bias": "CubeSat bias (mean)",
    "reflector_optics": "Reflector optics",
    "modulator": "Modulator",
    "modulator_gaps": "Modulator gaps",
    "reflector_wavefront": "Reflector wavefront",
    "reflector_return": "Reflector gain, return",
    "aberration": "Velocity aberration (mean)",
    "reflector_shaping": "Beam shaping (mean)",
    "path_back": "Path loss, back",
    "near_field": "Near field",
    "receive_gain": "Receive aperture gain",
    "receive_obscuration": "Receive obscuration",
    "receive_optics": "Receive optics",
    "detector": "Detector capture (mean)",
}
_ROUND_TRIP_ONLY = ("reflector", "incidence", "aberration", "path_back")
# A term whose name has one of these endings is listed only if it is not 0 dB.
_OPTIONAL = ("near_field", "_wavefront", "_obscuration", "_bias", "_gaps", "_shaping")


class Term(NamedTuple):
    """One line of the link budget."""

    name: str
    label: str
    db: float
    """Gains are positive and losses negative. The laser's power, which comes first, is in dBm."""


@dataclass(frozen=True)
class Budget:
    """The link budget at one range, from the laser to the detector.

    Attributes
    ----------
    range_km : float
        The range of the budget, in km.
    terms : tuple of Term
        Each line's `name`, `label` and `db`, in the order that light meets them. The first is the
        laser's power in dBm. Gains are positive, and losses are negative.
    received_dbm : float
        The mean on-state power at the detector, in dBm. It is the sum of the terms.
    ber_margin_db, outage_margin_db : float or None
        The extra path loss with which the link still meets that limit, in dB. A negative margin is
        the power that is lacking, and None means that no signal is strong enough.
    required_margin_db : float
        The margin that the scenario requires, in dB. It has not been taken off the two above.

    Examples
    --------
    >>> import engine
    >>> budget = engine.evaluate(engine.Scenario(), 500).budget
    >>> round(budget.ber_margin_db, 1), round(budget.outage_margin_db, 1)
    (3.1, -1.3)
    """

    range_km: float
    terms: tuple[Term, ...]
    received_dbm: float
    ber_margin_db: float | None
    outage_margin_db: float | None
    required_margin_db: float

    def margin_db(self, criterion: Criterion) -> float | None:
        """Return the margin to the limit on the BER or on the outage."""
        return self.ber_margin_db if criterion == "ber" else self.outage_margin_db

    def binding(self, criteria: Sequence[Criterion]) -> Criterion:
        """Return whichever of these has the least margin. One that no power meets has the least."""
        margins_db = {name: self.margin_db(name) for name in criteria}
        return min(criteria, key=lambda name: -math.inf if (db := margins_db[name]) is None else db)

    def spare_db(self, criterion: Criterion) -> float | None:
        """Return what is left of one margin after the required margin, or None if it has none."""
        margin_db = self.margin_db(criterion)
        return None if margin_db is None else round(margin_db - self.required_margin_db, 9)

    def to_dict(self) -> dict[str, Any]:
        """Return the budget as it stands in the JSON."""
        return asdict(self) | {"terms": [term._asdict() for term in self.terms]}


def _means(link: Link) -> dict[str, float]:
    """Return the mean of each fading factor, by its name."""
    pairs = zip(link.factors(), factor_segments(link), strict=True)
    return {factor.name: max(segments.mean[0], TINY_TO_SQUARE) for factor, segments in pairs}


def _mean_terms(link: Link) -> dict[str, float]:
    """Return the budget's terms for the fading factors, as ratios whose product is their mean.

    The means of the beam and of the reflector are each split among their causes. First they are
    computed with no bias, aberration or shaping. Next those causes are restored one at a time.
    Finally each cause's term is the ratio of the mean with it to the mean before it.
    """
    system, zero, actual = link.system, np.zeros(1), _means(link)
    laser, plain = system.transmitter, system.reflector.unshaped()

    def means_with(transverse_m_s: Array, **parts: Any) -> dict[str, float]:
        return _means(replace(link, system=replace(system, **parts), transverse_m_s=transverse_m_s))

    centred = means_with(
        zero, transmitter=replace(laser, bias_rad=zero), reflector=replace(plain, bias_rad=zero)
    )
    tilted = means_with(zero, reflector=plain) if plain.bias_rad[0] else centred
    unshaped = (
        means_with(link.transverse_m_s, reflector=plain)
        if link.return_factor().is_shaped()[0]
        else actual
    )
    illumination = float(gaussian_amplitude(0.0) ** 2)
    peak = float(laser.factor(system.wavelength_m).upper_bound()[0])
    unbiased = centred["pointing"] if laser.bias_rad[0] else actual["pointing"]
    return actual | {
        "illumination": illumination,
        "transmit_obscuration": peak / illumination,
        "pointing": unbiased / peak,
        "transmit_bias": actual["pointing"] / unbiased,
        "incidence": centred["aberration"],
        "reflector_bias": tilted["aberration"] / centred["aberration"],
        "aberration": unshaped["aberration"] / tilted["aberration"],
        "reflector_shaping": actual["aberration"] / unshaped["aberration"],
    }


def budget_of(link: Link) -> Budget:
    """Return the budget of a link that has one row."""
    ratios = {name: values[0] for name, values in link.constant_terms().items()} | _mean_terms(link)
    labels = TERM_LABELS | {name: name.capitalize() for name in ratios if name not in TERM_LABELS}
    laser_dbm = float(decibels(link.system.transmitter.power_w[0] * 1e3))
    terms = [Term("laser", "Laser power (dBm)", laser_dbm)]
    terms += [
        Term(name, label, float(decibels(ratios[name])) + 0.0)
        for name, label in labels.items()
        if (link.system.round_trip[0] or not name.startswith(_ROUND_TRIP_ONLY))
        and not (name.endswith(_OPTIONAL) and ratios[name] == 1)
    ]
    ber_db, outage_db = margins_db(link)[:, 0]
    return Budget(
        float(link.range_m[0] / 1e3),
        tuple(terms),
        sum(term.db for term in terms),
        or_none(ber_db),
        or_none(outage_db),
        float(link.system.required_margin_db[0]),
    )
