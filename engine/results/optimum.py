"""The best design within the CubeSat's budgets, and what holds it back."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass
from typing import Any

from engine.advice.judge import judge
from engine.advice.model import Finding, Verdict
from engine.advice.optimum import (
    LimitState,
    changes_for,
    ending_text,
    judged_best_design,
    limit_states,
    search_notices,
    stated_values,
    unjudged_mission_notices,
)
from engine.advice.summaries.link import link_summary
from engine.analysis.resources import resources_of
from engine.mission.studies.outlook import outlook_without_stores
from engine.numerics.progress import Progress, silent
from engine.optimization.link_objectives import LeastCubeSatPower, LeastFirstInput
from engine.optimization.objectives import OBJECTIVES, objective_of
from engine.results.evaluation import evaluate
from engine.scenario.errors import Argument, Fault, ScenarioError, quoted
from engine.scenario.keys import tidy_key
from engine.scenario.labels import exact_label, value_label
from engine.scenario.scenario import Scenario
from engine.scenario.study_settings import bounds_of
from engine.scenario.tabular import Tabular

Varied = Mapping[str, tuple[Any, Any] | None] | Sequence[str] | str
"""Keys with their bounds, or text such as KEY=LOW:HIGH. A key alone takes its usual bounds."""

_MAXIMA = [name for name, kind in OBJECTIVES.items() if kind.is_maximized]


def _bounds(key: str, ends: Sequence[Any] | None) -> dict[str, Any]:
    if ends is not None and len(ends) != 2:
        raise ScenarioError(Fault(Argument("vary"), f"{quoted(key)} needs a low and a high bound."))
    low, high = (None, None) if ends is None else ends
    return {"key": tidy_key(key), "low": low, "high": high}


def _typed_bounds(option: str) -> dict[str, Any]:
    key, equals, span = option.partition("=")
    low, colon, high = span.partition(":")
    if equals and not colon:
        raise ScenarioError(Fault(Argument("vary"), f"{quoted(option)} is not KEY=LOW:HIGH."))
    return _bounds(key, (low, high))


def _with_search(
    scenario: Scenario, maximize: str | None, minimize: str | None, vary: Varied | None
) -> Scenario:
    """Return the scenario with this search. Whatever the arguments leave out stays as it was."""
    if maximize and minimize:
        cause = "a search has one objective. Give one to maximize or to minimize, not both."
        raise ScenarioError(Fault(Argument("minimize"), cause))
    if isinstance(vary, Mapping):
        listed = [_bounds(key, ends) for key, ends in vary.items()]
    else:
        listed = [_typed_bounds(one) for one in ([vary] if isinstance(vary, str) else vary or ())]
    varied = listed or [dict(bounds) for bounds in scenario.search.vary]
    if not varied:
        raise ScenarioError(Fault(Argument("vary"), "name at least one input, as KEY=LOW:HIGH."))
    objective = tidy_key(maximize or minimize or scenario.search.objective)
    if maximize and objective not in _MAXIMA:
        cause = f"{quoted(maximize)} is unknown. Allowed: {', '.join(_MAXIMA)}."
        raise ScenarioError(Fault(Argument("maximize"), cause))
    if minimize and objective != LeastCubeSatPower.name:
        if objective not in [bounds["key"] for bounds in varied]:
            cause = f"{quoted(minimize)} is not varied. Allowed: cubesat-power, or a varied key."
            raise ScenarioError(Fault(Argument("minimize"), cause))
        varied.sort(key=lambda bounds: bounds["key"] != objective)
        objective = LeastFirstInput.name
    return scenario.with_values({"search.objective": objective, "search.vary": varied})


@dataclass(frozen=True, repr=False)
class Optimum(Tabular):
    """The best design that a search found, as `optimize` returns it.

    Attributes
    ----------
    scenario : Scenario
        The best design, or the one closest to feasible if none is.
    values : dict of str to float or None
        The inputs that the search set, by dotted key and in the unit that each key names.
    feasible : bool
        Whether that design's whole verdict passes, with its tolerances and any mission.
    message : str
        How the search ended, or which limits could not be met and why.

    Examples
    --------
    >>> import engine
    >>> best = engine.optimize(engine.Scenario(), "reach", vary={"interrogator.power_w": (1, 5)})
    >>> best.feasible, best.values
    (True, {'interrogator.power_w': 5.0})
    """

    scenario: Scenario
    values: dict[str, float | None]
    stated_values: dict[str, float]
    """The varied inputs in few digits, rounded so that they still meet the limits."""
    before: Verdict
    after: Verdict
    feasible: bool
    converged: bool
    evaluations: int
    limits: tuple[LimitState, ...]
    active_bounds: dict[str, str]
    message: str
    gigabytes_per_day: tuple[float, float] | None
    """The life's GB a day before and after, if that was the objective."""
    notices: tuple[Finding, ...]

    def label(self, key: str) -> str:
        """Return a value that the search set, as it should be typed."""
        if key not in self.stated_values:
            return value_label(key, self.values[key])
        return exact_label(key, self.stated_values[key])

    def _summary(self) -> str:
        values = ", ".join(f"{key} {self.label(key)}" for key in self.stated_values)
        return f"{self.message} {values}. {self.after.heading}."

    def _rows(self) -> list[dict[str, Any]]:
        return [{"key": key, "value": value} for key, value in self.values.items()]

    def to_dict(self) -> dict[str, Any]:
        """Return what `retrolink optimize --format json` prints."""
        result = evaluate(self.scenario)
        notices = dict.fromkeys((*result.notices, *self.after.findings, *self.notices))
        return (
            result.to_dict()
            | self.after.to_dict()
            | {
                "notices": [notice.to_dict() for notice in notices],
                "search": self._ending(),
            }
        )

    def _ending(self) -> dict[str, Any]:
        sides = {"before": _side(self.before), "after": _side(self.after)}
        for side, gigabytes in zip(sides.values(), self.gigabytes_per_day or (), strict=False):
            side["gigabytes_per_day"] = gigabytes
        ending = ("feasible", "converged", "evaluations", "message", "values", "active_bounds")
        limits = [state._asdict() for state in self.limits]
        return {name: getattr(self, name) for name in ending} | {"limits": limits} | sides


def _side(verdict: Verdict) -> dict[str, Any]:
    case, summary = verdict.case, link_summary(verdict.case)
    return {
        "reach": asdict(summary.reach),
        "closing_reach_km": summary.closing_reach_km,
        "resources": asdict(resources_of(case.scenario)),
        "range_km": case.range_km,
        "delivered_mbps": summary.delivered_mbps,
        **{name: float(case.figures.metrics[name][0]) for name in ("ber", "outage")},
        "passes": verdict.passes,
        "failures": verdict.failures,
    }


def optimize(
    scenario: Scenario,
    maximize: str | None = None,
    minimize: str | None = None,
    vary: Varied | None = None,
    *,
    progress: Progress = silent,
) -> Optimum:
    """Search for the best design whose whole verdict passes, with its tolerances and any mission.

    The search is seeded differential evolution, so it gives the same answer each time. Whatever the
    arguments leave out is taken from the scenario's `search` section.

    Parameters
    ----------
    scenario : Scenario
        The design to start from.
    maximize : {"reach", "outage-reach", "throughput", "data"}, optional
        The figure to make greatest. "data" is the gigabytes a day over the life.
    minimize : str, optional
        "cubesat-power" or a varied key, to make least.
    vary : mapping, sequence of str or str, optional
        Up to 8 keys, each with its (low, high) bounds in the unit that the key names. None takes
        the usual bounds. Text has the form "KEY=LOW:HIGH". They are numeric inputs of the link, and
        for "data" also `contacts.inclination_error_deg` and the errors and beam of `acquisition`.
    progress : callable, optional
        Called now and then with the fraction done, from 0 to 1, and a short remark.

    Returns
    -------
    Optimum
        The best design. If none is feasible it is the closest one, and no error is raised.

    Raises
    ------
    ScenarioError
        If the objective or the bounds are not allowed.

    References
    ----------
    R. Storn and K. Price, "Differential evolution: a simple and efficient heuristic for global
    optimization over continuous spaces", Journal of Global Optimization 11, 341-359, 1997.

    Examples
    --------
    >>> import engine
    >>> key = "interrogator.power_w"
    >>> best = engine.optimize(engine.Scenario(), minimize=key, vary={key: (1, 5)})
    >>> round(best.values[key], 1)
    2.7
    """
    if maximize or minimize or vary or not scenario.search.vary:
        scenario = _with_search(scenario, maximize, minimize, vary)
    settings = scenario.search
    found, held_by = judged_best_design(scenario, progress)
    values = changes_for(scenario, found.varied)
    best = scenario.with_values(values)
    before, after = judge(scenario), judge(best)
    feasible, message = ending_text(before, after, found)
    ends = {b.key: dict(zip(bounds_of(b), ("low", "high"), strict=True)) for b in settings.vary}
    gigabytes, notices = None, list(search_notices(scenario))
    if objective_of(best).reads_mission:
        outlooks = outlook_without_stores(scenario), outlook_without_stores(best)
        gigabytes = outlooks[0].gigabytes_per_day, outlooks[1].gigabytes_per_day
        notices += () if best.mission.is_stated else unjudged_mission_notices(best)
    return Optimum(
        best,
        values,
        stated_values(after, found.varied),
        before,
        after,
        feasible,
        found.converged,
        found.evaluations,
        limit_states(after, held_by),
        {key: ends[key][value] for key, value in found.varied.items() if value in ends[key]},
        message,
        gigabytes,
        tuple(notices),
    )
