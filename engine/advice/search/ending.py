"""How a search ended: the limits that hold its design back, and those that it misses."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from engine.advice.notices.notice import Notice
from engine.advice.rounding import round_beside, round_up, rounded_use
from engine.advice.verdict.idealisations import ideal_orbit_cautions
from engine.advice.verdict.life_text import fall_text
from engine.advice.verdict.link import Verdict
from engine.advice.verdict.shortfall import shortfall_db
from engine.metrics.performance import CRITERIA, Criterion
from engine.metrics.rate_rules import outage_limit
from engine.mission.studies.outlook import outlook_without_stores
from engine.optimization.best_design import BestDesign
from engine.optimization.objective import Objective
from engine.scenario.scenario import Scenario

_ACTIVE_FRACTION = 0.01
_ACTIVE_MARGIN_DB = 0.1


@dataclass(frozen=True)
class LimitState:
    """One limit of the best design. It is active if the design is at it or beyond it."""

    name: str
    value: float
    limit: float
    met: bool
    active: bool


def limit_states(objective: Objective, verdict: Verdict) -> tuple[LimitState, ...]:
    """Return the state of each limit that binds this objective, for the design that it is on."""
    scenario, assessment = objective.scenario, verdict.assessment
    limits, spare_db = scenario.requirement, verdict.budget.spare_db
    power = verdict.resources.cubesat_power_w, limits.max_cubesat_power_w
    volume = verdict.resources.volume_u, limits.max_volume_u

    def tight(margin_db: float | None) -> bool:
        return margin_db is None or margin_db < _ACTIVE_MARGIN_DB

    def full(used: float, limit: float) -> bool:
        return used > limit * (1 - _ACTIVE_FRACTION)

    ber, outage = (assessment.ber, limits.fec_ber), (assessment.outage, outage_limit(scenario))
    states = (
        LimitState("power", *power, assessment.meets("power"), full(*power)),
        LimitState("volume", *volume, assessment.meets("volume"), full(*volume)),
        LimitState("ber", *ber, assessment.meets("ber"), tight(spare_db("ber"))),
        LimitState("outage", *outage, assessment.meets("outage"), tight(spare_db("outage"))),
    )
    binding = ["power", "volume"]
    if objective.is_judged_at_range:
        binding += verdict.rule.criteria
    return tuple(state for state in states if state.name in binding)


def _failures(states: Sequence[LimitState], verdict: Verdict, objective: Objective) -> str:
    """Return a clause on each thing that makes the design infeasible, or nothing if none does."""

    def lacking(name: Criterion) -> str:
        margin_db = verdict.budget.spare_db(name)
        if margin_db is None:
            return "no power is enough"
        return f"{shortfall_db(margin_db):.2f} dB short"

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
    if (goal := objective.reach_goal()) and objective.achieved() is None:
        name = verdict.budget.binding(verdict.rule.criteria if goal == "closing" else [goal])
        failed.append(
            f"no range meets the {words.get(name, name)} limit (at {verdict.range_km:g} km it is "
            f"{getattr(verdict.assessment, name):.3g}, and {lacking(name)})"
        )
    if objective.is_judged_at_range and not verdict.assessment.meets("saturation"):
        failed.append("the link does not close with the laser backed off for saturation")
    if objective.reads_mission and not objective.achieved():
        failed.append("the link is never up")
    return "; ".join(failed)


def ending_text(
    states: Sequence[LimitState], verdict: Verdict, objective: Objective, best: BestDesign
) -> tuple[bool, str]:
    """Return whether the design is feasible, and the sentence that says so."""
    if failures := _failures(states, verdict, objective):
        return False, f"Nothing within the bounds is feasible. At best, {failures}."
    ending = "converged" if best.converged else "reached its limit of generations"
    return True, f"The search {ending} after {best.evaluations:,} designs."


def best_mission_notices(best: Scenario) -> Iterator[Notice]:
    """Yield a warning if the design with the most data re-enters early, or relies on no drag."""
    if (outlook := outlook_without_stores(best)).reentry_s is not None:
        yield Notice("orbit_decays", " ".join(fall_text(best, outlook)))
    yield from ideal_orbit_cautions(best)
