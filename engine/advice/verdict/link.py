"""The verdict on a link at one range: its headline figures, and the sentences about them."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from engine.advice.notices.link import notices_of
from engine.advice.notices.notice import Notice
from engine.advice.verdict import link_text
from engine.advice.verdict.interleaving import beyond_interleaving
from engine.advice.verdict.link_limits import link_rows
from engine.advice.verdict.obstacle import Obstacle, obstacle_of
from engine.advice.verdict.requirements import RequirementTable
from engine.analysis.budget import Budget, budget_of
from engine.analysis.derived import plotted_ranges_km
from engine.analysis.limits import Assessment, assess
from engine.analysis.resources import Resources, resources_of
from engine.link.link import Link, system_of
from engine.metrics.performance import CRITERIA, performance
from engine.metrics.rate import delivered_mbps
from engine.metrics.rate_rules import INTERLEAVING, RateRule, rule_of
from engine.metrics.reach import Reach, closing_reach_km, reach_of
from engine.numerics.arrays import Array
from engine.scenario.design import Design, design_of, design_range_km, without_range
from engine.scenario.redesign import judged_at
from engine.scenario.terminals import Terminal
from engine.scenario.tolerances import Toleranced


@dataclass(frozen=True)
class Verdict:
    """Everything that the page's headline, the terminal and the report say about one link."""

    assessment: Assessment
    table: RequirementTable
    """The link's rows alone."""
    findings: str
    """The sentences on what it delivers, and on what it lacks."""
    cautions: tuple[Notice, ...]
    range_km: float
    rule: RateRule
    air_bits: float
    air_mbps: float
    """The AIR that bounds the delivered rate under the rule, per symbol and per second."""
    delivered_mbps: float
    reach: Reach
    closing_reach_km: float | None
    """How far the link closes under its rule."""
    resources: Resources
    budget: Budget
    notices: tuple[Notice, ...]

    @property
    def heading(self) -> str:
        """Return whether the link passes, or else every limit that it fails on."""
        return self.table.heading

    @property
    def sentence(self) -> str:
        """Return the heading, the findings and the cautions as one paragraph."""
        cautions = (caution.message for caution in self.cautions)
        return " ".join((f"{self.heading}.", self.findings, *cautions))

    @property
    def reaches_km(self) -> dict[str, float | None]:
        """Return each reach by its label. Interleaving closes within the lesser of its two."""
        of_limits = {"BER reach": self.reach.ber_km, "Outage reach": self.reach.outage_km}
        if self.rule is INTERLEAVING:
            return of_limits
        return {"Reach with retransmission": self.closing_reach_km} | of_limits


@lru_cache(maxsize=128)
def _obstacle(design: Design, terminal: Terminal | None) -> Obstacle | None:
    """Cached without the range, so that moving the design range does not repeat it."""
    return obstacle_of(system_of(design, terminal=terminal))


def _link_at(design: Design, terminal: Terminal | None, range_km: float) -> Link:
    return system_of(design, terminal=terminal).at(np.array([range_km * 1e3]))


@lru_cache(maxsize=128)
def budget_on(design: Design, terminal: Terminal | None, range_km: float) -> Budget:
    """Return the budget at this range, of the design or of a terminal in its reflector's place."""
    return budget_of(_link_at(design, terminal, range_km))


def budget_at(design: Design, range_km: float | None = None) -> Budget:
    """Return the verdict's budget alone, at the design range unless another is given."""
    return budget_on(design_of(design), None, range_km or design_range_km(design))


@lru_cache(maxsize=128)
def _verdict(toleranced: Toleranced, terminal: Terminal | None, range_km: float) -> Verdict:
    design = design_of(toleranced)
    link, budget = _link_at(design, terminal, range_km), budget_on(design, terminal, range_km)
    rule, resources = rule_of(link.system), resources_of(design, terminal)
    nominal = performance(link, [rule.bounding_air, *CRITERIA])
    assessment = assess(toleranced, link, resources, nominal)
    reach, closing_km = reach_of(design, terminal), closing_reach_km(design, terminal)
    judged: dict[str, Array] = {name: np.array([getattr(assessment, name)]) for name in CRITERIA}
    rate_mbps = float(delivered_mbps(link.as_judged(), judged)[0])

    if assessment.closes:
        delivery = link_text.delivery_text(rule, rate_mbps, range_km, closing_km)
    else:
        obstacle = _obstacle(without_range(design), terminal) if closing_km is None else None
        delivery = link_text.no_delivery_text(rule, range_km, closing_km, obstacle)
    sentences = (
        delivery,
        *link_text.slower_delivery(assessment.closes, rate_mbps),
        *link_text.saturation_text(
            design, "At this range", assessment.back_off_db, not assessment.meets("saturation")
        ),
        *link_text.tracking_text(design, rule),
        *link_text.judged_with(design),
        *link_text.power_advice(design, link, budget),
        *beyond_interleaving(link, assessment),
        *link_text.overuses(design, resources, assessment),
    )
    rows = link_rows(link.system, design.requirement, assessment, budget, resources)
    air_bits = nominal[rule.bounding_air]
    # What goes wrong beyond the reach is of no concern, unless the link is to be judged there.
    plotted_km = plotted_ranges_km(design, terminal)
    in_reach = link.system.at(
        np.append(plotted_km[plotted_km <= (closing_km or 0)], range_km) * 1e3
    )
    return Verdict(
        assessment,
        RequirementTable(budget.range_km, rows),
        findings=" ".join(sentences),
        cautions=tuple(link_text.cautions(toleranced, assessment)),
        range_km=budget.range_km,
        rule=rule,
        air_bits=float(air_bits[0]),
        air_mbps=float(link.system.modulator.mbps(air_bits)[0]),
        delivered_mbps=rate_mbps,
        reach=reach,
        closing_reach_km=closing_km,
        resources=resources,
        budget=budget,
        notices=tuple(notices_of(design, in_reach, reach, resources)),
    )


def verdict_at(design: Toleranced, terminal: Terminal | None, range_km: float) -> Verdict:
    """Return the verdict on a design at this range, or on a terminal in its reflector's place."""
    return _verdict(judged_at(design, range_km), terminal, range_km)


def verdict_of(design: Toleranced) -> Verdict:
    """Return the verdict on a design at its design range."""
    return verdict_at(design, None, design_range_km(design))
