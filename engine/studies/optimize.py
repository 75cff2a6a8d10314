"""The best design within the CubeSat's budgets, and what holds it back."""

import math
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from engine._arrays import Array
from engine._progress import Progress, silent
from engine.scenario import keys
from engine.scenario.design import Design, design_of, design_range_km, design_specs
from engine.scenario.errors import Fault, ScenarioError
from engine.scenario.scenario import Scenario
from engine.scenario.study_settings import Bounds, bounds_of
from engine.studies.confirmed import budget_margins_db, shortfall_db
from engine.studies.criteria import CRITERIA, Criterion
from engine.studies.design_metrics import (
    LIMITS,
    candidate,
    refuse_free_field,
)
from engine.studies.field_map import is_logarithmic
from engine.studies.resources import rounded_use
from engine.studies.rounding import round_beside, round_up
from engine.studies.search import Landscape, search
from engine.studies.stated_values import stated_values
from engine.studies.sweep import overruling_keys, value_label
from engine.studies.verdict import Verdict, verdict_of

_ACTIVE_SHARE = 0.01
_ACTIVE_MARGIN_DB = 0.1


@dataclass(frozen=True)
class LimitState:
    name: str
    value: float
    limit: float
    met: bool
    active: bool


@dataclass(frozen=True)
class Optimum:
    scenario: Scenario
    """The best design, or the one closest to feasible."""
    values: dict[str, float | None]
    """The inputs that the search set."""
    stated_values: dict[str, float]
    """The varied ones in few digits, rounded so that they still meet the limits."""
    before: Verdict
    after: Verdict
    feasible: bool
    converged: bool
    evaluations: int
    limits: tuple[LimitState, ...]
    active_bounds: dict[str, str]
    message: str

    def label(self, key: str) -> str:
        """A value that the search set, as it should be typed."""
        if key not in self.stated_values:
            return value_label(key, self.values[key])
        spec, number = design_specs()[key], repr(self.stated_values[key]).removesuffix(".0")
        return f"{number}°" if spec.unit == "deg" else f"{number} {spec.shown_unit}".strip()

    def to_dict(self) -> dict[str, Any]:
        """How the search ended."""
        sides = {
            name: {
                "reach": asdict(side.reach),
                "resources": asdict(side.resources),
                "range_km": side.range_km,
                "delivered_mbps": side.delivered_mbps,
                "ber": side.assessment.ber,
                "outage": side.assessment.outage,
                "passes": side.assessment.passes,
                "failures": list(side.assessment.failures),
            }
            for name, side in (("before", self.before), ("after", self.after))
        }
        ending = ("feasible", "converged", "evaluations", "message", "values", "active_bounds")
        limits = [asdict(state) for state in self.limits]
        return {name: getattr(self, name) for name in ending} | {"limits": limits} | sides


def check_search(scenario: Scenario) -> None:
    vary = scenario.search.vary
    if not vary:
        raise ScenarioError(Fault("search.vary", "name at least one field to vary."))
    refuse_free_field(scenario, {b.key: f"search.vary.{n}.key" for n, b in enumerate(vary, 1)})


def binding_limits(objective: str) -> Sequence[str]:
    return LIMITS[:2] if objective.endswith("reach") else LIMITS


def _start(design: Design, vary: Sequence[Bounds]) -> Array | None:
    """Where the design itself lies in the unit cube, if it does."""
    shares = []
    for bounds in vary:
        (low, high), value = bounds_of(bounds), keys.value_at(design, bounds.key)
        if value is None or not low <= value <= high:
            return None
        scale = math.log if is_logarithmic(bounds) else float
        shares.append((scale(value) - scale(low)) / (scale(high) - scale(low)))
    return np.array(shares)


def applied_values(design: Design, values: dict[str, float]) -> dict[str, float | None]:
    """The changes that turn the scenario into the design found."""
    changes: dict[str, float | None] = dict(values)
    changes |= {key: None for key in overruling_keys(values) if keys.value_at(design, key)}
    if any(key.startswith("orbit.") and "separation" not in key for key in values):
        held = candidate(design, values, at_range=True)
        changes |= {"range.start_km": None, "range.stop_km": None}
        changes["range.design_km"] = design_range_km(held) if held else None
    return changes


def _limit_states(scenario: Scenario, verdict: Verdict) -> tuple[LimitState, ...]:
    limits, budget, found = scenario.requirement, verdict.budget, verdict.assessment
    power = verdict.resources.cubesat_power_w, limits.max_cubesat_power_w
    volume = verdict.resources.volume_u, limits.max_volume_u

    def tight(margin_db: float | None) -> bool:
        return margin_db is None or margin_db < _ACTIVE_MARGIN_DB

    def full(used: float, limit: float) -> bool:
        return used > limit * (1 - _ACTIVE_SHARE)

    ber, outage = (found.ber, limits.fec_ber), (found.outage, limits.max_outage)
    states = (
        LimitState("power", *power, found.meets("power"), full(*power)),
        LimitState("volume", *volume, found.meets("volume"), full(*volume)),
        LimitState("ber", *ber, found.meets("ber"), tight(budget.ber_margin_db)),
        LimitState("outage", *outage, found.meets("outage"), tight(budget.outage_margin_db)),
    )
    return tuple(s for s in states if s.name in binding_limits(scenario.search.objective))


def _failures(states: Sequence[LimitState], verdict: Verdict, objective: str) -> str:
    def lacking(name: Criterion) -> str:
        margin_db = budget_margins_db(verdict.budget)[name]
        if margin_db is None:
            return "no power is enough"
        return f"{shortfall_db(margin_db):.1f} dB short"

    words = {"power": "CubeSat power in W", "volume": "volume in U", "ber": "BER"}
    failed = []
    for state in (state for state in states if not state.met):
        if state.name in CRITERIA:
            value = round_beside(state.value, state.limit, met=False, digits=4)
            excess = lacking(state.name)
        else:
            value = rounded_use(state.value, state.limit, 4)
            excess = f"{round_up(100 * (state.value / state.limit - 1), places=1):.1f}% over"
        failed.append(
            f"{words.get(state.name, state.name)} is {value:g} against a limit of "
            f"{state.limit:.12g} ({excess})"
        )
    name = CRITERIA[objective != "reach"]
    if objective.endswith("reach") and getattr(verdict.reach, f"{name}_km") is None:
        failed.append(
            f"no range meets the {words.get(name, name)} limit (at {verdict.range_km:g} km it is "
            f"{getattr(verdict.assessment, name):.3g}, and {lacking(name)})"
        )
    return "; ".join(failed)


def optimize(scenario: Scenario, progress: Progress = silent) -> Optimum:
    """Search as the scenario's `search` section says. Raises ScenarioError if that cannot work."""
    check_search(scenario)
    design, settings = design_of(scenario), scenario.search
    landscape = Landscape(design, settings.vary, settings.objective)
    start = _start(design, settings.vary)
    starts = [] if start is None else [start]
    point, _, converged = search(landscape, scenario.simulation.seed, progress, starts)
    found = landscape.values(point)
    if candidate(design, found, at_range=not settings.objective.endswith("reach")) is None:
        cause = "no orbits within these bounds can have the design range and a line of sight."
        raise ScenarioError(Fault("search.vary", cause))
    values = applied_values(design, found)
    best = scenario.with_values(values)
    after = verdict_of(best)
    states = _limit_states(best, after)
    failures = _failures(states, after, settings.objective)
    ends = {b.key: dict(zip(bounds_of(b), ("low", "high"), strict=True)) for b in settings.vary}
    message = f"Nothing within the bounds is feasible. At best, {failures}."
    if not failures:
        ending = "converged" if converged else "reached its limit of generations"
        message = f"The search {ending} after {landscape.evaluations:,} designs."
    return Optimum(
        best,
        values,
        stated_values(best, found, after),
        verdict_of(design),
        after,
        not failures,
        converged,
        landscape.evaluations,
        states,
        {key: ends[key][value] for key, value in found.items() if value in ends[key]},
        message,
    )
