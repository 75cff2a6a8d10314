"""The two floors that no laser power can lift: the modulator's field of view, and Shannon's."""

from functools import lru_cache

import numpy as np

from engine.link.reflector import reflector_of
from engine.link.reflector_kinds import kind_of
from engine.metrics.outage import binary_entropy_bits
from engine.metrics.rate_rules import outage_limit
from engine.scenario.design import Design
from engine.scenario.sections import Requirement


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
