"""The best design that the judge passes, and the sentences on how its search ended.

The optimizer is led by the link's quick figures, and its answer may still fail, mostly on the
mission. A stronger design that passes is then sought within the bounds, and the line between the
two is bisected. With several inputs, the optimizer runs once more from there, held to the margin
and the rate that the passing design has.
"""

from collections.abc import Iterator
from contextlib import suppress
from itertools import islice, product
from typing import Any, NamedTuple

import numpy as np

from engine.advice.findings.idealisations import DRAG_IGNORED, FIXED_PLANES
from engine.advice.judge import judge
from engine.advice.model import Finding, RequirementRow, Verdict
from engine.advice.rounding import round_down, round_reach_km, round_up
from engine.metrics.accuracy import FULL
from engine.metrics.reach import closing_reach_km
from engine.mission.orbits.station_keeping import is_affordable_at
from engine.mission.studies.lifetimes import altitude_band_km
from engine.numerics.progress import Progress, Remainder, cached_studies_report_to, portions
from engine.optimization.best_design import (
    BestDesign,
    applied_values,
    as_searched,
    assumed_by_search,
    best_design,
)
from engine.optimization.objective import InputValues, of_the_link
from engine.optimization.objectives import objective_of
from engine.scenario import keys
from engine.scenario.design import design_range_km, possible_ranges_km
from engine.scenario.errors import ScenarioError
from engine.scenario.labels import counted
from engine.scenario.redesign import redesigned, with_tolerances_moved
from engine.scenario.scenario import Scenario
from engine.scenario.study_settings import bounds_of

# The line is bisected until each input is known to this fraction of itself, or this many times.
_PRECISION, _MOST_BISECTIONS = 0.02, 12
# The number of verdicts is not known beforehand, so each takes this much of the bar that is left.
_PROGRESS_A_VERDICT, _PROGRESS_A_SEARCH = 0.1, 0.2
_BANDWIDTH = "modulator.bandwidth_ghz"
_CUBESAT_KM, _INTERROGATOR_KM = "orbit.cubesat_altitude_km", "orbit.interrogator_altitude_km"
_HEIGHTS_TRIED = 50
_DIGITS, _ROUNDINGS_TRIED, _FRACTION_KEPT = (4, 5, 6, 8), 16, 0.998
# A limit of the link is active if it has less to spare than this.
_ACTIVE_FRACTION, _ACTIVE_MARGIN_DB = 0.01, 0.1


def _shorter_range(scenario: Scenario, best: Scenario) -> dict[str, float]:
    """Return the best design's reach as its design range, if nobody has asked for a longer one.

    A search for reach or for data would otherwise be failed on a range that is only a default.
    """
    is_asked = scenario.range.design_km is not None or scenario.mission.is_stated
    if is_asked or objective_of(scenario).is_judged_at_range:
        return {}
    reach_km = closing_reach_km(best)
    if reach_km is None or reach_km >= design_range_km(best):
        return {}
    return {"range.design_km": max(round_reach_km(reach_km), possible_ranges_km(best.orbit)[0])}


def changes_for(scenario: Scenario, values: InputValues) -> dict[str, Any]:
    """Return all the keys to set, so that the scenario becomes the design with these values."""
    changes = applied_values(scenario, values) | assumed_by_search(scenario)
    changes |= _shorter_range(scenario, redesigned(scenario, changes))
    return with_tolerances_moved(scenario, changes)


def _on_lasting_orbits(scenario: Scenario, values: InputValues) -> InputValues:
    """Return the design with any varied altitude moved as far as life, disposal and Δv need."""
    if not (scenario.mission.is_stated and scenario.contacts.is_designed):
        return values
    moved, limits = dict(values), {one.key: bounds_of(one) for one in scenario.search.vary}
    if _CUBESAT_KM in moved and (band_km := altitude_band_km(scenario)):
        in_band_km = np.clip(moved[_CUBESAT_KM], *band_km)
        moved[_CUBESAT_KM] = float(np.clip(in_band_km, *limits[_CUBESAT_KM]))
    if _INTERROGATOR_KM in moved:
        heights = {key: moved[key] for key in moved.keys() & {_CUBESAT_KM}}
        higher_km = np.linspace(
            moved[_INTERROGATOR_KM], limits[_INTERROGATOR_KM][1], _HEIGHTS_TRIED
        )
        tries = (heights | {_INTERROGATOR_KM: km} for km in higher_km.tolist())
        moved |= next((one for one in tries if is_affordable_at(scenario, one)), {})
    return moved


class _JudgedSearch:
    def __init__(self, scenario: Scenario, led: BestDesign, progress: Progress) -> None:
        self._scenario, self._led, self._remainder = scenario, led.varied, Remainder(progress)
        self.evaluations = led.evaluations
        self.passing: list[InputValues] = []
        self.last_failures: list[str] = []

    def _verdict(self, values: InputValues) -> Verdict:
        return judge(self._scenario.with_values(changes_for(self._scenario, values)))

    def passes(self, values: InputValues) -> bool:
        part = self._remainder.take(_PROGRESS_A_VERDICT, "Judging the whole verdict")
        with suppress(ScenarioError), cached_studies_report_to(part):
            if (verdict := self._verdict(values)).passes:
                self.passing.append(values)
                return True
            self.last_failures = verdict.failures
        return False

    def _optimum_with(self, changes: dict[str, Any]) -> Iterator[InputValues]:
        """Yield the optimizer's answer for the scenario with these changes, if it has one."""
        with suppress(ScenarioError):
            scenario = self._scenario.with_values(changes)
            found = best_design(scenario, self._remainder.take(_PROGRESS_A_SEARCH))
            self.evaluations += found.evaluations
            yield self._led | found.varied

    def stronger_designs(self) -> Iterator[InputValues]:
        """Yield designs that may pass where the optimizer's does not, each on orbits that last."""
        if (moved := _on_lasting_orbits(self._scenario, self._led)) != self._led:
            yield moved
        yield from (_on_lasting_orbits(self._scenario, one) for one in self._other_designs())

    def _other_designs(self) -> Iterator[InputValues]:
        """Yield the user's own design, and then those with the most reach, rate and data."""
        scenario, vary = self._scenario, self._scenario.search.vary
        own = {bounds.key: keys.value_at(scenario, bounds.key) for bounds in vary}
        limits = zip(own.values(), map(bounds_of, vary), strict=True)
        if all(value is not None and low <= value <= high for value, (low, high) in limits):
            yield own
        of_link = [bounds for bounds in vary if bounds.key in of_the_link(self._led)]
        searches = {"reach": of_link, "throughput": of_link}
        searches |= {"data": list(vary)} if scenario.mission.is_stated else {}
        for name, varied in searches.items():
            if name != scenario.search.objective:
                yield from self._optimum_with({"search.objective": name, "search.vary": varied})

    def bisect(self, passing: InputValues, failing: InputValues) -> InputValues:
        """Return the last design that passes on the line between these two."""
        for _ in range(_MOST_BISECTIONS):
            if all(abs(failing[key] - v) <= _PRECISION * abs(v) for key, v in passing.items()):
                break
            middle = {key: _middle(value, failing[key]) for key, value in passing.items()}
            passing, failing = (middle, failing) if self.passes(middle) else (passing, middle)
        return passing

    def held_to(self, passing: InputValues) -> Iterator[InputValues]:
        """Yield the optimum among designs with at least this one's margin and rate."""
        spare_db, scenario = self._verdict(passing).binding.margin or 0, self._scenario
        changes: dict[str, Any] = {
            "requirement.margin_db": scenario.requirement.margin_db + spare_db
        }
        for number, bounds in enumerate(scenario.search.vary, 1):
            if bounds.key == _BANDWIDTH and passing[_BANDWIDTH] < bounds_of(bounds)[1]:
                changes[f"search.vary.{number}.low"] = passing[_BANDWIDTH]
        return self._optimum_with(changes)


def _middle(first: float, second: float) -> float:
    """Return the value halfway between two, in ratio if both are positive, to four digits."""
    middle = (first * second) ** 0.5 if min(first, second) > 0 else (first + second) / 2
    return min(max(float(f"{middle:.4g}"), min(first, second)), max(first, second))


def judged_best_design(scenario: Scenario, progress: Progress) -> tuple[BestDesign, list[str]]:
    """Return the best design that passes, and the requirements that a better one would miss.

    If no design is found that passes, it is the optimizer's own answer.
    """
    # A verdict is quick unless it has to fly a life.
    leading, judging = portions(progress, 1, 1 if scenario.mission.is_stated else 0.1)
    led = best_design(scenario, leading)
    search = _JudgedSearch(scenario, led, judging)
    if search.passes(led.varied) or not led.is_feasible:
        return led, []
    if (stronger := next(filter(search.passes, search.stronger_designs()), None)) is None:
        return led, []
    passing = search.bisect(stronger, led.varied)
    for other in search.held_to(passing) if len(passing) > 1 else ():
        search.bisect(*((other, led.varied) if search.passes(other) else (passing, other)))
    costs = objective_of(as_searched(scenario)).costs_of(search.passing, FULL)
    best = led._replace(varied=search.passing[costs.argmin()], evaluations=search.evaluations)
    return best, search.last_failures


def _is_as_good(rounded: Scenario, best: Verdict) -> bool:
    """Return whether rounding has broken no limit, and has kept nearly all that was achieved."""
    if not set(judge(rounded).failures) <= set(best.failures):
        return False
    if (objective := objective_of(rounded)).is_judged_at_range:
        return True
    # The longest reach may lie at the brink of a gap, which the least change would open.
    achieved = objective_of(best.case.scenario).achieved() or 0
    return (objective.achieved() or 0) >= _FRACTION_KEPT * achieved


def stated_values(best: Verdict, values: InputValues) -> InputValues:
    """Return the best design's values in as few digits as keep it as good.

    The optimum sits on its limits, so the nearest rounding would miss them half of the time. Each
    value is therefore tried rounded both ways, and the nearest combination that works is taken.
    """
    for digits in _DIGITS:
        sides = [{round_down(v, digits), round_up(v, digits)} for v in values.values()]
        roundings = sorted(
            (dict(zip(values, corner, strict=True)) for corner in product(*sides)),
            key=lambda one: sum(abs(one[key] / v - 1) for key, v in values.items() if v),
        )
        for rounding in islice(roundings, _ROUNDINGS_TRIED):
            with suppress(ScenarioError):
                if _is_as_good(redesigned(best.case.scenario, rounding), best):
                    return rounding
    return values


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
