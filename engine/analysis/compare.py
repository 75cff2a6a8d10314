"""The retroreflector beside laser terminals and other scenarios."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import groupby

from engine.analysis.arguments import flown_terminals
from engine.analysis.derived import plotted_span_km, rounded_up
from engine.analysis.resources import Resources, resources_of
from engine.analysis.sweep import Variant
from engine.link.link import System, system_of
from engine.metrics.rate import data_rate_mbps
from engine.metrics.reach import Reach, closing_reach_km, reach_of
from engine.scenario import keys
from engine.scenario.design import (
    Design,
    design_range_km,
    possible_ranges_km,
    without_range,
)
from engine.scenario.scenario import Scenario
from engine.scenario.study_settings import Pinned
from engine.scenario.terminals import Terminal

_PAPERS_HIGHER_POWER_W = 5.0
# Past the longest reach, so that its curve is seen to fall.
_ROOM = 1.25
_ROUND_TRIP_ONLY = (
    *("name", "retroreflector.", "interrogator.power_w", "interrogator.jitter_urad"),
    *("modulator.insertion_loss_db", "modulator.half_fov_deg", "modulator.unlimited_field"),
    *("interrogator.bias_urad", "interrogator.wavefront_nm", "interrogator.isolation_db"),
)


@dataclass(frozen=True)
class Standing:
    name: str
    reach: Reach
    resources: Resources
    rate_mbps: float
    energy_nj_per_bit: float
    closing_reach_km: float | None
    """By its own rate rule. Terminals always interleave."""
    retransmits: bool


def pinned_name(design: Design, number: int) -> str:
    return design.name or f"Pinned {number}"


def _as_terminals_see_it(design: Design) -> Design:
    """Without the inputs that a terminal replaces, so that its results outlive edits to them."""
    kept = {k: v for k, v in keys.changes(design).items() if not k.startswith(_ROUND_TRIP_ONLY)}
    return keys.build(Design, kept)


def runs_of_one_kind(variants: Sequence[Variant]) -> list[tuple[Variant, ...]]:
    """Runs of round trips and of terminals, which an edit seldom changes together."""
    return [tuple(run) for _, run in groupby(variants, lambda variant: variant.terminal is None)]


def pinned_of(scenario: Scenario) -> Pinned:
    return Pinned(**{name: getattr(scenario, name) for name in Pinned.model_fields})


def compared(scenario: Scenario) -> list[tuple[str, Pinned, Terminal | None]]:
    """Each row's name, its design with its mission, and its terminal. The user's own come first."""
    own, name, settings = pinned_of(scenario), scenario.name or "This link", scenario.comparison
    rows: list[tuple[str, Pinned, Terminal | None]] = [
        (f"{name} ({own.interrogator.power_w:.4g} W)", own, None)
    ]
    rows += [(pinned_name(one, number), one, None) for number, one in enumerate(settings.pinned, 1)]
    rows += [(terminal.name, own, terminal) for terminal in settings.terminals]
    if settings.show_stock:
        if own.interrogator.power_w != _PAPERS_HIGHER_POWER_W:
            stronger = keys.changed(own, {"interrogator.power_w": _PAPERS_HIGHER_POWER_W})
            rows.append((f"{name} at {_PAPERS_HIGHER_POWER_W:g} W", stronger, None))
        rows += [(terminal.name, own, terminal) for terminal in flown_terminals(scenario).values()]
    return rows


def contenders(scenario: Scenario) -> tuple[Variant, ...]:
    receiving = _as_terminals_see_it(without_range(scenario))
    return tuple(
        Variant(name, receiving if terminal else without_range(design), terminal)
        for name, design, terminal in compared(scenario)
    )


def standings(variants: Sequence[Variant]) -> list[Standing]:
    return [standing for batch in runs_of_one_kind(variants) for standing in _standings(batch)]


@lru_cache(maxsize=32)
def _standings(variants: tuple[Variant, ...]) -> list[Standing]:
    reaches = reach_of(System.join([variant.system() for variant in variants]))
    found = []
    for (name, design, terminal), reach in zip(variants, reaches, strict=True):
        resources, rate_mbps = resources_of(design, terminal), data_rate_mbps(design)
        energy_nj = resources.cubesat_power_w / rate_mbps * 1e3
        system = system_of(design, terminal=terminal)
        by_rule = closing_reach_km(system, reach), bool(system.retransmits[0])
        found.append(Standing(name, reach, resources, rate_mbps, energy_nj, *by_rule))
    return found


def compared_span_km(scenario: Scenario) -> tuple[float, float]:
    """Unless the scenario sets its ends: from the closest start to past the longest reach."""
    designs = (scenario, *scenario.comparison.pinned)
    reach_km = max(standing.closing_reach_km or 0 for standing in standings(contenders(scenario)))
    start_km = scenario.range.start_km or min(plotted_span_km(one)[0] for one in designs)
    wanted_km = max(*map(design_range_km, designs), reach_km, start_km)
    farthest_km = max(possible_ranges_km(one.orbit)[1] for one in designs)
    return start_km, scenario.range.stop_km or min(rounded_up(_ROOM * wanted_km), farthest_km)
