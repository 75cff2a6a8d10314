"""What a job does, and which jobs are refused. It draws views that an edit has no time for."""

import hashlib
from functools import cache
from pathlib import Path
from typing import Any

from pydantic import ValidationError

import engine
from dashboard.components.fade_views import TIME_SIMULATION
from dashboard.components.view import MONTE_CARLO, Context, View
from dashboard.messages import JobOrder
from dashboard.settings import Settings
from dashboard.web.answers import drawn
from dashboard.web.navigation import PAGES
from engine import Scenario, ScenarioError
from engine.mission.element_orbit import chosen_sets
from engine.numerics.progress import Progress
from engine.optimization.best_design import check_objective, check_search
from engine.optimization.field_map import check_map
from engine.optimization.pareto import POWER_LEVELS
from engine.optimization.search import most_evaluations
from engine.results.screening import interrogator_of
from engine.scenario.errors import Fault
from engine.scenario.urls import from_query, to_query

JOB_KINDS = (MONTE_CARLO, "search", "front", "map", "contacts", "screen", TIME_SIMULATION)
# A trial in time is 64 samples, so fewer are allowed.
_TRIALS_FOR_ONE_IN_TIME = 10


def _read(request: Any) -> tuple[JobOrder, Scenario, list[View]]:
    try:
        order = JobOrder.model_validate(request)
    except ValidationError:
        raise ScenarioError("The job's request is malformed. Reload the page.") from None
    views = PAGES[order.page].views.values() if order.page in PAGES else ()
    chosen = [view for view in views if view.job and view.job == order.kind]
    if not chosen:
        raise ScenarioError("This page has no such job. Reload the page.")
    return order, from_query(order.query), chosen


@cache
def _code_version() -> str:
    """Any change to the code, released or not, makes old results stale."""
    digest = hashlib.sha256(engine.__version__.encode())
    for package in (Path(engine.__file__).parent, Path(__file__).parents[1]):
        for path in sorted([*package.rglob("*.py"), *package.rglob("*.html")]):
            digest.update(path.read_bytes())
    return digest.hexdigest()


def _refuse_over(key: str, amount: float, limit: float, what: str, remedy: str) -> None:
    if amount > limit:
        cause = f"{amount:,.0f} {what} is more than this server allows, {limit:,.0f}. {remedy}"
        raise ScenarioError(Fault(key, cause))


def vet(settings: Settings, request: Any) -> str:
    """Refuse what cannot run here, before any work starts; else give the result's cache key."""
    order, scenario, _ = _read(request)
    if order.kind == MONTE_CARLO:
        trials, remedy = scenario.simulation.trials, "Use importance sampling for rare fades."
        _refuse_over("simulation.trials", trials, settings.max_trials, "trials", remedy)
    elif order.kind == TIME_SIMULATION:
        trials, most = scenario.simulation.trials, settings.max_trials // _TRIALS_FOR_ONE_IN_TIME
        _refuse_over("simulation.trials", trials, most, "trials in time", "Use fewer.")
    elif order.kind in ("contacts", "screen"):
        (chosen_sets if order.kind == "contacts" else interrogator_of)(scenario)
        hours = scenario.contacts.hours
        _refuse_over("contacts.hours", hours, settings.max_span_hours, "hours", "Shorten the span.")
    elif order.kind == "map":
        check_map(scenario)
        designs = scenario.map.points**2
        _refuse_over("map.points", designs, settings.max_designs, "designs", "Use fewer points.")
    else:
        (check_search if order.kind == "front" else check_objective)(scenario)
        designs = most_evaluations(scenario) * (POWER_LEVELS if order.kind == "front" else 1)
        _refuse_over("search.vary", designs, settings.max_designs, "designs", "Vary fewer fields.")
    identity = repr((_code_version(), order.kind, order.page, to_query(scenario), order.upload))
    return hashlib.sha256(identity.encode()).hexdigest()


def work(progress: Progress, request: Any) -> dict[str, Any]:
    order, scenario, views = _read(request)
    # Views that share one study finish together, so only Monte Carlo's take turns on the bar.
    count = len(views) if order.kind == MONTE_CARLO else 1
    context = Context(scenario, order.kind, progress, request.get("uploaded"))
    return {
        view.id: drawn(view, context.part(index % count, count)) for index, view in enumerate(views)
    }
