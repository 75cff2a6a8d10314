"""A link's headline figures at one range, and the sentences on what it delivers and how far."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from engine.advice.case import Case, LinkFigures, link_figures
from engine.advice.findings.optics import back_off_text, notices_of
from engine.advice.model import Finding
from engine.advice.rounding import reach_text, round_reach_km
from engine.advice.summaries.fades import beyond_interleaving
from engine.analysis.derived import plotted_ranges_km
from engine.link.link import system_of
from engine.link.orbits import Orbits
from engine.metrics.accuracy import FULL_ON_FEW_NODES
from engine.metrics.performance import performance
from engine.metrics.rate import delivered_mbps
from engine.metrics.rate_rules import INTERLEAVING, RateRule, lacks_tracking, rule_of
from engine.metrics.reach import Reach, closing_reach_km, reach_of, spans
from engine.scenario.design import Design, design_of, design_range_km, without_range
from engine.scenario.labels import lower_first, rate_text
from engine.scenario.sections import SHORTEST_RANGE_KM
from engine.scenario.terminals import Terminal

_AT_THE_EDGE = 0.99


@dataclass(frozen=True)
class LinkSummary:
    """What the page's headline, the terminal and the report say about the nominal link."""

    text: str
    rule: RateRule
    air_bits: float
    air_mbps: float
    """The AIR that bounds the delivered rate under the rule, per symbol and per second."""
    delivered_mbps: float
    reach: Reach
    closing_reach_km: float | None
    """How far the link closes under its rule."""
    notices: tuple[Finding, ...]

    @property
    def reaches_km(self) -> dict[str, float | None]:
        """Return each reach by its label. Interleaving closes within the lesser of its two."""
        of_limits = {"BER reach": self.reach.ber_km, "Outage reach": self.reach.outage_km}
        if self.rule is INTERLEAVING:
            return of_limits
        return {"Reach with retransmission": self.closing_reach_km} | of_limits


def _delivery_text(
    rule: RateRule, rate_mbps: float, range_km: float, reach_km: float | None
) -> str:
    """Return the first sentence about a link that closes at this range."""
    text = rule.delivery_text.format(rate=rate_text(rate_mbps), range_km=range_km)
    if reach_km is None:
        return f"{text}."
    shown_km, reach = round_reach_km(reach_km), reach_text(reach_km)
    if shown_km >= range_km:
        return f"{text}{rule.reach_text} out to {reach}."
    # A reach is on the safe side of the limit, so the link can still close just beyond it.
    if shown_km >= _AT_THE_EDGE * range_km:
        return f"{text}, which is at the very edge of its reach of {reach}."
    return f"{text}, beyond a gap in the link that starts at {reach}."


# This is cached without the range, so that moving the design range does not repeat it.
@lru_cache(maxsize=128)
def _obstacle_text(design: Design, terminal: Terminal | None) -> str:
    """Return how the sentence on a link that closes at no range goes on, if the orbits are why.

    The link is tried without aberration, then at shorter ranges than its orbits allow, and then
    with both changes. The first trial that closes names the obstacle.
    """
    system = system_of(design, terminal=terminal)
    orbits, shortest_m = system.orbits, np.array([SHORTEST_RANGE_KM * 1e3])
    is_aberrated = bool(orbits.fixed_transverse_m_s[0] != 0)
    trials: dict[str, Orbits] = {}
    if is_aberrated:
        trials[", because of aberration; with none it reaches"] = orbits.without_aberration()
    if orbits.closest_m[0] > shortest_m[0]:
        # The orbits give no velocity at these ranges, so the one at their closest is kept.
        nearer = replace(
            orbits,
            closest_m=shortest_m,
            farthest_m=orbits.closest_m,
            fixed_transverse_m_s=orbits.transverse_m_s(orbits.closest_m),
        )
        too_far = f": these orbits never come closer than {orbits.closest_m[0] / 1e3:g} km, and"
        trials[f"{too_far} the link reaches only"] = nearer
        if is_aberrated:
            words = f"{too_far} even with no aberration the link reaches only"
            trials[words] = nearer.without_aberration()
    for words, other_orbits in trials.items():
        # Following every ring and ripple of these trials would take up to ten times as long.
        trial = spans(replace(system, orbits=other_orbits), ["closing"], FULL_ON_FEW_NODES)
        if np.isfinite(reach_m := trial.reach_m[0, 0]):
            return f"{words} {reach_text(reach_m / 1e3)}"
    return ""


def _sentences(
    design: Design, terminal: Terminal | None, figures: LinkFigures, rate_mbps: float
) -> Iterator[str]:
    rule, range_km = rule_of(figures.link.system), figures.budget.range_km
    closes = all(figures.met[name][0] for name in rule.criteria)
    reach_km = closing_reach_km(design, terminal)
    if closes:
        yield _delivery_text(rule, rate_mbps, range_km, reach_km)
    elif reach_km is None:
        yield f"Does not close at any range{_obstacle_text(without_range(design), terminal)}."
    else:
        span = "out to" if reach_km < range_km else "only farther out, in a span that ends at"
        yield (
            f"Does not close at {range_km:g} km; {rule.condition_text} {span} "
            f"{reach_text(reach_km)}."
        )
    if rate_mbps and not closes:
        yield f"That is at the full rate; at a lower one it can carry {rate_text(rate_mbps)} there."
    if figures.back_off_db != 0 and not figures.is_lost_to_saturation:
        yield f"At this range {back_off_text(design, figures.back_off_db)}."
    if lacks_tracking(design, rule):
        yield "Retransmission needs a receiver whose threshold follows the fades."
    if margin_db := design.requirement.margin_db:
        yield f"BER, outage and reach are judged with {margin_db:g} dB more path loss."
    yield from beyond_interleaving(figures)


@lru_cache(maxsize=128)
def _summary(design: Design, terminal: Terminal | None, range_km: float) -> LinkSummary:
    figures = link_figures(design, terminal, range_km)
    link, rule = figures.link, rule_of(figures.link.system)
    air_bits = performance(link, [rule.bounding_air])[rule.bounding_air]
    rate_mbps = float(delivered_mbps(link.as_judged(), figures.metrics)[0])
    reach, closing_km = reach_of(design, terminal), closing_reach_km(design, terminal)
    # What goes wrong beyond the reach is of no concern, unless the link is to be judged there.
    plotted_km = plotted_ranges_km(design, terminal)
    in_reach_km = np.append(plotted_km[plotted_km <= (closing_km or 0)], range_km)
    return LinkSummary(
        " ".join(_sentences(design, terminal, figures, rate_mbps)),
        rule,
        float(air_bits[0]),
        float(link.system.modulator.mbps(air_bits)[0]),
        rate_mbps,
        reach,
        closing_km,
        tuple(notices_of(design, link.system.at(in_reach_km * 1e3), reach)),
    )


def link_summary(case: Case) -> LinkSummary:
    """Return the summary of a case's optical link."""
    summary = _summary(design_of(case.scenario), case.terminal, case.range_km)
    if case.design.tolerances:
        return replace(summary, text=f"Without its tolerances, it {lower_first(summary.text)}")
    return summary


def link_notices(design: Design) -> tuple[Finding, ...]:
    """Return the notices on a design, at its design range and the plotted ones within its reach."""
    return _summary(design_of(design), None, design_range_km(design)).notices
