"""How a search ended: the limits that hold its design back, and those that it misses."""

from collections.abc import Iterator
from typing import NamedTuple

from engine.advice.findings.idealisations import DRAG_IGNORED, FIXED_PLANES
from engine.advice.judge import judge
from engine.advice.model import Finding, RequirementRow, Verdict
from engine.optimization.best_design import BestDesign
from engine.optimization.objectives import objective_of
from engine.scenario.labels import counted
from engine.scenario.scenario import Scenario

# A limit of the link is active if it has less to spare than this.
_ACTIVE_FRACTION, _ACTIVE_MARGIN_DB = 0.01, 0.1


class LimitState(NamedTuple):
    """One limit of the best design. It is active if the design is at it or beyond it."""

    name: str
    value: float | None
    limit: float | None
    met: bool
    active: bool


def _is_tight(row: RequirementRow) -> bool:
    if not row.requirement.is_of_link or row.margin is None:
        return False
    least = _ACTIVE_MARGIN_DB if row.unit == "dB" else _ACTIVE_FRACTION * (row.required or 0)
    return row.margin < least


def limit_states(verdict: Verdict, held_by: list[str]) -> tuple[LimitState, ...]:
    """Return the state of each row of the best design, given those that a better one missed."""
    active = {*verdict.failures, *held_by, *(row.name for row in verdict.rows if _is_tight(row))}
    return tuple(
        LimitState(row.name, row.achieved, row.required, row.met, row.name in active)
        for row in verdict.rows
        if row.is_decided
    )


def ending_text(before: Verdict, verdict: Verdict, best: BestDesign) -> tuple[bool, str]:
    """Return whether the best design is feasible, and the sentences that say so."""
    if verdict.error:
        return False, f"The mission of the best design cannot be judged. {verdict.error}"
    if not verdict.passes:
        return False, (
            f"Nothing feasible was found within the bounds. The best design fails on "
            f"{verdict.failures_text}. {verdict.reasons_text}"
        )
    objective = objective_of(verdict.case.scenario)
    if objective.reads_mission and not objective.achieved():
        return False, "Nothing feasible was found within the bounds, since the link is never up."
    ending = "converged" if best.converged else "reached its limit of generations"
    text = f"The search {ending} after {counted(best.evaluations, 'design')}."
    if verdict.case.range_km < before.case.range_km:
        text += (
            f" The best design is judged at a design range of {verdict.case.range_km:g} km, and "
            f"not at {before.case.range_km:g} km."
        )
    return True, text


def search_notices(scenario: Scenario) -> Iterator[Finding]:
    """Yield a warning if the search varies an input that the model makes free."""
    varied_keys = [bounds.key for bounds in scenario.search.vary]
    if "modulator.fill_factor" in varied_keys and not scenario.modulator.gaps_lose_light:
        yield Finding(
            "fill_factor_is_free",
            "Gaps between pixels lose no light here, so a lower fill factor saves power at no "
            "cost. Switch modulator.gaps_lose_light on for a fair search.",
            "Optimization",
        )


def unjudged_mission_notices(best: Scenario) -> Iterator[Finding]:
    """Yield what is wrong with the orbits of a best design, when no need has its life judged."""
    verdict = judge(best, mission=True)
    if "life" in verdict.failures:
        yield Finding("orbit_decays", verdict.reasons["life"], "Optimization")
    for name in verdict.failures:
        if name in ("disposal", "delta_v"):
            yield Finding("orbit_limit_missed", verdict.reasons[name], "Optimization")
    for one in verdict.cautions:
        if one.code in (DRAG_IGNORED, FIXED_PLANES):
            yield Finding(one.code, one.message, "Optimization")
