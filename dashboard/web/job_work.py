"""What a job does, and which jobs are refused. A job draws views that take too long for an edit."""

import hashlib
import re
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Any

from pydantic import ValidationError

import engine
from dashboard.components.budget_views import CHANCE
from dashboard.components.concept_view import CONCEPTS_JOB
from dashboard.components.fade_views import TIME_SIMULATION
from dashboard.components.headline import HEADLINE
from dashboard.components.remedy_views import REMEDIES_JOB
from dashboard.components.trade_view import TRADE
from dashboard.components.view import MONTE_CARLO, Context, View
from dashboard.jobs.runner import Report
from dashboard.messages import NOT_FROM_THE_PAGE, HtmlContent, JobOrder
from dashboard.settings import Settings
from dashboard.web.contents import drawn, drawn_or_why_not
from dashboard.web.documents import DOCUMENTS
from dashboard.web.navigation import views_on
from engine import Scenario, ScenarioError
from engine.mission.orbits.craft import chosen_sets
from engine.numerics.progress import Progress, cached_studies_report_to, silent
from engine.optimization.best_design import check_objective, check_search
from engine.optimization.field_map import check_map
from engine.optimization.pareto import POWER_LEVELS
from engine.optimization.search import most_evaluations
from engine.results.contacts import span_and_life_progress
from engine.results.screening import interrogator_of
from engine.scenario.errors import Fault
from engine.scenario.urls import from_query, to_query

DEFERRED = "deferred"
"""The job that draws the views for which an edit ran out of time."""
JOB_KINDS = (
    *(DEFERRED, *DOCUMENTS, MONTE_CARLO, TIME_SIMULATION),
    *("search", "front", "map", "contacts", "screen", REMEDIES_JOB, TRADE, CHANCE, CONCEPTS_JOB),
)
YIELDS_S = {
    **dict.fromkeys(("contacts", TIME_SIMULATION, *DOCUMENTS), 15),
    **dict.fromkeys(("map", "front", "screen", REMEDIES_JOB, TRADE, CONCEPTS_JOB), 120),
}
"""By kind of slow job, the seconds for which a quicker job may overtake it in the queue."""
# A trial of the time simulation takes 64 samples, so fewer trials are allowed.
_TIME_TRIAL_LIMIT_DIVISOR = 10
# Any deferred view may have to fly a life, so this many views' parts of the bar are kept for that.
_VIEWS_A_LIFE = 4


def _views_of(order: JobOrder) -> list[View]:
    views = views_on(order.page)
    if order.kind == DEFERRED:
        return [views[name] for name in dict.fromkeys(order.views) if name in views]
    of_kind = [view for view in views.values() if view.job and view.job == order.kind]
    return [view for view in of_kind if view.id in order.views or not order.views]


def is_outdated(order: JobOrder, scenario: Scenario | None) -> bool:
    """Return whether any view of this job would be different for the present scenario.

    `scenario` is None while the inputs have a fault, and that does not make a job outdated.
    """
    try:
        ordered = from_query(order.query)
    except ScenarioError:
        return True
    # A deferred view stands in for the answer to an edit, so even its names must match.
    key = View.key if order.kind == DEFERRED else View.numbers_key
    return any(key(view, ordered) != key(view, scenario or ordered) for view in _views_of(order))


def _read(request: Any) -> tuple[JobOrder, Scenario, list[View]]:
    """Return a request's order, scenario and views. Raises ScenarioError if it is not valid."""
    try:
        order = JobOrder.model_validate(request)
    except ValidationError:
        raise ScenarioError(NOT_FROM_THE_PAGE) from None
    if not (views := _views_of(order)) and order.kind not in DOCUMENTS:
        raise ScenarioError("This page has no such job. Reload the page.")
    return order, from_query(order.query), views


@cache
def _code_version() -> str:
    """Return a digest of the code, so that any change to it makes cached results stale."""
    digest = hashlib.sha256(engine.__version__.encode())
    for package in (Path(engine.__file__).parent, Path(__file__).parents[1]):
        for path in sorted([*package.rglob("*.py"), *package.rglob("*.html")]):
            digest.update(path.read_bytes())
    return digest.hexdigest()


def _refuse_over(key: str, amount: float, limit: float, what: str, remedy: str) -> None:
    if amount > limit:
        cause = f"{amount:,.0f} {what} is more than this server allows, {limit:,.0f}. {remedy}"
        raise ScenarioError(Fault(key, cause))


def _vet_span(settings: Settings, scenario: Scenario) -> None:
    hours = scenario.contacts.hours
    _refuse_over("contacts.hours", hours, settings.max_span_hours, "hours", "Shorten the span.")


def vet_document(settings: Settings, scenario: Scenario, address: str) -> None:
    """Raise ScenarioError if the page's address is not a web URL, or the span is too long."""
    if not re.match(r"https?://", address):
        raise ScenarioError("The document needs the page's address.")
    _vet_span(settings, scenario)


def vet(settings: Settings, request: Any) -> str:
    """Return the cache key of a job's result, or raise ScenarioError if it cannot run here.

    This runs before any work starts. First the order is checked against the limits for its kind of
    job. The key is then a digest of everything that the result depends on.
    """
    order, scenario, views = _read(request)
    if order.kind == MONTE_CARLO:
        trials, remedy = scenario.simulation.trials, "Use importance sampling for rare fades."
        _refuse_over("simulation.trials", trials, settings.max_trials, "trials", remedy)
    elif order.kind == TIME_SIMULATION:
        trials, most_trials = (
            scenario.simulation.trials,
            settings.max_trials // _TIME_TRIAL_LIMIT_DIVISOR,
        )
        _refuse_over("simulation.trials", trials, most_trials, "trials in time", "Use fewer.")
    elif order.kind in ("contacts", "screen"):
        # Both raise ScenarioError if the satellites that the job needs cannot be used.
        if order.kind == "contacts":
            chosen_sets(scenario)
        else:
            interrogator_of(scenario)
        _vet_span(settings, scenario)
    elif order.kind in DOCUMENTS:
        vet_document(settings, scenario, order.address)
    elif order.kind == "map":
        check_map(scenario)
        designs = scenario.map.points**2
        _refuse_over("map.points", designs, settings.max_designs, "designs", "Use fewer points.")
    elif order.kind in ("search", "front"):
        if order.kind == "front":
            check_search(scenario)
        else:
            check_objective(scenario)
        designs = most_evaluations(scenario) * (POWER_LEVELS if order.kind == "front" else 1)
        _refuse_over("search.vary", designs, settings.max_designs, "designs", "Vary fewer inputs.")
    names = sorted(view.id for view in views)
    identity = repr(
        (_code_version(), order.kind, names, to_query(scenario), order.upload, order.address)
    )
    return hashlib.sha256(identity.encode()).hexdigest()


def _as_an_edit_would(views: list[View], scenario: Scenario, report: Report) -> dict[str, Any]:
    """Return the views' contents by id. As in an edit, one that fails gives a message."""
    contents: dict[str, Any] = {}
    with cached_studies_report_to(report) as remainder:
        for index, view in enumerate(views):
            fraction = 1 / (len(views) - index + _VIEWS_A_LIFE)
            progress = remainder.take(fraction, f"view {index + 1} of {len(views)}")
            contents[view.id] = drawn_or_why_not(view, Context(scenario, progress=progress))
            if view is HEADLINE:
                # The verdict is small enough to send with every poll, so it waits for no other.
                report(0, "", {view.id: contents[view.id]})
    return contents


def _with_early_results(view: View, context: Context, report: Report) -> Context:
    """Return a context through which a view can show its first results while its job runs."""

    def show_so_far(html: str) -> None:
        report(0, "", {view.id: HtmlContent(key=view.key(context.scenario), html=html)})

    return replace(context, show_so_far=show_so_far)


def work(report: Report, request: Any) -> dict[str, Any]:
    """Return the contents that a job draws, by view id. This is every job's Dash callback."""
    order, scenario, views = _read(request)
    if document := DOCUMENTS.get(order.kind):
        text = document.as_text(scenario, order.address, report)
        return {order.kind: HtmlContent(key="", html=text)}
    if order.kind == DEFERRED:
        return _as_an_edit_would(views, scenario, report)
    # In Monte Carlo each view gets a part of the progress bar. The views of any other job share one
    # study and finish together, so each gets the whole bar.
    count = len(views) if order.kind == MONTE_CARLO else 1
    of_views: Progress = report
    of_life: Progress = silent
    if order.kind == "contacts" and any(view.is_slow for view in views):
        of_views, of_life = span_and_life_progress(scenario, report)
    context = Context(scenario, order.kind, of_views, request.get("uploaded"))
    with cached_studies_report_to(of_life):
        return {
            view.id: drawn(view, _with_early_results(view, context, report).part(n % count, count))
            for n, view in enumerate(views)
        }
