"""The rate rules: how a link deals with fades, and so when it closes and what it delivers.

`requirement.fades` is turned into one of these objects here, and nowhere else.
"""

from abc import ABC, abstractmethod
from dataclasses import replace
from typing import ClassVar

import numpy as np

from engine.link.link import FADE_MITIGATIONS, System
from engine.metrics.performance import Criterion, Metric
from engine.numerics.arrays import Array, rows_are_alike
from engine.scenario.design import Design
from engine.scenario.sections import Requirement

MOST_OUTAGE_WITH_RETRANSMISSION = 0.5


class RateRule(ABC):
    """One way of dealing with fades."""

    name: ClassVar[str]
    """Its choice of `requirement.fades`."""
    criteria: ClassVar[tuple[Criterion, ...]]
    """The limits that a rate step must all meet to close."""
    bounding_air: ClassVar[Metric]
    """The AIR that the delivered rate cannot exceed."""
    loses_faded_frames: ClassVar[bool]
    """Whether a link that closes still delivers less than its full rate."""

    # The words with which results describe it.
    air_label: ClassVar[str]
    delivery_text: ClassVar[str]
    """A template for the sentence on a link that closes, with its `rate` and `range_km`."""
    reach_text: ClassVar[str]
    """How that sentence goes on, up to the words "out to"."""
    condition_text: ClassVar[str]
    """What is true wherever the link closes."""

    @property
    def assumes_tracking(self) -> bool:
        """Return whether its rate is bounded by the AIR of a threshold that tracks the fades."""
        return self.bounding_air == "tracking_air_bits"

    @abstractmethod
    def outage_limit(self, stated_limit: Array) -> Array:
        """Return the outage limit that is in force, given the one that the requirement states."""

    @abstractmethod
    def fraction_delivered(self, outage: Array) -> Array:
        """Return the fraction of its rate that a step delivers, if it closes with this outage."""

    def applied_to(self, system: System) -> System:
        """Return the same hardware under this rule."""
        index = FADE_MITIGATIONS.index(self.name)
        return replace(system, fade_mitigation=np.full(len(system), index))


class _Interleaving(RateRule):
    """The code spans every fade, so the full rate holds while the BER and the outage allow it."""

    name = "interleave"
    criteria = ("ber", "outage")
    bounding_air = "air_bits"
    loses_faded_frames = False
    air_label = "AIR"
    delivery_text = "Can carry {rate} at {range_km:g} km"
    reach_text = " and meets both limits"
    condition_text = "both limits are met"

    def outage_limit(self, stated_limit: Array) -> Array:
        return stated_limit

    def fraction_delivered(self, outage: Array) -> Array:
        return np.ones_like(outage)


class _Retransmission(RateRule):
    """Frames that a fade destroys are sent again, so the rate falls by the time spent in outage."""

    name = "retransmit"
    criteria = ("outage",)
    # A frame that gets through is decoded at its own signal level, as if the threshold tracked.
    bounding_air = "tracking_air_bits"
    loses_faded_frames = True
    air_label = "Tracking AIR"
    delivery_text = "Can carry {rate} at {range_km:g} km by retransmitting lost frames"
    reach_text = ", and closes"
    condition_text = "the outage is at most a half"

    def outage_limit(self, stated_limit: Array) -> Array:
        return np.full_like(stated_limit, MOST_OUTAGE_WITH_RETRANSMISSION)

    def fraction_delivered(self, outage: Array) -> Array:
        return 1 - outage


INTERLEAVING, RETRANSMISSION = _Interleaving(), _Retransmission()
_BY_NAME = {rule.name: rule for rule in (INTERLEAVING, RETRANSMISSION)}


def rule_for(requirement: Requirement) -> RateRule:
    """Return the rule that a design's requirement chooses."""
    return _BY_NAME[requirement.fades]


def rule_of(system: System) -> RateRule:
    """Return the rule of a system's rows. Raises ValueError if they do not all have the same."""
    if not rows_are_alike(system.fade_mitigation):
        raise ValueError("rows with different rate rules must be solved separately")
    return _BY_NAME[FADE_MITIGATIONS[int(system.fade_mitigation.max(initial=0))]]


def outage_limit(design: Design) -> float:
    """Return the outage limit that is in force under the design's rule."""
    requirement = design.requirement
    return float(rule_for(requirement).outage_limit(np.array(requirement.max_outage)))


def lacks_tracking(design: Design, rule: RateRule) -> bool:
    """Return whether the rule assumes a threshold that tracks the fades, and it is fixed."""
    return rule.assumes_tracking and design.receiver.threshold == "fixed"
