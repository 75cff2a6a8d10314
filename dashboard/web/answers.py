"""The answer to an edit: the form's state, the verdict, and the views that it changed.

Each is one line of JSON, sent as soon as it is ready, so that the browser draws one view while the
server computes the next. A Dash callback would send them all at once, and cost the page 25 ms more.
"""

import logging
import zlib
from collections.abc import Iterable, Iterator
from itertools import islice

import orjson
from flask import Blueprint, Response, abort, request
from pydantic import ValidationError

from dashboard.components.form import Reading, field_states, read_query
from dashboard.components.settings_forms import settings_html
from dashboard.components.templates import render
from dashboard.components.view import Context, Proposal, View
from dashboard.messages import (
    AnswerPart,
    Content,
    FigureContent,
    FormStatus,
    HtmlContent,
    InvalidStatus,
    MessageContent,
    Question,
    Status,
    ValidStatus,
    ViewPart,
)
from dashboard.web.navigation import PAGES
from engine import Scenario, ScenarioError
from engine.advice.verdict import verdict_of
from engine.advice.wavelength import wavelength_fixes
from engine.analysis.derived import plotted_span_km
from engine.scenario.design import design_range_km, possible_ranges_km

answers = Blueprint("answers", __name__)

_log = logging.getLogger(__name__)


def drawn(view: View, context: Context) -> Content:
    """A view's key, with its figure, its HTML or a message."""
    content, key = view.draw(context), view.key(context.scenario)
    if isinstance(content, Proposal):
        return HtmlContent(key=key, html=content.html, applied_key=view.key(content.applied))
    if isinstance(content, str):
        return HtmlContent(key=key, html=content)
    if "message" in content:
        return MessageContent(key=key, message=content["message"], refused=False)
    return FigureContent(key=key, data=content["data"], layout=content["layout"])


def _drawn_or_why_not(view: View, scenario: Scenario) -> Content:
    try:
        return drawn(view, Context(scenario))
    except ScenarioError as error:
        message = str(error)
    except Exception:
        _log.exception("The view %s failed", view.id)
        message = "This view failed with an internal error, which the server has logged."
    return MessageContent(key=view.key(scenario), message=message, refused=True)


def _status(reading: Reading, page: str) -> Status:
    groups = PAGES[page].groups if page in PAGES else ()
    slots = {g.settings: settings_html(g.settings, reading) for g in groups if g.settings}
    slots["faults"] = render("faults", reading=reading) if reading.faults else ""
    if reading.scenario:
        slots["wavelength"] = render("fixes", fixes=wavelength_fixes(reading.scenario))
    form = FormStatus(query=reading.query, fields=field_states(reading), slots=slots)
    if (scenario := reading.scenario) is None:
        return InvalidStatus(**form, valid=False)
    return ValidStatus(
        **form,
        valid=True,
        design_km=design_range_km(scenario),
        span_km=plotted_span_km(scenario),
        possible_km=possible_ranges_km(scenario.orbit),
    )


def _changed_views(question: Question, scenario: Scenario | None) -> Iterator[ViewPart]:
    views = PAGES[question.page].views if question.page in PAGES else {}
    for name, shown_key in question.views.items():
        if scenario and name in views and views[name].key(scenario) != shown_key:
            yield {"view": name, "content": _drawn_or_why_not(views[name], scenario)}


def _parts(question: Question, reading: Reading) -> Iterator[AnswerPart]:
    scenario, views = reading.scenario, _changed_views(question, reading.scenario)
    if question.with_status:
        yield {"status": _status(reading, question.page)}
        # The verdict takes about as long to find as the browser takes to draw two charts.
        yield from islice(views, 2)
        page = PAGES.get(question.page)
        if scenario and (page is None or page.judges_design_range):
            yield {"headline": render("headline", s=scenario, verdict=verdict_of(scenario))}
    yield from views
    yield {"end": True}


def _packed(lines: Iterable[bytes]) -> Iterator[bytes]:
    """gzip, flushed after each line."""
    packer = zlib.compressobj(1, wbits=31)
    for line in lines:
        yield packer.compress(line) + packer.flush(zlib.Z_SYNC_FLUSH)
    yield packer.flush()


@answers.post("/_answer")
def answer() -> Response:
    try:
        question = Question.model_validate(request.get_json())
    except ValidationError:
        abort(400, "This is not one of the page's requests. Reload the page.")
    parts = _parts(question, read_query(question.query))
    options = orjson.OPT_SERIALIZE_NUMPY | orjson.OPT_APPEND_NEWLINE
    lines: Iterable[bytes] = (orjson.dumps(part, option=options) for part in parts)
    # nginx would otherwise hold the lines back until the last.
    headers = {"X-Accel-Buffering": "no"}
    if request.accept_encodings.quality("gzip") > 0:
        lines, headers["Content-Encoding"] = _packed(lines), "gzip"
    return Response(lines, headers=headers, mimetype="application/x-ndjson")
