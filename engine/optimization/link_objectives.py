"""The objectives that need only the link: a reach, or a figure of a link that passes.

A cost is the logarithm of its figure where possible, so that the search's tolerance is relative.
"""

import math
from abc import abstractmethod

import numpy as np

from engine.analysis.design_metrics import link_shortfall
from engine.analysis.resources import worst_resources
from engine.link.link import design_link, system_of
from engine.metrics.accuracy import QUICK, Accuracy
from engine.metrics.criteria import Goal
from engine.metrics.rate import delivered_mbps, full_rate_mbps
from engine.metrics.rate_rules import INTERLEAVING, RateRule, rule_for, rule_of
from engine.metrics.reach import closing_reach_km, reach_of, spans
from engine.numerics.arrays import TINY, Array
from engine.optimization.objective import InputValues, Objective, costs_unless_short
from engine.scenario import keys
from engine.scenario.design import Design
from engine.scenario.labels import rate_text, value_label
from engine.scenario.study_settings import MAP_METRICS, bounds_of

# Metrics at quick accuracy are a little rough, so by them a design needs this headroom to pass.
_QUICK_HEADROOM = 1e-3
# A link with no reach is given at least this shortfall, so that it counts as infeasible.
_LEAST_SHORTFALL = 1e-6


class LongestReach(Objective):
    """The longest range out to which the link closes, under its own rate rule."""

    name = "reach"
    is_maximized, is_judged_at_range = True, False
    axis_label = MAP_METRICS["closing_reach_km"]

    def achieved(self) -> float | None:
        return closing_reach_km(self.design)

    def reach_goal(self) -> Goal:
        return "closing"

    def _rule(self) -> RateRule:
        return rule_for(self.design.requirement)

    def _link_costs(self, designs: list[Design], accuracy: Accuracy) -> Array:
        system = self._rule().applied_to(system_of(*designs))
        first_span = spans(system, [self.reach_goal()], accuracy)
        closes = np.isfinite(first_span.reach_m[0])
        costs = -np.log(np.where(closes, first_span.reach_m[0], 1) / 1e3)
        shortfall = np.where(closes, 0, first_span.shortfall[0] + _LEAST_SHORTFALL)
        return costs_unless_short(costs, shortfall)

    def _figure_text(self, cost: float, values: InputValues) -> str:
        return f"{math.exp(-cost):.1f} km"


class LongestOutageReach(LongestReach):
    """The longest range out to which the stated outage limit is met, whatever the rate rule."""

    name = "outage-reach"
    axis_label = MAP_METRICS["outage_reach_km"]

    def achieved(self) -> float | None:
        return reach_of(self.design).outage_km

    def reach_goal(self) -> Goal:
        return "outage"

    def _rule(self) -> RateRule:
        return INTERLEAVING


class _AtDesignRange(Objective):
    """An objective among the designs that pass at the design range."""

    is_judged_at_range = True

    @abstractmethod
    def _costs_if_passing(self, designs: list[Design]) -> Array:
        """Return the cost that each design has if it passes at the design range."""

    def _link_costs(self, designs: list[Design], accuracy: Accuracy) -> Array:
        wanted_headroom = _QUICK_HEADROOM if accuracy is QUICK else 0
        shortfall = np.maximum(link_shortfall(designs, accuracy) + wanted_headroom, 0).sum(axis=0)
        return costs_unless_short(self._costs_if_passing(designs), shortfall)


class HighestRate(_AtDesignRange):
    """The highest delivered rate."""

    name = "throughput"
    is_maximized = True
    axis_label = MAP_METRICS["delivered_mbps"]

    def achieved(self) -> float:
        return float(delivered_mbps(design_link(self.design))[0])

    def _costs_if_passing(self, designs: list[Design]) -> Array:
        link = design_link(*designs)
        if rule_of(link.system).loses_faded_frames:
            return np.asarray(-np.log(np.maximum(delivered_mbps(link), TINY)))
        return np.asarray(-np.log(full_rate_mbps(link.system)))

    def _figure_text(self, cost: float, values: InputValues) -> str:
        return rate_text(math.exp(-cost))


class LeastCubeSatPower(_AtDesignRange):
    """The least power drawn on the CubeSat."""

    name = "cubesat-power"
    is_maximized = False

    def achieved(self) -> float:
        return worst_resources(self.design).cubesat_power_w

    def _costs_if_passing(self, designs: list[Design]) -> Array:
        return np.asarray(np.log([worst_resources(design).cubesat_power_w for design in designs]))

    def _figure_text(self, cost: float, values: InputValues) -> str:
        return f"{math.exp(cost):.3f} W"


class LeastFirstInput(_AtDesignRange):
    """The least value of the first input that is varied."""

    name = "first-field"
    is_maximized = False

    def achieved(self) -> float | None:
        value: float | None = keys.value_at(self.design, self.vary[0].key)
        return value

    def _costs_if_passing(self, designs: list[Design]) -> Array:
        low, high = bounds_of(self.vary[0])
        values = np.array([keys.value_at(design, self.vary[0].key) for design in designs])
        return np.asarray(np.log(values) if low > 0 else (values - low) / (high - low))

    def _figure_text(self, cost: float, values: InputValues) -> str:
        return value_label(self.vary[0].key, values[self.vary[0].key])
