"""The retroreflector beside laser terminals and other scenarios."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import groupby
from typing import Any

import numpy as np

from engine.analysis.arguments import flown_terminals
from engine.analysis.derived import plotted_span_km, rounded_up
from engine.analysis.design_metrics import system_metric
from engine.analysis.resources import Resources, resources_of
from engine.analysis.sweep import Variant, varied, without_range
from engine.link.link import System, system_of
from engine.metrics.rate import data_rate_mbps
from engine.metrics.reach import Reach, closing_reach_km, reach_of
from engine.numerics.arrays import Array
from engine.scenario import keys
from engine.scenario.design import Design, design_specs, possible_ranges_km
from engine.scenario.scenario import Scenario

_PAPERS_HIGHER_POWER_W = 5.0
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


def batches(variants: Sequence[Variant]) -> list[tuple[Variant, ...]]:
    """Runs of round trips and of terminals, which an edit seldom changes together."""
    return [tuple(run) for _, run in groupby(variants, lambda variant: variant.terminal is None)]


def contenders(scenario: Scenario) -> tuple[Variant, ...]:
    design, name = without_range(scenario), scenario.name or "This link"
    found = [Variant(f"{name} ({design.interrogator.power_w:.4g} W)", design)]
    if design.interrogator.power_w != _PAPERS_HIGHER_POWER_W:
        stronger = varied(design, {"interrogator.power_w": _PAPERS_HIGHER_POWER_W})
        found.append(Variant(f"{name} at {_PAPERS_HIGHER_POWER_W:g} W", stronger))
    terminals = (*flown_terminals(scenario).values(), *scenario.comparison.terminals)
    receiving = _as_terminals_see_it(design)
    found += [Variant(terminal.name, receiving, terminal) for terminal in terminals]
    found += [
        Variant(pinned_name(pinned, number), without_range(pinned))
        for number, pinned in enumerate(scenario.comparison.pinned, 1)
    ]
    return tuple(found)


def standings(variants: Sequence[Variant]) -> list[Standing]:
    return [standing for batch in batches(variants) for standing in _standings(batch)]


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


def delivered_at_mbps(variants: Sequence[Variant], range_km: float) -> Array:
    """Each by its own rate rule; NaN for orbits that cannot have this range."""
    system = System.join([variant.system() for variant in variants])
    return system_metric(system, np.full(len(system), range_km * 1e3), "delivered_mbps", False)


def differences(designs: Sequence[Design]) -> dict[str, list[Any]]:
    """Each input on which the designs do not all agree."""
    values = {key: [keys.value_at(design, key) for design in designs] for key in design_specs()}
    return {key: row for key, row in values.items() if len(set(row)) > 1}


def compared_span_km(scenario: Scenario) -> tuple[float, float]:
    """The scenario's plotted span, widened unless it is set to show every contender's reach."""
    start_km, stop_km = plotted_span_km(scenario)
    reach_km = max(standing.closing_reach_km or 0 for standing in standings(contenders(scenario)))
    widest_km = min(
        rounded_up(max(stop_km, 1.05 * reach_km)), possible_ranges_km(scenario.orbit)[1]
    )
    return start_km, scenario.range.stop_km or widest_km
