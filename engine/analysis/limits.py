"""Which limits a link meets at one range. Every verdict is decided here, and worded elsewhere."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Literal

import numpy as np

from engine.analysis.resources import Resources, within
from engine.analysis.saturation import back_off_db, is_lost_to_saturation
from engine.analysis.tolerance_effects import rss_spare_db, tolerances_exceed_margin
from engine.link.link import Link
from engine.link.reflector import reflector_of
from engine.link.reflector_kinds import kind_of
from engine.metrics.criteria import criteria_met
from engine.metrics.outage import binary_entropy_bits
from engine.metrics.rate_rules import outage_limit, rule_of
from engine.numerics.arrays import Array
from engine.scenario.design import Design
from engine.scenario.sections import Requirement
from engine.scenario.tolerances import Toleranced

Limit = Literal["ber", "outage", "power", "volume", "saturation"]
Caution = Literal["hidden_outage_floor", "fec_beyond_capacity", "tolerances_exceed_margin"]
State = Literal["passes", "caution", "fails"]


def state_of(failures: Sequence[str], has_caution: bool) -> State:
    """Return the verdict's state. Any failure outweighs a caution."""
    if failures:
        return "fails"
    return "caution" if has_caution else "passes"


@dataclass(frozen=True)
class Assessment:
    """The verdict on a link at one range, with the required margin taken off."""

    ber: float
    outage: float
    failures: tuple[Limit, ...]
    cautions: tuple[Caution, ...]
    """Effects that the model leaves out and that could undo a pass. Each is a notice's code."""
    back_off_db: float | None
    """How far the laser backs off to spare the detector. None if the background saturates it."""
    rss_spare_db: float | None = None
    """What the tolerances leave of the binding margin, or −inf. None if there are none."""

    @property
    def passes(self) -> bool:
        """Return whether every limit is met. Cautions do not count against this."""
        return not self.failures

    @property
    def state(self) -> State:
        """Return "passes", "caution" or "fails"."""
        return state_of(self.failures, bool(self.cautions))

    @property
    def closes(self) -> bool:
        """Return whether the full rate meets every limit of its rate rule."""
        return self.meets("ber") and self.meets("outage")

    def meets(self, limit: Limit) -> bool:
        """Return whether this limit is not among the failures."""
        return limit not in self.failures


def resource_failures(resources: Resources, limits: Requirement) -> tuple[Limit, ...]:
    """Return those of the CubeSat's limits on power and volume that are exceeded."""
    met: dict[Limit, bool] = {
        "power": within(resources.cubesat_power_w, limits.max_cubesat_power_w),
        "volume": within(resources.volume_u, limits.max_volume_u),
    }
    return tuple(name for name in met if not met[name])


@lru_cache(maxsize=16)
def modulator_miss_probability(design: Design) -> float:
    """Return the probability that the CubeSat's pointing error exceeds the field of view.

    This uses the modulator's real field of view, even if the link treats it as unlimited.
    """
    return reflector_of(design).probability_beyond(kind_of(design).modulator_field_rad(design))


def has_outage_floor(design: Design) -> bool:
    """Return whether pointing outside the real field of view would alone break the outage limit."""
    return modulator_miss_probability(design) > outage_limit(design)


def has_unlimited_field(design: Design) -> bool:
    """Return whether a cat's eye is taken to return light from beyond its modulator."""
    return design.modulator.unlimited_field and design.retroreflector.kind == "cats_eye"


def least_fec_overhead(limits: Requirement) -> float:
    """Return the least overhead that any code needs to correct errors at the FEC limit.

    By Shannon's bound, a code that corrects an error ratio p has a rate of at most 1 − H₂(p).
    """
    return 1 / (1 - float(binary_entropy_bits(np.array(limits.fec_ber)))) - 1


def is_fec_beyond_capacity(limits: Requirement) -> bool:
    """Return whether the stated FEC overhead is less than Shannon's bound allows."""
    return limits.fec_overhead < least_fec_overhead(limits)


def assess(
    design: Design, link: Link, resources: Resources, nominal: dict[str, Array] | None = None
) -> Assessment:
    """Return the verdict on a link of one row, by quadrature.

    Pass the `nominal` metrics, which have no required margin taken off, if they are known. Any
    tolerances are judged at the design range, which must then be the link's.
    """
    metrics, met = criteria_met(link, nominal)
    missed: tuple[Limit, ...] = tuple(
        name for name in rule_of(link.system).criteria if not met[name][0]
    )
    missed += resource_failures(resources, design.requirement)
    if is_lost_to_saturation(design, link):
        missed += ("saturation",)
    is_round_trip = bool(link.system.round_trip[0])
    # A laser terminal in the reflector's place has none of its tolerances.
    toleranced = design if is_round_trip and isinstance(design, Toleranced) else None
    cautions: dict[Caution, bool] = {
        "hidden_outage_floor": is_round_trip and has_unlimited_field(design),
        "fec_beyond_capacity": is_fec_beyond_capacity(design.requirement),
        "tolerances_exceed_margin": toleranced is not None and tolerances_exceed_margin(toleranced),
    }
    return Assessment(
        float(metrics["ber"][0]),
        float(metrics["outage"][0]),
        missed,
        tuple(name for name in cautions if cautions[name]),
        back_off_db(design, link),
        None if toleranced is None else rss_spare_db(toleranced),
    )
