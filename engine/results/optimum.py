"""The best design within the CubeSat's budgets, and what holds it back."""

from dataclasses import asdict, dataclass
from typing import Any

from engine.advice.notices.hardware import search_notices
from engine.advice.notices.notice import Notice
from engine.advice.search.ending import LimitState, best_mission_notices, ending_text, limit_states
from engine.advice.search.stated_values import stated_values
from engine.advice.verdict.link import Verdict, verdict_of
from engine.advice.verdict.tolerance_text import nominal_search_notices
from engine.mission.studies.outlook import outlook_without_stores
from engine.numerics.progress import Progress, silent
from engine.optimization.best_design import applied_values, assumed_by_search, best_design
from engine.optimization.objectives import objective_of
from engine.optimization.options import Varied, with_search
from engine.results.evaluation import evaluate
from engine.scenario.labels import exact_label, value_label
from engine.scenario.redesign import with_tolerances_moved
from engine.scenario.scenario import Scenario
from engine.scenario.study_settings import bounds_of
from engine.scenario.tabular import Tabular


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
        Whether that design meets every limit that binds the objective.
    message : str
        A sentence on how the search ended, or on which limits could not be met.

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
    notices: tuple[Notice, ...]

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
        document: dict[str, Any] = evaluate(self.scenario).to_dict() | {"search": self._ending()}
        return document | {"notices": document["notices"] + [n._asdict() for n in self.notices]}

    def _ending(self) -> dict[str, Any]:
        sides: dict[str, dict[str, Any]] = {
            name: {
                "reach": asdict(side.reach),
                "closing_reach_km": side.closing_reach_km,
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
        for side, gigabytes in zip(sides.values(), self.gigabytes_per_day or (), strict=False):
            side["gigabytes_per_day"] = gigabytes
        ending = ("feasible", "converged", "evaluations", "message", "values", "active_bounds")
        limits = [asdict(state) for state in self.limits]
        return {name: getattr(self, name) for name in ending} | {"limits": limits} | sides


def optimize(
    scenario: Scenario,
    maximize: str | None = None,
    minimize: str | None = None,
    vary: Varied | None = None,
    *,
    progress: Progress = silent,
) -> Optimum:
    """Search for the best design within the CubeSat's limits on power and volume.

    The search is seeded differential evolution, so it gives the same answer each time. Whatever the
    arguments leave out is taken from the scenario's `search` section.

    Parameters
    ----------
    scenario : Scenario
        The design to start from.
    maximize : {"reach", "outage-reach", "throughput", "data"}, optional
        The figure to make greatest. "data" is the gigabytes a day over the life.
    minimize : str, optional
        "cubesat-power" or a varied key, to make least while the link passes at its design range.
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
        scenario = with_search(scenario, maximize, minimize, vary)
    settings = scenario.search
    found = best_design(scenario, progress)
    values = applied_values(scenario, found.varied) | assumed_by_search(scenario)
    values = with_tolerances_moved(scenario, values)
    best = scenario.with_values(values)
    after, objective = verdict_of(best), objective_of(best)
    states = limit_states(objective, after)
    feasible, message = ending_text(states, after, objective, found)
    ends = {b.key: dict(zip(bounds_of(b), ("low", "high"), strict=True)) for b in settings.vary}
    gigabytes, notices = None, [*search_notices(scenario), *nominal_search_notices(best)]
    if objective.reads_mission:
        outlooks = outlook_without_stores(scenario), outlook_without_stores(best)
        gigabytes = outlooks[0].gigabytes_per_day, outlooks[1].gigabytes_per_day
        notices += best_mission_notices(best)
    return Optimum(
        best,
        values,
        stated_values(best, found.varied, after),
        verdict_of(scenario),
        after,
        feasible,
        found.converged,
        found.evaluations,
        states,
        {key: ends[key][value] for key, value in found.varied.items() if value in ends[key]},
        message,
        gigabytes,
        tuple(notices),
    )
