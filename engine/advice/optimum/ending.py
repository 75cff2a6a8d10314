"""How a search ended: the limits that hold its design back, and those that it misses."""

from collections.abc import Iterator
from typing import NamedTuple

from engine.advice.findings.idealisations import DRAG_IGNORED, FIXED_PLANES
from engine.advice.judge import judge
from engine.advice.model import Finding, RequirementRow, Verdict
from engine.optimization.best_design import BestDesign
from engine.optimization.objective import Objective
from engine.scenario.scenario import Scenario

# A limit is active if it has less to spare than this. Bisection leaves a mission's a few per cent.
_ACTIVE_FRACTION, _ACTIVE_MISSION_FRACTION, _ACTIVE_MARGIN_DB = 0.01, 0.05, 0.1


class LimitState(NamedTuple):
    """One limit of the best design. It is active if the design is at it or beyond it."""

    name: str
    value: float | None
    limit: float | None
    met: bool
    active: bool


def _is_active(row: RequirementRow, verdict: Verdict) -> bool:
    if not row.met or row.margin is None:
        return not row.met
    if row.unit == "dB":
        return row.margin < _ACTIVE_MARGIN_DB
    whole = verdict.case.scenario.mission.storage_gb if row.unit == "GB" else row.required
    fraction = _ACTIVE_FRACTION if row.requirement.is_of_link else _ACTIVE_MISSION_FRACTION
    return row.margin < fraction * (whole or 0)


def limit_states(verdict: Verdict) -> tuple[LimitState, ...]:
    """Return the state of each row of the best design's verdict."""
    return tuple(
        LimitState(row.name, row.achieved, row.required, row.met, _is_active(row, verdict))
        for row in verdict.rows
        if row.is_decided
    )


def ending_text(verdict: Verdict, objective: Objective, best: BestDesign) -> tuple[bool, str]:
    """Return whether the best design is feasible, and the sentences that say so."""
    if verdict.error:
        return False, f"The mission of the best design cannot be judged. {verdict.error}"
    if not verdict.passes:
        return False, (
            f"Nothing feasible was found within the bounds. The best design fails on "
            f"{verdict.failures_text}. {verdict.reasons_text}"
        )
    if objective.reads_mission and not objective.achieved():
        return False, "Nothing feasible was found within the bounds, since the link is never up."
    ending = "converged" if best.converged else "reached its limit of generations"
    return True, f"The search {ending} after {best.evaluations:,} designs."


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
    """Yield what flatters or ends the data of a best design, when no need has its life judged."""
    verdict = judge(best, mission=True)
    if "life" in verdict.failures:
        yield Finding("orbit_decays", verdict.reasons["life"], "Optimization")
    for one in verdict.cautions:
        if one.code in (DRAG_IGNORED, FIXED_PLANES):
            yield Finding(one.code, one.message, "Optimization")
