"""The rows of the comparison: the scenario's link, its pinned designs and laser terminals."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import groupby

from engine.analysis.arguments import flown_terminals
from engine.analysis.derived import plotted_span_km, rounded_up
from engine.analysis.resources import Resources, resources_of
from engine.analysis.sweep import Variant
from engine.metrics.rate import data_rate_mbps
from engine.metrics.rate_rules import RateRule, rule_of
from engine.metrics.reach import Reach, closing_reach_km, reach_of
from engine.scenario.design import (
    Design,
    design_of,
    design_range_km,
    possible_ranges_km,
    without_range,
)
from engine.scenario.fields import Affects, inputs_up_to
from engine.scenario.redesign import redesigned
from engine.scenario.scenario import Scenario
from engine.scenario.study_settings import Pinned
from engine.scenario.terminals import Terminal
from engine.scenario.tolerances import toleranced_of

_PAPERS_HIGHER_POWER_W = 5.0
# The range axis extends this factor past the longest reach, so that its curve is seen to fall.
_ROOM = 1.25


@dataclass(frozen=True)
class Standing:
    """The figures of one row of the comparison that depend on neither its range nor its mission."""

    name: str
    reach: Reach
    resources: Resources
    rate_mbps: float
    energy_nj_per_bit: float
    closing_reach_km: float | None
    rule: RateRule
    """The rule by which it closes. Terminals always interleave."""


def pinned_name(design: Design, number: int) -> str:
    """Return a pinned design's name, or one made from its number if it has none."""
    return design.name or f"Pinned {number}"


def runs_of_one_kind(variants: Sequence[Variant]) -> list[tuple[Variant, ...]]:
    """Return the variants in consecutive groups that are all retroreflectors or all terminals.

    An edit seldom changes both kinds, so a group that it leaves alone need not be computed again.
    """
    return [tuple(run) for _, run in groupby(variants, lambda variant: variant.terminal is None)]


def pinned_of(scenario: Scenario) -> Pinned:
    """Return the scenario's design and mission, without the settings of its studies."""
    sections = {name: getattr(scenario, name) for name in Pinned.model_fields}
    # The tolerances' sources are left behind, since they would only lengthen the link.
    return Pinned(**sections | {"tolerances": toleranced_of(scenario).tolerances})


def compared(scenario: Scenario) -> list[tuple[str, Pinned, Terminal | None]]:
    """Return each row's name, its design with its mission, and its terminal or None.

    The user's link, pinned designs and terminals come first. The stock rows follow if they are
    shown: the same link at the paper's higher power, and the terminals that are built in.
    """
    current, name, settings = pinned_of(scenario), scenario.name or "This link", scenario.comparison
    rows: list[tuple[str, Pinned, Terminal | None]] = [
        (f"{name} ({current.interrogator.power_w:.4g} W)", current, None)
    ]
    rows += [(pinned_name(one, number), one, None) for number, one in enumerate(settings.pinned, 1)]
    rows += [(terminal.name, current, terminal) for terminal in settings.terminals]
    if settings.show_stock:
        if current.interrogator.power_w != _PAPERS_HIGHER_POWER_W:
            stronger = redesigned(current, {"interrogator.power_w": _PAPERS_HIGHER_POWER_W})
            rows.append((f"{name} at {_PAPERS_HIGHER_POWER_W:g} W", stronger, None))
        rows += [
            (terminal.name, current, terminal) for terminal in flown_terminals(scenario).values()
        ]
    return rows


def contenders(scenario: Scenario) -> tuple[Variant, ...]:
    """Return the link of each row of the comparison, without the inputs that it does not read."""
    receiving = inputs_up_to(design_of(scenario), Affects.ANY_LINK)
    return tuple(
        Variant(name, receiving if terminal else without_range(design), terminal)
        for name, design, terminal in compared(scenario)
    )


@lru_cache(maxsize=64)
def _standing(variant: Variant) -> Standing:
    name, design, terminal = variant
    resources, rate_mbps = resources_of(design, terminal), data_rate_mbps(design)
    return Standing(
        name,
        reach_of(design, terminal),
        resources,
        rate_mbps,
        energy_nj_per_bit=resources.cubesat_power_w / rate_mbps * 1e3,
        closing_reach_km=closing_reach_km(design, terminal),
        rule=rule_of(variant.system()),
    )


def standings(variants: Sequence[Variant]) -> list[Standing]:
    """Return the standing of each variant, in their order."""
    return [_standing(variant) for variant in variants]


def compared_span_km(scenario: Scenario) -> tuple[float, float]:
    """Return the first and last range of the comparison's plots, in km.

    Unless the scenario sets them, they run from the nearest start of any design's plots to beyond
    the longest reach.
    """
    designs = (scenario, *scenario.comparison.pinned)
    everyone = standings(contenders(scenario))
    reach_km = max(km or 0 for one in everyone for km in (one.reach.ber_km, one.closing_reach_km))
    start_km = scenario.range.start_km or min(plotted_span_km(one)[0] for one in designs)
    wanted_km = max(*map(design_range_km, designs), reach_km, start_km)
    farthest_km = max(possible_ranges_km(one.orbit)[1] for one in designs)
    return start_km, scenario.range.stop_km or min(rounded_up(_ROOM * wanted_km), farthest_km)
