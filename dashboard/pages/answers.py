"""The answer to an edit: the form's state, the verdict, and the views that it changed."""

import logging
from typing import Any

from pydantic import BaseModel, Field

from dashboard.components.form import Reading, field_states, read_link
from dashboard.components.settings_forms import settings_html
from dashboard.components.templates import render
from dashboard.components.view import Context, View
from dashboard.pages.registry import PAGES
from engine import Scenario, ScenarioError
from engine.scenario.design import design_range_km, possible_ranges_km
from engine.studies.derived import plotted_span_km
from engine.studies.verdict import verdict_of

_log = logging.getLogger(__name__)


class Question(BaseModel):
    serial: int
    query: str
    page: str
    with_status: bool
    views: dict[str, str] = Field(max_length=50)
    """The views asked for, each with the key of what it shows now."""


def drawn(view: View, context: Context) -> dict[str, Any]:
    """A view's key, with its figure, its HTML or a message."""
    content = view.draw(context)
    found = {"html": content} if isinstance(content, str) else content
    return {"key": view.key(context.scenario)} | found


def _drawn_or_why_not(view: View, scenario: Scenario) -> dict[str, Any]:
    try:
        return drawn(view, Context(scenario))
    except ScenarioError as error:
        message = str(error)
    except Exception:
        _log.exception("The view %s failed", view.id)
        message = "This view failed with an internal error, which the server has logged."
    return {"key": view.key(scenario), "message": message, "refused": True}


def _status(reading: Reading, page: str) -> dict[str, Any]:
    groups = PAGES[page].groups if page in PAGES else ()
    slots = {g.settings: settings_html(g.settings, reading) for g in groups if g.settings}
    slots["faults"] = render("faults", reading=reading) if reading.faults else ""
    status = {"query": reading.query, "fields": field_states(reading), "slots": slots}
    if (scenario := reading.scenario) is None:
        return status | {"valid": False}
    slots["headline"] = render("headline", s=scenario, verdict=verdict_of(scenario))
    return status | {
        "valid": True,
        "design_km": design_range_km(scenario),
        "span_km": plotted_span_km(scenario),
        "possible_km": possible_ranges_km(scenario.orbit),
    }


def answer(asked: dict[str, Any]) -> dict[str, Any]:
    question = Question.model_validate(asked)
    reading = read_link(question.query)
    reply: dict[str, Any] = {"serial": question.serial, "views": {}}
    if question.with_status:
        reply["status"] = _status(reading, question.page)
    if reading.scenario and question.page in PAGES:
        for name, view in PAGES[question.page].views.items():
            if name in question.views and question.views[name] != view.key(reading.scenario):
                reply["views"][name] = _drawn_or_why_not(view, reading.scenario)
    return reply
